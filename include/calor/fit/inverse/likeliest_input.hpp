#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/inverse/likeliest_prior.hpp>
#include <calor/kernels/machine/subnormals.hpp>
#include <calor/systems/gains/gains.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// One corner raises the likeliest spread of a whole record, so half of that does better elsewhere.
/// A jump may need more, if the readings near it are to be met.
template <class Lazy>
std::vector<double> checked_input(InputSmoother<Lazy>& smoother, InputPrior likeliest,
                                  double noise) {
  for (double factor = 0.5;; factor *= 3) {
    auto [inputs, residuals] = smoother.smoothed({likeliest.is_smooth, factor * likeliest.spread});
    const auto worst = std::ranges::max_element(residuals, {}, magnitude);
    const double scatter = length_of(residuals.data(), residuals.size()) /
                           std::sqrt(static_cast<double>(residuals.size()));
    if (is_finite(scatter) && scatter <= 3 * noise && std::abs(*worst) <= 10 * noise)
      return std::move(inputs);
    if (factor < 10) continue;
    fail("no input explains the readings within a noise of ", noise, ": reading ",
         worst - residuals.begin(), " is off by ", *worst,
         ". Give more noise, or make a stray reading NaN. If the body does not start from 0 at the "
         "first time, subtract its starting temperature or use StartState::settled");
  }
}

template <class Lazy>
std::vector<double> likeliest_input(const Matrices& system, const Readings& readings) {
  const std::vector<double>& times = readings.times;
  const double span = times.back() - times.front();
  double gain = 0;
  for (const double cycles : {1.0, 30.0}) {
    if (const Gains gains = gains_of(system, {cycles / span, cycles / span}))
      gain = std::max(gain, std::abs((*gains)(0, 0)));
  }
  if (gain < 1e-100)
    fail("the sensor does not feel the input within the ", span, " s of the readings");
  const double largest = std::max(readings.noise, largest_size(readings.values));
  Matrix start = 0 * system.b;
  if (readings.starts_settled) {
    const Gains states =
        gains_of(Matrices{system.a, system.b, identity_matrix(start.rows), start}, 0);
    if (!states) fail("the system cannot start settled: nothing ties it to a temperature");
    start = real_part(*states);
  }

  [[maybe_unused]] const FlushSubnormals flush;
  const SensedSystem sensed{system, start, largest / gain};
  InputSmoother<Lazy> smoother{sensed, readings};
  return checked_input(smoother, likeliest_prior(smoother, sensed, readings), readings.noise);
}

}  // namespace calor::detail
