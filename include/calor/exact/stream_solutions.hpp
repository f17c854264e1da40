#pragma once

#include <calor/core/samples.hpp>
#include <calor/exact/exact_streams.hpp>
#include <calor/kernels/functions/quadrature.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor {

/// Theta(s, x) = inlet * U_inlet(s) + initial * (the uniform initial temperature)
///               + the sum of zones[i] * U_i(s).
struct LaplaceTerms {
  std::complex<double> inlet;
  std::complex<double> initial;
  std::vector<std::complex<double>> zones;
};

/// The three terms of a pipe or a tunnel furnace, at `position` m.
template <StreamModel Plant>
[[nodiscard]] LaplaceTerms laplace_terms(const Plant& plant, std::complex<double> s,
                                         double position) {
  static_assert(Plant::stream_count == 1,
                "calor: laplace_terms is for a single stream; use exact_system");
  const detail::Reading reading = detail::reading_of(plant, TemperatureAlong{0, position});
  LaplaceTerms terms{1, 0,
                     std::vector<std::complex<double>>(std::tuple_size_v<typename Plant::Zones>)};
  for (const detail::Leg& leg :
       detail::legs_to(reading.position, plant.streams()[0], detail::stretches_of(plant, {}))) {
    const std::complex<double> rate = s + leg.rate;
    const bool stands = leg.duration == detail::infinity;
    const std::complex<double> gathered =
        terms.inlet *
        (stands ? 1.0 / rate : leg.duration * detail::mean_decay(rate * leg.duration));
    terms.initial += gathered;
    if (leg.rate > 0) terms.zones[leg.zone] += leg.rate * gathered;
    terms.inlet *= stands ? 0 : std::exp(-rate * leg.duration);
  }
  detail::require_finite(std::abs(terms.initial), "the transform at this s");
  return terms;
}

namespace detail {

/// Follows the parcel that is at `reading` now back along its characteristic, for at most `span` s.
/// `clock(age)` is the time at which the inputs are read.
template <StreamModel Plant, class Clock, class Initial>
double trace_back(const Plant& plant, const Reading& reading, double span, const Clock& clock,
                  const Initial& initial) {
  const Stream& stream = plant.streams()[0];
  const double speed = stream.capacity_rate * plant.axis().length() / stream.heat_capacity;
  const auto place = [&](double age) { return Point<1>{reading.position - speed * age}; };
  const auto inlet = [&](double age) {
    return state_at<Plant, double>(plant, nullptr, clock(age)).inlets[0];
  };
  double sum = reading.is_duty ? -inlet(0) : 0;
  double kept = 1;
  double age = 0;
  for (const Leg& leg : legs_to(reading.position, stream, stretches_of(plant, {}))) {
    const double duration = std::min(leg.duration, span - age);
    for_each_in(plant.zones(), [&]<class Type>(const Type& zone, std::size_t number) {
      if (number != leg.zone) return;
      // Beyond 40 time constants the parcel has forgotten.
      const double remembered = std::min(duration, 40 / leg.rate);
      std::vector<double> breaks;
      for (int part = 0; part <= 32; ++part) breaks.push_back(remembered * part / 32);
      if constexpr (std::same_as<decltype(zone.value), Samples>) {
        for (const double corner : zone.value.times())
          breaks.push_back(std::clamp(clock(age) - corner, 0.0, remembered));
        std::ranges::sort(breaks);
      }
      sum += kept * integrate(
                        [&](double more) {
                          return leg.rate * std::exp(-leg.rate * more) *
                                 evaluate(zone.value, clock(age + more), place(age + more),
                                          "a zone's temperature");
                        },
                        breaks, 0);
    });
    if (duration == infinity) {
      if (leg.rate == 0)
        fail("this plant has no unique steady state: no flow and no zone reaches x = ",
             reading.position, " m");
      return reading.scale * sum;
    }
    kept *= std::exp(-leg.rate * duration);
    if (leg.duration > span - age) return reading.scale * (sum + kept * initial(place(span)));
    age += duration;
  }
  return reading.scale * (sum + kept * inlet(age));
}

/// The inlets' and the zones' temperatures, as the inputs of a system.
template <StreamModel Plant>
std::vector<double> input_values(const Plant& plant, double time) {
  std::vector<double> values;
  const auto add = [&]<class Value>(const Value& value) {
    require_one_input<Value>();
    values.push_back(evaluate(value, time, Point<1>{}, "an input"));
  };
  for_each_in(plant.inlets(), [&](const auto& inlet, std::size_t) { add(inlet); });
  for_each_in(plant.zones(), [&](const auto& zone, std::size_t) { add(zone.value); });
  return values;
}

template <StreamModel Plant>
void require_constant_inputs(const Plant& plant) {
  const auto check = []<class Value>(const Value&) {
    static_assert(Number<Value>, "calor: this closed form needs inlets and zones that are numbers");
  };
  for_each_in(plant.inlets(), [&](const auto& inlet, std::size_t) { check(inlet); });
  for_each_in(plant.zones(), [&](const auto& zone, std::size_t) { check(zone.value); });
}

}  // namespace detail

/// A plant's exact response in time. One stream takes any inputs, and an initial value that is a
/// number or f(Point<1>). Two take numbers, with the accuracy of their `step_response`.
template <StreamModel Plant, class Initial>
class ExactStreamSolution {
  static_assert(!Plant::has_varying_flow, "calor: exact solutions need constant flows");

 public:
  ExactStreamSolution(Plant plant, Initial initial)
      : plant_{std::move(plant)}, initial_{std::move(initial)} {
    detail::check_signal(initial_, "the initial temperature");
  }

  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe, double time) const {
    detail::require_not_negative(time, "the time of an exact solution (s)");
    if constexpr (Plant::stream_count == 1) {
      return detail::trace_back(
          plant_, detail::reading_of(plant_, probe), time, [=](double age) { return time - age; },
          [&](const Point<1>& point) { return initial_at(point); });
    } else {
      static_assert(Number<Initial>,
                    "calor: the exact solution of two streams starts from one number");
      detail::require_constant_inputs(plant_);
      const Eigen::MatrixXd steps = detail::StreamSteps::at(exact_system(plant_, probe), time);
      double sum = std::same_as<Type, Duty> ? 0 : initial_;
      const double* step = steps.data();
      for (const double value : detail::input_values(plant_, 0))
        sum += *step++ * (value - initial_);
      return sum;
    }
  }

 private:
  [[nodiscard]] double initial_at([[maybe_unused]] const Point<1>& point) const {
    if constexpr (Number<Initial>) {
      return initial_;
    } else {
      return detail::require_finite(initial_(point), "the initial temperature");
    }
  }

  Plant plant_;
  Initial initial_;
};

template <StreamModel Plant, std::copy_constructible Initial>
[[nodiscard]] ExactStreamSolution<Plant, detail::Stored<Initial>> exact_solution(const Plant& plant,
                                                                                 Initial initial) {
  return {plant, static_cast<detail::Stored<Initial>>(std::move(initial))};
}

/// A plant's steady profiles with no grid, with the inputs held at their values at one time.
template <StreamModel Plant>
class ExactStreamSteadyState {
  static_assert(!Plant::has_varying_flow, "calor: exact solutions need constant flows");

 public:
  ExactStreamSteadyState(Plant plant, double time)
      : plant_{std::move(plant)}, time_{detail::require_finite(time, "the time (s)")} {}

  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe) const {
    if constexpr (Plant::stream_count == 1) {
      return detail::trace_back(
          plant_, detail::reading_of(plant_, probe), detail::infinity,
          [&](double) { return time_; }, [](const Point<1>&) { return 0.0; });
    } else {
      const Eigen::MatrixXcd gains = exact_system(plant_, probe).transfer(0);
      double sum = 0;
      const std::complex<double>* gain = gains.data();
      for (const double value : detail::input_values(plant_, time_))
        sum += (gain++)->real() * value;
      return sum;
    }
  }

 private:
  Plant plant_;
  double time_;
};

template <StreamModel Plant>
[[nodiscard]] ExactStreamSteadyState<Plant> exact_steady_state(const Plant& plant,
                                                               double time = 0) {
  return {plant, time};
}

}  // namespace calor
