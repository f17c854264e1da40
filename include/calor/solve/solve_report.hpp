#pragma once

#include <cstddef>

namespace calor {

/// How a steady state, or a stepper's latest step, was solved.
struct SolveReport {
  /// Of Newton's method on a nonlinear model, or of the solver on a linear one, summed over the
  /// stages. It is 0 for an explicit step and for a direct solve.
  std::size_t iterations = 0;
  /// The heat that is left out of balance, as a share of the heat that moves; the largest of any
  /// stage. It is 0 where there was no iteration.
  double residual = 0;
  /// How many shorter steps the step was taken in, or 0 if it was taken whole.
  std::size_t substeps = 0;
};

}  // namespace calor
