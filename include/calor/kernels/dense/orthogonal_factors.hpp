#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix_arithmetic.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

// Decompositions that only ever combine columns. Each row is then rounded relative to its own size,
// so a graded matrix keeps its small singular values, which a bidiagonalisation does not promise.
namespace calor::detail {

/// Takes the orthonormal columns of `basis` out of a vector, and adds what it took to `shares`.
inline void remove_span(const Matrix& basis, double* vector, double* shares = nullptr) {
  for (std::size_t j = 0; j < basis.columns; ++j) {
    const double share = dot_product(basis.column(j), vector, basis.rows);
    add_scaled(vector, -share, basis.column(j), basis.rows);
    if (shares != nullptr) shares[j] += share;
  }
}

/// matrix = basis * shares, where `basis` has orthonormal columns.
struct ColumnSpan {
  Matrix basis;
  Matrix shares;
};

/// Gram and Schmidt's method, longest column first. It stops when what is left is at most `cut`
/// times the first, so the basis has as many columns as the numerical rank.
inline ColumnSpan column_span(Matrix matrix, double cut) {
  const std::size_t rows = matrix.rows;
  Matrix basis{rows, 0};
  Matrix shares{std::min(rows, matrix.columns), matrix.columns};
  std::vector<std::size_t> left(matrix.columns);
  std::iota(left.begin(), left.end(), std::size_t{0});
  std::vector<double> lengths(matrix.columns);
  for (const std::size_t j : left) lengths[j] = length_of(matrix.column(j), rows);
  for (double least = 0; basis.columns < shares.rows && !left.empty();) {
    for (std::size_t& j : left) {
      if (lengths[j] > lengths[left.back()]) std::swap(j, left.back());
    }
    const std::size_t longest = left.back();
    left.pop_back();
    if (lengths[longest] <= least) break;
    double* next = matrix.column(longest);
    remove_span(basis, next, shares.column(longest));
    const double length = length_of(next, rows);
    if (length <= std::max(least, 1e-3 * lengths[longest])) continue;  // It was only rounding.
    least = std::max(least, cut * length);
    for (std::size_t i = 0; i < rows; ++i) next[i] /= length;
    shares(basis.columns, longest) = length;
    for (const std::size_t j : left) {
      shares(basis.columns, j) = dot_product(next, matrix.column(j), rows);
      add_scaled(matrix.column(j), -shares(basis.columns, j), next, rows);
      lengths[j] = length_of(matrix.column(j), rows);
    }
    basis.append_column(next);
  }
  shares = shares.block(0, 0, basis.columns, shares.columns);
  return {std::move(basis), std::move(shares)};
}

/// One-sided Jacobi: rotates pairs of independent columns until all are orthogonal, and does the
/// same to the columns of `passengers`. Returns the singular values, falling, and leaves the left
/// singular vectors in `matrix`. It takes about ten sweeps of 3 rows columns^2 flops.
inline std::vector<double> orthogonalise_columns(Matrix& matrix, Matrix& passengers) {
  const std::size_t rows = matrix.rows;
  const double tolerance = epsilon * (4 + std::sqrt(static_cast<double>(rows)));
  std::vector<double> lengths(matrix.columns);
  const auto bring_longest_to = [&](std::size_t p) {
    std::size_t longest = p;
    for (std::size_t q = p; q < lengths.size(); ++q)
      longest = lengths[q] > lengths[longest] ? q : longest;
    std::swap(lengths[p], lengths[longest]);
    matrix.swap_columns(p, longest);
    passengers.swap_columns(p, longest);
  };
  const auto rotate = [&](std::size_t p, std::size_t q, double least) {
    const double overlap = dot_product(matrix.column(p), matrix.column(q), rows);
    if (std::abs(overlap) <= least * lengths[p] * lengths[q]) return false;
    const double half_gap = (lengths[q] - lengths[p]) * (lengths[q] + lengths[p]) / 2;
    const double tangent =
        overlap / (half_gap + std::copysign(std::hypot(half_gap, overlap), half_gap));
    const double cosine = 1 / std::sqrt(1 + tangent * tangent);
    for (Matrix* each : {&matrix, &passengers}) {
      run_vectorised<double>(
          RotationLoop{each->column(p), each->column(q), cosine, cosine * tangent, each->rows});
    }
    for (const auto& [j, gain] : {std::pair{p, -tangent * overlap}, {q, tangent * overlap}}) {
      const double growth = 1 + gain / lengths[j] / lengths[j];
      lengths[j] = least > 0 && growth > 0.5 ? lengths[j] * std::sqrt(growth)
                                             : length_of(matrix.column(j), rows);
    }
    return true;
  };
  for (int sweep = 0; sweep < 100; ++sweep) {
    for (std::size_t j = 0; j < lengths.size(); ++j) lengths[j] = length_of(matrix.column(j), rows);
    bool has_rotated = false;
    for (std::size_t p = 0; p < lengths.size(); ++p) {
      bring_longest_to(p);
      for (std::size_t q = p + 1; q < lengths.size(); ++q)
        has_rotated = rotate(p, q, tolerance) || has_rotated;
    }
    if (has_rotated) continue;
    // What a short column still has of a long one is below the tolerance, but may be far above its
    // own entries in those rows.
    for (std::size_t p = 0; p < lengths.size(); ++p) {
      for (std::size_t q = p + 1; q < lengths.size(); ++q) {
        if (lengths[q] < lengths[p] / 4) rotate(p, q, 0);
      }
    }
    matrix = scaled_columns(std::move(matrix), reciprocals(lengths));
    return lengths;
  }
  fail("the singular values of a matrix of ", rows, " by ", matrix.columns, " did not converge");
}

inline std::vector<double> orthogonalise_columns(Matrix& matrix) {
  Matrix none{0, matrix.columns};
  return orthogonalise_columns(matrix, none);
}

}  // namespace calor::detail
