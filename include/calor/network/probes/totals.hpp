#pragma once

#include <calor/core/math.hpp>
#include <calor/network/network.hpp>
#include <calor/network/probes/snapshot.hpp>

#include <cstddef>
#include <optional>

// Probes that read many cells of a linear network with no voids, on one process. They are several
// times as fast as `emit_terms`, which is the plain twin.
namespace calor::detail {

/// In W, from the face's own surfaces. There is none if it is periodic, or if one of its values
/// differs from place to place.
inline std::optional<double> shared_inflow(const Network& network, const Snapshot& state,
                                           Face face) {
  if (network.box().mesh.periodic[axis_of(face)]) return {};
  AccurateSum sum;
  for (const Surface& surface : network.surfaces) {
    if (surface.face != face) continue;
    for (std::size_t part = 0; part < surface.parts.size(); ++part) {
      const auto input = network.parts[surface.parts[part]].input;
      if (!input) continue;
      if (state.inputs[*input].of_place) return {};
      const double value = state.inputs[*input].at(state.time);
      for (std::size_t i = 0; i < surface.count; ++i)
        sum.add(surface.elements[surface.is_repeated() ? 0 : i].area *
                surface.ties_of(i)[part].gain * value);
    }
    for (std::size_t i = 0; i < surface.count; ++i) {
      const SurfaceElement element = surface.element(i);
      sum.add(-element.area * element.conductance * state.cells[element.cell]);
    }
  }
  return sum.value();
}

inline double mean_temperature(const Network& network, const Snapshot& state) {
  const Mesh& mesh = network.box().mesh;
  const std::size_t row_axis = mesh.dimension - 1;
  const std::size_t length = network.box().window.shape[row_axis];
  const double share = 1 / whole_volume(mesh);
  AccurateSum sum;
  for (std::size_t first = 0; first < network.cells(); first += length) {
    const CellIndex<3> cell = index_at(network.box().window.shape, first);
    double weight = share;
    for (std::size_t axis = 0; axis < row_axis; ++axis) weight *= mesh.extent(axis, cell[axis]);
    for (std::size_t i = 0; i < length; ++i)
      sum.add(weight * mesh.extent(row_axis, i) * state.cells[first + i]);
  }
  return sum.value();
}

}  // namespace calor::detail
