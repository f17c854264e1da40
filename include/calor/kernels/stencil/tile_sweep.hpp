#pragma once

#include <calor/kernels/machine/threads.hpp>
#include <calor/kernels/stencil/stencil_rows.hpp>
#include <calor/kernels/stencil/tiling.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

namespace calor::detail {

/// One tile's way through several steps. The box is a stack of layers: planes of rows in 3D, and
/// rows in 2D. Step s + 1 follows one layer behind step s, and the steps in between live in a small
/// ring of scratch layers, so memory is read and written once and the input is never changed. A 3D
/// tile is a range of the rows of each plane, and a 2D tile a range of the columns.
///
/// Along a periodic axis, the numbers of planes and rows run past the box and wrap around.
template <class Real, std::size_t Dim, Write Mode>
struct TileSweep {
  using Position = std::ptrdiff_t;
  static constexpr std::size_t row_axis = Dim - 2;

  const Stencil<Real, Dim>* stencil = nullptr;
  std::span<const Forcing<Real, Dim>> steps;
  const Real* in = nullptr;
  Real* out = nullptr;
  IndexRange planes;
  IndexRange rows;
  IndexRange columns;
  Real* ghosts = nullptr;  // a block of `ghost_size` for each face, which holds `ghost_rows` rows
  std::size_t ghost_size = 0;
  std::size_t ghost_rows = 0;
  Real* ring = nullptr;
  std::size_t ring_rows = 0;    // in one scratch plane
  std::size_t ring_stride = 0;  // between scratch rows

  void run() const {
    if (Dim == 2 && depth() == 1) return update_plane(1, 0);
    const IndexRange layers = Dim == 3 ? planes : rows;
    const Reach widest = reach(0, layers, 1);
    for (Position front = widest.begin; front < widest.end + depth() - 1; ++front) {
      for (Position step = 1; step <= depth(); ++step) {
        const Position layer = front - (step - 1);
        const Reach wanted = reach(0, layers, step);
        if (layer < wanted.begin || layer >= wanted.end) continue;
        if constexpr (Dim == 3) {
          update_plane(step, layer);
        } else {
          update_rows(step, 0, layer, 1);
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

  /// The columns that all steps but the last compute. Errors from a cut end creep inward one cell
  /// a step, and so never reach the tile's own columns.
  [[nodiscard]] IndexRange wide_columns() const {
    return {columns.begin - std::min(columns.begin, column_margin),
            std::min(length(), columns.end + column_margin)};
  }

  /// (step + 1, layer) overwrites (step, layer - 1) as it reads it for the last time, so the store
  /// goes to a line that is already in the first-level cache.
  [[nodiscard]] Real* ring_row(Position step, Position plane, Position row,
                               std::size_t column) const {
    const auto slot = static_cast<unsigned>((Dim == 3 ? plane : row) - step + 2 * depth()) %
                      static_cast<unsigned>(scratch_layers(steps.size()));
    const std::size_t local_row =
        Dim == 3 ? static_cast<std::size_t>(row + depth()) - rows.begin : 0;
    return ring + (slot * ring_rows + local_row) * ring_stride + (column - wide_columns().begin);
  }

  [[nodiscard]] const Real* input_row(Position step, Position plane, Position row,
                                      std::size_t column) const {
    return step == 1 ? in + box_row(plane, row) * length() + column
                     : ring_row(step - 1, plane, row, column);
  }

  [[nodiscard]] bool is_on_face(std::size_t face, Position position) const {
    const std::size_t axis = face / 2;
    return !stencil->periodic[axis] &&
           static_cast<std::size_t>(position) == face % 2 * (stencil->shape[axis] - 1);
  }

  /// Two of the late steps, which work in the cache, fetch the rows of memory that the first step
  /// and the last one need next. So memory and arithmetic overlap.
  [[nodiscard]] const Real* upcoming(Position step, Position plane, Position row,
                                     const Real* own_rows) const {
    if (Dim == 2 || depth() < 4 || step < depth() - 2 || step == depth()) return own_rows;
    return step == depth() - 1 ? in + box_row(plane + depth(), row) * length()
                               : out + box_row(plane - 2, row) * length();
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
    const bool is_last = step == depth();
    const IndexRange part = is_last || Dim == 3 ? columns : wide_columns();
    const std::size_t stride = step == 1 ? length() : ring_stride;
    const Real* centre = input_row(step, plane, row, part.begin);
    const auto ghost_of = [&](std::size_t face, const Real* inside, std::size_t face_row,
                              std::size_t face_rows) -> const Real* {
      Real* ghost = ghosts + face * ghost_size;
      run_vectorised<Real>(GhostRows<Real>{inside, ghost, stride, face_rows, part.end - part.begin,
                                           stencil->leak[face], forcing.faces[face],
                                           face_row * length() + part.begin});
      return ghost;
    };
    std::array<const Real*, 2 * (Dim - 1)> beside{};
    CALOR_UNROLL
    for (std::size_t side = 0; side < 2; ++side) {
      const Position shift = side == 0 ? -1 : 1;
      if constexpr (Dim == 3) {
        beside[side] = is_on_face(side, plane)
                           ? ghost_of(side, centre, wrapped(row_axis, row), count)
                           : input_row(step, plane + shift, row, part.begin);
      }
      const std::size_t face = 2 * row_axis + side;
      const std::size_t offset = side * (count - 1);
      const Position end_row = row + static_cast<Position>(offset);
      beside[face] = is_on_face(face, end_row)
                         ? ghost_of(face, centre + offset * stride, wrapped(0, plane), 1)
                         : input_row(step, plane, end_row + shift, part.begin);
    }
    const std::size_t first_row = box_row(plane, row);
    Real* target =
        is_last ? out + first_row * length() + part.begin : ring_row(step, plane, row, part.begin);
    run_vectorised<Real>(StencilRows<Real, Dim, Mode>{
        stencil, &forcing, centre, target, part, beside, stride, is_last ? length() : ring_stride,
        first_row, count, upcoming(step, plane, row, centre)});
    forcing.add_local(first_row, count, part, target, is_last ? length() : ring_stride);
  }
};

}  // namespace calor::detail
