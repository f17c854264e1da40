#pragma once

#include <calor/core/point.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/machine/simd.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>

namespace calor::detail {

/// A row-major box whose neighbouring cells are joined by links of any strength.
/// `links[axis][cell]` joins a cell to the next one along the axis. The last cell's link wraps
/// around to the first, and is 0 unless the axis is periodic.
template <class Real>
struct LinkedBox {
  std::size_t dimension = 1;
  CellIndex<3> shape{1, 1, 1};  // the axes beyond the dimension have one cell, and no links
  std::array<Buffer<Real>, 3> links;

  [[nodiscard]] std::size_t cells() const { return count_of(shape); }
  [[nodiscard]] std::size_t length() const { return shape[dimension - 1]; }

  /// Where the neighbours of a cell lie: before and after, axis by axis.
  [[nodiscard]] CALOR_INLINE std::array<std::size_t, 6> neighbours(const CellIndex<3>& cell,
                                                                   std::size_t flat) const {
    std::array<std::size_t, 6> places{};
    std::size_t stride = 1;
    for (std::size_t axis = 3; axis-- > 0;) {
      const std::size_t across = (shape[axis] - 1) * stride;
      places[2 * axis] = cell[axis] == 0 ? flat + across : flat - stride;
      places[2 * axis + 1] = cell[axis] + 1 == shape[axis] ? flat - across : flat + stride;
      stride *= shape[axis];
    }
    return places;
  }

  /// Calls `visit(neighbour, strength)` for each side of a cell.
  template <class Visit>
  void for_each_link(const CellIndex<3>& cell, std::size_t flat, const Visit& visit) const {
    const auto beside = neighbours(cell, flat);
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      visit(beside[2 * axis], links[axis][beside[2 * axis]]);
      visit(beside[2 * axis + 1], links[axis][flat]);
    }
  }

  [[nodiscard]] Real link_sum(const CellIndex<3>& cell, std::size_t flat) const {
    Real sum = 0;
    for_each_link(cell, flat, [&](std::size_t, Real strength) { sum += strength; });
    return sum;
  }
};

/// The sum of link * (neighbour - cell) for one cell. The plain twin of `sweep_links`.
template <class Real>
Real plain_inflow(const LinkedBox<Real>& box, const Real* in, std::size_t cell) {
  Real inflow = 0;
  box.for_each_link(index_at(box.shape, cell), cell, [&](std::size_t other, Real strength) {
    inflow += strength * (in[other] - in[cell]);
  });
  return inflow;
}

template <class Real, class Finish>
struct LinkRows {
  const LinkedBox<Real>* box;
  const Real* in;
  Finish finish;
  IndexRange rows;

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    if (box->dimension == 1) return run_in<1, Lanes>();
    if (box->dimension == 2) return run_in<2, Lanes>();
    run_in<3, Lanes>();
  }

 private:
  template <std::size_t Dim, std::size_t Lanes>
  CALOR_INLINE void run_in() const {
    const LinkRows self = *this;  // A local copy cannot alias the stores.
    const std::size_t length = box->length();
    std::array<const Real*, Dim> links{};
    for (std::size_t axis = 0; axis < Dim; ++axis) links[axis] = box->links[axis].data();
    for (std::size_t row = self.rows.begin; row < self.rows.end; ++row) {
      const std::size_t start = row * length;
      const CellIndex<3> first =
          Dim == 3 ? CellIndex<3>{row / box->shape[1], row % box->shape[1]} : CellIndex<3>{row};
      const auto beside = self.box->neighbours(first, start);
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
      // The first cell and the few after the last whole pack go one at a time.
      const std::size_t packed_end = length < 2 ? 1 : length - 1 - (length - 2) % Lanes;
      for (std::size_t i = 1; i < packed_end; i += Lanes)
        update(Pack<Real, Lanes>{}, i, i - 1, i + 1);
      for (std::size_t i = 0; i < length; i = std::max(i + 1, packed_end))
        update(Pack<Real, 1>{}, i, (i == 0 ? length : i) - 1, i + 1 == length ? 0 : i + 1);
    }
  }
};

/// Calls `finish(first cell, values, inflows)` once for every pack of cells, with SIMD and threads.
/// `finish` must be CALOR_INLINE_LAMBDA, and must not write to `in`.
template <class Real, class Finish>
void sweep_links(const LinkedBox<Real>& box, const Real* in, const Finish& finish) {
  const std::size_t rows = box.cells() / box.length();
  share_blocks(rows, 1, std::min(rows, workers_for(box.cells())), [&](IndexRange mine) {
    run_vectorised<Real>(LinkRows<Real, Finish>{&box, in, finish, mine});
  });
}

/// out = own * in + sign * inflow, cell by cell. With the ground as `own` and a sign of -1 this is
/// the network's matrix times `in`. No `own` counts as 0.
template <std::same_as<double> Real>
void apply_links(const LinkedBox<Real>& box, const Real* own, Real sign, const Real* in,
                 Real* out) {
  sweep_links(box, in,
              [=]<class P>(std::size_t i, const P& cells, const P& inflow) CALOR_INLINE_LAMBDA {
                const P flow = P::filled(sign) * inflow;
                (own == nullptr ? flow : flow.plus_product(P::load(own + i), cells)).store(out + i);
              });
}

}  // namespace calor::detail
