#pragma once

#include <calor/core/interval.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace calor::detail {

/// A bounding volume hierarchy, split at medians. It finds which of n boxes meet another in about
/// O(log n) for each that does.
class RegionTree {
 public:
  RegionTree() = default;

  explicit RegionTree(const std::vector<Region>& regions) {
    entries_.reserve(regions.size());
    for (const Region& region : regions)
      entries_.push_back({region, static_cast<std::uint32_t>(entries_.size())});
    if (!entries_.empty()) add_node(0, entries_.size());
  }

  /// Calls `visit(number)` for the boxes that pass `test(box)`, in no fixed order. A box around one
  /// that passes must pass too.
  template <class Test, class Visit>
  void for_each_passing(const Test& test, const Visit& visit) const {
    for (std::size_t number = 0; number < nodes_.size();) {
      const Node& node = nodes_[number];
      const bool is_met = test(node.bounds);
      for (std::size_t i = node.first; is_met && i < node.first + node.count; ++i) {
        if (test(entries_[i].region)) visit(entries_[i].number);
      }
      number = is_met ? number + 1 : node.after;
    }
  }

  /// The same for those that overlap or touch a region.
  template <class Visit>
  void for_each_meeting(const Region& region, const Visit& visit) const {
    for_each_passing([&](const Region& box) { return meet(box, region); }, visit);
  }

  /// By rising number.
  [[nodiscard]] std::vector<std::uint32_t> meeting(const Region& region) const {
    std::vector<std::uint32_t> found;
    for_each_meeting(region, [&](std::uint32_t number) { found.push_back(number); });
    std::sort(found.begin(), found.end());
    return found;
  }

 private:
  static constexpr std::size_t leaf_size = 6;

  struct Entry {
    Region region;
    std::uint32_t number = 0;
  };

  /// Its children follow it.
  struct Node {
    Region bounds;
    std::size_t first = 0;
    std::size_t count = 0;  // of its own entries, which only a leaf has
    std::size_t after = 0;  // the next node that is not below it
  };

  void add_node(std::size_t first, std::size_t count) {
    const std::size_t number = nodes_.size();
    nodes_.push_back({{}, first, count <= leaf_size ? count : 0});
    Region middles;
    for (std::size_t i = first; i < first + count; ++i) {
      include(nodes_[number].bounds, entries_[i].region);
      include(middles, region_at(middle_of(entries_[i].region)));
    }
    if (count > leaf_size) {
      std::size_t axis = 0;
      for (std::size_t other = 1; other < 3; ++other)
        axis = middles[other].width() > middles[axis].width() ? other : axis;
      Entry* const begin = &entries_[first];
      std::nth_element(begin, begin + count / 2, begin + count,
                       [axis](const Entry& one, const Entry& other) {
                         return one.region[axis].middle() < other.region[axis].middle();
                       });
      add_node(first, count / 2);
      add_node(first + count / 2, count - count / 2);
    }
    nodes_[number].after = nodes_.size();
  }

  std::vector<Entry> entries_;
  std::vector<Node> nodes_;
};

}  // namespace calor::detail
