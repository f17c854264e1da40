#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <algorithm>
#include <vector>

namespace calor::detail {

struct Readings {
  std::vector<double> times;
  std::vector<double> values;
  double noise = 0;
  bool starts_settled = false;
};

/// Of those that are finite.
inline double largest_size(const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values)
    largest = std::max(largest, is_finite(value) ? std::abs(value) : 0);
  return largest;
}

/// For a system with one channel. inverse/likeliest_input.hpp
template <class Lazy>
std::vector<double> likeliest_input(const Matrices& system, const Readings& readings);

/// Lags that match one diffusive gain at the frequencies which those readings can show.
/// inverse/lags_for.hpp
template <class Lazy>
Matrices lags_for(const GainFunction& gains, const Readings& readings);

}  // namespace calor::detail
