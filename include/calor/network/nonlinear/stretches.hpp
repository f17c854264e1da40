#pragma once

#include <calor/kernels/functions/table_loops.hpp>
#include <calor/kernels/machine/blocks.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

inline constexpr std::size_t readings_at_once = 256;

/// Calls `visit(substance, first, count)` for short runs of cells that share one variable
/// substance, or that are all constant. Voids are left out.
template <class Visit>
CALOR_INLINE void for_each_stretch(const Network& network, IndexRange part, const Visit& visit) {
  const bool is_mixed = !network.substance_numbers.empty() &&
                        (!network.variable_materials.empty() || !network.voids.empty());
  for (std::size_t first = part.begin; first < part.end;) {
    const std::size_t most = std::min(part.end, first + readings_at_once);
    std::size_t end = is_mixed ? first + 1 : most;
    while (end < most && network.substance_numbers[end] == network.substance_numbers[first]) ++end;
    if (!network.substance(first).is_void) visit(network.substance(first), first, end - first);
    first = end;
  }
}

/// The range of a field in each variable material, and last in all the constant ones. Each task of
/// a pass keeps its own, so that threads share none.
class TaskRanges {
 public:
  TaskRanges(const Network& network, std::size_t tasks)
      : kinds_{network.variable_materials.size() + 1}, ranges_(kinds_ * tasks) {}

  void clear(std::size_t task) { std::fill_n(&ranges_[task * kinds_], kinds_, Interval{}); }
  void include(std::size_t task, const Substance& substance, const Interval& range) {
    const std::size_t kind = substance.variable ? *substance.variable : kinds_ - 1;
    ranges_[task * kinds_ + kind].include(range);
  }

  [[nodiscard]] const Interval& of(std::size_t task, std::size_t material) const {
    return ranges_[task * kinds_ + material];
  }
  [[nodiscard]] Interval of(std::size_t material) const { return joined(material, kinds_); }
  [[nodiscard]] Interval of_all() const { return joined(0, 1); }

 private:
  [[nodiscard]] Interval joined(std::size_t first, std::size_t step) const {
    Interval range;
    for (std::size_t i = first; i < ranges_.size(); i += step) range.include(ranges_[i]);
    return range;
  }

  std::size_t kinds_;
  std::vector<Interval> ranges_;
};

}  // namespace calor::detail
