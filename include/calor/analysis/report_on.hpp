#pragma once

#include <calor/analysis/scheme_limits.hpp>
#include <calor/analysis/stability_report.hpp>
#include <calor/core/checks.hpp>

#include <algorithm>
#include <cstddef>
#include <string_view>

// A scheme against a body's rates, which are a `Spectrum` or bounds on one.
namespace calor::detail {

/// What a report needs of a scheme, without its type.
struct SchemeFacts {
  std::string_view name;
  SchemeLimits limits;
  double (*growth)(double decay) = nullptr;
};

template <TimeScheme Scheme>
constexpr SchemeFacts facts_of() {
  return {Scheme::name, limits_of<Scheme>(), mode_growth<Scheme>};
}

/// The largest growth of any mode: at an end of the spectrum, or beside a peak of the growth.
template <class Rates>
constexpr double spectral_radius(const Rates& rates, const SchemeFacts& scheme, double step) {
  const SchemeLimits& limits = scheme.limits;
  double radius =
      std::max(scheme.growth(rates.slowest() * step), scheme.growth(rates.fastest() * step));
  for (std::size_t number = 0; number < limits.peak_count; ++number) {
    const double peak = limits.peaks[number];
    // Where modes are dense, one of them comes this close to the peak after a few trials.
    const double enough = scheme.growth(peak) * (1 - 1e-10);
    if (radius >= enough) continue;
    rates.search_near(peak / step, [&](double rate) {
      radius = std::max(radius, scheme.growth(rate * step));
      return radius >= enough;
    });
  }
  return radius;
}

template <class Rates>
constexpr StabilityReport report_on(const Rates& rates, const SchemeFacts& scheme, double step,
                                    bool is_exact) {
  const SchemeLimits& limits = scheme.limits;
  require_finite(square(rates.fastest() * step),
                 "the square of the time step times the fastest decay rate");
  return with_verdicts(
      {.scheme = scheme.name,
       .step = step,
       .is_exact = is_exact,
       .spectral_radius = spectral_radius(rates, scheme, step),
       .max_stable_step = step_at(limits.stable, rates.fastest()),
       .max_step_without_ringing = step_at(limits.without_ringing, rates.fastest()),
       .max_step_without_new_extremes =
           step_at(limits.without_new_extremes, rates.largest_diagonal()),
       .slowest_decay_rate = rates.slowest(),
       .fastest_decay_rate = rates.fastest()});
}

}  // namespace calor::detail
