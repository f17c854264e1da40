#pragma once

#include <calor/kernels/links/link_sweep.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <cstddef>

namespace calor::detail {

struct SolveOutcome {
  std::size_t iterations = 0;
  double error = 0;  // relative, in the energy norm as the preconditioner sees it
  bool converged = true;
};

/// Solves (ground + the links' matrix) x = r. A new solver for bodies derives from this.
class LinkSolver {
 public:
  virtual ~LinkSolver() = default;
  [[nodiscard]] virtual LinkSolver* clone() const = 0;

  /// The matrix has changed so much that nothing made from it is worth keeping.
  virtual void forget() = 0;

  /// May use `residual` up. The tolerance is relative.
  virtual SolveOutcome solve(const LinkedBox<double>& box, const double* ground,
                             Buffer<double>& residual, Buffer<double>& x, double tolerance) = 0;
};

}  // namespace calor::detail
