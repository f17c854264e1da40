#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/core/search.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace calor::detail {

/// The integral of a positive broken line, and its inverse, each in O(1). Beyond its ends the line
/// is level, so every argument has an answer. It has at least one corner.
class IntegralTable {
  struct Node;

 public:
  struct Corner {
    double x = 0;
    double value = 0;
  };

  struct Reading {
    double integral = 0;
    double value = 0;
  };

  /// The line from `x` up to `end`, with its value and its integral at `x`.
  struct Piece {
    double x = 0;
    double end = 0;
    double value = 0;
    double integral = 0;
    double slope = 0;
  };

  /// Finds pieces within the span and short of its high end, with hardly a branch. It holds all
  /// that it needs, so a loop can keep it in registers.
  class Finder {
   public:
    explicit Finder(const IntegralTable& table)
        : table_{&table},
          nodes_{table.nodes_.data()},
          starts_{table.by_x_.starts.data()},
          first_{nodes_->x},
          per_unit_{table.by_x_.per_unit} {}

    [[nodiscard]] CALOR_INLINE Piece piece_at(double x) const {
      const std::uint32_t start = starts_[static_cast<std::int64_t>((x - first_) * per_unit_)];
      const Node* node = nodes_ + (start - static_cast<std::uint32_t>(x < nodes_[start].x));
      if (x >= node[1].x) node = &table_->find_apart(x);
      return {node->x, node[1].x, node->value, node->integral, node->slope};
    }

   private:
    const IntegralTable* table_;
    const Node* nodes_;
    const std::uint32_t* starts_;
    double first_;
    double per_unit_;
  };

  /// The integral is 0 at `origin`.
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

  /// The most by which the line changes in one unit of x, as a share of its value.
  [[nodiscard]] double steepest() const { return steepest_; }

  /// Calls `visit(x)` for the corners inside a range.
  template <class Visit>
  void for_each_corner(const Interval& range, const Visit& visit) const {
    const Node* const end = nodes_.data() + nodes_.size();
    for (const Node* node = &find(range.low, &Node::x, by_x_); node < end && node->x < range.high;
         ++node) {
      if (node->x > range.low) visit(node->x);
    }
  }

  [[nodiscard]] double inverse(double integral) const {
    const Node& node = find(integral, &Node::integral, by_integral_);
    const double rest = (integral - node.integral) / node.value;
    const double bend = rest > 0 ? 2 * rest * node.slope / node.value : 0;
    return node.x + 2 * rest / (1 + std::sqrt(std::max(0.0, 1 + bend)));
  }

  /// Adds corners, which lead away from one end; at the low one that costs O(corners). Call `index`
  /// before the next reading.
  void extend(std::size_t side, const std::vector<Corner>& corners) {
    // Outward, the last node is at the back.
    if (side == 0) std::reverse(nodes_.begin(), nodes_.end());
    for (const Corner& corner : corners) {
      if (nodes_.size() > 1 && is_straight(nodes_.end()[-2], nodes_.back(), corner))
        nodes_.pop_back();
      Node& last = nodes_.back();
      const double slope = (corner.value - last.value) / (corner.x - last.x);
      if (side == 1) last.slope = slope;
      steepest_ = std::max(steepest_, std::abs(slope) / std::min(corner.value, last.value));
      nodes_.push_back({corner.x, corner.value,
                        last.integral + (corner.x - last.x) * (last.value + corner.value) / 2,
                        side == 0 ? slope : 0});
    }
    if (side == 0) std::reverse(nodes_.begin(), nodes_.end());
  }

  /// Costs O(corners).
  void index() {
    // A `Finder` is fastest with at most one node in a bucket. The inverse is seldom read.
    fill(by_x_, &Node::x, 3);
    fill(by_integral_, &Node::integral, 0.5);
  }

 private:
  struct Node {
    double x = 0;
    double value = 0;
    double integral = 0;
    double slope = 0;  // toward the next node
  };

  /// A straight property is one piece, which is the quickest to read. A piece that fell by much
  /// would lose the digits of its low end.
  static bool is_straight(const Node& from, const Node& middle, const Corner& to) {
    const double chord =
        from.value + (to.value - from.value) * (middle.x - from.x) / (to.x - from.x);
    return std::abs(middle.value - chord) <= 4 * epsilon * middle.value &&
           std::max(from.value, to.value) <= 8 * std::min(from.value, to.value);
  }

  /// The first node in or after each of equal stretches of a key.
  struct Buckets {
    double per_unit = 0;
    std::vector<std::uint32_t> starts;
  };

  void fill(Buckets& buckets, double Node::* key, double for_each_node) const {
    const double width = nodes_.back().*key - nodes_.front().*key;
    buckets.per_unit = width > 0 ? for_each_node * static_cast<double>(nodes_.size()) / width : 0;
    // A counting sort.
    buckets.starts.assign(bucket_of(nodes_.back().*key, key, buckets) + 2, 0);
    for (const Node& node : nodes_) ++buckets.starts[bucket_of(node.*key, key, buckets) + 1];
    std::partial_sum(buckets.starts.begin(), buckets.starts.end(), buckets.starts.begin());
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
    const std::span<const Node> bucket{nodes_.data() + starts[0], starts[1] - starts[0]};
    const auto is_before = [=](const Node& node) { return node.*key <= wanted; };
    return nodes_[starts[0] + count_before(bucket, is_before) - 1];
  }

  [[nodiscard]] const Node& find_apart(double x) const { return find(x, &Node::x, by_x_); }

  std::vector<Node> nodes_;
  Buckets by_x_;
  Buckets by_integral_;
  double steepest_ = 0;
};

}  // namespace calor::detail
