#pragma once

#include <calor/core/point.hpp>

#include <cstddef>
#include <vector>

#include "support/figure.hpp"

namespace example {

/// The cells of a solution along two axes, through a point. Lengths are times `scale`.
template <class Solution, std::size_t Dim>
Map slice(const Solution& solution, std::size_t across, std::size_t up,
          const calor::Point<Dim>& through, double scale) {
  const auto& grid = solution.model().grid();
  const auto edges_of = [&](std::size_t axis) {
    std::vector<double> edges(grid.axis(axis).cells() + 1);
    for (std::size_t i = 0; i < edges.size(); ++i) edges[i] = scale * grid.axis(axis).edge(i);
    return edges;
  };
  Map map{edges_of(across), edges_of(up), {}};
  calor::CellIndex<Dim> cell{};
  for (std::size_t axis = 0; axis < Dim; ++axis)
    cell[axis] = grid.axis(axis).cell_at(through[axis]);
  const auto field = solution.field();
  for (cell[across] = 0; cell[across] < grid.axis(across).cells(); ++cell[across]) {
    for (cell[up] = 0; cell[up] < grid.axis(up).cells(); ++cell[up])
      map.values.push_back(field.element(cell.begin(), cell.end()));
  }
  return map;
}

}  // namespace example
