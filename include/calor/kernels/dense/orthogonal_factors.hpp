#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix.hpp>
#include <calor/kernels/dense/vector_loops.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>

// These only ever combine columns. Each row is then rounded relative to its own size, so a graded
// matrix keeps its small singular values.
namespace calor::detail {

/// Takes the orthonormal columns of `basis` out of a vector, by modified Gram-Schmidt.
inline void remove_span(const Matrix& basis, Eigen::Ref<Vector> vector) {
  const std::size_t rows = to_size(vector.size());
  for (Index j = 0; j < basis.cols(); ++j) {
    const double* const column = basis.col(j).data();
    add_scaled(vector.data(), -dot_product(column, vector.data(), rows), column, rows);
  }
}

/// Adds what is new in a vector to orthonormal columns, if that is over `least` times its length.
inline void extend_basis(Matrix& basis, Vector vector, double least) {
  const double length = vector.norm();
  remove_span(basis, vector);
  remove_span(basis, vector);
  if (vector.norm() > least * length) append_columns(basis, vector / vector.norm());
}

/// One-sided Jacobi: rotates pairs of independent columns until all are orthogonal, and does the
/// same to the columns of `passengers`. Returns the singular values, falling, and leaves the left
/// singular vectors in `matrix`. It takes about ten sweeps of 3 rows columns^2 flops.
inline Vector orthogonalise_columns(Matrix& matrix, Matrix& passengers) {
  const std::size_t rows = to_size(matrix.rows());
  const Index count = matrix.cols();
  const double tolerance = epsilon * (4 + std::sqrt(static_cast<double>(rows)));
  Vector lengths(count);
  const auto bring_longest_to = [&](Index p) {
    const Index longest =
        std::max_element(lengths.data() + p, lengths.data() + count) - lengths.data();
    std::swap(lengths[p], lengths[longest]);
    matrix.col(p).swap(matrix.col(longest));
    passengers.col(p).swap(passengers.col(longest));
  };
  const auto column = [](Matrix& of, Index j) { return of.data() + j * of.rows(); };
  const auto rotate = [&](Index p, Index q, double least) {
    const double overlap = dot_product(column(matrix, p), column(matrix, q), rows);
    if (std::abs(overlap) <= least * lengths[p] * lengths[q]) return false;
    const double half_gap = (lengths[q] - lengths[p]) * (lengths[q] + lengths[p]) / 2;
    const double tangent =
        overlap / (half_gap + std::copysign(std::hypot(half_gap, overlap), half_gap));
    const double cosine = 1 / std::sqrt(1 + tangent * tangent);
    for (Matrix* each : {&matrix, &passengers}) {
      run_vectorised<double>(RotationLoop{column(*each, p), column(*each, q), cosine,
                                          cosine * tangent, to_size(each->rows())});
    }
    for (const auto& [j, gain] : {std::pair{p, -tangent * overlap}, {q, tangent * overlap}}) {
      const double growth = 1 + gain / lengths[j] / lengths[j];
      lengths[j] =
          least > 0 && growth > 0.5 ? lengths[j] * std::sqrt(growth) : matrix.col(j).norm();
    }
    return true;
  };
  for (int sweep = 0; sweep < 100; ++sweep) {
    for (Index j = 0; j < count; ++j) lengths[j] = matrix.col(j).norm();
    bool has_rotated = false;
    for (Index p = 0; p < count; ++p) {
      bring_longest_to(p);
      for (Index q = p + 1; q < count; ++q) has_rotated = rotate(p, q, tolerance) || has_rotated;
    }
    if (has_rotated) continue;
    // What a short column still has of a long one is below the tolerance, but may be far above its
    // own entries in those rows.
    for (Index p = 0; p < count; ++p) {
      for (Index q = p + 1; q < count; ++q) {
        if (lengths[q] < lengths[p] / 4) rotate(p, q, 0);
      }
    }
    matrix = matrix * lengths.cwiseInverse().asDiagonal();
    return lengths;
  }
  fail("the singular values of a matrix of ", rows, " by ", count, " did not converge");
}

inline Vector orthogonalise_columns(Matrix& matrix) {
  Matrix none(0, matrix.cols());
  return orthogonalise_columns(matrix, none);
}

}  // namespace calor::detail
