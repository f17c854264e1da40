#pragma once

// The run that the stored files hold: two of the plates of ../plate.hpp, with a void between them.

#include <calor/assembly.hpp>

#include "../plate.hpp"

namespace release {

inline calor::Body<2> plates() {
  using namespace calor;
  Assembly<2> parts;
  parts.add_solid("left", Box<2>{{0, 0}, {3, 2}}, Material{1.0, 1.0, 1.0});
  parts.add_solid("right, 30 K warmer", Box<2>{{4, 0}, {7, 2}}, Material{1.0, 1.0, 1.0});
  parts.add_space("gap", Box<2>{{3, 0}, {4, 2}}, Insulated{});
  for (const char* solid : {"left", "right, 30 K warmer"}) parts.add_heater(solid, 24.0);
  return parts.mesh(Grid{Axis{7.0, 7}, Axis{2.0, 2}});
}

inline double temperature_of_plates(double x, double y, double time) {
  return x < 4 ? temperature(x, y, time) : 30 + temperature(x - 4, y, time);
}

}  // namespace release
