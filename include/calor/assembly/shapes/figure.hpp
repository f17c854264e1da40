#pragma once

#include <calor/assembly/shapes/hull.hpp>
#include <calor/assembly/shapes/vectors.hpp>
#include <calor/core/checks.hpp>
#include <calor/core/compiler.hpp>
#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/machine/window.hpp>
#include <calor/model/face.hpp>
#include <calor/model/shapes.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace calor::detail {

inline constexpr const char* move_to_origin =
    ". Subtract one offset from all coordinates, so that the origin lies in the assembly";

/// Any shape, as one type. A box, a ball or a cylinder is what lies behind all of its walls. Walls
/// 0 to 5 are the sides of a box, numbered as faces are. A disc is a cylinder along the missing
/// axis. Any other shape has a `hull`, which then stands for all but its `bounds` and its `flats`.
struct Figure {
  static constexpr unsigned round_wall = 6;
  static constexpr unsigned first_cap = 7;    // two ends of a cylinder that lies along no axis
  static constexpr unsigned first_facet = 9;  // the front and the back of a triangle
  /// In radians. The cosine of a smaller angle may round to 1, so such a cylinder is set upright.
  static constexpr double least_tilt = 3e-8;

  std::uint32_t part = 0;
  Region bounds = everywhere;
  Region flats = everywhere;  // walls 0 to 5, where it has them
  double radius = 0;
  Point<3> centre{};
  Point<3> direction{};            // of a cylinder, of length 1
  double half_length = unbounded;  // if it has caps

  std::shared_ptr<const Hull> hull = {};

  /// The radius of a round shape, or half the width of a polyhedron. It is 0 along an axis that no
  /// wall slants to, so that the shape needs no cells of its own there.
  [[nodiscard]] double girth_along(std::size_t axis) const {
    if (hull) return hull->girths[axis];
    return is_round_along(axis) ? radius : 0;
  }

  [[nodiscard]] std::vector<FlatFace> flat_faces() const {
    std::vector<FlatFace> faces = hull ? hull->faces : std::vector<FlatFace>{};
    for (FlatFace& face : faces) face.extent = overlap_of(face.extent, bounds);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      for (const double place : {flats[axis].low, flats[axis].high}) {
        if (magnitude(place) == unbounded) continue;
        faces.push_back({axis, bounds});
        faces.back().extent[axis] = {place, place};
      }
    }
    return faces;
  }

  [[nodiscard]] bool is_round_along(std::size_t axis) const {
    return radius > 0 && magnitude(direction[axis]) != 1;
  }

  /// From the centre or the cylinder's axis to a point.
  [[nodiscard]] Point<3> radial(const Point<3>& point) const {
    const Point<3> relative = moved(point, -1, centre);
    return moved(relative, -dot_of(relative, direction), direction);
  }

  /// Those that pass through a cell. It has no others.
  [[nodiscard]] Region flats_in(const Region& cell) const {
    Region inside = everywhere;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (flats[axis].low > cell[axis].low) inside[axis].low = flats[axis].low;
      if (flats[axis].high < cell[axis].high) inside[axis].high = flats[axis].high;
    }
    return inside;
  }

  /// Of the line along an axis through a point, leaving the hull aside. `sides` are the flats that
  /// count.
  [[nodiscard]] CALOR_INLINE Chord chord(std::size_t axis, const Point<3>& point,
                                         const Region& sides) const {
    CALOR_UNROLL
    for (std::size_t other = 0; other < 3; ++other) {
      if (other != axis && (point[other] < sides[other].low || point[other] > sides[other].high))
        return {Interval{}};
    }
    Chord inside;
    inside.clip(sides[axis], 2 * static_cast<unsigned>(axis), 2 * static_cast<unsigned>(axis) + 1);
    if (radius == 0) return inside;
    const double origin = centre[axis];
    const auto from_centre = [&](std::size_t other) {
      return other == axis ? 0 : point[other] - centre[other];
    };
    const Point<3> relative{from_centre(0), from_centre(1), from_centre(2)};
    const double height = dot_of(relative, direction);
    const Point<3> away = moved(relative, -height, direction);
    const double excess = dot_of(away, away) - square(radius);
    if (direction[axis] == 0) {
      if (excess >= 0) return {Interval{}};
      const double half = std::sqrt(-excess);
      inside.clip({origin - half, origin + half}, round_wall, round_wall);
    } else {
      const double tilt = square(direction[(axis + 1) % 3]) + square(direction[(axis + 2) % 3]);
      const double spread = square(away[axis]) - tilt * excess;
      if (tilt == 0) return excess < 0 ? inside : Chord{Interval{}};
      if (spread <= 0) return {Interval{}};
      const double root = std::sqrt(spread);
      inside.clip({origin - (away[axis] + root) / tilt, origin - (away[axis] - root) / tilt},
                  round_wall, round_wall);
    }
    if (half_length == unbounded) return inside;
    if (direction[axis] == 0) return magnitude(height) < half_length ? inside : Chord{Interval{}};
    const double middle = origin - height / direction[axis];
    const double reach = half_length / magnitude(direction[axis]);
    const unsigned flip = direction[axis] < 0 ? 1 : 0;
    inside.clip({middle - reach, middle + reach}, first_cap + flip, first_cap + 1 - flip);
    return inside;
  }

  /// Adds where a whole line in any direction lies inside.
  void add_spans(const Ray& ray, std::vector<RaySpan>& spans) const {
    const std::size_t first = spans.size();
    if (hull) {
      hull->add_spans(ray, spans);
    } else {
      spans.push_back(radius > 0 ? round_span(ray) : RaySpan{});
    }
    for (std::size_t i = spans.size(); i-- > first;) {
      spans[i].clip(ray, flats);
      if (!spans[i].along.is_empty()) continue;
      spans[i] = spans.back();
      spans.pop_back();
    }
  }

  /// Within the round wall and the caps.
  [[nodiscard]] RaySpan round_span(const Ray& ray) const {
    const Point<3> away = radial(ray.origin);
    const double climb = dot_of(ray.direction, direction);
    const Point<3> across = moved(ray.direction, -climb, direction);
    const double speed = dot_of(across, across);
    const double nearest = speed > 0 ? -dot_of(away, across) / speed : 0;
    const Point<3> closest = moved(away, nearest, across);
    const double room = square(radius) - dot_of(closest, closest);
    if (room <= 0) return {Interval{}};
    RaySpan span;
    if (speed > 0)
      span.clip(Interval{nearest, nearest}.widened(std::sqrt(room / speed)),
                [&](double t) { return unit_along(moved(away, t, across)); });
    span.clip(Ray::between(dot_of(moved(ray.origin, -1, centre), direction), climb,
                           {-half_length, half_length}),
              [&](double) { return direction; });
    return span;
  }

  [[nodiscard]] WallOffset offset(unsigned wall, const Point<3>& point) const {
    WallOffset result;
    if (wall < round_wall) {
      const std::size_t axis = wall / 2;
      result.distance =
          wall % 2 == 0 ? flats[axis].low - point[axis] : point[axis] - flats[axis].high;
      result.normal[axis] = wall % 2 == 0 ? -1 : 1;
    } else if (wall == round_wall) {
      const Point<3> away = radial(point);
      const double length = length_of(away);
      result = {length - radius, length > 0 ? moved({}, 1 / length, away) : Point<3>{1, 0, 0}};
    } else {
      result.normal = moved({}, wall == first_cap ? -1 : 1, direction);
      result.distance = dot_of(moved(point, -1, centre), result.normal) - half_length;
    }
    return result;
  }

  /// Whether a point is inside, or less than `slack` outside.
  [[nodiscard]] bool contains(const Point<3>& point, double slack) const {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (point[axis] + slack < flats[axis].low || point[axis] - slack > flats[axis].high)
        return false;
    }
    if (hull) {
      const Region around = widened(region_at(point), magnitude(slack));
      const Cover cover = hull->cover_of({around, hull->pieces_in(around)});
      return slack > 0 ? cover != Cover::none : cover == Cover::whole;
    }
    return radius == 0 ||
           (offset(round_wall, point).distance <= slack &&
            magnitude(dot_of(moved(point, -1, centre), direction)) - slack <= half_length);
  }

  [[nodiscard]] bool has_flat_in(std::size_t axis, const Region& cell) const {
    return flats[axis].low > cell[axis].low || flats[axis].high < cell[axis].high;
  }

  /// A bit for each axis along which a cell's contents change, leaving the hull aside.
  [[nodiscard]] unsigned varying_axes(const Region& cell) const {
    unsigned axes = 0;
    for (unsigned axis = 0; axis < 3; ++axis)
      axes |= is_round_along(axis) || has_flat_in(axis, cell) ? 1U << axis : 0U;
    return axes;
  }

  /// The bit of the axis from which one gently curved wall is seen well. Anything else has none.
  [[nodiscard]] unsigned steep_axis(const Region& cell) const {
    double diagonal = 0;
    double across = 0;  // the same, of the axes along which it is round
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (has_flat_in(axis, cell)) return 0;
      diagonal += square(cell[axis].width());
      across += is_round_along(axis) ? square(cell[axis].width()) : 0;
    }
    const double height = magnitude(dot_of(moved(middle_of(cell), -1, centre), direction));
    if (square(radius) < across || height + std::sqrt(diagonal) / 2 > half_length) return 0;
    return 1U << main_axis_of(radial(middle_of(cell)));
  }

  /// Of a cell that meets the bounds, leaving the hull aside. In doubt it is `part`.
  [[nodiscard]] Cover cover_of(const Region& cell) const {
    bool is_whole = !has_flat_in(0, cell) && !has_flat_in(1, cell) && !has_flat_in(2, cell);
    if (radius == 0) return is_whole ? Cover::whole : Cover::part;
    Point<3> nearest{};
    Point<3> farthest{};
    Point<3> middle{};
    double diagonal = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      middle[axis] = (cell[axis].low + cell[axis].high) / 2;
      nearest[axis] = cell[axis].nearest_to(centre[axis]);
      farthest[axis] = middle[axis] < centre[axis] ? cell[axis].low : cell[axis].high;
      diagonal += square(cell[axis].width());
    }
    const double slack = half_length == unbounded ? 0 : std::sqrt(diagonal) / 2;
    if (slack > 0) {
      nearest = middle;
      farthest = middle;
    }
    const double height = magnitude(dot_of(moved(middle, -1, centre), direction));
    if (offset(round_wall, nearest).distance >= slack || height - slack >= half_length)
      return Cover::none;
    is_whole = is_whole && offset(round_wall, farthest).distance <= -slack &&
               height + slack <= half_length;
    return is_whole ? Cover::whole : Cover::part;
  }

  /// Adds the places along an axis where the walls meet the edges of a region, or turn back in it.
  void add_kinks(std::size_t axis, const Region& region, const Region& sides,
                 std::vector<double>& kinks) const {
    const auto add = [&](const Interval& along) {
      for (const double place : {along.low, along.high}) {
        if (place > region[axis].low && place < region[axis].high) kinks.push_back(place);
      }
    };
    add(sides[axis]);
    if (!is_round_along(axis)) return;
    std::array<std::array<double, 3>, 2> places{};
    std::array<std::size_t, 2> counts{};
    for (std::size_t i = 0; i < 2; ++i) {
      const std::size_t other = (axis + 1 + i) % 3;
      const Interval range{sides[other].nearest_to(region[other].low),
                           sides[other].nearest_to(region[other].high)};
      places[i] = {range.low, range.high, centre[other]};
      // Where the wall touches a side, a line through that very point would miss it.
      const double reach = std::max(centre[other] - range.low, range.high - centre[other]);
      if (direction[axis] == 0 &&
          magnitude(reach - radius) < 1e-9 * radius + 4 * epsilon * magnitude(centre[other]))
        add({centre[axis], centre[axis]});
      counts[i] = 1;
      if (range.width() > 0 && is_round_along(other))
        counts[i] = centre[other] > range.low && centre[other] < range.high ? 3 : 2;
    }
    for (std::size_t i = 0; i < counts[0] * counts[1]; ++i) {
      Point<3> point{};
      point[(axis + 1) % 3] = places[0][i % counts[0]];
      point[(axis + 2) % 3] = places[1][i / counts[0]];
      add(chord(axis, point, sides).along);
    }
  }
};

template <std::size_t Dim>
Figure figure_of(const Box<Dim>& box, const char* name) {
  Figure figure;
  for (std::size_t axis = 0; axis < Dim; ++axis) {
    if (!is_finite(box.low[axis]) || !is_finite(box.high[axis]) ||
        box.low[axis] >= box.high[axis]) {
      fail("the box of \"", name,
           "\" must be finite and rise from its low corner to its high one, but its ",
           axis_name(axis), " runs from ", box.low[axis], " to ", box.high[axis], " m");
    }
    figure.flats[axis] = {box.low[axis], box.high[axis]};
    figure.bounds[axis] = figure.flats[axis];
  }
  return figure;
}

inline Figure round_figure(const Point<3>& centre, double radius, const char* name) {
  if (!is_finite(centre[0] + centre[1] + centre[2] + radius) || radius <= 0)
    fail("\"", name, "\" needs a finite place and a positive radius, but its radius is ", radius,
         " m about ", centre);
  return {.radius = radius, .centre = centre};
}

template <std::size_t Dim>
Figure figure_of(const Ball<Dim>& ball, const char* name) {
  Figure figure = round_figure(with_axes<3>(ball.centre), ball.radius, name);
  if (Dim == 2) figure.direction[2] = 1;
  for (std::size_t axis = 0; axis < Dim; ++axis)
    figure.bounds[axis] = {ball.centre[axis] - ball.radius, ball.centre[axis] + ball.radius};
  return figure;
}

inline Figure figure_of(const Cylinder& cylinder, const char* name) {
  Point<3> span = moved(cylinder.to, -1, cylinder.from);
  Figure figure = round_figure(moved(cylinder.from, 0.5, span), cylinder.radius, name);
  const double length = length_of(span);
  if (length == 0) fail("both ends of the cylinder of \"", name, "\" are at ", cylinder.from);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double rounding = 4 * epsilon * magnitude(cylinder.from[axis]);
    if (axis != main_axis_of(span) &&
        magnitude(span[axis]) < std::max(Figure::least_tilt * length, rounding))
      span[axis] = 0;
  }
  const bool is_aligned = std::count(span.begin(), span.end(), 0.0) == 2;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double across = std::hypot(span[(axis + 1) % 3], span[(axis + 2) % 3]);
    const double whole = std::hypot(span[axis], across);
    const double cosine = span[axis] / whole;
    figure.direction[axis] = cosine;
    const double bulge = cylinder.radius * (across / whole);
    figure.bounds[axis] = {std::min(cylinder.from[axis], cylinder.to[axis]) - bulge,
                           std::max(cylinder.from[axis], cylinder.to[axis]) + bulge};
    if (is_aligned && cosine != 0) figure.flats[axis] = figure.bounds[axis];
  }
  if (!is_aligned) figure.half_length = length / 2;
  return figure;
}

}  // namespace calor::detail
