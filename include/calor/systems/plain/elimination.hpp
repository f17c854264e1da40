#pragma once

#include <calor/systems/plain/sparse_network.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace calor::detail {

/// Takes the algebraic nodes out of a network, without the fill that doing so to its matrix would
/// bring (it applies the Schur complement). Fields have an entry for those nodes too.
class Elimination {
 public:
  explicit Elimination(const SparseNetwork& network)
      : nodes_{network.states(), network.capacity.size()} {
    if (network.algebraic == 0) return;
    std::vector<double> diagonal = network.ground;
    for (const auto& [first, second, forward, backward] : network.links) {
      if (std::max(first, second) < nodes_.begin) continue;
      diagonal[first] += forward;
      diagonal[second] += backward;
      const auto one = static_cast<std::uint32_t>(first);
      const auto other = static_cast<std::uint32_t>(second);
      if (forward != 0) links_.push_back({other, one, forward});
      if (backward != 0) links_.push_back({one, other, backward});
    }
    factors_.rebuild(nodes_, diagonal.data(), links_);
    transposed_.rebuild(nodes_, diagonal.data(), reversed(links_));
  }

  /// Those that touch an algebraic node.
  [[nodiscard]] const std::vector<OneWayLink>& links() const { return links_; }

  /// Gives the nodes the temperatures that the states' bring about.
  void extend(double* field) const {
    std::fill(field + nodes_.begin, field + nodes_.end, 0.0);
    for (const auto& [to, from, strength] : links_) {
      if (from < nodes_.begin) field[to] += strength * field[from];
    }
    factors_.solve(field);
  }

  /// Passes the nodes' heat on to the states, and leaves them the rise that it brings.
  void pass_on_heat(double* heat) const {
    factors_.solve(heat);
    for (const auto& [to, from, strength] : links_) {
      if (to < nodes_.begin) heat[to] += strength * heat[from];
    }
  }

  /// Passes an output's weights of the nodes on to the states.
  void pass_on_weights(double* weights) const {
    transposed_.solve(weights);
    for (const auto& [to, from, strength] : links_) {
      if (from < nodes_.begin) weights[from] += strength * weights[to];
    }
  }

 private:
  IndexRange nodes_;
  std::vector<OneWayLink> links_;
  NodeFactors factors_;
  NodeFactors transposed_;
};

}  // namespace calor::detail
