#pragma once

#include <calor/kernels/axis_transform.hpp>
#include <calor/kernels/buffer.hpp>
#include <calor/kernels/eigenvalue_sums.hpp>
#include <calor/kernels/ladder_solver.hpp>
#include <calor/kernels/uniform_operator.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// Solves (shift + A) x = r directly, where A is a sum of one operator for each axis of a box.
/// Every axis but the longest is diagonalised, which leaves independent tridiagonal lines. So no
/// dense matrix is larger than a field, and a 1D solve is O(cells).
template <std::floating_point Real>
class SeparableSolver {
 public:
  explicit SeparableSolver(std::span<const UniformOperator> axes)
      : SeparableSolver{axes, longest_of(axes)} {}

  /// Overwrites r with x. A new shift costs a factorisation; nothing allocates.
  void solve(double shift, Real* values) {
    if (shift != factored_shift_) lines_.factor(shift);
    factored_shift_ = shift;
    Real* spare = spare_.data();
    for (const AxisTransform<Real>& transform : transforms_) {
      transform.to_modes(values, spare);
      std::swap(values, spare);
    }
    lines_.solve(values);
    for (const AxisTransform<Real>& transform : transforms_) {
      transform.to_cells(values, spare);
      std::swap(values, spare);
    }
  }

 private:
  SeparableSolver(std::span<const UniformOperator> axes, std::size_t line_axis)
      : lines_{axes[line_axis].ladder(), eigenvalue_sums(axes, line_axis),
               cells_of(axes.subspan(line_axis + 1))} {
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      if (axis == line_axis || axes[axis].size() == 1) continue;
      transforms_.emplace_back(axes[axis].modes, cells_of(axes.first(axis)),
                               cells_of(axes.subspan(axis + 1)));
    }
    if (!transforms_.empty()) spare_.resize(cells_of(axes));
  }

  static std::size_t longest_of(std::span<const UniformOperator> axes) {
    const auto longest = std::ranges::max_element(axes, {}, &UniformOperator::size);
    return static_cast<std::size_t>(longest - axes.begin());
  }

  static std::size_t cells_of(std::span<const UniformOperator> axes) {
    std::size_t cells = 1;
    for (const UniformOperator& axis : axes) cells *= axis.size();
    return cells;
  }

  LadderSolver<Real> lines_;
  std::vector<AxisTransform<Real>> transforms_;
  Buffer<Real> spare_;
  double factored_shift_ = -1;
};

}  // namespace calor::detail
