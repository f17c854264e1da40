#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/dense/rising_order.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Some vectors, expressed in the orthonormal eigenvectors of a symmetric matrix.
struct ModalWeights {
  std::vector<double> values;   // the eigenvalues, rising
  std::vector<double> weights;  // row-major: one row for each mode, one column for each vector
};

/// Diagonalises B' B by QR sweeps on the upper bidiagonal B, after Demmel and Kahan (1990). The
/// rotations go to the given vectors only, so k vectors cost O(k size^2) time and O(k size) memory.
/// Small eigenvalues keep their relative accuracy, and equal ones stay orthogonal.
class BidiagonalQr {
 public:
  /// `upper` ends with a 0. `vectors` is row-major, with one row for each entry of `diagonal`.
  BidiagonalQr(std::vector<double> diagonal, std::vector<double> upper, std::vector<double> vectors)
      : diagonal_{std::move(diagonal)},
        upper_{std::move(upper)},
        rows_{std::move(vectors)},
        width_{rows_.size() / diagonal_.size()} {}

  ModalWeights run() && {
    const std::size_t size = diagonal_.size();
    std::size_t sweeps = 0;
    for (std::size_t last = size - 1; last > 0;) {
      std::size_t first = last;
      while (first > 0 && upper_[first - 1] != 0) --first;
      if (first == last) {
        --last;
      } else if (++sweeps > 200 * size + 1000) {
        fail("the modes of ", size, " cells did not converge");
      } else {
        work_on(first, last);
      }
    }
    for (double& entry : diagonal_) entry = std::abs(entry);
    ModalWeights result{std::vector<double>(size), std::vector<double>(rows_.size())};
    std::size_t next = 0;
    for (const std::size_t mode : rising_order(diagonal_)) {
      std::copy_n(row(mode), width_, result.weights.data() + next * width_);
      result.values[next++] = square(diagonal_[mode]);
    }
    return result;
  }

 private:
  struct Rotation {
    double cosine;
    double sine;
    double length;
  };

  static Rotation rotation(double kept, double removed) {
    double length = std::sqrt(kept * kept + removed * removed);
    if (length < 1e-140) length = std::hypot(kept, removed);
    if (length == 0) return {1, 0, 0};
    return {kept / length, removed / length, length};
  }

  double* row(std::size_t number) { return rows_.data() + number * width_; }

  void rotate_rows(std::size_t first, const Rotation& by) {
    double* upper = row(first);
    double* lower = row(first + 1);
    for (std::size_t i = 0; i < width_; ++i) {
      const double top = upper[i];
      upper[i] = by.cosine * top + by.sine * lower[i];
      lower[i] = by.cosine * lower[i] - by.sine * top;
    }
  }

  /// Splits the block where an entry is negligible, or else sweeps it once.
  void work_on(std::size_t first, std::size_t last) {
    constexpr double negligible = 4 * epsilon;
    double bound = std::abs(diagonal_[first]);  // tracks the smallest singular value so far
    double smallest = bound;
    double largest = bound;
    for (std::size_t i = first; i < last; ++i) {
      const double coupling = std::abs(upper_[i]);
      const double next = std::abs(diagonal_[i + 1]);
      if (coupling <= negligible * (i + 1 == last ? std::max(bound, next) : bound)) {
        upper_[i] = 0;
        return;
      }
      bound = next * (bound / (bound + coupling));
      smallest = std::min(smallest, bound);
      largest = std::max({largest, next, coupling});
    }
    // A shift converges faster, but costs the smallest value epsilon * largest.
    if (smallest < 1e-5 * largest) return sweep_without_shift(first, last);
    const double a = std::abs(diagonal_[last - 1]);
    const double b = upper_[last - 1];
    const double c = std::abs(diagonal_[last]);
    sweep(first, last, 2 * a * c / (std::hypot(a + c, b) + std::hypot(a - c, b)));
  }

  /// Has no subtraction, so every entry keeps its relative accuracy.
  void sweep_without_shift(std::size_t first, std::size_t last) {
    Rotation right{1, 0, 0};
    Rotation left{1, 0, 0};
    for (std::size_t i = first; i < last; ++i) {
      right = rotation(diagonal_[i] * right.cosine, upper_[i]);
      if (i > first) upper_[i - 1] = left.sine * right.length;
      left = rotation(left.cosine * right.length, diagonal_[i + 1] * right.sine);
      diagonal_[i] = left.length;
      rotate_rows(i, right);
    }
    const double corner = diagonal_[last] * right.cosine;
    diagonal_[last] = corner * left.cosine;
    upper_[last - 1] = corner * left.sine;
  }

  void sweep(std::size_t first, std::size_t last, double shift) {
    const double start = diagonal_[first];
    double kept = (start - shift) * (start + shift) / start;
    double bulge = upper_[first];
    for (std::size_t i = first; i < last; ++i) {
      const Rotation right = rotation(kept, bulge);
      if (i > first) upper_[i - 1] = right.length;
      const double beside = right.cosine * upper_[i] - right.sine * diagonal_[i];
      const double below = right.cosine * diagonal_[i + 1];
      const Rotation left = rotation(right.cosine * diagonal_[i] + right.sine * upper_[i],
                                     right.sine * diagonal_[i + 1]);
      diagonal_[i] = left.length;
      kept = left.cosine * beside + left.sine * below;
      diagonal_[i + 1] = left.cosine * below - left.sine * beside;
      bulge = left.sine * upper_[i + 1];
      upper_[i + 1] *= left.cosine;
      rotate_rows(i, right);
    }
    upper_[last - 1] = kept;
  }

  std::vector<double> diagonal_;
  std::vector<double> upper_;  // the last entry stays 0
  std::vector<double> rows_;
  std::size_t width_;
};

}  // namespace calor::detail
