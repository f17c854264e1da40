#pragma once

#include <calor/core/checks.hpp>
#include <calor/kernels/separable_solver.hpp>
#include <calor/model/operators.hpp>
#include <calor/solve/energy_balance.hpp>
#include <calor/solve/stage_term.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>

namespace calor::detail {

/// Implicit stages and the steady state of a separable, linear body: f(t, V) = inputs(t) - A V.
template <class Model, class Real>
class ImplicitStages {
 public:
  explicit ImplicitStages(const Model& model)
      : solver_{axis_operators(model)},
        widened_(std::same_as<Real, double> ? 0 : model.grid().cells()),
        capacities_{heat_capacity(model, {})} {
    if constexpr (!UniformBox<Model>) assemble_capacities(model, capacities_);
  }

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
    auto right_side = combine(terms, origin, [&](const StageTerm<Real>& term) {
      return narrow<Real>(shift * (term.value + shift * term.rate), "one over the time step");
    });
    const auto for_each_time = [&](const auto& add) {
      add(time, 1.0);
      for (const StageTerm<Real>& term : terms) {
        if (term.rate != 0) add(term.time, shift * term.rate);
      }
    };
    for_each_time(
        [&](double at, double scale) { right_side.constant += uniform_input(model, at, scale); });
    right_side.write(out, cells);
    for_each_time([&](double at, double scale) { add_inputs(model, at, scale, origin, out); });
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
    std::fill_n(out, model.grid().cells(), uniform_input(model, time, 1));
    add_inputs(model, time, 1, 0, out);
    solve(0, out);
  }

 private:
  static constexpr bool heats_evenly = UniformBox<Model> && has_uniform_source<Model>;

  /// The part of scale * f that is the same in every cell.
  static Real uniform_input(const Model& model, double time, double scale) {
    if constexpr (heats_evenly) {
      const double rate = uniform_source(model, time) / model.material().volumetric_heat_capacity();
      return narrow<Real>(scale * rate, "the source");
    } else {
      return 0;
    }
  }

  /// Adds the rest of scale * f(time, V) for a body that is at `origin` everywhere.
  void add_inputs(const Model& model, double time, double scale, Real origin, Real* out) const {
    const auto add = [&](std::size_t cell, double watts, const char* input) {
      out[cell] += narrow<Real>(scale * watts / capacities_[UniformBox<Model> ? 0 : cell], input);
    };
    for_each_exchange(model, time, [&](Face face, std::size_t cell, const Exchange& exchange) {
      add(cell, exchange.flux(origin), value_name(face));
    });
    if constexpr (!heats_evenly)
      for_each_source_power(
          model, time, [&](std::size_t cell, double watts) { add(cell, watts, "the source"); });
  }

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

  SeparableSolver solver_;
  Buffer<double> widened_;
  Buffer<double> capacities_;  // only one on a uniform box
};

}  // namespace calor::detail
