#pragma once

#include <calor/assembly/refinement/slab_refiner.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace calor::detail {

/// The widest that cells may be in a region, and how fast they may widen away from it.
struct Demand {
  Region region;
  Point<3> widths{unbounded, unbounded, unbounded};
  double slope = 1;               // m of width for each m of distance
  const Figure* shape = nullptr;  // if only its surface is meant

  [[nodiscard]] bool has_wall_in(const Region& nearby) const {
    return shape == nullptr || detail::has_wall_in(*shape, nearby);
  }
};

/// Marks the cells of a box that are too wide along an axis. Returns whether there are any.
inline bool mark_too_wide(const Edges& box, const Demand& demand, std::size_t axis,
                          std::span<Point<3>> gains) {
  const CellIndex<3> shape = shape_of(box);
  bool has_marked = false;
  for (std::size_t slab = 0; slab < shape[axis]; ++slab) {
    const double width = box[axis][slab + 1] - box[axis][slab];
    if (width / (1 + 1e-9) <= demand.widths[axis]) continue;
    const double reach = (width - demand.widths[axis]) / demand.slope;
    const Region nearby = widened(demand.region, reach);
    if (box[axis][slab] >= nearby[axis].high || box[axis][slab + 1] <= nearby[axis].low) continue;
    CellBlock<3> cells;
    for (std::size_t other = 0; other < 3; ++other) {
      const IndexRange range =
          other == axis ? IndexRange{slab, slab + 1} : cells_within(box[other], nearby[other]);
      cells.first[other] = range.begin;
      cells.shape[other] = range.end - range.begin;
    }
    for_each_in_block(cells, [&](const CellIndex<3>& cell) {
      double& gain = gains[flat_index(shape, cell)][axis];
      Region around;
      for (std::size_t other = 0; other < 3; ++other)
        around[other] = Interval{box[other][cell[other]], box[other][cell[other] + 1]}.widened(
            demand.region[other].high == unbounded ? 0 : reach);
      if (gain > 0 || !demand.has_wall_in(around)) return;
      gain = must_halve;
      has_marked = true;
    });
  }
  return has_marked;
}

/// Halves cells until the demands are met. It stops with false before they are more than `most`.
inline bool meet_demands(Partition& partition, std::span<const Demand> demands,
                         const JoinRule& rule, double most) {
  std::vector<Region> regions;
  double least_slope = unbounded;
  for (const Demand& demand : demands) {
    regions.push_back(demand.region);
    least_slope = std::min(least_slope, demand.slope);
  }
  const RegionTree tree{regions};
  rule.close(partition);
  while (true) {
    ByCellAndAxis gains(partition.cells());
    bool has_marked = false;
    std::size_t first = 0;
    for (const Edges& box : partition.boxes) {
      const std::span own{&gains[first], count_of(shape_of(box))};
      first += own.size();
      for (std::size_t axis = 0; axis < partition.dimension; ++axis) {
        double widest = 0;
        for (std::size_t i = 1; i < box[axis].size(); ++i)
          widest = std::max(widest, box[axis][i] - box[axis][i - 1]);
        tree.for_each_meeting(
            widened(bounds_of(box), widest / least_slope), [&](std::uint32_t number) {
              has_marked = mark_too_wide(box, demands[number], axis, own) || has_marked;
            });
      }
    }
    if (!has_marked) return true;
    Partition finer = halving_of(partition, gains, rule).finer;
    rule.close(finer);
    if (static_cast<double>(finer.cells()) > most) return false;
    partition = std::move(finer);
  }
}

}  // namespace calor::detail
