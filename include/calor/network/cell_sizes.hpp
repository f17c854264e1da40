#pragma once

#include <calor/kernels/machine/blocks.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

// For passes over all of a network's cells, which cannot afford to ask the mesh about each.
namespace calor::detail {

/// What a place on one axis gives to the sizes of its cells.
struct PlaceSizes {
  double centre = 0;
  double extent = 0;               // its factor in a volume, or in an area across another axis
  double high_side = 0;            // its factor in the area of the high side across this axis
  std::array<double, 2> depths{};  // of the half cells, low and high
};

/// By axis and by place in the window.
using CellSizes = std::array<std::vector<PlaceSizes>, 3>;

inline CellSizes cell_sizes(const Block& block) {
  const Mesh& mesh = block.mesh;
  CellSizes sizes;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    sizes[axis] = std::vector<PlaceSizes>(block.window.shape[axis]);
    for (std::size_t place = 0; place < sizes[axis].size(); ++place) {
      CellIndex<3> cell{};
      const std::size_t number = block.window.cell_along(axis, place);
      cell[axis] = number;
      sizes[axis][place] = {
          mesh.axis(axis).centre(number),
          mesh.extent(axis, number),
          mesh.side_extent(axis, number + 1),
          {mesh.half_width(cell, face_of(axis, 0)), mesh.half_width(cell, face_of(axis, 1))}};
    }
  }
  return sizes;
}

/// Calls `visit(place, flat)` for a block of a box's cells, in rising order.
template <class Visit>
CALOR_INLINE void for_each_place(const CellIndex<3>& shape, IndexRange part, const Visit& visit) {
  CellIndex<3> place = index_at(shape, part.begin);
  for (std::size_t flat = part.begin; flat < part.end; ++flat) {
    visit(static_cast<const CellIndex<3>&>(place), flat);
    if (++place[2] < shape[2]) continue;
    place[2] = 0;
    if (++place[1] < shape[1]) continue;
    place[1] = 0;
    ++place[0];
  }
}

/// In J/K. A variable substance counts as 1 J/(m^3 K), which gives its cells' volumes.
inline Buffer<double> capacities_of(const Network& network) {
  if (network.is_uniform() && network.volume_shares.empty())
    return Buffer<double>(network.cells(),
                          network.heat_capacity({&network.box(), network.box().cell_at(0)}));
  Buffer<double> capacities(network.cells());
  for (const Block& block : network.blocks) {
    const CellSizes sizes = cell_sizes(block);
    for_each_place(block.window.shape, {0, block.window.cells()},
                   [&](const CellIndex<3>& place, std::size_t in_block) {
                     const std::size_t flat = block.first + in_block;
                     capacities[flat] = sizes[0][place[0]].extent * sizes[1][place[1]].extent *
                                        sizes[2][place[2]].extent * network.volume_share(flat) *
                                        network.substance(flat).capacity;
                   });
  }
  return capacities;
}

}  // namespace calor::detail
