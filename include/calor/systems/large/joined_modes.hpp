#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/decompositions.hpp>
#include <calor/kernels/dense/orthogonal_factors.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>
#include <calor/systems/large/shifted_solver.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// The modes of a body within the fields of all its ports.
struct JoinedModes {
  Vector rates;   // rising
  Matrix turn;    // of (field, mode), if it was wanted
  Matrix shares;  // of (port, mode)
  /// What rounding adds to the error of a gain, over the root of its two ports' own static gains.
  double rounding = 0;
};

struct Pencil {
  Matrix stiffness;
  Matrix mass;
};

/// The fields come by rising rate. K acts on the slower of each pair, where it rounds less.
inline Pencil pencil_of(const ShiftedSolver& solver, ColumnList fields) {
  const std::size_t count = fields.size();
  const std::size_t width = std::clamp<std::size_t>(count / 48 * 3, 3, 48);
  const Index size = to_index(count);
  Pencil pencil{Matrix(size, size), Matrix(size, size)};
  std::vector<LongColumn> panel;
  panel.reserve(2 * width);
  for (std::size_t j = 0; j < 2 * std::min(width, count); ++j) panel.emplace_back(solver.size());
  for (std::size_t first = 0; first < count; first += width) {
    const std::size_t used = std::min(width, count - first);
    for (std::size_t j = 0; j < used; ++j) {
      solver.apply(fields[first + j], panel[2 * j].data());
      solver.weigh(fields[first + j], panel[2 * j + 1].data());
    }
    const Matrix found =
        overlaps_of(fields.subspan(first), {list_of(panel).data(), 2 * used}, solver.size());
    const Index corner = to_index(first);
    for (Index j = 0; j < to_index(used); ++j) {
      for (Index i = j; i < found.rows(); ++i) {
        pencil.stiffness(corner + i, corner + j) = found(i, 2 * j);
        pencil.stiffness(corner + j, corner + i) = found(i, 2 * j);
        pencil.mass(corner + i, corner + j) = found(i, 2 * j + 1);
        pencil.mass(corner + j, corner + i) = found(i, 2 * j + 1);
      }
    }
  }
  return pencil;
}

/// The largest gap between the modes' gains and the pencil's own, at real s a decade apart.
inline double rounding_of(const JoinedModes& modes, const Pencil& pencil, const Matrix& readings) {
  double largest = 0;
  Vector scales(readings.rows());
  const int decades = static_cast<int>(std::log10(modes.rates.maxCoeff() / modes.rates[0]));
  for (int decade = -1; decade <= decades; ++decade) {
    const double s = decade < 0 ? 0 : modes.rates[0] * std::pow(10.0, decade);
    const std::optional<Matrix> factor = lower_cholesky(pencil.stiffness + s * pencil.mass);
    if (!factor) return 1;
    const Matrix halves = lower_solved(*factor, readings.transpose());
    const Matrix gains = product(halves.transpose(), halves);
    for (Index port = 0; decade < 0 && port < gains.rows(); ++port)
      scales[port] = gains(port, port) > 0 ? 1 / std::sqrt(gains(port, port)) : 0;
    const Vector lags = (modes.rates.array() + s).inverse();
    const Matrix gaps = gains - product(modes.shares * lags.asDiagonal(), modes.shares.transpose());
    if (!all_finite(gaps)) return 1;
    largest = std::max(largest, largest_entry(scales.asDiagonal() * gaps * scales.asDiagonal()));
  }
  return largest;
}

/// Keeps the digits of every rate, by Jacobi's method.
inline std::optional<JoinedModes> graded_modes(const Pencil& pencil, const Matrix& readings,
                                               double margin) {
  const std::optional<Matrix> stiff = cholesky_factor(pencil.stiffness, 0, margin / 4);
  const std::optional<Matrix> heavy = cholesky_factor(pencil.mass, 0, margin / 4);
  if (!stiff || !heavy) return {};
  // The triangle of a pivoted QR has the same left singular vectors, and needs fewer sweeps.
  Matrix vectors = column_span(PivotedLu{*heavy}.solved(*stiff).transpose(), 0).shares.transpose();
  if (vectors.cols() < vectors.rows()) return {};
  JoinedModes modes;
  modes.rates = orthogonalise_columns(vectors).reverse().cwiseAbs2();
  modes.turn = PivotedLu<double>{heavy->transpose()}.solved(vectors.rowwise().reverse());
  modes.shares = product(readings, modes.turn);
  return modes;
}

/// Many times as fast, but it gives no `turn`, and each time constant is off by epsilon times the
/// longest.
inline std::optional<JoinedModes> quick_modes(const Pencil& pencil, const Matrix& readings) {
  const std::optional<Matrix> stiff = lower_cholesky(pencil.stiffness);
  const std::optional<Matrix> heavy = lower_cholesky(pencil.mass);
  if (!stiff || !heavy) return {};
  const Matrix root = lower_solved(*stiff, *heavy);
  Matrix shares = lower_solved(*stiff, readings.transpose()).transpose();
  const Vector lags = diagonalise(product(root, root.transpose()), shares);
  if (lags.minCoeff() <= 100 * epsilon * lags[0]) return {};
  const Vector rates = lags.cwiseInverse();
  return JoinedModes{rates, {}, shares * rates.cwiseSqrt().asDiagonal()};
}

/// The ports' fields may depend on each other. Raising both diagonals by a margin gives each field
/// a small part of its own, which adds only that share to the square of a port's miss. So no field
/// has to be made orthogonal to those of other ports, which would cost five times as much.
///
/// `harmless` is a rounding that the caller can bear, or 0 if it needs `turn`.
inline std::optional<JoinedModes> joined_modes(const ShiftedSolver& solver, ColumnList fields,
                                               std::span<const Load> loads, double harmless) {
  const Matrix readings = readings_of(loads, fields);
  if (fields.empty()) return JoinedModes{{}, {}, readings};
  Pencil pencil = pencil_of(solver, fields);
  for (const double margin : {2e-13, 2e-11, 2e-9}) {
    pencil.stiffness.diagonal() *= 1 + margin;
    pencil.mass.diagonal() *= 1 + margin;
    const auto measured = [&](std::optional<JoinedModes> modes) {
      if (modes) modes->rounding = 4 * margin + 2 * rounding_of(*modes, pencil, readings);
      return modes;
    };
    if (harmless > 4 * margin) {
      std::optional<JoinedModes> modes = measured(quick_modes(pencil, readings));
      if (modes && modes->rounding <= harmless) return modes;
    }
    if (auto modes = measured(graded_modes(pencil, readings, margin))) return modes;
  }
  return {};
}

}  // namespace calor::detail
