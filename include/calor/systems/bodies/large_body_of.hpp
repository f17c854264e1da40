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

/// Whether sparse factors would cost more than iterations.
inline bool is_too_large_to_factor(const Links<double>& links, std::size_t states) {
  return links.cross_section() >= 100 &&
         states > (links.dimension() == 3 ? small_body : 5 * small_body);
}

/// False if there are so many that their modes would fill the memory.
inline bool find_floating_parts(LargeBody& body) {
  const Buffer<double>& ground = body.network.ground;
  if (!body.network.has_loose_part && *std::max_element(ground.begin(), ground.end()) > 0)
    return true;
  Islands islands = body.network.islands();
  std::vector<double> ties(body.size());
  std::vector<double> heats(body.size());
  for (std::size_t cell = 0; cell < body.size(); ++cell) {
    ties[islands.island_of(cell)] += ground[cell];
    heats[islands.island_of(cell)] += body.network.capacity[cell];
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
inline std::optional<LargeBody> large_body_of(const Network& network, LinearNetwork all) {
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
