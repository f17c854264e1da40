#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <string>
#include <vector>

namespace calor::detail {

using Series = std::vector<double>;  // with a value for each time

/// Each sensor counts in a unit of its own, in which its noise is that of the first.
struct Readings {
  Series times;
  std::vector<double> values;  // for each time, those of all the sensors
  double noise = 0;
  bool starts_settled = false;
  std::vector<double> units = {1};  // of each sensor, in the user's

  [[nodiscard]] std::size_t sensors() const { return units.size(); }

  [[nodiscard]] Series of_sensor(std::size_t sensor) const {
    Series series(times.size());
    for (std::size_t k = 0; k < series.size(); ++k) series[k] = values[k * sensors() + sensor];
    return series;
  }

  /// For errors, of a place in `values`.
  [[nodiscard]] std::string label(std::size_t place) const {
    return "reading " + std::to_string(place / sensors()) +
           (sensors() == 1 ? "" : " of output " + std::to_string(place % sensors()));
  }
};

inline std::size_t count_finite(const std::vector<double>& values) {
  return to_size(std::ranges::count_if(values, [](double value) { return is_finite(value); }));
}

/// Of those that are finite, from a level.
inline double largest_size(const std::vector<double>& values, double level = 0) {
  double largest = 0;
  for (const double value : values)
    largest = std::max(largest, is_finite(value) ? std::abs(value - level) : 0);
  return largest;
}

/// Of those that are finite, or 0 if none is.
inline double median_of(std::vector<double> values) {
  std::erase_if(values, [](double value) { return !is_finite(value); });
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

/// What is asked of a system's inputs.
struct InputQuestion {
  Readings readings;
  std::vector<std::string> labels;  // of the inputs, for errors
  bool wants_deviations = false;
};

struct FoundInputs {
  std::vector<Series> values;  // for each input
  std::vector<Series> deviations = {};
  /// The sum of their sizes, as an input of the strongest gain. A settled level does not count.
  double drive = 0;
};

/// The system's outputs are in the user's units. inverse/likeliest_input.hpp
CALOR_LAZY
FoundInputs likeliest_inputs(Matrices system, const InputQuestion& question);

/// Lags that match diffusive gains at the frequencies which those readings can show.
/// inverse/lags_for.hpp
CALOR_LAZY
Matrices lags_for(const GainFunction& gains, const Readings& readings);

}  // namespace calor::detail
