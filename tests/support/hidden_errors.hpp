#pragma once

#include <calor/assembly.hpp>

#include <cmath>
#include <vector>

#include "support/parts.hpp"

// Bodies with a part that is far thinner or smaller than a usual grid's cells.
namespace test {

/// 40 W/m in a disc, whose can is cooled on an arc of 60 degrees. The disc's mean rise is 12.162 K.
inline calor::Assembly<2> canned_cell() {
  using namespace calor;
  Assembly<2> parts;
  parts.add_space("cooler", Box<2>{{-1, -1}, {1, -0.0105 * std::sqrt(0.75)}},
                  Convection{1000.0, 0.0});
  parts.add_solid("can", Ball<2>{{0, 0}, 0.0105}, conducting(50));
  parts.add_solid("roll", Ball<2>{{0, 0}, 0.01025}, conducting(1));
  parts.add_heater("roll", 40.0);
  return parts;
}

/// A disc between a held rim and a held bore, 1 K warmer, at `offset` from its centre.
inline calor::Assembly<2> bored_disc(double radius, double bore, double offset) {
  using namespace calor;
  Assembly<2> parts;
  parts.add_space("rim", all_around, Temperature{0.0});
  parts.add_solid("disc", Ball<2>{{0, 0}, radius}, conducting(1));
  parts.add_space("bore", Ball<2>{{offset, 0}, bore}, Temperature{1.0});
  return parts;
}

/// The same, of radii 0.1 and 0.02, with a ring of air from a radius of 0.06 outward.
inline calor::Assembly<2> gapped_disc(double gap) {
  using namespace calor;
  Assembly<2> parts;
  parts.add_space("rim", all_around, Temperature{0.0});
  parts.add_solid("disc", Ball<2>{{0, 0}, 0.1}, conducting(1));
  parts.add_solid("gap", Ball<2>{{0, 0}, 0.06 + gap}, conducting(gap * 20));
  parts.extend("disc", Ball<2>{{0, 0}, 0.06});
  parts.add_space("bore", Ball<2>{{0, 0}, 0.02}, Temperature{1.0});
  return parts;
}

/// 10 W/m in a wire at the centre of a held square. Its rise is 8.553 K.
inline calor::Assembly<2> buried_wire() {
  using namespace calor;
  Assembly<2> parts;
  parts.add_space("held", all_around, Temperature{0.0});
  parts.add_solid("square", Box<2>{{-0.05, -0.05}, {0.05, 0.05}}, conducting(1));
  parts.add_solid("wire", Ball<2>{{0, 0}, 0.25e-3}, conducting(400));
  parts.add_heater("wire", 10.0);
  return parts;
}

/// 0.2 W in 50 x 50 x 2 um on top of a die that is held below. The peak is 15.99 K.
inline calor::Assembly<3> spotted_die() {
  using namespace calor;
  Assembly<3> parts;
  parts.add_space("sink", Box<3>{{-1, -1, -1}, {1, 1, 0}}, Temperature{0.0});
  parts.add_solid("die", Box<3>{{0, 0, 0}, {3e-3, 3e-3, 0.25e-3}}, Material{130, 2330, 700});
  parts.add_heater("spot", Box<3>{{1.475e-3, 1.475e-3, 0.248e-3}, {1.525e-3, 1.525e-3, 0.25e-3}},
                   0.2);
  return parts;
}

/// Two pipes touch the held wall of a borehole, on a line at an angle. Their resistance to it is
/// 0.101531 m K/W.
inline calor::Assembly<2> tangent_pipes(double angle) {
  using namespace calor;
  constexpr double pipe = 0.013335;
  Assembly<2> parts;
  parts.add_space("ground", all_around, Temperature{0.0});
  parts.add_solid("grout", Ball<2>{{0, 0}, 0.0635}, conducting(0.6924));
  for (const double side : {-1, 1}) {
    const Point<2> centre{side * (0.0635 - pipe) * std::cos(angle),
                          side * (0.0635 - pipe) * std::sin(angle)};
    parts.add_solid(side < 0 ? "left pipe" : "right pipe", Ball<2>{centre, pipe},
                    conducting(0.39813));
    parts.add_space(side < 0 ? "down" : "up", Ball<2>{centre, pipe - 0.0024257},
                    Convection{1500.0, 1.0});
  }
  return parts;
}

}  // namespace test
