#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix.hpp>
#include <calor/kernels/dense/vector_loops.hpp>
#include <calor/kernels/functions/complex_arithmetic.hpp>

#include <algorithm>
#include <complex>
#include <optional>
#include <utility>

namespace calor::detail {

/// Gaussian elimination that suits a graded matrix, whose rows and columns differ by many decades:
/// it weighs each pivot by the size of its row. It skips zeros, so a diagonal, banded or Hessenberg
/// matrix costs O(size^2).
template <class Scalar>
class PivotedLu {
 public:
  explicit PivotedLu(BasicMatrix<Scalar> matrix)
      : factors_{std::move(matrix)}, pivots_(factors_.rows()), ends_(factors_.rows()) {
    const Index size = factors_.rows();
    Vector weights = Vector::Constant(size, 1e-300);
    for (Index j = 0; j < size; ++j) {
      for (Index i = 0; i < size; ++i)
        weights[i] = std::max(weights[i], rough_size(factors_(i, j)));
    }
    for (double& weight : weights) weight = 1 / std::sqrt(weight);
    for (Index k = 0; k < size && !is_singular_; ++k) eliminate(k, weights);
  }

  /// A pivot was exactly 0. Nothing may be solved then.
  [[nodiscard]] bool is_singular() const { return is_singular_; }

  void solve(Scalar* values) const {
    for (Index k = 0; k < factors_.rows(); ++k) apply_step(k, values);
    for (Index k = factors_.rows(); k-- > 0;) {
      values[k] = times(values[k], factors_(k, k));
      add_scaled(values, -values[k], &factors_(0, k), to_size(k));
    }
  }

  [[nodiscard]] BasicMatrix<Scalar> solved(BasicMatrix<Scalar> sides) const {
    for (Index j = 0; j < sides.cols(); ++j) solve(sides.col(j).data());
    return sides;
  }

 private:
  void eliminate(Index k, Vector& weights) {
    Scalar* column = &factors_(0, k);
    Index end = factors_.rows();
    while (end > k + 1 && column[end - 1] == 0.0) --end;
    Index best = k;
    for (Index i = k + 1; i < end; ++i) {
      if (rough_size(column[i]) * weights[i] > rough_size(column[best]) * weights[best]) best = i;
    }
    is_singular_ = column[best] == 0.0;
    if (is_singular_) return;
    pivots_[k] = best;
    ends_[k] = end;
    std::swap(column[k], column[best]);
    std::swap(weights[k], weights[best]);
    column[k] = reciprocal(column[k]);
    for (Index i = k + 1; i < end; ++i) column[i] = times(column[i], column[k]);
    for (Index j = k + 1; j < factors_.rows() && end > k + 1; ++j) apply_step(k, &factors_(0, j));
  }

  void apply_step(Index k, Scalar* values) const {
    std::swap(values[k], values[pivots_[k]]);
    if (values[k] != 0.0)
      add_scaled(values + k + 1, -values[k], &factors_(k, k) + 1, to_size(ends_[k] - k - 1));
  }

  BasicMatrix<Scalar> factors_;  // the diagonal holds the pivots' reciprocals
  BasicMatrix<Index, 1> pivots_;
  BasicMatrix<Index, 1> ends_;  // each column is 0 from this row on
  bool is_singular_ = false;
};

/// Of matrix + s I.
inline PivotedLu<std::complex<double>> shifted_factors(const Matrix& matrix,
                                                       std::complex<double> s) {
  ComplexMatrix shifted = matrix;
  shifted.diagonal().array() += s;
  return PivotedLu{std::move(shifted)};
}

/// Solves (matrix + s I) x = side, or returns `side` if that is singular.
inline ComplexVector shifted_solution(const Matrix& matrix, const Vector& side,
                                      std::complex<double> s) {
  ComplexVector x = side;
  if (const auto factors = shifted_factors(matrix, s); !factors.is_singular())
    factors.solve(x.data());
  return x;
}

inline std::optional<Matrix> inverse_of(const Matrix& matrix) {
  const PivotedLu factors{matrix};
  if (factors.is_singular()) return {};
  Matrix inverse = factors.solved(Matrix::Identity(matrix.rows(), matrix.rows()));
  if (!all_finite(inverse)) return {};
  return inverse;
}

}  // namespace calor::detail
