#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix.hpp>

namespace calor::detail {

/// Scales the states by powers of 2 until rows and columns are alike in size, which keeps a badly
/// scaled matrix, such as a companion matrix, accurate. Old states are the result times new ones.
/// Each change lowers the sum of the entries, so it ends.
inline Vector balance(Matrix& matrix) {
  Vector scales = Vector::Ones(matrix.rows());
  for (bool changed = true; changed;) {
    changed = false;
    for (Index i = 0; i < matrix.rows(); ++i) {
      double row = 0;
      double column = 0;
      for (Index j = 0; j < matrix.rows(); ++j) {
        row += j == i ? 0 : std::abs(matrix(i, j));
        column += j == i ? 0 : std::abs(matrix(j, i));
      }
      if (row == 0 || column == 0 || !is_finite(row + column)) continue;
      if (row <= 8 * column && column <= 8 * row) continue;
      const double factor = std::ldexp(1.0, (std::ilogb(row) - std::ilogb(column)) / 2);
      for (Index j = 0; j < matrix.rows(); ++j) {
        if (j == i) continue;
        matrix(i, j) /= factor;
        matrix(j, i) *= factor;
      }
      scales[i] *= factor;
      changed = true;
    }
  }
  return scales;
}

}  // namespace calor::detail
