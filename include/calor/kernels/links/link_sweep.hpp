#pragma once

#include <calor/kernels/links/linked_box.hpp>
#include <calor/kernels/machine/blocks.hpp>
#include <calor/kernels/machine/simd.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>

// The sweep of a box, whose plain twin is `plain_inflow`. A box is a stack of planes of rows: in 2D
// a plane is one row, and in 1D there is one plane.
namespace calor::detail {

/// out = own * base + factor * scale * inflow, cell by cell. No `own` or `scale` counts as 1, and
/// no `base` as 0. `out` may be `base`, but not the field that flows.
template <class Real>
struct LinkUpdate {
  Real* out = nullptr;
  Real factor = 1;
  const Real* base = nullptr;
  const Real* own = nullptr;
  const Real* scale = nullptr;

  /// The same from a later cell on.
  [[nodiscard]] LinkUpdate from(std::size_t cell) const {
    const auto later = [cell](auto* array) { return array == nullptr ? array : array + cell; };
    return {later(out), factor, later(base), later(own), later(scale)};
  }
};

/// The update of one row, to whose first cell all the pointers point.
template <class Real>
struct LinkRow {
  /// Sets all but the fields. `field(plane, row)` gives a row of the field that flows. Beyond an
  /// end lies the other end or, unless `wraps`, the row itself.
  template <class Field>
  CALOR_INLINE LinkRow(const LinkedBox<Real>& box, std::size_t plane, std::size_t row, bool wraps,
                       const Field& field)
      : centre{field(plane, row)}, length{box.length()}, sides{2 * box.dimension - 2} {
    const std::size_t rows = box.dimension == 3 ? box.shape[1] : 1;
    const auto links_of = [&](std::size_t axis, std::size_t in_plane, std::size_t number) {
      return &box.links[axis][box.repeats[axis].start_of(in_plane * rows + number, length)];
    };
    along = links_of(box.dimension - 1, plane, row);
    if (sides == 0) return;
    const std::size_t last_plane = box.shape[0] - 1;
    const std::size_t plane_before = plane > 0 ? plane - 1 : last_plane;
    links = {links_of(0, plane_before, row), links_of(0, plane, row)};
    beside[0] = plane > 0 || wraps ? field(plane_before, row) : centre;
    beside[1] =
        plane < last_plane || wraps ? field(plane < last_plane ? plane + 1 : 0, row) : centre;
    if (sides == 2) return;
    const std::size_t row_before = (row > 0 ? row : rows) - 1;
    links[2] = links_of(1, plane, row_before);
    links[3] = links_of(1, plane, row);
    beside[2] = row > 0 || wraps ? field(plane, row_before) : centre;
    beside[3] = row + 1 < rows || wraps ? field(plane, row + 1 < rows ? row + 1 : 0) : centre;
  }

  /// Updates the live runs of this row, which is row `number` of the box.
  CALOR_INLINE void run_live(const LinkedBox<Real>& box, std::size_t number) const {
    if (box.live.is_all()) return run_vectorised<Real>(*this);
    box.live.in_stretch(number, {}, [&](IndexRange cells) {
      run_cells(cells.begin - number * length, cells.end - cells.begin);
    });
  }

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    const LinkRow self = *this;  // A local copy cannot alias the stores.
    using P = Pack<Real, Lanes>;
    const bool is_packed = self.length >= Lanes + 2;
    if (is_packed) {
      // The end packs overlap the aligned ones, and `out` may be `base`, so they are stored last.
      const std::size_t last = self.length - 1 - Lanes;
      const P head = self.updated<P>(1, 0, 2);
      const P tail = self.updated<P>(last, last - 1, last + 1);
      for (std::size_t i = Lanes; i < last; i += Lanes)
        self.updated<P>(i, i - 1, i + 1).store(self.update.out + i);
      head.store(self.update.out + 1);
      tail.store(self.update.out + last);
    }
    for (std::size_t i = 0; i < self.length; i += is_packed ? self.length - 1 : 1) {
      self.updated<Pack<Real, 1>>(i, (i == 0 ? self.length : i) - 1,
                                  i + 1 < self.length ? i + 1 : 0)
          .store(self.update.out + i);
    }
  }

  const Real* centre;
  std::size_t length;
  std::size_t sides;  // across the row
  const Real* along = nullptr;
  std::array<const Real*, 4> links{};
  std::array<const Real*, 4> beside{};
  LinkUpdate<Real> update;

 private:
  /// No link leads out of those cells, so they are a row of their own.
  void run_cells(std::size_t first, std::size_t count) const {
    LinkRow part = *this;
    part.length = count;
    part.centre += first;
    part.along += first;
    for (std::size_t side = 0; side < sides; ++side) {
      part.links[side] += first;
      part.beside[side] += first;
    }
    part.update = update.from(first);
    run_vectorised<Real>(part);
  }

  template <class P>
  [[nodiscard]] CALOR_INLINE P updated(std::size_t i, std::size_t before, std::size_t after) const {
    const P cells = P::load(centre + i);
    P inflow = (P::load(along + before) * (P::load(centre + before) - cells))
                   .plus_product(P::load(along + i), P::load(centre + after) - cells);
    CALOR_UNROLL
    for (std::size_t side = 0; side < 4; side += 2) {
      if (side >= sides) break;
      inflow =
          inflow.plus_product(P::load(links[side] + i), P::load(beside[side] + i) - cells)
              .plus_product(P::load(links[side + 1] + i), P::load(beside[side + 1] + i) - cells);
    }
    P start = update.base != nullptr ? P::load(update.base + i) : P{};
    if (update.own != nullptr) start = start * P::load(update.own + i);
    if (update.scale != nullptr) inflow = inflow * P::load(update.scale + i);
    return start.plus_product(P::filled(update.factor), inflow);
  }
};

template <class Real>
void sweep_rows(const LinkedBox<Real>& box, IndexRange part, const Real* in,
                const LinkUpdate<Real>& update) {
  const std::size_t length = box.length();
  const std::size_t rows = box.dimension == 3 ? box.shape[1] : 1;
  for (std::size_t number = part.begin; number < part.end; ++number) {
    if (box.live.skips(number)) continue;
    LinkRow<Real> row{
        box, number / rows, number % rows, true,
        [&](std::size_t plane, std::size_t line) { return in + (plane * rows + line) * length; }};
    row.update = update.from(number * length);
    row.run_live(box, number);
  }
}

}  // namespace calor::detail
