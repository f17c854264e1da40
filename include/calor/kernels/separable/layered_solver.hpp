#pragma once

#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/separable/known_axis.hpp>
#include <calor/kernels/separable/layering.hpp>
#include <calor/kernels/separable/separable_solver.hpp>

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace calor::detail {

/// Solves (shift + A) x = r directly for a stack of layers.
///
/// The tridiagonal lines may run across the layers. But a stack is often thin, and then that axis
/// is cheaper to diagonalise: over the layers' factors the equation is a plain sum again, in which
/// the shift belongs to that axis. Its modes are then found anew for each shift, which allocates.
class LayeredSolver {
 public:
  explicit LayeredSolver(const LayeredOperator& stack)
      : across_{stack.across},
        sideways_{stack.sideways},
        line_axis_{line_axis_of(stack)},
        axes_{known_axes(stack.axes, line_axis_, follows_shift() ? across_ : line_axis_)} {
    if (follows_shift()) return;
    solver_.emplace(std::span<const KnownAxis>{axes_}, line_axis_, sideways_);
    axes_.clear();
  }

  /// Overwrites r with x.
  void solve(double shift, double* values) {
    if (!follows_shift()) return solver_->solve(shift, values);
    if (!solver_ || shift != shift_) {
      KnownAxis& axis = axes_[across_];
      Ladder weighted = axis.chain;
      std::vector<double> ground = weighted.mass;
      for (std::size_t layer = 0; layer < ground.size(); ++layer) {
        weighted.mass[layer] *= sideways_[layer];
        ground[layer] *= shift;
      }
      axis.modes = all_modes_of(weighted, ground.data());
      axis.modes.mass = axis.chain.mass;  // which divides r by the factors
      solver_.emplace(std::span<const KnownAxis>{axes_}, line_axis_);
      shift_ = shift;
    }
    solver_->solve(0, values);
  }

 private:
  [[nodiscard]] bool follows_shift() const { return !sideways_.empty() && line_axis_ != across_; }

  /// The modes across n layers cost about n^3, which a few solves must win back.
  static std::size_t line_axis_of(const LayeredOperator& stack) {
    const std::size_t longest = SeparableSolver::longest_of(stack.axes);
    if (stack.sideways.empty()) return longest;
    const auto size = [&](std::size_t axis) {
      return static_cast<double>(stack.axes[axis].size());
    };
    const double layers = size(stack.across);
    const double saved = size(0) * size(1) * size(2) * (size(longest) - layers);
    return 8 * layers * layers * layers < saved && size(longest) > 32 ? longest : stack.across;
  }

  std::size_t across_;
  std::vector<double> sideways_;
  std::size_t line_axis_;
  std::vector<KnownAxis> axes_;
  std::optional<SeparableSolver> solver_;
  double shift_ = 0;
};

}  // namespace calor::detail
