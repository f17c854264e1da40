#pragma once

#include <calor/systems/plain/sparse_network.hpp>
#include <calor/systems/plain/structures.hpp>

#include <Eigen/OrderingMethods>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace calor::detail {

/// The order in which a network's cells are eliminated, and the links that this makes. It depends
/// on the pattern only, so it serves every shift. A node is a cell by its place in the order.
struct EliminationPlan {
  std::vector<std::size_t> node_of;  // each cell
  /// Node k is linked to the later nodes rows[starts[k]] up to rows[starts[k + 1]], which rise.
  std::vector<std::size_t> starts{0};
  std::vector<std::uint32_t> rows;
  /// The last node of each node's run. In a run, a node's list is the next node and that one's
  /// list.
  std::vector<std::size_t> run_ends;
  /// The network's own links, by their earlier node.
  std::vector<std::size_t> link_starts;
  std::vector<std::size_t> links;

  explicit EliminationPlan(const SparseNetwork& network) {
    order_by_degree(network);
    const std::size_t size = node_of.size();
    const auto earlier = [&](const auto& link) {
      return std::min(node_of[link.first], node_of[link.second]);
    };
    link_starts.resize(size + 2);
    for (const auto& link : network.links) ++link_starts[earlier(link) + 2];
    for (std::size_t k = 2; k < link_starts.size(); ++k) link_starts[k] += link_starts[k - 1];
    links.resize(network.links.size());
    for (std::size_t i = 0; i < links.size(); ++i)
      links[link_starts[earlier(network.links[i]) + 1]++] = i;

    // A node inherits the lists of those whose lists start with it.
    std::vector<std::size_t> first_child(size, size);
    std::vector<std::size_t> next_child(size, size);
    std::vector<std::size_t> seen_by(size, size);
    for (std::size_t k = 0; k < size; ++k) {
      const auto add = [&](std::size_t node) {
        if (node != k && seen_by[node] != k) rows.push_back(static_cast<std::uint32_t>(node));
        seen_by[node] = k;
      };
      for (std::size_t child = first_child[k]; child < size; child = next_child[child]) {
        for (std::size_t i = starts[child]; i < starts[child + 1]; ++i) add(rows[i]);
      }
      for (std::size_t i = link_starts[k]; i < link_starts[k + 1]; ++i) {
        const auto& link = network.links[links[i]];
        add(std::max(node_of[link.first], node_of[link.second]));
      }
      if (rows.size() > std::size_t{1} << 29U)
        fail("a body of ", size, " cells is too large to factor; take a coarser grid");
      std::sort(rows.data() + starts[k], rows.data() + rows.size());
      starts.push_back(rows.size());
      if (count(k) == 0) continue;
      next_child[k] = first_child[rows[starts[k]]];
      first_child[rows[starts[k]]] = k;
    }
    run_ends.resize(size);
    for (std::size_t k = size; k-- > 0;) {
      const bool goes_on = count(k) > 0 && rows[starts[k]] == k + 1 && count(k) == count(k + 1) + 1;
      run_ends[k] = goes_on ? run_ends[k + 1] : k;
    }
  }

  [[nodiscard]] std::size_t count(std::size_t node) const {
    return starts[node + 1] - starts[node];
  }

  [[nodiscard]] bool starts_run(std::size_t node) const {
    return node == 0 || run_ends[node - 1] < node;
  }

 private:
  void order_by_degree(const SparseNetwork& network) {
    const std::size_t size = network.capacity.size();
    if (size + 2 * network.links.size() > std::size_t{1} << 30U)
      fail("a body of ", size, " cells is too large to factor; take a coarser grid");
    const auto count = static_cast<int>(size);
    std::vector<Eigen::Triplet<double>> entries;
    entries.reserve(size + network.links.size());
    for (int cell = 0; cell < count; ++cell) entries.emplace_back(cell, cell, 1);
    for (const auto& link : network.links)
      entries.emplace_back(static_cast<int>(link.first), static_cast<int>(link.second), 1);
    Eigen::SparseMatrix<double> pattern(count, count);
    pattern.setFromTriplets(entries.begin(), entries.end());
    Eigen::AMDOrdering<int>::PermutationType cells;
    Eigen::AMDOrdering<int>{}(pattern, cells);
    node_of.resize(size);
    for (std::size_t k = 0; k < size; ++k) node_of[to_size(cells.indices().data()[k])] = k;
  }
};

}  // namespace calor::detail
