// The program of docs/walk-through.md: from a power transistor's parts to a mesh with its error, a
// report, a compact model, and a filter that finds the die's temperature from a thermistor.

#include <calor/io.hpp>
#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <cmath>
#include <cstddef>
#include <iostream>
#include <random>

#include "support/reference.hpp"

using namespace calor;

int main() {
  constexpr Material copper{.conductivity = 390.0, .density = 8960.0, .specific_heat = 385.0};
  constexpr Material silicon{.conductivity = 130.0, .density = 2330.0, .specific_heat = 700.0};

  Assembly<3> parts;
  parts.add_space("coolant", Box<3>{{0, 0, -1}, {0.03, 0.02, 0}},
                  Convection{/*h=*/5000.0, /*ambient=*/40.0});
  parts.add_solid("base", Box<3>{{0, 0, 0}, {0.03, 0.02, 0.003}}, copper);
  parts.add_solid("die", Box<3>{{0.006, 0.006, 0.003}, {0.014, 0.014, 0.0033}}, silicon);
  parts.add_contact("die", "base", Contact{1e-5});  // m^2 K/W
  parts.add_heater("die", /*watts=*/50.0);

  const MeanTemperatureOf junction{"die"};
  const TemperatureAt<3> thermistor{0.018, 0.01, 0.003};
  const Body<3> body = parts.mesh(Relative{0.01}, ShortestTime{0.05}, junction, thermistor);

  const auto settled = steady_state(body);
  const double hot = settled.measure(junction);
  const double mesh_error = grid_error(body, junction);
  std::cout << "The die is at " << hot << " ± " << mesh_error << " °C\n";

  example::compare("the mesh's error, K", mesh_error, 0, 0.01 * (hot - 40));
  example::compare("the cooled face, by Newton's law, deg C",
                   settled.measure(MeanTemperatureOf{"coolant"}), 40 + 50 / (5000 * 0.03 * 0.02),
                   1e-5);

  std::cout << summary(settled);
  save_report("transistor.html", settled, Slice{.y = 0.01});

  const NetworkSystem system = state_space(body, junction, thermistor);
  const ReducedSystem model = reduce(system, Relative{1e-3});
  const Eigen::MatrixXd gains = dc_gain(model);
  std::cout << system.states() << " cells became " << model.states() << " states\n"
            << "Junction to coolant: " << gains(/*output=*/0, /*input=*/1) << " K/W\n";
  save_fmu("transistor.fmu", model, {.system = "transistor"});

  example::compare("the model's resistance, K/W", gains(0, 1), (hot - 40) / 50, 1e-5);

  const ReducedSystem lean = reduce(model, /*order=*/6);
  const SampledSystem sampled = discretize(lean, TimeStep{0.05});
  const Estimator filter = estimator_of(sampled, {Sensor{/*output=*/1, Noise{0.1}}},
                                        {UnknownInput{/*input=*/1, /*drift=*/1.0}});
  std::cout << "The filter knows the die to " << filter.deviations()[0] << " K\n";
  save_cpp<float>("transistor.hpp", filter, {.system = "transistor"});

  // The object that transistor.hpp defines, with 7 states, 2 inputs and 3 outputs.
  const auto transistor_system = to_fixed<float, 7, 2, 3>(filter);
  const auto on_sample = [&](float coolant, float reading) {
    static auto state = transistor_system.settled_state({coolant, reading});
    return transistor_system.step(state, {coolant, reading})[0];  // the die
  };

  Stepper plant{TrBdf2{}, body, TimeStep{0.05}, settled.field()};
  plant.set_input(1, 80.0);  // W
  std::mt19937 random{1};
  std::normal_distribution noise{0.0, 0.1};
  Trace truth{"true"};
  Trace estimate{"estimated"};
  for (int sample = 0; sample < 120; ++sample, plant.step()) {
    const auto reading = static_cast<float>(plant.measure(thermistor) + noise(random));
    estimate.add(plant.time(), static_cast<double>(on_sample(40.0F, reading)));
    truth.add(plant.time(), plant.measure(junction));
  }
  save_picture("transistor.svg",
               Chart{"From 50 to 80 W", "time (s)", "the die (°C)", {truth, estimate}});

  double squares = 0;
  for (std::size_t k = 40; k < 120; ++k) squares += std::pow(estimate.y[k] - truth.y[k], 2);
  example::compare("rms error of the estimate after 2 s, K", std::sqrt(squares / 80), 0,
                   filter.deviations()[0]);
}
