#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/decompositions.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>

#include <algorithm>
#include <numbers>
#include <optional>
#include <utility>

// Gramians as factors Z, with the Gramian Z Z'. Forming the Gramian itself would square away the
// small Hankel values.
namespace calor::detail {

/// Of dx/dt = -rates * x + b u, with positive rates. `drives` is the transpose of b. This is
/// Cholesky's method with pivoting on b[i] . b[j] / (rates[i] + rates[j]), whose every remainder
/// has the same form for another b. So it costs O(modes) a column, and nothing cancels.
inline Matrix modal_gramian_factor(const Vector& rates, Matrix drives) {
  Matrix factor(rates.size(), 0);
  Vector column(rates.size());
  for (double least = 0; factor.cols() < rates.size();) {
    Index pivot = 0;
    double largest = 0;
    for (Index i = 0; i < rates.size(); ++i) {
      const double size = drives.col(i).norm() / std::sqrt(rates[i]);
      if (size > largest) pivot = i;
      largest = std::max(largest, size);
    }
    if (largest <= least) break;
    least = std::max(least, 1e-15 * largest);
    Vector direction = drives.col(pivot);
    direction /= direction.norm();
    for (Index i = 0; i < rates.size(); ++i) {
      const double share = drives.col(i).dot(direction);
      const double sum = rates[i] + rates[pivot];
      column[i] = share * std::sqrt(2 * rates[pivot]) / sum;
      const double left = share * (rates[i] - rates[pivot]) / sum;
      for (Index j = 0; j < drives.rows(); ++j)
        drives(j, i) = as_written(drives(j, i) - share * direction[j]) + left * direction[j];
    }
    drives.col(pivot).setZero();
    append_columns(factor, column);
  }
  return factor;
}

/// A factor of the same Gramian with no more columns than its numerical rank.
inline Matrix compressed(const Matrix& factor) {
  // Rows are scaled alike first, so that a state with small entries is not taken for rounding.
  const Matrix rows = factor.transpose();
  Vector sizes(rows.cols());
  for (Index i = 0; i < sizes.size(); ++i) sizes[i] = std::max(rows.col(i).norm(), 1e-150);
  const ColumnSpan span = column_span(rows * sizes.cwiseInverse().asDiagonal(), 4 * epsilon);
  return sizes.asDiagonal() * Matrix{span.shares.transpose()};
}

struct GramianFactors {
  Matrix reach;  // of controllability
  Matrix sight;  // of observability
};

/// From b and the transpose of c, by Newton's iteration for the sign of A. It uses no eigenvectors,
/// so A may be far from normal. There are none unless A is stable.
inline std::optional<GramianFactors> gramian_factors(Matrix a, GramianFactors factors) {
  const Matrix identity = Matrix::Identity(a.rows(), a.rows());
  const auto double_up = [](Matrix& factor, const Matrix& turn, double scale) {
    factor = compressed(side_by_side(std::sqrt(scale / 2) * factor,
                                     std::sqrt(0.5 / scale) * product(turn, factor)));
  };
  for (int iteration = 0; iteration < 100; ++iteration) {
    const double distance = (a + identity).norm();
    if (distance < 1e-14) {
      return GramianFactors{1 / std::numbers::sqrt2 * factors.reach,
                            1 / std::numbers::sqrt2 * factors.sight};
    }
    const std::optional<Matrix> inverse = inverse_of(a);
    if (!inverse || (distance > 1 && (a - *inverse).norm() < 1e-9)) break;
    const double scale = distance > 0.1 ? std::sqrt(inverse->norm() / a.norm()) : 1;
    double_up(factors.reach, *inverse, scale);
    double_up(factors.sight, inverse->transpose(), scale);
    a = scale / 2 * a + 0.5 / scale * *inverse;
    if (distance < 1e-8) a = -identity;
  }
  return {};
}

inline bool is_stable(const Matrix& a) {
  return gramian_factors(a, {Matrix(a.rows(), 0), Matrix(a.rows(), 0)}).has_value();
}

}  // namespace calor::detail
