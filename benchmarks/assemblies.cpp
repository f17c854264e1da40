// What voids, meshing and a varying film cost, each against calor without it.

#include <calor/assembly.hpp>
#include <calor/solve.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "race.hpp"

namespace bench {
namespace {

using namespace calor;

constexpr Material concrete{1.7, 2300, 880};

Assembly<3> block_between_airs() {
  Assembly<3> parts;
  parts.add_space("inside", Box<3>{{-1, 0, 0}, {0, 1, 1}}, Convection{8, 20});
  parts.add_space("outside", Box<3>{{1, 0, 0}, {2, 1, 1}}, Convection{25, 0});
  parts.add_solid("block", Box<3>{{0, 0, 0}, {1, 1, 1}}, concrete);
  return parts;
}

/// The block with a core, in a grid that is three times as long along one axis, or along none.
Body<3> block_in_voids(std::size_t longer) {
  Assembly<3> parts = block_between_airs();
  parts.add_solid("core", Box<3>{{0.25, 0.25, 0.25}, {0.75, 0.5, 0.75}}, Material{0.04, 100, 1400});
  const auto axis = [&](std::size_t number) {
    return number == longer ? Axis{3, 3 * size(96, 8)} : Axis{1, size(96, 8)};
  };
  return parts.mesh(Grid{axis(0), axis(1), axis(2)});
}

/// `work(body)` gives a function for one round, which returns a temperature.
template <class Work>
Sides with_and_without_voids(std::size_t longer, const Work& work) {
  const auto means = std::make_shared<std::array<double, 2>>();
  return {[=, round = work(block_in_voids(longer))] { (*means)[0] = round(); },
          [=, round = work(block_in_voids(3))] { (*means)[1] = round(); },
          [=] { return std::abs((*means)[0] - (*means)[1]); }};
}

template <class Scheme>
auto steps_of(double step, int count) {
  return [=](const Body<3>& body) {
    return [=, stepper =
                   std::make_shared<Stepper<Scheme, Body<3>>>(Scheme{}, body, TimeStep{step}, 5)] {
      stepper->advance(count);
      return stepper->measure(TemperatureAt{0.02, 0.5, 0.5});
    };
  };
}

Sides meshing(bool are_balls) {
  Assembly<3> parts = block_between_airs();
  for (int i = 0; i < size(10000, 3); ++i) {
    const int row = i / 25;
    const int layer = row / 20;
    const Point<3> middle{0.04 * (i % 25) + 0.02, 0.05 * (row % 20) + 0.025, 0.05 * layer + 0.025};
    const std::string name = "part " + std::to_string(i);
    const Material metal{5.0 + i % 7, 7000, 400};
    if (are_balls) {
      parts.add_solid(name, Ball<3>{middle, 0.018}, metal);
    } else {
      parts.add_solid(name,
                      Box<3>{{middle[0] - 0.01, middle[1] - 0.015, middle[2] - 0.015},
                             {middle[0] + 0.01, middle[1] + 0.015, middle[2] + 0.015}},
                      metal);
    }
    parts.add_heater(name, 1e-3);
  }
  const GradedAxis axis = size(1, 0) == 1 ? GradedAxis{Axis{1, 100}}
                                          : GradedAxis{{0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07,
                                                        0.08, 0.09, 0.1, 0.11, 0.12, 1}};
  const auto body = std::make_shared<Body<3>>(parts.mesh(Grid{axis, axis, axis}));
  return {[=] { *body = parts.mesh(Grid{axis, axis, axis}); },
          [=] { static_cast<void>(steady_state(*body)); }, [] { return 0.0; }};
}

/// A year of hourly steps through a wall of 30 cells.
template <class Film>
std::function<void()> year_of_wall(const Film& film, int samples_an_hour) {
  std::vector<double> instants;
  std::vector<double> air;
  for (int i = 0; i <= size(8760, 24) * samples_an_hour; ++i) {
    instants.push_back(3600.0 * i / samples_an_hour);
    air.push_back(10 + 8 * std::sin(instants.back() / 13751) + std::sin(instants.back() / 170));
  }
  const auto wall =
      layered_bar({Layer{0.2, concrete, 20}, Layer{0.1, Material{0.04, 30, 1400}, 10}},
                  Ends{Convection{8, 20}, Convection{film, Samples{instants, air}}});
  return [=, start = Stepper{TrBdf2{}, wall, TimeStep{3600}, 15}] {
    Stepper{start}.advance(size(8760, 24));
  };
}

Sides varying_film() {
  std::vector<double> hours;
  std::vector<double> films;
  for (int i = 0; i <= 8760; ++i) {
    hours.push_back(3600.0 * i);
    films.push_back(20 + 12 * std::sin(0.7 * i));
  }
  return {year_of_wall(Samples{hours, films}, 1), year_of_wall(20.0, 1), [] { return 0.0; }};
}

}  // namespace

void add_assemblies() {
  const auto settle = [](const Body<3>& body) {
    return [=] { return steady_state(body).measure(TemperatureAt{0.02, 0.5, 0.5}); };
  };
  for (const auto& [longer, where] : {std::pair{1U, "whole rows"}, {2U, "the rest of each row"}}) {
    const auto add_voids = [&, axis = longer, name = std::string{", two thirds void in "} + where](
                               const char* what, int rounds, auto work) {
      add({.name = what + name, .peer = "the solid alone", .rounds = rounds, .prepare = [=] {
             return with_and_without_voids(axis, work);
           }});
    };
    add_voids("steady", 5, settle);
    add_voids("Forward", 7, steps_of<Forward>(10, 64));
    add_voids("TrBdf2", 5, steps_of<TrBdf2>(3000, 1));
  }
  add({.name = "meshing 10 000 boxes on a million cells",
       .peer = "its steady state",
       .rounds = 3,
       .prepare = [] { return meshing(false); }});
  add({.name = "meshing 10 000 balls on a million cells",
       .peer = "its steady state",
       .rounds = 1,
       .prepare = [] { return meshing(true); }});
  add({.name = "a wall's year under an hourly h",
       .peer = "a constant h",
       .rounds = 21,
       .prepare = varying_film});
  add({.name = "a wall's year of minutes in hourly steps",
       .peer = "hourly data",
       .rounds = 21,
       .prepare = [] {
         return Sides{year_of_wall(20.0, 60), year_of_wall(20.0, 1), [] { return 0.0; }};
       }});
}

}  // namespace bench
