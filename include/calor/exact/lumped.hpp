#pragma once

#include <calor/exact/stream_solutions.hpp>

#include <concepts>
#include <utility>

namespace calor {

/// A pipe or a furnace as one stirred zone for each cell, with constant inputs, in closed form.
template <StreamModel Plant>
class LumpedSolution {
  static_assert(Plant::stream_count == 1 && !Plant::has_varying_flow &&
                    std::same_as<typename Plant::Space, Upwind>,
                "calor: the lumped model is for one upwind stream with a constant flow");

 public:
  LumpedSolution(Plant plant, double initial)
      : plant_{std::move(plant)},
        description_{detail::describe_plant(plant_)},
        initial_{detail::require_finite(initial, "the initial temperature")} {
    detail::require_constant_inputs(plant_);
  }

  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe, double time) const {
    return detail::lumped_response(description_, detail::reading_of(plant_, probe), initial_, time);
  }

 private:
  Plant plant_;
  detail::PlantDescription description_;
  double initial_;
};

template <StreamModel Plant>
[[nodiscard]] LumpedSolution<Plant> lumped_solution(const Plant& plant, double initial) {
  return {plant, initial};
}

}  // namespace calor
