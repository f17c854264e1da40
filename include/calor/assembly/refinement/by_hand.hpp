#pragma once

#include <calor/assembly/refinement/demands.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

// What `Assembly::refine` asks for.
namespace calor::detail {

inline constexpr double least_slope = 0.1;  // so that a growth of 1 does not refine all of the body

/// Cells are finest across a shape's faces and along its round walls, and at most the widest in it.
inline void add_demands(const Figure& figure, const Grading& grading, bool keeps_figure,
                        std::vector<Demand>& demands) {
  const double slope = std::max(grading.growth - 1, least_slope);
  demands.push_back({figure.bounds, {grading.widest, grading.widest, grading.widest}, slope});
  for (const FlatFace& face : figure.flat_faces()) {
    demands.push_back({.region = face.extent, .slope = slope});
    demands.back().widths[face.axis] = grading.finest;
  }
  Demand wall{.region = figure.bounds, .slope = slope, .shape = &figure};
  for (std::size_t axis = 0; axis < 3; ++axis)
    wall.widths[axis] = figure.girth_along(axis) > 0 ? grading.finest : unbounded;
  if (keeps_figure) demands.push_back(wall);
}

/// Cells of at most some widths all along a spot's track. A slanted leg is taken in pieces.
inline void add_demands(const Spot& spot, const Point<3>& widths, double slope, const Region& whole,
                        std::vector<Demand>& demands) {
  constexpr double piece_in_cells = 16;
  constexpr double most_pieces = 100;
  for (std::size_t leg = 0; leg < spot.points.size(); ++leg) {
    const Point<3>& to = spot.points[leg];
    const bool jumps = leg == 0 || spot.times[leg] == spot.times[leg - 1];
    const Point<3> way = jumps ? Point<3>{} : moved(spot.points[leg - 1], -1, to);
    Point<3> cells{magnitude(way[0]) / widths[0], magnitude(way[1]) / widths[1],
                   magnitude(way[2]) / widths[2]};
    std::sort(cells.begin(), cells.end());
    const double pieces = std::clamp(std::ceil(cells[1] / piece_in_cells), 1.0, most_pieces);
    for (int piece = 0; piece < pieces; ++piece) {
      const Region region =
          spot.reach(moved(to, piece / pieces, way), moved(to, (piece + 1) / pieces, way));
      if (meet(region, whole)) demands.push_back({overlap_of(region, whole), widths, slope});
    }
  }
}

inline void refine_by_hand(Partition& partition, const PartList& list,
                           double most = most_refined_cells()) {
  const JoinRule rule{list};
  const Region whole = partition.bounds();
  std::vector<Demand> demands;
  std::vector<Region> boxes;
  for (const auto& [part, box, grading] : list.refinements) {
    const char* const name = part == no_part ? "a Box" : list.name_of(part);
    for (std::size_t axis = 0; axis < partition.dimension; ++axis) {
      if (grading.finest < 100 * face_tolerance(whole[axis]))
        fail("cells of ", grading.finest, " m for ", name,
             " would be lost in the rounding of the body's coordinates");
    }
    if (part == no_part && !meet(box, whole))
      fail("the Box that is to be refined lies outside the body");
    if (part == no_part || list.is(Part::Kind::heater, part)) {
      const Region& region = boxes.emplace_back(part == no_part ? box : list.parts[part].box);
      add_demands({.bounds = region, .flats = region}, grading, false, demands);
    }
    for (const Heater& heater : list.heaters) {
      if (heater.part == part && heater.term.source.spot)
        add_demands(*heater.term.source.spot, {grading.finest, grading.finest, grading.finest},
                    std::max(grading.growth - 1, least_slope), whole, demands);
    }
    for (const Figure& figure : list.figures) {
      if (figure.part == part) add_demands(figure, grading, true, demands);
    }
  }
  // The cells within the regions alone are quick to count.
  double least_cells = 0;
  for (const Demand& demand : demands) {
    double cells = demand.shape == nullptr ? 1 : 0;
    for (std::size_t axis = 0; axis < partition.dimension; ++axis)
      cells *= std::max(1.0, demand.region[axis].within(whole[axis]).width() / demand.widths[axis]);
    least_cells = std::max(least_cells, cells);
  }
  if (least_cells > most || !meet_demands(partition, demands, rule, most))
    fail("the cells that refine asks for are more than this machine's memory holds, which is ",
         Rounded{most, 2}, ". Use a wider Grading, or mesh with Relative{...} and your probes");
  for (const Region& box : boxes) add_faces(partition, box);
  rule.close(partition);
}

}  // namespace calor::detail
