#pragma once

#include <calor/kernels/ladder/ladder_solver.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/separable/axis_transform.hpp>
#include <calor/kernels/separable/eigenvalue_sums.hpp>

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// Solves (shift + A) x = r directly, where A is a sum of one operator for each axis of a box.
/// Every axis but the longest is diagonalised, which leaves independent tridiagonal lines. So no
/// dense matrix is larger than a field, and a 1D solve is O(cells).
class SeparableSolver {
 public:
  template <class Axes>
  explicit SeparableSolver(const Axes& axes)
      : SeparableSolver{std::span<const typename Axes::value_type>{axes}, longest_of(axes)} {}

  /// `factors` are on the other axes' operators, one for each cell along the lines, or none.
  template <class Operator>
  SeparableSolver(std::span<const Operator> axes, std::size_t line_axis,
                  std::vector<double> factors = {})
      : lines_{axes[line_axis].ladder(), eigenvalue_sums(axes, line_axis),
               cells_of(axes.subspan(line_axis + 1)), std::move(factors)} {
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      if (axis == line_axis || axes[axis].size() == 1) continue;
      transforms_.emplace_back(axes[axis].all_modes(), cells_of(axes.first(axis)),
                               cells_of(axes.subspan(axis + 1)));
    }
    if (!transforms_.empty()) spare_.resize(cells_of(axes));
  }

  template <class Axes>
  static std::size_t longest_of(const Axes& axes) {
    std::size_t longest = 0;
    for (std::size_t axis = 1; axis < axes.size(); ++axis) {
      if (axes[axis].size() > axes[longest].size()) longest = axis;
    }
    return longest;
  }

  /// Overwrites r with x. A new shift costs a factorisation; nothing allocates.
  void solve(double shift, double* values) {
    double* spare = spare_.data();
    for (const AxisTransform& transform : transforms_) {
      transform.to_modes(values, spare);
      std::swap(values, spare);
    }
    solve_modes(shift, values, values);
    for (const AxisTransform& transform : transforms_) {
      transform.to_cells(values, spare);
      std::swap(values, spare);
    }
  }

  // The three parts of a solve.

  void to_modes(Buffer<double>& values) {
    for (const AxisTransform& transform : transforms_) {
      transform.to_modes(values.data(), spare_.data());
      values.swap(spare_);
    }
  }

  void solve_modes(double shift, const double* right, double* modes) {
    if (shift != factored_shift_) lines_.factor(shift);
    factored_shift_ = shift;
    lines_.solve(right, modes);
  }

  void to_cells(Buffer<double>& modes) {
    for (const AxisTransform& transform : transforms_) {
      transform.to_cells(modes.data(), spare_.data());
      modes.swap(spare_);
    }
  }

 private:
  template <class Operator>
  static std::size_t cells_of(std::span<const Operator> axes) {
    std::size_t cells = 1;
    for (const Operator& axis : axes) cells *= axis.size();
    return cells;
  }

  LadderSolver lines_;
  std::vector<AxisTransform> transforms_;
  Buffer<double> spare_;
  double factored_shift_ = -1;
};

}  // namespace calor::detail
