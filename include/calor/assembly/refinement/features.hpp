#pragma once

#include <calor/assembly/refinement/by_hand.hpp>
#include <calor/assembly/refinement/face_plan.hpp>
#include <calor/assembly/refinement/thin_parts.hpp>
#include <calor/network/probes/query.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

// What can be told from the shapes alone about the cells that a body needs.
namespace calor::detail {

/// Four cells across each round shape.
inline void demand_round_walls(const Figure& figure, std::vector<Demand>& demands) {
  constexpr double slope = 1.5;  // Beyond the walls, the estimate of the error grades the cells.
  if (figure.hull && figure.hull->round_piece(0) != nullptr) {
    for (const std::uint32_t piece : figure.hull->pieces_in(figure.bounds))
      demand_round_walls(*figure.hull->round_piece(piece), demands);
    return;
  }
  Demand demand{.region = figure.bounds, .slope = slope, .shape = &figure};
  for (std::size_t axis = 0; axis < 3; ++axis)
    demand.widths[axis] = figure.girth_along(axis) > 0 ? figure.girth_along(axis) / 2 : unbounded;
  if (figure.radius > 0 || figure.hull) demands.push_back(demand);
}

/// By part, whether a function of place gives its material, its heat or its boundary.
inline std::vector<bool> parts_by_place(const PartList& list) {
  std::vector<bool> is_by_place(list.parts.size());
  for (std::size_t number = 0; number < list.parts.size(); ++number) {
    const Part& part = list.parts[number];
    bool varies = static_cast<bool>(part.material_at);
    for (std::size_t i = part.boundaries.begin; i < part.boundaries.end; ++i) {
      const SurfacePart& boundary = list.boundaries[i];
      varies = varies || (boundary.input && list.space_inputs[*boundary.input].of_place) ||
               (boundary.film_input && list.films[*boundary.film_input].of_place);
    }
    is_by_place[number] = varies;
  }
  for (const Heater& heater : list.heaters) {
    if (heater.part != no_part && !heater.term.source.law &&
        list.heater_inputs[heater.term.source.input].of_place)
      is_by_place[heater.part] = true;
  }
  return is_by_place;
}

/// At least `count` cells along the longest side of a region.
inline Demand even_demand(const Region& region, std::size_t dimension, double count) {
  double longest = 0;
  for (std::size_t axis = 0; axis < dimension; ++axis)
    longest = std::max(longest, region[axis].width());
  return {region, {longest / count, longest / count, longest / count}};
}

/// The coarsest cells from which an error can be estimated.
inline Partition first_partition(const PartList& list, std::size_t dimension, Curvature curvature,
                                 const JoinRule& rule) {
  constexpr double least_cells = 4;
  const double cells_by_place =
      dimension == 2 ? 64 : 24;  // Nothing tells where a function has its features.
  Partition partition = partition_by_faces(list, dimension, curvature);
  const Region whole = partition.bounds();
  if (!list.refinements.empty()) refine_by_hand(partition, list);
  const std::vector<bool> is_by_place = parts_by_place(list);
  std::vector demands{even_demand(whole, dimension, least_cells)};
  const auto demand_samples = [&](const Region& region) {
    if (const Demand demand = even_demand(overlap_of(region, whole), dimension, cells_by_place);
        meet(region, whole) && demand.widths[0] > 0)
      demands.push_back(demand);
  };
  for (const Figure& figure : list.figures) {
    demand_round_walls(figure, demands);
    if (is_by_place[figure.part]) demand_samples(figure.bounds);
  }
  for (std::uint32_t part = 0; part < list.parts.size(); ++part) {
    if (is_by_place[part] && list.is(Part::Kind::heater, part))
      demand_samples(list.parts[part].box);
  }
  for (const Heater& heater : list.heaters) {
    // A track starts with cells of its spot's own size, or across a surface of half.
    const std::shared_ptr<const Spot>& spot = heater.term.source.spot;
    if (!spot || spot->deviations == Point<3>{}) continue;
    Point<3> widths = spot->deviations;
    for (double& width : widths)
      width = std::max(width, spot->deviations[main_axis_of(spot->deviations)] / 2);
    add_demands(*spot, widths, /*slope=*/0.5, whole, demands);
  }
  require_cover(list, partition.meshes()[0]);
  const double most = most_refined_cells() / std::exp2(dimension);
  if (!meet_demands(partition, demands, rule, most))
    fail("the shapes alone need more cells than this machine's memory holds, which is ",
         Rounded{most_refined_cells(), 2},
         ". Leave out the smallest parts, or mesh with a Grading");
  if (const auto thin =
          resolve_thin_parts(partition, list, rule, {.cells = 1, .share = 0.25}, most))
    fail(*thin == no_part ? Message{"a gap between solids"}.c_str()
                          : Message{"\"", list.name_of(*thin), "\""}.c_str(),
         " is too thin for any mesh that this machine's memory holds. A thin layer between two "
         "solids can be a Contact");
  return partition;
}

/// The cells that a mesh of so many may grow to, unasked.
inline double room_for_features(std::size_t cells) {
  return 1.5 * static_cast<double>(cells) + 3e5;
}

/// A wide box may hold only a short arc of a wall, which falls between the cells of its `demand`.
inline std::optional<Demand> demand_of_short_arc(Demand demand, const Region& whole) {
  constexpr double cells_along = 8;
  constexpr double shortest = 1e-5;  // of the girth; below it the box only touches the wall
  constexpr int halvings = 30;       // find the arc's ends to 1e-9 of the box
  Region& arc = demand.region;
  arc = overlap_of(arc, whole);
  if (!meet(arc, whole) || !demand.has_wall_in(arc)) return {};
  double length = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (demand.widths[axis] == unbounded) continue;
    for (const auto side : {&Interval::low, &Interval::high}) {
      const auto other = side == &Interval::low ? &Interval::high : &Interval::low;
      double with_wall = arc[axis].*other;
      for (int i = 0; i < halvings; ++i) {
        Region slab = arc;
        const double middle = (arc[axis].*side + with_wall) / 2;
        slab[axis].*other = middle;
        (demand.has_wall_in(slab) ? with_wall : arc[axis].*side) = middle;
      }
    }
    length = std::max(length, arc[axis].width());
  }
  bool is_short = false;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    double& width = demand.widths[axis];
    if (width == unbounded || length < shortest * demand.shape->girth_along(axis)) continue;
    is_short = is_short || length < 2 * width;
    width = std::min(width, length / cells_along);
  }
  return is_short ? std::optional{demand} : std::nullopt;
}

/// A probe's box must hold some cells of each curved or slanted wall in it. Returns whether that
/// took any.
inline bool resolve_probe_boxes(Partition& partition, const PartList& list, const JoinRule& rule,
                                std::span<const Query> queries) {
  constexpr double cells_across = 2;
  constexpr double cells_across_corner = 8;  // where it holds only a corner of the shape's bounds
  constexpr double slope = 1.5;
  const RegionTree tree = tree_of(list.figures);
  const Region whole = partition.bounds();
  std::vector<Demand> demands;
  for (const Query& query : queries) {
    double width = unbounded;
    for (const Interval& range : query.region) {
      if (range.size() < unbounded && range.width() > 0)
        width = std::min(width, range.width() / cells_across);
    }
    if (width == unbounded) continue;
    for (const std::uint32_t number : tree.meeting(query.region)) {
      const Figure& figure = list.figures[number];
      Demand demand{
          .region = overlap_of(query.region, figure.bounds), .slope = slope, .shape = &figure};
      for (std::size_t axis = 0; axis < 3; ++axis) {
        if (figure.girth_along(axis) > 0)
          demand.widths[axis] =
              std::min(width, std::max(demand.region[axis].width(), figure.girth_along(axis) / 4) /
                                  cells_across_corner);
      }
      if (figure.radius == 0 && !figure.hull) continue;
      demands.push_back(demand);
      if (const auto arc = demand_of_short_arc(demand, whole)) demands.push_back(*arc);
    }
  }
  const std::size_t before = partition.cells();
  if (!demands.empty()) meet_demands(partition, demands, rule, room_for_features(before));
  return partition.cells() > before;
}

}  // namespace calor::detail
