#pragma once

#include <calor/assembly/meshing/cell_edges.hpp>
#include <calor/assembly/refinement/partition.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// Of the coarsest block of a mesh that calor has found, which only shows the others. It has the
/// parts' faces if they are few.
inline Edges shown_edges(const PartList& list, const Partition& partition) {
  constexpr double cells_in_one = 32;
  const double count = std::max(2.0, std::pow(static_cast<double>(partition.cells()) / cells_in_one,
                                              1 / static_cast<double>(partition.dimension)));
  const Region whole = partition.bounds();
  std::vector<const Figure*> figures;
  for (const Figure& figure : list.figures) {
    if (figure.radius == 0) figures.push_back(&figure);
  }
  Edges edges;
  for (std::size_t axis = 0; axis < partition.dimension; ++axis) {
    const double width = whole[axis].width() / count;
    std::vector<double> joints = joints_along(figures, axis, whole[axis], width);
    if (static_cast<double>(joints.size()) > count) joints = {whole[axis].low, whole[axis].high};
    edges[axis] = {joints[0]};
    for (std::size_t i = 1; i < joints.size(); ++i) {
      const auto cells = static_cast<int>(std::ceil((joints[i] - joints[i - 1]) / width));
      for (int cell = cells - 1; cell >= 0; --cell)
        edges[axis].push_back(joints[i] - (joints[i] - joints[i - 1]) * cell / cells);
    }
  }
  return edges;
}

}  // namespace calor::detail
