#pragma once

#include <calor/core/point.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/machine/simd.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace calor::detail {

/// A row-major box whose neighbouring cells are joined by links of any strength.
/// `links[axis][cell]` joins a cell to the next one along the axis. The last cell's link wraps
/// around to the first, and is 0 unless the axis is periodic.
template <class Real, std::size_t Dim>
struct LinkedBox {
  CellIndex<Dim> shape{};
  std::array<Buffer<Real>, Dim> links;

  [[nodiscard]] std::size_t cells() const { return count_of(shape); }
  [[nodiscard]] std::size_t length() const { return shape[Dim - 1]; }

  /// Where the neighbours of a cell lie: before and after, axis by axis.
  [[nodiscard]] CALOR_INLINE std::array<std::size_t, 2 * Dim> neighbours(const CellIndex<Dim>& cell,
                                                                         std::size_t flat) const {
    std::array<std::size_t, 2 * Dim> places{};
    std::size_t stride = 1;
    for (std::size_t axis = Dim; axis-- > 0;) {
      const std::size_t across = (shape[axis] - 1) * stride;
      places[2 * axis] = cell[axis] == 0 ? flat + across : flat - stride;
      places[2 * axis + 1] = cell[axis] + 1 == shape[axis] ? flat - across : flat + stride;
      stride *= shape[axis];
    }
    return places;
  }

  [[nodiscard]] CALOR_INLINE std::array<std::size_t, 2 * Dim> neighbours(std::size_t flat) const {
    return neighbours(index_at(shape, flat), flat);
  }

  [[nodiscard]] Real link_sum(const CellIndex<Dim>& cell, std::size_t flat) const {
    const auto beside = neighbours(cell, flat);
    Real sum = 0;
    for (std::size_t axis = 0; axis < Dim; ++axis)
      sum += links[axis][beside[2 * axis]] + links[axis][flat];
    return sum;
  }
};

/// The sum of link * (neighbour - cell) for one cell. The plain twin of `sweep_links`.
template <class Real, std::size_t Dim>
Real plain_inflow(const LinkedBox<Real, Dim>& box, const Real* in, std::size_t cell) {
  const auto beside = box.neighbours(cell);
  Real inflow = 0;
  for (std::size_t axis = 0; axis < Dim; ++axis) {
    inflow += box.links[axis][beside[2 * axis]] * (in[beside[2 * axis]] - in[cell]);
    inflow += box.links[axis][cell] * (in[beside[2 * axis + 1]] - in[cell]);
  }
  return inflow;
}

template <class Real, std::size_t Dim, class Finish>
struct LinkRows {
  const LinkedBox<Real, Dim>* box;
  const Real* in;
  Finish finish;
  IndexRange rows;

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    const LinkRows self = *this;  // A local copy cannot alias the stores.
    const std::size_t length = box->length();
    std::array<const Real*, Dim> links{};
    for (std::size_t axis = 0; axis < Dim; ++axis) links[axis] = box->links[axis].data();
    for (std::size_t row = self.rows.begin; row < self.rows.end; ++row) {
      const std::size_t start = row * length;
      const auto beside = self.box->neighbours(start);
      const auto update = [&]<class P>(const P&, std::size_t i, std::size_t before,
                                       std::size_t after) CALOR_INLINE_LAMBDA {
        const P cells = P::load(self.in + start + i);
        P inflow{};
        CALOR_UNROLL
        for (std::size_t axis = 0; axis < Dim; ++axis) {
          const std::size_t low = axis + 1 == Dim ? start + before : beside[2 * axis] + i;
          const std::size_t high = axis + 1 == Dim ? start + after : beside[2 * axis + 1] + i;
          inflow =
              inflow.plus_product(P::load(links[axis] + low), P::load(self.in + low) - cells)
                  .plus_product(P::load(links[axis] + start + i), P::load(self.in + high) - cells);
        }
        self.finish(start + i, cells, inflow);
      };
      update(Pack<Real, 1>{}, 0, length - 1, 1 % length);
      for_each_pack<Real, Lanes>(1, length - 1,
                                 [&](const auto& kind, std::size_t i)
                                     CALOR_INLINE_LAMBDA { update(kind, i, i - 1, i + 1); });
      if (length > 1) update(Pack<Real, 1>{}, length - 1, length - 2, 0);
    }
  }
};

/// Calls `finish(first cell, values, inflows)` once for every pack of cells, with SIMD and threads.
/// `finish` must be CALOR_INLINE_LAMBDA, and must not write to `in`.
template <class Real, std::size_t Dim, class Finish>
void sweep_links(const LinkedBox<Real, Dim>& box, const Real* in, const Finish& finish) {
  const std::size_t rows = box.cells() / box.length();
  share_blocks(rows, 1, std::min(rows, workers_for(box.cells())), [&](IndexRange mine) {
    run_vectorised<Real>(LinkRows<Real, Dim, Finish>{&box, in, finish, mine});
  });
}

}  // namespace calor::detail
