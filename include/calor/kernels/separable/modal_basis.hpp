#pragma once

#include <calor/core/error.hpp>
#include <calor/core/point.hpp>
#include <calor/kernels/ladder/axis_operator.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/separable/axis_transform.hpp>
#include <calor/kernels/separable/eigenvalue_sums.hpp>
#include <calor/kernels/separable/fast_transform.hpp>
#include <calor/kernels/separable/layer_modes.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

namespace calor::detail {

/// Takes a box to the modes of all its axes and back.
template <std::size_t Dim>
class ModalBasis {
 public:
  explicit ModalBasis(const LayeredOperator& stack) {
    const std::array<AxisOperator, 3>& axes = stack.axes;
    std::size_t outer = 1;
    std::size_t inner = 1;
    for (const AxisOperator& axis : axes) inner *= axis.size();
    spare_.resize(inner);
    for (std::size_t number = 0; number < Dim; outer *= axes[number++].size()) {
      const AxisOperator& axis = axes[number];
      inner /= axis.size();
      if (!stack.sideways.empty() && number == stack.across) {
        rates_[number].resize(axis.size());
        continue;
      }
      // Below this size the dense product, which is vectorised and threaded, is as fast.
      if (axis.size() >= 1000 && axis.uniform && Fast::applies_to(axis.uniform->modes)) {
        fast_[number].emplace(axis.uniform->modes, outer, inner);
        rates_[number] = axis.eigenvalues();
        continue;
      }
      if (axis.size() > 4096) {
        fail("Exponential takes at most 4096 cells on an axis, not ", axis.size(),
             ", unless they are equal, the ends are held or insulated, and the count has small "
             "factors. Use TrBdf2");
      }
      AxisModes modes = axis.all_modes();
      if (axis.size() == 1) {  // so that `apply` may skip it
        modes.vectors = {1.0};
        modes.mass = {1.0};
      }
      dense_[number].emplace(modes, outer, inner);
      rates_[number] = modes.values;
    }
    if (!stack.sideways.empty()) layers_.emplace(stack, eigenvalue_sums(axes, stack.across));
  }

  /// A mode's rate is the sum of one from each axis, unless the box is layered.
  [[nodiscard]] const std::array<std::vector<double>, Dim>& rates() const { return rates_; }
  /// Then these are the rates of the modes.
  [[nodiscard]] const double* layered_rates() const {
    return layers_ ? layers_->rates().data() : nullptr;
  }

  void to_modes(Buffer<double>& values) {
    apply(values, [&](auto& transform) { transform.to_modes(values.data(), spare_.data()); });
    if (!layers_) return;
    layers_->to_modes(values.data(), spare_.data());
    values.swap(spare_);
  }

  /// The same for values that are a sum of one function of each axis, in O(cells). It allocates.
  void sum_to_modes(Buffer<double>& values) {
    if (!std::ranges::all_of(dense_, [](const auto& transform) { return transform.has_value(); }))
      return to_modes(values);
    CellIndex<Dim> shape{};
    CellIndex<Dim> middle{};
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      shape[axis] = rates_[axis].size();
      middle[axis] = shape[axis] / 2;
    }
    std::array<std::vector<double>, Dim> of_ones;
    std::array<std::vector<double>, Dim> of_line;
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      std::vector<double> line(shape[axis], 1);
      of_ones[axis] = dense_[axis]->modes_of(line);
      CellIndex<Dim> cell = middle;
      for (cell[axis] = 0; cell[axis] < shape[axis]; ++cell[axis]) {
        line[cell[axis]] =
            values[flat_index(shape, cell)] - (axis == 0 ? 0 : values[flat_index(shape, middle)]);
      }
      of_line[axis] = dense_[axis]->modes_of(line);
    }
    const std::size_t length = std::exchange(shape.back(), 1);
    for_each_index(shape, [&](const CellIndex<Dim>& row, std::size_t number) {
      double ones = 1;
      double sum = 0;
      for (std::size_t axis = 0; axis + 1 < Dim; ++axis) {
        sum = sum * of_ones[axis][row[axis]] + ones * of_line[axis][row[axis]];
        ones *= of_ones[axis][row[axis]];
      }
      for (std::size_t k = 0; k < length; ++k)
        values[number * length + k] = sum * of_ones.back()[k] + ones * of_line.back()[k];
    });
  }

  void to_cells(Buffer<double>& values) {
    if (layers_) {
      layers_->to_cells(values.data(), spare_.data());
      values.swap(spare_);
    }
    apply(values, [&](auto& transform) { transform.to_cells(values.data(), spare_.data()); });
  }

 private:
  using Fast = FastTransform<double>;

  template <class Pass>
  void apply(Buffer<double>& values, const Pass& pass) {
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      if (rates_[axis].size() == 1 || !(fast_[axis] || dense_[axis])) continue;
      if (fast_[axis]) pass(*fast_[axis]);
      if (dense_[axis]) pass(*dense_[axis]);
      values.swap(spare_);
    }
  }

  std::array<std::optional<AxisTransform>, Dim> dense_;
  std::array<std::optional<Fast>, Dim> fast_;
  std::optional<LayerModes> layers_;
  std::array<std::vector<double>, Dim> rates_;
  Buffer<double> spare_;
};

}  // namespace calor::detail
