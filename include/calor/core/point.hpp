#pragma once

#include <calor/core/compiler.hpp>

#include <array>
#include <cstddef>

namespace calor {

/// A position in m, along the grid's axes.
template <std::size_t Dim>
using Point = std::array<double, Dim>;

/// A cell's number along each axis, or the count of cells along each axis.
template <std::size_t Dim>
using CellIndex = std::array<std::size_t, Dim>;

/// A box of `shape` cells, whose low corner is the cell `first` of a grid.
template <std::size_t Dim>
struct CellBlock {
  CellIndex<Dim> first{};
  CellIndex<Dim> shape{};

  [[nodiscard]] constexpr bool contains(const CellIndex<Dim>& cell) const {
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      if (cell[axis] < first[axis] || cell[axis] - first[axis] >= shape[axis]) return false;
    }
    return true;
  }
};

namespace detail {

/// A cell's place in a row-major array: the last axis is contiguous.
template <std::size_t Dim>
constexpr std::size_t flat_index(const CellIndex<Dim>& shape, const CellIndex<Dim>& cell) {
  std::size_t flat = 0;
  for (std::size_t axis = 0; axis < Dim; ++axis) flat = flat * shape[axis] + cell[axis];
  return flat;
}

/// The inverse of `flat_index`.
template <std::size_t Dim>
constexpr CellIndex<Dim> index_at(const CellIndex<Dim>& shape, std::size_t flat) {
  CellIndex<Dim> cell{};
  for (std::size_t axis = Dim; axis-- > 0; flat /= shape[axis]) cell[axis] = flat % shape[axis];
  return cell;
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

/// Calls `visit(cell)` for every cell of a block, in row-major order.
template <std::size_t Dim, class Visit>
constexpr void for_each_in_block(const CellBlock<Dim>& block, const Visit& visit) {
  CellIndex<Dim> cell = block.first;
  for (std::size_t left = count_of(block.shape); left > 0; --left) {
    visit(static_cast<const CellIndex<Dim>&>(cell));
    for (std::size_t axis = Dim; axis-- > 0;) {
      if (++cell[axis] - block.first[axis] < block.shape[axis]) break;
      cell[axis] = block.first[axis];
    }
  }
}

/// Calls `visit(flat index)` for the first cell of each row of a block, in an array of `shape`.
template <std::size_t Dim, class Visit>
constexpr void for_each_row(const CellIndex<Dim>& shape, CellBlock<Dim> block, const Visit& visit) {
  block.shape.back() = 1;
  for_each_in_block(block, [&](const CellIndex<Dim>& cell) { visit(flat_index(shape, cell)); });
}

}  // namespace detail
}  // namespace calor
