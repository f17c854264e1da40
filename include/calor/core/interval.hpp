#pragma once

#include <algorithm>
#include <array>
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

  constexpr void include(double value) { include({value, value}); }
  constexpr void include(const Interval& other) {
    low = std::min(low, other.low);
    high = std::max(high, other.high);
  }
};

/// A box in a body. Along an axis that it does not bound, it is `unbounded`.
using Region = std::array<Interval, 3>;

inline constexpr Region everywhere{
    {{-unbounded, unbounded}, {-unbounded, unbounded}, {-unbounded, unbounded}}};

}  // namespace calor::detail
