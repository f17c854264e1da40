#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/orthogonal_factors.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>

#include <algorithm>
#include <cstddef>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

// Gramians as factors Z, with the Gramian Z Z'. Forming the Gramian itself would square away the
// small Hankel values.
namespace calor::detail {

/// Of dx/dt = -rates * x + b u, with positive rates. `drives` is the transpose of b. This is
/// Cholesky's method with pivoting on b[i] . b[j] / (rates[i] + rates[j]), whose every remainder
/// has the same form for another b. So it costs O(modes) a column, and nothing cancels.
inline Matrix modal_gramian_factor(const std::vector<double>& rates, Matrix drives) {
  const std::size_t inputs = drives.rows;
  Matrix factor{rates.size(), 0};
  std::vector<double> column(rates.size());
  std::vector<double> direction(inputs);
  for (double least = 0; factor.columns < rates.size();) {
    std::size_t pivot = 0;
    double largest = 0;
    for (std::size_t i = 0; i < rates.size(); ++i) {
      const double size = length_of(drives.column(i), inputs) / std::sqrt(rates[i]);
      if (size > largest) pivot = i;
      largest = std::max(largest, size);
    }
    if (largest <= least) break;
    least = std::max(least, 1e-15 * largest);
    const double length = length_of(drives.column(pivot), inputs);
    for (std::size_t j = 0; j < inputs; ++j) direction[j] = drives(j, pivot) / length;
    for (std::size_t i = 0; i < rates.size(); ++i) {
      const double share = dot_product(drives.column(i), direction.data(), inputs);
      const double sum = rates[i] + rates[pivot];
      column[i] = share * std::sqrt(2 * rates[pivot]) / sum;
      const double left = share * (rates[i] - rates[pivot]) / sum;
      for (std::size_t j = 0; j < inputs; ++j)
        drives(j, i) = as_written(drives(j, i) - share * direction[j]) + left * direction[j];
    }
    std::fill_n(drives.column(pivot), inputs, 0.0);
    factor.append_column(column.data());
  }
  return factor;
}

/// A factor of the same Gramian with no more columns than its numerical rank.
inline Matrix compressed(const Matrix& factor) {
  // Rows are scaled alike first, so that a state with small entries is not taken for rounding.
  const Matrix rows = transposed(factor);
  std::vector<double> sizes(factor.rows);
  for (std::size_t i = 0; i < sizes.size(); ++i)
    sizes[i] = std::max(length_of(rows.column(i), rows.rows), 1e-150);
  const ColumnSpan span = column_span(scaled_columns(rows, reciprocals(sizes)), 4 * epsilon);
  return scaled_rows(transposed(span.shares), sizes);
}

struct GramianFactors {
  Matrix reach;  // of controllability
  Matrix sight;  // of observability
};

/// From b and the transpose of c, by Newton's iteration for the sign of A. It uses no eigenvectors,
/// so A may be far from normal. There are none unless A is stable.
inline std::optional<GramianFactors> gramian_factors(Matrix a, GramianFactors factors) {
  const Matrix identity = identity_matrix(a.rows);
  const auto double_up = [](Matrix& factor, const Matrix& turn, double scale) {
    Matrix wider = std::sqrt(scale / 2) * factor;
    wider.append_columns(std::sqrt(0.5 / scale) * (turn * factor));
    factor = compressed(wider);
  };
  for (int iteration = 0; iteration < 100; ++iteration) {
    const double distance = norm_of(a + identity);
    if (distance < 1e-14) {
      return GramianFactors{1 / std::numbers::sqrt2 * factors.reach,
                            1 / std::numbers::sqrt2 * factors.sight};
    }
    const std::optional<Matrix> inverse = inverse_of(a);
    if (!inverse || (distance > 1 && norm_of(a - *inverse) < 1e-9)) break;
    const double scale = distance > 0.1 ? std::sqrt(norm_of(*inverse) / norm_of(a)) : 1;
    double_up(factors.reach, *inverse, scale);
    double_up(factors.sight, transposed(*inverse), scale);
    a = distance < 1e-8 ? -1 * identity : scale / 2 * a + 0.5 / scale * *inverse;
  }
  return {};
}

inline bool is_stable(const Matrix& a) {
  return gramian_factors(a, {Matrix{a.rows, 0}, Matrix{a.rows, 0}}).has_value();
}

}  // namespace calor::detail
