#pragma once

#include <calor/assembly/shapes/vectors.hpp>
#include <calor/core/interval.hpp>

#include <array>
#include <cstddef>
#include <cstdint>

namespace calor::detail {

/// The line through origin + t * direction.
struct Ray {
  Point<3> origin{};
  Point<3> direction{};

  [[nodiscard]] Point<3> at(double t) const { return moved(origin, t, direction); }

  /// The t at which start + t * slope lies between two planes.
  static Interval between(double start, double slope, const Interval& planes) {
    if (slope == 0) return planes.nearest_to(start) == start ? everywhere[0] : Interval{};
    const auto reach = [&](double plane) {
      return magnitude(plane) == unbounded
                 ? std::copysign(unbounded, plane * std::copysign(1.0, slope))
                 : (plane - start) / slope;
    };
    return slope > 0 ? Interval{reach(planes.low), reach(planes.high)}
                     : Interval{reach(planes.high), reach(planes.low)};
  }

  [[nodiscard]] bool meets(const Region& box, Interval along) const {
    for (std::size_t axis = 0; axis < 3; ++axis)
      along = along.within(between(origin[axis], direction[axis], box[axis]));
    return !along.is_empty();
  }
};

/// Where a ray lies in a shape, and the normals, in either sense, at which it enters and leaves.
struct RaySpan {
  Interval along = everywhere[0];
  std::array<Point<3>, 2> normals{};
  std::uint32_t figure = 0;

  /// `normal_at(t)` is that of the wall.
  template <class NormalAt>
  void clip(const Interval& to, const NormalAt& normal_at) {
    if (to.is_empty()) along = {};
    if (along.is_empty()) return;
    if (to.low > along.low) normals[0] = normal_at(to.low);
    if (to.high < along.high) normals[1] = normal_at(to.high);
    along = along.within(to);
  }

  void clip(const Ray& ray, const Region& box) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      Point<3> normal{};
      normal[axis] = 1;
      clip(Ray::between(ray.origin[axis], ray.direction[axis], box[axis]),
           [&](double) { return normal; });
    }
  }
};

}  // namespace calor::detail
