#pragma once

#include <calor/core/math.hpp>

#include <cmath>
#include <complex>

namespace calor::detail {

/// Inverts a real function's Laplace transform at a time > 0: f(time) is the real part of the sum
/// of weight * F(s) over the calls `add(s, weight)`.
///
/// This is the midpoint rule on Talbot's contour, with the constants of Trefethen, Weideman and
/// Schmelzer (2006). The error is about 1e-13 of the size of s F(s) near s = 1 / time. F must be
/// analytic off the negative real axis and may not grow to the left, so it may hold no delay.
template <class Add>
void talbot_contour(double time, const Add& add) {
  constexpr int points = 28;
  for (int point = 0; point < points / 2; ++point) {
    const double angle = (2 * point + 1) * pi / points;
    const double turn = 0.6407 * angle;
    const double cotangent = 1 / std::tan(turn);
    const std::complex<double> place{-0.6122 + 0.5017 * angle * cotangent, 0.2645 * angle};
    const std::complex<double> slope{0.5017 * (cotangent - turn / square(std::sin(turn))), 0.2645};
    const std::complex<double> exponent = static_cast<double>(points) * place;
    add(exponent / time, std::exp(exponent) * slope * std::complex<double>{0, -2 / time});
  }
}

}  // namespace calor::detail
