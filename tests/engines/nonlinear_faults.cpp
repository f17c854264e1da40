// Nonlinear bodies on which a solver is easily wrong. The right values are closed forms, unless a
// test says otherwise.

#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <stdexcept>

#include "support/any_body.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

constexpr double sigma = 5.670374419e-8;

double inflow(const auto& solution, Face face) { return solution.measure(HeatFlowInto{face}); }

auto radiating_plate(double thickness, Material material, double flux, double surroundings) {
  return Conduction{Grid{Axis{thickness, 5}}, material,
                    Ends{Flux{flux}, Radiation{0.9, surroundings}}};
}

}  // namespace

TEST_CASE("a hump in the conductivity does not trap the steady state") {
  // 11.9 W/m = 3 + 6.5 + 2.4, the integral of k from 20 to 104.
  const Samples hump{{80, 100, 105, 109}, {0.05, 0.6, 0.6, 0.05}};
  const auto settled =
      steady_state(variable_rod(0.02, 100, hump, always(1), heated(595), held(20)));
  CHECK(settled.measure(TemperatureAt{0}) == within(104, 1e-8));
  CHECK(inflow(settled, Face::x_high) == relative(-595, 1e-10));
  CHECK(settled.report().iterations >= 1);
  CHECK(settled.report().residual < 1e-10);
}

TEST_CASE("a jump in the conductivity passes one flux, on any grid") {
  const Curve function = [](double t) { return t < 0 ? 2.2 : 0.6; };
  for (const int cells : {1, 10, 333}) {
    const auto settled =
        steady_state(variable_rod(1, cells, function, always(1), held(1), held(-10)));
    CHECK(inflow(settled, Face::x_low) == relative(22.6, 1e-11));
    CHECK(inflow(settled, Face::x_high) == relative(-22.6, 1e-11));
    CHECK(settled.measure(TemperatureAt{0.6 / 22.6}) == within(0, 1e-10));
  }
  const VariableMaterial ice{Samples{{0.0, 0.0}, {2.2, 0.6}}, 1, 1};
  const auto wall = layered_bar({Layer{1.0, ice, 7}}, Ends{held(1), held(-10)});
  CHECK(inflow(steady_state(wall), Face::x_low) == relative(22.6, 1e-11));
}

TEST_CASE("sapphire, whose conductivity spans 450 times, settles and steps to one flux") {
  const Samples k{{4, 10, 20, 30, 40, 60, 80, 100, 150, 200, 300},
                  {230, 2900, 15700, 20700, 12000, 2650, 960, 450, 150, 82, 46}};
  const auto rod = variable_rod(0.1, 200, k, always(3e6), held(300), held(4));
  CHECK(inflow(steady_state(rod), Face::x_low) == relative(6.7179e6, 1e-7));  // by trapezoids
  Stepper stepper{Backward{}, rod, TimeStep{1e4}, 300};
  stepper.advance(8);
  CHECK(inflow(stepper, Face::x_low) == relative(6.7179e6, 1e-7));
  CHECK(inflow(stepper, Face::x_high) == relative(-6.7179e6, 1e-7));
}

TEST_CASE("silicon has no steady state above the flux that its falling conductivity can carry") {
  // The integral of k from 300 to infinity is 148 000 W/m.
  const Curve k = [](double t) { return 148 * std::pow(300 / t, 1.3); };
  const auto die = [&](double flux) {
    return variable_rod(0.001, 20, k, always(1), heated(flux), held(300));
  };
  check_error([&] { return steady_state(die(1.776e8)); }, {"runs away", "no steady state"});
  CHECK(steady_state(die(0.74e8)).measure(TemperatureAt{0}) ==
        relative(300 * std::pow(2, 1 / 0.3), 1e-6));
}

TEST_CASE("a front runs into a body that hardly conducts") {
  // The mean is that of a fine explicit solution in the integral of k.
  const auto rod = variable_rod(
      1, 50, [](double t) { return std::pow(t, 2.5); }, always(1), held(1), held(0.01));
  Stepper stepper{TrBdf2{}, rod, TimeStep{0.0025}, 0.01};
  stepper.advance_to(0.25);
  CHECK(stepper.measure(MeanTemperature{}) == within(0.3605, 5e-4));
}

TEST_CASE("a fit is not read outside the temperatures that the body can reach") {
  double coldest = 300;
  double hottest = 4;
  const Curve k = [&](double t) {
    coldest = std::min(coldest, t);
    hottest = std::max(hottest, t);
    if (t < 1 || t > 300) throw std::domain_error{"outside the fit"};
    return 0.07 * t;
  };
  const auto warmed =
      steady_state(variable_rod(0.1, 40, k, always(1), heated(0.35 * (1600 - 16)), held(4)));
  CHECK(warmed.measure(TemperatureAt{0}) == within(40, 1e-9));
  CHECK(hottest <= 41);

  Stepper cooling{TrBdf2{}, variable_rod(0.1, 200, k, always(2e5), held(300), held(4)), TimeStep{1},
                  300};
  cooling.step();
  CHECK(cooling.report().substeps > 1);
  cooling.advance_to(3000);
  CHECK(cooling.report().substeps == 0);
  CHECK(cooling.measure(TemperatureAt{0.05}) == within(std::sqrt((300 * 300 + 16) / 2.0), 1e-4));
  CHECK(coldest >= 4);
  CHECK(hottest <= 300);

  check_error(
      [&] { return steady_state(variable_rod(0.1, 40, k, always(1), heated(4e4), held(4))); },
      {"conductivity", "outside the fit"});
}

TEST_CASE("a step that would overshoot absolute zero is retaken in shorter ones") {
  const auto foil = radiating_plate(1e-4, {45, 7800, 500}, 0, 293);
  for (const auto& [step, lumped] : {std::pair{10.0, 614.4}, {60.0, 370.8}, {1e5, 293.0}}) {
    Stepper stepper{TrBdf2{}, foil, TimeStep{step}, 1273, TrackEnergy{}};
    stepper.step();
    CHECK(stepper.steps() == 1);
    CHECK(stepper.report().substeps > 1);
    CHECK(stepper.measure(MeanTemperature{}) == within(lumped, 1));
    CHECK(stepper.measure(MeanTemperature{}) >= 293 - 1e-8);
    CHECK(stepper.energy_balance().stored == relative(stepper.energy_balance().supplied(), 1e-10));
  }
}

TEST_CASE("surroundings may be at absolute zero") {
  CHECK(steady_state(radiating_plate(0.01, steel, 0.018 * 0.9 / 0.95, 0))
            .measure(TemperatureAt{0.01}) == within(24.04276, 5e-6));
  CHECK(steady_state(radiating_plate(0.01, steel, 1e8, 0)).measure(TemperatureAt{0.01}) ==
        relative(std::pow(1e8 / (0.9 * sigma), 0.25), 1e-12));
  CHECK(steady_state(radiating_plate(0.01, steel, 0, 0)).measure(MeanTemperature{}) == 0);
  check_error([] { return steady_state(radiating_plate(0.01, steel, -1, 0)); }, {"kelvin"});
}

TEST_CASE("variable layers and contacts, at the faces too, carry Kirchhoff's flux") {
  // With 1000 W/m^2: 10 + 5 K to the far surface at 35; then T + T^2 / 200 rises by 50; 20 K across
  // the contact; 25 K across the constant layer; and 30 K across the coat.
  const VariableMaterial brick{[](double t) { return 1 + t / 100; }, 1, 1};
  const double inner = std::sqrt(135.0 * 135 + 1e4) - 100;
  const auto wall = layered_bar({Contact{0.03}, Layer{0.1, {4, 1, 1}, 3}, Contact{0.02},
                                 Layer{0.05, brick, 4, 3.0}, Contact{0.005}},
                                Ends{held(inner + 75), film(100, 20)});
  const auto settled = steady_state(wall);
  CHECK(inflow(settled, Face::x_low) == relative(1000, 1e-11));
  CHECK(settled.measure(TemperatureAt{0}) == within(inner + 45, 1e-9));
  CHECK(settled.measure(TemperatureAt{0.1}) == within(inner, 1e-9));
  CHECK(settled.measure(TemperatureAt{0.15}) == within(35, 1e-9));
  CHECK(inflow(steady_state(wall.with_cells(31)), Face::x_high) == relative(-1000, 1e-11));
  check_error([&] { return max_stable_step(Forward{}, wall); }, {"linear body", "About"});
  CHECK(max_stable_step(Forward{}, wall, About{50}) > 0);
}

TEST_CASE("a held node is one more half cell of a variable material") {
  const VariableMaterial material{Samples{{0.0, 0.0}, {2.2, 0.6}}, 1, 1};
  const Conduction rod{Grid{Axis{1.0, 4}}, material, Ends{HeldNode{1}, HeldNode{-10}}};
  CHECK(inflow(steady_state(rod), Face::x_low) == relative(22.6 / 1.25, 1e-11));
}
