#pragma once

#include <calor/engines/newton/newton.hpp>
#include <calor/engines/newton/pseudo_transient.hpp>
#include <calor/engines/newton/troubles.hpp>
#include <calor/engines/stages/engine.hpp>
#include <calor/network/nonlinear/lumped_body.hpp>

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

namespace calor::detail {

/// The steady state of a nonlinear network. Where there may be several, it is the one that the body
/// reaches from the temperature of its surroundings.
template <class Real>
class NonlinearSteady {
 public:
  /// `solver` may be empty for a bar with two ends.
  NonlinearSteady(const Network& network, Cloned<LinkSolver> solver)
      : network_{network}, newton_{network, std::move(solver)} {}

  SolveLog settle(const Moment& at, Real* out) {
    const LumpedBody lump{network_, at};
    const std::optional<double> guess = lump.first_guess();
    if (!guess && !network_.may_magnify()) {
      fail(
          "the steady temperature overflows, or runs away: at no temperature does the body shed "
          "the ",
          lump.imposed(), " W that are imposed");
    }
    const double start = network_.may_magnify() ? lump.surroundings() : *guess;
    StageEquations& equations = equations_.emplace(
        network_, Buffer<double>(network_.cells(), guess.value_or(start)).data(), false);
    equations.balance.loads.read(network_, at);
    PseudoTransient path{network_, equations, newton_, start};
    if (!(guess && path.leap_from(*guess)) && !path.follow()) {
      fail_to_settle({at.time, path.log().iterations, path.log().residual,
                      path.is_running_away() || newton_.may_run_away()});
    }
    if (const auto bad = equations.balance.fault(network_, path.allowed())) report(network_, *bad);
    std::transform(equations.field.begin(), equations.field.end(), out,
                   [](double cell) { return static_cast<Real>(cell); });
    return path.log();
  }

  /// Gives them up, after `settle`.
  std::shared_ptr<const PropertyTables> take_tables() {
    return std::make_shared<const PropertyTables>(std::move(equations_->balance.tables));
  }

 private:
  const Network& network_;
  Newton newton_;
  std::optional<StageEquations> equations_;
};

}  // namespace calor::detail
