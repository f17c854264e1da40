#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix_product.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <span>
#include <vector>

namespace calor::detail {

using Eigen::Index;

/// Its layout and its allocation depend on no flag of the user's.
template <class Scalar, int Columns = Eigen::Dynamic>
using BasicMatrix =
    Eigen::Matrix<Scalar, Eigen::Dynamic, Columns, Eigen::ColMajor | Eigen::DontAlign>;

using Matrix = BasicMatrix<double>;
using Vector = BasicMatrix<double, 1>;
using ComplexMatrix = BasicMatrix<std::complex<double>>;
using ComplexVector = BasicMatrix<std::complex<double>, 1>;

constexpr Index to_index(std::size_t count) { return static_cast<Index>(count); }
constexpr std::size_t to_size(Index count) { return static_cast<std::size_t>(count); }

inline Vector to_vector(std::span<const double> list) {
  return Vector::Map(list.data(), to_index(list.size()));
}

inline std::vector<double> to_list(const Vector& vector) {
  return {vector.data(), vector.data() + vector.size()};
}

/// Unlike Eigen's `allFinite`, it survives -ffast-math.
template <class Dense>
bool all_finite(const Dense& matrix) {
  return std::all_of(matrix.data(), matrix.data() + matrix.size(), [](std::complex<double> entry) {
    return is_finite(entry.real()) && is_finite(entry.imag());
  });
}

inline double largest_entry(const Matrix& matrix) { return matrix.lpNorm<Eigen::Infinity>(); }

inline void append_columns(Matrix& matrix, const Matrix& more) {
  matrix.conservativeResize(Eigen::NoChange, matrix.cols() + more.cols());
  matrix.rightCols(more.cols()) = more;
}

inline Matrix side_by_side(Matrix left, const Matrix& right) {
  append_columns(left, right);
  return left;
}

inline Vector after_zeros(Index count, const Vector& values) {
  Vector all = Vector::Zero(count + values.size());
  all.tail(values.size()) = values;
  return all;
}

/// Takes the place of `*` between two matrices: Eigen's is several times slower without -march, and
/// its rounding depends on the number of threads.
inline Matrix product(const Matrix& left, const Matrix& right) {
  if (left.cols() == 0) return Matrix::Zero(left.rows(), right.cols());
  Matrix result(left.rows(), right.cols());
  const std::size_t rows = to_size(left.rows());
  const std::size_t inner = to_size(left.cols());
  // Read row by row, each matrix is its own transpose.
  run_vectorised<double>(MatrixProduct{{right.data(), inner},
                                       {left.data(), rows},
                                       {result.data(), rows},
                                       to_size(right.cols()),
                                       inner,
                                       rows});
  return result;
}

/// The matrix as other rounding might have left it. A result that this moves visibly is decided by
/// rounding. Zeros stay; other entries move by two ulps of their own size, or of `floor`.
inline Matrix nudged(Matrix matrix, double floor = 0) {
  for (Index i = 0; i < matrix.size(); ++i) {
    const double jitter = std::sin(square(static_cast<double>(i % 10007) + 1));
    double& value = matrix(i);
    if (value != 0) value += 2 * epsilon * jitter * std::max(std::abs(value), floor);
  }
  return matrix;
}

}  // namespace calor::detail
