#pragma once

#include <calor/assembly/meshing/cell_edges.hpp>
#include <calor/assembly/refinement/partition.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

// meshing/joins.hpp takes a join's false flow out of the links beside it. That fits only where the
// cells across the join are not much longer along it than the cells at it are deep.
namespace calor::detail {

/// Or slanted.
inline bool is_curved(const Figure& figure) { return figure.radius > 0 || figure.hull; }

inline bool has_wall_in(const Figure& figure, const Region& region) {
  return figure.hull ? !figure.hull->pieces_in(region).empty()
                     : figure.cover_of(region) == Cover::part;
}

class JoinRule {
 public:
  explicit JoinRule(const PartList& list) : list_{&list}, tree_{tree_of(list.figures)} {
    const Region whole = solid_bounds(list, Curvature::none);
    for (std::size_t axis = 0; axis < 3; ++axis)
      slacks_[axis] = whole[axis].size() < unbounded ? 100 * face_tolerance(whole[axis]) : 0;
  }

  /// `offsets` is the product of an edge's distances from the two of the cell beyond, `depths` are
  /// the widths of the two cells across the join, and `ratio` is k along it over k across.
  static bool fits(double offsets, const std::array<double, 2>& depths, double ratio) {
    constexpr double most_taken =
        0.85;  // of a link, which lets four cubes meet one along each axis
    return offsets / ratio <= most_taken * depths[0] * (depths[0] + depths[1]);
  }

  /// The least k along one axis over k across another, of the solids that may lie in a region.
  [[nodiscard]] double ratio_in(const Region& region, std::size_t across, std::size_t along) const {
    double least = unbounded;
    tree_.for_each_meeting(region, [&](std::uint32_t number) {
      const Figure& figure = list_->figures[number];
      if (!list_->is_solid(figure.part)) return;
      const Part& part = list_->parts[figure.part];
      Point<3> k =
          part.has_one_material() ? part.material.constant.conductivity : Point<3>{1, 1, 1};
      if (const Point<3> middle = middle_of(overlap_of(region, figure.bounds));
          part.material_at && shows_at(middle, number))
        k = part.material_at(middle).conductivity;
      least = std::min(least, k[along] / k[across]);
    });
    return least;
  }

  /// From now on, cells match where a round or slanted wall crosses a join. A join that does not
  /// is wrong there by a tenth of the change across a cell, which only an extreme on it feels.
  void match_at_walls() { matches_at_walls_ = true; }

  /// Gives each box those edges of its neighbours without which a join does not fit.
  void close(Partition& partition) const {
    std::vector<Edges>& boxes = partition.boxes;
    std::vector<Region> bounds;
    bounds.reserve(boxes.size());
    for (const Edges& box : boxes) bounds.push_back(bounds_of(box));
    const RegionTree neighbours{bounds};
    std::vector<std::uint32_t> waiting(boxes.size());
    std::iota(waiting.begin(), waiting.end(), 0U);
    std::vector<bool> is_waiting(boxes.size(), true);
    for (std::size_t turn = 0; turn < waiting.size(); ++turn) {
      const std::uint32_t own = waiting[turn];
      is_waiting[own] = false;
      for (const std::uint32_t other : neighbours.meeting(bounds[own])) {
        if (other == own || !lend_edges(boxes[own], boxes[other], partition.dimension) ||
            is_waiting[other])
          continue;
        is_waiting[other] = true;
        waiting.push_back(other);
      }
    }
  }

 private:
  /// Whether a figure holds a point that no later one overwrites, so that its material has a value
  /// there.
  [[nodiscard]] bool shows_at(const Point<3>& point, std::uint32_t figure) const {
    bool shows = list_->figures[figure].contains(point, -length_of(slacks_));
    tree_.for_each_meeting(region_at(point), [&](std::uint32_t other) {
      shows = shows && (other <= figure || !list_->figures[other].contains(point, 0));
    });
    return shows;
  }

  /// As the box that lends sees it.
  struct Join {
    std::size_t across = 0;
    std::array<double, 2> depths{};
    std::array<Region, 2> sides;  // just inside each box
  };

  /// Returns whether `to` got any.
  bool lend_edges(const Edges& from, Edges& to, std::size_t dimension) const {
    constexpr double inset = 1e-6;  // of a cell or of the join
    const Region shared = overlap_of(bounds_of(from), bounds_of(to));
    const auto is_flat = [](const Interval& range) {
      return range.width() <= face_tolerance(range);
    };
    if (std::count_if(shared.begin(), shared.end(), is_flat) != 1) return false;
    Join join;
    join.across = static_cast<std::size_t>(std::find_if(shared.begin(), shared.end(), is_flat) -
                                           shared.begin());
    for (std::size_t side = 0; side < 2; ++side) {
      const std::vector<double>& edges = (side == 0 ? from : to)[join.across];
      const double plane = shared[join.across].low;
      const double inward =
          (plane - edges.front() < edges.back() - plane ? edges[1] : edges[edges.size() - 2]) -
          plane;
      join.depths[side] = magnitude(inward);
      for (std::size_t axis = 0; axis < 3; ++axis)
        join.sides[side][axis] = shared[axis].widened(-inset * shared[axis].width());
      join.sides[side][join.across] = {plane + inset * inward, plane + inset * inward};
    }
    const std::size_t before = count_of(shape_of(to));
    for (std::size_t along = 0; along < dimension; ++along) {
      if (along == join.across) continue;
      const double least_ratio = ratio_in(join.sides[0], join.across, along);
      if (least_ratio == unbounded) continue;
      std::vector edges{to[along][0]};
      for (std::size_t i = 1; i < to[along].size(); ++i)
        add_up_to(to[along][i], edges, {from[along], join, along, least_ratio});
      to[along] = std::move(edges);
    }
    return count_of(shape_of(to)) > before;
  }

  struct Lender {
    std::span<const double> edges;
    const Join& join;
    std::size_t along = 0;
    double least_ratio = 0;
  };

  /// Whether such a wall passes within a cell of some of a join.
  [[nodiscard]] bool must_match(const Lender& lender, const Interval& range) const {
    if (!matches_at_walls_) return false;
    const Join& join = lender.join;
    Region nearby = join.sides[0];
    nearby[lender.along] = range.widened(range.width());
    nearby[join.across] = nearby[join.across].widened(2 * std::max(join.depths[0], join.depths[1]));
    bool has_wall = false;
    tree_.for_each_meeting(nearby, [&](std::uint32_t number) {
      const Figure& figure = list_->figures[number];
      has_wall = has_wall || (is_curved(figure) && has_wall_in(figure, nearby));
    });
    return has_wall;
  }

  /// Appends `end` to the edges, after those of the lender that the cell up to it needs. The one
  /// that is nearest to its middle comes first.
  void add_up_to(double end, std::vector<double>& edges, const Lender& lender) const {
    const Join& join = lender.join;
    const double start = edges.back();
    double worst = 0;
    double chosen = 0;
    const bool takes_all = must_match(lender, {start, end});
    for (const double place : lender.edges.subspan(count_up_to(lender.edges, start))) {
      if (place >= end) break;
      const double offsets = (place - start) * (end - place);
      if (offsets <= worst || std::min(place - start, end - place) < slacks_[lender.along] ||
          (!takes_all && fits(offsets, join.depths, lender.least_ratio)))
        continue;
      std::array<Region, 2> lines = join.sides;
      for (Region& line : lines) line[lender.along] = {place, place};
      if (ratio_in(lines[1], join.across, lender.along) == unbounded ||
          (!takes_all && fits(offsets, join.depths, ratio_in(lines[0], join.across, lender.along))))
        continue;
      worst = offsets;
      chosen = place;
    }
    if (worst == 0) return edges.push_back(end);
    add_up_to(chosen, edges, lender);
    add_up_to(end, edges, lender);
  }

  const PartList* list_;
  RegionTree tree_;
  Point<3> slacks_{};  // m, well above rounding
  bool matches_at_walls_ = false;
};

}  // namespace calor::detail
