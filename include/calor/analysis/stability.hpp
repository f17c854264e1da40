#pragma once

#include <calor/analysis/mode_poles.hpp>
#include <calor/analysis/scheme_limits.hpp>
#include <calor/analysis/spectrum.hpp>
#include <calor/analysis/stability_report.hpp>
#include <calor/analysis/stream_stability.hpp>
#include <calor/core/time_step.hpp>
#include <calor/model/conduction.hpp>
#include <calor/schemes/scheme.hpp>

#include <algorithm>
#include <cstddef>

namespace calor {
namespace detail {

/// The largest growth of any mode: at an end of the spectrum, or beside a peak of the growth.
template <TimeScheme Scheme, class Rates>
constexpr double spectral_radius(const Rates& rates, const SchemeLimits& limits, double step) {
  double radius = std::max(mode_growth<Scheme>(rates.slowest() * step),
                           mode_growth<Scheme>(rates.fastest() * step));
  for (std::size_t number = 0; number < limits.peak_count; ++number) {
    const double peak = limits.peaks[number];
    // Where modes are dense, one of them comes this close to the peak after a few trials.
    const double enough = mode_growth<Scheme>(peak) * (1 - 1e-10);
    if (radius >= enough) continue;
    rates.search_near(peak / step, [&](double rate) {
      radius = std::max(radius, mode_growth<Scheme>(rate * step));
      return radius >= enough;
    });
  }
  return radius;
}

}  // namespace detail

/// The longest step, in s, up to which no mode of this body grows. It is infinite if every step is
/// stable, and 0 if none is. Its cost does not depend on the number of cells.
template <TimeScheme Scheme, ConductionModel Model>
[[nodiscard]] constexpr double max_stable_step(Scheme /*scheme*/, const Model& model) {
  const double limit = detail::limits_of<Scheme>().stable;
  if (limit == detail::infinity) return limit;
  return detail::step_at(limit, detail::Spectrum{detail::axis_operators(model)}.fastest());
}

/// What this step does to the modes of this body, and how long a step may be.
template <TimeScheme Scheme, ConductionModel Model>
[[nodiscard]] constexpr StabilityReport stability(Scheme /*scheme*/, const Model& model,
                                                  TimeStep step) {
  const detail::Spectrum rates{detail::axis_operators(model)};
  const detail::SchemeLimits limits = detail::limits_of<Scheme>();
  const double seconds = step.seconds();
  detail::require_finite(detail::square(rates.fastest() * seconds),
                         "the square of the time step times the fastest decay rate");
  const StabilityReport report{
      .scheme = Scheme::name,
      .step = seconds,
      .spectral_radius = detail::spectral_radius<Scheme>(rates, limits, seconds),
      .max_stable_step = detail::step_at(limits.stable, rates.fastest()),
      .max_step_without_ringing = detail::step_at(limits.without_ringing, rates.fastest()),
      .max_step_without_new_extremes =
          detail::step_at(limits.without_new_extremes, rates.largest_diagonal()),
      .slowest_decay_rate = rates.slowest(),
      .fastest_decay_rate = rates.fastest()};
  return detail::with_verdicts(report);
}

}  // namespace calor
