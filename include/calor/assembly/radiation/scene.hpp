#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/assembly/shapes/ray.hpp>
#include <calor/kernels/search/region_tree.hpp>
#include <calor/network/mesh.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace calor::detail {

/// Follows rays through the true shapes of an assembly, in which only solids are opaque. Each
/// thread needs its own.
class Scene {
 public:
  struct Hit {
    Point<3> point{};
    Point<3> normal{};  // out of the solid
    std::uint32_t solid = no_part;
    std::uint32_t space = no_part;  // that touches it there
    bool is_buried = false;         // the ray starts in the solid
  };

  /// `tree` is of the list's figures, and `mesh` spans its solids.
  Scene(const PartList& list, const RegionTree& tree, const Mesh& mesh)
      : list_{list},
        tree_{tree},
        bounds_{mesh.bounds()},
        is_2d_{mesh.dimension == 2},
        is_turned_{mesh.curvature() != Curvature::none},
        slack_{surface_slack(mesh)} {}

  [[nodiscard]] bool is_2d() const { return is_2d_; }

  /// From a point on a surface. In a turned body the direction's z runs around the axis.
  std::optional<Hit> first_hit(const Point<3>& point, const Point<3>& normal,
                               const Point<3>& direction) {
    const Ray ray{moved(point, 3 * slack_, normal), direction};
    return is_turned_ ? turned_hit(ray) : hit_within(ray, unbounded);
  }

  /// In the plane of a 2D body, or in 3D.
  std::optional<Hit> hit_within(const Ray& ray, double length) {
    find_spans(ray, {0, length});
    std::uint32_t space = part_at(0);
    if (list_.is_solid(space)) return Hit{.is_buried = true};
    for (double t = 0;;) {
      double next = unbounded;
      const Point<3>* normal = nullptr;
      for (const RaySpan& span : spans_) {
        const bool is_before = span.along.low > t;
        if (const double end = is_before ? span.along.low : span.along.high;
            end > t && end < next) {
          next = end;
          normal = &span.normals[is_before ? 0 : 1];
        }
      }
      if (normal == nullptr || next > length) return {};
      t = next + slack_ / 8;  // Walls that are nearer together are one.
      const std::uint32_t part = part_at(t);
      if (list_.is_solid(part))
        return Hit{ray.at(next), moved({}, dot_of(*normal, ray.direction) > 0 ? -1 : 1, *normal),
                   part, space};
      space = part;
    }
  }

  /// Of a piece of wall at a point, if it is a square or in 2D a strip.
  [[nodiscard]] double width_of(double area, const Point<3>& point) const {
    if (!is_2d_) return std::sqrt(area);
    return is_turned_ ? area / (2 * pi * std::max(point[0], slack_)) : area;
  }

  /// Of the wall that a line along an axis meets at a point, toward that face.
  Point<3> normal_at(const Point<3>& point, Face face) {
    Ray ray{point};
    ray.direction[axis_of(face)] = side_of(face) == 0 ? -1 : 1;
    find_spans(ray, everywhere[0]);
    Point<3> normal = ray.direction;
    double least = unbounded;
    for (const RaySpan& span : spans_) {
      for (const std::size_t end : {0U, 1U}) {
        const double distance = magnitude(end == 0 ? span.along.low : span.along.high);
        if (distance >= least) continue;
        least = distance;
        normal = span.normals[end];
      }
    }
    return moved({}, dot_of(normal, ray.direction) < 0 ? -1 : 1, normal);
  }

 private:
  void find_spans(const Ray& ray, const Interval& along) {
    spans_.clear();
    // The slab test of Kay and Kajiya, with no division and no branch for each box.
    constexpr double flattest = 1e-100;
    Point<3> inverse{};
    for (std::size_t axis = 0; axis < 3; ++axis)
      inverse[axis] =
          1 / (magnitude(ray.direction[axis]) > flattest ? ray.direction[axis] : flattest);
    const auto meets = [&](const Region& box) {
      Interval inside = along;
      CALOR_UNROLL
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const double one = (box[axis].low - slack_ - ray.origin[axis]) * inverse[axis];
        const double other = (box[axis].high + slack_ - ray.origin[axis]) * inverse[axis];
        inside = {std::max(inside.low, std::min(one, other)),
                  std::min(inside.high, std::max(one, other))};
      }
      return inside.low <= inside.high;
    };
    tree_.for_each_passing(meets, [&](std::uint32_t figure) {
      const std::size_t first = spans_.size();
      list_.figures[figure].add_spans(ray, spans_);
      for (RaySpan& span : std::span{spans_}.subspan(first)) span.figure = figure;
    });
  }

  /// A later figure overwrites an earlier one.
  [[nodiscard]] std::uint32_t part_at(double t) const {
    const RaySpan* top = nullptr;
    for (const RaySpan& span : spans_) {
      if (span.along.low <= t && t < span.along.high &&
          (top == nullptr || span.figure > top->figure))
        top = &span;
    }
    return top != nullptr ? list_.figures[top->figure].part : no_part;
  }

  /// In the plane of the radius and the axis a straight ray is a hyperbola, which is followed by
  /// chords.
  std::optional<Hit> turned_hit(const Ray& ray) {
    constexpr double turn =
        0.05;  // radians about the axis; a chord then sags by 3e-4 of the radius
    const double reach = 2 * bounds_[0].high;
    const double speed = std::max(std::hypot(ray.direction[0], ray.direction[2]), 1e-9);
    // Seen along the axis: how near the line passes, and how far along it the ray starts from
    // there.
    const double nearest =
        std::max(ray.origin[0] * magnitude(ray.direction[2]) / speed, 4 * slack_);
    const double start = ray.origin[0] * ray.direction[0] / speed;
    const double last = std::atan2(reach, nearest);
    Point<3> from = ray.origin;
    for (double angle = std::atan2(start, nearest);
         angle < last && bounds_[1].widened(4 * slack_).nearest_to(from[1]) == from[1];) {
      angle = std::min(angle + turn, last);
      const double along = nearest * std::tan(angle);
      const Point<3> to{std::hypot(along, nearest),
                        ray.origin[1] + (along - start) / speed * ray.direction[1], from[2]};
      const Point<3> chord = moved(to, -1, from);
      if (const auto hit = hit_within({from, unit_along(chord)}, length_of(chord))) return hit;
      from = to;
    }
    return {};
  }

  const PartList& list_;
  const RegionTree& tree_;
  Region bounds_;
  bool is_2d_;
  bool is_turned_;
  double slack_;  // m
  std::vector<RaySpan> spans_;
};

}  // namespace calor::detail
