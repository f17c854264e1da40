#pragma once

// The run that the stored files hold. An insulated plate with an even source and a field that is
// one mode of the grid, so that every cell is known at every step.

#include <calor/solve.hpp>

#include <cmath>
#include <numbers>

namespace release {

inline constexpr double step = 0.25;  // s

inline auto plate() {
  using namespace calor;
  const Ends closed{Insulated{}, Insulated{}};
  return Conduction{Grid{Axis{3.0, 3}, Axis{2.0, 2}}, Material{1.0, 1.0, 1.0}, closed, closed}
      .with_source(4.0);
}

/// Under `Backward`. On cells of 1 m the mode decays at 2 - 2 cos(pi/3) + 2 - 2 cos(pi/2) = 3 /s.
inline double temperature(double x, double y, double time) {
  const double mode = std::cos(std::numbers::pi * x / 3) * std::cos(std::numbers::pi * y / 2);
  return 20 + 4 * time + 10 * mode * std::pow(1 + 3 * step, -time / step);
}

}  // namespace release
