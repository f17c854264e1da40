#pragma once

#include <calor/systems/networks.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <vector>

// Five uniform RC lines in series, with the far end held: the test case of PyRth.
namespace example {

inline constexpr double line_resistance = 10;                                      // K/W, of each
inline constexpr std::array<double, 5> line_capacities{1e-4, 0.1, 1e-4, 1e-3, 1};  // J/K

/// The thermal impedance, from its Laplace transform on Talbot's contour, to about 1e-11.
inline double five_lines_at(double time) {
  constexpr int nodes = 20;
  const auto transform = [](std::complex<double> s) {
    std::complex<double> impedance = 0;
    for (std::size_t i = line_capacities.size(); i-- > 0;) {
      const std::complex<double> depth = std::sqrt(s * line_resistance * line_capacities[i]);
      const std::complex<double> own = line_resistance / depth;
      impedance = own * (impedance + own * std::tanh(depth)) / (own + impedance * std::tanh(depth));
    }
    return impedance / s;
  };
  const double radius = 0.4 * nodes / time;
  double sum = transform(radius).real() * std::exp(radius * time) / 2;
  for (int k = 1; k < nodes; ++k) {
    const double angle = k * std::numbers::pi / nodes;
    const double cotangent = 1 / std::tan(angle);
    const std::complex<double> s = radius * angle * std::complex{cotangent, 1.0};
    const std::complex<double> weight{1, angle + (angle * cotangent - 1) * cotangent};
    sum += (std::exp(s * time) * transform(s) * weight).real();
  }
  return radius / nodes * sum;
}

/// The mean distance, in decades of capacity, of a ladder's running sums from those of the lines,
/// between 1 and 49 K/W.
inline double distance_from_five_lines(const calor::Cauer& ladder) {
  constexpr int samples = 481;
  double sum = 0;
  for (int k = 0; k < samples; ++k) {
    const double place = 1 + 48.0 * k / (samples - 1);
    double exact = 0;
    for (std::size_t i = 0; i < line_capacities.size(); ++i) {
      exact += line_capacities[i] *
               std::clamp(place / line_resistance - static_cast<double>(i), 0.0, 1.0);
    }
    double resistance = ladder.resistances[0];
    double capacity = ladder.capacities[0];
    for (std::size_t i = 1; i < ladder.resistances.size() && resistance < place; ++i) {
      const double share = std::min((place - resistance) / ladder.resistances[i], 1.0);
      capacity *= std::pow(1 + ladder.capacities[i] / capacity, share);
      resistance += ladder.resistances[i];
    }
    sum += std::abs(std::log10(capacity / exact));
  }
  return sum / samples;
}

/// Evenly spaced in log time.
inline std::vector<double> log_times(double first, double last, std::size_t count) {
  std::vector<double> times(count);
  for (std::size_t k = 0; k < count; ++k)
    times[k] =
        first * std::pow(last / first, static_cast<double>(k) / static_cast<double>(count - 1));
  return times;
}

}  // namespace example
