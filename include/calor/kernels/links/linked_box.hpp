#pragma once

#include <calor/core/point.hpp>
#include <calor/kernels/links/repeated_rows.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/machine/live_runs.hpp>

#include <array>
#include <cstddef>
#include <span>

namespace calor::detail {

/// A row-major box whose neighbouring cells are joined by links of any strength.
/// `links[axis][cell]` joins a cell to the next one along the axis. The last cell's link wraps
/// around to the first, and is 0 unless the axis is periodic.
template <class Real>
struct LinkedBox {
  std::size_t dimension = 1;
  CellIndex<3> shape{1, 1, 1};  // the axes beyond the dimension have one cell, and no links
  std::array<Buffer<Real>, 3> links;
  std::array<RepeatedRows, 3> repeats =
      {};  // of the links, which must not change once these are found

  LiveRuns live = {};  // by row. A sweep may leave out the other cells, which have no links

  [[nodiscard]] std::size_t cells() const { return count_of(shape); }
  [[nodiscard]] std::size_t length() const { return shape[dimension - 1]; }

  void find_repeats() {
    for (std::size_t axis = 0; axis < dimension; ++axis)
      repeats[axis] = RepeatedRows{std::span<const Real>{links[axis]}, length()};
  }

  /// Whether any link wraps around.
  [[nodiscard]] bool wraps() const {
    bool found = false;
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      CellBlock<3> last{{}, shape};
      last.first[axis] = shape[axis] - 1;
      last.shape[axis] = 1;
      for_each_in_block(last, [&](const CellIndex<3>& cell) {
        found = found || links[axis][flat_index(shape, cell)] != 0;
      });
    }
    return found;
  }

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

/// The sum of link * (neighbour - cell) for one cell. The plain twin of `sweep_rows`.
template <class Real>
Real plain_inflow(const LinkedBox<Real>& box, const Real* in, std::size_t cell) {
  Real inflow = 0;
  box.for_each_link(index_at(box.shape, cell), cell, [&](std::size_t other, Real strength) {
    inflow += strength * (in[other] - in[cell]);
  });
  return inflow;
}

}  // namespace calor::detail
