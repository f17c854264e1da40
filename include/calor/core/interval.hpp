#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>

namespace calor::detail {

/// Stands for "no limit". Unlike infinity it survives -ffast-math.
inline constexpr double unbounded = std::numeric_limits<double>::max();

/// The numbers from `low` to `high`. It starts empty.
struct Interval {
  double low = unbounded;
  double high = -unbounded;

  [[nodiscard]] constexpr bool is_empty() const { return low > high; }
  /// 0 if it is empty. Both ends must be bounded.
  [[nodiscard]] constexpr double width() const { return is_empty() ? 0 : high - low; }
  /// The largest magnitude in it.
  [[nodiscard]] constexpr double size() const { return is_empty() ? 0 : std::max(-low, high); }
  [[nodiscard]] constexpr bool holds(const Interval& other) const {
    return other.is_empty() || (low <= other.low && other.high <= high);
  }
  [[nodiscard]] constexpr double nearest_to(double value) const {
    return std::min(std::max(value, low), high);
  }

  /// Exact halves, so that it is 0 for one with no bounds.
  [[nodiscard]] constexpr double middle() const { return low / 2 + high / 2; }
  /// What lies in both. It is empty if they do not even touch.
  [[nodiscard]] constexpr Interval within(const Interval& other) const {
    return {std::max(low, other.low), std::min(high, other.high)};
  }
  [[nodiscard]] constexpr Interval widened(double margin) const {
    return {low - margin, high + margin};
  }

  constexpr void include(double value) { include({value, value}); }
  constexpr void include(const Interval& other) {
    low = std::min(low, other.low);
    high = std::max(high, other.high);
  }
};

/// Faces in a body's range that are closer than this are one. It allows for a position that is a
/// long sum. Far from the origin it stays a tiny share of the body for as long as doubles can.
constexpr double face_tolerance(const Interval& range) {
  constexpr double rounding = 64 * std::numeric_limits<double>::epsilon();
  return std::clamp(1e-9 * range.width(), rounding * range.size(), 1e-11 * range.size());
}

/// A box in a body. Along an axis that it does not bound, it is `unbounded`.
using Region = std::array<Interval, 3>;

inline constexpr Region everywhere{
    {{-unbounded, unbounded}, {-unbounded, unbounded}, {-unbounded, unbounded}}};

constexpr Region overlap_of(const Region& one, const Region& other) {
  return {one[0].within(other[0]), one[1].within(other[1]), one[2].within(other[2])};
}

constexpr Region widened(const Region& region, double margin) {
  return {region[0].widened(margin), region[1].widened(margin), region[2].widened(margin)};
}

/// Whether two overlap or touch.
constexpr bool meet(const Region& one, const Region& other) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (one[axis].low > other[axis].high || other[axis].low > one[axis].high) return false;
  }
  return true;
}

constexpr void include(Region& region, const Region& more) {
  for (std::size_t axis = 0; axis < 3; ++axis) region[axis].include(more[axis]);
}

constexpr Region region_at(const std::array<double, 3>& point) {
  return {{{point[0], point[0]}, {point[1], point[1]}, {point[2], point[2]}}};
}

constexpr std::array<double, 3> middle_of(const Region& region) {
  return {region[0].middle(), region[1].middle(), region[2].middle()};
}

}  // namespace calor::detail
