#include <calor/fit.hpp>
#include <calor/systems.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <string>
#include <tuple>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

constexpr double sensor_noise = 0.05;

/// From the flux into a steel plate of 20 mm, which is cooled behind, to a sensor at some depth.
ReducedSystem plate_sensed_at(double depth) {
  const auto plate = layered_bar({Layer{0.02, steel, 20}}, Ends{Flux{0.0}, Convection{500.0, 0.0}});
  return reduce(channels_of(state_space(plate, TemperatureAt{depth}), {0}, {0}), Relative{1e-5});
}

std::vector<double> ticks(Eigen::Index count, double step, double start = 0) {
  std::vector<double> times(static_cast<std::size_t>(count));
  std::iota(times.begin(), times.end(), 0.0);
  for (double& time : times) time = start + step * time;
  return times;
}

Eigen::VectorXd noisy(Eigen::VectorXd readings, unsigned seed, double noise = sensor_noise) {
  Random random{seed};
  for (double& each : readings) each += noise * random.normal();
  return readings;
}

/// In W/m^2.
Eigen::VectorXd swell(Eigen::Index count) {
  return 2e4 * (1 - Eigen::ArrayXd::LinSpaced(count, 0, 9).cos());
}

}  // namespace

TEST_CASE("recover_input: one reading of 5 among zeros is named") {
  for (const double depth : {0.0, 0.002, 0.01, 0.02}) {
    const ReducedSystem system = plate_sensed_at(depth);
    for (const Eigen::Index at : {0, 1, 2, 250, 497}) {
      CAPTURE(depth);
      CAPTURE(at);
      Eigen::VectorXd readings = Eigen::VectorXd::Zero(500);
      readings[at] = 5;
      check_error([&] { return recover_input(system, ticks(500, 1), readings, Noise{0.05}); },
                  {"reading " + std::to_string(at) + ", at " + std::to_string(at) + " s", "NaN"});
    }
  }
  // The last reading may be the start of a pulse, unless the sensor is too deep to feel one so
  // soon.
  Eigen::VectorXd readings = Eigen::VectorXd::Zero(500);
  readings[499] = 5;
  check_error(
      [&] { return recover_input(plate_sensed_at(0.02), ticks(500, 0.2), readings, Noise{0.05}); },
      {"reading 499"});
}

TEST_CASE("recover_input: strays of any size and number on a signal are named, one by one") {
  for (unsigned seed = 0; seed < seeds(24); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const ReducedSystem system = plate_sensed_at(random.between(0.001, 0.02));
    const auto count = static_cast<Eigen::Index>(random.log_between(100, 1000));
    const std::vector<double> times = ticks(count, random.log_between(0.05, 2));
    Eigen::VectorXd readings = noisy(response(system, times, swell(count)), seed);
    std::vector<Eigen::Index> strays{static_cast<Eigen::Index>(random.count(5, 40))};
    if (seed % 4 == 1) strays.push_back(strays[0] + 1);
    if (seed % 4 == 2) strays.push_back(strays[0] + 2);
    if (seed % 4 == 3) strays.insert(strays.end(), {count / 2, count - 30, count - 9});
    for (const Eigen::Index at : strays)
      readings[at] += std::copysign(random.log_between(1, 1e4), random.normal());
    while (!strays.empty()) {
      std::string message;
      try {
        static_cast<void>(recover_input(system, times, readings, Noise{sensor_noise}));
      } catch (const Error& error) {
        message = error.what();
      }
      const auto named = std::ranges::find_if(strays, [&](Eigen::Index at) {
        return message.find("reading " + std::to_string(at) + ",") != std::string::npos;
      });
      CHECK_MESSAGE(named != strays.end(), message);
      if (named == strays.end()) break;
      readings[*named] = not_a_number;
      strays.erase(named);
    }
    if (strays.empty())
      CHECK_NOTHROW(std::ignore = recover_input(system, times, readings, Noise{sensor_noise}));
  }
}

TEST_CASE("recover_input: true steps and pulses are no strays") {
  for (unsigned seed = 0; seed < seeds(60); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const ReducedSystem system = plate_sensed_at(seed % 2 == 0 ? 0 : random.between(0, 0.02));
    const auto count = static_cast<Eigen::Index>(random.log_between(20, 400));
    // The longest steps let the plate settle, so that a pulse shows in one reading alone.
    const std::vector<double> times = ticks(count, random.log_between(0.05, 1e5));
    Eigen::VectorXd flux = (seed % 3 == 0 ? 1.0 : 0.0) * swell(count);
    for (std::size_t event = random.count(1, 3); event > 0; --event) {
      const auto at =
          static_cast<Eigen::Index>(random.count(1, static_cast<std::size_t>(count) - 1));
      const auto length =
          static_cast<Eigen::Index>(random.log_between(1, 4) * (seed % 5 == 0 ? 100 : 1));
      flux.segment(at, std::min(length, count - at)).array() +=
          std::copysign(random.log_between(1e3, 1e6), random.normal());
    }
    const Eigen::VectorXd readings = noisy(response(system, times, flux), seed);
    CHECK_NOTHROW(std::ignore = recover_input(system, times, readings, Noise{sensor_noise}));
  }
}

TEST_CASE("recover_input: a long record of honest noise, or of twice that, has no strays") {
  const ReducedSystem system = plate_sensed_at(0.01);
  const Eigen::Index count = sized(50000, 2000);
  const std::vector<double> times = ticks(count, 0.02);
  const Eigen::VectorXd clean = response(system, times, swell(count));
  for (const double factor : {1.0, 2.0}) {
    const Eigen::VectorXd readings = noisy(clean, 7, factor * sensor_noise);
    const std::vector<double> flux = recover_input(system, times, readings, Noise{sensor_noise});
    CHECK(flux[flux.size() / 2] == relative(swell(count)[count / 2], 0.05));
  }
}

TEST_CASE("recover_input and response: a shift or a scale changes nothing else") {
  const auto wall = layered_bar({Layer{0.02, steel, 50}}, Ends{Temperature{0.0}, Insulated{}});
  const auto system = state_space(wall, TemperatureAt{0.005});
  const std::vector<double> times = ticks(200, 0.5);
  for (const double height : {0.0, 1e-3}) {
    const Eigen::VectorXd surface = height * swell(200);
    const Eigen::VectorXd clean = response(system, times, surface, StartState::settled);
    const Eigen::VectorXd readings = height > 0 ? noisy(clean, 1) : clean;
    const std::vector<double> plain =
        recover_input(system, times, readings, Noise{sensor_noise}, StartState::settled);
    for (const auto& [factor, shift, start] : {std::tuple{1.0, 273.15, 0.0},
                                               {1.0, -1e6, 1.7e9},
                                               {1e-12, 0.0, -50.0},
                                               {1e9, 20.0, 0.0}}) {
      CAPTURE(height);
      CAPTURE(factor);
      CAPTURE(shift);
      const auto moved = [scale = factor,
                          level = shift](const Eigen::VectorXd& values) -> Eigen::VectorXd {
        return scale * (values.array() + level);
      };
      const std::vector<double> later = ticks(200, 0.5, start);
      const double tolerance = factor * (1e-8 + 1e-11 * std::abs(shift));
      CHECK(largest_difference(response(system, later, moved(surface), StartState::settled),
                               moved(clean)) <= tolerance);
      CHECK(largest_difference(recover_input(system, later, moved(readings),
                                             Noise{factor * sensor_noise}, StartState::settled),
                               moved(Eigen::Map<const Eigen::VectorXd>(plain.data(), 200))) <=
            tolerance);
    }
  }
}

namespace {

/// A slab of stainless steel, in which a sensor at 2 or 3 mm makes a linear input ring the most.
ReducedSystem slab_sensed_at(double depth) {
  const Conduction slab{Grid{Axis{0.02, 40}}, Material{15.0, 7900.0, 480.0},
                        Ends{Flux{0.0}, Convection{200.0, 0.0}}};
  return reduce(channels_of(state_space(slab, TemperatureAt{depth}), {0}, {0}), Relative{1e-6});
}

/// Of 100 kW/m^2 that is switched on and off at those times, which are counted in readings.
Eigen::VectorXd switched_readings(const ReducedSystem& system, double step,
                                  const std::vector<double>& switches) {
  Eigen::VectorXd readings = Eigen::VectorXd::Zero(120);
  for (std::size_t i = 0; i < switches.size(); ++i) {
    for (Eigen::Index k = 0; k < readings.size(); ++k) {
      const double age = step * (static_cast<double>(k) - switches[i]);
      if (age > 0) readings[k] += (i % 2 == 0 ? 1e5 : -1e5) * step_response(system, age)(0, 0);
    }
  }
  return readings;
}

}  // namespace

TEST_CASE("recover_input: jumps on and between readings are not refused, and do not ring") {
  unsigned seed = 0;
  for (const double depth : {0.0, 0.001, 0.002, 0.003}) {
    const ReducedSystem system = slab_sensed_at(depth);
    for (const double step : sized(std::vector{2.0, 5.0, 30.0}, std::vector{5.0})) {
      for (const std::vector<double>& switches :
           {std::vector{30.0},
            {30.25},
            {30.5},
            {30.9},
            {30.0, 80.0},
            {30.0, 33.0},
            {2.0, 60.4},
            {10.0, 20.1, 30.7, 40.0, 50.3, 60.0, 70.5, 80.8, 90.0, 100.2}}) {
        ++seed;
        INFO(depth, " m, ", step, " s, ", switches.size(), " to ", switches.back());
        const Eigen::VectorXd readings = noisy(switched_readings(system, step, switches), seed,
                                               seed % 3 == 0 ? 0 : sensor_noise);
        std::vector<double> flux;
        CHECK_NOTHROW(flux =
                          recover_input(system, ticks(120, step), readings, Noise{sensor_noise}));
        double worst = 0;
        for (std::size_t k = 0; k < flux.size(); ++k) {
          const auto at = static_cast<double>(k);
          const bool is_on = (std::ranges::lower_bound(switches, at) - switches.begin()) % 2 == 1;
          // Right at a jump, any value between the two is true.
          const bool is_at_jump =
              std::ranges::any_of(switches, [&](double each) { return std::abs(each - at) < 0.6; });
          worst = std::max(worst, is_at_jump ? std::abs(flux[k] - 5e4) - 5e4
                                             : std::abs(flux[k] - (is_on ? 1e5 : 0)));
        }
        CHECK(worst < 3e3);
      }
    }
  }
}

TEST_CASE("recover_input: quick switching and short pulses are not refused") {
  for (unsigned seed = 0; seed < seeds(30); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const ReducedSystem system = slab_sensed_at(random.between(0, 0.004));
    const double step = random.log_between(1, 30);
    const double longest = random.log_between(2, 30);
    std::vector<double> switches{random.between(0, 30)};
    while (switches.back() < 120 && (seed % 3 != 0 || switches.size() < 2))
      switches.push_back(switches.back() + random.between(1, longest));
    for (double& each : switches) each = seed % 2 == 0 ? std::floor(each) : each;
    const Eigen::VectorXd readings = noisy(switched_readings(system, step, switches), seed);
    CHECK_NOTHROW(std::ignore =
                      recover_input(system, ticks(120, step), readings, Noise{sensor_noise}));
  }
}

TEST_CASE("recover_input: a jump hides no stray elsewhere") {
  for (const double depth : {0.0, 0.002, 0.003}) {
    const ReducedSystem system = slab_sensed_at(depth);
    for (const double step : {5.0, 10.0, 30.0}) {
      for (const double excess : {1.0, -3.0, 20.0}) {
        INFO(depth, " m, ", step, " s, ", excess, " K");
        Eigen::VectorXd readings = noisy(switched_readings(system, step, {40}), 1);
        readings[90] += excess;
        check_error(
            [&] { return recover_input(system, ticks(120, step), readings, Noise{sensor_noise}); },
            {"reading 90,"});
      }
    }
  }
}
