// From a list of dies to a small model for Simulink, SPICE and firmware.

#include <calor/io.hpp>
#include <calor/systems.hpp>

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
};

Body<3> module_with(const std::vector<Die>& dies) {
  const Material copper{390.0, 8960.0, 385.0};
  Assembly<3> parts;
  parts.add_space("coolant", Box<3>{{0, 0, -1}, {0.06, 0.04, -0.003}}, Convection{5000.0, 40.0});
  parts.add_solid("base", Box<3>{{0, 0, -0.003}, {0.06, 0.04, 0}}, copper);
  parts.add_solid("ceramic", Box<3>{{0, 0, 0}, {0.06, 0.04, 0.0006}},
                  Material{24.0, 3900.0, 880.0});
  parts.add_solid("copper", Box<3>{{0, 0, 0.0006}, {0.06, 0.04, 0.0009}}, copper);
  for (const auto& [name, x, y] : dies) {
    parts.add_solid(name, Box<3>{{x, y, 0.0009}, {x + 0.008, y + 0.008, 0.0011}},
                    Material{130.0, 2330.0, 700.0});
    parts.add_contact(name, "copper", Contact{2e-6});
    parts.add_heater(name, 0.0);
  }
  const Grading across{.finest = 0.002, .widest = 0.002};
  return parts.mesh(across, across, Grading{.finest = 0.0001, .widest = 0.001});
}

}  // namespace

int main() {
  const std::vector<Die> dies{{"U high", 0.008, 0.008}, {"V high", 0.026, 0.008},
                              {"W high", 0.044, 0.008}, {"U low", 0.008, 0.024},
                              {"V low", 0.026, 0.024},  {"W low", 0.044, 0.024}};
  const Body<3> body = module_with(dies);
  std::vector<MeanTemperatureOf> junctions;
  junctions.reserve(dies.size());
  for (const Die& die : dies) junctions.emplace_back(die.name);

  const NetworkSystem system = state_space(body, junctions);  // the coolant, and then the dies
  const ReducedSystem model = reduce(system, Relative{1e-3});
  std::cout << system.states() << " cells became " << model.states() << " states\n";

  // Thermal impedance: the rise of three dies for each watt in the first.
  const NetworkSystem heating = channels_of(system, /*outputs=*/{0, 3, 2}, /*inputs=*/{1});
  const ReducedSystem twin = channels_of(model, {0, 3, 2}, {1});
  std::vector<Trace> curves;
  for (Eigen::Index output = 0; output < 3; ++output) {
    Trace full{names_of(heating).outputs[static_cast<std::size_t>(output)]};
    Trace compact{full.label + ", compact", Stroke::dots};
    for (double time = 1e-4; time < 50; time *= 1.5) {
      full.add(time, step_response(heating, time)(output, 0));
      compact.add(time, step_response(twin, time)(output, 0));
    }
    curves.insert(curves.end(), {full, compact});
  }
  save_picture("compact_module.svg", Chart{.title = "One watt in U high",
                                           .x_label = "time (s)",
                                           .y_label = "impedance (K/W)",
                                           .traces = curves,
                                           .log_x = true,
                                           .log_y = true,
                                           .y_range = {{1e-3, 1}}});
  example::compare("impedance at 10 ms, K/W", step_response(twin, 0.01)(0, 0),
                   step_response(heating, 0.01)(0, 0), 1e-3 * dc_gain(heating)(0, 0));

  const Names names{.system = "power_module"};
  save_fmu("power_module.fmu", model, names);
  save_spice("power_module.cir", model, ThermalPins{}, names);
  save_cpp<float>("power_module.hpp", discretize(model, TimeStep{1e-3}), names);

  // One model for every speed of the pump.
  const CompactModel<3> family =
      compact_model(body, Relative{5e-3}, {FilmRange{"coolant", 1000.0, 2e4}}, junctions);
  Eigen::VectorXd inputs = Eigen::VectorXd::Constant(7, 30.0);
  inputs[0] = 40;
  for (const double film : {1000.0, 2e4}) {
    std::cout << "at h = " << film << " the hot spot is "
              << family.field(family.settled_state({film}, inputs)).hot_spot().temperature
              << " deg C\n";
  }
  example::compare("a die's resistance at h = 5000, K/W", dc_gain(family.system({5000.0}))(0, 1),
                   dc_gain(heating)(0, 0), 5e-3 * dc_gain(heating)(0, 0));
}
