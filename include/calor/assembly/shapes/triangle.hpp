#pragma once

#include <calor/assembly/shapes/ray.hpp>
#include <calor/assembly/shapes/vectors.hpp>
#include <calor/core/interval.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>

namespace calor::detail {

using Triangle = std::array<Point<3>, 3>;

/// Its length is twice the area. From its front the corners run anticlockwise.
inline Point<3> normal_of(const Triangle& corners) {
  return cross_of(moved(corners[1], -1, corners[0]), moved(corners[2], -1, corners[0]));
}

inline Region bounds_of(const Triangle& corners) {
  Region bounds;
  for (const Point<3>& corner : corners) include(bounds, region_at(corner));
  return bounds;
}

/// Where a line passes through a surface.
struct Passage {
  double place = 0;
  int step = 0;  // 1 from the front to the back, and -1 the other way
};

/// Of the line along an axis through a point. One that hits an edge or a corner passes through
/// just one of the triangles around it, as if it were moved aside a little.
inline std::optional<Passage> passage_through(const Triangle& corners, std::size_t axis,
                                              const Point<3>& point) {
  const std::size_t u = (axis + 1) % 3;
  const std::size_t v = (axis + 2) % 3;
  std::array<double, 3> weights{};
  int turns = 0;
  for (std::size_t i = 0; i < 3; ++i) {
    const Point<3>& from = corners[(i + 1) % 3];
    const Point<3>& to = corners[(i + 2) % 3];
    // Comparing the products keeps them from being fused, so both triangles at an edge agree.
    const double ahead = (from[u] - point[u]) * (to[v] - point[v]);
    const double behind = (from[v] - point[v]) * (to[u] - point[u]);
    if (from[u] == to[u] && from[v] == to[v]) return {};
    const bool is_left_if_on = from[v] != to[v] ? from[v] > to[v] : from[u] < to[u];
    const bool is_left = ahead != behind ? ahead > behind : is_left_if_on;
    turns += is_left ? 1 : -1;
    weights[i] = magnitude(ahead - behind);
  }
  const double sum = weights[0] + weights[1] + weights[2];
  if ((turns != 3 && turns != -3) || sum == 0) return {};
  const double first = corners[0][axis];
  return Passage{
      first +
          (weights[1] * (corners[1][axis] - first) + weights[2] * (corners[2][axis] - first)) / sum,
      -turns / 3};
}

/// The t at which a line in any direction passes through, by Moeller and Trumbore's method.
inline std::optional<double> crossing_of(const Triangle& corners, const Ray& ray) {
  const Point<3> first = moved(corners[1], -1, corners[0]);
  const Point<3> second = moved(corners[2], -1, corners[0]);
  const Point<3> across = cross_of(ray.direction, second);
  const double determinant = dot_of(first, across);
  if (determinant == 0) return {};
  const Point<3> start = moved(ray.origin, -1, corners[0]);
  const Point<3> turned = cross_of(start, first);
  const double u = dot_of(start, across) / determinant;
  const double v = dot_of(ray.direction, turned) / determinant;
  if (u < 0 || v < 0 || u + v > 1) return {};
  return dot_of(second, turned) / determinant;
}

/// What is left of a triangle in a box, which may be flat. Sutherland and Hodgman's clipping.
class ClippedTriangle {
 public:
  ClippedTriangle(const Triangle& triangle, const Region& box)
      : corners_{triangle[0], triangle[1], triangle[2]} {
    const Region bounds = bounds_of(triangle);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (bounds[axis].low < box[axis].low) clip(axis, box[axis].low, 1);
      if (bounds[axis].high > box[axis].high) clip(axis, box[axis].high, -1);
    }
  }

  [[nodiscard]] const Point<3>* begin() const { return corners_.data(); }
  [[nodiscard]] const Point<3>* end() const { return corners_.data() + count_; }
  [[nodiscard]] bool empty() const { return count_ == 0; }

 private:
  /// Each side of the box adds one, and rounding perhaps another.
  using Corners = std::array<Point<3>, 15>;

  void clip(std::size_t axis, double plane, double inward) {
    Corners kept;  // NOLINT(*-member-init): written before it is read
    std::size_t count = 0;
    for (std::size_t i = 0; i < count_ && count + 2 <= kept.size(); ++i) {
      const Point<3>& from = corners_[i];
      const Point<3>& to = corners_[i + 1 < count_ ? i + 1 : 0];
      const double depth = inward * (from[axis] - plane);
      const double next_depth = inward * (to[axis] - plane);
      if (depth >= 0) kept[count++] = from;
      if ((depth < 0 && next_depth > 0) || (depth > 0 && next_depth < 0)) {
        kept[count] = moved(from, depth / (depth - next_depth), moved(to, -1, from));
        kept[count++][axis] = plane;
      }
    }
    std::copy_n(kept.begin(), count, corners_.begin());
    count_ = count;
  }

  Corners corners_;
  std::size_t count_ = 3;
};

}  // namespace calor::detail
