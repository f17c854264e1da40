#pragma once

#include <calor/kernels/multigrid/aggregation.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <span>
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
      levels_.emplace_back(graph, std::move(next.group_of), !levels_.empty());
      graph = std::move(next.graph);
    }
    return true;
  }

  void apply(const double* residual, double* correction) { cycle(0, residual, correction); }

 private:
  using Node = LinkGraph::Node;

  /// Each link is kept once, at its later node. That node reads the earlier
  /// one, and passes its own value back to it through `from_later`.
  struct Level {
    Level(const LinkGraph& graph, std::vector<Node> groups, bool is_coarse)
        : group_of{std::move(groups)}, inverse_diagonal(graph.size()), from_later(graph.size()) {
      starts.reserve(graph.size() + 1);
      links.reserve(graph.links.size() / 2);
      for (Node node = 0; node < graph.size(); ++node) {
        starts.push_back(static_cast<Node>(links.size()));
        inverse_diagonal[node] += graph.ground[node];
        for (Node k = graph.starts[node]; k < graph.starts[node + 1]; ++k) {
          const LinkGraph::Link link = graph.links[k];
          if (link.to > node) continue;
          links.push_back(link);
          inverse_diagonal[node] += static_cast<double>(link.strength);
          inverse_diagonal[link.to] += static_cast<double>(link.strength);
        }
      }
      starts.push_back(static_cast<Node>(links.size()));
      for (double& entry : inverse_diagonal) entry = 1 / entry;
      for (Buffer<double>& vector : work) vector.resize(is_coarse ? graph.size() : 0);
    }

    [[nodiscard]] Node size() const { return static_cast<Node>(inverse_diagonal.size()); }

    /// A step of Gauss-Seidel, where `known` has all but the earlier nodes' pull.
    CALOR_INLINE void relax(Node node, double known, double* x) {
      const std::span<const LinkGraph::Link> own{links.data() + starts[node],
                                                 links.data() + starts[node + 1]};
      double pull = 0;
      for (const auto& [to, strength] : own) pull += static_cast<double>(strength) * x[to];
      const double value = (known + pull) * inverse_diagonal[node];
      x[node] = value;
      for (const auto& [to, strength] : own)
        from_later[to] += static_cast<double>(strength) * value;
    }

    void multiply(const Buffer<double>& in, Buffer<double>& out) const {
      for (Node node = 0; node < size(); ++node) {
        double sum = in[node] / inverse_diagonal[node];
        for (Node k = starts[node]; k < starts[node + 1]; ++k) {
          const auto strength = static_cast<double>(links[k].strength);
          sum -= strength * in[links[k].to];
          out[links[k].to] -= strength * in[node];
        }
        out[node] = sum;
      }
    }

    std::vector<Node> starts;
    std::vector<LinkGraph::Link> links;
    std::vector<Node> group_of;
    Buffer<double> inverse_diagonal;
    Buffer<double> from_later;           // 0 between sweeps
    std::array<Buffer<double>, 4> work;  // the right side, the answer, and two for the K-cycle
  };

  void cycle(std::size_t depth, const double* right, double* x) {
    Level& level = levels_[depth];
    // From zero, a forward sweep leaves the later nodes' pull as its residual.
    for (Node i = 0; i < level.size(); ++i) level.relax(i, right[i], x);
    if (depth + 1 < levels_.size()) {
      auto& coarse = levels_[depth + 1].work;
      std::fill(coarse[0].begin(), coarse[0].end(), 0.0);
      for (Node i = 0; i < level.size(); ++i) {
        if (level.group_of[i] != LinkGraph::none)
          coarse[0][level.group_of[i]] += level.from_later[i];
      }
      solve_coarse(depth + 1);
      for (Node i = 0; i < level.size(); ++i) {
        if (level.group_of[i] != LinkGraph::none) x[i] += coarse[1][level.group_of[i]];
      }
    }
    std::fill(level.from_later.begin(), level.from_later.end(), 0.0);
    for (Node i = level.size(); i-- > 0;)
      level.relax(i, right[i] + std::exchange(level.from_later[i], 0), x);
  }

  void solve_coarse(std::size_t depth) {
    Level& level = levels_[depth];
    auto& [right, answer, product, second] = level.work;
    const auto dot = [](const Buffer<double>& a, const Buffer<double>& b) {
      return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
    };
    cycle(depth, right.data(), answer.data());
    // Two visits a level cost O(nodes) only while each level is much smaller than the one above.
    if (depth + 1 == levels_.size() ||
        5 * right.size() > 2 * std::size_t{levels_[depth - 1].size()})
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
