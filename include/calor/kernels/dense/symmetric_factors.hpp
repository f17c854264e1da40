#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/jacobi_modes.hpp>
#include <calor/kernels/dense/matrix_arithmetic.hpp>

#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Orthonormal modes by rising rate.
struct Modes {
  std::vector<double> rates;  // 1/s
  Matrix vectors;
};

/// G of matrix = G G', largest pivot first, with the diagonal raised by a relative `margin`.
/// There is none if a pivot falls to `least` times its first size.
inline std::optional<Matrix> cholesky_factor(Matrix matrix, double margin, double least) {
  const std::size_t count = matrix.rows;
  std::vector<double> floors(count);
  for (std::size_t i = 0; i < count; ++i) floors[i] = least * (matrix(i, i) *= 1 + margin);
  std::vector<std::size_t> left(count);
  std::iota(left.begin(), left.end(), std::size_t{0});
  Matrix factor{count, count};
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t& i : left) {
      if (matrix(i, i) > matrix(left.back(), left.back())) std::swap(i, left.back());
    }
    const std::size_t pivot = left.back();
    if (matrix(pivot, pivot) <= std::abs(floors[pivot])) return {};
    const double root = std::sqrt(matrix(pivot, pivot));
    for (const std::size_t i : left) factor(i, k) = matrix(i, pivot) / root;
    left.pop_back();
    for (const std::size_t j : left)
      add_scaled(matrix.column(j), -factor(j, k), factor.column(k), count);
  }
  return factor;
}

/// Of a small symmetric matrix.
inline Modes symmetric_modes(const Matrix& matrix) {
  std::vector<std::vector<double>> rows;
  rows.reserve(matrix.columns);
  for (std::size_t j = 0; j < matrix.columns; ++j)
    rows.emplace_back(matrix.column(j), matrix.column(j + 1));
  const JacobiModes found = jacobi_modes(std::move(rows));
  Modes modes{{found.values.begin(), found.values.end()}, Matrix{matrix.rows, 0}};
  for (const std::vector<double>& vector : found.vectors)
    modes.vectors.append_column(vector.data());
  return modes;
}

/// The mean of a matrix and its transpose.
inline Matrix symmetric_part(const Matrix& matrix) { return 0.5 * (matrix + transposed(matrix)); }

}  // namespace calor::detail
