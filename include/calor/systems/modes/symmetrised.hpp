#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/plain/structures.hpp>

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <queue>
#include <utility>
#include <vector>

namespace calor::detail {

/// A linearised network in the variables scale * T, in which its strongest links are symmetric. The
/// scale is the conductivity, within one material.
struct Symmetrised {
  SparseNetwork network;
  std::vector<double> scales;
  /// What it leaves out: a further flow along each link, per unit of its first cell's variable, and
  /// the ties to ground that are negative.
  std::vector<double> drifts;
  std::vector<double> negative_ground;
  /// Neither matters, as in any bar or any body of one conductivity about a steady state.
  bool is_whole = true;
};

/// One link for each pair of cells. There are none if heat would run uphill through one.
inline std::optional<std::vector<SparseNetwork::Link>> merged_links(const SparseNetwork& network) {
  std::map<std::pair<std::size_t, std::size_t>, SparseNetwork::Link> pairs;
  for (SparseNetwork::Link link : network.links) {
    if (link.first > link.second) link = {link.second, link.first, link.backward, link.forward};
    SparseNetwork::Link& sum = pairs[{link.first, link.second}];
    sum = {link.first, link.second, sum.forward + link.forward, sum.backward + link.backward};
  }
  std::vector<SparseNetwork::Link> links;
  for (const auto& [cells, link] : pairs) {
    if (link.forward == 0 && link.backward == 0) continue;
    if (link.forward <= 0 || link.backward <= 0) return {};
    links.push_back(link);
  }
  return links;
}

/// Carries the scale along the tree of the strongest links (Prim's).
inline std::vector<double> symmetric_scales(const std::vector<SparseNetwork::Link>& links,
                                            std::size_t size) {
  std::vector<std::vector<std::size_t>> touching(size);
  for (std::size_t i = 0; i < links.size(); ++i) {
    touching[links[i].first].push_back(i);
    touching[links[i].second].push_back(i);
  }
  std::vector<double> scales(size);
  std::priority_queue<std::pair<double, std::size_t>> frontier;
  const auto reach = [&](std::size_t cell, double scale) {
    if (scales[cell] != 0) return;
    scales[cell] = std::clamp(scale, 1e-100, 1e100);
    for (const std::size_t i : touching[cell]) frontier.emplace(links[i].forward, i);
  };
  for (std::size_t start = 0; start < size; ++start) {
    for (reach(start, 1); !frontier.empty();) {
      const SparseNetwork::Link& link = links[frontier.top().second];
      frontier.pop();
      reach(link.first, scales[link.second] * link.forward / link.backward);
      reach(link.second, scales[link.first] * link.backward / link.forward);
    }
  }
  return scales;
}

inline std::optional<Symmetrised> symmetrised(const SparseNetwork& network) {
  if (network.has_nodes()) return {};
  const auto links = merged_links(network);
  if (!links) return {};
  Symmetrised symmetric;
  symmetric.scales = symmetric_scales(*links, network.capacity.size());
  for (std::size_t cell = 0; cell < symmetric.scales.size(); ++cell) {
    const double tie = network.ground[cell] / symmetric.scales[cell];
    symmetric.network.capacity.push_back(network.capacity[cell] / symmetric.scales[cell]);
    symmetric.network.ground.push_back(std::max(tie, 0.0));
    symmetric.negative_ground.push_back(std::min(tie, 0.0));
    symmetric.is_whole = symmetric.is_whole && tie >= 0;
  }
  for (const auto& link : *links) {
    const double conductance = link.backward / symmetric.scales[link.second];
    const double drift = link.forward / symmetric.scales[link.first] - conductance;
    // Changing a link by so little changes every temperature by as little.
    const bool is_negligible = std::abs(drift) <= 1e-13 * conductance;
    symmetric.network.links.push_back({link.first, link.second, conductance});
    symmetric.drifts.push_back(is_negligible ? 0 : drift);
    symmetric.is_whole = symmetric.is_whole && is_negligible;
  }
  return symmetric;
}

}  // namespace calor::detail
