#pragma once

#include <calor/kernels/ladder/axis_operator.hpp>
#include <calor/kernels/separable/layering.hpp>
#include <calor/network/network.hpp>

#include <array>
#include <cstddef>
#include <vector>

// A separable network's C^-1 K as one operator for each axis.
namespace calor::detail {

/// What ties each face, in W/(m^2 K).
using FaceTies = std::array<double, 6>;

/// At each face's low corner.
inline FaceTies face_ties(const Network& network) {
  FaceTies ties{};
  for (const Surface& surface : network.surfaces)
    ties[number_of(surface.face)] = surface.elements[0].conductance;
  return ties;
}

/// Of a separable network: the line of cells along an axis from the low corner, in J/K and W/K.
inline Ladder ladder_along(const Network& network, std::size_t axis, const FaceTies& ties) {
  const Face low = face_of(axis, 0);
  const Face high = face_of(axis, 1);
  const std::size_t cells = network.box().window.whole[axis];
  Ladder ladder{std::vector<double>(cells), std::vector<double>(cells + 1)};
  CellIndex<3> cell{};
  ladder.link[0] = network.box().mesh.area(cell, low) * ties[2 * axis];
  const bool is_uniform = network.is_uniform();
  for (std::size_t i = 0; i < cells; cell[axis] = ++i) {
    if (is_uniform && i > 0 && i + 1 < cells) {
      ladder.mass[i] = ladder.mass[0];
      ladder.link[i + 1] = ladder.link[1];
      continue;
    }
    ladder.mass[i] = network.heat_capacity({&network.box(), cell});
    ladder.link[i + 1] = network.box().mesh.area(cell, high) *
                         (i + 1 == cells ? ties[2 * axis + 1]
                                         : network.link_conductance({&network.box(), cell}, high));
  }
  return ladder;
}

/// What the exchanges tie each cell by, in W/K. It is empty if there are none.
inline std::vector<double> exchange_ground(const Network& network) {
  std::vector<double> ground;
  for (const Source& source : network.sources) {
    if (!source.is_exchange) continue;
    ground.resize(network.cells());
    for (const HeatedRun& run : source.runs) {
      for (std::size_t cell = run.first; cell < run.first + run.count; ++cell)
        ground[cell] += run.volume;
    }
  }
  return ground;
}

/// Of one substance, along an axis whose cells are alike.
inline UniformOperator even_operator(const Network& network, std::size_t axis,
                                     const FaceTies& ties) {
  const Face low = face_of(axis, 0);
  return even_operator(network.box().window.whole[axis], network.box().mesh.periodic[axis],
                       network.half_conductance({&network.box()}, low) / 2,
                       {ties[2 * axis], ties[2 * axis + 1]},
                       network.box().mesh.area({}, low) / network.heat_capacity({&network.box()}));
}

/// Of a separable network: C^-1 K is the sum of these. The axes that the body lacks come first, so
/// that the last is the contiguous one.
inline std::array<AxisOperator, 3> axis_operators(const Network& network, const FaceTies& ties) {
  std::array<AxisOperator, 3> axes;
  const std::size_t missing = 3 - network.dimension();
  for (std::size_t number = 0; number < 3; ++number) {
    if (number < missing) {
      axes[number].uniform = UniformOperator{{}, 1};
    } else if (network.layer_axis != number - missing &&
               network.box().mesh.is_even(number - missing)) {
      axes[number].uniform = even_operator(network, number - missing, ties);
    } else {
      axes[number].chain = ladder_along(network, number - missing, ties);
    }
  }
  return axes;
}

/// Of a separable or a layered network. `what` names the call that needs one.
inline LayeredOperator layered_operator(const Network& network, const char* what = "this call") {
  if (network.nodes) fail(what, " needs a separable body, but this one has nodes or channels");
  if (network.form != Form::separable && network.form != Form::layered) {
    fail(what,
         " needs a separable body, but this one's materials vary along more than one axis, or it "
         "has "
         "a film on the side of its layers, or a periodic axis of unequal cells");
  }
  LayeredOperator stack{axis_operators(network, face_ties(network))};
  if (network.form == Form::separable) return stack;
  const std::size_t axis = *network.layer_axis;
  stack.across = axis + 3 - network.dimension();
  const auto diffusivity = [&](std::size_t layer) {
    CellIndex<3> cell{};
    cell[axis] = layer;
    const Substance& substance = network.substance(network.box().window.flat_of(cell));
    return substance.conductivity[axis == 0 ? 1 : 0] / substance.capacity;
  };
  for (std::size_t layer = 0; layer < network.box().window.shape[axis]; ++layer)
    stack.sideways.push_back(diffusivity(layer) / diffusivity(0));
  return stack;
}

}  // namespace calor::detail
