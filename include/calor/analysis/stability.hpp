#pragma once

#include <calor/analysis/entry_points.hpp>
#include <calor/analysis/report_on.hpp>
#include <calor/analysis/spectrum.hpp>
#include <calor/analysis/stability_report.hpp>
#include <calor/analysis/stream_stability.hpp>
#include <calor/core/time_step.hpp>
#include <calor/model/conduction.hpp>
#include <calor/network/direct_box.hpp>
#include <calor/network/read_field.hpp>
#include <calor/network/signals.hpp>
#include <calor/schemes/scheme.hpp>

namespace calor {

/// The longest step, in s, up to which no mode of this body grows. It is infinite if every step is
/// stable, and 0 if none is. On a separable body it is exact. On others it is never too long, and
/// at most 1.5 % too short.
template <TimeScheme Scheme, ConductionModel Model>
[[nodiscard]] constexpr double max_stable_step(Scheme /*scheme*/, const Model& model) {
  detail::require_linear(model, "max_stable_step");
  const double limit = detail::limits_of<Scheme>().stable;
  if (limit == detail::unbounded) return detail::shown_limit(limit);
  if constexpr (detail::UniformBox<Model>) {
    return detail::shown_limit(
        detail::step_at(limit, detail::Spectrum{detail::axis_operators(model)}.fastest()));
  } else {
    return detail::shown_limit(
        detail::step_at(limit, detail::fastest_rate(*detail::assembled(model).network, 0)));
  }
}

/// What this step does to the modes of this body, and how long a step may be.
template <TimeScheme Scheme, ConductionModel Model>
[[nodiscard]] constexpr StabilityReport stability(Scheme /*scheme*/, const Model& model,
                                                  TimeStep step) {
  detail::require_linear(model, "stability");
  if constexpr (detail::UniformBox<Model>) {
    return detail::report_on(detail::Spectrum{detail::axis_operators(model)},
                             detail::facts_of<Scheme>(), step.seconds(), true);
  } else {
    return detail::network_report(*detail::assembled(model).network, detail::facts_of<Scheme>(),
                                  step.seconds());
  }
}

template <ConductionModel Model>
[[nodiscard]] constexpr double max_stable_step(Exponential /*scheme*/, const Model& /*model*/) {
  return detail::shown_limit(detail::unbounded);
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
  const auto cells = detail::read_state(model.grid(), state);
  return detail::shown_limit(detail::step_at(
      detail::limits_of<Scheme>().stable,
      detail::fastest_rate_about(detail::assembled(model), cells.data(), state.time)));
}

template <TimeScheme Scheme, ConductionModel Model, class Field>
[[nodiscard]] StabilityReport stability(Scheme /*scheme*/, const Model& model,
                                        const About<Field>& state, TimeStep step) {
  const auto cells = detail::read_state(model.grid(), state);
  return detail::report_about(detail::assembled(model), cells.data(), state.time,
                              detail::facts_of<Scheme>(), step.seconds());
}

}  // namespace calor
