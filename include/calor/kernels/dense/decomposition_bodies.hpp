#pragma once

#include <calor/core/error.hpp>
#include <calor/kernels/dense/bidiagonal_qr.hpp>
#include <calor/kernels/dense/decompositions.hpp>
#include <calor/kernels/dense/tridiagonal_qr.hpp>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace calor::detail {

/// With the largest rows first, each row is rounded relative to its own size.
template <class>
ColumnSpan column_span(Matrix matrix, double cut) {
  const Index rows = matrix.rows();
  const Index most = matrix.diagonalSize();
  if (most == 0 || !all_finite(matrix))
    return {Matrix::Identity(rows, most), Matrix::Constant(most, matrix.cols(), infinity)};
  Vector sizes = matrix.cwiseAbs().rowwise().maxCoeff();
  BasicMatrix<Index, 1> swaps(most);
  for (Index i = 0; i < most; ++i) {
    swaps[i] = std::max_element(sizes.data() + i, sizes.data() + rows) - sizes.data();
    std::swap(sizes[i], sizes[swaps[i]]);
    matrix.row(i).swap(matrix.row(swaps[i]));
  }
  const Eigen::ColPivHouseholderQR<Matrix> qr{matrix};
  const Matrix& r = qr.matrixQR();
  Index rank = 0;
  while (rank < most && std::abs(r(rank, rank)) > cut * std::abs(r(0, 0))) ++rank;

  Matrix basis = Matrix::Identity(rows, rank);
  basis.applyOnTheLeft(qr.householderQ().setLength(rank));
  for (Index i = most - 1; i >= 0; --i) basis.row(i).swap(basis.row(swaps[i]));
  const Matrix triangle = r.topRows(rank).triangularView<Eigen::Upper>();
  return {std::move(basis), triangle * qr.colsPermutation().transpose()};
}

template <class>
std::optional<Matrix> cholesky_factor(Matrix matrix, double margin, double least) {
  matrix.diagonal() *= 1 + margin;
  const Eigen::LDLT<Matrix> factors{matrix};
  const Vector pivots = factors.vectorD();
  Vector floors = least * matrix.diagonal().cwiseAbs();
  floors = factors.transpositionsP() * floors;
  if ((pivots.array() <= floors.array()).any()) return {};
  Matrix factor = factors.matrixL();
  factor = factor * pivots.cwiseSqrt().asDiagonal();
  factor = factors.transpositionsP().transpose() * factor;
  return factor;
}

template <class>
std::optional<Matrix> lower_cholesky(const Matrix& matrix) {
  const Eigen::LLT<Matrix> factors{matrix};
  if (factors.info() != Eigen::Success) return {};
  return Matrix{factors.matrixL()};
}

template <class>
Matrix lower_solved(const Matrix& lower, Matrix sides) {
  lower.triangularView<Eigen::Lower>().solveInPlace(sides);
  return sides;
}

template <class>
Vector diagonalise(const Matrix& matrix, Matrix& passengers) {
  if (matrix.size() == 0) return {};
  const double scale = std::max(largest_entry(matrix), 1e-290);
  const Eigen::Tridiagonalization<Matrix> form{Matrix{matrix / scale}};
  Matrix turned = passengers.transpose();
  turned.applyOnTheLeft(form.matrixQ().transpose());
  passengers = turned.transpose();
  return scale * diagonalise_tridiagonal(form.diagonal(), form.subDiagonal(), passengers);
}

template <class>
Matrix make_hessenberg(Matrix& matrix) {
  if (matrix.size() == 0) return {};
  const Eigen::HessenbergDecomposition<Matrix> form{matrix};
  matrix = form.matrixH();
  return form.matrixQ();
}

/// Golub and Kahan's bidiagonalisation, which Eigen does not make public.
template <class>
Vector squared_singular_values(Matrix matrix) {
  const Index size = matrix.cols();
  Vector diagonal(size);
  Vector upper = Vector::Zero(size);
  Vector normal;
  Vector work(matrix.rows());
  double factor = 0;
  for (Index k = 0; k < size; ++k) {
    const Index below = matrix.rows() - k;
    const Index right = size - k - 1;
    Vector{matrix.col(k).tail(below)}.makeHouseholder(normal, factor, diagonal[k]);
    if (right == 0) break;
    matrix.bottomRightCorner(below, right).applyHouseholderOnTheLeft(normal, factor, work.data());
    Vector{matrix.row(k).tail(right)}.makeHouseholder(normal, factor, upper[k]);
    matrix.bottomRightCorner(below - 1, right)
        .applyHouseholderOnTheRight(normal, factor, work.data());
  }
  return to_vector(BidiagonalQr{to_list(diagonal), to_list(upper), {}}.run().values);
}

template <class>
Eigensystem eigensystem_of(const Matrix& matrix, bool wants_vectors) {
  const Eigen::EigenSolver<Matrix> solver{matrix, wants_vectors};
  if (solver.info() != Eigen::Success)
    fail("the eigenvalues of ", matrix.rows(), " states did not converge");
  return {solver.eigenvalues(), wants_vectors ? solver.pseudoEigenvectors() : Matrix{}};
}

}  // namespace calor::detail
