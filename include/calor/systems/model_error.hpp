#pragma once

#include <calor/core/band.hpp>
#include <calor/core/math.hpp>
#include <calor/core/tolerance.hpp>
#include <calor/exact/exact_bar.hpp>
#include <calor/exact/exact_streams.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/model/with_cells.hpp>
#include <calor/systems/frequency_response.hpp>
#include <calor/systems/gains/peak_search.hpp>
#include <calor/systems/state_space.hpp>
#include <calor/systems/stream_system.hpp>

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
  if (system.inputs() != reference.inputs() || system.outputs() != reference.outputs()) {
    detail::fail("a system of ", system.inputs(), " inputs and ", system.outputs(),
                 " outputs cannot be compared with one of ", reference.inputs(), " and ",
                 reference.outputs());
  }
  const detail::GainFunction own = detail::gain_function(system);
  const detail::GainFunction other = detail::gain_function(reference);
  const auto gap_at = [&](double omega) {
    detail::ComplexMatrix gap = detail::require_gains(own(detail::point_at(system, omega)), omega);
    gap -= detail::require_gains(other(detail::point_at(reference, omega)), omega);
    return gap;
  };
  const std::vector<double> omegas = detail::search_grid(band);
  std::vector<detail::ComplexMatrix> gaps;
  gaps.reserve(omegas.size());
  for (const double omega : omegas) gaps.push_back(gap_at(omega));

  const Eigen::MatrixXd unknown = Eigen::MatrixXd::Constant(
      system.outputs(), system.inputs(), std::numeric_limits<double>::quiet_NaN());
  ModelError error{unknown, unknown, unknown};
  if (own(0) && other(0)) error.static_error = gap_at(0).real();
  for (Eigen::Index j = 0; j < unknown.cols(); ++j) {
    for (Eigen::Index i = 0; i < unknown.rows(); ++i) {
      std::vector<double> sizes;
      sizes.reserve(gaps.size());
      for (const detail::ComplexMatrix& gap : gaps) sizes.push_back(std::abs(gap(i, j)));
      std::tie(error.worst_frequency(i, j), error.dynamic_error(i, j)) = detail::peak_of(
          [&](double omega) { return std::abs(gap_at(omega)(i, j)); }, omegas, sizes);
    }
  }
  return error;
}

/// The error that a model's grid makes: its `state_space` against its `exact_system`.
template <ThermalModel Model, ProbeOrRange... Probes>
[[nodiscard]] ModelError model_error(const Model& model, const Band& band,
                                     const Probes&... probes) {
  return model_error(state_space(model, probes...), exact_system(model, probes...), band);
}

/// The smallest cell count for `model.with_cells(count)` that keeps every dynamic error within the
/// tolerance. The count found does meet it. Where a probe's place in its cell makes the error
/// uneven, a smaller count may happen to meet it too.
template <ThermalModel Model, ProbeOrRange... Probes>
[[nodiscard]] std::size_t cells_needed(const Model& model, const Band& band, Tolerance tolerance,
                                       const Probes&... probes) {
  const auto error_with = [&](std::size_t cells) {
    const Eigen::MatrixXd errors =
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
    if (error_with(middle) > tolerance.value()) {
      too_few = middle;
    } else {
      enough = middle;
    }
  }
  return enough;
}

}  // namespace calor
