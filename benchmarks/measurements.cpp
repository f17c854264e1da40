// Reading a log, and recovering an input.

#include <calor/fit.hpp>
#include <calor/io/table.hpp>
#include <calor/io/text.hpp>
#include <calor/systems.hpp>

#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <functional>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "race.hpp"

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

}  // namespace

void add_measurements() {
  const std::string peer = "a bare from_chars loop";
  add({"read_table, 50 MB of numbers", peer, 5, 1, 0, [] { return table_sides(false); }});
  add({"read_table, 50 MB with dates", peer, 5, 1, 0, [] { return table_sides(true); }});
  add({"recover_input, 10^5 readings", "itself on 10^6", 3, 1, 0, [] {
         return Sides{recovery_of(size(100000, 20)), recovery_of(size(1000000, 20)),
                      [] { return 0.0; }};
       }});
}

}  // namespace bench
