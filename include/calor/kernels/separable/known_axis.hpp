#pragma once

#include <calor/kernels/ladder/ladder.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <cstddef>
#include <vector>

namespace calor::detail {

/// An axis for a `SeparableSolver`, whose modes have been found already. That of the lines has
/// none.
struct KnownAxis {
  Ladder chain;
  AxisModes modes = {};

  [[nodiscard]] std::size_t size() const { return chain.size(); }
  [[nodiscard]] const Ladder& ladder() const { return chain; }
  [[nodiscard]] const AxisModes& all_modes() const { return modes; }
  [[nodiscard]] const std::vector<double>& eigenvalues() const { return modes.values; }
};

template <class Axes>
std::vector<KnownAxis> known_axes(const Axes& axes, std::size_t line_axis,
                                  std::size_t left_out = ~std::size_t{0}) {
  std::vector<KnownAxis> known(axes.size());
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    known[axis].chain = axes[axis].ladder();
    if (axis != line_axis && axis != left_out) known[axis].modes = axes[axis].all_modes();
  }
  return known;
}

}  // namespace calor::detail
