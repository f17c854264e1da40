// A power module, built from a list of dies, on a cold plate with two bores. A controller then
// holds its hottest die at 110 deg C.

#include <calor/analysis.hpp>
#include <calor/assembly.hpp>
#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>

#include <algorithm>
#include <iostream>
#include <string>
#include <vector>

#include "support/reference.hpp"

using namespace calor;

namespace {

struct Die {
  std::string name;
  double x = 0;  // of its low corner, m
  double y = 0;
  double watts = 0;
};

constexpr Material aluminium{200.0, 2700.0, 900.0};
constexpr Material copper{390.0, 8960.0, 385.0};
constexpr Material ceramic{170.0, 3260.0, 740.0};
constexpr Material silicon{130.0, 2330.0, 700.0};

Body<3> module_with(const std::vector<Die>& dies) {
  Assembly<3> parts;
  parts.add_solid("cold plate", Box<3>{{0, 0, -0.012}, {0.06, 0.04, 0}}, aluminium);
  parts.add_space("coolant", Cylinder{{0, 0.011, -0.006}, {0.06, 0.011, -0.006}, 0.004},
                  Convection{9000.0, 40.0});
  parts.extend("coolant", Cylinder{{0, 0.029, -0.006}, {0.06, 0.029, -0.006}, 0.004});
  parts.add_solid("grease", Box<3>{{0, 0, 0}, {0.06, 0.04, 20e-6}}, Material{1.5, 2500.0, 800.0});
  parts.add_solid("ceramic", Box<3>{{0, 0, 20e-6}, {0.06, 0.04, 0.001}}, ceramic);
  parts.add_solid("copper", Box<3>{{0.003, 0.003, 0.001}, {0.057, 0.037, 0.0013}}, copper);
  for (const auto& [name, x, y, watts] : dies) {
    parts.add_solid(name, Box<3>{{x, y, 0.0013}, {x + 0.008, y + 0.008, 0.0015}}, silicon);
    parts.add_contact(name, "copper", Contact{2e-6});
    parts.add_heater(name, watts);
  }
  const Grading across{.finest = 0.0007, .widest = 0.003, .growth = 1.3};
  return parts.mesh(across, across, Grading{.finest = 0.0005, .widest = 0.003});
}

}  // namespace

int main() {
  const std::vector<Die> dies{{"U high", 0.008, 0.007, 90}, {"V high", 0.026, 0.007, 130},
                              {"W high", 0.044, 0.007, 90}, {"U low", 0.008, 0.025, 45},
                              {"V low", 0.026, 0.025, 45},  {"W low", 0.044, 0.025, 45}};
  const Body<3> body = module_with(dies);
  const auto settled = steady_state(body);
  std::vector<MeanTemperatureOf> junctions;
  junctions.reserve(dies.size());
  for (const Die& die : dies) junctions.emplace_back(die.name);
  const std::vector<double> temperatures = settled.measure(junctions);

  std::cout << summary(settled);
  save_picture("power_module.svg", settled, Slice{.z = 0.0013}, Slice{.x = 0.03});
  save_report("power_module.html", settled);

  std::cout << "The slowest time constant is " << 1 / decay_rates(body, 1)[0] << " s\n";
  std::cout << "The dies' means reach " << std::ranges::max(temperatures) << " deg C\n";
  example::compare("into the coolant, W", -settled.measure(HeatFlowFrom{"coolant"}), 445, 1e-5);

  Stepper stepper{Backward{}, body, TimeStep{0.5}, settled.field()};
  for (double watts = 130; stepper.time() < 20; stepper.step()) {
    watts = std::clamp(watts + 1.5 * (110 - stepper.measure(junctions[1])), 0.0, 200.0);
    stepper.set_input(2, watts);  // after the coolant and the first die
  }
  example::compare("the controlled die, deg C", stepper.measure(junctions[1]), 110, 0.1);
}
