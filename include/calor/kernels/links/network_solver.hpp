#pragma once

#include <calor/core/error.hpp>
#include <calor/kernels/links/conjugate_gradients.hpp>
#include <calor/kernels/links/sparse_factors.hpp>
#include <calor/kernels/multigrid/multigrid.hpp>

#include <algorithm>
#include <cstddef>

namespace calor::detail {

/// Solves (ground + the links' matrix) x = r by conjugate gradients. They are preconditioned by
/// sparse factors, which end them in a step or two, or on a large 3D box by multigrid.
template <std::size_t Dim>
class NetworkSolver {
 public:
  /// The matrix has changed so much that the preconditioner is not worth keeping.
  void forget() { is_stale_ = true; }

  /// A preconditioner from a matrix that has since drifted is kept until it slows the iteration.
  void solve(const LinkedBox<double, Dim>& box, const double* ground, Buffer<double>& residual,
             Buffer<double>& x, double tolerance) {
    const auto run = [&](auto& preconditioner, int too_many) {
      if (is_stale_) preconditioner.rebuild(box, ground);
      const SolveOutcome outcome =
          iteration_.solve(box, ground, preconditioner, residual, x, tolerance, 1000);
      if (is_stale_) fresh_iterations_ = outcome.iterations;
      is_stale_ = !outcome.converged || outcome.iterations > fresh_iterations_ + too_many;
      if (!outcome.converged) fail_to_converge(outcome.iterations, outcome.error);
    };
    // The factors' fill grows with the square of the box's smallest cross-section.
    const std::size_t section = box.cells() / std::ranges::max(box.shape);
    if (Dim == 3 ? section > 200 || box.cells() > 200000 : box.cells() > 4000000) {
      run(multigrid_, 10);
    } else {
      run(factors_, 4);
    }
  }

 private:
  ConjugateGradients iteration_;
  SparseFactors<Dim> factors_;
  Multigrid multigrid_;
  bool is_stale_ = true;
  int fresh_iterations_ = 0;
};

}  // namespace calor::detail
