#pragma once

#include <calor/core/point.hpp>
#include <calor/kernels/machine/simd.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <cstddef>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

namespace calor::detail {

/// How a sweep cuts a box into tiles. A tile takes `depth` steps while it is in the cache, and
/// recomputes a margin so that it never waits for another tile.
struct Tiling {
  std::size_t workers = 1;
  std::size_t depth = 1;  // the most steps in one pass
  std::size_t width = 1;  // the most rows of a 3D tile or columns of a 2D one, when depth > 1
};

/// The margin of a 2D tile, which is also the most steps that it can take.
inline constexpr std::size_t column_margin = 32;

/// How many layers a tile keeps between its first and last step.
constexpr std::size_t scratch_layers(std::size_t depth) { return depth == 1 ? 0 : 2 * depth - 1; }

/// The bytes that one thread's scratch may take.
struct CacheShare {
  std::size_t second = 0;  // in the second level; 0 where the third is about as good
  std::size_t third = 0;   // in the second and third
};

/// `third` is bounded, since a system may not tell, and a virtual one tells of its whole host.
/// Intel's large second levels sit before a slow third, and must also hold the rows that stream
/// through.
inline CacheShare cache_share() {
  long inner = 0;
  long outer = 0;
#if defined(_SC_LEVEL3_CACHE_SIZE) && defined(_SC_NPROCESSORS_ONLN)
  const long second = sysconf(_SC_LEVEL2_CACHE_SIZE);
  outer =
      second + sysconf(_SC_LEVEL3_CACHE_SIZE) / (2 * std::max(1L, sysconf(_SC_NPROCESSORS_ONLN)));
#ifdef CALOR_DISPATCH_X86
  __builtin_cpu_init();
  if (__builtin_cpu_is("intel") && second >= 1L << 20U) inner = second * 27 / 64;
#endif
#endif
  return {static_cast<std::size_t>(inner),
          static_cast<std::size_t>(std::clamp(outer, 2L << 20U, 5L << 20U))};
}

/// The deepest tiling whose scratch is at most `budget` values, or one step a pass. A margin costs
/// less in a near cache than a miss does, so there a tile may be narrower.
template <std::size_t Dim>
Tiling deepest_tiling(const CellIndex<Dim>& shape, std::size_t value_bytes, bool has_periodic_rows,
                      std::size_t budget, bool is_near) {
  const std::size_t workers = workers_for(count_of(shape));
  for (std::size_t depth = Dim == 2 ? column_margin / 2 : 12; depth >= (is_near ? 4 : 3); --depth) {
    if constexpr (Dim == 2) {
      const std::size_t widest = (is_near ? 12288 : 32768) / value_bytes;
      const std::size_t width = has_periodic_rows ? shape[1] : std::min(shape[1], widest);
      const bool fits = scratch_layers(depth) * (width + 2 * column_margin) <= budget;
      if (fits && width >= 256 && shape[0] >= 8 * depth * workers) return {workers, depth, width};
    } else {
      const std::size_t rows_per_step = is_near ? 3 : 8;  // margins of about 25 % and 10 %
      const std::size_t fit = budget / (scratch_layers(depth) * shape[2]);
      if (fit >= std::min(shape[1], rows_per_step * depth) + 2 * depth)
        return {workers, depth, std::min(shape[1], fit - 2 * depth)};
    }
  }
  return {workers};
}

/// Scratch stays in the nearest cache that will do, and within about 4 % of the two fields. A box
/// that fits in the cache as it is gets one step a pass.
template <std::size_t Dim>
Tiling choose_tiling(const CellIndex<Dim>& shape, std::size_t value_bytes, bool has_periodic_rows,
                     CacheShare cache = cache_share()) {
  if constexpr (Dim == 1) {
    return {};
  } else {
    const std::size_t cells = count_of(shape);
    const auto within = [&](std::size_t bytes, bool is_near) {
      const std::size_t budget = std::min(bytes / value_bytes, cells / (12 * workers_for(cells)));
      return deepest_tiling(shape, value_bytes, has_periodic_rows, budget, is_near);
    };
    const Tiling nearest = within(cache.second, true);
    return nearest.depth > 1 ? nearest : within(cache.third, false);
  }
}

}  // namespace calor::detail
