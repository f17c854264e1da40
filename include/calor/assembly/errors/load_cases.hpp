#pragma once

#include <calor/assembly/errors/spot_stops.hpp>
#include <calor/assembly/errors/trial.hpp>

#include <cmath>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// The loads under which a mesh must meet its goal.
struct LoadPlan {
  std::vector<LoadCase> cases;
  std::vector<double> stops;  // s, at which spots are judged beside time 0
};

/// `body` is on any coarse mesh.
inline LoadPlan load_plan_for(const Assembled& body, const MeshGoal& goal,
                              const std::vector<Query>& queries) {
  constexpr double time_ratio = 30;  // between cases; a mesh for two of them serves those between
  constexpr int most_times = 8;
  std::vector<LoadCase> cases;
  std::vector<double> stops;
  const std::vector<double> even(queries.size(), 1);
  std::optional<TrialRunner> runner;
  // A linear body that has no steady state still has a response to a step.
  const bool only_steps = goal.shortest_time && body.network->loose_solid != nullptr &&
                          body.network->form != Form::nonlinear;
  if (!only_steps && body.network->loose_solid != nullptr)
    fail(
        "mesh(Relative{...}) needs a steady state, or a ShortestTime and a linear body; but the "
        "solid \"",
        body.network->loose_solid,
        "\", or a piece of it, is tied to no temperature, so there is no steady state");
  bool is_driven = only_steps;
  for (const Loading loading : {Loading::at_start, Loading::at_peaks}) {
    if (is_driven) break;
    cases = {{loading}};
    is_driven = runner.emplace(body, goal, loading).run(cases, even).is_driven;
  }
  for (const Source& source : body.network->sources) {
    if (source.spot) append(stops, stops_of(*source.spot, queries));
  }
  if (!is_driven && !goal.shortest_time && stops.empty())
    fail(
        "nothing drives this body at time 0, nor at the peaks of its Samples, so any mesh has "
        "its steady state. Mesh it with a typical power or temperature, and then change that by "
        "set_input; or give a ShortestTime");
  if (only_steps) {
    runner.emplace(body, goal, Loading::at_start);
  } else if (cases[0].loading == Loading::at_start && has_later_heat(body)) {
    cases.push_back({Loading::heat_step});
  }
  if (goal.shortest_time) {
    const double slowest = runner->time_constant();
    const double shortest = *goal.shortest_time;
    for (int i = 0; i < most_times; ++i) {
      const double time = shortest * std::pow(time_ratio, i);
      if (i > 0 && time > slowest) break;
      cases.insert(cases.end(),
                   {{Loading::heat_step, 1 / time}, {Loading::surroundings_step, 1 / time}});
    }
  }
  for (const double stop : stops) {
    if (!only_steps) cases.push_back({Loading::heat_step, 0, stop});
    if (goal.shortest_time) cases.push_back({Loading::heat_step, 1 / *goal.shortest_time, stop});
  }
  return {std::move(cases), std::move(stops)};
}

}  // namespace calor::detail
