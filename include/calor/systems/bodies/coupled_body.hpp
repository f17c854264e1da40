#pragma once

#include <calor/network/node_flows.hpp>
#include <calor/systems/bodies/large_body_of.hpp>
#include <calor/systems/large/coupled_projection.hpp>
#include <calor/systems/plain/elimination.hpp>
#include <calor/systems/ports.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <utility>
#include <vector>

// What the systems of linear and of linearised bodies with nodes share.
namespace calor::detail {

/// Takes the nodes' slopes by the inputs into B.
struct InputSink : NodeSink {
  const double* capacities;
  Ports* ports;

  void input(std::size_t flat, std::size_t number, double gain) const {
    ports->b.emplace_back(to_index(flat), to_index(number), gain / capacities[flat]);
  }
};

/// Turns one-way links into links that conserve heat, and so takes what they pass on out of the
/// ground. `scales` turn temperatures into their values.
inline void add_one_way_links(std::vector<OneWayLink> one_way, const double* scales,
                              SparseNetwork& network) {
  constexpr double rounding = 1e-13;  // of a ground, that summing thousands of films may leave
  const auto pair_of = [](const OneWayLink& link) {
    return std::pair{std::min(link.to, link.from), std::max(link.to, link.from)};
  };
  std::sort(one_way.begin(), one_way.end(), [&](const OneWayLink& one, const OneWayLink& other) {
    return pair_of(one) < pair_of(other);
  });
  std::vector<AccurateSum> passed(network.ground.size());
  for (std::size_t i = 0; i < one_way.size(); ++i) {
    const auto [first, second] = pair_of(one_way[i]);
    if (i == 0 || pair_of(one_way[i - 1]) != pair_of(one_way[i]))
      network.links.push_back({first, second});
    const std::size_t from = one_way[i].from;
    const double strength = one_way[i].strength * (scales != nullptr ? scales[from] : 1);
    (from == first ? network.links.back().forward : network.links.back().backward) += strength;
    passed[from].add(strength);
  }
  for (std::size_t flat = 0; flat < passed.size(); ++flat) {
    const double left = network.ground[flat] - passed[flat].value();
    network.ground[flat] = magnitude(left) > rounding * magnitude(network.ground[flat]) ? left : 0;
  }
}

/// Rids the ports of the algebraic nodes. A heater on one, read there, passes straight through D.
inline void eliminate_nodes(const SparseNetwork& network, Ports& ports) {
  const std::size_t states = network.states();
  const Elimination elimination{network};
  const auto is_on_node = [&](Eigen::Index place) { return to_size(place) >= states; };
  std::map<Eigen::Index, std::vector<Entry>> heaters;
  std::map<Eigen::Index, std::vector<Entry>> probes;
  for (const Entry& entry : ports.b) {
    if (is_on_node(entry.row())) heaters[entry.col()].push_back(entry);
  }
  for (const Entry& entry : ports.c) {
    if (is_on_node(entry.col())) probes[entry.row()].push_back(entry);
  }
  std::erase_if(ports.b, [&](const Entry& entry) { return is_on_node(entry.row()); });
  std::erase_if(ports.c, [&](const Entry& entry) { return is_on_node(entry.col()); });
  std::vector<double> field;
  for (const auto& [input, entries] : heaters) {
    field.assign(network.capacity.size(), 0);
    for (const Entry& entry : entries)
      field[to_size(entry.row())] += entry.value() * token_capacity;
    elimination.pass_on_heat(field.data());
    for (std::size_t i = 0; i < states; ++i) {
      if (field[i] != 0) ports.b.emplace_back(to_index(i), input, field[i] / network.capacity[i]);
    }
    for (const auto& [output, weights] : probes) {
      for (const Entry& weight : weights)
        ports.d(output, input) += weight.value() * field[to_size(weight.col())];
    }
  }
  for (const auto& [output, entries] : probes) {
    field.assign(network.capacity.size(), 0);
    for (const Entry& entry : entries) field[to_size(entry.col())] += entry.value();
    elimination.pass_on_weights(field.data());
    for (std::size_t i = 0; i < states; ++i) {
      if (field[i] != 0) ports.c.emplace_back(output, to_index(i), field[i]);
    }
  }
  ports.states = to_index(states);
}

/// After the voids have been dropped. `like` has the network's slopes, by values that
/// `scale_of(flat)` turns into temperatures.
template <class ScaleOf>
void finish_coupled(const Network& network, LinearNetwork like, const ScaleOf& scale_of,
                    SparseNetwork& slopes, Ports& ports) {
  slopes.kind = SparseNetwork::Kind::coupled;
  slopes.algebraic = network.cells() - network.states();
  // The inlet of a channel that has no flow touches nothing, and must not seem to float.
  std::vector<bool> is_linked(slopes.ground.size());
  for (const auto& [first, second, forward, backward] : slopes.links) {
    is_linked[first] = is_linked[first] || forward != 0;
    is_linked[second] = is_linked[second] || backward != 0;
  }
  for (std::size_t i = slopes.states(); i < is_linked.size(); ++i) {
    if (!is_linked[i] && slopes.ground[i] == 0) slopes.ground[i] = 1;
  }
  eliminate_nodes(slopes, ports);
  if (!is_too_large_to_factor(like.links, slopes.states())) return;
  LargeCoupledBody large{std::move(like), {}, {}};
  fill_voids(network, large.network.capacity, 0.0);
  for (std::size_t flat = 0; flat < network.cells(); ++flat) {
    if (network.is_void(flat)) continue;
    large.cells.push_back(static_cast<std::uint32_t>(flat));
    large.scales.push_back(scale_of(flat));
  }
  slopes.large_coupled = std::make_shared<const LargeCoupledBody>(std::move(large));
}

}  // namespace calor::detail
