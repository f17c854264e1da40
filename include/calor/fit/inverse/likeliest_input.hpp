#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/inverse/input_jumps.hpp>
#include <calor/fit/inverse/likeliest_prior.hpp>
#include <calor/fit/inverse/stray_readings.hpp>
#include <calor/kernels/machine/subnormals.hpp>
#include <calor/systems/gains/gains.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

[[noreturn]] inline void fail_unexplained(const Stray& stray, const Readings& readings) {
  fail("no input explains the readings within a noise of ", readings.noise, ": reading ",
       stray.number, ", at ", readings.times[stray.number], " s, is off by ",
       Rounded{stray.excess, 3}, ". Give more noise, or make a stray reading NaN",
       readings.starts_settled
           ? ""
           : ". If the body does not start from 0 at the "
             "first time, subtract its starting temperature or use StartState::settled");
}

/// Only the jumps that last are allowed for, since a pair of others can mimic a stray.
inline void check_for_strays(SensedSystem sensed, const Readings& readings,
                             const std::vector<double>& lasting, InputPrior prior) {
  sensed.jumps = jumps_of(lasting, readings.times);
  InputSmoother smoother{sensed, readings};
  prior = walked(smoother, {prior, smoother.surprise(prior)}, 1, 15).prior;
  prior.spread /= 2;
  if (const auto stray = first_stray(sensed, readings, smoother.smoothed(prior).innovations))
    fail_unexplained(*stray, readings);
}

/// One corner raises the likeliest spread of a whole record, so half of that does better elsewhere.
/// A jump may need more, if the readings near it are to be met.
inline std::vector<double> checked_input(const SensedSystem& sensed, const Readings& readings) {
  InputSmoother smoother{sensed, readings};
  const JumpingPrior found =
      JumpSearch{sensed, readings}.from(likeliest_prior(smoother, sensed, readings));
  const InputPrior likeliest = found.walk.prior;
  smoother.allow(jumps_of(found.sizes, readings.times));
  for (double factor = 0.5;; factor *= 3) {
    auto fit = smoother.smoothed({likeliest.is_smooth, factor * likeliest.spread});
    if (factor < 1) check_for_strays(sensed, readings, lasting_jumps(fit.jumps), likeliest);
    const std::vector<double>& residuals = fit.residuals;
    const auto worst = std::ranges::max_element(residuals, {}, magnitude);
    const double scatter = length_of(residuals.data(), residuals.size()) /
                           std::sqrt(static_cast<double>(residuals.size()));
    if (is_finite(scatter) && scatter <= 3 * readings.noise &&
        std::abs(*worst) <= 10 * readings.noise)
      return std::move(fit.inputs);
    if (factor >= 10)
      fail_unexplained({static_cast<std::size_t>(worst - residuals.begin()), *worst}, readings);
  }
}

template <class>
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
  Readings departures = readings;
  double input_level = 0;
  Matrix start = Matrix::Zero(system.b.rows(), 1);
  if (readings.starts_settled) {
    const Gains states = gains_of(
        Matrices{system.a, system.b, Matrix::Identity(start.rows(), start.rows()), start}, 0);
    if (!states) fail("the system cannot start settled: nothing ties it to a temperature");
    start = states->real();
    // A settled body answers departures from any level alike, so the readings' own is taken out.
    const double static_gain = system.d(0, 0) + product(system.c, start)(0, 0);
    if (std::abs(static_gain) > 1e-6 * gain) {
      const double level = median_of(readings.values);
      input_level = level / static_gain;
      for (double& value : departures.values) value -= level;
    }
  }

  [[maybe_unused]] const FlushSubnormals flush;
  const double largest = std::max(readings.noise, largest_size(departures.values));
  std::vector<double> inputs = checked_input({system, start, largest / gain}, departures);
  for (double& input : inputs) input += input_level;
  return inputs;
}

}  // namespace calor::detail
