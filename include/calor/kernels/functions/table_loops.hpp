#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/extent.hpp>
#include <calor/kernels/functions/integral_table.hpp>
#include <calor/kernels/machine/simd.hpp>

#include <cstddef>

// An `IntegralTable` read for many arguments at once. Its `at` and `inverse` are the plain twins.
namespace calor::detail {

inline bool is_inside(const IntegralTable& table, const Extent& extent) {
  return extent.is_finite() && extent.range.low >= table.span().low &&
         extent.range.high < table.span().high;
}

/// Writes the integrals at `x`, perhaps over them, and the values if they are asked for. Returns
/// the range of `x`.
inline Interval read_integrals(const IntegralTable& table, const double* x, std::size_t count,
                               double* integrals, double* values) {
  const auto write = [=]<class P>(const P&, const IntegralTable::Piece& piece, std::size_t i)
                         CALOR_INLINE_LAMBDA {
                           const P run = P::load(x + i) - P::filled(piece.x);
                           const P rise = run * P::filled(piece.slope);
                           const P value = P::filled(piece.value);
                           P::filled(piece.integral)
                               .plus_product(run, value.plus_product(P::filled(0.5), rise))
                               .store(integrals + i);
                           if (values != nullptr) (value + rise).store(values + i);
                         };
  const Extent extent = extent_of(x, count);
  if (!is_inside(table, extent)) {
    for (std::size_t i = 0; i < count; ++i) {
      const IntegralTable::Reading reading = table.at(x[i]);
      integrals[i] = reading.integral;
      if (values != nullptr) values[i] = reading.value;
    }
    return extent.range;
  }
  const IntegralTable::Finder finder{table};
  if (const IntegralTable::Piece piece = finder.piece_at(extent.range.low);
      extent.range.high <= piece.end) {
    for_each_pack<double, compiled_lanes<double>>(
        0, count, [&](const auto& kind, std::size_t i) { write(kind, piece, i); });
  } else {
    for (std::size_t i = 0; i < count; ++i) write(Pack<double, 1>{}, finder.piece_at(x[i]), i);
  }
  return extent.range;
}

/// Writes the arguments at which the integral is factor * amount / size above that at `x`.
inline void raise_integrals(const IntegralTable& table, const double* x, const double* amounts,
                            const double* sizes, double factor, std::size_t count, double* out) {
  const bool has_pieces = is_inside(table, extent_of(x, count));
  const IntegralTable::Finder finder{table};
  for (std::size_t i = 0; i < count; ++i) {
    const double rise = factor * amounts[i];
    if (has_pieces) {
      const IntegralTable::Piece piece = finder.piece_at(x[i]);
      const double value = sizes[i] * (piece.value + (x[i] - piece.x) * piece.slope);
      const double root = value * value + 2 * rise * sizes[i] * piece.slope;
      out[i] = x[i] + 2 * rise / (value + std::sqrt(std::abs(root)));
      if (root > 1e-280 && root < 1e280 && out[i] >= piece.x && out[i] <= piece.end) continue;
    }
    out[i] = table.inverse(table.at(x[i]).integral + rise / sizes[i]);
  }
}

}  // namespace calor::detail
