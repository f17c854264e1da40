#pragma once

#include <calor/core/math.hpp>
#include <calor/network/cell_sizes.hpp>
#include <calor/network/network.hpp>

#include <array>
#include <cstddef>
#include <optional>

// Finds out whether a body is a stack of layers, however it was described.
namespace calor::detail {

inline bool are_alike(const Network& network, std::size_t flat, std::size_t other) {
  if (network.substance_number(flat) == network.substance_number(other)) return true;
  const Substance& first = network.substance(flat);
  const Substance& second = network.substance(other);
  return network.contacts.empty() && first.capacity == second.capacity &&
         first.conductivity == second.conductivity;
}

inline bool is_nearly(double value, double wanted) {
  return magnitude(value - wanted) <= 16 * epsilon * wanted;
}

/// Whether the substances vary along this axis alone.
inline bool varies_only_along(const Network& network, std::size_t axis) {
  const CellIndex<3>& shape = network.box().window.shape;
  const std::size_t inner = (axis < 2 ? shape[2] : 1) * (axis < 1 ? shape[1] : 1);
  for (std::size_t flat = 0; flat < network.cells();) {
    for (std::size_t layer = 0; layer < shape[axis]; ++layer) {
      for (const std::size_t end = flat + inner; flat < end; ++flat) {
        if (!are_alike(network, flat, layer * inner)) return false;
      }
    }
  }
  return true;
}

/// Whether each layer is the first one times a factor, along the other axes and on their faces. A
/// held or insulated side is, but a film is not.
inline bool are_layers_in_proportion(const Network& network, std::size_t across) {
  const std::size_t side = across == 0 ? 1 : 0;
  const std::array<double, 3>& first = network.substance(0).conductivity;
  for (const Substance& layer : network.substances) {
    for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
      if (axis != across && !is_nearly(layer.conductivity[axis] / first[axis],
                                       layer.conductivity[side] / first[side]))
        return false;
    }
  }
  for (const Surface& surface : network.surfaces) {
    for (std::size_t i = 0; axis_of(surface.face) != across && i < surface.count; ++i) {
      const auto share = [&](const SurfaceElement& element) {
        return element.conductance / network.substance(element.cell).conductivity[side];
      };
      if (!is_nearly(share(surface.element(i)), share(surface.element(0)))) return false;
    }
  }
  return true;
}

/// Of a linear network with whole faces.
inline std::optional<std::size_t> layer_axis_of(const Network& network) {
  for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
    if (!network.box().mesh.periodic[axis] && varies_only_along(network, axis) &&
        are_layers_in_proportion(network, axis))
      return axis;
  }
  return {};
}

}  // namespace calor::detail
