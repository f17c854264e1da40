// Wedges, crumbs, coats and walls that are thinner than a cell, and the explicit limit.

#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <cstddef>
#include <numbers>

#include "support/checks.hpp"
#include "support/parts.hpp"

using namespace calor;
using namespace test;

namespace {

template <std::size_t Dim>
Point<Dim> point_between(Random& random, double low, double high) {
  Point<Dim> point{};
  for (double& coordinate : point) coordinate = random.between(low, high);
  return point;
}

/// A block with a boss, and a bore that may graze either or cut crumbs off them.
template <std::size_t Dim>
Assembly<Dim> bored_block(Random& random, double h) {
  Point<Dim> corner{};
  corner.fill(1);
  Assembly<Dim> parts;
  parts.add_space("air", Box<Dim>{{}, corner}, Convection{h, 0});
  parts.add_solid(
      "block",
      Box<Dim>{point_between<Dim>(random, 0.05, 0.25), point_between<Dim>(random, 0.7, 0.95)},
      unit);
  parts.extend("block", Ball<Dim>{point_between<Dim>(random, 0.4, 0.6), random.between(0.2, 0.35)});
  const Point<Dim> centre = point_between<Dim>(random, 0.3, 0.7);
  const double radius = random.between(0.12, 0.2);
  if constexpr (Dim == 3) {
    parts.add_space("bore", Cylinder{centre, point_between<3>(random, -0.2, 1.2), radius},
                    Convection{h, 0});
  } else {
    parts.add_space("bore", Ball<2>{centre, radius}, Convection{h, 0});
  }
  parts.add_source("block", 1);
  return parts;
}

/// A whole cell's limit is width^2 / (2 Dim).
template <std::size_t Dim>
void check_limit_and_heat(const Body<Dim>& body, double width) {
  CHECK(max_stable_step(Forward{}, body) > 0.5 * width * width / (2 * Dim));
  const auto settled = steady_state(body);
  CHECK(settled.measure(HeatFlowFrom{"air"}) + settled.measure(HeatFlowFrom{"bore"}) ==
        relative(-body.volume_of("block"), 1e-7));
}

}  // namespace

TEST_CASE("the wedges and crumbs that a bore leaves keep half of a whole cell's explicit limit") {
  // Not `seeds`: one bore in thirty leaves a piece that is thin all around, and has none to borrow.
  for (unsigned seed = 0; seed < sized(60U, 15U); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const double h = seed % 3 == 0 ? 1 : 1e9;
    const Assembly<2> parts = bored_block<2>(random, h);
    const Axis fine{1, 25};
    check_limit_and_heat(parts.mesh(Grid{fine, fine}), 1.0 / 25);
    check_limit_and_heat(parts.mesh(Grid{Cylindrical{}, fine, fine}), 1.0 / 25);
    if (seed % 5 != 0) continue;
    const Axis coarse{1, 12};
    check_limit_and_heat(bored_block<3>(random, h).mesh(Grid{coarse, coarse, coarse}), 1.0 / 12);
  }
}

TEST_CASE("a tube thinner than a cell keeps its resistance, and a weak film the explicit limit") {
  constexpr double width = 0.1;
  for (const double thickness : {0.1 * width, 0.3 * width}) {
    for (const double h : {1.0, 1e9}) {
      CAPTURE(thickness);
      CAPTURE(h);
      const double bore = 1 - thickness;
      Assembly<2> parts;
      parts.add_space("air", all_around, Convection{h, 0});
      parts.add_solid("tube", Ball<2>{{0.013, 0.02}, 1}, unit);
      parts.add_space("bore", Ball<2>{{0.013, 0.02}, bore}, Convection{h, 1});
      const Body<2> body = parts.mesh(Grading{width, width});
      const double resistance = (1 / h + 1 / (h * bore) - std::log(bore)) / (2 * std::numbers::pi);
      CHECK(steady_state(body).measure(HeatFlowFrom{"bore"}) == relative(1 / resistance, 1e-3));
      if (h == 1) CHECK(max_stable_step(Forward{}, body) > 0.5 * width * width / 4);
    }
  }
}

TEST_CASE("a coat thinner than a cell keeps the explicit limit, its section and its heat") {
  constexpr double width = 0.1;
  constexpr double core = 1 - 0.3 * width;
  Assembly<3> parts;
  parts.add_space("air", Box<3>{{-2, -2, 0}, {2, 2, 1}}, Convection{1e-9, 0});
  parts.add_space("hot", Box<3>{{-2, -2, -1}, {2, 2, 0}}, Temperature{1});
  parts.add_space("cold", Box<3>{{-2, -2, 1}, {2, 2, 2}}, Temperature{0});
  parts.add_solid("coat", Cylinder{{0, 0, 0}, {0, 0, 1}, 1}, Material{5, 1, 5});
  parts.add_solid("core", Cylinder{{0, 0, 0}, {0, 0, 1}, core}, unit);
  const Body<3> body = parts.mesh(Grading{width, width});
  CHECK(max_stable_step(Forward{}, body) > 0.5 * width * width / 6);
  const double conductance = std::numbers::pi * (core * core + 5 * (1 - core * core));
  // At the ends, heat spreads from the true areas to the volumes that conduct along the rod.
  CHECK(steady_state(body).measure(HeatFlowFrom{"hot"}) == relative(conductance, 3e-3));

  const auto hot_coat = [](Point<3> p) { return std::hypot(p[0], p[1]) > core ? 1.0 : 0.0; };
  const Stepper start{Backward{}, body, TimeStep{1}, hot_coat};
  CHECK(start.measure(MeanTemperatureOf{"coat"}) == relative(1, 1e-12));
  CHECK(start.measure(MeanTemperatureOf{"core"}) == within(0, 1e-12));
}

TEST_CASE("a sharp tip behind a strong contact stays with its solid") {
  constexpr double resistance = 1e4;
  constexpr double length = 0.7;
  constexpr double half_base = 0.05;
  const Grid grid{Axis{1, 50}, Axis{1, 50}};
  for (const double angle : {0.0, 0.3, 0.785}) {
    for (const double k : {1.0, 100.0}) {
      CAPTURE(angle);
      CAPTURE(k);
      const auto at = [&](double x, double y) {
        return Point<2>{0.503 + x * std::cos(angle) - y * std::sin(angle),
                        0.507 + x * std::sin(angle) + y * std::cos(angle)};
      };
      Assembly<2> parts;
      parts.add_space("cold", all_around, Temperature{0});
      parts.add_solid("block", Box<2>{{0, 0}, {1, 1}}, unit);
      parts.add_solid("wedge",
                      Outline{at(-0.3, -half_base), at(length - 0.3, 0), at(-0.3, half_base)},
                      conducting(k));
      parts.add_contact("block", "wedge", Contact{resistance});

      // As a fin, its tip lies length^2 / (k resistance half_base), or 1e-3, below its root.
      Assembly<2> held = parts;
      held.add_space("hot", Ball<2>{at(-0.25, 0), half_base / 2}, Temperature{1});
      const auto settled = steady_state(held.mesh(grid));
      CHECK(settled.measure(MeanTemperatureOf{"wedge"}) == relative(1, 1e-3));
      CHECK(settled.measure(LowestTemperatureOf{"wedge"}) == relative(1, 2e-3));

      parts.add_heater("wedge", 1);
      const double area = 2 * (half_base + std::hypot(length, half_base));
      CHECK(steady_state(parts.mesh(grid)).measure(MeanTemperatureOf{"wedge"}) ==
            relative(resistance / area, 2e-3));
    }
  }
}

TEST_CASE("a contact has its true area, wherever its corners lie in the cells") {
  // The contact holds all but 1e-5 of the resistance, so the mean is heat * resistance / area.
  const auto heated = []<std::size_t Dim>(const Box<Dim>& block, const auto& shape, double area) {
    Box<Dim> around = block;
    around.low.fill(-1);
    around.high.fill(1);
    Assembly<Dim> parts;
    parts.add_space("cold", around, Temperature{0});
    parts.add_solid("block", block, conducting(4000));
    parts.add_solid("insert", shape, conducting(4000));
    parts.add_contact("block", "insert", Contact{1});
    parts.add_heater("insert", area);
    return parts;
  };
  const MeanTemperatureOf mean{"insert"};
  const Box<2> plate{{-0.06, -0.06}, {0.06, 0.06}};
  const auto square_at = [](double angle) {
    const double x = 0.02 * (std::cos(angle) - std::sin(angle));
    const double y = 0.02 * (std::cos(angle) + std::sin(angle));
    return Outline{{x, y}, {-y, x}, {-x, -y}, {y, -x}};
  };
  const Outline triangle{{-0.04, -0.02}, {0.04, 0}, {-0.04, 0.02}};
  for (const Assembly<2>& parts :
       {heated(plate, square_at(std::numbers::pi / 4), 0.16), heated(plate, square_at(0.3), 0.16),
        heated(plate, triangle, 0.04 + 2 * std::hypot(0.08, 0.02))}) {
    for (const double width : {0.008, 0.004})
      CHECK(steady_state(parts.mesh(Grading{width, width})).measure(mean) == relative(1, 1e-4));
    CHECK(steady_state(parts.mesh(Relative{0.005}, mean)).measure(mean) == relative(1, 1e-4));
  }
  // The tip lies on a line of the grid, and ends short of its cells' centres.
  const Outline short_tip{{0.02, 0.04}, {0.091, 0.06}, {0.02, 0.08}};
  const Assembly<2> tipped =
      heated(Box<2>{{0, 0}, {0.12, 0.12}}, short_tip, 0.04 + 2 * std::hypot(0.071, 0.02));
  CHECK(steady_state(tipped.mesh(Grid{Axis{0.12, 24}, Axis{0.12, 24}})).measure(mean) ==
        relative(1, 1e-4));
  const Box<3> cube{{-0.04, -0.04, -0.04}, {0.04, 0.04, 0.04}};
  for (const Assembly<3>& parts :
       {heated(cube, Prism{square_at(0.3), -0.02, 0.02}, 6 * 0.04 * 0.04),
        heated(cube, Cylinder{{-0.01, -0.02, -0.02}, {0.01, 0.02, 0.02}, 0.015},
               2 * std::numbers::pi * 0.015 * (0.06 + 0.015))})
    CHECK(steady_state(parts.mesh(Grading{0.008, 0.008})).measure(mean) == relative(1, 2e-3));
}

TEST_CASE("a slanted sheet of about one cell conducts along itself behind a film") {
  constexpr double angle = 0.28;
  constexpr double k = 200;
  constexpr double h = 10;
  for (const double thickness : {4e-4, 6e-4, 9e-4, 1.2e-3, 1.5e-3}) {
    CAPTURE(thickness);
    Assembly<2> parts;
    parts.add_space("air", all_around, Convection{h, 0.0});
    parts.add_solid("sheet", turned({{0.007, 0.003}, {0.09, 0.003 + thickness}}, angle),
                    conducting(k));
    parts.add_space("hot", Box<2>{{-1, -1}, {0.01, 1}}, Temperature{100.0});
    parts.add_space("cold", Box<2>{{0.08, -1}, {1, 1}}, Temperature{0.0});
    const double m = std::sqrt(2 * h / (k * thickness));
    const double fin = 100 * k * thickness * m / std::tanh(m * 0.07 / std::cos(angle));
    const Body<2> body = parts.mesh(Grid{Axis{0.09, 90}, Axis{0.04, 40}});
    CHECK(steady_state(body).measure(HeatFlowFrom{"hot"}) == relative(fin, 0.03));
  }
}

TEST_CASE("a skin that a bore leaves of an insert is as warm as the solid under it") {
  Assembly<3> parts;
  parts.add_space("air", Box<3>{{-1, -1, -1}, {1, 1, 1}}, Temperature{100.0});
  parts.add_solid("cube", Box<3>{{0, 0, 0}, {0.1, 0.1, 0.1}}, conducting(260));
  const Outline section{std::vector<Point<2>>{{0.0359589955, 0.0815685575},
                                              {0.0154243975, 0.0630972577},
                                              {0.00774609917, 0.0369271865},
                                              {0.0398166058, 0.0270780071},
                                              {0.0521628639, 0.0559209024}}};
  parts.add_solid("insert", Prism{section, 0.0320684213, 0.0730684213}, conducting(22));
  parts.add_space("bore",
                  Cylinder{{0.0330578989, 0.0355131525, 0.0804092237},
                           {0.0296749519, 0.0808039673, 0.0332388908},
                           0.00935329612},
                  Convection{100.0, 0.0});
  // With the Biot number h r / k, a bore in a thick tube is about Bi ln(R / r) of the span colder
  // than its outside. That is 0.6 K in the cube and 7 K in the insert, which is no thick tube.
  const auto check = [](const Body<3>& body) {
    const auto settled = steady_state(body);
    CHECK(settled.measure(LowestTemperatureOf{"cube"}) > 98.5);
    CHECK(settled.measure(LowestTemperatureOf{"insert"}) > 90);
  };
  check(parts.mesh(Grid{Axis{0.1, 20}, Axis{0.1, 20}, Axis{0.1, 20}}));
  parts.refine(Box<3>{{0.035, 0.072, 0.036}, {0.043, 0.08, 0.044}}, Grading{0.003, 0.003});
  check(parts.mesh(Grading{0.1 / 15, 0.2 / 15}));
}

TEST_CASE("a solid whose conductivity varies may end in a wedge between two others") {
  const auto flow_with = [](const auto& matrix, double gap) {
    Assembly<2> parts;
    parts.add_space("hot", Box<2>{{-1, 0}, {0, 1}}, Temperature{1.0});
    parts.add_space("cold", Box<2>{{1, 0}, {2, 1}}, Temperature{0.0});
    parts.add_solid("matrix", Box<2>{{0, 0}, {1, 1}}, matrix);
    parts.add_solid("one", Ball<2>{{0.35, 0.39}, 0.2}, conducting(5));
    parts.add_solid("other", Ball<2>{{0.35 + 0.8 * (0.4 + gap), 0.39 + 0.6 * (0.4 + gap)}, 0.2},
                    conducting(3));
    return steady_state(parts.mesh(Grid{Axis{1, 60}, Axis{1, 60}})).measure(HeatFlowFrom{"hot"});
  };
  const VariableMaterial variable{[](double /*temperature*/) { return 1.0; }, 1, 1};
  for (const double overlap : {0.004, 0.008, 0.02})
    CHECK(flow_with(variable, -overlap) == relative(flow_with(unit, -overlap), 0.01));
  check_error([&] { return flow_with(variable, 0.002); }, {"\"matrix\" is too thin", "near ("});
}
