// The hot face of a furnace's lining, from two thermocouples on its shell. The gas at the burner
// and at the flue is not measured. A fine simulation stands for the furnace.
//
// It writes the filter as lining.hpp, which support/lining_firmware.hpp runs on a microcontroller.

#include <calor/fit.hpp>
#include <calor/io.hpp>
#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <cmath>
#include <cstddef>
#include <iostream>
#include <random>
#include <string>
#include <vector>

#include "support/reference.hpp"

using namespace calor;

namespace {

constexpr double ambient = 30;  // deg C

/// Its inputs are the burner's gas, the flue's gas and the air.
Body<2> lining_with(const Samples& burner, const Samples& flue, double cell) {
  Assembly<2> parts;
  parts.add_space("burner", Box<2>{{0, -1}, {0.3, 0}}, Convection{150.0, burner});
  parts.add_space("flue", Box<2>{{0.3, -1}, {0.6, 0}}, Convection{100.0, flue});
  parts.add_space("air", Box<2>{{0, 0.11}, {0.6, 1}}, Convection{40.0, ambient});
  parts.add_solid("brick", Box<2>{{0, 0}, {0.6, 0.1}}, Material{4.0, 2900.0, 1100.0});
  parts.add_solid("shell", Box<2>{{0, 0.1}, {0.6, 0.11}}, Material{45.0, 7800.0, 480.0});
  parts.add_contact("brick", "shell", Contact{0.002});
  return parts.mesh(Grading{.finest = cell, .widest = 4 * cell});
}

/// A column against the hours.
Trace hourly(const std::string& label, const std::vector<double>& times,
             const Eigen::VectorXd& values, Stroke stroke = Stroke::line) {
  Trace curve{label, stroke};
  for (std::size_t k = 0; k < times.size(); ++k)
    curve.add(times[k] / 3600, values[static_cast<Eigen::Index>(k)]);
  return curve;
}

/// Two deviations on either side.
Trace band(const std::vector<double>& times, const Eigen::VectorXd& values,
           const Eigen::VectorXd& deviations) {
  Trace outline = hourly("± 2 deviations", times, values + 2 * deviations, Stroke::dashed);
  const Trace lower = hourly("", times, values - 2 * deviations);
  for (std::size_t k = times.size(); k-- > 0;) outline.add(lower.x[k], lower.y[k]);
  return outline;
}

}  // namespace

int main() {
  const Samples burner{{0.0, 14400.0, 21600.0, 43200.0, 50400.0, 64800.0, 72000.0},
                       {1100.0, 1100.0, 1300.0, 1300.0, 1050.0, 1050.0, 1200.0}};
  const Samples flue{{0.0, 28800.0, 36000.0, 57600.0, 64800.0},
                     {800.0, 800.0, 950.0, 950.0, 850.0}};
  const std::vector probes{TemperatureAt<2>{0.1, 0.11}, TemperatureAt<2>{0.5, 0.11},
                           TemperatureAt<2>{0.1, 0.0}};  // the thermocouples, and the hot face

  const auto model = reduce(state_space(lining_with(burner, flue, 0.005), probes), Relative{3e-3});
  const SampledSystem sampled = discretize(model, TimeStep{60.0});
  const Noise thermocouple{0.5};
  const Estimator filter =
      estimator_of(sampled, {Sensor{0, thermocouple}, Sensor{1, thermocouple}},
                   {UnknownInput{/*burner=*/0, 5.0}, UnknownInput{/*flue=*/1, 3.0}});
  save_cpp<float>("lining.hpp", filter, {.system = "lining"});
  save_python("lining_filter.py", filter);
  save_python("lining_model.py", sampled);

  // A day of the furnace.
  const Body<2> furnace = lining_with(burner, flue, 0.003);
  Stepper plant{TrBdf2{}, furnace, TimeStep{60.0}, steady_state(furnace).field()};
  std::mt19937 random{1};
  std::normal_distribution noise{0.0, thermocouple.value()};
  constexpr Eigen::Index samples = 1440;
  std::vector<double> times;
  Eigen::MatrixXd log(samples, 3);    // the air, and the thermocouples
  Eigen::MatrixXd truth(samples, 2);  // the hot face, and the burner's gas
  for (Eigen::Index k = 0; k < samples; ++k, plant.step()) {
    const std::vector<double> now = plant.measure(probes);
    times.push_back(plant.time());
    log.row(k) << ambient, now[0] + noise(random), now[1] + noise(random);
    truth.row(k) << now[2], burner(plant.time());
  }

  const Eigen::MatrixXd live = response(filter, log, StartState::settled);
  const double deviation = filter.deviations()[2];
  const auto rms = [](const Eigen::VectorXd& errors) { return errors.norm() / std::sqrt(samples); };
  std::cout << "The filter has " << filter.states() << " states, and knows the hot face to "
            << deviation << " K\n";
  example::compare("rms error of the hot face, K", rms(live.col(2) - truth.col(0)), 0,
                   1.2 * deviation);

  // Afterwards, the later readings help too.
  const Eigen::MatrixXd readings = log.rightCols(2);
  const auto shell = channels_of(model, /*outputs=*/{0, 1}, /*inputs=*/{0, 1, 2});
  const RecoveredInputs found =
      recover_inputs(shell, times, readings, thermocouple, {KnownInput{/*input=*/2, ambient}},
                     StartState::settled);
  example::compare("rms error of the burner's gas in hindsight, K",
                   rms(found.values.col(0) - truth.col(1)), 0, 1.2 * rms(found.deviations.col(0)));

  save_picture(
      "furnace_lining.svg",
      Chart{"Thermocouples on the shell",
            "time (h)",
            "temperature (°C)",
            {hourly("at the burner", times, log.col(1)), hourly("at the flue", times, log.col(2))}},
      Chart{"The hot face, as the furnace runs",
            "time (h)",
            "temperature (°C)",
            {band(times, live.col(2), Eigen::VectorXd::Constant(samples, deviation)),
             hourly("estimator_of", times, live.col(2)), hourly("true", times, truth.col(0))}},
      Chart{"The gas at the burner, in hindsight",
            "time (h)",
            "temperature (°C)",
            {band(times, found.values.col(0), found.deviations.col(0)),
             hourly("recover_inputs", times, found.values.col(0)),
             hourly("true", times, truth.col(1))}});
}
