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
/// recomputes a margin of `depth - 1` rows so that it never waits for another tile.
struct Tiling {
  std::size_t workers = 1;
  std::size_t depth = 1;      // the most steps in one pass
  std::size_t tile_rows = 1;  // the most rows of a plane in one tile, when depth > 1
};

/// How many planes a tile keeps between its first and last step.
constexpr std::size_t scratch_planes(std::size_t dimension, std::size_t depth) {
  if (depth == 1) return 0;
  return dimension == 3 ? 2 * depth - 1 : 2;
}

/// The bytes of cache that one thread may count on: its second level, and half its share of the
/// third. Where the system does not tell, a size that most processors have.
inline std::size_t cache_per_core() {
  long bytes = 0;
#if defined(_SC_LEVEL3_CACHE_SIZE) && defined(_SC_NPROCESSORS_ONLN)
  bytes = sysconf(_SC_LEVEL2_CACHE_SIZE) +
          sysconf(_SC_LEVEL3_CACHE_SIZE) / (2 * std::max(1L, sysconf(_SC_NPROCESSORS_ONLN)));
#endif
  return static_cast<std::size_t>(std::max(bytes, 2L << 20U));
}

/// The deepest tiling whose scratch stays in the cache and within about 4 % of the two fields.
/// A box that fits in the cache as it is gets one step a pass.
template <std::size_t Dim>
Tiling choose_tiling(const CellIndex<Dim>& shape, std::size_t value_bytes) {
  if constexpr (Dim == 1) {
    return {};
  } else {
    constexpr std::size_t deepest = 8;
    constexpr std::size_t rows_per_step = 6;  // keeps the recomputed margins near 15 %
    const std::size_t cells = count_of(shape);
    const std::size_t workers = workers_for(cells);
    const std::size_t budget = std::min(cache_per_core(), cells * value_bytes / (12 * workers));
    const std::size_t rows = shape[Dim - 2];
    for (std::size_t depth = deepest; depth >= 3; --depth) {
      const std::size_t fit = budget / (scratch_planes(Dim, depth) * shape[Dim - 1] * value_bytes);
      if (fit >= std::min(rows, rows_per_step * depth) + 2 * depth) {
        return {workers, depth, std::min(rows, fit - 2 * depth)};
      }
    }
    return {workers, 1, rows};
  }
}

}  // namespace calor::detail
