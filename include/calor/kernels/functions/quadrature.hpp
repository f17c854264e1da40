#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// Lobatto's rule of five points. It samples the ends too, so a jump cannot hide beside one.
template <class Function>
double lobatto(const Function& function, double low, double high) {
  const double middle = (low + high) / 2;
  const double half = (high - low) / 2;
  const double inner = half * std::sqrt(3.0 / 7);
  return half * ((function(low) + function(high)) / 10 + function(middle) * 32 / 45 +
                 (function(middle - inner) + function(middle + inner)) * 49 / 90);
}

/// The integral over rising `breaks`. It halves the worst piece until the estimated error is below
/// 1e-11 of the integral of |function| plus `scale`.
template <class Function>
double integrate(const Function& function, const std::vector<double>& breaks, double scale) {
  struct Piece {
    double low;
    double high;
    std::array<double, 2> halves;
    double error;
  };
  std::vector<Piece> pieces;
  double error = 0;
  const auto add = [&](double low, double high, double whole) {
    const double middle = (low + high) / 2;
    const std::array halves{lobatto(function, low, middle), lobatto(function, middle, high)};
    pieces.push_back({low, high, halves, std::abs(halves[0] + halves[1] - whole)});
    if (!is_finite(pieces.back().error))
      fail("an input cannot be integrated: it is not finite between ", low, " and ", high);
    error += pieces.back().error;
    std::ranges::push_heap(pieces, {}, &Piece::error);
  };
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    const double whole = lobatto(function, breaks[i - 1], breaks[i]);
    scale += std::abs(whole);
    add(breaks[i - 1], breaks[i], whole);
  }
  while (error > 1e-11 * scale) {
    if (pieces.size() > 20000 + 20 * breaks.size()) {
      fail("an input is too rough to integrate: the error is still ", error, " in ", scale,
           "; give it as Samples");
    }
    std::ranges::pop_heap(pieces, {}, &Piece::error);
    const Piece worst = pieces.back();
    pieces.pop_back();
    error -= worst.error;
    scale = std::max(scale, std::abs(worst.halves[0]) + std::abs(worst.halves[1]));
    add(worst.low, (worst.low + worst.high) / 2, worst.halves[0]);
    add((worst.low + worst.high) / 2, worst.high, worst.halves[1]);
  }
  AccurateSum sum;
  for (const Piece& piece : pieces) sum.add(piece.halves[0] + piece.halves[1]);
  if (!is_finite(sum.value())) fail("the integral of an input overflows");
  return sum.value();
}

}  // namespace calor::detail
