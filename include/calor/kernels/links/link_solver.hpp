#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <algorithm>
#include <cstddef>

namespace calor::detail {

struct LinkMatrix;

/// A right side whose entries are all below this counts as 0.
inline constexpr double least_right_side = 1e-300;

struct SolveOutcome {
  std::size_t iterations = 0;
  /// Relative, in the energy norm as the preconditioner sees it. A solver that works in float may
  /// end above what was wanted; solve again then, with the true residual.
  double error = 0;
  bool converged = true;
  double size = 0;  // of the solution, in that norm
  /// It stopped at a direction in which the matrix is not positive, as a negative ground can make
  /// it.
  bool is_indefinite = false;
};

/// Of a solve, in the energy norm. Either is enough.
struct Accuracy {
  double relative = 0;
  double absolute = 0;

  [[nodiscard]] double goal_from(double first_error) const {
    return std::max(relative * first_error, absolute);
  }
};

/// Solves with a symmetric `LinkMatrix`. A new solver for bodies derives from this.
class LinkSolver {
 public:
  virtual ~LinkSolver() = default;
  [[nodiscard]] virtual LinkSolver* clone() const = 0;

  /// How the matrix differs from that of the last solve, from the least to the most.
  enum class Change : unsigned char {
    none,
    ground,  // it has drifted
    links,   // and perhaps the ground
    step,    // the part of the ground that stores heat, by up to a factor of 2.5
    all
  };

  virtual void note(Change change) = 0;

  /// May use `residual` up.
  virtual SolveOutcome solve(const LinkMatrix& matrix, Buffer<double>& residual, Buffer<double>& x,
                             Accuracy wanted) = 0;

  /// Of a step whose shift, which is one over its length, changes.
  static Change change_between(double shift, double other) {
    if (shift == other) return Change::none;
    if (std::abs(shift - other) <= 1e-6 * shift) return Change::ground;
    return std::max(shift, other) <= 2.5 * std::min(shift, other) ? Change::step : Change::all;
  }
};

}  // namespace calor::detail
