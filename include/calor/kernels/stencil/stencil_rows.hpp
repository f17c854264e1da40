#pragma once

#include <calor/kernels/machine/simd.hpp>
#include <calor/kernels/machine/threads.hpp>
#include <calor/kernels/stencil/stencil.hpp>

#include <array>
#include <cstddef>
#include <utility>

// The inner loops of the stencil. A row is a line of cells along the last, contiguous axis.
namespace calor::detail {

/// Writes the ghost rows that lie beyond `count` rows on a face.
template <class Real>
struct GhostRows {
  const Real* rows;
  Real* ghosts;
  std::size_t stride;  // of both
  std::size_t count;
  std::size_t length;
  Real leak;
  FaceForcing<Real> forcing;
  std::size_t first_cell;  // of the face

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    if (const Real* by_cell = forcing.by_cell; by_cell != nullptr) {
      fill<Lanes>([by_cell]<class P>(const P&, std::size_t cell)
                      CALOR_INLINE_LAMBDA { return P::load(by_cell + cell); });
    } else {
      fill<Lanes>([uniform = forcing.uniform]<class P>(const P&, std::size_t /*cell*/)
                      CALOR_INLINE_LAMBDA { return P::filled(uniform); });
    }
  }

 private:
  template <std::size_t Lanes, class Drive>
  CALOR_INLINE void fill(const Drive& drive) const {
    const GhostRows self = *this;  // A local copy cannot alias the stores.
    for (std::size_t row = 0; row < self.count; ++row) {
      const std::size_t start = row * self.stride;
      const std::size_t face_start = self.first_cell + row * self.length;
      for_each_pack<Real, Lanes>(
          0, self.length, [&]<class P>(const P& kind, std::size_t i) CALOR_INLINE_LAMBDA {
            const P cells = P::load(self.rows + start + i);
            const P rise = drive(kind, face_start + i).plus_product(P::filled(-self.leak), cells);
            (cells + rise).store(self.ghosts + start + i);
          });
    }
  }
};

/// Updates `count` consecutive rows of one plane. `out` may be the plane or the row before them.
template <class Real, std::size_t Dim, Write Mode>
struct StencilRows {
  const Stencil<Real, Dim>* stencil = nullptr;
  const Forcing<Real, Dim>* forcing = nullptr;
  const Real* centre = nullptr;
  Real* out = nullptr;
  /// The part of each row to update. The pointers are to its first cell.
  IndexRange columns;
  /// In 3D, the same rows of the planes before and after. Then, in 2D too, the row before the
  /// first and the row after the last.
  std::array<const Real*, 2 * (Dim - 1)> beside{};
  std::size_t in_stride = 0;
  std::size_t out_stride = 0;
  std::size_t first_row = 0;  // in the whole box, which is its cell on the last two faces
  std::size_t count = 1;
  /// In 3D, rows that a later call will need, and that this one fetches as it goes.
  const Real* upcoming = nullptr;

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    if (columns.end - columns.begin > Lanes) {
      run_with<Pack<Real, Lanes>>();
    } else {
      run_with<Pack<Real, 1>>();
    }
  }

 private:
  /// Makes the ghost cell at one end of each row in turn, with no branch. On a periodic axis it
  /// reads the row's other end, and where a row is cut the next cell, with neither leak nor drive.
  template <class P>
  struct RowEnd {
    P minus_leak;
    const Real* drive;
    std::size_t drive_step;
    std::ptrdiff_t cell;

    CALOR_INLINE P next_ghost(const Real* row) {
      const P inside = P::filled(row[cell]);
      const P ghost = inside + P::filled(*drive).plus_product(minus_leak, inside);
      drive += drive_step;
      return ghost;
    }
  };

  template <class P>
  [[nodiscard]] CALOR_INLINE RowEnd<P> row_end(std::size_t side) const {
    const auto last = static_cast<std::ptrdiff_t>(columns.end - columns.begin) - 1;
    if (side == 0 ? columns.begin > 0 : columns.end < stencil->shape[Dim - 1])
      return {P::filled(0), &no_drive, 0, side == 0 ? -1 : last + 1};
    if (stencil->periodic[Dim - 1]) return {P::filled(0), &no_drive, 0, side == 0 ? last : 0};
    const std::size_t face = 2 * (Dim - 1) + side;
    const FaceForcing<Real>& drive = forcing->faces[face];
    const bool varies = drive.by_cell != nullptr;
    return {P::filled(-stencil->leak[face]), varies ? drive.by_cell + first_row : &drive.uniform,
            varies ? 1U : 0U, side == 0 ? 0 : last};
  }

  /// All that the inner loop reads, in registers.
  template <class P>
  struct Row {
    std::array<P, Dim> weight;
    P own_weight;
    P source;
    const Real* centre;
    std::array<const Real*, 2 * (Dim - 1)> beside;
    Real* out;
    const Real* upcoming = nullptr;

    /// The new values of the cells from `i` on, given their neighbours along the row.
    [[nodiscard]] CALOR_INLINE P updated(std::size_t i, const P& before, const P& cells,
                                         const P& after) const {
      P sum = source;
      if constexpr (Mode == Write::add) sum = sum + P::load(out + i);
      CALOR_UNROLL
      for (std::size_t axis = 0; axis + 1 < Dim; ++axis) {
        const P pair = P::load(beside[2 * axis] + i) + P::load(beside[2 * axis + 1] + i);
        sum = sum.plus_product(weight[axis], pair);
      }
      sum = sum.plus_product(weight[Dim - 1], before + after);
      return sum.plus_product(own_weight, cells);
    }

    template <std::size_t Packs>
    CALOR_INLINE void update_inner(std::size_t first) const {
      if constexpr (Dim == 3) prefetch(upcoming + first);
      // Between its own packs a group shuffles, since loads that straddle cache lines are dearer.
      std::array<P, Packs> cells{};
      CALOR_UNROLL
      for (std::size_t pack = 0; pack < Packs; ++pack) {
        cells[pack] = P::load(centre + first + pack * P::lanes);
        cells[pack].keep_in_register();
      }
      CALOR_UNROLL
      for (std::size_t pack = 0; pack < Packs; ++pack) {
        const std::size_t i = first + pack * P::lanes;
        constexpr bool shuffles = Dim > 1;
        const P before =
            shuffles && pack > 0
                ? cells[(pack + Packs - 1) % Packs].template joined<P::lanes - 1>(cells[pack])
                : P::load(centre + i - 1);
        const P after = shuffles && pack + 1 < Packs
                            ? cells[pack].template joined<1>(cells[(pack + 1) % Packs])
                            : P::load(centre + i + 1);
        updated(i, before, cells[pack], after).store(out + i);
      }
    }

    [[nodiscard]] CALOR_INLINE P updated(std::size_t i, const P& before, const P& after) const {
      return updated(i, before, P::load(centre + i), after);
    }

    /// One path for every cell: a product that two paths shared would be hoisted, and so not fused
    /// with its sum as it is in a longer row.
    CALOR_INLINE void update(std::size_t length, const P& low_ghost, const P& high_ghost) const
      requires(P::lanes == 1)
    {
      for (std::size_t i = 0; i < length; ++i) {
        const P before = i == 0 ? low_ghost : P::load(centre + i - 1);
        const P after = i + 1 == length ? high_ghost : P::load(centre + i + 1);
        updated(i, before, after).store(out + i);
      }
    }

    CALOR_INLINE void update(std::size_t length, const P& low_ghost, const P& high_ghost) const
      requires(P::lanes > 1)
    {
      constexpr std::size_t lanes = P::lanes;
      constexpr std::size_t unroll = Dim < 3 ? 4 : 2;
      const std::size_t last = length - lanes;
      const auto last_pack = [&]() CALOR_INLINE_LAMBDA {
        return updated(last, P::load(centre + last - 1),
                       P::load(centre + last).template joined<1>(high_ghost));
      };
      // The last pack may overlap the one before it, so where `out` is also read it comes first.
      constexpr bool reads_out = Dim > 1 || Mode == Write::add;
      const P tail = reads_out ? last_pack() : P{};
      updated(0, low_ghost.template joined<lanes - 1>(P::load(centre)), P::load(centre + 1))
          .store(out);
      const std::size_t unrolled_from = lanes + (last - 1) / lanes % unroll * lanes;
      for (std::size_t i = lanes; i < unrolled_from; i += lanes) update_inner<1>(i);
      for (std::size_t i = unrolled_from; i < last; i += unroll * lanes) update_inner<unroll>(i);
      (reads_out ? tail : last_pack()).store(out + last);
    }
  };

  template <class P>
  CALOR_INLINE void run_with() const {
    const std::size_t length = columns.end - columns.begin;
    RowEnd<P> low = row_end<P>(0);
    RowEnd<P> high = row_end<P>(1);
    Row<P> row{{}, P::filled(stencil->own_weight), P::filled(forcing->source), centre, beside, out};
    CALOR_UNROLL
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      row.weight[axis] = P::filled(stencil->weight[axis]);
    }
    row.upcoming = upcoming;
    for (std::size_t left = count;;) {
      if constexpr (Dim > 1) row.beside.back() = left == 1 ? beside.back() : row.centre + in_stride;
      row.update(length, low.next_ghost(row.centre), high.next_ghost(row.centre));
      if (Dim == 1 || --left == 0) return;
      if constexpr (Dim == 3) {
        row.beside[0] += in_stride;
        row.beside[1] += in_stride;
        row.upcoming += length;
      }
      if constexpr (Dim > 1) row.beside[2 * Dim - 4] = std::exchange(row.centre, row.beside.back());
      row.out += out_stride;
    }
  }

  static constexpr Real no_drive = 0;
};

}  // namespace calor::detail
