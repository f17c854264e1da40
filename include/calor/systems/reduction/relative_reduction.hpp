#pragma once

#include <calor/core/append.hpp>
#include <calor/core/math.hpp>
#include <calor/systems/reduction/checked_reduction.hpp>
#include <calor/systems/reduction/passive_reduction.hpp>
#include <calor/systems/roots/poles.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

// Reduction to a tolerance that is relative to each channel's own size.
namespace calor::detail {

/// Each state is scaled to the size of the output that sees it best, which suits `float` and the
/// tolerances of other simulators.
inline Matrices modal_matrices(const ModalForm& form, const ChannelSizes& sizes) {
  const auto& [a, b, c, d] = form.matrices;
  const Vector scales = column_sizes(sizes.outputs.cwiseInverse().asDiagonal() * c, 1e-150);
  Matrix diagonal = Matrix::Zero(scales.size(), scales.size());
  diagonal.diagonal() -= form.rates;
  return {diagonal, scales.asDiagonal() * b, c * scales.cwiseInverse().asDiagonal(), d};
}

/// `full` gives the true gains. A large body has none: its misses were measured on all its cells.
inline Reduction relative_to_modes(const ModalForm& form, double tolerance,
                                   const GainFunction& full) {
  const ChannelSizes sizes = sizes_of(form);
  const auto true_gains = [&](double omega) {
    Gains gains = full({0, omega});
    if (!gains) fail_at_pole(omega);
    return std::move(*gains);
  };
  const bool floats = form.integrators() > 0;
  const PassiveReduction reduction{
      form, sizes,
      (full && !floats ? true_gains(0) : modal_gains(form, 0, form.integrators())).real(),
      tolerance};
  double hidden = form.projection_error_in(sizes);
  double reached = unbounded;
  for (int round = 0; round < 2; ++round) {
    // The sizes are as uncertain as the gains.
    const auto best = reduction.smallest_within(tolerance / (1 + 2 * hidden) - hidden);
    if (full && best.worst_omega > 0) {
      hidden = std::max(hidden, 2 * scaled_gap(modal_gains(form, {0, best.worst_omega}),
                                               true_gains(best.worst_omega), sizes));
    }
    reached = (best.error + hidden) * (1 + 2 * hidden);
    if (reached <= tolerance) {
      return {modal_matrices(best.form, sizes), reached * sizes.largest(),
              to_list(reduction.values()), reached, true};
    }
  }
  fail("a relative tolerance of ", tolerance, " is below the rounding of this system's gains, ",
       reached);
}

/// Of any stable matrices. A sharp peak lies beside a pole, and rough ones will do to find it.
inline Reduction relative_to_matrices(Matrices system, double tolerance) {
  std::vector<double> omegas{0};
  Interval rates;
  for (const std::complex<double>& pole : wide_eigenpairs(system.a, false).roots) {
    if (pole.imag() > 0) append(omegas, std::array{pole.imag(), std::abs(pole)});
    if (pole != 0.0) rates.include(std::abs(pole));
  }
  if (!rates.is_empty()) {
    append(omegas, search_grid(Band{rates.low / 30, rates.high * 30}));
  }
  Matrix peaks = system.d.cwiseAbs();
  const GainFunction gains = prepared_gains(system);
  for (const double omega : omegas) {
    if (const Gains found = gains({0, omega})) raise_peaks(peaks, *found);
  }
  const ChannelSizes sizes = ChannelSizes::of(peaks);
  const auto scale = [](Matrices& matrices, const Vector& inputs, const Vector& outputs) {
    for (Matrix* each : {&matrices.b, &matrices.d}) *each = *each * inputs.asDiagonal();
    for (Matrix* each : {&matrices.c, &matrices.d}) *each = outputs.asDiagonal() * *each;
  };
  scale(system, sizes.inputs.cwiseInverse(), sizes.outputs.cwiseInverse());
  constexpr double margin = 1.02;  // for peaks between the frequencies
  Reduction result = reduction_of(system, {{}, tolerance / margin});
  scale(result.system, sizes.inputs, sizes.outputs);
  result.relative_bound = margin * result.bound;
  result.bound *= sizes.largest();
  return result;
}

template <class Plain>
Reduction relative_reduction_of(const Plain& system, const ReductionGoal& goal) {
  const double tolerance = goal.tolerance;
  if constexpr (std::same_as<Plain, Wired<SparseNetwork>>) {
    if (is_projected(system.network)) {
      auto [small, sizes, error] =
          CoupledProjection{system}.within(tolerance / 4, true, goal.progress);
      Reduction result = relative_to_matrices(std::move(small), tolerance - error);
      *result.relative_bound += error;
      result.bound += error * sizes.largest();
      return result;
    }

    if (system.network.large && tolerance < 1e-11)
      fail("a relative tolerance of ", tolerance,
           " is below the rounding of a large body's gains, 1e-11");
    const auto form = form_until(
        system, goal.progress, sizes_of, [&](const ModalForm&) { return tolerance / 4; },
        [&](const ModalForm& each) {
          return each.projection_error_in(sizes_of(each)) <= tolerance / 2;
        });
    if (form) return relative_to_modes(*form, tolerance, {});
    require_factorable(system.network);
  }
  const ModalForm form = modal_form(system, Wanted::gains);
  if (!form.is_diagonal) return relative_to_matrices(form.matrices, tolerance);
  return relative_to_modes(form, tolerance,
                           [&](std::complex<double> s) { return gains_of(system, s); });
}

}  // namespace calor::detail
