#pragma once

#include <calor/kernels/machine/simd.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>

// Passes over long arrays, in blocks that do not depend on the number of threads. A sum keeps one
// part for each block, so its rounding does not depend on that number either.
namespace calor::detail {

inline constexpr std::size_t block_length = 2048;

/// Up to this many cells, what speeds up a large body is not worth setting up.
inline constexpr std::size_t small_body = 4000;

constexpr std::size_t blocks_in(std::size_t count) { return divide_up(count, block_length); }

/// Calls `work(task)` for each task, on as many threads as `cells` deserve. It must not throw.
template <std::invocable<std::size_t> Work>
void run_tasks(std::size_t tasks, std::size_t cells, const Work& work) {
  share_blocks(tasks, 1, std::clamp<std::size_t>(tasks, 1, workers_for(cells)),
               [&](IndexRange mine) {
                 for (std::size_t task = mine.begin; task < mine.end; ++task) work(task);
               });
}

/// Calls `work(range)` for each block. Its number is `range.begin / block_length`.
template <class Work>
void for_each_block(std::size_t count, const Work& work) {
  run_tasks(blocks_in(count), count, [&](std::size_t block) {
    work(IndexRange{block * block_length, std::min(count, (block + 1) * block_length)});
  });
}

}  // namespace calor::detail
