#pragma once

#include <calor/core/math.hpp>
#include <calor/core/samples.hpp>
#include <calor/fit/inverse/entry_points.hpp>
#include <calor/systems/noise.hpp>
#include <calor/systems/reduce.hpp>
#include <calor/systems/time_response.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <iterator>
#include <utility>
#include <vector>

namespace calor {

namespace detail {

/// Of all the sensors' readings, in the user's units.
inline Readings checked_readings(const Series& times, std::vector<double> values,
                                 const std::vector<double>& noises, StartState start) {
  Readings readings{times, std::move(values), noises[0], start == StartState::settled, noises};
  for (double& unit : readings.units) unit /= noises[0];
  const std::size_t sensors = noises.size();
  if (times.size() * sensors != readings.values.size())
    fail("there are ", times.size(), " times, but ", readings.values.size() / sensors, " readings");
  std::size_t times_read = 0;
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (!is_finite(times[k]) || (k > 0 && times[k] < times[k - 1]))
      fail("the times must be finite and rise, but time ", k, " is ", times[k]);
    bool is_read = false;
    for (std::size_t i = k * sensors; i < (k + 1) * sensors; ++i) {
      if (is_infinite(readings.values[i])) fail(readings.label(i), " is infinite; a gap is NaN");
      is_read = is_read || is_finite(readings.values[i]);
      readings.values[i] /= readings.units[i % sensors];
    }
    times_read += is_read ? 1U : 0U;
  }
  if (times_read < 2 || times.back() == times.front())
    fail("an input can be recovered only from readings at two times at least");
  return readings;
}

/// On a reduced model, whose error for the inputs that it finds is well below the noise.
template <StateSpaceSystem System>
FoundInputs inputs_by_reduction(const System& system, const InputQuestion& question) {
  constexpr double finest = 1e-10;
  const Readings& readings = question.readings;
  // The model has the system's static gain, so the level of a settled start adds no error.
  double size = 0;
  for (std::size_t sensor = 0; sensor < readings.sensors(); ++sensor) {
    const Series values = readings.of_sensor(sensor);
    size = std::max(size, largest_size(values, readings.starts_settled ? median_of(values) : 0));
  }
  const double noise = readings.noise * std::ranges::min(readings.units);
  double tolerance = readings.noise / (30 * size + readings.noise);
  for (;;) {
    tolerance = std::clamp(tolerance, finest, 1e-4);
    const ReducedSystem model = reduce(system, Relative{tolerance});
    FoundInputs found = likeliest_inputs(plain(model), question);
    const double error = model.error_bound() * found.drive;
    if (error <= noise / 3) return found;
    if (tolerance == finest) {
      fail("a noise of ", Rounded{noise},
           " is finer than the model on which the input is found, which may be off by ",
           Rounded{error, 2}, "; give a noise of more than three times that");
    }
    tolerance = std::min(tolerance, *model.relative_error_bound()) * noise / (10 * error);
  }
}

/// Of all the system's inputs, from all its outputs.
template <TimeDomainSystem System>
FoundInputs inputs_behind(const System& system, const InputQuestion& question) {
  if constexpr (StateSpaceSystem<System>) {
    // So few states cost less than their reduction would save.
    constexpr Eigen::Index few_states = 40;
    if (WiredSystem<System> || system.states() > few_states)
      return inputs_by_reduction(system, question);
    return likeliest_inputs(matrices_of(plain(system)), question);
  } else {
    if (question.readings.starts_settled) fail("a settled start needs a system with states");
    const auto gains = [&](std::complex<double> s) { return gains_at(system, s); };
    return likeliest_inputs(lags_for(gains, question.readings), question);
  }
}

}  // namespace detail

/// The input at each time, which is linear between them as in `response`, that lies behind the
/// readings of a system with one input and one output. A reading that is NaN is a gap. How
/// smooth it is follows from the readings' likelihood, given their noise. Where they show a jump,
/// the values are those on either side of it, and `response` gives them back less closely. The last
/// values, which the sensor has hardly felt, carry on the trend. A reading that stands out from its
/// neighbours as no step or pulse of the input would make it is an error. Time and memory are
/// linear in the readings.
template <TimeDomainSystem System, NumberRange Measured = std::vector<double>>
[[nodiscard]] std::vector<double> recover_input(const System& system,
                                                const std::vector<double>& times,
                                                const Measured& measured, Noise noise,
                                                StartState start = StartState::zero) {
  if (system.inputs() != 1 || system.outputs() != 1) {
    detail::fail("recover_input needs one input and one output, but the system has ",
                 system.inputs(), " and ", system.outputs(),
                 "; choose them with channels_of, or use recover_inputs");
  }
  const detail::InputQuestion question{
      detail::checked_readings(times, std::vector<double>(std::begin(measured), std::end(measured)),
                               {noise.value()}, start),
      {"the input"}};
  return std::move(detail::inputs_behind(system, question).values[0]);
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/fit/inverse/lags_for.hpp>
#include <calor/fit/inverse/likeliest_input.hpp>
#endif
