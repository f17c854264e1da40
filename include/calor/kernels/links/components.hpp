#pragma once

#include <calor/core/compiler.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// The strongly connected components of a graph, each in rising order (Kosaraju's two searches).
/// `edges[i]` lists the nodes that i points to. A matrix's eigenvalues are those of these blocks.
inline std::vector<std::vector<std::size_t>> strong_components(
    const std::vector<std::vector<std::size_t>>& edges) {
  std::vector<bool> is_seen(edges.size());
  // Lists the unseen nodes that `start` reaches, each after all that it reaches.
  const auto search = [&](const auto& graph, std::size_t start,
                          std::vector<std::size_t>& finished) {
    std::vector<std::pair<std::size_t, std::size_t>> path;
    const auto enter = [&](std::size_t node) {
      if (!is_seen[node]) path.emplace_back(node, 0);
      is_seen[node] = true;
    };
    for (enter(start); !path.empty();) {
      const auto [node, edge] = path.back();
      if (edge < graph[node].size()) {
        ++path.back().second;
        enter(graph[node][edge]);
      } else {
        finished.push_back(node);
        path.pop_back();
      }
    }
  };
  std::vector<std::size_t> order;
  std::vector<std::vector<std::size_t>> reversed(edges.size());
  for (std::size_t node = 0; node < edges.size(); ++node) {
    search(edges, node, order);
    for (const std::size_t target : edges[node]) reversed[target].push_back(node);
  }
  is_seen.assign(edges.size(), false);
  std::vector<std::vector<std::size_t>> components;
  for (std::size_t i = order.size(); i-- > 0;) {
    if (is_seen[order[i]]) continue;
    search(reversed, order[i], components.emplace_back());
    std::sort(components.back().begin(), components.back().end());
  }
  return components;
}

}  // namespace calor::detail
