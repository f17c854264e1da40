// Built with the headers of release 0.2.0, this wrote files/. They are never written again.

#include <calor/io.hpp>
#include <calor/systems.hpp>

#include "pipe.hpp"
#include "plates.hpp"

int main() {
  using namespace calor;
  const auto start = [](Point<2> p) { return release::temperature_of_plates(p[0], p[1], 0); };
  Stepper stepper{Backward{}, release::plates(), TimeStep{release::step}, start};
  stepper.advance_to(1.0, VtkSeries{"plates.pvd", /*interval=*/0.5});
  save_numpy("plates.npy", stepper);
  save_vtk("plates.vtr", stepper, "temperature, °C");

  Stepper pipe{Backward{}, release::held_pipe(), TimeStep{1.0}, 20.0};
  pipe.advance_to(10.0);
  save_numpy("pipe.npy", pipe);

  // Two cells of 1 J/K, with 1 W/K between them and 1 W/K from each to the air.
  Assembly<2> parts;
  parts.add_space("air", Box<2>{{-1, 0}, {3, 1}}, Convection{2.0, 0.0});
  parts.add_solid("heated", Box<2>{{0, 0}, {1, 1}}, Material{1.0, 1.0, 1.0});
  parts.add_solid("other", Box<2>{{1, 0}, {2, 1}}, Material{1.0, 1.0, 1.0});
  parts.add_heater("heated", 0.0);
  const auto pair = reduce(state_space(parts.mesh(Grid{Axis{2.0, 2}, Axis{1.0, 1}}),
                                       MeanTemperatureOf{"heated"}, MeanTemperatureOf{"other"}),
                           Relative{1e-9});
  save_cpp("modal.hpp", discretize(pair, TimeStep{0.1}), {.system = "modal"});
  save_cpp<float>("slow_modal.hpp", discretize(pair, TimeStep{0.001}), {.system = "slow_modal"});
}
