#pragma once

#include <calor/systems/plain/elimination.hpp>
#include <calor/systems/plain/structures.hpp>

#include <algorithm>
#include <cstddef>
#include <set>
#include <utility>
#include <vector>

// The matrix A of a network.
namespace calor::detail {

/// All the states that touch an algebraic node come to touch each other.
inline void eliminate_nodes(const SparseNetwork& network, std::vector<Entry>& entries) {
  const std::size_t states = network.states();
  std::erase_if(entries, [&](const Entry& entry) {
    return to_size(std::max(entry.row(), entry.col())) >= states;
  });
  const Elimination elimination{network};
  std::set<std::size_t> touching;
  for (const OneWayLink& link : elimination.links()) touching.insert(std::min(link.to, link.from));
  touching.erase(touching.lower_bound(states), touching.end());
  check_dense_size(3 * touching.size(), touching.size());
  std::vector<double> heat(network.capacity.size());
  for (const std::size_t column : touching) {
    std::fill(heat.data() + states, heat.data() + heat.size(), 0.0);
    for (const auto& [to, from, strength] : elimination.links())
      heat[to] += from == column ? strength : 0;
    elimination.pass_on_heat(heat.data());
    for (const std::size_t row : touching) {
      if (heat[row] != 0)
        entries.emplace_back(to_index(row), to_index(column),
                             std::exchange(heat[row], 0) / network.capacity[row]);
    }
  }
}

template <class>
std::vector<Entry> entries_of_a(const SparseNetwork& network) {
  std::vector<Entry> entries;
  std::vector<double> losses = network.ground;
  const auto add = [&](std::size_t to, std::size_t from, double conductance) {
    entries.emplace_back(to_index(to), to_index(from), conductance / network.capacity[to]);
  };
  for (const auto& link : network.links) {
    add(link.second, link.first, link.forward);
    add(link.first, link.second, link.backward);
    losses[link.first] += link.forward;
    losses[link.second] += link.backward;
  }
  for (std::size_t cell = 0; cell < losses.size(); ++cell) add(cell, cell, -losses[cell]);
  if (network.algebraic > 0) eliminate_nodes(network, entries);
  return entries;
}

}  // namespace calor::detail
