#pragma once

#include <calor/analysis/mode_poles.hpp>
#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/functions/golden_section.hpp>
#include <calor/schemes/scheme.hpp>
#include <calor/schemes/standard.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numbers>
#include <type_traits>

// What a scheme's coefficients allow, whatever the body. Limits are in units of rate times step.
namespace calor::detail {

/// The range that is searched. A limit below it counts as 0, and one above it as `unbounded`.
inline constexpr double smallest_decay = 0x1p-20;
inline constexpr double largest_decay = 0x1p40;

/// The end of the range, from 0 on, in which `fails(decay, allowance)` is false. The scan allows
/// for rounding, which the bisection then leaves out.
template <class Fails>
constexpr double first_failure(const Fails& fails) {
  double bad = smallest_decay;
  double good = 0;
  while (!fails(bad, 1e-12)) {
    if (bad > largest_decay) return unbounded;
    good = bad;
    bad *= std::numbers::sqrt2;
  }
  if (good == 0) return 0;
  while (true) {
    const double middle = (good + bad) / 2;
    if (middle <= good || middle >= bad) return good;
    (fails(middle, 0.0) ? bad : good) = middle;
  }
}

/// Whether the scheme can be written as an average of past fields and of forward steps of
/// dt / radius. Kraaijevanger's test: with V = S past + dt T f(V), the matrix
/// (I + radius T)^-1 [S, radius T] has no negative entry.
template <TimeScheme Scheme>
constexpr bool averages_forward_steps(double radius, double allowance) {
  constexpr std::size_t history = history_of<Scheme>;
  constexpr std::size_t slots = slots_of<Scheme>;
  std::array<std::array<double, history + slots>, slots> rows{};
  for (std::size_t past = 0; past < history; ++past) rows[past][past] = 1;
  for (std::size_t slot = history; slot < slots; ++slot) {
    const Stage& stage = stage_for<Scheme>(slot);
    rows[slot][history + slot] = radius * stage.implicit;
    for (std::size_t j = 0; j < slot; ++j) rows[slot][history + j] = radius * stage.rates[j];
    for (std::size_t column = 0; column < history + slots; ++column) {
      double& entry = rows[slot][column];
      for (std::size_t j = 0; j < slot; ++j) {
        entry += (stage.values[j] - radius * stage.rates[j]) * rows[j][column];
      }
      entry /= 1 + radius * stage.implicit;
      if (entry < -allowance) return false;
    }
  }
  return true;
}

struct SchemeLimits {
  double stable = 0;
  double without_ringing = 0;
  double without_new_extremes = 0;  // times the largest diagonal entry, not the fastest rate
  /// Where the growth has a local maximum. Between two of them it is greatest at an end.
  std::array<double, 8> peaks{};
  std::size_t peak_count = 0;
};

template <TimeScheme Scheme>
constexpr double stable_limit() {
  return first_failure(
      [](double decay, double allowance) { return mode_growth<Scheme>(decay) > 1 + allowance; });
}

template <TimeScheme Scheme>
constexpr SchemeLimits find_limits() {
  SchemeLimits limits{.stable = stable_limit<Scheme>(),
                      .without_ringing = first_failure(
                          [](double decay, double) { return mode_rings<Scheme>(decay); }),
                      .without_new_extremes = first_failure([](double radius, double allowance) {
                        return !averages_forward_steps<Scheme>(radius, allowance * 1e-3);
                      })};
  if constexpr (!OneStepScheme<Scheme>) {
    // A run whose steps are often shortened is mostly the starter's.
    limits.stable = std::min(limits.stable, stable_limit<StarterOf<Scheme>>());
  }
  constexpr double ratio = 1.25;
  double decay = 0x1p-8;
  std::array<double, 3> growth{1e300, 1e300, 1e300};
  while (decay < 0x1p20 && limits.peak_count < limits.peaks.size()) {
    growth = {growth[1], growth[2], mode_growth<Scheme>(decay)};
    if (growth[1] > growth[0] * (1 + 1e-12) && growth[1] >= growth[2]) {
      limits.peaks[limits.peak_count++] =
          place_of_maximum(mode_growth<Scheme>, decay / square(ratio), decay, 40);
    }
    decay *= ratio;
  }
  return limits;
}

template <TimeScheme Scheme>
const SchemeLimits& remembered_limits() {
  // The volatile read keeps the search out of compile time, where it would slow every build.
  static const SchemeLimits limits = [] {
    const volatile bool at_run_time = true;
    return at_run_time ? find_limits<Scheme>() : SchemeLimits{};
  }();
  return limits;
}

template <TimeScheme Scheme>
constexpr SchemeLimits limits_of() {
  return std::is_constant_evaluated() ? find_limits<Scheme>() : remembered_limits<Scheme>();
}

}  // namespace calor::detail
