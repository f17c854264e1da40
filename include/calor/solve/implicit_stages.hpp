#pragma once

#include <calor/core/checks.hpp>
#include <calor/engines/stage_term.hpp>
#include <calor/kernels/ladder/line_solver.hpp>
#include <calor/kernels/separable/separable_solver.hpp>
#include <calor/model/operators.hpp>
#include <calor/solve/energy_balance.hpp>
#include <calor/solve/linear_inputs.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <type_traits>

namespace calor::detail {

/// Implicit stages and the steady state of a separable, linear body: f(t, V) = inputs(t) - A V.
template <class Model, class Real>
class ImplicitStages {
 public:
  explicit ImplicitStages(const Model& model)
      : solver_{axis_operators(model)},
        widened_(std::same_as<Real, double> ? 0 : model.grid().cells()),
        inputs_{model} {}

  /// Solves Y = terms + weight * f(time, Y).
  ///
  /// With Z = Y + sum of (rate / weight) V, the equation holds A only on Z. So A is never applied
  /// to a field, and a step of any length is as accurate as a short one.
  template <std::size_t Terms>
  void stage(const Model& model, const std::array<StageTerm<Real>, Terms>& terms, double time,
             double weight, Real* out) {
    const std::size_t cells = model.grid().cells();
    const Real origin = terms[0].field[cells / 2];
    const double shift = 1 / weight;
    if constexpr (Terms == 1 && is_line && LinearInputs<Model, Real>::heats_evenly &&
                  std::same_as<Real, double>) {
      if (terms[0].rate == 0) {
        LineSolver::Load load{terms[0].field, require_finite(shift, "one over the time step"),
                              origin, inputs_.uniform_part(model, time, 1)};
        for_each_exchange(model, time, [&](Face face, std::size_t, const Exchange& exchange) {
          load.ends[side_of(face)] = inputs_.rate_of(0, exchange.flux(origin), value_name(face));
        });
        return solver_.solve(shift, load, out);
      }
    }
    auto right_side = combine(terms, origin, [&](const StageTerm<Real>& term) {
      return narrow<Real>(shift * (term.value + shift * term.rate), "one over the time step");
    });
    const auto for_each_time = [&](const auto& add) {
      add(time, 1.0);
      for (const StageTerm<Real>& term : terms) {
        if (term.rate != 0) add(term.time, shift * term.rate);
      }
    };
    for_each_time([&](double at, double scale) {
      right_side.constant += inputs_.uniform_part(model, at, scale);
    });
    right_side.write(out, cells);
    for_each_time(
        [&](double at, double scale) { inputs_.add_rest(model, at, scale, origin, out); });
    solve(shift, out);

    Combination<Real, Terms + 1> result{{out}, {1}, {0}, origin};
    for (std::size_t j = 0; j < Terms; ++j) {
      result.arrays[j + 1] = terms[j].field;
      result.weights[j + 1] = static_cast<Real>(-shift * terms[j].rate);
      result.origins[j + 1] = origin;
    }
    result.write(out, cells);
  }

  /// Solves f(time, Y) = 0.
  void settle(const Model& model, double time, Real* out) {
    require_tied(model, time, out);
    std::fill_n(out, model.grid().cells(), inputs_.uniform_part(model, time, 1));
    inputs_.add_rest(model, time, 1, 0, out);
    solve(0, out);
  }

 private:
  static constexpr bool is_line = Model::dimension == 1 && !Model::periodic[0];

  /// Always in double: along a line of n cells, the pivots' rounding adds up n times.
  void solve(double shift, Real* values) {
    if constexpr (std::same_as<Real, double>) {
      solver_.solve(shift, values);
    } else {
      std::copy_n(values, widened_.size(), widened_.begin());
      solver_.solve(shift, widened_.data());
      std::ranges::transform(widened_, values,
                             [](double value) { return static_cast<Real>(value); });
    }
  }

  std::conditional_t<is_line, LineSolver, SeparableSolver> solver_;
  Buffer<double> widened_;
  LinearInputs<Model, Real> inputs_;
};

}  // namespace calor::detail
