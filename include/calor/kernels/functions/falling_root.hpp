#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>

#include <optional>

namespace calor::detail {

/// A function that falls, at one point.
struct Descent {
  double value = 0;
  double steepness = 0;  // minus its slope
  double enough = 0;     // a value no larger than this counts as 0
};

/// Where a continuous, falling function crosses 0. It is Newton's method, which gives way to
/// bisection wherever a kink or a hump slows it. The root is the last point that was tried; there
/// is none if the function has no root or overflows. It is not tried outside `bracket`.
template <class Function>
std::optional<double> falling_root(const Function& function, double x,
                                   Interval bracket = {-unbounded, unbounded}) {
  double last_move = unbounded;
  for (int iteration = 0; iteration < 400; ++iteration) {
    const Descent at = function(x);
    if (!is_finite(at.value + at.steepness)) break;
    if (std::abs(at.value) <= at.enough) return x;
    (at.value > 0 ? bracket.low : bracket.high) = x;
    double next =
        x + (at.steepness > 0 ? at.value / at.steepness : std::copysign(1 + std::abs(x), at.value));
    if (next == x) return x;
    if (bracket.size() < unbounded &&
        (next <= bracket.low || next >= bracket.high || std::abs(next - x) > last_move / 2)) {
      next = (bracket.low + bracket.high) / 2;
      if (next == bracket.low || next == bracket.high) return x;
    }
    last_move = std::abs(next - x);
    x = next;
  }
  return {};
}

}  // namespace calor::detail
