// Reading a log, recovering inputs, and fitting a thermal impedance.

#include <calor/fit.hpp>
#include <calor/io/table.hpp>
#include <calor/io/text.hpp>
#include <calor/systems.hpp>

#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <functional>
#include <memory>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "python_peer.hpp"
#include "race.hpp"
#include "support/five_lines.hpp"

namespace bench {
namespace {

using namespace calor;

/// A time and five temperatures in each row. It is removed with its last owner.
struct LongLog {
  std::filesystem::path path = std::filesystem::absolute("calor_log.csv");
  std::array<std::vector<double>, 2> last_columns;  // as calor and the peer read it

  explicit LongLog(bool has_dates) {
    std::string text = "time,a,b,c,d,e\n";
    for (int row = 0; text.size() < static_cast<std::size_t>(size(50000000, 1000)); ++row) {
      const auto two_digits = [](int number) { return std::to_string(100 + number).substr(1); };
      if (has_dates) {
        detail::append(text, "2024-03-", two_digits(1 + row / 86400), " ",
                       two_digits(row / 3600 % 24), ":", two_digits(row / 60 % 60), ":",
                       two_digits(row % 60));
      } else {
        detail::append(text, row);
      }
      for (int i = 1; i < 6; ++i)
        detail::append(text, ",", std::round(5e5 + 3e5 * std::sin(0.01 * row * i)) / 1e4);
      text += '\n';
    }
    std::ofstream{path, std::ios::binary} << text;
  }
  LongLog(const LongLog&) = delete;
  LongLog& operator=(const LongLog&) = delete;
  ~LongLog() { std::filesystem::remove(path); }

  /// It knows the form, checks nothing, and takes a date for its year.
  void read_by_hand() {
    std::string text(std::filesystem::file_size(path), '\0');
    std::ifstream{path, std::ios::binary}.read(text.data(), std::ssize(text));
    std::array<std::vector<double>, 6> columns;
    const char* const end = text.data() + text.size();
    for (const char* at = &text[text.find('\n') + 1]; at < end;) {
      for (std::vector<double>& column : columns) {
        at = std::from_chars(at, end, column.emplace_back()).ptr;
        while (*at != ',' && *at != '\n') ++at;
        ++at;
      }
    }
    last_columns[1] = columns[5];
  }
};

Sides table_sides(bool has_dates) {
  const auto log = std::make_shared<LongLog>(has_dates);
  return {[=] { log->last_columns[0] = read_table(log->path).column("e"); },
          [=] { log->read_by_hand(); },
          [=] { return log->last_columns[0] == log->last_columns[1] ? 0.0 : 1.0; }};
}

/// From a noisy sensor in the middle of a bar.
std::function<void()> recovery_of(int samples) {
  const auto system =
      state_space(Conduction{Grid{Axis{1, 100}}, Material{1, 1, 1}, Ends{Flux{0}, Insulated{}}},
                  TemperatureAt{0.5});
  std::vector<double> instants;
  Eigen::VectorXd flux(samples);
  for (int k = 0; k < samples; ++k)
    flux[k] = std::abs(std::sin(instants.emplace_back(10.0 * k / samples)));
  Eigen::VectorXd readings = response(system, instants, flux);
  std::mt19937 seeded{1};
  std::normal_distribution noise{0.0, 0.01};
  for (double& each : readings) each += noise(seeded);
  return [=] { static_cast<void>(recover_input(system, instants, readings, Noise{0.01})); };
}

/// A flux and the air behind a wall, from three noisy sensors in it.
std::function<void()> two_recoveries_of(int samples) {
  const auto system = state_space(
      Conduction{Grid{Axis{1, 100}}, Material{1, 1, 1}, Ends{Flux{0}, Convection{3, 0}}},
      TemperatureAt{0.2}, TemperatureAt{0.5}, TemperatureAt{0.8});
  std::vector<double> instants;
  Eigen::MatrixXd inputs(samples, 2);
  for (int k = 0; k < samples; ++k) {
    const double time = instants.emplace_back(10.0 * k / samples);
    inputs.row(k) << std::abs(std::sin(time)), std::sin(2 * time);
  }
  Eigen::MatrixXd readings = response(system, instants, inputs);
  std::mt19937 seeded{1};
  std::normal_distribution noise{0.0, 0.01};
  for (double& each : readings.reshaped()) each += noise(seeded);
  return [=] { static_cast<void>(recover_inputs(system, instants, readings, Noise{0.01})); };
}

/// A curve at 400 times, and what a Python peer makes of it.
struct PeerCurve {
  template <class Option>
  PeerCurve(const std::function<double(double)>& impedance, double noise, const char* peer,
            Option option) {
    std::mt19937 seeded{1};
    std::normal_distribution normal;
    for (const double time : times) values.push_back(impedance(time) + noise * normal(seeded));
    std::vector<double> given = times;
    given.insert(given.end(), values.begin(), values.end());
    run = run_python("impedance_peer.py", given, peer, option);
  }

  template <class Network>
  [[nodiscard]] Network theirs() const {
    const auto middle = run.values.begin() + std::ssize(run.values) / 2;
    return {{run.values.begin(), middle}, {middle, run.values.end()}};
  }

  std::vector<double> times = example::log_times(1e-7, 1e4, 400);
  std::vector<double> values;
  PeerRun run;
};

/// Terms over nine decades. SciPy is told how many, and calor is not.
Sides foster_against_scipy(int terms) {
  constexpr double noise = 1e-3;
  Foster truth{{}, example::log_times(1e-6, 1e3, static_cast<std::size_t>(terms))};
  for (int i = 0; i < terms; ++i) truth.resistances.push_back(0.2 + std::abs(std::sin(i)));
  const auto rise = [](const Foster& network, double time) {
    return step_response(state_space(network), time)(0, 0);
  };
  const PeerCurve curve{[&](double time) { return rise(truth, time); }, noise, "scipy", terms};
  const auto ours = std::make_shared<Foster>();
  return {[=] { *ours = fit_foster(curve.times, curve.values, Noise{noise}); }, [] {},
          [=] {
            std::array<double, 2> squares{};
            for (std::size_t k = 0; k < curve.times.size(); ++k) {
              squares[0] += std::pow(rise(*ours, curve.times[k]) - curve.values[k], 2);
              squares[1] +=
                  std::pow(rise(curve.theirs<Foster>(), curve.times[k]) - curve.values[k], 2);
            }
            std::printf("%zu terms; sums of squares: calor %.8g, SciPy %.8g\n",
                        ours->resistances.size(), squares[0], squares[1]);
            return squares[0] / squares[1];
          },
          [=] { return curve.run.seconds; }};
}

/// A curve without noise is given as good to 1e-4 K/W.
Sides structure_against_pyrth(double noise, const char* method) {
  const PeerCurve curve{example::five_lines_at, noise, "pyrth", method};
  const auto ours = std::make_shared<Cauer>();
  return {[=] {
            *ours = structure_function(curve.times, curve.values, Noise{noise > 0 ? noise : 1e-4});
          },
          [] {},
          [=] {
            const double our_distance = example::distance_from_five_lines(*ours);
            const double their_distance = example::distance_from_five_lines(curve.theirs<Cauer>());
            std::printf("decades from the lines: calor %.3g, PyRth %.3g\n", our_distance,
                        their_distance);
            return our_distance / their_distance;
          },
          [=] { return curve.run.seconds; }};
}

}  // namespace

void add_measurements() {
  const std::string peer = "a bare from_chars loop";
  add({"read_table, 50 MB of numbers", peer, 5, 1, 0, [] { return table_sides(false); }});
  add({"read_table, 50 MB with dates", peer, 5, 1, 0, [] { return table_sides(true); }});
  add({"recover_input, 10^5 readings", "itself on 10^6", 3, 1, 0, [] {
         return Sides{recovery_of(size(100000, 20)), recovery_of(size(1000000, 20)),
                      [] { return 0.0; }};
       }});
  add({"recover_inputs, 2 from 3 sensors at 10^4 times", "itself at 10^5", 3, 1, 0, [] {
         return Sides{two_recoveries_of(size(10000, 20)), two_recoveries_of(size(100000, 20)),
                      [] { return 0.0; }};
       }});
  if (!has_python_peers()) return;
  for (const int terms : {4, 8, 12}) {
    add({"fit_foster, " + std::to_string(terms) + " terms", "SciPy, best of 20 starts", 5, 1,
         1 + 1e-6, [=] { return foster_against_scipy(terms); }});
  }
  for (const auto& [noise, label] :
       {std::pair{0.0, "no noise"}, {0.01, "0.01 K/W"}, {0.1, "0.1 K/W"}}) {
    for (const char* method : {"sobhy", "lanczos"}) {
      add({std::string{"structure_function, "} + label, std::string{"PyRth, "} + method, 9, 1, 1,
           [=, level = noise] { return structure_against_pyrth(level, method); }});
    }
  }
}

}  // namespace bench
