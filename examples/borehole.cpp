// A thermal response test: the ground's conductivity from the fluid's temperature in a heated
// borehole. With no arguments it makes its own data.
//
// usage: borehole [file [length radius capacity undisturbed [watts]]]
//
// The file's columns are the time, one or two temperatures of the fluid, and the power. The rest
// are the borehole's length and radius in m, the ground's J/(m^3 K) and its first deg C, and the
// watts that a power of 1 stands for. They default to the sandbox of Beier, Smith and Spitler
// (2011).

#include <calor/fit.hpp>
#include <calor/io/pictures.hpp>
#include <calor/io/table.hpp>
#include <calor/systems.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <exception>
#include <iostream>
#include <numbers>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/reference.hpp"

using namespace calor;

namespace {

struct Site {
  double length = 18.3;
  double radius = 0.063;
  double capacity = 2.55e6;
  double undisturbed = 22.09;
  double watts = 1056;
};

struct Log {
  std::vector<double> times;  // s since the heater was turned on
  std::vector<double> fluid;  // deg C
  std::vector<double> watts;
};

/// The pipes count as one, of a third of the hole's radius. The values are the ground's
/// conductivity, and the resistance from that pipe to the hole's wall.
std::vector<double> fluid_temperatures(const Site& site, const Log& log,
                                       const std::vector<double>& values) {
  const double pipe = site.radius / 3;
  const Material fill{std::log(3.0) / (2 * std::numbers::pi * values[1]), site.capacity, 1.0};
  const Material ground{values[0], site.capacity, 1.0};
  const auto material = [=](Point<1> at) { return at[0] < site.radius ? fill : ground; };
  std::vector<double> radii(64);  // The hole ends at the eighth, and the ground at 1900 radii.
  for (std::size_t i = 0; i < radii.size(); ++i)
    radii[i] = pipe * std::pow(3.0, static_cast<double>(i) / 8);
  const Conduction hole{Grid{Cylindrical{}, GradedAxis{radii}}, material,
                        Ends{Flux{0.0}, Insulated{}}};
  const Eigen::VectorXd flux =
      Eigen::Map<const Eigen::VectorXd>(log.watts.data(), std::ssize(log.watts)) /
      (2 * std::numbers::pi * pipe * site.length);
  const Eigen::VectorXd rise = response(state_space(hole, TemperatureAt{pipe}), log.times, flux);
  std::vector<double> fluid(rise.begin(), rise.end());
  for (double& each : fluid) each += site.undisturbed;
  return fluid;
}

Log read_log(const char* path, const Site& site) {
  const Table table = read_table(path);
  const std::size_t last = table.names().size() - 1;
  if (last < 2) throw std::runtime_error{"the file needs a time, a temperature and a power"};
  Log log{table.times(), table.column(1), {}};
  const std::vector<double> outlet = table.column(last - 1);
  const Samples power = table.samples(last);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    log.fluid[row] = (log.fluid[row] + outlet[row]) / 2;
    log.watts.push_back(site.watts * power(log.times[row]));
  }
  if (site.watts != 1 && std::ranges::max(power.values()) > 10)
    throw std::runtime_error{"these powers are no shares of a heater's, so give the site's data"};
  if (log.times.front() > 0) {  // The log starts late: take its first power as that from the start.
    log.times.insert(log.times.begin(), 0);
    log.fluid.insert(log.fluid.begin(), std::nan(""));
    log.watts.insert(log.watts.begin(), log.watts.front());
  }
  return log;
}

Log made_up_log(const Site& site) {
  std::cout << "No file was given, so the data are made up, with k = 2.5 W/(m K).\n";
  Log log;
  for (int minute = 0; minute <= 3000; minute += 5) {
    log.times.push_back(60.0 * minute);
    log.watts.push_back(site.watts * (1 + 0.02 * std::sin(minute / 230.0)));
  }
  log.fluid = fluid_temperatures(site, log, {2.5, 0.15});
  std::mt19937 seeded{1};
  std::normal_distribution noise{0.0, 0.05};
  for (double& each : log.fluid) each += noise(seeded);
  return log;
}

Calibration fit_and_draw(const Site& site, const Log& log) {
  const double settled =
      10 * 3600.0;  // s; as is usual, since the hole's own build shows until then
  CalibrationOptions options;
  for (const double time : log.times) options.weights.push_back(time < settled ? 0 : 1);
  const auto predict = [&](const std::vector<double>& values) {
    return fluid_temperatures(site, log, values);
  };
  const std::vector<Unknown> unknowns{{"k, W/(m K)", /*guess=*/1.0, /*low=*/0.01},
                                      {"resistance, m K/W", 0.1, 0.001, /*high=*/10.0}};
  Calibration fit = calibrate(unknowns, predict, log.fluid, options);
  std::cout << fit;

  save_picture("borehole.svg", Fitted{fit, log.times, log.fluid, "time (s)", "fluid (°C)"});
  return fit;
}

}  // namespace

int main(int argc, char** argv) try {
  Site site;
  if (argc >= 6) {
    site = {std::stod(argv[2]), std::stod(argv[3]), std::stod(argv[4]), std::stod(argv[5]),
            argc > 6 ? std::stod(argv[6]) : 1};
  } else if (argc > 2) {
    throw std::runtime_error{"usage: borehole [file [length radius capacity undisturbed [watts]]]"};
  }
  if (argc == 2) std::cout << "The site is taken to be Beier's sandbox, with powers in 1056 W.\n";
  const Calibration fit =
      fit_and_draw(site, argc > 1 ? read_log(argv[1], site) : made_up_log(site));
  if (argc == 1) example::compare("k, W/(m K)", fit.values[0], 2.5, 4 * fit.standard_errors[0]);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
