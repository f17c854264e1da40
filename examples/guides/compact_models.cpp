#include <calor/io.hpp>
#include <calor/systems.hpp>
#include <iostream>

int main() {
  using namespace calor;
  Assembly<3> parts;
  parts.add_space("coolant", Box<3>{{0, 0, -1}, {0.03, 0.03, 0}}, Convection{5000.0, 40.0});
  parts.add_solid("base", Box<3>{{0, 0, 0}, {0.03, 0.03, 0.003}}, Material{390.0, 8960.0, 385.0});
  parts.add_solid("die", Box<3>{{0.01, 0.01, 0.003}, {0.02, 0.02, 0.0033}},
                  Material{130.0, 2330.0, 700.0});
  parts.add_heater("die", 50.0);
  const MeanTemperatureOf junction{"die"};
  const Body<3> body = parts.mesh(Relative{0.02}, ShortestTime{0.01}, junction);

  const auto system = state_space(body, junction);  // inputs: coolant, die
  const auto model = reduce(system, Relative{1e-3});
  std::cout << system.states() << " cells became " << model.states() << " states\n";
  std::cout << step_response(model, 0.01)(0, 1) << " K/W after 10 ms\n";
  save_fmu("die.fmu", model);
}
