#pragma once

#include <calor/assembly/errors/trial.hpp>
#include <calor/assembly/radiation/patches.hpp>

#include <algorithm>
#include <cstddef>

// What the search for a mesh knows of radiating patches, whose error the indicator does not see.
namespace calor::detail {

inline double patches_of(const MeshTrial& trial) {
  const Network& network = *trial.body.network;
  return network.nodes ? static_cast<double>(network.nodes->patches.size()) : 0;
}

/// Whether they are those of a narrow gap, and finer cells have not made them more.
inline bool are_patches_spent(const MeshTrial& coarse, const MeshTrial& fine) {
  constexpr double least_growth = 1.1;
  return patches_of(coarse) > Patches::most_wanted &&
         patches_of(fine) < least_growth * patches_of(coarse);
}

/// Replaces the errors of the last cells of a network by a measure of how far its radiating walls
/// smear heat along each axis: their areas times the squares of their widths. Returns the sum.
inline double weigh_radiating_walls(const Network& network, ByCellAndAxis& errors) {
  const std::size_t first = network.first_node() - errors.size();
  std::fill(errors.begin(), errors.end(), Point<3>{});
  double sum = 0;
  for (const Surface& surface : network.surfaces) {
    if (!network.parts[surface.parts.back()].is_mutual()) continue;
    for (const SurfaceElement& element : surface.elements) {
      for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
        if (axis == axis_of(surface.face)) continue;
        const double smear = element.area * square(network.cell(element.cell).width(axis));
        errors[element.cell - first][axis] += smear;
        sum += smear;
      }
    }
  }
  return sum;
}

}  // namespace calor::detail
