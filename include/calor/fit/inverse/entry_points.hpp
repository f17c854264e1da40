#pragma once

#include <calor/systems/plain/entry_points.hpp>

#include <vector>

namespace calor::detail {

struct Readings {
  const std::vector<double>& times;
  std::vector<double> values;
  double noise = 0;
  bool starts_settled = false;
};

/// For a system with one channel. inverse/likeliest_input.hpp
template <class Lazy>
std::vector<double> likeliest_input(const Matrices& system, const Readings& readings);

/// Lags that match one diffusive gain at the frequencies which those times can show.
/// inverse/lags_for.hpp
template <class Lazy>
Matrices lags_for(const GainFunction& gains, const std::vector<double>& times);

}  // namespace calor::detail
