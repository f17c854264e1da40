#pragma once

#include <array>
#include <cstddef>

namespace calor {

/// A position in m, measured from the body's low corner.
template <std::size_t Dim>
using Point = std::array<double, Dim>;

/// A cell's number along each axis, or the count of cells along each axis.
template <std::size_t Dim>
using CellIndex = std::array<std::size_t, Dim>;

namespace detail {

/// A cell's place in a row-major array: the last axis is contiguous.
template <std::size_t Dim>
constexpr std::size_t flat_index(const CellIndex<Dim>& shape, const CellIndex<Dim>& cell) {
  std::size_t flat = 0;
  for (std::size_t axis = 0; axis < Dim; ++axis) flat = flat * shape[axis] + cell[axis];
  return flat;
}

template <std::size_t Dim>
constexpr std::size_t count_of(const CellIndex<Dim>& shape) {
  std::size_t count = 1;
  for (const std::size_t cells : shape) count *= cells;
  return count;
}

/// Calls `visit(cell, flat_index)` for every cell, in row-major order.
template <std::size_t Dim, class Visit>
constexpr void for_each_index(const CellIndex<Dim>& shape, const Visit& visit) {
  CellIndex<Dim> cell{};
  const std::size_t count = count_of(shape);
  for (std::size_t flat = 0; flat < count; ++flat) {
    visit(static_cast<const CellIndex<Dim>&>(cell), flat);
    for (std::size_t axis = Dim; axis-- > 0;) {
      if (++cell[axis] < shape[axis]) break;
      cell[axis] = 0;
    }
  }
}

}  // namespace detail
}  // namespace calor
