#pragma once

#include <calor/assembly/refinement/slab_refiner.hpp>
#include <calor/core/append.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

// The fewest cells that have an edge on every flat face. A face cuts all of a box, so the body is
// split in the gaps between its parts, as a k-d tree is, for as long as that saves cells.
namespace calor::detail {

class FacePlanner {
 public:
  FacePlanner(std::size_t dimension, const Region& bounds)
      : dimension_{dimension}, bounds_{bounds} {
    for (std::size_t axis = 0; axis < 3; ++axis) tolerances_[axis] = face_tolerance(bounds[axis]);
  }

  [[nodiscard]] std::vector<Edges> boxes_for(std::vector<FlatFace> faces) const {
    std::sort(faces.begin(), faces.end(), [](const FlatFace& one, const FlatFace& other) {
      return one.place() < other.place();
    });
    // A space that only touches the body ends on its surface, so its faces count there.
    for (FlatFace& face : faces) {
      for (std::size_t axis = 0; axis < dimension_; ++axis) {
        if (axis == face.axis ||
            face.extent[axis].widened(tolerances_[axis]).within(bounds_[axis]).is_empty())
          continue;
        const Interval inside = bounds_[axis].widened(-2 * tolerances_[axis]);
        face.extent[axis] = {inside.nearest_to(face.extent[axis].low),
                             inside.nearest_to(face.extent[axis].high)};
      }
    }
    std::vector<Edges> boxes;
    plan(bounds_, faces, boxes);
    return boxes;
  }

 private:
  /// Each span between faces ends up as about this many cells along each axis.
  static constexpr double cells_per_span = 3;

  struct Split {
    std::size_t axis = 0;
    double place = 0;
    double cost = unbounded;
  };

  /// By axis, the places of the faces in a region. Faces that lie in one plane are one.
  using Planes = std::array<std::vector<FlatFace>, 3>;

  [[nodiscard]] double cost_of(const Point<3>& planes) const {
    double cells = 1;
    for (std::size_t axis = 0; axis < dimension_; ++axis)
      cells *= cells_per_span * (planes[axis] + 1);
    return cells;
  }

  /// Appends its boxes, and returns their cost. The faces rise.
  double plan(const Region& region, std::span<const FlatFace> nearby,
              std::vector<Edges>& boxes) const {
    std::vector<FlatFace> faces;
    Planes planes;
    for (FlatFace face : nearby) {
      bool is_inside = true;
      for (std::size_t axis = 0; axis < dimension_; ++axis)
        is_inside = is_inside && face.extent[axis].high > region[axis].low + tolerances_[axis] &&
                    face.extent[axis].low < region[axis].high - tolerances_[axis];
      if (!is_inside) continue;
      face.extent = overlap_of(face.extent, region);
      faces.push_back(face);
      std::vector<FlatFace>& across = planes[face.axis];
      if (across.empty() || face.place() > across.back().place() + tolerances_[face.axis])
        across.push_back(face);
      include(across.back().extent, face.extent);
    }
    const double whole =
        cost_of({static_cast<double>(planes[0].size()), static_cast<double>(planes[1].size()),
                 static_cast<double>(planes[2].size())});
    Split best;
    for (std::size_t axis = 0; axis < dimension_; ++axis)
      try_splits(region, faces, planes, axis, best);
    if (best.cost < whole) {
      const std::size_t before = boxes.size();
      std::array halves{region, region};
      halves[0][best.axis].high = best.place;
      halves[1][best.axis].low = best.place;
      const double lower = plan(halves[0], faces, boxes);
      const double cost = lower + plan(halves[1], faces, boxes) + block_cost;
      // Later refinement splits a box more wisely than faces alone can.
      constexpr double least_saving = 0.3;
      if (cost < (1 - least_saving) * whole) return cost;
      boxes.resize(before);
    }
    Edges& box = boxes.emplace_back();
    for (std::size_t axis = 0; axis < 3; ++axis) {
      box[axis] = {region[axis].low};
      for (const FlatFace& plane : planes[axis]) box[axis].push_back(plane.place());
      box[axis].push_back(region[axis].high);
    }
    return whole;
  }

  /// In the middle of each gap along an axis. A narrow gap counts as dearer, since thin cells at a
  /// join make its two sides take each other's edges.
  void try_splits(const Region& region, std::span<const FlatFace> faces, const Planes& planes,
                  std::size_t axis, Split& best) const {
    constexpr double narrowness_cost =
        0.15;  // for each factor of e by which it is narrower than the cells along it
    std::array<std::vector<double>, 3> starts;
    std::array<std::vector<double>, 3> ends;
    double along = 0;
    for (std::size_t other = 0; other < dimension_; ++other) {
      for (const FlatFace& plane : planes[other]) {
        starts[other].push_back(plane.extent[axis].low);
        ends[other].push_back(plane.extent[axis].high);
      }
      std::sort(starts[other].begin(), starts[other].end());
      std::sort(ends[other].begin(), ends[other].end());
      if (other != axis)
        along =
            std::max(along, region[other].width() / static_cast<double>(planes[other].size() + 1));
    }
    std::vector<double> stops;
    for (const FlatFace& face : faces)
      stops.insert(stops.end(), {face.extent[axis].low, face.extent[axis].high});
    std::sort(stops.begin(), stops.end());
    for (std::size_t i = 1; i < stops.size(); ++i) {
      const double gap = stops[i] - stops[i - 1];
      if (gap < 1e3 * tolerances_[axis]) continue;
      const double place = stops[i - 1] + gap / 2;
      std::array<Point<3>, 2> counts{};
      for (std::size_t other = 0; other < dimension_; ++other) {
        counts[0][other] = static_cast<double>(count_below(starts[other], place));
        counts[1][other] =
            static_cast<double>(ends[other].size() - count_below(ends[other], place));
      }
      const double cost = (cost_of(counts[0]) + cost_of(counts[1])) *
                          (1 + narrowness_cost * std::log1p(along / gap));
      if (cost < best.cost) best = {axis, place, cost};
    }
  }

  std::size_t dimension_;
  Region bounds_;
  Point<3> tolerances_{};
};

/// With edges on the faces of the solids, the spaces and the heaters' boxes.
inline Partition partition_by_faces(const PartList& list, std::size_t dimension,
                                    Curvature curvature) {
  Region bounds = solid_bounds(list, curvature);
  if (dimension == 2) bounds[2] = {0, 1};
  for (std::size_t axis = 0; axis < dimension; ++axis) require_width(list, axis, bounds[axis]);
  std::vector<FlatFace> faces;
  for (const Figure& figure : list.figures) append(faces, figure.flat_faces());
  for (const Part& part : list.parts) {
    if (part.kind == Part::Kind::heater)
      append(faces, Figure{.bounds = part.box, .flats = part.box}.flat_faces());
  }
  return {dimension, curvature, FacePlanner{dimension, bounds}.boxes_for(std::move(faces))};
}

}  // namespace calor::detail
