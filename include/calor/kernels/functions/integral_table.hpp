#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace calor::detail {

/// The integral of a positive broken line, and its inverse, each in O(1). Beyond its ends the line
/// is level, so every argument has an answer. It has at least one corner.
class IntegralTable {
 public:
  struct Corner {
    double x = 0;
    double value = 0;
  };

  struct Reading {
    double integral = 0;
    double value = 0;
  };

  /// The integral is 0 at `origin`.
  CALOR_LAZY
  explicit IntegralTable(Corner origin) : nodes_{{origin.x, origin.value}} { index(); }

  [[nodiscard]] Interval span() const { return {nodes_.front().x, nodes_.back().x}; }

  /// `side` is 0 for the low end and 1 for the high one.
  [[nodiscard]] Corner end(std::size_t side) const {
    const Node& node = side == 0 ? nodes_.front() : nodes_.back();
    return {node.x, node.value};
  }

  [[nodiscard]] double integral_at_end(std::size_t side) const {
    return (side == 0 ? nodes_.front() : nodes_.back()).integral;
  }

  [[nodiscard]] Reading at(double x) const {
    const Node& node = find(x, &Node::x, by_x_);
    const double run = x - node.x;
    const double rise = run > 0 ? run * node.slope : 0;
    return {node.integral + run * (node.value + rise / 2), node.value + rise};
  }

  [[nodiscard]] double inverse(double integral) const {
    const Node& node = find(integral, &Node::integral, by_integral_);
    const double rest = (integral - node.integral) / node.value;
    const double bend = rest > 0 ? 2 * rest * node.slope / node.value : 0;
    return node.x + 2 * rest / (1 + std::sqrt(std::max(0.0, 1 + bend)));
  }

  /// Adds corners, which lead away from one end. Call `index` before the next reading.
  CALOR_LAZY
  void extend(std::size_t side, const std::vector<Corner>& corners) {
    std::vector<Node> added;
    Node last = side == 0 ? nodes_.front() : nodes_.back();
    for (const auto& [x, value] : corners) {
      const double slope = (value - last.value) / (x - last.x);
      if (side == 1) (added.empty() ? nodes_ : added).back().slope = slope;
      last = {x, value, last.integral + (x - last.x) * (last.value + value) / 2,
              side == 0 ? slope : 0};
      added.push_back(last);
    }
    if (side == 0) std::reverse(added.begin(), added.end());
    nodes_.insert(side == 0 ? nodes_.begin() : nodes_.end(), added.begin(), added.end());
  }

  /// Costs O(corners).
  CALOR_LAZY
  void index() {
    fill(by_x_, &Node::x);
    fill(by_integral_, &Node::integral);
  }

 private:
  struct Node {
    double x = 0;
    double value = 0;
    double integral = 0;
    double slope = 0;  // toward the next node
  };

  /// The first node in or after each of equal stretches of a key.
  struct Buckets {
    double per_unit = 0;
    std::vector<std::uint32_t> starts;
  };

  CALOR_LAZY
  void fill(Buckets& buckets, double Node::* key) const {
    const double width = nodes_.back().*key - nodes_.front().*key;
    buckets.per_unit = width > 0 ? 2 * static_cast<double>(nodes_.size()) / width : 0;
    buckets.starts.clear();
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      buckets.starts.resize(bucket_of(nodes_[node].*key, key, buckets) + 1,
                            static_cast<std::uint32_t>(node));
    }
    buckets.starts.push_back(static_cast<std::uint32_t>(nodes_.size()));
  }

  [[nodiscard]] std::size_t bucket_of(double wanted, double Node::* key,
                                      const Buckets& buckets) const {
    return static_cast<std::size_t>(
        static_cast<std::int64_t>((wanted - nodes_.front().*key) * buckets.per_unit));
  }

  /// The last node that is not beyond `wanted`, or else the first.
  [[nodiscard]] const Node& find(double wanted, double Node::* key, const Buckets& buckets) const {
    if (!is_finite(wanted) || wanted <= nodes_.front().*key) return nodes_.front();
    if (wanted >= nodes_.back().*key) return nodes_.back();
    const std::uint32_t* starts = &buckets.starts[bucket_of(wanted, key, buckets)];
    const Node* after =
        std::upper_bound(nodes_.data() + starts[0], nodes_.data() + starts[1], wanted,
                         [key](double value, const Node& node) { return value < node.*key; });
    return after[-1];
  }

  std::vector<Node> nodes_;
  Buckets by_x_;
  Buckets by_integral_;
};

}  // namespace calor::detail
