#pragma once

#include <calor/analysis/mode_poles.hpp>
#include <calor/analysis/scheme_limits.hpp>
#include <calor/analysis/spectrum.hpp>
#include <calor/analysis/stability_report.hpp>
#include <calor/analysis/stream_stability.hpp>
#include <calor/core/time_step.hpp>
#include <calor/kernels/links/rate_bounds.hpp>
#include <calor/model/conduction.hpp>
#include <calor/model/initial_value.hpp>
#include <calor/schemes/scheme.hpp>

#include <algorithm>
#include <cstddef>

namespace calor {
namespace detail {

/// The rates of a body that is not separable: their two ends, with any rate possible in between.
template <std::size_t Dim>
class BoundedSpectrum {
 public:
  explicit BoundedSpectrum(const BoxNetwork<Dim>& network)
      : slowest_{slowest_rate(network)},
        fastest_{FastestRate{}.bound(network, 0)},
        diagonal_{network.largest_diagonal()} {}

  [[nodiscard]] double slowest() const { return slowest_; }
  [[nodiscard]] double fastest() const { return fastest_; }
  [[nodiscard]] double largest_diagonal() const { return diagonal_; }

  template <class IsEnough>
  void search_near(double target, const IsEnough& is_enough) const {
    is_enough(std::min(std::max(target, slowest_), fastest_));
  }

 private:
  double slowest_;
  double fastest_;
  double diagonal_;
};

template <class Model>
BoxNetwork<Model::dimension> network_of_box(const Model& model) {
  BoxNetwork<Model::dimension> network;
  assemble(model, network);
  return network;
}

template <class Model>
constexpr void require_linear() {
  static_assert(Model::is_linear,
                "calor: this model is nonlinear, so it needs a state: add About{field} after it");
}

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

template <TimeScheme Scheme, class Rates>
constexpr StabilityReport report_on(const Rates& rates, double step, bool is_exact) {
  const SchemeLimits limits = limits_of<Scheme>();
  require_finite(square(rates.fastest() * step),
                 "the square of the time step times the fastest decay rate");
  return with_verdicts(
      {.scheme = Scheme::name,
       .step = step,
       .is_exact = is_exact,
       .spectral_radius = spectral_radius<Scheme>(rates, limits, step),
       .max_stable_step = step_at(limits.stable, rates.fastest()),
       .max_step_without_ringing = step_at(limits.without_ringing, rates.fastest()),
       .max_step_without_new_extremes =
           step_at(limits.without_new_extremes, rates.largest_diagonal()),
       .slowest_decay_rate = rates.slowest(),
       .fastest_decay_rate = rates.fastest()});
}

/// The limit, or any safe step of at least `wanted`, which can be found sooner.
template <TimeScheme Scheme, class Model>
constexpr double stable_step(const Model& model, double wanted) {
  const double limit = limits_of<Scheme>().stable;
  if (limit == infinity) return limit;
  if constexpr (Separable<Model>) {
    return step_at(limit, Spectrum{axis_operators(model)}.fastest());
  } else {
    return step_at(limit,
                   FastestRate{}.bound(network_of_box(model), limit / wanted, window_of(model)));
  }
}

}  // namespace detail

/// The longest step, in s, up to which no mode of this body grows. It is infinite if every step is
/// stable, and 0 if none is. On a separable body it is exact. On others it is never too long, and
/// at most 1.5 % too short.
template <TimeScheme Scheme, ConductionModel Model>
[[nodiscard]] constexpr double max_stable_step(Scheme /*scheme*/, const Model& model) {
  detail::require_linear<Model>();
  return detail::stable_step<Scheme>(model, detail::infinity);
}

/// What this step does to the modes of this body, and how long a step may be.
template <TimeScheme Scheme, ConductionModel Model>
[[nodiscard]] constexpr StabilityReport stability(Scheme /*scheme*/, const Model& model,
                                                  TimeStep step) {
  detail::require_linear<Model>();
  if constexpr (detail::Separable<Model>) {
    return detail::report_on<Scheme>(detail::Spectrum{detail::axis_operators(model)},
                                     step.seconds(), true);
  } else {
    return detail::report_on<Scheme>(detail::BoundedSpectrum{detail::network_of_box(model)},
                                     step.seconds(), false);
  }
}

template <ConductionModel Model>
[[nodiscard]] constexpr double max_stable_step(Exponential /*scheme*/, const Model& /*model*/) {
  return detail::infinity;
}

/// Every mode decays just as the body's does.
template <ConductionModel Model>
[[nodiscard]] constexpr StabilityReport stability(Exponential /*scheme*/, const Model& model,
                                                  TimeStep step) {
  StabilityReport report = stability(Backward{}, model, step);
  report.scheme = Exponential::name;
  report.spectral_radius = 1 + detail::exp_minus_one(-report.slowest_decay_rate * step.seconds());
  return report;
}

/// For a nonlinear body, with its properties and its radiation as they are at a state.
template <TimeScheme Scheme, ConductionModel Model, class Field>
[[nodiscard]] double max_stable_step(Scheme /*scheme*/, const Model& model,
                                     const About<Field>& state) {
  const auto cells = detail::read_initial<double>(model.grid(), state.field);
  return detail::stable_step<Scheme>(detail::frozen(model, cells.data(), state.time),
                                     detail::infinity);
}

template <TimeScheme Scheme, ConductionModel Model, class Field>
[[nodiscard]] StabilityReport stability(Scheme /*scheme*/, const Model& model,
                                        const About<Field>& state, TimeStep step) {
  const auto cells = detail::read_initial<double>(model.grid(), state.field);
  const auto network = detail::network_of_box(detail::frozen(model, cells.data(), state.time));
  return detail::report_on<Scheme>(detail::BoundedSpectrum{network}, step.seconds(), false);
}

}  // namespace calor
