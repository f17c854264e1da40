#pragma once

#include <calor/kernels/machine/blocks.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// The runs of an array that a pass must visit, where much of it is void. They are listed by
/// stretches of one length, such as rows or blocks, and none crosses from one into the next.
class LiveRuns {
 public:
  /// All of the array.
  LiveRuns() = default;

  /// All but the `gaps`, which rise. One that is shorter than `least` is not worth a new run.
  LiveRuns(const std::vector<IndexRange>& gaps, std::size_t count, std::size_t stretch,
           std::size_t least)
      : stretch_{stretch} {
    if (gaps.empty()) return;
    auto gap = gaps.begin();
    for (std::size_t first = 0; first < count; first += stretch) {
      starts_.push_back(runs_.size());
      const std::size_t end = std::min(count, first + stretch);
      std::size_t next = first;
      for (; gap != gaps.end() && gap->begin < end; ++gap) {
        const IndexRange skipped{std::max(gap->begin, first), std::min(gap->end, end)};
        if (skipped.end - skipped.begin >= std::min(least, stretch)) {
          if (skipped.begin > next) runs_.push_back({next, skipped.begin});
          next = skipped.end;
        }
        if (gap->end > end) break;
      }
      if (next < end) runs_.push_back({next, end});
    }
    starts_.push_back(runs_.size());
  }

  [[nodiscard]] bool is_all() const { return starts_.empty(); }
  [[nodiscard]] bool skips(std::size_t stretch) const {
    return !is_all() && starts_[stretch] == starts_[stretch + 1];
  }

  /// Calls `visit(run)` for the runs of one stretch, which is `whole`.
  template <class Visit>
  CALOR_INLINE void in_stretch(std::size_t stretch, IndexRange whole, const Visit& visit) const {
    const IndexRange* run = is_all() ? &whole : runs_.data() + starts_[stretch];
    for (const IndexRange* const end = is_all() ? run + 1 : runs_.data() + starts_[stretch + 1];
         run != end; ++run)
      visit(*run);
  }

  /// The same for any part of the array.
  template <class Visit>
  void within(IndexRange part, const Visit& visit) const {
    const std::size_t length = is_all() ? part.end + 1 : stretch_;
    for (std::size_t stretch = part.begin / length; stretch * length < part.end; ++stretch) {
      in_stretch(stretch, part, [&](IndexRange run) {
        run = {std::max(run.begin, part.begin), std::min(run.end, part.end)};
        if (run.begin < run.end) visit(run);
      });
    }
  }

  /// As `for_each_block`, if the stretches are blocks.
  template <class Work>
  void for_each(std::size_t count, const Work& work) const {
    for_each_block(count,
                   [&](IndexRange block) { in_stretch(block.begin / block_length, block, work); });
  }

 private:
  std::size_t stretch_ = 0;
  std::vector<std::size_t> starts_;  // by stretch
  std::vector<IndexRange> runs_;
};

}  // namespace calor::detail
