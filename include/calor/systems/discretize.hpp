#pragma once

#include <calor/core/time_step.hpp>
#include <calor/kernels/ladder/ladder_modes.hpp>
#include <calor/systems/holds.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/roots.hpp>
#include <calor/systems/sampled_system.hpp>

#include <cmath>
#include <complex>
#include <concepts>

namespace calor {
namespace detail {

template <class Method, class System>
auto one_step_of(Method method, const System& system, double step) {
  using Dense = Deferred<Eigen::MatrixXd, System>;
  if constexpr (std::same_as<System, LadderSystem>) {
    // Mode by mode. Assembling A would round the slow modes away where the links are very unlike.
    check_dense_size(system.states(), system.states());
    const AxisModes modes = all_modes_of(Access::structure(system));
    const Eigen::Index size = system.states();
    const Eigen::Map<const Dense> to_cells{modes.vectors.data(), size, size};
    const Dense to_modes = to_cells.transpose() *
                           Eigen::Map<const Eigen::VectorXd>{modes.mass.data(), size}.asDiagonal();
    const Dense inputs = to_modes * system.B();
    OneStep<Dense> modal{to_modes, inputs, inputs};
    for (Eigen::Index mode = 0; mode < size; ++mode) {
      const OneStep<Dense> scalar =
          one_step(method, Dense{{-modes.values[to_size(mode)]}}, Dense{Dense::Ones(1, 1)}, step);
      modal.change.row(mode) *= scalar.change(0, 0);
      modal.held.row(mode) *= scalar.held(0, 0);
      modal.lead.row(mode) *= scalar.lead(0, 0);
    }
    return OneStep<Dense>{to_cells * modal.change, to_cells * modal.held, to_cells * modal.lead};
  } else {
    return one_step(method, Dense{system.A()}, Dense{system.B()}, step);
  }
}

/// Refuses a scheme that would make a mode grow where the system's own does not.
template <OneStepScheme Scheme, class System>
void require_stable_sampling(const System& system, double step) {
  const auto refuse = [&](const auto&... reason) {
    fail("a sample time of ", step, " s is unstable for ", Scheme::name, reason...,
         ". Shorten it, or use ZeroOrderHold or an implicit scheme");
  };
  if constexpr (std::same_as<System, StreamSystem>) {
    const double limit = step_at(disc_limit<Scheme>(), Access::structure(system).disc_rate);
    if (!is_within(step, limit)) refuse(": the largest stable one is ", limit, " s");
  } else {
    for (const std::complex<double>& pole : poles(system)) {
      const double growth = complex_growth<Scheme>({-step * pole.real(), -step * pole.imag()});
      if (pole.real() < 0 && growth > 1 + 1e-12)
        refuse(": the pole at ", pole.real(), " 1/s grows by ", growth, " in each step");
    }
  }
}

}  // namespace detail

/// Samples a system. The result is dense, and costs O(states^3) to make.
template <StateSpaceSystem System, SamplingMethod Method = ZeroOrderHold>
[[nodiscard]] SampledSystem discretize(const System& system, TimeStep period, Method method = {}) {
  if constexpr (OneStepScheme<Method>)
    detail::require_stable_sampling<Method>(system, period.seconds());
  const auto step = detail::one_step_of(method, system, period.seconds());
  // With the state x - lead u, the next input drops out of the update.
  return {DenseSystem{step.change, step.held + step.change * step.lead, system.C(),
                      system.D() + system.C() * step.lead},
          period, step.lead};
}

}  // namespace calor
