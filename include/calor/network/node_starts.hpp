#pragma once

#include <calor/model/initial_value.hpp>
#include <calor/network/block_fields.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

// The temperatures from which nodes and channels start.
namespace calor::detail {

/// `value_of(group, node)` may have none for an algebraic node, which any guess will do for.
template <class Real, class ValueOf>
void start_nodes(const Network& network, Buffer<Real>& cells, const char* lack,
                 const ValueOf& value_of) {
  if (!network.nodes) return;
  std::size_t solid = 0;
  while (network.is_void(solid)) ++solid;
  std::fill(&cells[network.first_node()], cells.data() + cells.size(), cells[solid]);
  for (const NodeGroup& group : network.nodes->groups) {
    for (std::size_t flat = group.nodes.begin; flat < group.nodes.end; ++flat) {
      const std::optional<double> value = value_of(group, flat - group.nodes.begin);
      if (!value && flat < network.states())
        fail("the initial value has no temperature for \"", group.name, "\": ", lack);
      if (value && !fits<Real>(*value))
        fail("the initial temperature of \"", group.name, "\" must be finite, but is ", *value);
      if (value) cells[flat] = static_cast<Real>(*value);
    }
  }
}

/// From a field of the same parts. A channel with other segments is interpolated along its route.
template <class Real>
void start_nodes(const Network& network, const BlockFields& from, Buffer<Real>& cells) {
  const std::size_t groups = network.nodes ? network.nodes->groups.size() : 0;
  if (!from.nodes.empty() && from.nodes.size() != groups)
    fail("the initial field is that of another body: it has ", from.nodes.size(),
         " nodes and channels, and the body has ", groups);
  const auto value_of = [&](const NodeGroup& group, std::size_t node) -> std::optional<double> {
    if (from.nodes.empty()) return {};
    const std::vector<double>& given =
        from.nodes[static_cast<std::size_t>(&group - network.nodes->groups.data())];
    const std::size_t count = group.nodes.end - group.nodes.begin;
    if (given.empty() || (given.size() == 1) != (count == 1)) return {};
    if (given.size() == count) return given[node];
    const double place = std::max(
        static_cast<double>((node + 1) * given.size()) / static_cast<double>(count) - 1, 0.0);
    const std::size_t before = std::min(static_cast<std::size_t>(place), given.size() - 2);
    return std::lerp(given[before], given[before + 1], place - static_cast<double>(before));
  };
  start_nodes(network, cells,
              "it holds only cells. Start from a number, a function, ByPart, or a field of this "
              "body that has not been changed",
              value_of);
}

/// From a number, `ByPart` or a function of place.
template <std::size_t Dim, class Initial, class Real>
void start_nodes(const Network& network, const Initial& initial, Buffer<Real>& cells) {
  const auto value_of = [&]([[maybe_unused]] const NodeGroup& group,
                            [[maybe_unused]] std::size_t node) -> std::optional<double> {
    if constexpr (Number<Initial>) {
      return static_cast<double>(initial);
    } else if constexpr (std::same_as<Initial, ByPart>) {
      for (const auto& [name, value] : initial.starts) {
        if (name == group.name) return value;
      }
      return {};
    } else {
      if (group.places.empty()) return {};
      const Point<Dim> place = with_axes<Dim>(group.places[node]);
      return call_checked([&] { return initial(place); },
                          [&] { return Message{"the initial value at ", place}; });
    }
  };
  start_nodes(network, cells,
              std::same_as<Initial, ByPart>
                  ? "ByPart needs one for each node and channel that stores heat"
                  : "it has no place for a function. Use ByPart",
              value_of);
}

}  // namespace calor::detail
