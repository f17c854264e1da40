#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// The integral of a positive function, and its inverse. The function is replaced by a broken line
/// within a relative 1e-7, so both are exact for that line however far a step jumps.
///
/// The table grows, a unit at a time, as far as it is asked. Each unit is sampled at 1025 points
/// and any jump between two of them is narrowed down; a peak that fits between two can be missed.
class IntegralTable {
 public:
  template <class Function>
  double integral(const Function& function, double x) {
    if (nodes_.empty()) {
      nodes_.push_back({std::floor(x), function(x), 0});
      nodes_[0].value = usable(function(nodes_[0].x), nodes_[0].value);
    }
    while (x < nodes_.front().x) grow(function, -1);
    while (x >= nodes_.back().x) grow(function, 1);
    const Node* node = find(x, &Node::x);
    const double run = x - node->x;
    return node->integral + run * (node->value + run * slope_after(node) / 2);
  }

  /// The table must have been started by `integral`.
  template <class Function>
  double inverse(const Function& function, double integral) {
    if (!is_finite(integral)) fail("a cell's enthalpy has overflowed");
    while (integral < nodes_.front().integral) grow(function, -1);
    while (integral >= nodes_.back().integral) grow(function, 1);
    const Node* node = find(integral, &Node::integral);
    const double rest = integral - node->integral;
    return node->x + 2 * rest /
                         (node->value + std::sqrt(std::max(0.0, square(node->value) +
                                                                    2 * slope_after(node) * rest)));
  }

 private:
  struct Node {
    double x = 0;
    double value = 0;
    double integral = 0;
  };

  static constexpr std::size_t samples = 1024;

  /// A function may be invalid beyond where it is needed. The caller checks it where it is.
  static double usable(double value, double fallback) {
    return is_finite(value) && value > 0 ? value : fallback;
  }

  static double slope_after(const Node* node) {
    return (node[1].value - node->value) / (node[1].x - node->x);
  }

  /// Neighbouring cells have nearly the same temperature, so the last answer is tried first.
  const Node* find(double key, double Node::* member) {
    if (last_ + 1 >= nodes_.size() || key < nodes_[last_].*member ||
        key >= nodes_[last_ + 1].*member) {
      last_ = static_cast<std::size_t>(std::ranges::upper_bound(nodes_, key, {}, member) -
                                       nodes_.begin()) -
              1;
    }
    return &nodes_[last_];
  }

  void append(const Node& next) {
    const Node& last = nodes_.back();
    nodes_.push_back(
        {next.x, next.value, last.integral + (next.x - last.x) * (last.value + next.value) / 2});
  }

  static bool is_on_chord(const Node& from, const Node& to, const Node& node) {
    const double chord = from.value + (to.value - from.value) * (node.x - from.x) / (to.x - from.x);
    return std::abs(node.value - chord) <= 1e-7 * node.value;
  }

  template <class Function>
  void append_refined(const Function& function, const Node& from, const Node& to, int depth) {
    const double x = (from.x + to.x) / 2;
    const Node middle{x, usable(function(x), from.value)};
    // Below the first levels only a jump is followed, not the curvature of a smooth peak.
    const bool is_steep = std::abs(to.value - from.value) > 0.01 * std::min(from.value, to.value);
    if (depth == 26 || x == from.x || x == to.x || is_on_chord(from, to, middle) ||
        (depth >= 6 && !is_steep))
      return append(to);
    append_refined(function, from, middle, depth + 1);
    append_refined(function, middle, to, depth + 1);
  }

  template <class Function>
  void append_span(const Function& function, const Node* first, const Node* last) {
    if (last == first + 1) return append_refined(function, *first, *last, 0);
    if (std::all_of(first + 1, last,
                    [&](const Node& node) { return is_on_chord(*first, *last, node); }))
      return append(*last);
    const Node* middle = first + (last - first) / 2;
    append_span(function, first, middle);
    append_span(function, middle, last);
  }

  template <class Function>
  void grow(const Function& function, double direction) {
    std::array<Node, samples + 1> points{direction > 0 ? nodes_.back() : nodes_.front()};
    if (std::abs(points[0].x) > 1e7) fail("a temperature has run away beyond ", points[0].x);
    const double spacing =
        direction * std::max(1.0, std::floor(std::abs(points[0].x) / 2048)) / samples;
    for (std::size_t i = 1; i <= samples; ++i) {
      points[i].x = points[0].x + spacing * static_cast<double>(i);
      points[i].value = usable(function(points[i].x), points[i - 1].value);
    }
    // Built apart, so that a function that throws leaves the table as it was.
    IntegralTable block;
    block.nodes_.push_back(points[0]);
    block.append_span(function, points.data(), &points.back());
    if (direction > 0) {
      nodes_.insert(nodes_.end(), block.nodes_.begin() + 1, block.nodes_.end());
    } else {
      nodes_.insert(nodes_.begin(), block.nodes_.rbegin(), block.nodes_.rend() - 1);
    }
  }

  std::vector<Node> nodes_;
  std::size_t last_ = 0;
};

}  // namespace calor::detail
