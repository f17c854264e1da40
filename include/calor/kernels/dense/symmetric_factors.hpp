#pragma once

#include <calor/kernels/dense/decompositions.hpp>
#include <calor/kernels/dense/jacobi_modes.hpp>
#include <calor/kernels/dense/matrix.hpp>

#include <utility>
#include <vector>

namespace calor::detail {

/// Orthonormal modes by rising rate.
struct Modes {
  Vector rates;  // 1/s
  Matrix vectors;
};

/// Of a small symmetric matrix.
inline Modes symmetric_modes(const Matrix& matrix) {
  std::vector<std::vector<double>> rows(to_size(matrix.cols()));
  for (Index j = 0; j < matrix.cols(); ++j) rows[to_size(j)] = to_list(matrix.col(j));
  const JacobiModes found = jacobi_modes(std::move(rows));
  Modes modes{to_vector(found.values), Matrix(matrix.rows(), matrix.cols())};
  for (Index j = 0; j < matrix.cols(); ++j)
    modes.vectors.col(j) = to_vector(found.vectors[to_size(j)]);
  return modes;
}

/// The eigenvalues of a positive matrix, rising, each to within the share `error`. It multiplies
/// `passengers` by the eigenvectors. Jacobi's slow method is used only where `error` demands it.
inline Vector positive_rates(const Matrix& matrix, Matrix& passengers, double error) {
  if (matrix.size() == 0) return {};
  Matrix turned = passengers;
  Vector rates = -diagonalise(-matrix, turned);
  if (16 * epsilon * rates.maxCoeff() <= error * rates[0]) {
    passengers = std::move(turned);
    return rates;
  }
  Modes modes = symmetric_modes(matrix);
  passengers = product(passengers, modes.vectors);
  return std::move(modes.rates);
}

/// The mean of a matrix and its transpose.
inline Matrix symmetric_part(const Matrix& matrix) { return 0.5 * (matrix + matrix.transpose()); }

}  // namespace calor::detail
