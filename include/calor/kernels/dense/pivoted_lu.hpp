#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix.hpp>
#include <calor/kernels/dense/vector_loops.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Gaussian elimination that suits a graded matrix, whose rows and columns differ by many decades:
/// it weighs each pivot by the size of its row. It skips zeros, so a diagonal, banded or Hessenberg
/// matrix costs O(size^2).
template <class Scalar>
class PivotedLu {
 public:
  explicit PivotedLu(BasicMatrix<Scalar> matrix)
      : factors_{std::move(matrix)}, pivots_(factors_.rows), ends_(factors_.rows) {
    const std::size_t size = factors_.rows;
    std::vector<double> weights(size, 1e-300);
    for (std::size_t j = 0; j < size; ++j) {
      for (std::size_t i = 0; i < size; ++i)
        weights[i] = std::max(weights[i], rough_size(factors_(i, j)));
    }
    for (double& weight : weights) weight = 1 / std::sqrt(weight);
    for (std::size_t k = 0; k < size && !is_singular_; ++k) eliminate(k, weights);
  }

  /// A pivot was exactly 0. Nothing may be solved then.
  [[nodiscard]] bool is_singular() const { return is_singular_; }

  void solve(Scalar* values) const {
    for (std::size_t k = 0; k < factors_.rows; ++k) apply_step(k, values);
    for (std::size_t k = factors_.rows; k-- > 0;) {
      values[k] = times(values[k], factors_(k, k));
      add_scaled(values, -values[k], factors_.column(k), k);
    }
  }

  [[nodiscard]] BasicMatrix<Scalar> solved(BasicMatrix<Scalar> sides) const {
    for (std::size_t j = 0; j < sides.columns; ++j) solve(sides.column(j));
    return sides;
  }

 private:
  void eliminate(std::size_t k, std::vector<double>& weights) {
    Scalar* column = factors_.column(k);
    std::size_t end = factors_.rows;
    while (end > k + 1 && column[end - 1] == 0.0) --end;
    std::size_t best = k;
    for (std::size_t i = k + 1; i < end; ++i) {
      if (rough_size(column[i]) * weights[i] > rough_size(column[best]) * weights[best]) best = i;
    }
    is_singular_ = column[best] == 0.0;
    if (is_singular_) return;
    pivots_[k] = best;
    ends_[k] = end;
    std::swap(column[k], column[best]);
    std::swap(weights[k], weights[best]);
    column[k] = reciprocal(column[k]);
    for (std::size_t i = k + 1; i < end; ++i) column[i] = times(column[i], column[k]);
    for (std::size_t j = k + 1; j < factors_.rows && end > k + 1; ++j)
      apply_step(k, factors_.column(j));
  }

  void apply_step(std::size_t k, Scalar* values) const {
    std::swap(values[k], values[pivots_[k]]);
    if (values[k] != 0.0)
      add_scaled(values + k + 1, -values[k], factors_.column(k) + k + 1, ends_[k] - k - 1);
  }

  BasicMatrix<Scalar> factors_;  // the diagonal holds the pivots' reciprocals
  std::vector<std::size_t> pivots_;
  std::vector<std::size_t> ends_;  // each column is 0 from this row on
  bool is_singular_ = false;
};

inline std::optional<Matrix> inverse_of(const Matrix& matrix) {
  const PivotedLu factors{matrix};
  if (factors.is_singular()) return {};
  Matrix inverse = factors.solved(identity_matrix(matrix.rows));
  if (!inverse.is_all_finite()) return {};
  return inverse;
}

}  // namespace calor::detail
