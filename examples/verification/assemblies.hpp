#pragma once

#include <calor/analysis.hpp>
#include <calor/assembly.hpp>
#include <calor/solve.hpp>

#include "support/crowded_board.hpp"
#include "support/iso_corner.hpp"
#include "verification/page.hpp"

namespace verification {

using namespace calor;

inline void iso_corner(Page& page) {
  page.begin_case(
      "ISO 10211 case 3", "Published, and read from public pages that quote the standard",
      "The corner of two rooms, with a slab that runs out as a balcony; its parts are in\n"
      "[assemblies](assemblies.md). Cells grow from 10 to 100 mm. The tolerances are the "
      "standard's.");
  const auto settled = steady_state(example::iso_corner().mesh(Grading{0.01, 0.1}));
  page.compare("from the lower room, W", "46.09", settled.measure(HeatFlowFrom{"lower room"}),
               0.46);
  page.compare("from the upper room, W", "13.89", settled.measure(HeatFlowFrom{"upper room"}),
               0.138);
  page.compare("to the outside, W", "59.98", -settled.measure(HeatFlowFrom{"outside"}), 0.599);
  page.compare("coldest surface below, °C", "11.32",
               settled.measure(LowestTemperatureOf{"lower room"}), 0.1);
  page.compare("coldest surface above, °C", "11.11",
               settled.measure(LowestTemperatureOf{"upper room"}), 0.1);
}

inline void floor_on_ground(Page& page) {
  page.begin_case("IEA BESTEST GC65b",
                  "Published, and read from public pages that quote the report",
                  "A floor of 12 × 12 m at 30 °C behind h = 7.95, on 15 m of soil with k = 1.9 "
                  "that is held at 10 °C\n"
                  "below. Round it lie an insulated strip of 0.24 m, and 15 m of ground to 10 °C "
                  "behind h = 11.95. A\n"
                  "quarter, with cells from 15 mm. The reference is TRNSYS's, and the tolerance is "
                  "the spread of\n"
                  "that, FLUENT's 1991 and MATLAB's 2004.");
  Assembly<3> quarter;
  quarter.add_solid("soil", Box<3>{{0, 0, -15}, {21.24, 21.24, 0}}, Material{1.9, 1490, 1800});
  quarter.add_space("deep", Box<3>{{0, 0, -16}, {22, 22, -15}}, Temperature{10});
  quarter.add_space("outdoors", Box<3>{{0, 0, 0}, {22, 22, 1}}, Convection{11.95, 10});
  quarter.add_space("wall", Box<3>{{0, 0, 0}, {6.24, 6.24, 1}}, Insulated{});
  quarter.add_space("room", Box<3>{{0, 0, 0}, {6, 6, 1}}, Convection{7.95, 30});
  page.compare("through the floor, W", "1994",
               4 * steady_state(quarter.mesh(Grading{0.015, 3, 1.3})).measure(HeatFlowFrom{"room"}),
               13);
}

inline void iso_roof(Page& page) {
  page.begin_case(
      "ISO 10211 case 2", "Published, and read from public pages that quote the standard",
      "A roof of 500 × 47.5 mm, with a sheet of aluminium 1.5 mm thick that bridges its "
      "insulation. The mesh\n"
      "is that of `Relative{0.002}` for these probes. The tolerances are the standard's.");
  const auto box = [](double right, double bottom, double top) {
    return Box<2>{{0, 1e-3 * bottom}, {1e-3 * right, 1e-3 * top}};
  };
  const auto of = [](double k) { return Material{k, 1, 1}; };
  Assembly<2> roof;
  roof.add_space("outside", box(500, 47.5, 60), Convection{1 / 0.06, 0.0});
  roof.add_space("inside", box(500, -10, 0), Convection{1 / 0.11, 20.0});
  roof.add_solid("insulation", box(500, 0, 41.5), of(0.029));
  roof.add_solid("concrete", box(500, 41.5, 47.5), of(1.15));
  roof.add_solid("wood", box(15, 36.5, 41.5), of(0.12));
  roof.add_solid("aluminium", box(500, 0, 1.5), of(230));
  roof.extend("aluminium", box(1.5, 0, 36.5));
  roof.extend("aluminium", box(15, 35, 36.5));
  const std::array points{TemperatureAt{0, 0.0475}, TemperatureAt{0.5, 0.0475},
                          TemperatureAt{0.015, 0.0415}, TemperatureAt{0, 0}, TemperatureAt{0.5, 0}};
  const HeatFlowFrom loss{"inside"};
  const auto settled = steady_state(roof.mesh(Relative{0.002}, loss, points));
  page.bound("heat flow, W/m", "9.5", settled.measure(loss), 0.1);
  const std::array published{"7.1", "0.8", "6.3", "16.8", "18.3"};
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto [x, y] = points[i].point;
    page.bound("at (" + brief(1e3 * x) + ", " + brief(1e3 * y) + ") mm, °C", published[i],
               settled.measure(points[i]), 0.1);
  }
}

inline void crowded_board(Page& page) {
  page.begin_case("A crowded board", "From NGSolve's orders 4 and 5, extrapolated, to about 0.03 K",
                  "[Forty packages](../examples/support/crowded_board.hpp) of all sizes on a board "
                  "that conducts 70 times\n"
                  "better along itself, meshed with `Relative{0.01}` for all the dies. The "
                  "tolerance is that goal.");
  const example::CrowdedBoard board;
  const std::vector<double> rises =
      steady_state(board.parts.mesh(Relative{0.01}, board.dies)).measure(board.dies);
  const double allowed = 0.01 * std::ranges::max(example::CrowdedBoard::rises);
  double largest = 0;
  for (std::size_t i = 0; i < rises.size(); ++i)
    largest = std::max(largest, std::abs(rises[i] - example::CrowdedBoard::rises[i]));
  page.bound("the hottest die's rise, K", "46.8", rises[32], allowed);
  page.bound("the largest error of any die, K", "0.0", largest, allowed);
}

inline void held_triangle(Page& page) {
  page.begin_case("A triangle", "Closed form",
                  "Equilateral, with a side of 1 and k = ρc = 1, turned by 0.4 rad and held at 0, "
                  "with a unit source. The\n"
                  "mesh is that of `Relative{0.001}`, and the tolerances are that goal.");
  std::vector<Point<2>> corners;
  for (const double third : {0, 1, 2}) {
    const double angle = 0.4 + 2 * std::numbers::pi * third / 3;
    corners.push_back(
        {std::cos(angle) / std::numbers::sqrt3, std::sin(angle) / std::numbers::sqrt3});
  }
  Assembly<2> parts;
  parts.add_space("held", Box<2>{{-1, -1}, {1, 1}}, Temperature{0.0});
  parts.add_solid("triangle", Outline{corners}, unit);
  parts.add_source("triangle", 1.0);
  const TemperatureAt centre{0, 0};
  const Body<2> body = parts.mesh(Relative{0.001}, MeanTemperature{}, centre);
  const auto settled = steady_state(body);
  page.bound("mean, 1/80", Reference{1.0 / 80, 5}, settled.measure(MeanTemperature{}), 0.001 / 36);
  page.bound("centre, 1/36", Reference{1.0 / 36, 6}, settled.measure(centre), 0.001 / 36);
  const double rate = 16 * std::numbers::pi * std::numbers::pi / 3;
  page.bound("slowest rate, 16π²/3", Reference{rate, 2}, decay_rates(body, 1)[0], 0.001 * rate);
}

inline void add_assemblies(Page& page) {
  page.section("Assemblies");
  iso_roof(page);
  iso_corner(page);
  floor_on_ground(page);
  crowded_board(page);
  held_triangle(page);
}

}  // namespace verification
