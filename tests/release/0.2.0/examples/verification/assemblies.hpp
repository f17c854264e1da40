#pragma once

#include <calor/assembly.hpp>
#include <calor/solve.hpp>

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

inline void add_assemblies(Page& page) {
  page.section("Assemblies");
  iso_corner(page);
  floor_on_ground(page);
}

}  // namespace verification
