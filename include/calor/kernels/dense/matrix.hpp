#pragma once

#include <calor/core/append.hpp>
#include <calor/core/compiler.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/functions/complex_arithmetic.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Numbers stored column by column. Unlike Eigen's matrices, its layout and its allocation depend
/// on no flag of the user's, so it can pass into a compiled library, and it is quick to compile.
template <class Scalar>
struct BasicMatrix {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<Scalar> values;

  BasicMatrix() = default;
  /// Of zeros.
  BasicMatrix(std::size_t height, std::size_t width)
      : rows{height}, columns{width}, values(height * width) {}

  template <class Other>
  explicit BasicMatrix(const BasicMatrix<Other>& other)
      : rows{other.rows},
        columns{other.columns},
        values(other.values.begin(), other.values.end()) {}

  // Each of the many temporaries would otherwise compile its own allocation.
  BasicMatrix(const BasicMatrix&) = default;
  BasicMatrix(BasicMatrix&&) noexcept = default;
  BasicMatrix& operator=(const BasicMatrix&) = default;
  BasicMatrix& operator=(BasicMatrix&&) noexcept = default;
  ~BasicMatrix() = default;

  Scalar& operator()(std::size_t i, std::size_t j) { return values[j * rows + i]; }
  const Scalar& operator()(std::size_t i, std::size_t j) const { return values[j * rows + i]; }

  [[nodiscard]] Scalar* column(std::size_t j) { return values.data() + j * rows; }
  [[nodiscard]] const Scalar* column(std::size_t j) const { return values.data() + j * rows; }

  void append_column(const Scalar* entries) {
    values.insert(values.end(), entries, entries + rows);
    ++columns;
  }

  void append_columns(const BasicMatrix& more) {
    append(values, more.values);
    columns += more.columns;
  }

  void swap_columns(std::size_t i, std::size_t j) {
    if (i != j) std::swap_ranges(column(i), column(i + 1), column(j));
  }

  void swap_rows(std::size_t i, std::size_t k) {
    for (std::size_t j = 0; j < columns; ++j) std::swap((*this)(i, j), (*this)(k, j));
  }

  /// `height` by `width`, from the entry (top, left).
  [[nodiscard]] BasicMatrix block(std::size_t top, std::size_t left, std::size_t height,
                                  std::size_t width) const {
    BasicMatrix part{height, width};
    for (std::size_t j = 0; j < width; ++j)
      std::copy_n(column(left + j) + top, height, part.column(j));
    return part;
  }

  void set_block(std::size_t top, std::size_t left, const BasicMatrix& part) {
    for (std::size_t j = 0; j < part.columns; ++j)
      std::copy_n(part.column(j), part.rows, column(left + j) + top);
  }

  [[nodiscard]] double largest_entry() const {
    double largest = 0;
    for (const Scalar& value : values) largest = std::max(largest, rough_size(value));
    return largest;
  }

  [[nodiscard]] bool is_all_finite() const {
    for (const Scalar& value : values) {
      if (!is_finite(std::real(value)) || !is_finite(std::imag(value))) return false;
    }
    return true;
  }
};

using Matrix = BasicMatrix<double>;
using ComplexMatrix = BasicMatrix<std::complex<double>>;

inline Matrix identity_matrix(std::size_t size) {
  Matrix identity{size, size};
  for (std::size_t i = 0; i < size; ++i) identity(i, i) = 1;
  return identity;
}

inline Matrix transposed(const Matrix& matrix) {
  Matrix result{matrix.columns, matrix.rows};
  for (std::size_t j = 0; j < matrix.columns; ++j) {
    for (std::size_t i = 0; i < matrix.rows; ++i) result(j, i) = matrix(i, j);
  }
  return result;
}

inline Matrix real_part(const ComplexMatrix& matrix) {
  Matrix real{matrix.rows, matrix.columns};
  for (std::size_t i = 0; i < real.values.size(); ++i) real.values[i] = matrix.values[i].real();
  return real;
}

}  // namespace calor::detail
