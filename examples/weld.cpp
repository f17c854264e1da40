// A bead on a thick plate, and the time in which it cools from 800 to 500 °C.

#include <calor/assembly.hpp>
#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>

#include <numbers>

#include "support/reference.hpp"

using namespace calor;

int main() {
  // The plane of the seam is one of symmetry, so half of the plate gets half of the 2000 W.
  Assembly<3> parts;
  parts.add_solid("plate", Box<3>{{0, 0, -0.03}, {0.08, 0.03, 0}}, Material{30, 7800, 700});
  parts.add_heater("arc", GaussianSpot<3>{{0.001, 0.001, 0.0}},
                   Track<3>{/*s=*/{0, 14}, {{0.005, 0, 0}, {0.075, 0, 0}}}, 1000.0);
  const Grading across{.finest = 4e-4, .widest = 3e-3};
  Stepper run{TrBdf2{}, parts.mesh(Grading{1e-3, 1e-3}, across, across), TimeStep{0.05}, 20.0};

  const TemperatureAt seam{0.04, 0, 0};
  run.advance_to(7.5);  // The arc has passed.
  const double at_800 = run.advance_until(Below{seam, 800.0}, 14).value();
  const double at_500 = run.advance_until(Below{seam, 500.0}, 14).value();

  const double rosenthal = 2000 / (2 * std::numbers::pi * 30 * 0.005) * (1.0 / 480 - 1.0 / 780);
  example::compare("from 800 to 500 °C, s", at_500 - at_800, rosenthal, 0.03);

  save_picture("weld.svg", run, Slice{.z = 0, .across = {{0.03, 0.07}}, .colours = {{0, 1500}}},
               Slice{.y = 0, .across = {{0.03, 0.07}}, .colours = {{0, 1500}}});
}
