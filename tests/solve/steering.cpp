// Runs that are stopped and changed on the way.

#include <calor/solve.hpp>

#include <cmath>
#include <optional>
#include <vector>

#include "support/allocations.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

/// One cell that cools at a rate of 1/s toward its first input, and is heated by its second.
auto cooling_cell() {
  return Conduction{Grid{Axis{1, 1}}, Material{0.5, 1, 1}, Ends{Temperature{0}, Insulated{}}}
      .with_source(0);
}

}  // namespace

TEST_CASE("a crossing is found to the scheme's order, and the run stops on it") {
  const auto error = [](auto scheme, auto control) {
    Stepper stepper{scheme, cooling_cell(), control, 100, TrackEnergy{}};
    const std::optional<double> when = stepper.advance_until(Below{MeanTemperature{}, 10}, 600);
    CHECK(when == stepper.time());
    CHECK(stepper.measure(MeanTemperature{}) <= 10);
    CHECK(stepper.measure(MeanTemperature{}) == within(10, 1e-7));
    CHECK(stepper.energy_balance().supplied() == within(-90, 1e-7));
    return when.value_or(0) - std::log(10);
  };
  CHECK(std::log2(error(TrBdf2{}, TimeStep{0.02}) / error(TrBdf2{}, TimeStep{0.01})) ==
        within(2, 0.05));
  CHECK(error(Exponential{}, TimeStep{1}) == within(0, 1e-9));
  CHECK(error(TrBdf2{}, Tolerance{1e-3}) == within(0, 1e-4));
}

TEST_CASE("a crossing may hold already, or never, and observers go on looking") {
  Stepper stepper{TrBdf2{}, cooling_cell(), TimeStep{0.1}, 100};
  CHECK(stepper.advance_until(Above{TemperatureAt{1.0}, 50}, 5) == 0);
  CHECK(stepper.advance_until(Below{TemperatureAt{1.0}, 0}, 0.55) == std::nullopt);
  CHECK(stepper.time() == 0.55);
  std::vector<double> looks;
  const auto when =
      stepper.advance_until(Above{HeatFlowInto{Face::x_low}, -10}, 9,
                            Every{0.5, [&](const auto& now) { looks.push_back(now.time()); }});
  CHECK(when.value_or(0) == within(std::log(10), 2e-3));
  CHECK(largest_difference(looks, std::vector{0.55, 1.05, 1.55, 2.05}) < 1e-12);
  CHECK(stepper.steps() == 6 + 18);
  check_error([&] { return stepper.advance_until(Below{MeanTemperature{}, 1e9}, 1); },
              {"before the present"});
}

TEST_CASE("inputs, the step and the field change in place, and the accounts go on") {
  const auto check = [](auto scheme, double tolerance) {
    Stepper stepper{scheme, cooling_cell(), TimeStep{0.01}, 0, TrackEnergy{}};
    const std::vector estimate{7.0};
    stepper.advance(2);
    const std::size_t before = allocations().count;
    stepper.set_input(1, 3);
    stepper.advance(100);
    const double heated = stepper.field()(0);
    stepper.set_step(TimeStep{0.005});
    stepper.set_input(0, -2);
    stepper.set_field(estimate);
    stepper.advance(200);
    CHECK(allocations().count == before);
    CHECK(heated == within(3 * (1 - std::exp(-1)), tolerance));
    CHECK(stepper.field()(0) == within(1 + 6 * std::exp(-1), tolerance));
    CHECK(stepper.time() == within(2.02, 1e-14));
    CHECK(stepper.steps() == 302);
    CHECK(stepper.measure(TemperatureAt{0.0}) == within(-2, 1e-14));
    CHECK(stepper.energy_balance().from_source == relative(6, 1e-12));
    CHECK(stepper.energy_balance().residual() == within(0, 1e-12));
  };
  check(Forward{}, 1e-2);
  check(TrBdf2{}, 1e-5);
  check(Exponential{}, 1e-12);
}

TEST_CASE("a set input replaces a function, also within a pass of forward steps") {
  const Conduction bar{
      Grid{Axis{1, 5}}, unit,
      Ends{Temperature{[](double t) { return t; }}, Flux{[](double, Point<1>) { return 9.0; }}}};
  Stepper stepper{Forward{}, bar, TimeStep{0.01}, 0};
  stepper.advance(10);
  stepper.set_input(0, 4);
  stepper.set_input(1, 2);
  stepper.advance(1500);
  CHECK(stepper.measure(TemperatureAt{1.0}) == within(6, 1e-10));

  const auto field = Stepper{stepper}.field();
  check_error([&] { stepper.set_input(2, 0); }, {"no input 2", "has 2"});
  check_error([&] { stepper.set_input(0, not_a_number); }, {"finite"});
  check_error([&] { stepper.set_step(TimeStep{0.1}); }, {"unstable"});
  check_error([&] { stepper.set_field(std::vector{1.0, 2.0, 3.0, 4.0, infinite}); }, {"finite"});
  stepper.step();
  CHECK(stepper.time() == within(15.11, 1e-12));
  CHECK(largest_difference(stepper.field(), field) < 1e-10);
}

TEST_CASE("an observer keeps each cell's peak") {
  // A pulse of heat on a deep body peaks at x^2 / 2, with 1 / (x sqrt(pi e / 2)).
  const Conduction deep{Grid{Axis{4, 100}}, unit,
                        Ends{Flux{Samples{{1e-3, 1e-3}, {1e3, 0}}}, Insulated{}}};
  Stepper stepper{TrBdf2{}, deep, Tolerance{sized(1e-4, 1e-3)}, 0};
  PeakField peaks{stepper};
  stepper.advance_to(1, peaks);
  CHECK(peaks.time() == 1);
  for (const std::size_t cell : {12U, 25U})
    CHECK(peaks.field()(cell) ==
          relative(0.483941449 / deep.grid().axis(0).centre(cell), sized(3e-3, 1e-2)));
}
