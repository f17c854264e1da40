#pragma once

#include <calor/core/checks.hpp>
#include <calor/kernels/links/rate_bounds.hpp>
#include <calor/network/network.hpp>

#include <cstddef>

// A network's links, with a conductance for each. They are made on request, so an engine that has a
// cheaper form (network/axis_operators.hpp) never holds them.
namespace calor::detail {

/// Two neighbours in the window. `next` lies beyond the high side of `cell` along the axis.
struct CellPair {
  std::size_t axis = 0;
  CellIndex<3> cell{};
  CellIndex<3> next{};
  std::size_t flat = 0;
  std::size_t next_flat = 0;
};

/// Fills a box with `strength(pair)`, in W/(m^2 K), times the area between each pair.
template <class Real, class Strength>
LinkedBox<Real> linked_box(const Network& network, const Strength& strength) {
  const Window& window = network.window;
  LinkedBox<Real> box{network.mesh.dimension, window.shape, {}};
  for (std::size_t axis = 0; axis < box.dimension; ++axis) {
    box.links[axis].resize(box.cells());
    if (box.shape[axis] == 1) continue;
    const Face high = face_of(axis, 1);
    const bool wraps = network.mesh.periodic[axis] && !window.is_cut[number_of(high)];
    for_each_index(box.shape, [&](const CellIndex<3>& place, std::size_t flat) {
      if (place[axis] + 1 == box.shape[axis] && !wraps) return;
      const CellIndex<3> next = neighbour_of(box.shape, place, high);
      const CellPair pair{axis, window.cell_at(place), window.cell_at(next), flat,
                          flat_index(box.shape, next)};
      box.links[axis][flat] =
          narrow<Real>(network.mesh.area(pair.cell, high) * strength(pair), "a conductance");
    });
  }
  return box;
}

/// Between constant substances, in W/(m^2 K).
CALOR_LAZY
double link_conductance(const Network& network, const CellPair& pair) {
  return in_series(network.half_conductance(pair.cell, pair.flat, face_of(pair.axis, 1)),
                   network.half_conductance(pair.next, pair.next_flat, face_of(pair.axis, 0)),
                   network.contact(pair.flat, pair.next_flat));
}

/// The links between cells, in W/K, without the ties to the boundaries.
template <class Real>
LinkedBox<Real> links_of(const Network& network) {
  return linked_box<Real>(network,
                          [&](const CellPair& pair) { return link_conductance(network, pair); });
}

/// Adds each cell's ties to the boundaries, in W/K.
CALOR_LAZY
void add_ground(const Network& network, double* ground) {
  for (const Surface& surface : network.surfaces) {
    for (std::size_t number = 0; number < surface.count; ++number) {
      const SurfaceElement element = surface.element(number);
      ground[element.cell] += element.area * element.conductance;
    }
  }
}

CALOR_LAZY
bool has_odd_ring(const Mesh& mesh) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::size_t cells = mesh.axis(axis).cells();
    if (mesh.periodic[axis] && cells > 1 && cells % 2 == 1) return true;
  }
  return false;
}

CALOR_LAZY
BoxNetwork box_network_of(const Network& network) {
  BoxNetwork all{links_of<double>(network), Buffer<double>(network.cells()), capacities_of(network),
                 has_odd_ring(network.mesh)};
  add_ground(network, all.ground.data());
  return all;
}

}  // namespace calor::detail
