#pragma once

#include <calor/kernels/links/link_sweep.hpp>
#include <calor/kernels/machine/rows.hpp>
#include <calor/kernels/stencil/local_terms.hpp>
#include <calor/kernels/stencil/tiling.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>

namespace calor::detail {

/// As many steps a pass as leave the scratch in the cache. A box that is in the cache anyway, or
/// that wraps around across its rows, gets one.
template <class Real>
Tiling chain_tiling(const LinkedBox<Real>& box, bool wraps, CacheShare cache = cache_share()) {
  const std::size_t workers = workers_for(box.cells());
  const std::size_t budget = (cache.second > 0 ? cache.second : cache.third) / sizeof(Real);
  if (wraps || box.dimension == 1 || box.cells() < 4 * budget) return {workers};
  for (std::size_t depth = 8; depth > 1; --depth) {
    const std::size_t fit = budget / (3 * (depth - 1) * box.length());
    if (box.dimension == 2 && fit > 0 && box.shape[0] >= 8 * depth * workers)
      return {workers, depth};
    if (box.dimension == 3 && fit >= std::min(box.shape[1], 5 * depth) + 2 * depth)
      return {workers, depth, std::min(box.shape[1], fit - 2 * depth)};
  }
  return {workers};
}

/// Steps of out = in + factor * scale * (inflow + local terms), several in one pass through memory.
/// Each step follows one plane behind the one before, on a tile of rows with a margin. The result
/// does not depend on the tiling.
template <class Real>
class LinkChain {
 public:
  /// The links must have found their repeats. `scales` are those of the box, and `place` is where
  /// it lies in the fields.
  LinkChain(LinkedBox<Real> links, const Rows& place, Buffer<Real> scales, const Tiling& tiling)
      : box_{std::move(links)},
        scale_{std::move(scales)},
        place_{place},
        scale_repeats_{std::span<const Real>{scale_}, box_.length()},
        tiling_{tiling},
        planes_{box_.dimension > 1 ? box_.shape[0] : 1},
        rows_{box_.dimension == 3 ? box_.shape[1] : 1},
        ring_rows_{std::min(rows_, tiling.width + 2 * tiling.depth)},
        ring_stride_{(divide_up(box_.length(), line) | 1U) * line},
        scratch_(tiling.workers * worker_size()) {
    scale_repeats_.compact(scale_, box_.length());
    for (std::size_t axis = 0; axis < box_.dimension; ++axis)
      box_.repeats[axis].compact(box_.links[axis], box_.length());
  }

  [[nodiscard]] std::size_t depth() const { return tiling_.depth; }

  struct Steps {
    std::size_t count = 0;
    const Real* in = nullptr;
    Real* out = nullptr;
    double factor = 0;
    const LocalTerms* local = nullptr;
    const double* values = nullptr;  // of the local terms, for one step after another
    std::size_t values_a_step = 0;
    bool adds = false;  // to `out`, in place of `in`; one step only
  };

  void run(const Steps& steps) {
    // Workers split the longer of the two axes, which adds the smaller margins.
    run_tasks(tiling_.workers, box_.cells(), [&](std::size_t worker) {
      const bool split_planes = planes_ >= rows_;
      const IndexRange mine = share_of(split_planes ? planes_ : rows_, worker, tiling_.workers);
      const IndexRange rows = split_planes ? IndexRange{0, rows_} : mine;
      const std::size_t across = rows.end - rows.begin;
      const std::size_t tiles = steps.count == 1 ? 1 : divide_up(across, tiling_.width);
      for (std::size_t tile = 0; tile < tiles && mine.begin < mine.end; ++tile) {
        const IndexRange part = share_of(across, tile, tiles);
        run_tile(steps, split_planes ? mine : IndexRange{0, planes_},
                 {rows.begin + part.begin, rows.begin + part.end},
                 scratch_.data() + worker * worker_size());
      }
    });
  }

  [[nodiscard]] Real scale_of(std::size_t flat) const {
    const std::size_t cell = flat - place_.first;
    return scale_[scale_repeats_.start_of(cell / box_.length(), box_.length()) +
                  cell % box_.length()];
  }

 private:
  static constexpr std::size_t line = cache_line / sizeof(Real);

  [[nodiscard]] std::size_t worker_size() const {
    return 3 * (tiling_.depth - 1) * ring_rows_ * ring_stride_;
  }

  static IndexRange widened(IndexRange range, std::size_t margin, std::size_t size) {
    return {range.begin - std::min(range.begin, margin), std::min(size, range.end + margin)};
  }

  void run_tile(const Steps& steps, IndexRange planes, IndexRange rows, Real* ring) const {
    const std::size_t length = box_.length();
    const Real* const field = steps.in + place_.first;
    Real* const result = steps.out + place_.first;
    const std::size_t first_row = widened(rows, steps.count - 1, rows_).begin;
    const auto scratch = [&](std::size_t step, std::size_t plane, std::size_t row) {
      return ring + ((3 * step + plane % 3) * ring_rows_ + row - first_row) * ring_stride_;
    };
    const IndexRange fronts = widened(planes, steps.count - 1, planes_);
    for (std::size_t front = fronts.begin; front + 1 < fronts.end + steps.count; ++front) {
      for (std::size_t step = 0; step < steps.count && step <= front; ++step) {
        const std::size_t margin = steps.count - 1 - step;
        const std::size_t plane = front - step;
        const IndexRange wanted = widened(planes, margin, planes_);
        if (plane < wanted.begin || plane >= wanted.end) continue;
        const IndexRange lines = widened(rows, margin, rows_);
        for (std::size_t row = lines.begin; row < lines.end; ++row) {
          const std::size_t number = plane * rows_ + row;
          if (box_.live.skips(number)) continue;
          LinkRow<Real> sweep{box_, plane, row, steps.count == 1,
                              [&](std::size_t in_plane, std::size_t other) -> const Real* {
                                return step == 0 ? field + (in_plane * rows_ + other) * length
                                                 : scratch(step - 1, in_plane, other);
                              }};
          Real* const out = margin == 0 ? result + number * length : scratch(step, plane, row);
          const Real* const scales = &scale_[scale_repeats_.start_of(number, length)];
          sweep.update = {out, static_cast<Real>(steps.factor), steps.adds ? out : sweep.centre,
                          nullptr, scales};
          sweep.run_live(box_, number);
          if (!steps.local->touches(place_.number + number, 1)) continue;
          steps.local->template add<Real>(
              {place_.number + number, {0, length}, sweep.centre, out, scales}, steps.factor,
              steps.values + step * steps.values_a_step);
        }
      }
    }
  }

  LinkedBox<Real> box_;  // its arrays are compact, as is the next
  Buffer<Real> scale_;
  Rows place_;
  RepeatedRows scale_repeats_;
  Tiling tiling_;
  std::size_t planes_;
  std::size_t rows_;  // in a plane
  std::size_t ring_rows_;
  std::size_t ring_stride_;
  Buffer<Real> scratch_;
};

}  // namespace calor::detail
