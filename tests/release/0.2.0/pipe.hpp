#pragma once

// The body of files/pipe.npy. Release 0.2.0 made voids of the cells whose centres lie beyond its
// held surfaces or just under them, and so saved NaN in cells that now hold a temperature.

#include <calor/assembly.hpp>

#include <cmath>

namespace release {

inline calor::Body<2> held_pipe() {
  using namespace calor;
  Assembly<2> parts;
  parts.add_space("outside", Box<2>{{-2, -2}, {2, 2}}, Temperature{20.0});
  parts.add_solid("wall", Ball<2>{{0, 0}, 1.0}, Material{1.0, 1.0, 1.0});
  parts.add_space("inside", Ball<2>{{0, 0}, 0.4}, Temperature{120.0});
  return parts.mesh(Grading{.finest = 0.1, .widest = 0.1});
}

/// Once it has settled.
inline double temperature_of_pipe(double radius) {
  return 20 + 100 * std::log(radius) / std::log(0.4);
}

}  // namespace release
