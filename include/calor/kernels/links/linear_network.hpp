#pragma once

#include <calor/kernels/links/islands.hpp>
#include <calor/kernels/links/link_matrix.hpp>

#include <algorithm>
#include <cstddef>

namespace calor::detail {

/// C dT/dt = -K T, as numbers with no geometry. K is symmetric, but for its one-way links.
struct LinearNetwork {
  Links<double> links;
  Buffer<double> ground;           // W/K
  Buffer<double> capacity;         // J/K
  bool may_have_odd_ring = false;  // of links
  bool has_loose_part = false;     // which nothing ties to the ground
  std::vector<OneWayLink> one_way = {};
  std::size_t algebraic = 0;  // the last nodes, which store no heat

  [[nodiscard]] std::size_t size() const { return capacity.size(); }
  [[nodiscard]] std::size_t states() const { return size() - algebraic; }
  [[nodiscard]] LinkMatrix matrix() const { return {links, ground.data(), {}, one_way}; }

  /// Of C^-1 K, in 1/s.
  [[nodiscard]] double largest_diagonal() const {
    const Buffer<double> sums = links.sums();
    double largest = 0;
    for (std::size_t i = 0; i < states(); ++i)
      largest = std::max(largest, (sums[i] + ground[i]) / capacity[i]);
    return largest;
  }

  [[nodiscard]] Islands islands() const {
    Islands joined{size()};
    links.for_each_link(
        [&](std::size_t first, std::size_t second, double) { joined.join(first, second); });
    return joined;
  }
};

}  // namespace calor::detail
