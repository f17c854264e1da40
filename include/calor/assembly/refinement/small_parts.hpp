#pragma once

#include <calor/assembly/refinement/features.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

// The parts that are too small or too thin for cells that a user has chosen.
namespace calor::detail {

/// The second smallest of a region's widths, at which the heat of a small part spreads.
inline double spreading_width(const Region& region, std::size_t dimension) {
  std::array widths{region[0].width(), region[1].width(),
                    dimension == 3 ? region[2].width() : unbounded};
  std::sort(widths.begin(), widths.end());
  return widths[1];
}

/// For the heaters' boxes and the parts that are small, along two axes, beside the cells around
/// them.
inline std::vector<Demand> demands_of_small_parts(const PartList& list,
                                                  const Partition& partition) {
  constexpr double slope = 0.35;
  std::vector<Region> bounds;
  bounds.reserve(partition.boxes.size());
  for (const Edges& box : partition.boxes) bounds.push_back(bounds_of(box));
  const RegionTree tree{bounds};
  const Region whole = partition.bounds();
  std::vector<Demand> demands;
  // It is small with under `least_cells` across, and then gets `cells_across`.
  const auto look_at = [&](const Region& given, double least_cells, double cells_across) {
    const double tolerance = std::max({face_tolerance(whole[0]), face_tolerance(whole[1]),
                                       face_tolerance(whole[partition.dimension - 1])});
    Demand demand{.region = overlap_of(widened(given, tolerance), whole), .slope = slope};
    const double spreading = spreading_width(demand.region, partition.dimension);
    if (!meet(widened(given, tolerance), whole) || spreading < 1e3 * tolerance) return;
    int small_axes = 0;
    for (std::size_t axis = 0; axis < partition.dimension; ++axis) {
      const double width = std::max(demand.region[axis].width(), spreading);
      demand.widths[axis] = width / cells_across;
      double widest = 0;
      tree.for_each_meeting(demand.region, [&](std::uint32_t number) {
        const std::vector<double>& edges = partition.boxes[number][axis];
        const IndexRange cells = cells_within(edges, demand.region[axis].widened(width / 4));
        for (std::size_t i = cells.begin; i < cells.end; ++i)
          widest = std::max(widest, edges[i + 1] - edges[i]);
      });
      small_axes += least_cells * widest > width && width < 0.99 * whole[axis].width() ? 1 : 0;
    }
    demand.region = overlap_of(given, widened(whole, tolerance));
    if (small_axes >= 2) demands.push_back(demand);
  };
  // The flux through a held patch is singular at its edges, so a space needs more.
  for (const Figure& figure : list.figures)
    look_at(figure.bounds, list.is_space(figure.part) ? 3 : 1, list.is_space(figure.part) ? 16 : 6);
  for (const Part& part : list.parts) {
    if (part.kind == Part::Kind::heater) look_at(part.box, 3, 6);
  }
  for (const Heater& heater : list.heaters) {
    if (heater.part == no_part) look_at(heater.term.region, 3, 6);
  }
  return demands;
}

/// Of a part's cut surface, which may be thin where it touches another.
inline constexpr double tangent_share = 0.05;

/// Gives small and thin parts the cells that make them right to a few per cent, as far as `most`
/// cells allow. The others stay as they are.
inline void resolve_features(Partition& partition, const PartList& list, double most) {
  const JoinRule rule{list};
  const std::vector<Demand> demands = demands_of_small_parts(list, partition);
  meet_demands(partition, demands, rule, most);
  for (const Demand& demand : demands) add_faces(partition, demand.region);
  rule.close(partition);
  resolve_thin_parts(partition, list, rule, {.cells = 2, .share = tangent_share}, most);
}

}  // namespace calor::detail
