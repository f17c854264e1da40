#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/links/link_solver.hpp>
#include <calor/kernels/links/link_sweep.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>

namespace calor::detail {

/// Flexible conjugate gradients on (ground + the links' matrix) x = r. It allocates at its first
/// use.
CALOR_LAZY
class ConjugateGradients {
 public:
  /// Starts from 0, and uses `residual` up.
  template <class Preconditioner>
  SolveOutcome solve(const LinkedBox<double>& box, const double* ground,
                     const Preconditioner& precondition, Buffer<double>& residual,
                     Buffer<double>& x, Accuracy wanted, std::size_t most_iterations) {
    const std::size_t size = residual.size();
    for (Buffer<double>* vector : {&guess_, &direction_, &product_}) vector->assign(size, 0);
    std::fill(x.begin(), x.end(), 0.0);
    const auto dot = [](const Buffer<double>& a, const Buffer<double>& b) {
      return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
    };
    double first = 0;
    double curvature = 1;
    for (std::size_t iteration = 0;; ++iteration) {
      precondition(residual.data(), guess_.data());
      const double energy = std::abs(dot(guess_, residual));
      if (iteration == 0) first = energy;
      if (std::sqrt(energy) <= wanted.goal_from(std::sqrt(first)) && is_finite(energy))
        return {iteration, first > 0 ? std::sqrt(energy / first) : 0, true};
      if (iteration == most_iterations || !is_finite(energy))
        return {iteration, std::sqrt(energy / first), false};
      const double overlap = dot(guess_, product_) / curvature;
      for (std::size_t i = 0; i < size; ++i) direction_[i] = guess_[i] - overlap * direction_[i];
      apply_links(box, ground, -1.0, direction_.data(), product_.data());
      curvature = dot(direction_, product_);
      const double length = dot(direction_, residual) / curvature;
      for (std::size_t i = 0; i < size; ++i) {
        x[i] += length * direction_[i];
        residual[i] -= length * product_[i];
      }
    }
  }

 private:
  Buffer<double> guess_;
  Buffer<double> direction_;
  Buffer<double> product_;
};

}  // namespace calor::detail
