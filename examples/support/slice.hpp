#pragma once

#include <calor/core/point.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "support/figure.hpp"

namespace example {

/// The blocks that a plane through a point cuts, each with the cell there. The coarsest comes
/// first.
template <class Model, std::size_t Dim, class Visit>
void for_each_cut_block(const Model& body, std::size_t across, std::size_t up,
                        const calor::Point<Dim>& through, const Visit& visit) {
  for (std::size_t block = 0; block < body.blocks(); ++block) {
    const auto grid = body.grid(block);
    calor::CellIndex<Dim> cell{};
    bool is_cut = true;
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      const auto& line = grid.axis(axis);
      cell[axis] = line.cell_at(through[axis]);
      is_cut =
          is_cut && (axis == across || axis == up ||
                     (through[axis] >= line.edge(0) && through[axis] <= line.edge(line.cells())));
    }
    if (is_cut) visit(block, grid, cell);
  }
}

template <class Axis>
std::vector<double> scaled_edges(const Axis& axis, double scale) {
  std::vector<double> edges(axis.cells() + 1);
  for (std::size_t i = 0; i < edges.size(); ++i) edges[i] = scale * axis.edge(i);
  return edges;
}

/// The cells of a solution along two axes, through a point, block by block. Lengths are times
/// `scale`.
template <class Solution, std::size_t Dim>
std::vector<Map> slice(const Solution& solution, std::size_t across, std::size_t up,
                       const calor::Point<Dim>& through, double scale) {
  std::vector<Map> maps;
  for_each_cut_block(
      solution.model(), across, up, through, [&](std::size_t block, const auto& grid, auto cell) {
        Map& map = maps.emplace_back(
            Map{scaled_edges(grid.axis(across), scale), scaled_edges(grid.axis(up), scale), {}});
        const auto field = solution.field(block);
        for (cell[across] = 0; cell[across] < grid.axis(across).cells(); ++cell[across]) {
          for (cell[up] = 0; cell[up] < grid.axis(up).cells(); ++cell[up])
            map.values.push_back(field.element(cell.begin(), cell.end()));
        }
      });
  // The coarsest block must not show through the voids of the others.
  Map& coarsest = maps.front();
  for (std::size_t i = 0; i < coarsest.values.size(); ++i) {
    const std::size_t column = i / (coarsest.up.size() - 1);
    const std::size_t row = i % (coarsest.up.size() - 1);
    const double x = (coarsest.across[column] + coarsest.across[column + 1]) / 2;
    const double y = (coarsest.up[row] + coarsest.up[row + 1]) / 2;
    const auto covers = [=](const Map& map) {
      return x >= map.across.front() && x <= map.across.back() && y >= map.up.front() &&
             y <= map.up.back();
    };
    if (std::any_of(maps.begin() + 1, maps.end(), covers)) coarsest.values[i] = std::nan("");
  }
  return maps;
}

/// The lines between the cells of the finer blocks in such a slice.
template <class Model, std::size_t Dim>
Curve cell_edges(const Model& body, std::size_t across, std::size_t up,
                 const calor::Point<Dim>& through, double scale) {
  Curve lines{"cells", "lines linewidth 0.4 linecolor 'gray40'"};
  for_each_cut_block(
      body, across, up, through, [&](std::size_t block, const auto& grid, const auto&) {
        if (block == 0) return;
        const std::vector<double> xs = scaled_edges(grid.axis(across), scale);
        const std::vector<double> ys = scaled_edges(grid.axis(up), scale);
        const auto add = [&](double x, double y, double to_x, double to_y) {
          lines.points.insert(lines.points.end(), {{x, y}, {to_x, to_y}, {to_x, std::nan("")}});
        };
        for (const double x : xs) add(x, ys.front(), x, ys.back());
        for (const double y : ys) add(xs.front(), y, xs.back(), y);
      });
  return lines;
}

}  // namespace example
