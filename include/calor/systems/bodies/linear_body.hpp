#pragma once

#include <calor/network/axis_operators.hpp>
#include <calor/network/description.hpp>
#include <calor/network/links.hpp>
#include <calor/network/probes/linear_readings.hpp>
#include <calor/systems/bodies/coupled_body.hpp>
#include <calor/systems/bodies/large_body_of.hpp>
#include <calor/systems/bodies/legend_of.hpp>
#include <calor/systems/bodies/ports_of.hpp>
#include <calor/systems/channel_values.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/network_system.hpp>

#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// The sink that lists a probe's terms as one row of C and D.
struct OutputRow {
  const Window* window = nullptr;
  Ports* ports = nullptr;
  Eigen::Index row = 0;
  const Block* block = nullptr;  // of the cells that come

  void cell(const CellIndex<3>& index, double weight) const {
    if (weight != 0) ports->c.emplace_back(row, to_index(flat_in(*window, block, index)), weight);
  }

  void input(std::size_t number, const Point<3>& /*point*/, double weight) const {
    ports->d(row, to_index(number)) += weight;
  }
};

inline void add_linear_output(const Network& network, const Query& query, Eigen::Index row,
                              Ports& ports) {
  const LinearView view{&network};
  OutputRow sink{&network.coarsest().window, &ports, row};
  if (!query.is_selection()) return emit_terms(view, query, network.box().window.block(), sink);
  add_selection(network, query, row, ports, [&](const LocalReading& reading) {
    emit_reading(view, reading, reading.weight, sink);
  });
}

inline Ports linear_ports(const Assembled& body, std::span<const Query> outputs) {
  const Network& network = *body.network;
  const Buffer<double> capacities = capacities_of(network);
  Ports ports = ports_with_sources(body, capacities.data(), outputs.size());
  ports.legend = legend_for(network, outputs);
  note_temperatures(ports.legend, body, outputs.size());
  for (const Surface& surface : network.surfaces) {
    for (std::size_t number = 0; number < surface.count; ++number)
      add_surface_inputs(network, surface, surface.element(number), surface.ties_of(number),
                         capacities.data(), ports);
  }
  for (std::size_t i = 0; network.nodes && i < network.nodes->ties.size(); ++i) {
    const Transfer& tie = network.nodes->ties[i];
    InputSink{{}, capacities.data(), &ports}.input(tie.to, tie.from, conductance_of(network, tie));
  }
  for (std::size_t output = 0; output < outputs.size(); ++output)
    add_linear_output(network, outputs[output], to_index(output), ports);
  return ports;
}

template <class>
LadderSystem ladder_system(const Assembled& body, std::span<const Query> outputs) {
  return {ladder_along(*body.network, 0, face_ties(*body.network)), linear_ports(body, outputs)};
}

template <class>
NetworkSystem network_system(const Assembled& body, std::span<const Query> outputs) {
  LinearNetwork all = linear_network_of(*body.network);

  SparseNetwork sparse;
  sparse.capacity.assign(all.capacity.begin(), all.capacity.end());
  sparse.ground.assign(all.ground.begin(), all.ground.end());
  sparse.links.reserve(all.links.dimension() * all.size());
  all.links.for_each_link([&](std::size_t first, std::size_t second, double conductance) {
    sparse.links.push_back({first, second, conductance});
  });
  if (body.network->nodes) add_one_way_links(all.one_way, nullptr, sparse);
  Ports ports = linear_ports(body, outputs);
  drop_voids(*body.network, sparse, ports);
  if (body.network->nodes) {
    finish_coupled(*body.network, std::move(all), [](std::size_t) { return 1.0; }, sparse, ports);
  } else if (is_too_large_to_factor(all.links, sparse.capacity.size())) {
    if (auto large = large_body_of(*body.network, std::move(all)))
      sparse.large = std::make_shared<const LargeBody>(std::move(*large));
  }
  return {std::move(sparse), std::move(ports)};
}

}  // namespace calor::detail
