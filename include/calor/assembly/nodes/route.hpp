#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace calor::detail {

/// A channel's route, by the way in m from its inlet.
class Route {
 public:
  explicit Route(const std::vector<Point<3>>& points) : points_{points}, ways_{0} {
    for (std::size_t i = 1; i < points.size(); ++i)
      ways_.push_back(ways_.back() + length_of(moved(points[i], -1, points[i - 1])));
  }

  [[nodiscard]] double length() const { return ways_.back(); }

  [[nodiscard]] Point<3> at(double way) const {
    const std::size_t run = run_at(way);
    return moved(points_[run], way - ways_[run], direction_of(run));
  }

  /// The stretch of it that lies beside a piece of wall, at a point in a cell, that looks along an
  /// axis.
  [[nodiscard]] Interval beside(const Point<3>& point, const Region& cell,
                                std::size_t across) const {
    const double way = nearest_to(point);
    const Point<3> direction = direction_of(run_at(way));
    double reach = 0;
    for (std::size_t axis = 0; axis < 3; ++axis)
      reach += axis != across ? magnitude(direction[axis]) * cell[axis].width() / 2 : 0;
    return Interval{way, way}.widened(reach).within({0, length()});
  }

  /// The way to the place that is nearest to a point. It costs O(runs).
  [[nodiscard]] double nearest_to(const Point<3>& point) const {
    double least = unbounded;
    double found = 0;
    for (std::size_t run = 0; run + 1 < points_.size(); ++run) {
      const Point<3> from_start = moved(point, -1, points_[run]);
      const Point<3> direction = direction_of(run);
      const double along =
          std::clamp(dot_of(from_start, direction), 0.0, ways_[run + 1] - ways_[run]);
      const Point<3> aside = moved(from_start, -along, direction);
      if (dot_of(aside, aside) >= least) continue;
      least = dot_of(aside, aside);
      found = ways_[run] + along;
    }
    return found;
  }

  /// About one for each cell that it passes, so that a finer mesh has finer segments too. Beyond
  /// the solids it passes none, so a great many are no more than the elements of its part's wall.
  [[nodiscard]] std::size_t segments_in(const Network& network, std::uint32_t part) const {
    constexpr double least = 64;
    constexpr double looks = 1000;
    double walls = 0;
    for (const Surface& surface : network.surfaces)
      walls += surface.space == part ? static_cast<double>(surface.count) : 0;
    double cells = 0;
    for (int look = 0; look < looks; ++look) {
      const double way = length() * (look + 0.5) / looks;
      const PlacedCell cell = network.cell_at(at(way));
      const Point<3> direction = direction_of(run_at(way));
      const std::size_t axis = main_axis_of(direction);
      cells += length() / looks * magnitude(direction[axis]) / cell.width(axis);
    }
    return static_cast<std::size_t>(std::lround(std::clamp(cells, least, std::max(looks, walls))));
  }

  /// Refuses a route that leaves the shapes of its part.
  void require_within(const PartList& list, std::uint32_t part, std::size_t dimension) const {
    constexpr int looks = 500;
    const auto look_at = [&](const Point<3>& point) {
      const double slack = 1e-9 * (length() + length_of(point));
      for (const Figure& figure : list.figures) {
        if (figure.part == part && figure.contains(point, slack)) return;
      }
      fail("the route of \"", list.name_of(part), "\" leaves its shape at ",
           point_text(point, dimension).c_str(), " m");
    };
    for (const Point<3>& point : points_) look_at(point);
    for (int look = 0; look < looks; ++look) look_at(at(length() * (look + 0.5) / looks));
  }

 private:
  [[nodiscard]] std::size_t run_at(double way) const {
    return static_cast<std::size_t>(std::upper_bound(ways_.begin() + 1, ways_.end() - 1, way) -
                                    ways_.begin()) -
           1;
  }
  [[nodiscard]] Point<3> direction_of(std::size_t run) const {
    return moved({}, 1 / (ways_[run + 1] - ways_[run]), moved(points_[run + 1], -1, points_[run]));
  }

  const std::vector<Point<3>>& points_;
  std::vector<double> ways_;
};

/// The same parts, whose channels have at least `growth` times their segments in a network.
inline PartList with_segments(PartList list, const Network& network, double growth) {
  for (std::size_t part = 0; part < list.parts.size(); ++part) {
    if (!list.parts[part].is_channel()) continue;
    const IndexRange own = network.nodes->group_of(part)->nodes;
    list.parts[part].fluid->flow.least_segments =
        static_cast<std::size_t>(std::lround(growth * static_cast<double>(own.end - own.begin)));
  }
  return list;
}

}  // namespace calor::detail
