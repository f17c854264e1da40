#pragma once

#include <calor/exact/stream_solutions.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor {

/// A pipe or a furnace as one stirred zone for each cell, with constant inputs, in closed form.
///
/// Zone i obeys dT/dt = r (T_(i-1) - T) + a_i (U_i - T). With d the largest r + a_i, the departure
/// from the steady profile is the sum over k of exp(-d t) (d t)^k / k! P^k times its initial value,
/// where P passes r / d of it downstream and keeps 1 - (r + a_i) / d. If all the a_i are equal, P
/// is a pure shift and this is the textbook's finite sum of Poisson terms.
template <StreamModel Plant>
class LumpedSolution {
  static_assert(Plant::stream_count == 1 && !Plant::has_varying_flow &&
                    std::same_as<typename Plant::Space, Upwind>,
                "calor: the lumped model is for one upwind stream with a constant flow");

 public:
  LumpedSolution(Plant plant, double initial)
      : plant_{std::move(plant)},
        initial_{detail::require_finite(initial, "the initial temperature")} {
    detail::require_constant_inputs(plant_);
    static_cast<void>(detail::stretches_of(plant_, {}));  // refuses axial conduction
  }

  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe, double time) const {
    detail::require_not_negative(time, "the time of an exact solution (s)");
    const std::vector<double> zones = zones_at(time);
    const auto state = detail::state_at(plant_, zones.data(), 0);
    double sum = 0;
    detail::stream_terms(plant_, state, probe,
                         [&](std::size_t node, double weight) { sum += weight * state[node]; });
    return sum;
  }

 private:
  [[nodiscard]] std::vector<double> zones_at(double time) const {
    const std::size_t count = plant_.axis().cells();
    const double capacity = detail::cell_capacity(plant_, 0);
    const double through = std::abs(plant_.streams()[0].capacity_rate) / capacity;
    std::vector<double> rates(count, through);
    std::vector<double> field(count);
    detail::for_each_exposure(plant_, 0,
                              [&](std::size_t, std::size_t cell, double conductance, double value) {
                                rates[cell] += conductance / capacity;
                                field[cell] += conductance / capacity * value;
                              });
    const bool is_reversed = plant_.streams()[0].capacity_rate < 0;
    if (is_reversed) std::ranges::reverse(rates);
    if (is_reversed) std::ranges::reverse(field);
    std::vector<double> departure(count);
    double upstream = detail::input_values(plant_, 0)[0];
    for (std::size_t i = 0; i < count; ++i) {
      upstream = field[i] = rates[i] == 0 ? initial_ : (field[i] + through * upstream) / rates[i];
      departure[i] = initial_ - field[i];
    }
    const double fastest = std::ranges::max(rates);
    const double mean = fastest * time;
    const auto largest = [&] {
      return std::abs(std::ranges::max(departure, {}, detail::magnitude));
    };
    const double negligible = 1e-17 * largest();
    for (double k = 0; k < mean + 9 * std::sqrt(mean) + 20 && largest() > negligible; ++k) {
      const double weight = std::exp((k == 0 ? 0 : k * std::log(mean)) - mean - std::lgamma(k + 1));
      for (std::size_t i = count; i-- > 0;) {
        field[i] += weight * departure[i];
        departure[i] = (1 - rates[i] / fastest) * departure[i] +
                       (i > 0 ? through / fastest * departure[i - 1] : 0);
      }
    }
    if (is_reversed) std::ranges::reverse(field);
    return field;
  }

  Plant plant_;
  double initial_;
};

template <StreamModel Plant>
[[nodiscard]] LumpedSolution<Plant> lumped_solution(const Plant& plant, double initial) {
  return {plant, initial};
}

}  // namespace calor
