#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/extent.hpp>
#include <calor/kernels/links/link_matrix.hpp>
#include <calor/kernels/links/link_solver.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/machine/window.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>

namespace calor::detail {

/// Divides a right side by a power of 2 near its size, so that its squares neither overflow nor
/// underflow, and returns that. It is 0 for one that is too small to be divided by.
inline double normalise(Buffer<double>& right, const Window& share = {}) {
  const Extent extent = extent_of(right.data(), right.size());
  const double size = share.largest(extent.is_finite() ? extent.range.size() : unbounded);
  if (size == unbounded) return 1;
  if (size < least_right_side) return 0;
  const double unit = std::ldexp(1.0, std::ilogb(size));
  const double per_unit = 1 / unit;
  for (double& value : right) value *= per_unit;
  return unit;
}

/// Flexible conjugate gradients on a symmetric matrix. It allocates at its first use.
class ConjugateGradients {
 public:
  /// Starts from 0, and uses `residual` up. It takes at least one step, since a residual that is
  /// mostly rounding may still hold some heat. On ranks, both `residual` and what `precondition`
  /// returns are 0 in the copies.
  template <class Preconditioner>
  SolveOutcome solve(const LinkMatrix& matrix, const Preconditioner& precondition,
                     Buffer<double>& residual, Buffer<double>& x, Accuracy wanted,
                     std::size_t most_iterations, const Window& share = {}) {
    for (Buffer<double>* vector : {&guess_, &direction_, &product_})
      vector->assign(residual.size(), 0);
    std::fill(x.begin(), x.end(), 0.0);
    const double unit = normalise(residual, share);
    if (unit == 0) return {};
    double first = 0;
    double curvature = 1;
    for (std::size_t iteration = 0;; ++iteration) {
      precondition(residual.data(), guess_.data());
      const auto [gain, with_product] = dots(guess_, residual, product_, share);
      const double error = unit * std::sqrt(std::abs(gain));
      if (iteration == 0) first = error;
      if (!is_finite(error) || first == 0) return {iteration, 1, false};
      const bool is_close = error <= wanted.goal_from(first);
      if ((is_close && iteration > 0) || iteration == most_iterations)
        return {iteration, error / first, is_close, first};
      const double overlap = with_product / curvature;
      for (std::size_t i = 0; i < x.size(); ++i)
        direction_[i] = guess_[i] - overlap * direction_[i];
      share.refresh(direction_.data());
      matrix.apply(direction_.data(), product_.data());
      share.clear_copies(product_.data());
      const std::array sums = dots(direction_, product_, residual, share);
      curvature = sums[0];
      if (curvature <= 0) return {iteration, error / first, false, first, true};
      const double length = sums[1] / curvature;
      for (std::size_t i = 0; i < x.size(); ++i) {
        x[i] += length * direction_[i] * unit;
        residual[i] -= length * product_[i];
      }
      if (is_close) return {1, 1, true, first};
    }
  }

 private:
  /// Of one vector with two others, in one pass through memory.
  static std::array<double, 2> dots(const Buffer<double>& common, const Buffer<double>& first,
                                    const Buffer<double>& second, const Window& share) {
    std::array<double, 2> sums{};
    for (std::size_t i = 0; i < common.size(); ++i) {
      sums[0] += common[i] * first[i];
      sums[1] += common[i] * second[i];
    }
    share.add_up(sums);
    return sums;
  }

  Buffer<double> guess_;
  Buffer<double> direction_;
  Buffer<double> product_;
};

}  // namespace calor::detail
