#pragma once

#include <calor/core/math.hpp>
#include <calor/core/point.hpp>

#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Calls `visit(flat)` for each cell that shares a face with this one.
template <std::size_t Dim, class Visit>
void for_each_cell_beside(const CellIndex<Dim>& shape, std::size_t flat, const Visit& visit) {
  std::size_t stride = 1;
  for (std::size_t axis = Dim; axis-- > 0; stride *= shape[axis]) {
    const std::size_t place = flat / stride % shape[axis];
    if (place > 0) visit(flat - stride);
    if (place + 1 < shape[axis]) visit(flat + stride);
  }
}

/// Gives each void of a row-major field the mean of its neighbours that are nearer to a solid,
/// layer by layer. Viewers average hidden cells too into the points of a surface, and would spread
/// a NaN. No value leaves the range of the solids, and a field with no solid stays as it is.
template <class Real, std::size_t Dim>
void fill_voids(std::vector<Real>& cells, const CellIndex<Dim>& shape) {
  const auto has_value = [&](std::size_t flat) {
    return is_finite(static_cast<double>(cells[flat]));
  };
  std::vector<bool> is_reached(cells.size());
  std::vector<std::size_t> next;
  const auto reach_voids_beside = [&](std::size_t flat) {
    for_each_cell_beside(shape, flat, [&](std::size_t other) {
      if (is_reached[other] || has_value(other)) return;
      is_reached[other] = true;
      next.push_back(other);
    });
  };
  for (std::size_t flat = 0; flat < cells.size(); ++flat) {
    if (has_value(flat)) reach_voids_beside(flat);
  }
  while (!next.empty()) {
    const std::vector<std::size_t> layer = std::exchange(next, {});
    std::vector<double> means(layer.size());
    for (std::size_t i = 0; i < layer.size(); ++i) {
      int count = 0;
      for_each_cell_beside(shape, layer[i], [&](std::size_t other) {
        if (!has_value(other)) return;
        ++count;
        means[i] += (static_cast<double>(cells[other]) - means[i]) / count;
      });
    }
    for (std::size_t i = 0; i < layer.size(); ++i) {
      cells[layer[i]] = static_cast<Real>(means[i]);
      reach_voids_beside(layer[i]);
    }
  }
}

}  // namespace calor::detail
