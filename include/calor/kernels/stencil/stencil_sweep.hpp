#pragma once

#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/machine/threads.hpp>
#include <calor/kernels/stencil/tile_sweep.hpp>
#include <calor/kernels/stencil/tiling.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <span>

namespace calor::detail {

/// SIMD, threads, and several steps in one pass through memory. Its plain twin is `plain_sweep`.
/// Every cell sees the same operations whatever the tiling, so the result does not depend on it.
template <std::floating_point Real, std::size_t Dim>
class StencilSweep {
 public:
  /// In 2D, rows that are periodic cannot be cut, so the tiling's width must cover them.
  StencilSweep(const CellIndex<Dim>& shape, const Tiling& tiling) : tiling_{tiling} {
    if constexpr (Dim > 1) {
      // An odd number of cache lines keeps neighbouring rows in different cache sets.
      const auto padded = [](std::size_t cells) { return (divide_up(cells, line) | 1U) * line; };
      ring_stride_ =
          padded(Dim == 3 ? shape[2] : std::min(shape[1], tiling.width + line + 2 * column_margin));
      ring_rows_ = Dim == 3 ? tiling.width + 2 * tiling.depth : 1;
      ghost_rows_ = Dim == 2 ? 1 : std::clamp<std::size_t>(1024 / ring_stride_, 1, shape[1]);
      ghost_size_ = ghost_rows_ * padded(shape[Dim - 1]);
      // A cut row reads one cell beyond its ends, hence the spare line.
      worker_size_ = 2 * (Dim - 1) * ghost_size_ +
                     scratch_layers(tiling.depth) * ring_rows_ * ring_stride_ + line;
      scratch_.resize(tiling.workers * worker_size_);
    }
  }

  /// The most steps that one call of `run` takes.
  [[nodiscard]] std::size_t depth() const { return tiling_.depth; }

  /// Takes one step for each forcing, from `in` to `out`: two different arrays. `Write::add` takes
  /// one step only.
  template <Write Mode>
  void run(const Stencil<Real, Dim>& stencil, std::span<const Forcing<Real, Dim>> steps,
           const Real* in, Real* out) {
    if constexpr (Dim == 1) {
      [[maybe_unused]] const FlushSubnormals flush;
      run_vectorised<Real>(
          StencilRows<Real, 1, Mode>{&stencil, steps.data(), in, out, {0, stencil.shape[0]}});
      steps[0].add_local(0, 1, {0, stencil.shape[0]}, out, 0);
    } else {
      const std::size_t planes = Dim == 3 ? stencil.shape[0] : 1;
      const std::size_t rows = stencil.shape[Dim - 2];
      const std::size_t length = stencil.shape[Dim - 1];
      const std::size_t workers = tiling_.workers;
      // Workers split the longer of the two axes, which adds the smaller margins.
      const bool split_planes = planes >= rows;
      run_workers(workers, [&](std::size_t worker) {
        const IndexRange my_planes =
            split_planes ? share_of(planes, worker, workers) : IndexRange{0, planes};
        const IndexRange my_rows =
            split_planes ? IndexRange{0, rows} : share_of(rows, worker, workers);
        if (my_rows.begin == my_rows.end || my_planes.begin == my_planes.end) return;
        Real* ghosts = scratch_.data() + worker * worker_size_;
        TileSweep<Real, Dim, Mode> tile{&stencil,
                                        steps,
                                        in,
                                        out,
                                        my_planes,
                                        my_rows,
                                        {0, length},
                                        ghosts,
                                        ghost_size_,
                                        ghost_rows_,
                                        ghosts + 2 * (Dim - 1) * ghost_size_,
                                        ring_rows_,
                                        ring_stride_};
        const std::size_t across = Dim == 3 ? my_rows.end - my_rows.begin : length;
        const std::size_t tiles = steps.size() == 1 ? 1 : divide_up(across, tiling_.width);
        for (std::size_t number = 0; number < tiles; ++number) {
          // Columns are cut at whole cache lines.
          const IndexRange part =
              share_of(Dim == 3 ? across : divide_up(across, line), number, tiles);
          if constexpr (Dim == 3) {
            tile.rows = {my_rows.begin + part.begin, my_rows.begin + part.end};
          } else {
            tile.columns = {part.begin * line, std::min(length, part.end * line)};
          }
          if (part.begin < part.end) tile.run();
        }
      });
    }
  }

 private:
  static constexpr std::size_t line = cache_line / sizeof(Real);

  Tiling tiling_;
  std::size_t ring_stride_ = 0;
  std::size_t ring_rows_ = 0;
  std::size_t ghost_rows_ = 0;
  std::size_t ghost_size_ = 0;
  std::size_t worker_size_ = 0;
  Buffer<Real> scratch_;
};

}  // namespace calor::detail
