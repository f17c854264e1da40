#pragma once

#include <calor/assembly/shapes/entry_points.hpp>
#include <calor/assembly/shapes/facet_hull.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

// An outline or a prism is meshed as the wall of triangles around it.
namespace calor::detail {

/// Without those that repeat the one before, or the first at the end. Coordinates that differ by
/// rounding from the corner before become the same, so that a side that is meant to be upright is.
inline std::vector<Point<3>> corners_of(const Outline& outline, const char* name) {
  Region bounds;
  for (const Point<2>& corner : outline.corners) {
    if (!is_finite(corner[0] + corner[1]))
      fail("the corners of \"", name, "\" must be finite, but one is ", corner);
    include(bounds, region_at(with_axes<3>(corner)));
  }
  const double rounding = 1e-12 * std::max(bounds[0].width(), bounds[1].width()) +
                          8 * epsilon * std::max(bounds[0].size(), bounds[1].size());
  const auto align = [&](Point<3>& corner, const Point<3>& with) {
    for (std::size_t axis = 0; axis < 2; ++axis) {
      if (magnitude(corner[axis] - with[axis]) <= rounding) corner[axis] = with[axis];
    }
  };
  std::vector<Point<3>> corners;
  for (const Point<2>& given : outline.corners) {
    Point<3> corner = with_axes<3>(given);
    if (!corners.empty()) {
      align(corner, corners.front());
      align(corner, corners.back());
    }
    if (corners.empty() || corner != corners.back()) corners.push_back(corner);
  }
  if (corners.size() > 1 && corners.back() == corners.front()) corners.pop_back();
  if (rounding > 1e-3 * std::max(bounds[0].width(), bounds[1].width()) &&
      bounds[0].width() + bounds[1].width() > 0)
    fail("the outline of \"", name, "\" is too small for its distance from the origin",
         move_to_origin);
  if (corners.size() < 3)
    fail("the outline of \"", name, "\" needs at least 3 different corners, but has ",
         corners.size());
  return corners;
}

/// Where two straight sides in a plane cross or touch. Their bounds must meet.
inline std::optional<Point<3>> meeting_of(const std::array<Point<3>, 2>& one,
                                          const std::array<Point<3>, 2>& other) {
  const auto offsets = [](const auto& side, const auto& points) {
    return std::array{normal_of({side[0], side[1], points[0]})[2],
                      normal_of({side[0], side[1], points[1]})[2]};
  };
  const auto is_aside = [](const std::array<double, 2>& by) {
    return (by[0] > 0 && by[1] > 0) || (by[0] < 0 && by[1] < 0);
  };
  const std::array<double, 2> by = offsets(other, one);
  if (is_aside(by) || is_aside(offsets(one, other))) return {};
  if (by[0] == by[1]) return std::max(std::min(one[0], one[1]), std::min(other[0], other[1]));
  return moved(one[0], by[0] / (by[0] - by[1]), moved(one[1], -1, one[0]));
}

inline void require_simple(const std::vector<Point<3>>& corners, const char* name) {
  const std::size_t count = corners.size();
  const auto side = [&](std::size_t i) { return std::array{corners[i], corners[(i + 1) % count]}; };
  const auto refuse = [&](const Point<3>& place) {
    fail("the outline of \"", name, "\" crosses or touches itself at ", with_axes<2>(place));
  };
  std::vector<Region> regions(count);
  for (std::size_t i = 0; i < count; ++i) {
    const Point<3>& after = corners[(i + 2) % count];
    const auto [from, to] = side(i);
    regions[i] = bounds_of({from, to, to});
    if (normal_of({from, to, after})[2] == 0 &&
        dot_of(moved(to, -1, from), moved(after, -1, to)) < 0)
      refuse(to);
  }
  const RegionTree tree{regions};
  for (std::size_t i = 0; i < count; ++i) {
    for (const std::uint32_t j : tree.meeting(regions[i])) {
      if (j <= i + 1 || (i == 0 && j + 1 == count)) continue;
      if (const auto place = meeting_of(side(i), side(j))) refuse(*place);
    }
  }
}

/// Its wall reaches beyond `heights`, and has no ends.
inline Figure walled_figure(const Outline& outline, const Interval& heights, const char* name) {
  const std::vector<Point<3>> corners = corners_of(outline, name);
  require_simple(corners, name);
  const Interval wall = heights.widened(heights.width());
  std::vector<Triangle> triangles;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const auto at = [&](std::size_t corner, double z) {
      return moved(corners[corner % corners.size()], z, {0, 0, 1});
    };
    triangles.push_back({at(i, wall.low), at(i + 1, wall.low), at(i + 1, wall.high)});
    triangles.push_back({at(i, wall.low), at(i + 1, wall.high), at(i, wall.high)});
  }
  const auto hull = std::make_shared<const FacetHull>(triangles, FacetHull::Filling::non_zero);
  return {.bounds = {hull->bounds[0], hull->bounds[1], everywhere[2]}, .hull = hull};
}

/// The cells of a plane run from z = 0 to 1.
template <class>
Figure figure_of(const Outline& outline, const char* name) {
  return walled_figure(outline, {0, 1}, name);
}

template <class>
Figure figure_of(const Prism& prism, const char* name) {
  if (!is_finite(prism.from + prism.to) || prism.from >= prism.to)
    fail("the prism of \"", name, "\" must be finite and rise along z, but runs from ", prism.from,
         " to ", prism.to, " m");
  Figure figure = walled_figure(prism.section, {prism.from, prism.to}, name);
  figure.flats[2] = {prism.from, prism.to};
  figure.bounds[2] = figure.flats[2];
  return figure;
}

}  // namespace calor::detail
