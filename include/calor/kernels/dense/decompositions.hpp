#pragma once

#include <calor/core/compiler.hpp>
#include <calor/kernels/dense/matrix.hpp>

#include <optional>

// Eigen's decompositions. They are entry points, so `calor::compiled` builds each of them once.
namespace calor::detail {

/// matrix = basis * shares, where `basis` has orthonormal columns.
struct ColumnSpan {
  Matrix basis;
  Matrix shares;
};

/// QR with column pivoting. The basis ends where what is left is at most `cut` times the longest
/// column, so it has as many columns as the numerical rank. An overflow is passed on.
CALOR_LAZY
ColumnSpan column_span(Matrix matrix, double cut);

/// G of matrix = G G', largest diagonal entry first, with the diagonal raised by a relative
/// `margin`. There is none if a pivot falls to `least` times its first size.
CALOR_LAZY
std::optional<Matrix> cholesky_factor(Matrix matrix, double margin, double least);

/// L of matrix = L L', with no pivoting. There is none if the matrix is not positive.
CALOR_LAZY
std::optional<Matrix> lower_cholesky(const Matrix& matrix);

/// Solves lower * x = sides, for a lower triangle.
CALOR_LAZY
Matrix lower_solved(const Matrix& lower, Matrix sides);

/// Returns the eigenvalues of a symmetric matrix, falling, and multiplies `passengers` by its
/// eigenvectors. It is many times as fast as Jacobi's method, the more so with few passengers, but
/// each value is off by epsilon times the largest.
CALOR_LAZY
Vector diagonalise(const Matrix& matrix, Matrix& passengers);

/// Makes a matrix zero below its first subdiagonal. Returns the orthogonal Q of old = Q new Q'.
CALOR_LAZY
Matrix make_hessenberg(Matrix& matrix);

/// The squares of the singular values, rising, of a matrix that is no wider than it is high.
CALOR_LAZY
Vector squared_singular_values(Matrix matrix);

/// A vector, if they were wanted, means something only for a real value.
struct Eigensystem {
  ComplexVector values;
  Matrix vectors;
};

CALOR_LAZY
Eigensystem eigensystem_of(const Matrix& matrix, bool wants_vectors);

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/kernels/dense/decomposition_bodies.hpp>
#endif
