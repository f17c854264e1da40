// The flash method: a sample's diffusivity from the rise of its rear face after a pulse of light on
// its front, with heat losses from both. With no arguments it makes its own data.
//
// usage: flash_test [file [thickness]]
//
// The file has the time since the flash, and then the rise in any unit. The thickness is in m.

#include <calor/exact.hpp>
#include <calor/fit.hpp>
#include <calor/io/pictures.hpp>
#include <calor/io/table.hpp>
#include <calor/systems.hpp>

#include <algorithm>
#include <cstddef>
#include <exception>
#include <iostream>
#include <random>
#include <string>
#include <vector>

#include "support/reference.hpp"

using namespace calor;

namespace {

/// The values are the diffusivity, the Biot number h L / k, and the rise if nothing were lost.
std::vector<double> rear_face(const std::vector<double>& values, double thickness,
                              const std::vector<double>& times) {
  // A pulse on the front and the temperature of its air act alike, so that input serves for both.
  const double film = values[1] * values[0] / thickness;
  const Conduction sample{Grid{Axis{thickness, 1}}, Material{values[0], 1.0, 1.0},
                          Ends{Convection{film, 0.0}, Convection{film, 0.0}}};
  const auto exact = exact_system(sample, TemperatureAt{thickness});
  std::vector<double> rise = times;
  for (double& each : rise)
    each = each > 0 ? values[2] * thickness / film * impulse_response(exact, each)(0, 0) : 0;
  return rise;
}

}  // namespace

int main(int argc, char** argv) try {
  const double thickness = argc > 2 ? std::stod(argv[2]) : 0.002;
  std::vector<double> times;
  std::vector<double> rise;
  if (argc > 1) {
    const Table table = read_table(argv[1]);
    times = table.times();
    rise = table.column(1);
  } else {
    std::cout << "No file was given, so the data are made up, with a diffusivity of 4e-6 m^2/s.\n";
    for (int i = 0; i <= 300; ++i) times.push_back(0.005 * i);
    rise = rear_face({4e-6, 0.2, 1.5}, thickness, times);
    std::mt19937 seeded{1};
    std::normal_distribution noise{0.0, 0.015};
    for (double& each : rise) each += noise(seeded);
  }

  // Parker's formula knows no losses, but makes a good guess.
  double peak = 0;
  for (const double each : rise) peak = std::max(peak, each);
  const auto half_way = std::ranges::find_if(rise, [&](double each) { return each >= peak / 2; });
  const double parker = 0.138785 * thickness * thickness /
                        times.at(static_cast<std::size_t>(half_way - rise.begin()));
  std::cout << "For a sample of " << thickness << " m, Parker's formula gives " << parker
            << " m^2/s\n";

  const auto predict = [&](const std::vector<double>& values) {
    return rear_face(values, thickness, times);
  };
  const Calibration fit = calibrate(
      {{"diffusivity, m^2/s", parker}, {"Biot number", 0.1, 1e-6}, {"rise with no loss", peak}},
      predict, rise);
  std::cout << fit;

  save_picture("flash_test.svg", Fitted{fit, times, rise, "time (s)", "rise of the rear face"});
  if (argc == 1) {
    example::compare("diffusivity, mm^2/s", 1e6 * fit.values[0], 4, 4e6 * fit.standard_errors[0]);
    example::compare("rise at Parker's half time, with no loss",
                     rear_face({4e-6, 1e-6, 1}, thickness, {0.138785})[0], 0.5, 1e-5);
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
