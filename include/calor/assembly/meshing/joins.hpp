#pragma once

#include <calor/network/links.hpp>
#include <calor/network/neighbours.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

// Two blocks are joined by two-point fluxes over the overlaps of their cells' sides. Where the
// cells do not match, the two centres of a coupling lie apart along the join too, so the join
// conducts along its face. A cell's edge at y, inside a cell from a to b of the other block, is
// crossed by a false flow of g (y - a)(b - y) / 2 times the gradient along the join, where g is the
// join's conductance for each m along it. That much is taken from the link across that edge.
//
// A field with any constant gradient is then exact, and the matrix stays symmetric with no negative
// link. The correction is calor's own. The block planner keeps the joins to those where it fits.
namespace calor::detail {

/// The least that is left of a link. Only the corner of two joins should need so much.
inline constexpr double least_link_share = 0.05;

/// In W m/K, by the lower cell of the link and its axis.
using FalseFlows = std::vector<std::pair<std::array<std::size_t, 2>, double>>;

inline FalseFlows false_flows_of(const Network& network) {
  FalseFlows flows;
  for (const auto& [pair, across] : network.couplings) {
    const double conductance = pair.area * strength_of(network, across, pair);
    if (conductance == 0) continue;
    const std::array regions{network.cell(pair.flat).region(), network.cell(pair.next).region()};
    for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
      for (std::size_t end = 0; end < 2 && axis != across; ++end) {
        const Interval& other = regions[1 - end][axis];
        const double edge = regions[end][axis].high;
        if (other.high - edge <= 1e-9 * other.width()) continue;
        const double per_length = conductance / regions[end][axis].within(other).width();
        flows.push_back({{end == 0 ? pair.flat : pair.next, axis},
                         per_length * (edge - other.low) * (other.high - edge) / 2});
      }
    }
  }
  std::sort(flows.begin(), flows.end());
  return flows;
}

/// The links must be complete.
inline void correct_joins(Network& network) {
  const FalseFlows flows = false_flows_of(network);
  std::vector<CoupledPair> new_cuts;
  std::vector<std::pair<Neighbour, CellPair>> links;
  for (auto flow = flows.begin(); flow != flows.end();) {
    const auto key = flow->first;
    const std::size_t flat = key[0];
    const std::size_t axis = key[1];
    double excess = 0;
    for (; flow != flows.end() && flow->first == key; ++flow) excess += flow->second;
    links.clear();
    double carried = 0;  // the same, of those links
    for_each_neighbour(network, flat, [&](const Neighbour& next) {
      if (next.face != face_of(axis, 1) ||
          network.solid_number(next.flat) != network.solid_number(flat))
        return;
      const CellPair pair = pair_with(network, flat, next);
      carried += pair.area * strength_of(network, axis, pair) * (pair.depths[0] + pair.depths[1]);
      links.emplace_back(next, pair);
    });
    if (carried == 0) continue;
    for (auto& [next, pair] : links) {
      pair.area *= std::max(1 - excess / carried, least_link_share);
      if (next.coupling) {
        network.couplings[*next.coupling].pair = pair;
      } else if (CellPair* const cut = cut_from(network.block_at(flat), axis, flat)) {
        *cut = pair;
      } else {
        new_cuts.push_back({pair, axis});
      }
    }
  }
  for (const auto& [pair, axis] : new_cuts) network.block_at(pair.flat).cuts[axis].push_back(pair);
  for (Block& block : network.blocks) {
    for (std::vector<CellPair>& cuts : block.cuts) {
      std::sort(cuts.begin(), cuts.end(),
                [](const CellPair& one, const CellPair& other) { return one.flat < other.flat; });
    }
  }
}

}  // namespace calor::detail
