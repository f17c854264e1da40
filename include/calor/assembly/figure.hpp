#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/machine/window.hpp>
#include <calor/model/face.hpp>
#include <calor/model/shapes.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

namespace calor::detail {

constexpr double dot_of(const Point<3>& first, const Point<3>& second) {
  return first[0] * second[0] + first[1] * second[1] + first[2] * second[2];
}

/// from + factor * direction.
constexpr Point<3> moved(const Point<3>& from, double factor, const Point<3>& direction) {
  return {from[0] + factor * direction[0], from[1] + factor * direction[1],
          from[2] + factor * direction[2]};
}

/// Any shape, as one type. It is convex: what lies behind all of its walls. Walls 0 to 5 are the
/// sides of a box, numbered as faces are. A disc is a cylinder along the missing axis.
struct Figure {
  static constexpr unsigned round_wall = 6;
  static constexpr unsigned first_cap = 7;  // two ends of a cylinder that lies along no axis

  /// Where a line lies inside, and the walls through which it enters and leaves.
  struct Chord {
    Interval along{-unbounded, unbounded};
    std::array<unsigned, 2> walls{};

    void clip(const Interval& to, unsigned entry, unsigned exit) {
      if (to.low > along.low) walls[0] = entry;
      if (to.high < along.high) walls[1] = exit;
      along = {std::max(along.low, to.low), std::min(along.high, to.high)};
    }
  };

  /// How far a point lies outside a wall, and the outward normal there.
  struct Offset {
    double distance = 0;
    Point<3> normal{};
  };

  enum class Cover : unsigned char { none, part, whole };

  std::uint32_t part = 0;
  Region bounds = everywhere;
  Region flats = everywhere;  // walls 0 to 5, where it has them
  double radius = 0;
  Point<3> centre{};
  Point<3> direction{};            // of a cylinder, of length 1
  double half_length = unbounded;  // if it has caps

  [[nodiscard]] bool is_round_along(std::size_t axis) const {
    return radius > 0 && magnitude(direction[axis]) != 1;
  }

  /// From the centre or the cylinder's axis to a point.
  [[nodiscard]] Point<3> radial(const Point<3>& point) const {
    const Point<3> relative = moved(point, -1, centre);
    return moved(relative, -dot_of(relative, direction), direction);
  }

  /// Of the line along an axis through a point.
  [[nodiscard]] Chord chord(std::size_t axis, const Point<3>& point) const {
    for (std::size_t other = 0; other < 3; ++other) {
      if (other != axis && flats[other].nearest_to(point[other]) != point[other])
        return {Interval{}};
    }
    Chord inside;
    inside.clip(flats[axis], 2 * static_cast<unsigned>(axis), 2 * static_cast<unsigned>(axis) + 1);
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

  [[nodiscard]] Offset offset(unsigned wall, const Point<3>& point) const {
    Offset result;
    if (wall < round_wall) {
      const std::size_t axis = wall / 2;
      result.distance =
          wall % 2 == 0 ? flats[axis].low - point[axis] : point[axis] - flats[axis].high;
      result.normal[axis] = wall % 2 == 0 ? -1 : 1;
    } else if (wall == round_wall) {
      const Point<3> away = radial(point);
      const double length = std::sqrt(dot_of(away, away));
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
    return radius == 0 ||
           (offset(round_wall, point).distance <= slack &&
            magnitude(dot_of(moved(point, -1, centre), direction)) - slack <= half_length);
  }

  [[nodiscard]] bool has_flat_in(std::size_t axis, const Region& cell) const {
    return flats[axis].low > cell[axis].low || flats[axis].high < cell[axis].high;
  }

  /// Of a cell that meets the bounds. In doubt it is `part`.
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
  const double length = std::sqrt(dot_of(span, span));
  if (length == 0) fail("both ends of the cylinder of \"", name, "\" are at ", cylinder.from);
  for (double& along : span) along = magnitude(along) < 1e-11 * length ? 0 : along;
  const bool is_aligned = std::count(span.begin(), span.end(), 0.0) == 2;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double cosine =
        span[axis] / (is_aligned && span[axis] != 0 ? magnitude(span[axis]) : length);
    figure.direction[axis] = cosine;
    const double bulge = cylinder.radius * std::sqrt(std::max(0.0, 1 - cosine * cosine));
    figure.bounds[axis] = {std::min(cylinder.from[axis], cylinder.to[axis]) - bulge,
                           std::max(cylinder.from[axis], cylinder.to[axis]) + bulge};
    if (is_aligned && cosine != 0) figure.flats[axis] = figure.bounds[axis];
  }
  if (!is_aligned) figure.half_length = length / 2;
  return figure;
}

}  // namespace calor::detail
