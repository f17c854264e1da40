#pragma once

#include <calor/kernels/ladder/axis_operator.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <array>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// The operator of a stack of layers: that of the axis across them, and those of the other axes
/// times a factor for each layer. With no factors it is the plain sum of the three.
struct LayeredOperator {
  std::array<AxisOperator, 3> axes;
  std::size_t across = 0;
  std::vector<double> sideways = {};

  /// What ties each layer to ground in a mode of the other axes, whose eigenvalues add up to
  /// `rate`.
  [[nodiscard]] std::vector<double> ground_at(double rate) const {
    std::vector<double> ground = axes[across].chain.mass;
    for (std::size_t layer = 0; layer < ground.size(); ++layer)
      ground[layer] *= rate * sideways[layer];
    return ground;
  }
};

}  // namespace calor::detail
