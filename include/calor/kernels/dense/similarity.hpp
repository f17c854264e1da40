#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix_arithmetic.hpp>

#include <cstddef>
#include <vector>

// Changes of coordinates that prepare a matrix for an eigensolver or for many solves.
namespace calor::detail {

/// Scales the states by powers of 2 until rows and columns are alike in size, which keeps a badly
/// scaled matrix, such as a companion matrix, accurate. Old states are the result times new ones.
/// Each change lowers the sum of the entries, so it ends.
inline std::vector<double> balance(Matrix& matrix) {
  std::vector<double> scales(matrix.rows, 1.0);
  for (bool changed = true; changed;) {
    changed = false;
    for (std::size_t i = 0; i < matrix.rows; ++i) {
      double row = 0;
      double column = 0;
      for (std::size_t j = 0; j < matrix.rows; ++j) {
        row += j == i ? 0 : std::abs(matrix(i, j));
        column += j == i ? 0 : std::abs(matrix(j, i));
      }
      if (row == 0 || column == 0 || !is_finite(row + column)) continue;
      if (row <= 8 * column && column <= 8 * row) continue;
      const double factor = std::ldexp(1.0, (std::ilogb(row) - std::ilogb(column)) / 2);
      for (std::size_t j = 0; j < matrix.rows; ++j) {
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

/// Householder's reflection of the coordinates from `first` on. It takes the given entries to a
/// multiple of the first, and does nothing if they are one already.
class Reflection {
 public:
  Reflection(const double* entries, std::size_t first, std::size_t size)
      : first_{first}, normal_(entries + first, entries + size), image_{entries[first]} {
    const double rest = length_of(normal_.data() + 1, normal_.size() - 1);
    if (rest == 0) return;
    image_ = -std::copysign(std::hypot(normal_[0], rest), normal_[0]);
    normal_[0] -= image_;
    scale_ = 1 / (image_ * normal_[0]);
  }

  /// What the first of the entries becomes.
  [[nodiscard]] double image() const { return image_; }

  /// matrix = reflection * matrix, for the columns from `left` on.
  void apply_to_columns(Matrix& matrix, std::size_t left = 0) const {
    for (std::size_t j = left; scale_ != 0 && j < matrix.columns; ++j) {
      double* part = matrix.column(j) + first_;
      add_scaled(part, scale_ * dot_product(part, normal_.data(), normal_.size()), normal_.data(),
                 normal_.size());
    }
  }

  /// matrix = matrix * reflection, for the rows from `top` on.
  void apply_to_rows(Matrix& matrix, std::size_t top = 0) const {
    if (scale_ == 0) return;
    std::vector<double> sums(matrix.rows - top);
    for (std::size_t j = 0; j < normal_.size(); ++j)
      add_scaled(sums.data(), normal_[j], matrix.column(first_ + j) + top, sums.size());
    for (std::size_t j = 0; j < normal_.size(); ++j)
      add_scaled(matrix.column(first_ + j) + top, scale_ * normal_[j], sums.data(), sums.size());
  }

 private:
  std::size_t first_;
  std::vector<double> normal_;
  double image_;
  double scale_ = 0;
};

/// Makes a matrix zero below its first subdiagonal. Returns the orthogonal Q of old = Q new Q'.
inline Matrix make_hessenberg(Matrix& matrix) {
  Matrix turn = identity_matrix(matrix.rows);
  for (std::size_t k = 0; k + 2 < matrix.rows; ++k) {
    const Reflection reflection{matrix.column(k), k + 1, matrix.rows};
    reflection.apply_to_columns(matrix, k + 1);
    reflection.apply_to_rows(matrix);
    reflection.apply_to_rows(turn);
    matrix(k + 1, k) = reflection.image();
    for (std::size_t i = k + 2; i < matrix.rows; ++i) matrix(i, k) = 0;
  }
  return turn;
}

}  // namespace calor::detail
