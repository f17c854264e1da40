#pragma once

#include <calor/kernels/machine/subnormals.hpp>

#include <algorithm>
#include <cstddef>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace calor::detail {

/// How many threads a pass over `cells` cells should use. Waking a thread costs about as much as
/// updating a few thousand cells, so small grids get one.
inline std::size_t workers_for([[maybe_unused]] std::size_t cells) {
#ifdef _OPENMP
  constexpr std::size_t cells_per_worker = 8192;
  if (cells < 2 * cells_per_worker) return 1;
  return std::clamp<std::size_t>(cells / cells_per_worker, 1,
                                 static_cast<std::size_t>(omp_get_max_threads()));
#else
  return 1;
#endif
}

/// Calls `work(worker)` for each worker below `workers`, at once if the build has OpenMP. `work`
/// must not throw.
template <class Work>
void run_workers(std::size_t workers, const Work& work) {
#ifdef _OPENMP
  if (workers > 1) {
    const auto threads = static_cast<int>(workers);
#pragma omp parallel num_threads(threads)
    for (int worker = omp_get_thread_num(); worker < threads; worker += omp_get_num_threads()) {
      [[maybe_unused]] const FlushSubnormals flush;
      work(static_cast<std::size_t>(worker));
    }
    return;
  }
#endif
  [[maybe_unused]] const FlushSubnormals flush;
  for (std::size_t worker = 0; worker < workers; ++worker) work(worker);
}

/// The indices from `begin` up to, but not including, `end`.
struct IndexRange {
  std::size_t begin = 0;
  std::size_t end = 0;
};

/// Part number `part` of `count` items cut into `parts` nearly equal parts.
constexpr IndexRange share_of(std::size_t count, std::size_t part, std::size_t parts) {
  const auto start = [&](std::size_t n) { return count / parts * n + std::min(n, count % parts); };
  return {start(part), start(part + 1)};
}

constexpr std::size_t divide_up(std::size_t count, std::size_t size) {
  return (count + size - 1) / size;
}

/// Cuts `count` items into blocks of `block` and calls `work(range)` once for each worker's run of
/// blocks. Block edges do not depend on the number of workers, so neither does rounding.
template <class Work>
void share_blocks(std::size_t count, std::size_t block, std::size_t workers, const Work& work) {
  run_workers(workers, [&](std::size_t worker) {
    const IndexRange blocks = share_of(divide_up(count, block), worker, workers);
    if (blocks.begin == blocks.end) return;
    work(IndexRange{blocks.begin * block, std::min(count, blocks.end * block)});
  });
}

}  // namespace calor::detail
