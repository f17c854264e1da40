// Heaters that move or follow both the temperature and the time, and contacts that change.

#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <cmath>
#include <numbers>
#include <vector>

#include "support/checks.hpp"
#include "support/coupled.hpp"

using namespace calor;
using namespace test;

namespace {

/// The spot is on the plate from t = 0.25 to 0.75.
template <class Matter, class Watts>
Assembly<2> crossed_plate(const Matter& material, double deviation, const Watts& watts) {
  Assembly<2> parts;
  parts.add_solid("plate", unit_square, material);
  parts.add_heater("arc", GaussianSpot<2>{{deviation, deviation}},
                   Track<2>{{0, 1}, {{-0.5, 1}, {1.5, 1}}}, watts);
  return parts;
}

}  // namespace

TEST_CASE("a spot delivers its exact heat on any grid, at any step and with any scheme") {
  const Samples watts{{0, 0.4, 0.4, 1}, {10, 10, 30, 30}};
  const double heat = 0.15 * 10 + 0.35 * 30;
  const auto check = [&](auto run) {
    run.advance_to(1.3);
    CHECK(run.measure(MeanTemperature{}) == relative(heat, 1e-7));
  };
  for (const double deviation : {0.0, 0.02, 3.0}) {
    CAPTURE(deviation);
    Assembly<2> parts = crossed_plate(conducting(0.01), deviation, watts);
    const Body<2> even = parts.mesh(even_cells(3, 7));
    check(Stepper{TrBdf2{}, even, TimeStep{1.3}, 0.0});
    check(Stepper{Forward{}, even, TimeStep{0.17}, 0.0});
    check(Stepper{Heun{}, even, Tolerance{0.5}, 0.0});
    parts.refine("arc", Grading{0.05, 0.05});
    check(Stepper{CrankNicolson{}, parts.mesh(even_cells(4, 4)), TimeStep{0.31}, 0.0});
    const VariableMaterial variable{Samples{{0, 100}, {0.01, 0.02}}, 1.0, 1.0};
    check(Stepper{Backward{}, crossed_plate(variable, deviation, watts).mesh(even_cells(5, 5)),
                  TimeStep{0.45}, 0.0});
  }
}

TEST_CASE("a long step leaves an even seam") {
  Stepper run{Backward{}, crossed_plate(conducting(1e-12), 0.01, 8.0).mesh(even_cells(100, 2)),
              TimeStep{1}, 0.0};
  run.step();
  for (const double x : {0.205, 0.375, 0.625})
    CHECK(run.measure(TemperatureAt{x, 0.75}) == relative(8, 1e-4));
}

TEST_CASE("a spot with no depth is a flux on the surface") {
  const auto check = [](const auto& material) {
    Assembly<2> parts;
    parts.add_solid("plate", unit_square, material);
    parts.add_space("sink", Box<2>{{0, -1}, {1, 0}}, Temperature{0.0});
    parts.add_heater("lamp", GaussianSpot<2>{{1e4, 0}}, Track<2>{{0}, {{0.5, 1}}}, 6.0);
    const auto settled = steady_state(parts.mesh(even_cells(2, 2)));
    CHECK(settled.measure(TemperatureAt{0.3, 1}) == relative(3, 1e-6));
    CHECK(settled.measure(TemperatureAt{0.3, 0.9}) == relative(2.7, 1e-6));
    CHECK(settled.measure(HighestTemperatureOf{"plate"}) == relative(3, 1e-6));
  };
  check(conducting(2));
  check(VariableMaterial{Samples{{0, 100}, {2, 2}}, 1.0, 1.0});
}

TEST_CASE("a spot on a round surface is measured, and refused where it cannot be") {
  Assembly<2> parts;
  parts.add_solid("disc", Ball<2>{{0, 0}, 1}, unit);
  parts.add_heater("laser", GaussianSpot<2>{{1e-6, 1e-6}},
                   Track<2>{{0, 1, 1}, {{0.6, 0.8}, {0.6, 0.8}, {2, 2}}}, 7.0);
  const Body<2> body = parts.mesh(Grading{0.2, 0.2});
  Stepper run{TrBdf2{}, body, TimeStep{0.4}, 0.0, TrackEnergy{}};
  CHECK(run.measure(HeatFlowFrom{"laser"}) == relative(7, 1e-12));
  run.advance_to(2);
  CHECK(run.measure(HeatFlowFrom{"laser"}) == 0);
  CHECK(run.energy_balance().stored == relative(7, 1e-8));
  check_error([&] { return state_space(body, MeanTemperature{}); },
              {"\"laser\"", "place to place"});
  check_error(
      [&] { parts.add_heater("arc", GaussianSpot<2>{}, Track<2>{{1, 0}, {{0, 0}, {1, 0}}}, 1.0); },
      {"\"arc\"", "must not fall"});
  parts.add_heater("arc", GaussianSpot<2>{}, Track<2>{{0}, {{3, 0}}}, 1.0);
  check_error([&] { return parts.mesh(Grading{0.2, 0.2}); }, {"\"arc\" is never in or on a solid"});
}

TEST_CASE("a heater may follow the temperature and the time, and its pulse is not lost") {
  // C dT/dt = I(t)^2 R (1 + a T), so 1 + a T grows by the exponential of the integral.
  Assembly<2> parts;
  parts.add_solid("bar", unit_square, conducting(1, 2));
  parts.add_heater("bar", OfTemperature{[](double temperature, double time) {
                     return (time > 70 && time < 73 ? 100 : 0) * (1 + 0.004 * temperature);
                   }});
  Stepper run{TrBdf2{}, parts.mesh(even_cells(2, 2)), Tolerance{0.05}, 0.0};
  run.advance_to(100);
  CHECK(run.measure(MeanTemperature{}) == within(std::expm1(0.004 * 150) / 0.004, 0.05));
}

TEST_CASE("a contact may follow the temperature") {
  Assembly<2> parts;
  parts.add_space("hot", Box<2>{{0, -1}, {1, 0}}, Temperature{100.0});
  parts.add_space("cold", over_square, Temperature{0.0});
  parts.add_solid("lower", unit_square, conducting(0.5));
  parts.add_solid("upper", Box<2>{{0, 0.5}, {1, 1}}, conducting(2));
  parts.add_contact("lower", "upper", OfTemperature{[](double t) { return 0.1 + 0.02 * t; }});
  // The faces' mean is 50 - 3 q / 8, so q (1.25 + 1.1 - 0.0075 q) = 100.
  const double flow = (2.35 - std::sqrt(2.35 * 2.35 - 3)) / 0.015;
  const Body<2> body = parts.mesh(even_cells(2, 6));
  const auto settled = steady_state(body);
  CHECK(settled.measure(HeatFlowFrom{"lower", Box<2>{{0, 0.25}, {1, 1}}}) == relative(flow, 1e-8));
  CHECK(settled.measure(HighestTemperatureOf{"upper"}) == relative(flow / 4, 1e-8));
  Assembly<2> constant = parts;
  constant.add_contact("lower", "upper", Contact{0.75});
  CHECK(steady_state(constant.mesh(even_cells(2, 6))).measure(HighestTemperatureOf{"upper"}) ==
        relative(12.5, 1e-8));
  const double slope = (1 - 0.01 * flow) / (2.35 - 0.015 * flow);  // by the hot side
  CHECK(dc_gain(state_space(body, About{settled.field()}, HeatFlowFrom{"hot"}))(0, 0) ==
        relative(slope, 1e-6));
  CHECK(
      steady_state(parts.mesh(Relative{0.01}, HeatFlowFrom{"hot"})).measure(HeatFlowFrom{"hot"}) ==
      relative(flow, 1e-7));
}

// Against the cosine series of a strip that is held below and insulated elsewhere.
TEST_CASE("a mesh that is found for a spot meets its goal all along the track") {
  const auto plate_under = [](const Track<2>& track) {
    Assembly<2> parts;
    parts.add_space("bed", Box<2>{{-1, -1}, {2, 0}}, Temperature{0.0});
    parts.add_solid("plate", Box<2>{{0, 0}, {1, 0.2}}, unit);
    parts.add_heater("arc", GaussianSpot<2>{{0.01, 0.0}}, track, 1.0);
    return parts;
  };
  constexpr double goal = 0.002;
  const HighestTemperatureOf peak{"plate"};
  // The spot is off the plate at time 0.
  const Body<2> body =
      plate_under({{0, 1, 2}, {{-0.5, 0.2}, {0.2, 0.2}, {0.8, 0.2}}}).mesh(Relative{goal}, peak);
  for (const double time : {1.13, 1.41, 1.77}) {
    const double x = 0.2 + 0.6 * (time - 1);
    double exact = 0.2;
    for (int mode = 1; mode < 200; ++mode) {
      const double wave = mode * std::numbers::pi;
      exact += 2 * std::exp(-wave * wave * 0.01 * 0.01 / 2) * std::pow(std::cos(wave * x), 2) *
               std::tanh(0.2 * wave) / wave;
    }
    CHECK(steady_state(body, time).measure(peak) == relative(exact, goal));
  }
}
