#pragma once

#include <calor/network/entry_points.hpp>

#include <memory>

namespace calor::detail {

/// A body with no sources, and with all its surfaces insulated. Probes read on it a field that
/// belongs to no one time, and so to no values of the inputs. A plant has none.
template <ThermalModel Model>
SharedNetwork cells_alone([[maybe_unused]] const Model& model) {
  if constexpr (StreamModel<Model>) {
    return {};
  } else {
    const auto network = std::make_shared<Network>(*assembled(model).network);
    network->sources.clear();
    for (SurfacePart& part : network->parts) part = {};
    for (Surface& surface : network->surfaces) {
      for (SurfaceElement& element : surface.elements) element.conductance = 0;
      surface.ties.assign(surface.elements.size() * surface.parts.size(), Tie{});
      surface.ports.clear();
    }
    return network;
  }
}

}  // namespace calor::detail
