#pragma once

#include <calor/core/math.hpp>
#include <calor/exact/exact_streams.hpp>
#include <calor/exact/scattering.hpp>

#include <complex>
#include <concepts>
#include <tuple>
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
  for (const detail::Leg& leg : detail::legs_to(detail::describe_plant(plant), reading)) {
    const std::complex<double> rate = s + leg.rate;
    const std::complex<double> gathered =
        terms.inlet *
        (leg.duration ? *leg.duration * detail::mean_decay(rate * *leg.duration) : 1.0 / rate);
    terms.initial += gathered;
    if (leg.rate > 0) terms.zones[leg.zone] += leg.rate * gathered;
    terms.inlet *= leg.duration ? std::exp(-rate * *leg.duration) : 0;
  }
  detail::require_finite(std::abs(terms.initial), "the transform at this s");
  return terms;
}

namespace detail {

/// A number or f(Point<1>), as a signal that ignores the time.
template <class Initial>
InputSignal initial_profile(const Initial& initial) {
  check_signal(initial, "the initial temperature");
  if constexpr (Number<Initial>) {
    return {initial, ""};
  } else {
    return {[initial](double, const Point<1>& point) { return initial(point); },
            "the initial temperature"};
  }
}

}  // namespace detail

/// A plant's exact response in time. One stream takes any inputs, and an initial value that is a
/// number or f(Point<1>). Two take numbers, with the accuracy of their `step_response`.
template <StreamModel Plant, class Initial>
class ExactStreamSolution {
  static_assert(!Plant::has_varying_flow, "calor: exact solutions need constant flows");

 public:
  ExactStreamSolution(Plant plant, const Initial& initial)
      : plant_{std::move(plant)},
        description_{detail::describe_plant(plant_)},
        initial_{detail::initial_profile(initial)} {
    if constexpr (Plant::stream_count > 1) {
      static_assert(Number<Initial>,
                    "calor: the exact solution of two streams starts from one number");
      detail::require_constant_inputs(plant_);
    }
  }

  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe, double time) const {
    return detail::stream_response(description_, detail::reading_of(plant_, probe), initial_, time);
  }

 private:
  Plant plant_;
  detail::PlantDescription description_;
  detail::InputSignal initial_;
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
      : plant_{std::move(plant)},
        description_{detail::describe_plant(plant_)},
        time_{detail::require_finite(time, "the time (s)")} {
    // Two streams take zones that are the same all along them.
    if constexpr (Plant::stream_count > 1) static_cast<void>(detail::plant_inputs(plant_));
  }

  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe) const {
    return detail::stream_steady_value(description_, detail::reading_of(plant_, probe), time_);
  }

 private:
  Plant plant_;
  detail::PlantDescription description_;
  double time_;
};

template <StreamModel Plant>
[[nodiscard]] ExactStreamSteadyState<Plant> exact_steady_state(const Plant& plant,
                                                               double time = 0) {
  return {plant, time};
}

}  // namespace calor
