#pragma once

#include <calor/analysis/entry_points.hpp>
#include <calor/analysis/mode_poles.hpp>
#include <calor/core/math.hpp>
#include <calor/core/time_step.hpp>
#include <calor/model/conduction.hpp>
#include <calor/network/read_field.hpp>
#include <calor/network/signals.hpp>
#include <calor/schemes/standard.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <vector>

namespace calor {

/// The rate, in 1/s, at which each mode of the body decays: one for each cell, slowest first.
template <ConductionModel Model>
[[nodiscard]] std::vector<double> decay_rates(const Model& model) {
  static_assert(detail::MaybeSeparable<Model>,
                "calor: only a separable body lists all its modes; use decay_rates(body, count)");
  detail::require_listable(detail::field_size(model.grid()),
                           "modes (stability() gives their extremes)");
  detail::require_linear(model, "decay_rates");
  return detail::all_rates(*detail::assembled(model).network);
}

/// The `count` slowest rates of any linear body, each to about 1e-10 of itself. Each costs several
/// steady solves.
template <ConductionModel Model, std::integral Count>
[[nodiscard]] std::vector<double> decay_rates(const Model& model, Count count) {
  detail::require_linear(model, "decay_rates");
  return detail::slowest_rates(*detail::assembled(model).network,
                               detail::require_count(count, 1, "the number of decay rates"));
}

/// Every z-plane pole of the scheme on the body, mode by mode in the order of `decay_rates`. A
/// scheme that reads n past fields gives n poles for each mode, by falling modulus.
template <TimeScheme Scheme, ConductionModel Model>
[[nodiscard]] std::vector<std::complex<double>> poles(Scheme /*scheme*/, const Model& model,
                                                      TimeStep step) {
  const std::vector<double> rates = decay_rates(model);
  std::vector<std::complex<double>> all;
  all.reserve(rates.size() * detail::history_of<Scheme>);
  for (const double rate : rates) {
    for (const auto& pole : detail::mode_poles<Scheme>(rate * step.seconds())) all.push_back(pole);
  }
  return all;
}

template <ConductionModel Model>
[[nodiscard]] std::vector<std::complex<double>> poles(Exponential /*scheme*/, const Model& model,
                                                      TimeStep step) {
  const std::vector<double> rates = decay_rates(model);
  std::vector<std::complex<double>> all(rates.size());
  std::ranges::transform(rates, all.begin(),
                         [&](double rate) { return std::exp(-rate * step.seconds()); });
  return all;
}

}  // namespace calor
