#include <calor/assembly.hpp>
#include <calor/solve.hpp>
#include <iostream>

int main() {
  using namespace calor;
  Assembly<2> parts;  // In a plane, watts and capacities are for each m of depth.
  parts.add_solid("base", Box<2>{{0, 0}, {0.1, 0.005}}, Material{200.0, 2700.0, 900.0});
  parts.add_channel("air", Box<2>{{0, 0.005}, {0.1, 0.015}}, /*route=*/{{0, 0.01}, {0.1, 0.01}},
                    Stream{/*W/K=*/24.0, /*J/K=*/1.2}, Film{/*h=*/300.0}, Inlets{25.0});
  parts.add_node("junction", HeatCapacity{0.0});
  parts.add_link("junction", "base", Conductance{/*W/K=*/60.0});
  parts.add_heater("junction", 600.0);

  const TemperatureOf junction{"junction"};
  const auto settled = steady_state(parts.mesh(Relative{0.001}, junction));
  std::cout << settled.measure(OutletOf{"air"}) << " °C leaves, and the junction is at "
            << settled.measure(junction) << " °C\n";  // prints 50
}
