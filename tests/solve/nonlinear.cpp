#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <array>
#include <cmath>
#include <numbers>

#include "support/bodies.hpp"
#include "support/checks.hpp"
#include "support/plants.hpp"

using namespace calor;
using namespace test;

namespace {

/// A function pointer, so that the tests share one model type.
using CurvePointer = double (*)(double);

auto variable_slab(int cells, CurvePointer conductivity, CurvePointer specific_heat, double held,
                   double source = 0) {
  return Conduction{Grid{Axis{1.0, cells}}, VariableMaterial{conductivity, 1, specific_heat},
                    Ends{Convection{held == 0 ? 0 : 1e15, held}, Insulated{}}}
      .with_source(source);
}

double one(double) { return 1; }

}  // namespace

TEST_CASE("NAFEMS T2") {
  const Conduction bar{Grid{Axis{0.1, 4}}, Material{55.563, 7850, 460},
                       Ends{Temperature{1000}, Radiation{0.98, 300}}};
  CHECK(steady_state(bar).measure(TemperatureAt{0.1}) == within(927.0, 0.05));
  check_error([&] { return Stepper{Backward{}, bar, TimeStep{1}, 0}; }, {"kelvin", "is 0"});
  check_error([] { return Radiation{1.2, 300}; }, {"emissivity", "1.2"});
  check_error([&] { return Conduction{bar.grid(), unit, Ends{Insulated{}, Radiation{1, -5}}}; },
              {"kelvin", "-5"});
  Stepper drained{Backward{}, bar.with_source(-1e10), TimeStep{0.1}, 1000};
  check_error([&] { drained.advance_to(10); }, {"kelvin and above 0"});
  CHECK(drained.time() == within(0.3, 1e-12));
  CHECK(drained.measure(MeanTemperature{}) == within(1000 - 3e9 / (7850 * 460), 5));
}

TEST_CASE("SFPE case 7, a quarter of a column in the standard fire") {
  const auto gas = [](double t) { return 273.15 + 345 * std::log10(8 * t / 60 + 1); };
  const Ends fire{Insulated{}, Convection{10, gas} + Radiation{0.8, gas}};
  const GradedAxis half = axis_through({0.0, 0.1}, {.finest = 0.006, .widest = 0.006});
  Stepper stepper{TrBdf2{}, Conduction{Grid{half, half}, Material{1, 2400, 1000}, fire, fire},
                  TimeStep{180}, 273.15, TrackEnergy{}};
  for (const auto& [minutes, centre, side, corner] :
       {std::array{60.0, 127.0, 873.0, 921.0}, {180.0, 757.0, 1077.0, 1089.0}}) {
    stepper.advance_to(60 * minutes);
    CHECK(stepper.measure(TemperatureAt{0, 0}) - 273.15 == within(centre, 5));
    CHECK(stepper.measure(TemperatureAt{0.1, 0}) - 273.15 == within(side, 5));
    CHECK(stepper.measure(TemperatureAt{0.1, 0.1}) - 273.15 == within(corner, 5));
  }
  CHECK(stepper.energy_balance().stored == relative(stepper.energy_balance().supplied(), 1e-10));
}

TEST_CASE_TEMPLATE("stored energy follows the specific heat in", Scheme, Forward, TrBdf2) {
  Stepper rising{Scheme{},
                 variable_slab(
                     1, one, [](double t) { return 500 + t; }, 0, 55000),
                 TimeStep{0.5}, 0, TrackEnergy{}};
  rising.advance_to(1);
  CHECK(rising.field()(0) == within(100, 1e-10));
  CHECK(rising.energy_balance().stored == relative(55000, 1e-12));
  // One step crosses a peak 0.01 K wide that holds 30 J.
  Stepper melting{
      Scheme{},
      variable_slab(
          1, one, [](double t) { return t > 20.003 && t < 20.013 ? 3001.0 : 1.0; }, 0, 80),
      TimeStep{1}, 0};
  melting.step();
  CHECK(melting.field()(0) == within(50, 1e-6));
}

TEST_CASE("freezing follows Stefan's solution") {
  // Liquid at its melting point, a wall 10 K colder, and a Stefan number of 1: the front lies at
  // 2 m sqrt(t), where m exp(m^2) erf(m) = 1 / sqrt(pi).
  constexpr double m = 0.620062633313595;
  CHECK(m * std::exp(m * m) * std::erf(m) * std::sqrt(std::numbers::pi) == within(1, 1e-12));
  Stepper stepper{TrBdf2{},
                  variable_slab(
                      60, one, [](double t) { return std::abs(t) < 0.005 ? 1001.0 : 1.0; }, -10),
                  TimeStep{0.005}, 0.005, TrackEnergy{}};
  stepper.advance_to(0.4);
  CHECK(stepper.measure(TemperatureAt{0.4}) ==
        within(-10 * (1 - std::erf(0.2 / std::sqrt(0.4)) / std::erf(m)), 0.03));
  CHECK(stepper.energy_balance().stored ==
        relative(-20 * std::sqrt(0.4 / std::numbers::pi) / std::erf(m), 2e-3));
}

TEST_CASE("a conductivity that varies gives Kirchhoff's profile") {
  // With k = 1 + T and a source of 15, T + T^2 / 2 rises by 15 (x - x^2 / 2) from the held face.
  // That is exact on the cells' sides, and second order at their centres.
  for (const int cells : {2, 20}) {
    const auto settled =
        steady_state(variable_slab(cells, [](double t) { return 1 + t; }, one, 1, 15));
    const auto exact = [](double x, double excess) {
      return std::sqrt(4 + 30 * x - 15 * x * x + 2 * excess) - 1;
    };
    CHECK(settled.measure(TemperatureAt{1}) == within(exact(1, 0), 1e-12));
    CHECK(settled.measure(TemperatureAt{0.5}) == within(exact(0.5, 0), 1e-12));
    CHECK(settled.field()(0) == within(exact(0.5 / cells, 15.0 / (8 * cells * cells)), 1e-12));
  }
}

TEST_CASE("a nonlinear run keeps checking its limit and its properties") {
  const auto stiffening = variable_slab(10, [](double t) { return 1 + t; }, one, 0, 1);
  CHECK(max_stable_step(Forward{}, stiffening, About{1}) ==
        within(0.002562715 * 0.99, 0.002562715 * 0.01));
  CHECK_FALSE(stability(Forward{}, stiffening, About{1}, TimeStep{1e-3}).is_exact);
  Stepper stepper{Forward{}, stiffening, TimeStep{0.0025}, 0};
  check_error([&] { stepper.advance_to(2); }, {"unstable", "at t = 1.0"});
  CHECK(stepper.field()(0) == within(stepper.time(), 1e-10));

  Stepper fading{TrBdf2{},
                 variable_slab(2, [](double t) { return 1 - t; }, one, 0, 1), TimeStep{0.3}, 0};
  check_error([&] { fading.advance_to(2); },
              {"conductivity", "at a temperature of 1.0", "positive"});
  CHECK(fading.field()(0) == within(0.9, 1e-10));
}

TEST_CASE("a composite mixes constant and variable materials") {
  const Composite parts{[](Point<1> p) { return p[0] < 0.5 ? 0 : 1; }, Material{1, 2, 3},
                        VariableMaterial{1, 1, Samples{{0.0, 10.0}, {1.0, 3.0}}}};
  const Conduction slab{Grid{Axis{1.0, 4}}, parts, Ends{Temperature{10}, Insulated{}}};
  Stepper stepper{Backward{}, slab, TimeStep{1e3}, 0, TrackEnergy{}};
  stepper.advance(6);
  CHECK(stepper.energy_balance().through_faces == within(30 + 10, 1e-6));
}

TEST_CASE("a tolerance bounds the error of the result") {
  const auto drive = [](double t) { return 100 * std::sin(std::numbers::pi * t / 40); };
  const Conduction bar{Grid{Axis{0.1, 20}}, steel, Ends{Temperature{0.0}, Temperature{drive}}};
  Stepper fine{TrBdf2{}, bar, TimeStep{0.01}, 50};
  fine.advance_to(32);
  const auto steps_for = [&](auto scheme, double tolerance) {
    Stepper stepper{scheme, bar, Tolerance{tolerance}, 50, TrackEnergy{}};
    stepper.advance_to(32);
    CHECK(stepper.time() == 32);
    CHECK(largest_difference(stepper.field(), fine.field()) < tolerance);
    CHECK(stepper.energy_balance().stored == relative(stepper.energy_balance().supplied(), 1e-11));
    return static_cast<double>(stepper.steps());
  };
  // A hundredth of the error takes up to ten times the steps at second order, and first order more.
  const double few = steps_for(TrBdf2{}, 0.1);
  CHECK(steps_for(TrBdf2{}, 0.001) / few == within(7, 4));
  CHECK(steps_for(Forward{}, 0.5) > few);
  check_error([&] { Stepper{TrBdf2{}, bar, Tolerance{1e-15}, 50}.advance_to(1); },
              {"1e-15 K cannot be met"});
}

TEST_CASE("chosen steps land on the corners of a short pulse") {
  const Samples pulse{{5000.0, 5000.001, 5000.002}, {0.0, 3000.0, 0.0}};
  Stepper stepper{TrBdf2{}, closed_rod(3, unit, 0).with_source(pulse), Tolerance{0.01}, 20};
  stepper.advance_to(1e5);
  CHECK(stepper.measure(MeanTemperature{}) == within(23, 1e-7));
  CHECK(stepper.steps() < 100);

  Stepper stream{TrBdf2{}, paper_pipe(5), Tolerance{1e-4}, 0};
  stream.advance_to(2);
  CHECK(stream.measure(Outlet{0}) == within(0.1537693357, 1e-4));
}

TEST_CASE_TEMPLATE("water freezes although its conductivity jumps, in", Scheme, Backward, TrBdf2) {
  const auto conductivity = [](double t) { return t < 0 ? 2.2 : 0.6; };
  const auto capacity = [](double t) {
    return 1000 * (std::abs(t) < 0.05 ? 334e4 : 3150 + std::copysign(1050, t));
  };
  const auto water = Conduction{
      Grid{Axis{0.1, 20}}, VariableMaterial{CurvePointer{conductivity}, 1, CurvePointer{capacity}},
      Ends{Convection{1e5, -20},
           Insulated{}}}.with_source(0);
  Stepper stepper{Scheme{}, water, TimeStep{Scheme::order == 1 ? 150.0 : 600.0}, 5, TrackEnergy{}};
  // The explicit scheme needs no iteration, so it is an independent reference.
  Stepper reference{Forward{}, water, TimeStep{5}, 5, TrackEnergy{}};
  stepper.advance_to(9000);
  reference.advance_to(9000);
  CHECK(stepper.energy_balance().stored == relative(reference.energy_balance().stored, 0.02));
  CHECK(stepper.energy_balance().stored == relative(stepper.energy_balance().supplied(), 1e-10));
  check_error(
      [] {
        Stepper{Scheme{},
                variable_slab(
                    3, one, [](double t) { return 1 - t / 100; }, 200),
                TimeStep{1}, 20}
            .advance(9);
      },
      {"specific heat", "positive"});
}

TEST_CASE("a body that radiates to space settles from no guess") {
  const Conduction panel{Grid{Axis{0.02, 5}}, Material{0.02, 2700, 900},
                         Ends{Flux{1000}, Flux{-200} + Radiation{0.9, 3}}};
  CHECK(steady_state(panel).measure(TemperatureAt{0.02}) ==
        relative(std::pow(800 / (0.9 * 5.670374419e-8) + 81, 0.25), 1e-10));
}

TEST_CASE("a late switch is not hidden by a long step") {
  const auto run = [](double switch_time, auto control) {
    const Conduction plate{
        Grid{Axis{0.01, 5}}, steel,
        Ends{Temperature{[=](double t) { return t < switch_time ? 20 : 100; }}, Insulated{}}};
    Stepper stepper{TrBdf2{}, plate, control, 20};
    stepper.advance_to(switch_time + 1);
    return stepper.measure(MeanTemperature{});
  };
  CHECK(run(86400, Tolerance{0.1}) == within(run(0, TimeStep{1e-3}), 0.1));
}
