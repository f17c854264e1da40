#pragma once

#include <calor/kernels/buffer.hpp>
#include <calor/kernels/stencil_rows.hpp>
#include <calor/kernels/threads.hpp>
#include <calor/kernels/tiling.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

namespace calor::detail {

/// One tile's way through several steps. The box is a stack of planes of rows; a 2D box is one
/// plane. Step s + 1 follows one plane behind step s, and the steps in between live in a small
/// ring of scratch planes, so memory is read and written once and the input is never changed.
///
/// Along a periodic axis, the numbers of planes and rows run past the box and wrap around.
template <class Real, std::size_t Dim, Write Mode>
struct TileSweep {
  using Position = std::ptrdiff_t;
  static constexpr std::size_t row_axis = Dim - 2;

  const Stencil<Real, Dim>* stencil;
  std::span<const Forcing<Real, Dim>> steps;
  const Real* in;
  Real* out;
  IndexRange planes;
  IndexRange rows;
  Real* ghosts;  // four blocks of `ghost_rows` rows
  std::size_t ghost_rows;
  Real* ring;
  std::size_t ring_rows;    // in one scratch plane
  std::size_t ring_stride;  // between scratch rows

  void run() const {
    if constexpr (Dim == 2) {
      for (Position step = 1; step <= depth(); ++step) update_plane(step, 0);
    } else {
      const Reach widest = reach(0, planes, 1);
      for (Position front = widest.begin; front < widest.end + depth() - 1; ++front) {
        for (Position step = 1; step <= depth(); ++step) {
          const Position plane = front - (step - 1);
          const Reach wanted = reach(0, planes, step);
          if (plane >= wanted.begin && plane < wanted.end) update_plane(step, plane);
        }
      }
    }
  }

 private:
  struct Reach {
    Position begin;
    Position end;
  };

  [[nodiscard]] Position depth() const { return std::ssize(steps); }
  [[nodiscard]] std::size_t length() const { return stencil->shape[Dim - 1]; }

  [[nodiscard]] std::size_t wrapped(std::size_t axis, Position position) const {
    const auto cells = static_cast<Position>(stencil->shape[axis]);
    if (position >= 0 && position < cells) return static_cast<std::size_t>(position);
    return static_cast<std::size_t>((position % cells + cells) % cells);
  }

  /// The part of an axis that `step` must compute for the last step to cover `owned`.
  [[nodiscard]] Reach reach(std::size_t axis, IndexRange owned, Position step) const {
    const Position margin = depth() - step;
    const Reach wide{static_cast<Position>(owned.begin) - margin,
                     static_cast<Position>(owned.end) + margin};
    if (stencil->periodic[axis]) return wide;
    return {std::max<Position>(wide.begin, 0),
            std::min(wide.end, static_cast<Position>(stencil->shape[axis]))};
  }

  [[nodiscard]] std::size_t box_row(Position plane, Position row) const {
    return (Dim == 3 ? wrapped(0, plane) * stencil->shape[row_axis] : 0) + wrapped(row_axis, row);
  }

  /// In 3D, (step + 1, plane) overwrites (step, plane - 1) as it reads it for the last time, so
  /// the store goes to a line that is already in the first-level cache.
  [[nodiscard]] Real* ring_row(Position step, Position plane, Position row) const {
    const std::size_t slot =
        static_cast<std::size_t>(plane - step + 2 * depth()) % scratch_planes(Dim, steps.size());
    const auto local_row = static_cast<std::size_t>(row + depth()) - rows.begin;
    return ring + (slot * ring_rows + local_row) * ring_stride;
  }

  [[nodiscard]] const Real* input_row(Position step, Position plane, Position row) const {
    return step == 1 ? in + box_row(plane, row) * length() : ring_row(step - 1, plane, row);
  }

  [[nodiscard]] bool is_on_face(std::size_t face, Position position) const {
    const std::size_t axis = face / 2;
    return !stencil->periodic[axis] &&
           static_cast<std::size_t>(position) == face % 2 * (stencil->shape[axis] - 1);
  }

  /// Cuts the plane's rows where they wrap around, and where ghost rows would not fit.
  void update_plane(Position step, Position plane) const {
    const bool needs_ghosts = Dim == 3 && (is_on_face(0, plane) || is_on_face(1, plane));
    const Reach wanted = reach(row_axis, rows, step);
    for (Position row = wanted.begin; row < wanted.end;) {
      std::size_t count = std::min(stencil->shape[row_axis] - wrapped(row_axis, row),
                                   static_cast<std::size_t>(wanted.end - row));
      if (needs_ghosts) count = std::min(count, ghost_rows);
      update_rows(step, plane, row, count);
      row += static_cast<Position>(count);
    }
  }

  void update_rows(Position step, Position plane, Position row, std::size_t count) const {
    const Forcing<Real, Dim>& forcing = steps[static_cast<std::size_t>(step - 1)];
    const std::size_t stride = step == 1 ? length() : ring_stride;
    const Real* centre = input_row(step, plane, row);
    const auto ghost_of = [&](std::size_t face, const Real* inside, std::size_t face_row,
                              std::size_t face_rows) -> const Real* {
      Real* ghost = ghosts + face * ghost_rows * ring_stride;
      run_vectorised<Real>(GhostRows<Real>{inside, ghost, stride, face_rows, length(),
                                           stencil->leak[face], forcing.faces[face],
                                           face_row * length()});
      return ghost;
    };
    std::array<const Real*, 2 * (Dim - 1)> beside{};
    CALOR_UNROLL
    for (std::size_t side = 0; side < 2; ++side) {
      const Position shift = side == 0 ? -1 : 1;
      if constexpr (Dim == 3) {
        beside[side] = is_on_face(side, plane)
                           ? ghost_of(side, centre, wrapped(row_axis, row), count)
                           : input_row(step, plane + shift, row);
      }
      const std::size_t face = 2 * row_axis + side;
      const std::size_t offset = side * (count - 1);
      const Position end_row = row + static_cast<Position>(offset);
      beside[face] = is_on_face(face, end_row)
                         ? ghost_of(face, centre + offset * stride, wrapped(0, plane), 1)
                         : input_row(step, plane, end_row + shift);
    }
    const bool is_last = step == depth();
    const std::size_t first_row = box_row(plane, row);
    Real* target = is_last ? out + first_row * length() : ring_row(step, plane, row);
    run_vectorised<Real>(StencilRows<Real, Dim, Mode>{stencil, &forcing, centre, target, beside,
                                                      stride, is_last ? length() : ring_stride,
                                                      first_row, count});
  }
};

/// The tuned twin of `plain_sweep`: SIMD, threads, and several steps in one pass through memory.
/// Every cell sees the same operations whatever the tiling, so the result does not depend on it.
template <std::floating_point Real, std::size_t Dim>
class StencilSweep {
 public:
  explicit StencilSweep(const CellIndex<Dim>& shape)
      : StencilSweep{shape, choose_tiling(shape, sizeof(Real))} {}

  StencilSweep(const CellIndex<Dim>& shape, const Tiling& tiling) : tiling_{tiling} {
    if constexpr (Dim > 1) {
      // An odd number of cache lines keeps neighbouring rows in different cache sets.
      constexpr std::size_t line = cache_line / sizeof(Real);
      stride_ = (divide_up(shape[Dim - 1], line) | 1U) * line;
      ghost_rows_ = Dim == 2 ? 1 : std::clamp<std::size_t>(1024 / stride_, 1, shape[1]);
      ring_rows_ = tiling.tile_rows + 2 * tiling.depth;
      const std::size_t rows =
          2 * (Dim - 1) * ghost_rows_ + scratch_planes(Dim, tiling.depth) * ring_rows_;
      worker_size_ = rows * stride_;
      scratch_.resize(tiling.workers * worker_size_);
    }
  }

  /// The most steps that one call of `run` takes.
  [[nodiscard]] std::size_t depth() const { return tiling_.depth; }

  /// Takes one step for each forcing, from `in` to `out`: two different arrays. `Write::add`
  /// takes one step only.
  template <Write Mode>
  void run(const Stencil<Real, Dim>& stencil, std::span<const Forcing<Real, Dim>> steps,
           const Real* in, Real* out) {
    if constexpr (Dim == 1) {
      run_vectorised<Real>(StencilRows<Real, 1, Mode>{&stencil, steps.data(), in, out});
    } else {
      const std::size_t planes = Dim == 3 ? stencil.shape[0] : 1;
      const std::size_t rows = stencil.shape[Dim - 2];
      const std::size_t workers = tiling_.workers;
      // Workers split the longer of the two axes, which adds the smaller margins.
      const bool split_planes = planes >= rows;
      run_workers(workers, [&](std::size_t worker) {
        const IndexRange my_planes =
            split_planes ? share_of(planes, worker, workers) : IndexRange{0, planes};
        const IndexRange my_rows =
            split_planes ? IndexRange{0, rows} : share_of(rows, worker, workers);
        const std::size_t count = my_rows.end - my_rows.begin;
        if (count == 0 || my_planes.begin == my_planes.end) return;
        const std::size_t tiles = steps.size() == 1 ? 1 : divide_up(count, tiling_.tile_rows);
        Real* ghosts = scratch_.data() + worker * worker_size_;
        Real* ring = ghosts + 2 * (Dim - 1) * ghost_rows_ * stride_;
        for (std::size_t tile = 0; tile < tiles; ++tile) {
          const IndexRange part = share_of(count, tile, tiles);
          const IndexRange tile_rows{my_rows.begin + part.begin, my_rows.begin + part.end};
          TileSweep<Real, Dim, Mode>{&stencil, steps,       in,   out,        my_planes, tile_rows,
                                     ghosts,   ghost_rows_, ring, ring_rows_, stride_}
              .run();
        }
      });
    }
  }

 private:
  Tiling tiling_;
  std::size_t stride_ = 0;
  std::size_t ghost_rows_ = 0;
  std::size_t ring_rows_ = 0;
  std::size_t worker_size_ = 0;
  Buffer<Real> scratch_;
};

}  // namespace calor::detail
