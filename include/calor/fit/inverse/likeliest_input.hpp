#pragma once

#include <calor/fit/inverse/entry_points.hpp>
#include <calor/fit/inverse/input_smoother.hpp>
#include <calor/kernels/machine/subnormals.hpp>
#include <calor/systems/gains/gains.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// The spread under which the readings are likeliest, within about a third, and its surprise.
template <class Lazy>
std::pair<InputPrior, double> likeliest_prior(InputSmoother<Lazy>& smoother, InputPrior start) {
  const auto prior_at = [&](double decades) {
    return InputPrior{start.is_smooth, start.spread * std::pow(10.0, decades)};
  };
  double place = 0;
  double middle = smoother.surprise(prior_at(0));
  double above = smoother.surprise(prior_at(1));
  double below = above < middle ? middle : smoother.surprise(prior_at(-1));
  // Beyond 15 decades, the input is a constant or is free at each reading.
  while (std::min(above, below) < middle - 0.05 && std::abs(place) < 15) {
    const bool rises = above < below;
    place += rises ? 1 : -1;
    (rises ? below : above) = std::exchange(middle, rises ? above : below);
    (rises ? above : below) = smoother.surprise(prior_at(place + (rises ? 1 : -1)));
  }
  const double side = above < below ? 1 : -1;
  for (const double shift : {0.4, 0.2}) {
    for (const double next : {place + side * shift, place - side * shift}) {
      const double surprise = smoother.surprise(prior_at(next));
      if (surprise >= middle) continue;
      middle = surprise;
      place = next;
      break;
    }
  }
  return {prior_at(place), middle};
}

inline void check_residuals(const std::vector<double>& residuals, const Readings& readings) {
  const auto worst = static_cast<std::size_t>(
      std::ranges::max_element(residuals, {}, [](double each) { return std::abs(each); }) -
      residuals.begin());
  const double scatter = length_of(residuals.data(), residuals.size()) /
                         std::sqrt(static_cast<double>(residuals.size()));
  if (is_finite(scatter) && scatter <= 3 * readings.noise &&
      std::abs(residuals[worst]) <= 10 * readings.noise)
    return;
  fail("no input explains the readings within a noise of ", readings.noise, ": reading ", worst,
       " is off by ", residuals[worst],
       ". Give more noise, or make a stray reading NaN. If the body does not start from 0 at the "
       "first time, subtract its starting temperature or use StartState::settled");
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
  double largest = readings.noise;
  for (const double value : readings.values)
    largest = std::max(largest, is_finite(value) ? std::abs(value) : 0);
  Matrix start = 0 * system.b;
  if (readings.starts_settled) {
    const Gains states =
        gains_of(Matrices{system.a, system.b, identity_matrix(start.rows), start}, 0);
    if (!states) fail("the system cannot start settled: nothing ties it to a temperature");
    start = real_part(*states);
  }

  [[maybe_unused]] const FlushSubnormals flush;
  InputSmoother<Lazy> smoother{system,         times, readings.values,
                               readings.noise, start, largest / gain};
  const auto [rough, rough_surprise] = likeliest_prior(smoother, {false, largest / gain});
  const auto [smooth, smooth_surprise] = likeliest_prior(smoother, {true, 10 * rough.spread});
  auto result = smoother.smoothed(smooth_surprise < rough_surprise ? smooth : rough);
  check_residuals(result.residuals, readings);
  return std::move(result.inputs);
}

}  // namespace calor::detail
