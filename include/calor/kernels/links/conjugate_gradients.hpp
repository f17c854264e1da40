#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/links/link_sweep.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>

namespace calor::detail {

struct SolveOutcome {
  int iterations = 0;
  double error = 0;  // relative, in the energy norm as the preconditioner sees it
  bool converged = true;
};

[[noreturn]] inline void fail_to_converge(long long iterations, double error) {
  fail("a linear solve did not converge: after ", iterations, " iterations its relative error is ",
       error, ". Use a shorter step, or less extreme cell shapes and conductivities");
}

/// Flexible conjugate gradients on (ground + the links' matrix) x = r. It allocates at its first
/// use.
class ConjugateGradients {
 public:
  /// Starts from 0, and uses `residual` up.
  template <std::size_t Dim, class Preconditioner>
  SolveOutcome solve(const LinkedBox<double, Dim>& box, const double* ground,
                     Preconditioner& preconditioner, Buffer<double>& residual, Buffer<double>& x,
                     double tolerance, int most_iterations) {
    const std::size_t size = residual.size();
    for (Buffer<double>* vector : {&guess_, &direction_, &product_}) vector->assign(size, 0);
    std::ranges::fill(x, 0.0);
    const auto dot = [](const Buffer<double>& a, const Buffer<double>& b) {
      return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
    };
    double first = 0;
    double curvature = 1;
    for (int iteration = 0;; ++iteration) {
      preconditioner.apply(residual.data(), guess_.data());
      const double energy = std::abs(dot(guess_, residual));
      if (iteration == 0) first = energy;
      if (energy <= square(tolerance) * first && is_finite(energy)) return {iteration, 0, true};
      if (iteration == most_iterations || !is_finite(energy))
        return {iteration, std::sqrt(energy / first), false};
      const double overlap = dot(guess_, product_) / curvature;
      for (std::size_t i = 0; i < size; ++i) direction_[i] = guess_[i] - overlap * direction_[i];
      sweep_links(
          box, direction_.data(),
          [ground, out = product_.data()]<class P>(std::size_t i, const P& cells, const P& inflow)
              CALOR_INLINE_LAMBDA { (P::load(ground + i) * cells - inflow).store(out + i); });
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
