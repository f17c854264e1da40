#pragma once

#include <calor/core/error.hpp>
#include <calor/kernels/links/link_matrix.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace calor::detail {

/// Nodes with links to each other and to ground. Links are in float, which halves the memory and is
/// ample for a preconditioner; the diagonal is summed from them, so no false leak appears.
struct LinkGraph {
  using Node = std::uint32_t;
  static constexpr Node none = ~Node{0};

  struct Link {
    Node to;
    float strength;
  };

  std::vector<Node> starts{0};
  std::vector<Link> links;
  Buffer<double> ground;

  [[nodiscard]] Node size() const { return static_cast<Node>(ground.size()); }

  [[nodiscard]] double diagonal(Node node) const {
    double sum = ground[node];
    for (Node k = starts[node]; k < starts[node + 1]; ++k)
      sum += static_cast<double>(links[k].strength);
    return sum;
  }

  void end_node(double to_ground) {
    ground.push_back(to_ground);
    starts.push_back(static_cast<Node>(links.size()));
  }
};

inline LinkGraph graph_of(const LinkMatrix& matrix) {
  const std::size_t sides = 2 * matrix.links.dimension();
  if (matrix.size() > LinkGraph::none / sides)
    fail("multigrid takes at most ", LinkGraph::none / sides, " cells, not ", matrix.size());
  LinkGraph graph;
  graph.links.reserve(sides * matrix.size());
  graph.starts.reserve(matrix.size() + 1);
  graph.ground.reserve(matrix.size());
  const auto end_node = [&] {
    const double ground = matrix.ground[graph.size()];
    // A void is left to the smoother, as if it were tied to ground.
    graph.end_node(ground == 0 && graph.links.size() == graph.starts.back() ? 1 : ground);
  };
  matrix.links.for_each_side([&](std::size_t cell, std::size_t other, double strength) {
    if (cell > graph.size()) end_node();
    if (strength > 0)
      graph.links.push_back({static_cast<LinkGraph::Node>(other), static_cast<float>(strength)});
  });
  end_node();
  return graph;
}

/// The second may be none.
struct NodePair {
  LinkGraph::Node first = 0;
  LinkGraph::Node second = 0;
};

/// The graph of groups of one or two nodes. A node of no group counts as ground.
inline LinkGraph merged(const LinkGraph& fine, const std::vector<LinkGraph::Node>& group_of,
                        const std::vector<NodePair>& groups) {
  using Node = LinkGraph::Node;
  LinkGraph coarse;
  coarse.links.reserve(std::min<std::size_t>(
      fine.links.size(), (fine.links.size() / fine.size() + 2) * groups.size()));
  coarse.starts.reserve(groups.size() + 1);
  coarse.ground.reserve(groups.size());
  std::vector<Node> place(groups.size(), LinkGraph::none);  // of the last link to each group
  for (Node group = 0; group < groups.size(); ++group) {
    double ground = 0;
    for (const Node member : {groups[group].first, groups[group].second}) {
      if (member == LinkGraph::none) continue;
      ground += fine.ground[member];
      for (Node k = fine.starts[member]; k < fine.starts[member + 1]; ++k) {
        const auto [to, strength] = fine.links[k];
        const Node other = group_of[to];
        if (other == group) continue;
        if (other == LinkGraph::none) {
          ground += static_cast<double>(strength);
        } else if (place[other] != LinkGraph::none && place[other] >= coarse.starts.back()) {
          coarse.links[place[other]].strength += strength;
        } else {
          place[other] = static_cast<Node>(coarse.links.size());
          coarse.links.push_back({other, strength});
        }
      }
    }
    coarse.end_node(ground);
  }
  return coarse;
}

struct Coarsening {
  LinkGraph graph;
  std::vector<LinkGraph::Node> group_of;
};

/// One over a pair's merit is about the sweeps that smoothing needs for a difference within it.
inline constexpr double least_merit = 1.0 / 16;

/// Pairs each node with the free neighbour to which its link is strongest, measured against the
/// `weights` of the two, and replaces the weights by the pairs'. So groups follow the strong
/// direction of a flat cell, and do not bridge two good conductors across a poor one.
inline Coarsening paired(const LinkGraph& graph, Buffer<double>& weights, bool drops_grounded) {
  using Node = LinkGraph::Node;
  std::vector<Node> group_of(graph.size(), LinkGraph::none);
  std::vector<char> is_taken(graph.size());
  // Smoothing alone settles a node that is mostly tied to ground.
  for (Node node = 0; drops_grounded && node < graph.size(); ++node)
    is_taken[node] = graph.ground[node] > 0.8 * weights[node] ? 1 : 0;
  std::vector<NodePair> groups;
  Buffer<double> summed;
  for (Node node = 0; node < graph.size(); ++node) {
    if (is_taken[node] != 0) continue;
    Node partner = LinkGraph::none;
    double best = 0;
    double best_of_any = 0;
    for (Node k = graph.starts[node]; k < graph.starts[node + 1]; ++k) {
      const auto [to, strength] = graph.links[k];
      const double merit = static_cast<double>(strength) * (1 / weights[node] + 1 / weights[to]);
      best_of_any = std::max(best_of_any, merit);
      if (is_taken[to] != 0 || merit < 1.01 * best) continue;
      best = merit;
      partner = to;
    }
    if (best < std::max(0.25 * best_of_any, least_merit)) partner = LinkGraph::none;
    summed.push_back(0);
    for (const Node member : {node, partner}) {
      if (member == LinkGraph::none) continue;
      is_taken[member] = 1;
      group_of[member] = static_cast<Node>(groups.size());
      summed.back() += weights[member];
    }
    groups.push_back({node, partner});
  }
  weights = std::move(summed);
  return {merged(graph, group_of, groups), std::move(group_of)};
}

/// Groups of up to eight nodes, by pairing three times.
inline Coarsening coarsened(const LinkGraph& fine) {
  Buffer<double> weights(fine.size());
  for (LinkGraph::Node node = 0; node < fine.size(); ++node) weights[node] = fine.diagonal(node);
  Coarsening result = paired(fine, weights, true);
  for (int pass = 1; pass < 3 && result.graph.size() > 1; ++pass) {
    Coarsening next = paired(result.graph, weights, false);
    for (LinkGraph::Node& group : result.group_of) {
      if (group != LinkGraph::none) group = next.group_of[group];
    }
    result.graph = std::move(next.graph);
  }
  return result;
}

}  // namespace calor::detail
