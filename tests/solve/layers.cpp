#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <array>
#include <cstddef>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

auto held_layers(const std::vector<BarPart>& parts, double low, double high) {
  return layered_bar(parts, Ends{Temperature{low}, Temperature{high}});
}

}  // namespace

TEST_CASE("flux and temperature at a joint are right on any grid") {
  for (const auto& [cells, grading] : {std::pair{1, 1.0}, {3, 5.0}, {40, 0.1}}) {
    const auto settled = steady_state(held_layers(
        {Layer{0.1, {1.4, 1, 1}, cells, grading}, Layer{0.05, {0.04, 1, 1}, cells + 1}}, 20, 0));
    CHECK(settled.measure(HeatFlowInto{Face::x_low}) == within(15.1351, 5e-5));
    CHECK(settled.measure(TemperatureAt{0.1}) == within(18.9189, 5e-5));
  }
}

TEST_CASE("a contact resistance makes a jump") {
  const Layer slab{0.05, {340, 1, 1}, 4};
  const auto settled = steady_state(held_layers({slab, Contact{1 / 5000.0}, slab}, 1200, 350));
  CHECK(settled.measure(HeatFlowInto{Face::x_low}) == within(1.720238e6, 0.5));
  CHECK(settled.measure(TemperatureAt{0.05 - 1e-12}) - settled.measure(TemperatureAt{0.05}) ==
        within(344.048, 5e-4));
}

TEST_CASE("the wall of Wang and Chen gives their published fluxes") {
  const std::array air{24.4, 24.4, 23.8, 23.3, 23.3, 23.8, 25.5, 27.2, 29.4, 31.6, 33.8, 36.1,
                       43.3, 49.4, 53.8, 55.0, 52.7, 45.5, 30.5, 29.4, 28.3, 27.2, 26.1, 25.0};
  const std::array published{23.165, 21.194, 19.155, 17.146, 15.212, 13.375, 11.671, 10.166,
                             8.955,  8.112,  7.690,  7.709,  8.165,  9.107,  10.747, 13.210,
                             16.396, 19.982, 23.461, 26.138, 27.378, 27.325, 26.407, 24.950};
  constexpr std::size_t hours = std::size_t{24} * 9;
  std::vector<double> times;
  std::vector<double> outside;
  for (std::size_t hour = 0; hour < hours; ++hour) {
    times.push_back(3600.0 * static_cast<double>(hour));
    outside.push_back(air[hour % 24]);
  }
  const auto wall = layered_bar(
      {Layer{0.105, {0.84, 1700, 800}, 64}, Contact{0.18}, Layer{0.1, {1.63, 2300, 1000}, 64}},
      Ends{Convection{1 / 0.06, Samples{times, outside}}, Convection{1 / 0.12, 24.0}});
  Stepper stepper{TrBdf2{}, wall, TimeStep{120}, 24};
  for (std::size_t hour = hours - 24; hour < hours; ++hour) {
    stepper.advance_to(times[hour]);
    CHECK(-stepper.measure(HeatFlowInto{Face::x_high}) == within(published[hour % 24], 0.002));
  }
}

TEST_CASE_TEMPLATE("one layer steps and settles like the uniform bar", Scheme, Forward, TrBdf2) {
  const Conduction uniform{Grid{Axis{0.1, 21}}, steel, Ends{Temperature{5}, Temperature{9}}};
  const auto layered = held_layers({Layer{0.1, steel, 21}}, 5, 9);
  CHECK(largest_difference(decay_rates(layered), decay_rates(uniform)) < 1e-13);
  CHECK(max_stable_step(Forward{}, layered) ==
        relative(max_stable_step(Forward{}, uniform), 1e-13));
  Stepper first{Scheme{}, uniform, TimeStep{0.5}, 1};
  Stepper second{Scheme{}, layered, TimeStep{0.5}, 1};
  first.advance_to(30.2);
  second.advance_to(30.2);
  CHECK(largest_difference(first.field(), second.field()) < 1e-12);
}

TEST_CASE("local sources deliver their power on any grid") {
  const auto wall =
      held_layers({Layer{0.3, unit, 5, 3.0}, Contact{1}, Layer{0.2, {2, 3, 4}, 3}}, 0, 0)
          .with_source(InLayer{1, 10}, Within{Point<1>{0.11}, Point<1>{0.33}, 100});
  Stepper stepper{Forward{}, wall, TimeStep{max_stable_step(Forward{}, wall)}, 0, TrackEnergy{}};
  stepper.advance_to(0.1);
  CHECK(stepper.energy_balance().from_source == relative(0.1 * (2 + 22), 1e-13));
  CHECK(stepper.energy_balance().residual() == within(0, 1e-13));
}

TEST_CASE("bad layers are refused") {
  const Layer layer{1.0, unit, 2};
  check_error([] { return held_layers({}, 0, 0); }, {"at least one layer"});
  check_error([] { return Contact{-0.5}; }, {"contact resistance", "-0.5"});
  check_error([] { return held_layers({Contact{1}}, 0, 0); }, {"at least one layer"});
  check_error([] { return Layer{0.0, unit, 2}; }, {"thickness", "is 0"});
  check_error([] { return Layer{1.0, unit, 0}; }, {"cell count", "is 0"});
  check_error([] { return Layer{1.0, unit, 2, -1}; }, {"grading", "-1"});
  check_error([] { return Layer{1.0, {1, -3, 1}, 2}; }, {"density", "-3"});
  check_error([&] { return held_layers({layer}, 0, 0).with_source(InLayer{1, 5}); },
              {"no layer 1"});
  check_error(
      [&] { return held_layers({layer}, 0, 0).with_source(Within{Point<1>{0.5}, Point<1>{2}, 5}); },
      {"0.5 to 2 m", "lie in the body"});
  check_error([] { return GradedAxis{{0.0, 2.0, 1.0}}; }, {"must rise", "edge 2"});
}
