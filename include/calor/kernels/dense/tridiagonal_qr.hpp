#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix.hpp>
#include <calor/kernels/dense/vector_loops.hpp>

#include <cmath>
#include <utility>

namespace calor::detail {

/// The implicit symmetric QR iteration with Wilkinson's shift, for entries of up to about 1.
/// Returns the eigenvalues, falling. Unlike Eigen's, it gives its rotations to the columns of
/// `passengers` only, so a few rows of the eigenvectors cost O(size^2).
inline Vector diagonalise_tridiagonal(Vector diagonal, Vector beside, Matrix& passengers) {
  const Index size = diagonal.size();
  const auto column = [&](Index j) { return passengers.data() + j * passengers.rows(); };
  const auto sweep = [&](Index first, Index last) {
    const double gap = (diagonal[last - 1] - diagonal[last]) / 2;
    const double coupling = square(beside[last - 1]);
    double kept = diagonal[first] - diagonal[last] +
                  coupling / (gap + std::copysign(std::sqrt(gap * gap + coupling), gap));
    double bulge = beside[first];
    for (Index k = first; k < last && bulge != 0; ++k) {
      double length = std::sqrt(kept * kept + bulge * bulge);
      if (length < 1e-140) length = std::hypot(kept, bulge);
      const double cosine = kept / length;
      const double sine = -bulge / length;
      if (k > first) beside[k - 1] = length;
      const double turn = sine * (diagonal[k] - diagonal[k + 1]) + 2 * cosine * beside[k];
      diagonal[k] -= sine * turn;
      diagonal[k + 1] += sine * turn;
      beside[k] = cosine * turn - beside[k];
      kept = beside[k];
      if (k + 1 < last) {
        bulge = -sine * beside[k + 1];
        beside[k + 1] *= cosine;
      }
      run_vectorised<double>(
          RotationLoop{column(k), column(k + 1), cosine, sine, to_size(passengers.rows())});
    }
  };
  const auto is_split_after = [&](Index k) {
    return std::abs(beside[k]) <=
           epsilon * (std::abs(diagonal[k]) + std::abs(diagonal[k + 1]) + epsilon);
  };
  for (Index last = size - 1, sweeps = 0; last > 0;) {
    Index first = last;
    while (first > 0 && !is_split_after(first - 1)) --first;
    if (first > 0) beside[first - 1] = 0;
    if (first == last) {
      --last;
    } else if (++sweeps > 30 * size) {
      fail("the eigenvalues of a matrix of ", size, " rows did not converge");
    } else {
      sweep(first, last);
    }
  }
  for (Index j = 0; j < size; ++j) {
    Index largest = 0;
    diagonal.tail(size - j).maxCoeff(&largest);
    std::swap(diagonal[j], diagonal[j + largest]);
    passengers.col(j).swap(passengers.col(j + largest));
  }
  return diagonal;
}

}  // namespace calor::detail
