#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/links/islands.hpp>
#include <calor/network/axis_operators.hpp>
#include <calor/network/voids.hpp>
#include <calor/systems/large/large_body.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Whether sparse factors would cost more than iterations. Their fill grows with the square of the
/// smallest cross-section.
inline bool is_too_large_to_factor(const LinkedBox<double>& box, std::size_t states) {
  const std::size_t section = box.cells() / std::max({box.shape[0], box.shape[1], box.shape[2]});
  return section >= 100 && states > (box.dimension == 3 ? small_body : 5 * small_body);
}

/// False if there are so many that their modes would fill the memory.
inline bool find_floating_parts(LargeBody& body) {
  const auto& [box, ground, capacity, has_odd_ring, has_loose_part] = body.network;
  if (!has_loose_part && *std::max_element(ground.begin(), ground.end()) > 0) return true;
  Islands islands{body.size()};
  for_each_index(box.shape, [&, &links = box](const CellIndex<3>& cell, std::size_t flat) {
    links.for_each_link(cell, flat, [&](std::size_t other, double link) {
      if (link > 0) islands.join(flat, other);
    });
  });
  std::vector<double> ties(body.size());
  std::vector<double> heats(body.size());
  for (std::size_t cell = 0; cell < body.size(); ++cell) {
    ties[islands.island_of(cell)] += ground[cell];
    heats[islands.island_of(cell)] += capacity[cell];
  }
  for (std::size_t first = 0; first < body.size(); ++first) {
    if (heats[first] == 0 || ties[first] > 0) continue;
    if (body.anchors.size() == 32) return false;
    body.anchors.push_back(first);
    LongColumn& mode = body.floating.emplace_back(body.size());
    for (std::size_t cell = first; cell < body.size(); ++cell)
      mode[cell] = islands.island_of(cell) == first ? 1 / std::sqrt(heats[first]) : 0;
  }
  return true;
}

/// `all` is the network's.
inline std::optional<LargeBody> large_body_of(const Network& network, BoxNetwork all) {
  LargeBody body{std::move(all)};
  fill_voids(network, body.network.capacity, 0.0);
  for (std::size_t cell = 0; !network.voids.empty() && cell < body.size(); ++cell) {
    if (!network.is_void(cell)) body.cells.push_back(static_cast<std::uint32_t>(cell));
  }
  if (!find_floating_parts(body)) return {};
  if (body.floating.empty() && (network.form == Form::separable || network.form == Form::layered))
    body.stack = layered_operator(network);
  return body;
}

}  // namespace calor::detail
