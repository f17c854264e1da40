#pragma once

#include <calor/core/band.hpp>
#include <calor/core/tolerance.hpp>
#include <calor/exact/exact_bar.hpp>
#include <calor/exact/exact_streams.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/model/with_cells.hpp>
#include <calor/systems/frequency_response.hpp>
#include <calor/systems/peak_search.hpp>
#include <calor/systems/state_space.hpp>
#include <calor/systems/stream_system.hpp>

#include <cmath>
#include <cstddef>
#include <limits>
#include <tuple>
#include <vector>

namespace calor {

/// Each is a matrix of (output, input), in the units of that gain.
struct ModelError {
  /// The model's static gain minus the reference's; NaN where they have none.
  Eigen::MatrixXd static_error;
  /// The largest modulus of the difference of the complex gains over the band.
  Eigen::MatrixXd dynamic_error;
  /// Where that is, in rad/s.
  Eigen::MatrixXd worst_frequency;
};

/// How far one system is from another with the same inputs and outputs.
template <LinearSystem System, LinearSystem Reference>
[[nodiscard]] ModelError model_error(const System& system, const Reference& reference,
                                     const Band& band) {
  using Gains = detail::Deferred<Eigen::MatrixXcd, System>;
  if (system.inputs() != reference.inputs() || system.outputs() != reference.outputs()) {
    detail::fail("a system of ", system.inputs(), " inputs and ", system.outputs(),
                 " outputs cannot be compared with one of ", reference.inputs(), " and ",
                 reference.outputs());
  }
  const auto gap_at = [&](double omega) {
    return Gains{frequency_response(system, omega) - frequency_response(reference, omega)};
  };
  const std::vector<double> omegas = detail::search_grid(band);
  std::vector<Gains> gaps;
  gaps.reserve(omegas.size());
  for (const double omega : omegas) gaps.push_back(gap_at(omega));

  const Gains at_rest = detail::gains_at(system, 0) - detail::gains_at(reference, 0);
  ModelError error{at_rest.real(), at_rest.real(), at_rest.real()};
  if (!detail::all_finite(at_rest))
    error.static_error.setConstant(std::numeric_limits<double>::quiet_NaN());
  for (Eigen::Index entry = 0; entry < at_rest.size(); ++entry) {
    std::vector<double> sizes;
    sizes.reserve(gaps.size());
    for (const Gains& gap : gaps) sizes.push_back(std::abs(gap(entry)));
    std::tie(error.worst_frequency(entry), error.dynamic_error(entry)) = detail::peak_of(
        [&](double omega) { return std::abs(gap_at(omega)(entry)); }, omegas, sizes);
  }
  return error;
}

/// The error that a model's grid makes: its `state_space` against its `exact_system`.
template <ThermalModel Model, Probe... Probes>
[[nodiscard]] ModelError model_error(const Model& model, const Band& band,
                                     const Probes&... probes) {
  return model_error(state_space(model, probes...), exact_system(model, probes...), band);
}

/// The smallest cell count for `model.with_cells(count)` that keeps every dynamic error within the
/// tolerance. The count found does meet it. Where a probe's place in its cell makes the error
/// uneven, a smaller count may happen to meet it too.
template <ThermalModel Model, Probe... Probes>
[[nodiscard]] std::size_t cells_needed(const Model& model, const Band& band, Tolerance tolerance,
                                       const Probes&... probes) {
  const auto error_with = [&](std::size_t cells) {
    const detail::Deferred<Eigen::MatrixXd, Model> errors =
        model_error(model.with_cells(cells), band, probes...).dynamic_error;
    return errors.size() == 0 ? 0 : errors.maxCoeff();
  };
  std::size_t enough = detail::fewest_cells(model);
  std::size_t too_few = enough - 1;
  for (double error = error_with(enough); error > tolerance.value(); error = error_with(enough)) {
    if (enough > 200000) {
      detail::fail("a tolerance of ", tolerance.value(), " is out of reach: with ", enough,
                   " cells the error is still ", error, ". Narrow the band, or grade the layers");
    }
    too_few = enough;
    enough *= 2;
  }
  while (enough - too_few > 1) {
    const std::size_t middle = (enough + too_few) / 2;
    (error_with(middle) > tolerance.value() ? too_few : enough) = middle;
  }
  return enough;
}

}  // namespace calor
