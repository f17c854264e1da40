#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

namespace calor::detail {

/// Sets of nodes that are joined, each named by its lowest node (union-find).
class Islands {
 public:
  explicit Islands(std::size_t nodes) : parents_(nodes) {
    std::iota(parents_.begin(), parents_.end(), std::uint32_t{0});
  }

  std::size_t island_of(std::size_t node) {
    while (parents_[node] != node) {
      parents_[node] = parents_[parents_[node]];
      node = parents_[node];
    }
    return node;
  }

  void join(std::size_t first, std::size_t second) {
    if (parents_[first] == parents_[second]) return;
    first = island_of(first);
    second = island_of(second);
    parents_[std::max(first, second)] = static_cast<std::uint32_t>(std::min(first, second));
  }

 private:
  std::vector<std::uint32_t> parents_;
};

}  // namespace calor::detail
