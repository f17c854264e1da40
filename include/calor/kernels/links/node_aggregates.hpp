#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/links/link_matrix.hpp>
#include <calor/kernels/links/one_way_links.hpp>

#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <queue>
#include <vector>

namespace calor::detail {

/// A coarse correction by aggregation, for a matrix with nodes. Where cells and nodes are tied more
/// strongly to each other than to anything else, they move together, and solving for them in turn
/// creeps. A run of nodes is one aggregate here, and the cells that are nearest to them another.
class NodeAggregates {
 public:
  /// Costs about one solve for the cells. The skew links count as their stand-ins.
  NodeAggregates(const LinkMatrix& matrix, std::size_t cells) : of_(matrix.size(), none) {
    const std::size_t run = 1 + (matrix.size() - cells) / most_runs;
    for (std::size_t node = cells; node < matrix.size(); ++node)
      of_[node] = static_cast<std::uint32_t>(2 * ((node - cells) / run) + 1);
    count_ = of_.back() + 1;
    gather_cells(matrix, cells);
    factor(matrix);
  }

  /// The even move of each aggregate that takes its sum out of the heat.
  void solve(const Buffer<double>& heat, Buffer<double>& move) const {
    std::vector<double> sums(count_);
    for (std::size_t i = 0; i < heat.size(); ++i) {
      if (of_[i] != none) sums[of_[i]] += heat[i];
    }
    factors_.solve(sums.data());
    move.resize(heat.size());
    for (std::size_t i = 0; i < heat.size(); ++i) move[i] = of_[i] == none ? 0 : sums[of_[i]];
  }

 private:
  static constexpr std::size_t most_runs = 200;  // whose dense factors take a hundredth of a second
  static constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

  /// By a breadth-first search from the cells that touch a node.
  void gather_cells(const LinkMatrix& matrix, std::size_t cells) {
    std::vector<std::size_t> starts(matrix.size() + 1);
    std::vector<std::uint32_t> neighbours;
    matrix.links.for_each_side([&](std::size_t cell, std::size_t other, double strength) {
      if (strength == 0) return;
      ++starts[cell + 1];
      neighbours.push_back(static_cast<std::uint32_t>(other));
    });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::queue<std::uint32_t> front;
    const auto reach = [&](std::uint32_t cell, std::uint32_t aggregate) {
      if (of_[cell] != none) return;
      of_[cell] = aggregate;
      front.push(cell);
    };
    for (const auto& [to, from, strength] : matrix.one_way) {
      if (from < cells) reach(from, of_[to] - 1);
    }
    for (; !front.empty(); front.pop()) {
      const std::uint32_t cell = front.front();
      for (std::size_t i = starts[cell]; i < starts[cell + 1]; ++i) reach(neighbours[i], of_[cell]);
    }
  }

  /// Galerkin's coarse matrix: the sums of the rows and columns.
  void factor(const LinkMatrix& matrix) {
    std::vector<double> ground(count_);
    std::vector<OneWayLink> links;
    const auto add = [&](std::size_t to, std::size_t from, double strength) {
      if (of_[to] != none && of_[from] != none) links.push_back({of_[to], of_[from], strength});
    };
    for (std::size_t i = 0; i < of_.size(); ++i) {
      if (of_[i] != none) ground[of_[i]] += matrix.ground[i];
    }
    matrix.links.for_each_side([&](std::size_t cell, std::size_t other, double strength) {
      if (strength == 0 || of_[cell] == of_[other]) return;
      ground[of_[cell]] += strength;
      add(cell, other, strength);
    });
    for (const auto& [to, from, strength] : matrix.one_way) add(to, from, strength);
    factors_.rebuild({0, count_}, ground.data(), links);
  }

  std::vector<std::uint32_t> of_;  // by cell and node; none where heat can reach no node
  std::size_t count_ = 0;
  NodeFactors factors_;
};

}  // namespace calor::detail
