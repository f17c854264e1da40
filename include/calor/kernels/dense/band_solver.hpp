#pragma once

#include <calor/core/math.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Gaussian elimination on a band matrix, in O(size * reach^2). Only the constructor allocates.
/// `reach` is how far entries lie from the diagonal.
template <class Scalar>
class BandSolver {
 public:
  BandSolver(std::size_t size, std::size_t reach)
      : size_{size}, reach_{reach}, entries_(size * (3 * reach + 1)), swaps_(size), ends_(size) {}

  [[nodiscard]] std::size_t size() const { return size_; }

  void clear() { std::fill(entries_.begin(), entries_.end(), Scalar{}); }

  /// Before `factor`, an entry of the matrix. Row swaps widen the band above the diagonal.
  Scalar& at(std::size_t row, std::size_t column) { return entries_[place_of(row, column)]; }

  /// Returns false, and stops, at a pivot that is zero. Without `swaps_rows` it also stops at one
  /// that is not positive, which tests whether the matrix is an M-matrix.
  bool factor(bool swaps_rows = true) {
    std::size_t end = 0;  // of the columns that the rows so far reach
    for (std::size_t k = 0; k < size_; ++k) {
      const std::size_t last_row = std::min(size_, k + reach_ + 1);
      std::size_t best = k;
      for (std::size_t row = k + 1; swaps_rows && row < last_row; ++row) {
        if (size_of(at(row, k)) > 2 * size_of(at(best, k))) best = row;
      }
      swaps_[k] = best;
      end = std::max(end, std::min(size_, best + reach_ + 1));
      ends_[k] = end;
      for (std::size_t column = k; best != k && column < end; ++column)
        std::swap(at(k, column), at(best, column));
      if (!((swaps_rows ? size_of(at(k, k)) : std::real(at(k, k))) > 0)) return false;
      at(k, k) = 1.0 / at(k, k);
      for (std::size_t row = k + 1; row < last_row; ++row) {
        if (at(row, k) == 0.0) continue;
        at(row, k) *= at(k, k);
        const Scalar multiplier = at(row, k);
        for (std::size_t column = k + 1; column < end; ++column)
          at(row, column) -= multiplier * at(k, column);
      }
    }
    return true;
  }

  void solve(Scalar* values) const {
    for (std::size_t k = 0; k < size_; ++k) {
      const Scalar value = std::exchange(values[swaps_[k]], values[k]);
      values[k] = value;
      for (std::size_t row = k + 1; row < std::min(size_, k + reach_ + 1); ++row) {
        values[row] -= entries_[place_of(row, k)] * value;
      }
    }
    for (std::size_t k = size_; k-- > 0;) {
      Scalar value = values[k];
      for (std::size_t column = ends_[k] - 1; column > k; --column)
        value -= entries_[place_of(k, column)] * values[column];
      values[k] = value * entries_[place_of(k, k)];
    }
  }

  /// This matrix's determinant over that of another, both factored. Each alone would overflow.
  [[nodiscard]] Scalar determinant_over(const BandSolver& other) const {
    Scalar ratio = 1;
    for (std::size_t k = 0; k < size_; ++k) {
      ratio *= other.entries_[place_of(k, k)] / entries_[place_of(k, k)];
      if ((swaps_[k] == k) != (other.swaps_[k] == k)) ratio = -ratio;
    }
    return ratio;
  }

 private:
  static double size_of(const Scalar& value) {
    return std::abs(std::real(value)) + std::abs(std::imag(value));
  }

  [[nodiscard]] std::size_t place_of(std::size_t row, std::size_t column) const {
    return row * 3 * reach_ + reach_ + column;
  }

  std::size_t size_;
  std::size_t reach_;
  std::vector<Scalar> entries_;
  std::vector<std::size_t> swaps_;
  std::vector<std::size_t> ends_;
};

}  // namespace calor::detail
