#pragma once

#include <calor/core/checks.hpp>
#include <calor/engines/stages/input_rates.hpp>
#include <calor/engines/stages/linear_engine.hpp>
#include <calor/kernels/ladder/line_solver.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/separable/separable_solver.hpp>
#include <calor/network/axis_operators.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>

namespace calor::detail {

/// Implicit stages and the steady state of a separable network, directly. The solver is a
/// `LineSolver` for a bar with two ends, which may also have exchanges, a `SeparableSolver` for any
/// other uniform box, and else a `LayeredSolver`. It has the calls of an `Engine`, but none is
/// virtual, so that a stepper can hold it by value.
template <class Real, class Solver>
class SeparableStages {
 public:
  explicit SeparableStages(const SharedNetwork& body);

  bool run(const StageJob<Real>& job, StepNotes& notes);
  SolveLog settle(const Moment& at, Real* out);
  void restart(bool /*has_new_field*/) {}  // No stage leaves anything to the next.

 private:
  static constexpr bool is_line = std::same_as<Solver, LineSolver>;

  [[nodiscard]] const Network& network() const { return *network_; }
  static Solver solver_for(const Network& body);
  [[nodiscard]] InputRates<Real> rates_for(const Network& body) const {
    if constexpr (is_line) {
      return {body, solver_.ladder().mass.data()};
    } else {
      return InputRates<Real>{body};
    }
  }
  void solve(double shift, Real* values);

  SharedNetwork network_;
  Solver solver_;
  Buffer<double> widened_;
  InputRates<Real> inputs_;
};

template <class Real, class Solver>
SeparableStages<Real, Solver>::SeparableStages(const SharedNetwork& body)
    : network_{body},
      solver_{solver_for(*body)},
      widened_(std::same_as<Real, double> ? 0 : body->cells()),
      inputs_{rates_for(*body)} {}

template <class Real, class Solver>
Solver SeparableStages<Real, Solver>::solver_for(const Network& body) {
  if constexpr (is_line) {
    return Solver{ladder_along(body, 0, face_ties(body)), exchange_ground(body)};
  } else if constexpr (std::same_as<Solver, SeparableSolver>) {
    return Solver{axis_operators(body, face_ties(body))};
  } else {
    return Solver{layered_operator(body)};
  }
}

/// With Z = Y + sum of (rate / weight) V, the equation holds A only on Z. So A is never applied to
/// a field, and a step of any length is as accurate as a short one.
template <class Real, class Solver>
bool SeparableStages<Real, Solver>::run(const StageJob<Real>& job, StepNotes& /*notes*/) {
  const Real origin = origin_of(network(), job);
  const double shift = require_finite(1 / job.weight, "one over the time step");
  if constexpr (is_line && std::same_as<Real, double>) {
    if (job.terms.size() == 1 && job.terms[0].rate == 0 &&
        inputs_.heats_evenly(network(), job.at)) {
      LineSolver::Load load{job.terms[0].field, shift, origin,
                            inputs_.even_part(network(), job.at, 1, origin)};
      for_each_inflow(network(), job.at, [&](Face face, std::size_t cell, const Inflow& inflow) {
        load.ends[side_of(face)] = inputs_.rate_of(cell, inflow.at(origin), value_name(face));
      });
      solver_.solve(shift, load, job.out);
      return true;
    }
  }
  Combination<Real> right_side;
  Combination<Real> result;
  right_side.constant = inputs_.even_part(network(), job.at, 1, origin);
  result.constant = origin;
  result.add(1, job.out, 0);
  for (const StageTerm<Real>& term : job.terms) {
    right_side.add(narrow<Real>(shift * (term.value + shift * term.rate), "one over the time step"),
                   term.field, origin);
    if (term.rate == 0) continue;
    right_side.constant += inputs_.even_part(network(), term.at, shift * term.rate, origin);
    result.add(static_cast<Real>(-shift * term.rate), term.field, origin);
  }
  right_side.write(job.out, network().cells());
  inputs_.add_rest(network(), job.at, 1, origin, job.out);
  for (const StageTerm<Real>& term : job.terms) {
    if (term.rate != 0) inputs_.add_rest(network(), term.at, shift * term.rate, origin, job.out);
  }
  solve(shift, job.out);
  result.write(job.out, network().cells());
  return true;
}

template <class Real, class Solver>
SolveLog SeparableStages<Real, Solver>::settle(const Moment& at, Real* out) {
  require_tied(network(), at);
  std::fill_n(out, network().cells(), inputs_.even_part(network(), at, 1, 0));
  inputs_.add_rest(network(), at, 1, 0, out);
  solve(0, out);
  return {};
}

/// Always in double: along a line of n cells, the pivots' rounding adds up n times.
template <class Real, class Solver>
void SeparableStages<Real, Solver>::solve(double shift, Real* values) {
  if constexpr (std::same_as<Real, double>) {
    solver_.solve(shift, values);
  } else {
    std::copy_n(values, widened_.size(), widened_.begin());
    solver_.solve(shift, widened_.data());
    std::transform(widened_.begin(), widened_.end(), values,
                   [](double value) { return static_cast<Real>(value); });
  }
}

#ifdef CALOR_COMPILED
extern template class SeparableStages<double, LineSolver>;
extern template class SeparableStages<float, LineSolver>;
extern template class SeparableStages<double, SeparableSolver>;
extern template class SeparableStages<float, SeparableSolver>;
#endif

}  // namespace calor::detail
