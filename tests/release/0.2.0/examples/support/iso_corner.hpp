#pragma once

#include <calor/assembly.hpp>

namespace example {

/// ISO 10211 case 3: the corner of two rooms, with a slab that runs out as a balcony.
inline calor::Assembly<3> iso_corner() {
  using namespace calor;
  const auto masonry = [](double k) { return Material{k, 1800.0, 900.0}; };
  Assembly<3> parts;  // A later part overwrites an earlier one.
  parts.add_space("outside", Box<3>{{-1, -1, 0}, {1.2, 1.2, 2.15}}, Convection{1 / 0.05, 0.0});
  parts.add_solid("outer wall", Box<3>{{-0.1, -0.1, 0}, {1.2, 1.2, 2.15}}, masonry(1.0));
  parts.add_solid("insulation", Box<3>{{0, 0, 0}, {1.2, 1.2, 2.15}}, Material{0.04, 30.0, 1400.0});
  parts.add_solid("inner wall", Box<3>{{0.05, 0.05, 0}, {1.2, 1.2, 2.15}}, masonry(0.7));
  parts.add_space("lower room", Box<3>{{0.2, 0.2, 0}, {1.2, 1.2, 1}}, Convection{5.0, 20.0});
  parts.add_space("upper room", Box<3>{{0.2, 0.2, 1.2}, {1.2, 1.2, 2.15}}, Convection{5.0, 15.0});
  parts.add_solid("slab", Box<3>{{0.05, -0.7, 1}, {1.2, 1.2, 1.15}}, masonry(2.5));
  parts.add_solid("floor", Box<3>{{0.2, 0.2, 1.15}, {1.2, 1.2, 1.2}}, masonry(1.0));
  return parts;
}

}  // namespace example
