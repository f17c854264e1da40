#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix.hpp>
#include <calor/kernels/dense/vector_loops.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// A covariance as L L', with L lower triangular. That survives noise which is many decades below
/// the signal. The error of the state is L z, for independent z of variance 1. Every change turns
/// pairs of columns, and so of z, with one further column for the noise that comes in.
class CovarianceRoot {
 public:
  struct Turn {
    std::size_t kept = 0;
    std::size_t other = 0;  // the same, to mark that the further column is let go
    double cosine = 0;      // at such a mark, the variance that its z then has
    double sine = 0;
  };

  explicit CovarianceRoot(std::size_t size) : size_{size}, entries_(size * (size + 1)) {}

  [[nodiscard]] double* column(std::size_t j) { return entries_.data() + j * size_; }
  [[nodiscard]] double at(std::size_t i, std::size_t j) const { return entries_[j * size_ + i]; }

  /// The further column, which is 0 for now.
  [[nodiscard]] double* cleared_shock() {
    std::fill_n(column(size_), size_, 0.0);
    return column(size_);
  }

  /// Adds that column times its transpose to the covariance.
  void add_shock() {
    for (std::size_t row = 0; row < size_; ++row) turn(row, size_);
    note({size_, size_, 1});
  }

  /// After the columns from `first` on have been filled.
  void make_triangular(std::size_t first) {
    for (std::size_t row = first; row < size_; ++row) {
      for (std::size_t j = row + 1; j < size_; ++j) turn(row, j);
    }
  }

  /// Carlson's update, for a reading of view' state. Returns its deviation, and writes its gain.
  double observe(const double* view, double noise, double* gain) {
    const std::size_t size = size_;
    double variance = square(noise);
    double deviation = noise;
    std::fill_n(gain, size, 0.0);
    for (std::size_t j = size; j-- > 0;) {
      double* const entries = column(j);
      const double seen = dot_product(entries + j, view + j, size - j);
      const double before = deviation;
      variance += square(seen);
      deviation = std::sqrt(variance);
      const double cosine = before / deviation;
      const double sine = seen / deviation;
      rotate(gain + j, entries + j, size - j, cosine, sine);
      note({size, j, cosine, sine});
    }
    note({size, size, 0});
    for (std::size_t i = 0; i < size; ++i) gain[i] *= 1 / deviation;
    return deviation;
  }

  /// Takes the covariance of z, with one further row and column, back through a turn. It only ever
  /// adds variances, so it keeps their digits where later readings tell far more than earlier ones.
  static void undo(const Turn& turn, Matrix& covariance) {
    const Index kept = to_index(turn.kept);
    const Index other = to_index(turn.other);
    if (kept == other) {
      covariance.row(kept).setZero();
      covariance.col(kept).setZero();
      covariance(kept, kept) = turn.cosine;
      return;
    }
    rotate(&covariance(0, kept), &covariance(0, other), to_size(covariance.rows()), turn.cosine,
           -turn.sine);
    // By symmetry, the two rows follow from the columns but for the four entries that they share.
    for (const Index j : {kept, other})
      rotate(&covariance(kept, j), &covariance(other, j), 1, turn.cosine, -turn.sine);
    for (Index j = 0; j < covariance.cols(); ++j) {
      covariance(kept, j) = covariance(j, kept);
      covariance(other, j) = covariance(j, other);
    }
  }

  std::vector<Turn>* tape = nullptr;  // gets the turns, if it is set

 private:
  static void rotate(double* kept, double* other, std::size_t count, double cosine, double sine) {
    run_vectorised<double>(RotationLoop{kept, other, cosine, -sine, count});
  }

  void note(const Turn& turn) const {
    if (tape != nullptr) tape->push_back(turn);
  }

  /// Turns a row's own column with another, which loses its entry there. Both are 0 above it.
  void turn(std::size_t row, std::size_t j) {
    double* const kept = column(row) + row;
    double* const other = column(j) + row;
    if (*other == 0) return;
    const double length = std::sqrt(square(*kept) + square(*other));
    if (length < 1e-150) return;
    const double cosine = *kept / length;
    const double sine = *other / length;
    *kept = length;
    *other = 0;
    rotate(kept + 1, other + 1, size_ - row - 1, cosine, sine);
    note({row, j, cosine, sine});
  }

  std::size_t size_;
  std::vector<double> entries_;
};

}  // namespace calor::detail
