#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <algorithm>
#include <iterator>
#include <vector>

namespace calor::detail {

struct Readings {
  std::vector<double> times;
  std::vector<double> values;
  double noise = 0;
  bool starts_settled = false;
};

/// Of those that are finite, from a level.
inline double largest_size(const std::vector<double>& values, double level = 0) {
  double largest = 0;
  for (const double value : values)
    largest = std::max(largest, is_finite(value) ? std::abs(value - level) : 0);
  return largest;
}

/// Of those that are finite, of which there must be one.
inline double median_of(std::vector<double> values) {
  std::erase_if(values, [](double value) { return !is_finite(value); });
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

/// For a system with one channel. inverse/likeliest_input.hpp
CALOR_LAZY
std::vector<double> likeliest_input(const Matrices& system, const Readings& readings);

/// Lags that match one diffusive gain at the frequencies which those readings can show.
/// inverse/lags_for.hpp
CALOR_LAZY
Matrices lags_for(const GainFunction& gains, const Readings& readings);

}  // namespace calor::detail
