#pragma once

#include <calor/analysis/mode_poles.hpp>
#include <calor/analysis/stability_report.hpp>
#include <calor/core/math.hpp>
#include <calor/core/time_step.hpp>
#include <calor/model/conduction.hpp>
#include <calor/network/direct_box.hpp>
#include <calor/schemes/scheme.hpp>

#include <array>
#include <complex>
#include <cstddef>

// The analysis of Börger and Glaría (2004): hold all but one independent variable fixed, and
// z-transform one cell's recurrence. Local poles ignore the boundaries and are not the body's
// modes. Below, mu_i = diffusivity * dt / dx_i^2 and lambda = 2 * sum of mu_i.
namespace calor {

namespace detail {

/// The weight of the cell itself over the weight of the second difference, at the one time level
/// where the scheme takes that difference; and how many such levels there are.
struct DifferenceLevel {
  double own_over_rate = 0;
  int count = 0;
};

template <TimeScheme Scheme>
constexpr DifferenceLevel difference_level() {
  const Stage& stage = Scheme::stages[0];
  DifferenceLevel level;
  if (stage.implicit != 0) level = {-1 / stage.implicit, 1};
  for (std::size_t j = 0; j < Stage::max_terms; ++j) {
    if (stage.rates[j] != 0) level = {stage.values[j] / stage.rates[j], level.count + 1};
  }
  return level;
}

/// lambda / dt.
template <class Axes>
constexpr double interior_diagonal(const Axes& axes) {
  double sum = 0;
  for (const auto& axis : axes) sum += 2 * axis.scale;
  return sum;
}

/// The roots of z^2 + (own - lambda) / mu_i * z + 1 for each axis. `own_rate` is own / dt.
template <class Model>
constexpr auto poles_along_axes(const Model& model, double own_rate) {
  const auto axes = axis_operators(model);
  std::array<std::array<std::complex<double>, 2>, Model::dimension> poles{};
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    poles[axis] =
        recurrence_roots<2>({(interior_diagonal(axes) - own_rate) / axes[axis].scale, -1});
  }
  return poles;
}

}  // namespace detail

/// Equal cells of one material: the paper's case.
template <class Type>
concept UniformModel = detail::is_conduction<Type> && detail::UniformBox<Type>;

/// A scheme of one stage that takes the second difference at one time level, as `Forward`,
/// `Backward` and `Central` do. Only these have local poles in space.
template <class Scheme>
concept SingleLevelScheme = TimeScheme<Scheme> && Scheme::stages.size() == 1 &&
                            detail::difference_level<Scheme>().count == 1;

/// Each set of poles is ordered by falling modulus.
template <std::size_t TimePoles, std::size_t Dim>
struct LocalPoles {
  std::array<std::complex<double>, TimePoles> in_time;
  std::array<std::array<std::complex<double>, 2>, Dim> along_axis;
};

template <SingleLevelScheme Scheme, UniformModel Model>
[[nodiscard]] constexpr LocalPoles<detail::history_of<Scheme>, Model::dimension> local_poles(
    Scheme /*scheme*/, const Model& model, TimeStep step) {
  const double lambda = detail::interior_diagonal(detail::axis_operators(model)) * step.seconds();
  const double own = detail::difference_level<Scheme>().own_over_rate;
  return {detail::mode_poles<Scheme>(lambda),
          detail::poles_along_axes(model, own / step.seconds())};
}

/// The local poles of the steady state, which has none in time.
template <UniformModel Model>
[[nodiscard]] constexpr LocalPoles<0, Model::dimension> local_poles(const Model& model) {
  return {{}, detail::poles_along_axes(model, 0)};
}

/// Condition 9, 11 or 12: the forward scheme's local poles along an axis lie on the unit circle.
struct AxisCondition {
  /// |1 - lambda| < 2 mu_i, which is min_step < dt < max_step.
  bool holds = false;
  /// The paper prints the upper side only: dt < max_step.
  bool holds_as_printed = false;
  double min_step = 0;  // s
  double max_step = 0;  // s; infinite in 1D
};

template <std::size_t Dim>
struct LocalConditions {
  /// Condition 6: lambda <= 1, which is dt <= max_step. The local pole in time is not negative.
  bool holds = false;
  double max_step = 0;  // s
  /// Conditions 9, 11 and 12, for x, y and z.
  std::array<AxisCondition, Dim> along_axis{};
};

/// The paper's conditions on a forward step.
template <UniformModel Model>
[[nodiscard]] constexpr LocalConditions<Model::dimension> local_conditions(const Model& model,
                                                                           TimeStep step) {
  const auto axes = detail::axis_operators(model);
  const double diagonal = detail::interior_diagonal(axes);
  const double seconds = step.seconds();
  LocalConditions<Model::dimension> conditions{seconds <= 1 / diagonal, 1 / diagonal};
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    double others = 0;
    for (std::size_t other = 0; other < axes.size(); ++other) {
      if (other != axis) others += 2 * axes[other].scale;
    }
    AxisCondition& condition = conditions.along_axis[axis];
    condition.min_step = 1 / (diagonal + 2 * axes[axis].scale);
    condition.max_step = detail::shown_limit(detail::step_at(1, others));
    condition.holds_as_printed = seconds < condition.max_step;
    condition.holds = condition.holds_as_printed && seconds > condition.min_step;
  }
  return conditions;
}

}  // namespace calor
