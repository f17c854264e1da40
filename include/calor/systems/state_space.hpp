#pragma once

#include <calor/analysis/stability.hpp>
#include <calor/model/conduction.hpp>
#include <calor/network/channels.hpp>
#include <calor/systems/dense_system.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/network_system.hpp>

#include <cstddef>

namespace calor {
namespace detail {

template <class Model, Probe... Probes>
Ports ports_of(const Model& model, const Probes&... probes) {
  Ports ports{to_index(model.grid().cells()),
              {},
              {},
              Eigen::MatrixXd::Zero(sizeof...(Probes), input_count<Model>)};
  for_each_input_entry(model, [&](std::size_t cell, std::size_t input, double value) {
    ports.b.emplace_back(to_index(cell), to_index(input), value);
  });
  Eigen::Index output = 0;
  const auto add_output = [&](const auto& probe) {
    for_each_output_entry(
        model, probe,
        [&](std::size_t cell, double weight) {
          ports.c.emplace_back(output, to_index(cell), weight);
        },
        [&](std::size_t input, double weight) { ports.d(output, to_index(input)) += weight; });
    ++output;
  };
  (add_output(probes), ...);
  return ports;
}

template <class Model>
SparseNetwork network_of(const Model& model) {
  const auto shape = model.grid().shape();
  SparseNetwork network;
  for_each_index(shape, [&](const CellOf<Model>& cell, std::size_t flat) {
    network.capacity.push_back(heat_capacity(model, cell));
    network.ground.push_back(0);
    for (std::size_t side = 0; side < 2 * Model::dimension; ++side) {
      const auto face = static_cast<Face>(side);
      const double conductance = conductance_toward(model, cell, face);
      const std::size_t other = flat_index(shape, neighbour_of(model, cell, face));
      if (touches_boundary(model, cell, face)) {
        network.ground.back() += conductance;
      } else if (other > flat) {
        network.links.push_back({flat, other, conductance});
      }
    }
  });
  return network;
}

}  // namespace detail

/// The body as a system: a `LadderSystem` for a bar, and a `NetworkSystem` otherwise. The inputs
/// are each face that takes a value, low before high, and then the sources. The outputs are the
/// probes. The boundaries' own values play no part.
template <ConductionModel Model, Probe... Probes>
[[nodiscard]] auto state_space(const Model& model, const Probes&... probes) {
  static_assert(sizeof...(Probes) > 0, "calor: state_space needs at least one probe as an output");
  detail::require_linear<Model>();
  detail::require_listable(model.grid().cells(), "states");
  if constexpr (BarModel<Model>) {
    return LadderSystem{detail::ladder_along(model, 0), detail::ports_of(model, probes...)};
  } else {
    return NetworkSystem{detail::network_of(model), detail::ports_of(model, probes...)};
  }
}

}  // namespace calor
