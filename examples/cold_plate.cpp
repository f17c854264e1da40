// A cold plate with a serpentine channel, from its parts to a small model and an FMU.

#include <calor/assembly.hpp>
#include <calor/io.hpp>
#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <cmath>
#include <iostream>
#include <vector>

#include "support/reference.hpp"

using namespace calor;

int main() {
  const std::vector<Point<3>> route{{0, 0.02, 0.006},    {0.13, 0.02, 0.006}, {0.13, 0.05, 0.006},
                                    {0.02, 0.05, 0.006}, {0.02, 0.08, 0.006}, {0.15, 0.08, 0.006}};
  Assembly<3> parts;
  parts.add_solid("plate", Box<3>{{0, 0, 0}, {0.15, 0.1, 0.012}}, Material{200, 2700, 900});
  parts.add_solid("module", Box<3>{{0.04, 0.025, 0.012}, {0.11, 0.075, 0.015}},
                  Material{390, 8900, 385});
  parts.add_channel("water", Tube{route, 0.003}, route, Stream{/*W/K=*/70.0, /*J/K=*/52.0},
                    Film{5000.0}, Inlets{40.0});
  parts.add_heater("module", 600.0);

  const MeanTemperatureOf hot{"module"};
  const OutletOf outlet{"water"};
  const Body<3> body = parts.mesh(Relative{0.03}, hot, outlet);
  const auto settled = steady_state(body);

  const ReducedSystem small = reduce(state_space(body, hot, outlet), Relative{0.002});
  save_fmu("cold_plate.fmu", small);

  std::cout << body.cells() << " cells, reduced to " << small.states() << " states\n";
  example::compare("the outlet, from the heat, °C", settled.measure(outlet), 40 + 600.0 / 70, 1e-6);
  // The textbook's pipe has one temperature all along its wall, which this one has nearly.
  const double units = 5000 * body.area_of("water") / 70;
  example::compare("the channel's wall, from its transfer units, °C",
                   settled.measure(MeanTemperatureOf{"water"}),
                   40 - 600.0 / 70 / std::expm1(-units), 0.4);

  Stepper run{TrBdf2{}, body, TimeStep{2}, 40.0};
  Trace of_cells{"all the cells", Stroke::dots};
  Trace of_small{"the small model"};
  for (int tick = 0; tick <= 160; ++tick)
    of_small.add(tick / 4.0, 40 + 600 * step_response(small, tick / 4.0)(0, 1));
  for (; run.time() < 39; run.step()) of_cells.add(run.time(), run.measure(hot));
  example::compare("the small model after 40 s, °C", of_small.y.back(), run.measure(hot), 0.1);

  save_picture("cold_plate.svg", settled, Slice{.z = 0.006},
               Chart{"The module, after 600 W are turned on",
                     "time (s)",
                     "temperature (°C)",
                     {of_cells, of_small}});
  save_report("cold_plate.html", settled, small);
}
