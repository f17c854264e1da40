#pragma once

#include <calor/io/formats/cell_bytes.hpp>
#include <calor/io/formats/filled_voids.hpp>
#include <calor/mpi/team.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <vector>

namespace calor::detail {

/// A block and the cells of the grid that touch it, also by an edge or a corner.
template <std::size_t Dim>
CellBlock<Dim> with_its_rim(const CellBlock<Dim>& block, const CellIndex<Dim>& whole) {
  CellBlock<Dim> grown;
  for (std::size_t axis = 0; axis < Dim; ++axis) {
    grown.first[axis] = std::max<std::size_t>(block.first[axis], 1) - 1;
    grown.shape[axis] =
        std::min(block.first[axis] + block.shape[axis] + 1, whole[axis]) - grown.first[axis];
  }
  return grown;
}

/// A rank's cells in row-major order, with each void filled as `fill_voids` does, also from the
/// solid cells of other ranks that touch it. Collective.
template <class GridType, class Real, std::size_t Dim>
std::vector<Real> filled_block(const Team& team, const GridType& grid, const CellBlock<Dim>& block,
                               const StridedCells<Real, Dim>& own) {
  struct Solid {
    CellIndex<Dim> cell;
    Real value;
  };
  const auto place_in = [](const CellBlock<Dim>& region, CellIndex<Dim> cell) {
    for (std::size_t axis = 0; axis < Dim; ++axis) cell[axis] -= region.first[axis];
    return cell;
  };
  const CellBlock<Dim> grown = with_its_rim(block, grid.shape());
  std::vector<Real> cells(count_of(grown.shape), std::numeric_limits<Real>::quiet_NaN());
  const auto entry = [&](const CellIndex<Dim>& cell) -> Real& {
    return cells[flat_index(grown.shape, place_in(grown, cell))];
  };

  CellIndex<Dim> single{};
  single.fill(1);
  std::vector<Solid> offered;
  for_each_in_block(block, [&](const CellIndex<Dim>& cell) {
    entry(cell) = own.at(place_in(block, cell));
    bool is_needed = false;
    for_each_in_block(with_its_rim<Dim>({cell, single}, grid.shape()),
                      [&](const CellIndex<Dim>& other) {
                        is_needed = is_needed || (!block.contains(other) && grid.is_void(other));
                      });
    if (is_needed && !grid.is_void(cell)) offered.push_back({cell, entry(cell)});
  });
  for (const Solid& solid : team.joined(offered)) {
    if (grown.contains(solid.cell)) entry(solid.cell) = solid.value;
  }
  fill_voids(cells, grown.shape);

  std::vector<Real> filled;
  filled.reserve(count_of(block.shape));
  for_each_in_block(block, [&](const CellIndex<Dim>& cell) { filled.push_back(entry(cell)); });
  return filled;
}

}  // namespace calor::detail
