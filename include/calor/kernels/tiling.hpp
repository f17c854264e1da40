#pragma once

#include <calor/core/point.hpp>
#include <calor/kernels/threads.hpp>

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

/// The bytes of cache that one thread may count on: its second level, and half its share of the
/// third. It is bounded, since a system may not tell, and a virtual one tells of its whole host.
inline std::size_t cache_per_core() {
  long bytes = 0;
#if defined(_SC_LEVEL3_CACHE_SIZE) && defined(_SC_NPROCESSORS_ONLN)
  bytes = sysconf(_SC_LEVEL2_CACHE_SIZE) +
          sysconf(_SC_LEVEL3_CACHE_SIZE) / (2 * std::max(1L, sysconf(_SC_NPROCESSORS_ONLN)));
#endif
  return static_cast<std::size_t>(std::clamp(bytes, 2L << 20U, 5L << 20U));
}

/// The deepest tiling whose scratch stays in the cache and within about 4 % of the two fields.
/// A box that fits in the cache as it is gets one step a pass.
template <std::size_t Dim>
Tiling choose_tiling(const CellIndex<Dim>& shape, std::size_t value_bytes, bool has_periodic_rows) {
  if constexpr (Dim == 1) {
    return {};
  } else {
    const std::size_t cells = count_of(shape);
    const std::size_t workers = workers_for(cells);
    const std::size_t budget =
        std::min(cache_per_core(), cells * value_bytes / (12 * workers)) / value_bytes;
    for (std::size_t depth = Dim == 2 ? column_margin / 2 : 12; depth >= 3; --depth) {
      if constexpr (Dim == 2) {
        const std::size_t width =
            has_periodic_rows ? shape[1] : std::min(shape[1], 32768 / value_bytes);
        const bool fits = scratch_layers(depth) * (width + 2 * column_margin) <= budget;
        if (fits && width >= 256 && shape[0] >= 8 * depth * workers) return {workers, depth, width};
      } else {
        constexpr std::size_t rows_per_step = 8;  // keeps the recomputed margins near 10 %
        const std::size_t fit = budget / (scratch_layers(depth) * shape[2]);
        if (fit >= std::min(shape[1], rows_per_step * depth) + 2 * depth)
          return {workers, depth, std::min(shape[1], fit - 2 * depth)};
      }
    }
    return {workers};
  }
}

}  // namespace calor::detail
