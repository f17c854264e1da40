// From a package's cooling curve to its structure function, and on to the two contact resistances
// of its 3D model: the die attach, and the grease under the base. The curve is made up.

#include <calor/fit.hpp>
#include <calor/io/pictures.hpp>
#include <calor/systems.hpp>

#include <cstddef>
#include <iostream>
#include <random>
#include <string>
#include <vector>

#include "support/five_lines.hpp"
#include "support/reference.hpp"

using namespace calor;

namespace {

/// The junction's rise for each W. The contacts are in mm^2 K/W, and a quarter stands for the
/// whole.
std::vector<double> impedances_with(double attach, double grease,
                                    const std::vector<double>& times) {
  Assembly<3> parts;
  parts.add_space("water", Box<3>{{0, 0, -1}, {0.012, 0.012, -0.005}}, Convection{8000.0, 0.0});
  parts.add_solid("plate", Box<3>{{0, 0, -0.005}, {0.012, 0.012, 0}},
                  Material{200.0, 2700.0, 900.0});
  parts.add_solid("base", Box<3>{{0, 0, 0}, {0.005, 0.005, 0.0013}},
                  Material{390.0, 8960.0, 385.0});
  parts.add_solid("die", Box<3>{{0, 0, 0.0013}, {0.002, 0.002, 0.0016}},
                  Material{130.0, 2330.0, 700.0});
  parts.add_contact("die", "base", Contact{1e-6 * attach});
  parts.add_contact("base", "plate", Contact{1e-6 * grease});
  parts.add_heater("die", 0.0);
  const Grading across{.finest = 0.0007, .widest = 0.003};
  const Body<3> quarter = parts.mesh(across, across, Grading{.finest = 0.0001, .widest = 0.002});
  const auto heating = channels_of(state_space(quarter, MeanTemperatureOf{"die"}), {0}, {1});
  const auto model = reduce(heating, Relative{1e-5});
  std::vector<double> impedances = times;
  for (double& each : impedances) each = step_response(model, each)(0, 0) / 4;
  return impedances;
}

Trace running_sums(const std::string& label, const Cauer& ladder, Stroke stroke = Stroke::line) {
  Trace curve{label, stroke};
  double resistance = 0;
  double capacity = 0;
  for (std::size_t i = 0; i < ladder.resistances.size(); ++i) {
    capacity += ladder.capacities[i];
    curve.add(resistance, capacity);
    resistance += ladder.resistances[i];
    curve.add(resistance, capacity);
  }
  return curve;
}

}  // namespace

int main() {
  // The package has settled at 20 W over water at 25 deg C, and is switched off.
  constexpr double watts = 20;
  const std::vector<double> times = example::log_times(1e-5, 30, 200);
  std::vector<double> cooling = impedances_with(8, 60, times);
  const double start = 25 + watts * cooling.back();
  std::mt19937 random{1};
  std::normal_distribution scatter{0.0, 0.02};
  for (double& each : cooling) each = start - watts * each + scatter(random);

  std::vector<double> impedances = cooling;
  for (double& each : impedances) each = (start - each) / watts;
  const Noise noise{0.02 / watts};
  const Foster foster = fit_foster(times, impedances, noise);
  const Cauer ladder = structure_function(times, impedances, noise);
  for (std::size_t i = 0; i < foster.resistances.size(); ++i)
    std::cout << foster.resistances[i] << " K/W with " << foster.time_constants[i] << " s\n";

  const auto predict = [&](const std::vector<double>& values) {
    return impedances_with(values[0], values[1], times);
  };
  const Calibration fit = calibrate(
      {Unknown{"attach", 3.0, /*low=*/0.1}, Unknown{"grease", 20.0, 0.1}}, predict, impedances,
      {.progress = [](const CalibrationProgress& now) { std::cout << now << '\n'; }});
  std::cout << fit;
  example::compare("die attach, mm^2 K/W", fit.values[0], 8, 4 * fit.standard_errors[0]);
  example::compare("grease, mm^2 K/W", fit.values[1], 60, 4 * fit.standard_errors[1]);

  Trace measured{"measured", Stroke::dots};
  Trace lags{std::to_string(foster.resistances.size()) + " Foster terms", Stroke::wide};
  for (std::size_t k = 0; k < times.size(); ++k) {
    measured.add(times[k], cooling[k]);
    lags.add(times[k], start - watts * step_response(state_space(foster), times[k])(0, 0));
  }
  const auto ladder_at = [&](const std::vector<double>& values) {
    return structure_function(times, predict(values), noise);
  };
  save_picture(
      "package_layers.svg",
      Chart{"The cooling curve", "time (s)", "junction (°C)", {lags, measured}, /*log_x=*/true},
      Chart{.title = "Its structure function",
            .x_label = "resistance from the junction (K/W)",
            .y_label = "capacity (J/K)",
            .traces = {running_sums("model, first guess", ladder_at({3, 20})),
                       running_sums("model, calibrated", ladder_at(fit.values), Stroke::wide),
                       running_sums("measured", ladder)},
            .log_y = true,
            .y_range = {{1e-3, 100}}});
}
