#pragma once

#include <calor/kernels/multigrid/aggregation.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

namespace calor::detail {

/// An approximate inverse of a network's matrix, in O(nodes): multigrid by aggregation, with
/// Gauss-Seidel smoothing and Notay's K-cycle, which takes two conjugate steps on each coarse
/// level. It is not quite linear, so the outer iteration must be flexible.
class GraphMultigrid {
 public:
  /// Cannot fail, and so returns true.
  bool rebuild(const LinkMatrix& matrix) {
    levels_.clear();
    for (LinkGraph graph = graph_of(matrix); graph.size() > 0;) {
      Coarsening next = graph.links.empty() ? Coarsening{} : coarsened(graph);
      if (next.graph.size() == graph.size()) next = {};
      levels_.emplace_back(std::move(graph), std::move(next.group_of), !levels_.empty());
      graph = std::move(next.graph);
    }
    return true;
  }

  void apply(const double* residual, double* correction) { cycle(0, residual, correction); }

 private:
  using Node = LinkGraph::Node;

  struct Level {
    Level(LinkGraph nodes, std::vector<Node> groups, bool is_coarse)
        : graph{std::move(nodes)}, group_of{std::move(groups)}, middles(graph.size()) {
      for (Node node = 0; node < graph.size(); ++node) {
        auto* const first = graph.links.data();
        const auto* const middle =
            std::partition(first + graph.starts[node], first + graph.starts[node + 1],
                           [&](const LinkGraph::Link& link) { return link.to < node; });
        middles[node] = static_cast<Node>(middle - first);
        graph.ground[node] = 1 / graph.diagonal(node);
      }
      inverse_diagonal.swap(graph.ground);
      for (Buffer<double>& vector : work) vector.resize(is_coarse ? middles.size() : 0);
    }

    [[nodiscard]] double pull(Node first, Node last, const double* values) const {
      double sum = 0;
      for (Node k = first; k < last; ++k)
        sum += static_cast<double>(graph.links[k].strength) * values[graph.links[k].to];
      return sum;
    }

    void multiply(const Buffer<double>& in, Buffer<double>& out) const {
      for (Node node = 0; node < in.size(); ++node) {
        out[node] = in[node] / inverse_diagonal[node] -
                    pull(graph.starts[node], graph.starts[node + 1], in.data());
      }
    }

    LinkGraph graph;
    std::vector<Node> group_of;
    std::vector<Node> middles;  // links to earlier nodes come first, and end here
    Buffer<double> inverse_diagonal;
    std::array<Buffer<double>, 4> work;  // the right side, the answer, and two for the K-cycle
  };

  void cycle(std::size_t depth, const double* right, double* x) {
    const Level& level = levels_[depth];
    const std::vector<Node>& starts = level.graph.starts;
    const auto size = static_cast<Node>(level.middles.size());
    // From zero, a forward sweep reads only earlier nodes, and its residual only later ones.
    for (Node i = 0; i < size; ++i)
      x[i] = (right[i] + level.pull(starts[i], level.middles[i], x)) * level.inverse_diagonal[i];
    if (depth + 1 < levels_.size()) {
      auto& coarse = levels_[depth + 1].work;
      std::fill(coarse[0].begin(), coarse[0].end(), 0.0);
      for (Node i = 0; i < size; ++i) {
        if (level.group_of[i] != LinkGraph::none)
          coarse[0][level.group_of[i]] += level.pull(level.middles[i], starts[i + 1], x);
      }
      solve_coarse(depth + 1);
      for (Node i = 0; i < size; ++i) {
        if (level.group_of[i] != LinkGraph::none) x[i] += coarse[1][level.group_of[i]];
      }
    }
    for (Node i = size; i-- > 0;)
      x[i] = (right[i] + level.pull(starts[i], starts[i + 1], x)) * level.inverse_diagonal[i];
  }

  void solve_coarse(std::size_t depth) {
    Level& level = levels_[depth];
    auto& [right, answer, product, second] = level.work;
    const auto dot = [](const Buffer<double>& a, const Buffer<double>& b) {
      return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
    };
    cycle(depth, right.data(), answer.data());
    // Two visits a level cost O(nodes) only while each level is much smaller than the one above.
    if (depth + 1 == levels_.size() || 5 * right.size() > 2 * levels_[depth - 1].middles.size())
      return;
    level.multiply(answer, product);
    const double curvature = dot(answer, product);
    if (curvature <= 0) return;
    const double length = dot(answer, right) / curvature;
    for (std::size_t i = 0; i < right.size(); ++i) right[i] -= length * product[i];
    cycle(depth, right.data(), second.data());
    const double overlap = dot(second, product) / curvature;
    level.multiply(second, product);
    const double rest = dot(second, product) - overlap * overlap * curvature;
    const double extra = rest > 0 ? dot(second, right) / rest : 0;
    for (std::size_t i = 0; i < right.size(); ++i)
      answer[i] = (length - overlap * extra) * answer[i] + extra * second[i];
  }

  std::vector<Level> levels_;
};

}  // namespace calor::detail
