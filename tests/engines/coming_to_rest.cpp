// Runs that end at rest, start from rest, or are driven by next to nothing.

#include <calor/assembly.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <numbers>

#include "support/any_body.hpp"
#include "support/checks.hpp"
#include "support/parts.hpp"

using namespace calor;
using namespace test;

namespace {

/// The first program of docs/compact-models.md.
Body<3> cooled_die(double watts) {
  Assembly<3> parts;
  parts.add_space("coolant", Box<3>{{0, 0, -1}, {0.03, 0.03, 0}}, Convection{5000.0, 40.0});
  parts.add_solid("base", Box<3>{{0, 0, 0}, {0.03, 0.03, 0.003}}, Material{390.0, 8960.0, 385.0});
  parts.add_solid("die", Box<3>{{0.01, 0.01, 0.003}, {0.02, 0.02, 0.0033}},
                  Material{130.0, 2330.0, 700.0});
  parts.add_heater("die", watts);
  return parts.mesh(Grading{.finest = sized(0.0002, 0.0005), .widest = 0.002});
}

}  // namespace

TEST_CASE("a module runs from cold to rest, and from rest through a change of power") {
  const Body<3> body = cooled_die(50);
  Stepper stepper{TrBdf2{}, body, TimeStep{sized(1.0, 3.0)}, 40};
  stepper.step();
  const std::size_t moving = stepper.report().iterations;
  for (const double watts : {50.0, 20.0, 0.0}) {
    CAPTURE(watts);
    stepper.set_input(1, watts);
    for (const double end = stepper.time() + 75; stepper.time() < end;) {
      stepper.step();
      CHECK(stepper.report().substeps == 0);
      CHECK(stepper.report().iterations < 2 * moving);
    }
    CHECK(stepper.report().iterations < moving / 4);
    CHECK(stepper.measure(HeatFlowFrom{"coolant"}) == within(-watts, 1e-9));
    CHECK(stepper.measure(MeanTemperatureOf{"coolant"}) == within(40 + watts / 4.5, 1e-10));
  }
  CHECK(steady_state(cooled_die(0)).measure(HighestTemperatureOf{"die"}) == within(40, 1e-12));

  const auto settled = steady_state(body);
  Stepper resting{TrBdf2{}, body, TimeStep{1e-3}, settled.field()};
  resting.advance(sized(20, 5));
  CHECK(resting.report().iterations < moving / 4);
  CHECK(largest_solid_difference(resting.field(), settled.field()) < 1e-8);
}

TEST_CASE("a large mixed square cools for a week, to 20 as to 0") {
  for (const double air : {20.0, 0.0}) {
    const auto material = [](Point<2> p) {
      const bool is_core = std::abs(p[0] - 0.1) < 0.05 && std::abs(p[1] - 0.1) < 0.05;
      return is_core ? Material{150, 2600, 1000} : Material{0.7, 1500, 1100};
    };
    const Ends sides{film(10, air), film(10, air)};
    Stepper stepper{TrBdf2{},
                    Conduction{Grid{Axis{0.2, 80}, Axis{0.2, 80}}, material, sides, sides},
                    TimeStep{sized(3600.0, 14400.0)}, air + 80};
    stepper.advance_to(7 * 86400);
    CHECK(stepper.measure(MeanTemperature{}) == within(air, 1e-11));
    CHECK(stepper.report().iterations <= 4);
  }
}

TEST_CASE("a variable bar cools to 0 in long steps") {
  const auto rod = variable_rod(
      0.01, 10, [](double t) { return 35 - 0.01 * t; }, always(7200 * 440.5), held(0), closed());
  Stepper stepper{TrBdf2{}, rod, TimeStep{10}, 100};
  for (int step = 0; step < 200; ++step) {
    stepper.step();
    CHECK(stepper.report().substeps < 100);
  }
  CHECK(stepper.report().substeps == 0);
  CHECK(stepper.measure(MeanTemperature{}) == within(0, 1e-11));
}

TEST_CASE("a step that is far too long for a freezing body is retaken in a few dozen") {
  const VariableMaterial wax{1.0, 1000.0, Samples{{2, 2.1, 2.2}, {1000, 1e5, 1000}}};
  const auto wall = layered_bar({Layer{0.1, wax, 60}}, Ends{film(100, 0), closed()});
  Stepper stepper{TrBdf2{}, wall, TimeStep{1e6}, 10, TrackEnergy{}};
  stepper.step();
  CHECK(stepper.report().substeps < 80);
  CHECK(stepper.measure(MeanTemperature{}) == within(0, 0.1));
  CHECK(stepper.energy_balance().residual() == within(0, 1e-8 * 2e6));
}

TEST_CASE("a body at 0 takes in a pulse whose tails underflow") {
  const auto pulse = [](double t) { return 1e4 * std::exp(-std::pow((t - 300) / 10, 2)); };
  const auto check_disc = [&](const auto& material, double width) {
    Assembly<2> parts;
    parts.add_solid("disc", Ball<2>{{0, 0}, 0.1}, material);
    parts.add_solid("hub", Box<2>{{-0.02, -0.02}, {0.02, 0.02}}, steel);
    parts.add_heater("disc", pulse);
    Stepper stepper{TrBdf2{}, parts.mesh(Grading{width, width}), TimeStep{2}, 0};
    stepper.advance_to(400);
    CHECK(stepper.measure(MeanTemperature{}) ==
          relative(1e5 * std::sqrt(std::numbers::pi) / (0.01 * std::numbers::pi * 7200 * 440.5),
                   1e-7));
  };
  check_disc(steel, 0.01);
  check_disc(steel, sized(0.003, 0.0125));
  check_disc(VariableMaterial{35.0, 7200.0, 440.5}, sized(0.01, 0.0125));
}

TEST_CASE("water that starts on the edge of its latent peak at 0 freezes") {
  const VariableMaterial water{Samples{{-0.5, 0.0}, {2.2, 0.6}}, 1000.0,
                               Samples{{-0.5, -0.25, 0.0}, {2000, 1.3e6, 4200}}};
  Stepper stepper{TrBdf2{}, layered_bar({Layer{0.1, water, 20}}, Ends{held(-10), closed()}),
                  Tolerance{0.1}, 0, TrackEnergy{}};
  stepper.advance_to(1e6);
  CHECK(stepper.measure(MeanTemperature{}) == within(-10, 0.1));
  const double heat = 9.5 * 2000 + (2000 + 2 * 1.3e6 + 4200) / 8;  // J/kg
  CHECK(stepper.energy_balance().through_faces == within(-100 * heat, 100 * 2000 * 0.1));
}
