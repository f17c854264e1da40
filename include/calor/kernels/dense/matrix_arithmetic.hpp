#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix.hpp>
#include <calor/kernels/dense/matrix_product.hpp>
#include <calor/kernels/dense/vector_loops.hpp>

#include <cstddef>
#include <span>
#include <vector>

namespace calor::detail {

/// target += matrix * vector.
template <class Scalar>
void add_product(Scalar* target, const BasicMatrix<Scalar>& matrix, const Scalar* vector) {
  for (std::size_t j = 0; j < matrix.columns; ++j) {
    if (vector[j] != 0.0) add_scaled(target, vector[j], matrix.column(j), matrix.rows);
  }
}

inline Matrix operator*(const Matrix& left, const Matrix& right) {
  Matrix result{left.rows, right.columns};
  // Read row by row, each matrix is its own transpose.
  run_vectorised<double>(MatrixProduct{{right.values.data(), right.rows},
                                       {left.values.data(), left.rows},
                                       {result.values.data(), result.rows},
                                       right.columns,
                                       left.columns,
                                       left.rows});
  return result;
}

inline Matrix operator*(double factor, Matrix matrix) {
  for (double& value : matrix.values) value *= factor;
  return matrix;
}

inline void add_scaled(Matrix& target, double factor, const Matrix& source) {
  add_scaled(target.values.data(), factor, source.values.data(), target.values.size());
}

inline Matrix operator+(Matrix left, const Matrix& right) {
  add_scaled(left, 1, right);
  return left;
}

inline Matrix operator-(Matrix left, const Matrix& right) {
  add_scaled(left, -1, right);
  return left;
}

/// Row i times factors[i].
inline Matrix scaled_rows(Matrix matrix, std::span<const double> factors) {
  for (std::size_t j = 0; j < matrix.columns; ++j) {
    for (std::size_t i = 0; i < matrix.rows; ++i) matrix(i, j) *= factors[i];
  }
  return matrix;
}

inline Matrix scaled_columns(Matrix matrix, std::span<const double> factors) {
  for (std::size_t j = 0; j < matrix.columns; ++j) {
    for (std::size_t i = 0; i < matrix.rows; ++i) matrix(i, j) *= factors[j];
  }
  return matrix;
}

inline std::vector<double> reciprocals(std::vector<double> values) {
  for (double& value : values) value = 1 / value;
  return values;
}

inline std::vector<double> square_roots(std::vector<double> values) {
  for (double& value : values) value = std::sqrt(value);
  return values;
}

/// The root of the sum of the entries' squares.
inline double norm_of(const Matrix& matrix) {
  return length_of(matrix.values.data(), matrix.values.size());
}

/// A fixed sequence that looks random, between -1 and 1.
inline double jitter(std::size_t index) {
  return std::sin(square(static_cast<double>(index % 10007) + 1));
}

/// The matrix as other rounding might have left it. A result that this moves visibly is decided by
/// rounding. Zeros stay; other entries move by two ulps of their own size, or of `floor`.
inline Matrix nudged(Matrix matrix, double floor = 0) {
  for (std::size_t i = 0; i < matrix.values.size(); ++i) {
    double& value = matrix.values[i];
    if (value != 0) value += 2 * epsilon * jitter(i) * std::max(std::abs(value), floor);
  }
  return matrix;
}

}  // namespace calor::detail
