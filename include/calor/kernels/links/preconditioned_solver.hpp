#pragma once

#include <calor/kernels/links/conjugate_gradients.hpp>
#include <calor/kernels/links/link_solver.hpp>
#include <calor/kernels/links/sparse_factors.hpp>
#include <calor/kernels/multigrid/multigrid.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>

namespace calor::detail {

/// Conjugate gradients, preconditioned by sparse factors, which end them in a step or two, or on a
/// large 3D box by multigrid.
template <std::same_as<double> Real>
class PreconditionedSolver final : public LinkSolver {
 public:
  [[nodiscard]] LinkSolver* clone() const override { return new PreconditionedSolver{*this}; }

  void forget() override { is_stale_ = true; }

  /// A preconditioner from a matrix that has since drifted is kept until it slows the iteration.
  SolveOutcome solve(const LinkedBox<double>& box, const double* ground, Buffer<double>& residual,
                     Buffer<double>& x, double tolerance) override {
    const auto run = [&](auto& preconditioner, std::size_t too_many) {
      if (is_stale_ && !preconditioner.rebuild(box, ground)) return SolveOutcome{0, 1, false};
      const SolveOutcome outcome =
          iteration_.solve(box, ground, preconditioner, residual, x, tolerance, 1000);
      if (is_stale_) fresh_iterations_ = outcome.iterations;
      is_stale_ = !outcome.converged || outcome.iterations > fresh_iterations_ + too_many;
      return outcome;
    };
    // The factors' fill grows with the square of the box's smallest cross-section.
    const std::size_t section = box.cells() / std::max({box.shape[0], box.shape[1], box.shape[2]});
    const bool is_large =
        box.dimension == 3 ? section > 200 || box.cells() > 200000 : box.cells() > 4000000;
    return is_large ? run(multigrid_, 10) : run(factors_, 4);
  }

 private:
  ConjugateGradients<> iteration_;
  SparseFactors<Real> factors_;
  Multigrid<> multigrid_;
  bool is_stale_ = true;
  std::size_t fresh_iterations_ = 0;
};

}  // namespace calor::detail
