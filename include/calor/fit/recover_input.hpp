#pragma once

#include <calor/core/math.hpp>
#include <calor/core/samples.hpp>
#include <calor/fit/inverse/entry_points.hpp>
#include <calor/systems/reduce.hpp>
#include <calor/systems/time_response.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <iterator>
#include <vector>

namespace calor {

/// The standard deviation of one reading's error, in the readings' unit.
class Noise {
 public:
  constexpr explicit Noise(double value) : value_{detail::require_positive(value, "the noise")} {}

  [[nodiscard]] constexpr double value() const { return value_; }

 private:
  double value_;
};

namespace detail {

inline void check_readings(const Readings& readings) {
  const std::vector<double>& times = readings.times;
  if (times.size() != readings.values.size())
    fail("there are ", times.size(), " times, but ", readings.values.size(), " readings");
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (!is_finite(times[k]) || (k > 0 && times[k] < times[k - 1]))
      fail("the times must be finite and rise, but time ", k, " is ", times[k]);
    if (is_infinite(readings.values[k])) fail("reading ", k, " is infinite; a gap is NaN");
  }
  const auto is_given = [](double value) { return is_finite(value); };
  if (std::ranges::count_if(readings.values, is_given) < 2 || times.back() == times.front())
    fail("recover_input needs readings at two times at least");
}

/// On a reduced model, whose error for the input that it finds is well below the noise.
template <StateSpaceSystem System>
std::vector<double> input_by_reduction(const System& system, const Readings& readings) {
  constexpr double finest = 1e-10;
  // The model has the system's static gain, so the level of a settled start adds no error.
  const auto size_of = [&](const std::vector<double>& values) {
    return largest_size(values, readings.starts_settled ? median_of(values) : 0);
  };
  double tolerance = readings.noise / (30 * size_of(readings.values) + readings.noise);
  for (;;) {
    tolerance = std::clamp(tolerance, finest, 1e-4);
    const ReducedSystem model = reduce(system, Relative{tolerance});
    std::vector<double> inputs = likeliest_input(plain(model), readings);
    const double error = model.error_bound() * size_of(inputs);
    if (error <= readings.noise / 3) return inputs;
    if (tolerance == finest) {
      fail("a noise of ", readings.noise,
           " is finer than the model on which the input is found, which may be off by ",
           Rounded{error, 2}, "; give a noise of more than three times that");
    }
    tolerance = std::min(tolerance, *model.relative_error_bound()) * readings.noise / (10 * error);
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
                 system.inputs(), " and ", system.outputs(), "; choose them with channels_of");
  }
  const detail::Readings readings{times,
                                  std::vector<double>(std::begin(measured), std::end(measured)),
                                  noise.value(), start == StartState::settled};
  detail::check_readings(readings);
  if constexpr (StateSpaceSystem<System>) {
    if (detail::WiredSystem<System> || system.states() > 40)
      return detail::input_by_reduction(system, readings);
    return detail::likeliest_input(detail::matrices_of(detail::plain(system)), readings);
  } else {
    if (readings.starts_settled) detail::fail("a settled start needs a system with states");
    const auto gains = [&](std::complex<double> s) { return detail::gains_at(system, s); };
    return detail::likeliest_input(detail::lags_for(gains, readings), readings);
  }
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/fit/inverse/lags_for.hpp>
#include <calor/fit/inverse/likeliest_input.hpp>
#endif
