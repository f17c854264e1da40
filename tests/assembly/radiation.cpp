// Surfaces that see each other.

#include <calor/solve.hpp>

#include <cmath>
#include <numbers>
#include <vector>

#include "support/checks.hpp"
#include "support/coupled.hpp"
#include "support/parts.hpp"

using namespace calor;
using namespace test;

namespace {

/// W/m^2 of the inner of two grey surfaces, one within the other, at 20 and 0 degrees Celsius.
double nested_flux(double inner, double outer, double ratio_of_areas) {
  return stefan_boltzmann * (std::pow(293.15, 4) - std::pow(273.15, 4)) /
         (1 / inner + ratio_of_areas * (1 / outer - 1));
}

/// Of radii 0.08 and 0.14, about the origin.
Assembly<2> nested_balls(double inner, double outer) {
  Assembly<2> parts;
  parts.add_space("outside", all_around, Temperature{0.0});
  parts.add_solid("outer", Ball<2>{{0, 0}, 0.17}, conducting(1e5));
  parts.add_space("gap", Ball<2>{{0, 0}, 0.14}, Insulated{});
  parts.add_solid("inner", Ball<2>{{0, 0}, 0.08}, conducting(1e5));
  parts.add_space("core", Ball<2>{{0, 0}, 0.04}, Temperature{20.0});
  parts.add_radiation("gap", Emissivity{outer}, Celsius{});
  parts.set_emissivity("inner", Emissivity{inner});
  return parts;
}

/// Two strips of 1 m by 2 mm, which are joined at their ends. Those are at 1000 and 300 K.
Assembly<2> closed_slot(double gap, double conductivity = 0.04, bool is_outline = false) {
  Assembly<2> parts;
  parts.add_space("hot", Box<2>{{-1, -1}, {0, 1}}, Temperature{1000.0});
  parts.add_space("cold", Box<2>{{1, -1}, {2, 1}}, Temperature{300.0});
  parts.add_solid("walls", Box<2>{{0, -0.002}, {1, gap + 0.002}}, conducting(conductivity));
  if (is_outline) {
    parts.add_space("gap", Outline{{0.001, 0}, {0.999, 0}, {0.999, gap}, {0.001, gap}},
                    Insulated{});
  } else {
    parts.add_space("gap", Box<2>{{0.001, 0}, {0.999, gap}}, Insulated{});
  }
  parts.add_radiation("gap", Emissivity{0.9}, Kelvin{});
  return parts;
}

}  // namespace

TEST_CASE("view factors are those of the closed forms, and reciprocal and closed to rounding") {
  Assembly<2> strips;
  strips.add_space("gap", unit_square, Convection{0.0, 300.0});
  strips.add_solid("floor", Box<2>{{0, -0.1}, {1, 0}}, unit);
  strips.add_solid("roof", Box<2>{{0, 1}, {1, 1.1}}, unit);
  strips.add_solid("wall", Outline{{1, 0}, {1.1, 0}, {1.1, 0.5}, {1, 0.5}}, unit);
  strips.add_radiation("gap", Emissivity{1}, Kelvin{});
  const Body<2> body = strips.mesh(Grading{0.05, 0.05});
  // By Hottel's crossed strings.
  CHECK(body.view_factor("floor", "roof") == within(std::numbers::sqrt2 - 1, 3e-4));
  CHECK(body.view_factor("floor", "wall") == within((1.5 - std::sqrt(1.25)) / 2, 3e-4));
  CHECK(body.view_factor("floor", "wall") == within(body.view_factor("wall", "floor") / 2, 1e-14));
  double sum = 0;
  for (const char* const seen : {"floor", "roof", "wall", "gap"})
    sum += body.view_factor("floor", seen);
  CHECK(sum == within(1, 1e-14));
  const Body<2> turned = strips.mesh(Cylindrical{}, Grading{0.05, 0.05});
  CHECK(turned.view_factor("floor", "roof") == within((3 - std::sqrt(5.0)) / 2, 5e-4));
}

TEST_CASE("nested cylinders and spheres exchange what the closed form gives") {
  for (const auto& [inner, outer] : {std::pair{0.9, 0.1}, {0.1, 0.9}, {1.0, 1.0}}) {
    const Assembly<2> parts = nested_balls(inner, outer);
    const auto cylinders = steady_state(parts.mesh(Grading{0.01, 0.01}));
    CHECK(cylinders.measure(HeatFlowFrom{"core"}) ==
          relative(2 * std::numbers::pi * 0.08 * nested_flux(inner, outer, 8.0 / 14), 1e-3));
    CHECK(cylinders.measure(HeatFlowFrom{"gap"}) == within(0, 1e-6));
    if (inner != 0.9) continue;
    const auto spheres = steady_state(parts.mesh(Cylindrical{}, Grading{0.01, 0.01}));
    CHECK(spheres.measure(HeatFlowFrom{"core"}) ==
          relative(4 * std::numbers::pi * 0.0064 * nested_flux(inner, outer, 64.0 / 196), 1e-3));
  }
}

TEST_CASE("a convex part in the open radiates as to fixed surroundings, even at 0 K") {
  for (const double sky : {0.0, 280.0}) {
    Assembly<2> parts;
    parts.add_space("sky", all_around, Convection{0.0, sky});
    parts.add_solid("panel", unit_square, lumped(1e3));
    parts.add_heater("panel", 2000.0);
    parts.add_radiation("sky", Emissivity{0.5}, Kelvin{});
    const Body<2> body = parts.mesh(even_cells(3, 3));
    const double hot = std::pow(2000 / (2 * stefan_boltzmann) + std::pow(sky, 4), 0.25);
    CHECK(steady_state(body).measure(MeanTemperature{}) == within(hot, 1e-3));
    Stepper run{TrBdf2{}, body, Tolerance{0.1}, 900.0};
    run.advance_to(5000);
    CHECK(run.measure(MeanTemperature{}) == within(hot, 0.1));
  }
}

TEST_CASE("an opening is black at the temperature of its fluid, which takes that heat") {
  Assembly<2> parts;
  parts.add_solid("plate", unit_square, lumped(1));
  parts.add_node("gas", over_square, HeatCapacity{0}, Film{0.0});
  parts.add_space("outside", Box<2>{{5, 5}, {6, 6}}, Temperature{300.0});
  parts.add_link("gas", "outside", Conductance{10});
  parts.add_heater("plate", 1000.0);
  parts.add_radiation("gas", Emissivity{0.6}, Kelvin{});
  const auto settled = steady_state(parts.mesh(even_cells(3, 3)));
  CHECK(settled.measure(TemperatureOf{"gas"}) == within(400, 1e-4));
  for (const double y : {0.4, 1.0})
    CHECK(settled.measure(TemperatureAt{0.3, y}) ==
          within(settled.measure(MeanTemperatureOf{"gas"}), 1e-3));
  CHECK(settled.measure(MeanTemperatureOf{"gas"}) ==
        within(std::pow(1000 / (0.6 * stefan_boltzmann) + 256e8, 0.25), 1e-3));
}

TEST_CASE("foils in a stack each add their resistance, on a mesh that calor finds") {
  constexpr int gaps = 4;
  constexpr double pitch = 2e-4;
  Assembly<2> parts;
  parts.add_space("hot", Box<2>{{0, -1}, {1, 0}}, Temperature{900.0});
  parts.add_space("cold", Box<2>{{0, (gaps + 0.5) * pitch}, {1, 1}}, Temperature{300.0});
  parts.add_space("vacuum", Box<2>{{0, 0}, {1, (gaps + 0.5) * pitch}}, Convection{0.0, 700.0});
  parts.add_solid("foils", Box<2>{{0, 0}, {1, pitch / 2}}, conducting(100));
  for (int i = 1; i <= gaps; ++i)
    parts.extend("foils", Box<2>{{0, i * pitch}, {1, (i + 0.5) * pitch}});
  parts.add_radiation("vacuum", Emissivity{0.2}, Kelvin{});
  const HeatFlowFrom loss{"hot"};
  CHECK(steady_state(parts.mesh(Relative{0.02}, loss)).measure(loss) ==
        relative(stefan_boltzmann * (6561e8 - 81e8) / (gaps * 9), 0.02));
}

TEST_CASE("no radiation passes a round shield that has the same space on both sides") {
  Assembly<2> parts;
  parts.add_space("vacuum", all_around, Convection{0.0, 300.0});
  parts.add_solid("can", Ball<2>{{0, 0}, 0.05}, conducting(200));
  parts.extend("vacuum", Ball<2>{{0, 0}, 0.045});
  parts.add_solid("load", Ball<2>{{0.004, 0}, 0.02}, conducting(200));
  parts.add_source("can", Exchange{1e10, 40.0});
  parts.add_radiation("vacuum", Emissivity{0.5}, Kelvin{});
  const MeanTemperatureOf load{"load"};
  CHECK(steady_state(parts.mesh(Grading{0.004, 0.004})).measure(load) == within(40, 1e-3));
  CHECK(steady_state(parts.mesh(Relative{0.01}, load)).measure(load) == within(40, 1e-3));
}

TEST_CASE("mistakes with radiation name the part") {
  const auto refused = [](void (*change)(Assembly<2>&),
                          std::initializer_list<std::string_view> words) {
    check_error(
        [&] {
          Assembly<2> parts = nested_balls(0.5, 0.5);
          change(parts);
          return parts.mesh(Grading{0.02, 0.02});
        },
        words);
  };
  refused(
      [](Assembly<2>& parts) {
        parts.add_space("door", Box<2>{{0.12, -0.04}, {0.2, 0.04}}, Insulated{});
      },
      {"\"gap\" leaks"});
  refused(
      [](Assembly<2>& parts) {
        parts.add_solid("lug", Box<2>{{0.16, -0.04}, {0.24, 0.04}}, unit);
        parts.set_emissivity("lug", Emissivity{0.3});
      },
      {"\"lug\" has an emissivity"});
  refused([](Assembly<2>& parts) { parts.add_radiation("core", Emissivity{1}, Kelvin{}); },
          {"one scale", "\"core\""});
  refused([](Assembly<2>& parts) { parts.add_radiation("inner", Emissivity{1}, Celsius{}); },
          {"\"inner\" is a solid"});
  refused(
      [](Assembly<2>& parts) {
        parts.add_space("sky", Box<2>{{0.17, -1}, {1, 1}}, Radiation{0.9, 0.0, Celsius{}});
        parts.add_radiation("sky", Emissivity{1}, Celsius{});
      },
      {"\"sky\"", "twice"});
}

// The values are from two fins of 250, 500 and 1000 strips, with Hottel's crossed strings,
// extrapolated.
TEST_CASE("the right heat radiates along a narrow gap, on cells that are far wider than it") {
  const HeatFlowFrom hot{"hot"};
  for (const auto& [gap, watts] : {std::pair{1e-3, 0.507}, {1e-4, 0.117}})
    CHECK(steady_state(closed_slot(gap).mesh(Grading{0.001, 0.02})).measure(hot) ==
          relative(watts, 0.02));
  const Body<2> found = closed_slot(0.01).mesh(Relative{0.05}, hot);
  CHECK(steady_state(found).measure(hot) == relative(22.34, 0.05));
  CHECK(found.cells() < 20'000);
}

TEST_CASE("a narrow gap along the axes is the same as an outline and as a box") {
  const HeatFlowFrom hot{"hot"};
  const Grading cells{0.001, 0.02};
  for (const double gap : {1e-3, 7e-4, 3e-4}) {
    const Assembly<2> outlined = closed_slot(gap, 0.04, true);
    CHECK(steady_state(outlined.mesh(cells)).measure(hot) ==
          relative(steady_state(closed_slot(gap).mesh(cells)).measure(hot), 1e-6));
  }
}

TEST_CASE("cells on which patches would spoil the heat along a gap are refused") {
  check_error(
      [] { return closed_slot(2e-5, 1e-4).mesh(Grading{4e-4, 4e-4}, Grading{0.001, 0.001}); },
      {"narrow gap \"gap\"", "at most 2500"});
}

TEST_CASE("a slanted gap has its view factors on cells that are wider than it") {
  for (const double angle : {0.1, 0.5, std::numbers::pi / 4}) {
    CAPTURE(angle);
    Assembly<2> parts;
    parts.add_solid("floor", turned({{0, -0.005}, {0.1, 0}}, angle), unit);
    parts.add_solid("roof", turned({{0, 0.002}, {0.1, 0.007}}, angle), unit);
    parts.add_space("gap", turned({{0, 0}, {0.1, 0.002}}, angle), Convection{0.0, 700.0});
    parts.add_radiation("gap", Emissivity{1}, Kelvin{});
    const Body<2> body = parts.mesh(Grading{0.0025, 0.0025});
    const double across = std::hypot(1, 0.02) - 0.02;  // by Hottel's crossed strings
    CHECK(body.view_factor("floor", "roof") == within(across, 1e-3));
    CHECK(body.view_factor("floor", "gap") == relative(1 - across, 0.06));
  }
}

TEST_CASE("the heat along a narrow gap does not depend on how it is turned") {
  const auto flow_at = [](double angle) {
    Assembly<2> parts;
    parts.add_space("hot", turned({{-0.02, -0.003}, {-0.002, 0.003}}, angle), Temperature{1200.0});
    parts.add_space("cold", turned({{0.102, -0.003}, {0.12, 0.003}}, angle), Temperature{300.0});
    parts.add_solid("bar", turned({{-0.002, -0.003}, {0.102, 0.003}}, angle), conducting(0.02));
    parts.add_space("gap", turned({{0, -5e-4}, {0.1, 5e-4}}, angle), Insulated{});
    parts.add_radiation("gap", Emissivity{0.9}, Kelvin{});
    return steady_state(parts.mesh(Grading{1e-3, 1e-3})).measure(HeatFlowFrom{"hot"});
  };
  const double straight = flow_at(0);
  for (const double angle : {0.02, 0.05}) CHECK(flow_at(angle) == relative(straight, 0.04));
}

TEST_CASE("a run is refused once its patches have spoilt the heat along a gap, and no other") {
  // Nothing ties it to a temperature, so no steady state tells.
  Assembly<2> parts;
  parts.add_solid("walls", Box<2>{{0, -1e-3}, {1, 1.02e-3}}, Material{1e-5, 1e3, 1e3});
  parts.add_space("gap", Box<2>{{0.001, 0}, {0.999, 2e-5}}, Insulated{});
  parts.add_radiation("gap", Emissivity{0.9}, Kelvin{});
  const Body<2> body = parts.mesh(Grading{4e-4, 4e-4}, Grading{0.001, 0.001});
  Stepper along{Backward{}, body, TimeStep{1e5},
                [](Point<2> p) { return 1000 + 100 * std::cos(9 * p[0]); }};
  check_error([&] { along.step(); }, {"narrow gap \"gap\""});
  CHECK(along.time() == 0);
  Stepper across{Backward{}, body, TimeStep{1},
                 [](Point<2> p) { return p[1] > 0 ? 1000.0 : 900.0; }};
  across.advance(2);
  CHECK(across.measure(MeanTemperature{}) == within(950, 0.01));
}
