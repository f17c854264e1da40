#pragma once

#include <calor/core/append.hpp>
#include <calor/core/error.hpp>
#include <calor/core/math.hpp>

#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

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

/// The same for all the times from `latest` / 10 to `latest`: f(t) is the real part of the sum of
/// weight * exp(s t) * F(s).
///
/// This is the trapezoidal rule on the hyperbola s = scale (1 + sin(i u - angle)). The step and the
/// scale balance its three errors: from the negative real axis, from the growth of exp(s t) at the
/// latest time, and from the cut tail at the earliest. Each is then about exp(-points).
template <class Add>
void hyperbolic_contour(double latest, const Add& add) {
  constexpr int points = 36;
  constexpr double angle = 1.02;
  const double reach =
      std::acosh(((pi - 2 * angle) * 10 + 4 * angle - pi) / ((4 * angle - pi) * std::sin(angle)));
  const double step = reach / points;
  const double scale = (4 * angle - pi) * pi / (step * latest);
  for (int point = 0; point <= points; ++point) {
    const double cosh = std::cosh(point * step);
    const double sinh = std::sinh(point * step);
    const double weight = (point == 0 ? 0.5 : 1) * step * scale / pi;
    add(scale * std::complex<double>{1 - std::sin(angle) * cosh, std::cos(angle) * sinh},
        weight * std::complex<double>{std::cos(angle) * cosh, std::sin(angle) * sinh});
  }
}

/// The same for a list of transforms with delays, whose functions are at most about 1 in size.
/// `transforms(s)` gives a vector of complex numbers.
///
/// This is the Fourier series along a line in the right half plane. A smooth filter confines the
/// ringing of each jump or kink to a few time / terms around it, and the terms double until two
/// sums agree. Their imaginary parts must agree too: the real ones agree on the middle of a jump
/// that neither resolves.
template <class Transforms>
std::vector<double> fourier_inverse(double time, const Transforms& transforms) {
  constexpr double damping = 8.5;  // the next period leaks in by exp(-2 * damping)
  std::vector<std::complex<double>> terms = transforms({damping / time, 0});
  const std::size_t width = terms.size();
  for (std::complex<double>& term : terms) term /= 2;
  std::vector<std::complex<double>> coarse(width);
  for (std::size_t count = 64; count <= 1U << 20U; count *= 2) {
    std::vector<std::complex<double>> fine(width);
    for (std::size_t k = 0; k < count; ++k) {
      const auto number = static_cast<double>(k);
      if (terms.size() == k * width) {
        const auto more = transforms({damping / time, pi * number / time});
        append(terms, more);
      }
      const double filter =
          k == 0 ? 1 : std::erfc(10 * (number / static_cast<double>(count) - 0.5)) / 2;
      const double weight = (k % 2 == 0 ? filter : -filter) * (std::exp(damping) / time);
      for (std::size_t i = 0; i < width; ++i) fine[i] += weight * terms[k * width + i];
    }
    std::vector<double> values;
    for (std::size_t i = 0; i < width; ++i) {
      if (is_finite(fine[i].real()) && std::abs(fine[i] - coarse[i]) < 4e-6)
        values.push_back(fine[i].real());
    }
    if (count > 64 && values.size() == width) return values;
    coarse = std::move(fine);
  }
  fail("t = ", time, " s is too near a front for the exact response; move it by 0.1 %");
}

}  // namespace calor::detail
