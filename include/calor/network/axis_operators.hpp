#pragma once

#include <calor/kernels/ladder/axis_operator.hpp>
#include <calor/network/network.hpp>

#include <array>
#include <cstddef>
#include <vector>

// A separable network's C^-1 K as one operator for each axis.
namespace calor::detail {

/// Of a face that is the same all over, in W/(m^2 K).
CALOR_LAZY
double face_conductance(const Network& network, Face face) {
  for (const Surface& surface : network.surfaces) {
    if (surface.face == face) return surface.elements[0].conductance;
  }
  return 0;
}

/// Of a separable network: the line of cells along an axis from the low corner, in J/K and W/K.
CALOR_LAZY
Ladder ladder_along(const Network& network, std::size_t axis) {
  const Face low = face_of(axis, 0);
  const Face high = face_of(axis, 1);
  const std::size_t cells = network.window.whole[axis];
  Ladder ladder{std::vector<double>(cells), std::vector<double>(cells + 1)};
  CellIndex<3> cell{};
  ladder.link[0] = network.mesh.area(cell, low) * face_conductance(network, low);
  for (std::size_t i = 0; i < cells; cell[axis] = ++i) {
    ladder.mass[i] = network.heat_capacity(cell, network.window.flat_of(cell));
    ladder.link[i + 1] =
        network.mesh.area(cell, high) *
        (i + 1 == cells ? face_conductance(network, high) : network.link_conductance(cell, high));
  }
  return ladder;
}

/// Of one substance, along an axis whose cells are alike.
CALOR_LAZY
UniformOperator even_operator(const Network& network, std::size_t axis) {
  const Face low = face_of(axis, 0);
  return even_operator(network.window.whole[axis], network.mesh.periodic[axis],
                       network.half_conductance({}, 0, low) / 2,
                       {face_conductance(network, low), face_conductance(network, opposite(low))},
                       network.mesh.area({}, low) / network.heat_capacity({}, 0));
}

/// Of a separable network: C^-1 K is the sum of these. The axes that the body lacks come first, so
/// that the last is the contiguous one.
CALOR_LAZY
std::array<AxisOperator, 3> axis_operators(const Network& network) {
  std::array<AxisOperator, 3> axes;
  const std::size_t missing = 3 - network.mesh.dimension;
  for (std::size_t number = 0; number < 3; ++number) {
    if (number < missing) {
      axes[number].uniform = UniformOperator{{}, 1};
    } else if (network.substance_numbers.empty() && network.mesh.is_even(number - missing)) {
      axes[number].uniform = even_operator(network, number - missing);
    } else {
      axes[number].chain = ladder_along(network, number - missing);
    }
  }
  return axes;
}

}  // namespace calor::detail
