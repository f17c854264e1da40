#pragma once

#include <calor/assembly/refinement/by_hand.hpp>
#include <calor/assembly/refinement/face_plan.hpp>
#include <calor/assembly/refinement/thin_parts.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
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

/// The second smallest of a region's widths, at which the heat of a small part spreads.
inline double spreading_width(const Region& region, std::size_t dimension) {
  std::array widths{region[0].width(), region[1].width(),
                    dimension == 3 ? region[2].width() : unbounded};
  std::sort(widths.begin(), widths.end());
  return widths[1];
}

/// The heaters' boxes and the parts that are small, along two axes, beside the cells around them.
inline std::vector<Region> small_regions(const PartList& list, const Partition& partition) {
  std::vector<Region> bounds;
  bounds.reserve(partition.boxes.size());
  for (const Edges& box : partition.boxes) bounds.push_back(bounds_of(box));
  const RegionTree tree{bounds};
  const Region whole = partition.bounds();
  std::vector<Region> found;
  const auto look_at = [&](Region region, double least_cells) {
    region = overlap_of(region, whole);
    std::array<bool, 3> is_small{};
    tree.for_each_meeting(region, [&](std::uint32_t number) {
      for (std::size_t axis = 0; axis < partition.dimension; ++axis) {
        const std::vector<double>& edges = partition.boxes[number][axis];
        const double width = region[axis].width();
        const IndexRange cells = cells_within(edges, region[axis].widened(width / 4));
        for (std::size_t i = cells.begin; i < cells.end && width < 0.99 * whole[axis].width(); ++i)
          is_small[axis] = is_small[axis] || least_cells * (edges[i + 1] - edges[i]) > width;
      }
    });
    const auto has_width = [&](std::size_t axis) {
      return region[axis].width() > 1e3 * face_tolerance(whole[axis]);
    };
    if (std::count(is_small.begin(), is_small.end(), true) >= 2 && has_width(0) && has_width(1) &&
        has_width(2))
      found.push_back(region);
  };
  for (const Figure& figure : list.figures) look_at(figure.bounds, 1);
  for (std::uint32_t part = 0; part < list.parts.size(); ++part) {
    if (list.is(Part::Kind::heater, part)) look_at(list.parts[part].box, 3);
  }
  for (const Heater& heater : list.heaters) {
    if (heater.part == no_part) look_at(heater.term.region, 3);
  }
  return found;
}

/// The cells that a mesh of so many may grow to, unasked.
inline double room_for_features(std::size_t cells) {
  return 1.5 * static_cast<double>(cells) + 3e5;
}

/// Gives small and thin parts the cells that make them right to a few per cent, as far as `most`
/// cells allow. The others stay as they are.
inline void resolve_features(Partition& partition, const PartList& list, double most) {
  constexpr double cells_across = 6;
  constexpr double slope = 0.35;
  const JoinRule rule{list};
  const std::vector<Region> small = small_regions(list, partition);
  std::vector<Demand> demands;
  for (const Region& region : small) {
    Demand& demand = demands.emplace_back(Demand{.region = region, .slope = slope});
    for (std::size_t axis = 0; axis < partition.dimension; ++axis)
      demand.widths[axis] =
          std::max(region[axis].width(), spreading_width(region, partition.dimension)) /
          cells_across;
  }
  meet_demands(partition, demands, rule, most);
  for (const Region& region : small) add_faces(partition, region);
  rule.close(partition);
  resolve_thin_parts(partition, list, rule, {.cells = 2, .share = 0.05}, most);
}

}  // namespace calor::detail
