#pragma once

#include <calor/assembly.hpp>
#include <calor/solve.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "page.hpp"

namespace verification {

using namespace calor;

inline constexpr const char* at_second_hand = "Published, and read from public pages that quote it";

inline void borehole_section(Page& page) {
  page.begin_case("A borehole's resistances (Claesson and Hellström, 2011)", at_second_hand,
                  "Two pipes of radius 20 mm behind h = 62.5, at (30, 0) and (−30, 20) mm, in "
                  "grout of radius 70 mm with\n"
                  "k = 1.5, in ground with k = 2.5. Each pipe is a node. The resistances are from "
                  "the mean of the bore's\n"
                  "wall, and the tolerance is the goal of the mesh.");
  const auto pipes_with = [](const char* heated) {
    Assembly<2> parts;
    parts.add_space("far", Box<2>{{-2, -2}, {2, 2}}, Temperature{0.0});
    parts.add_solid("ground", Ball<2>{{0, 0}, 1}, Material{2.5, 1, 1});
    parts.add_solid("grout", Ball<2>{{0, 0}, 0.07}, Material{1.5, 1, 1});
    parts.add_node("1", Ball<2>{{0.03, 0}, 0.02}, HeatCapacity{0}, Film{62.5});
    parts.add_node("2", Ball<2>{{-0.03, 0.02}, 0.02}, HeatCapacity{0}, Film{62.5});
    parts.add_heater(heated, 1.0);
    const std::array pipes{TemperatureOf{"1"}, TemperatureOf{"2"}};
    std::vector<double> rises = steady_state(parts.mesh(Relative{0.002}, pipes)).measure(pipes);
    for (double& rise : rises) rise -= std::log(1 / 0.07) / (2 * std::numbers::pi * 2.5);
    return rises;
  };
  const std::vector<double> first = pipes_with("1");
  page.bound("R11, m K/W", "0.25592", first[0], 0.00085);
  page.bound("R12, m K/W", "0.01561", first[1], 0.00085);
  page.bound("R22, m K/W", "0.25311", pipes_with("2")[1], 0.00085);
}

inline void microchannels(Page& page) {
  page.begin_case("Microchannels (3D-ICE's test)", at_second_hand,
                  "Silicon of 10 × 10 × 0.2 mm with 50 W in each outer 2 µm, and 100 channels of "
                  "50 × 100 µm in the middle\n"
                  "that carry 3.33811 W/K from 300 K. One channel is modelled, with the mean h of "
                  "its four walls.");
  Assembly<3> parts;
  parts.add_solid("silicon", Box<3>{{0, 0, 0}, {1e-4, 0.01, 2e-4}}, Material{130, 2330, 700});
  parts.add_channel("water", Box<3>{{2.5e-5, 0, 5e-5}, {7.5e-5, 0.01, 1.5e-4}},
                    {{5e-5, 0, 1e-4}, {5e-5, 0.01, 1e-4}}, Stream{0.0333811},
                    Film{(4 * 27132.0 + 47132 + 57132) / 6}, Inlets{300.0});
  parts.add_heater("lower", Box<3>{{0, 0, 0}, {1e-4, 0.01, 2e-6}}, 0.5);
  parts.add_heater("upper", Box<3>{{0, 0, 1.98e-4}, {1e-4, 0.01, 2e-4}}, 0.5);
  const TemperatureAt source{5e-5, 0.0049, 1e-6};
  const auto settled = steady_state(parts.mesh(Relative{0.002}, source));
  page.bound("the lower source at 4.9 mm, K", "324.5", settled.measure(source), 0.5);
  page.bound("the outlet, K", "329.957", settled.measure(OutletOf{"water"}), 0.0005);
}

inline void view_factors(Page& page) {
  page.begin_case(
      "View factors (Shapiro)", at_second_hand,
      "Between unit squares. The screen is 0.5 × 0.5, in the middle, and 0.75 from the first.");
  const auto factor = [](const Box<3>& second, bool has_screen) {
    Assembly<3> parts;
    parts.add_space("between", Box<3>{{0, 0, 0}, {1, 1, 1}}, Convection{0.0, 300.0});
    parts.add_solid("first", Box<3>{{0, 0, -0.1}, {1, 1, 0}}, unit);
    parts.add_solid("second", second, unit);
    if (has_screen)
      parts.add_solid("screen", Box<3>{{0.25, 0.25, 0.75}, {0.75, 0.75, 0.75001}}, unit);
    parts.add_radiation("between", Emissivity{1}, Kelvin{});
    return parts.mesh(Grading{0.25, 0.25}).view_factor("first", "second");
  };
  const Box<3> above{{0, 0, 1}, {1, 1, 1.1}};
  page.bound("1 apart", "0.19982490", factor(above, false), 2e-4);
  page.bound("the same, past the screen", "0.11562061", factor(above, true), 2e-4);
  page.bound("at right angles, on one edge", "0.20004378",
             factor(Box<3>{{1, 0, 0}, {1.1, 1, 1}}, false), 2e-4);
}

inline void triangular_cavity(Page& page) {
  page.begin_case(
      "A triangular cavity", "From the radiosity equation, solved finely along each side",
      "Isothermal sides of 4, 3 and 5 m with emissivities of 0.4, 0.6 and 0.8. The first is at "
      "306.875 K, and the\n"
      "others take in 2000 and 1000 W/m². One patch for each side would give 641.4 and 599.7.");
  const std::vector<Point<2>> corners{{0, 0}, {4, 0}, {4, 3}};
  const auto outer = [](const Point<2>& p) {
    return Point<2>{3 + 1.5 * (p[0] - 3), 1 + 1.5 * (p[1] - 1)};
  };
  const std::array names{"4 m", "3 m", "5 m"};
  Assembly<2> parts;
  parts.add_space("cavity", Outline{corners}, Insulated{});
  for (std::size_t i = 0; i < 3; ++i) {
    const Point<2>& from = corners[i];
    const Point<2>& to = corners[(i + 1) % 3];
    parts.add_solid(names[i], Outline{from, to, outer(to), outer(from)}, Material{1e6, 1, 1});
    parts.set_emissivity(names[i], Emissivity{0.4 + 0.2 * static_cast<double>(i)});
  }
  for (std::size_t i = 0; i < 3; ++i) parts.add_contact(names[i], names[(i + 1) % 3], Contact{1e6});
  parts.add_radiation("cavity", Emissivity{1}, Kelvin{});
  parts.add_source("4 m", Exchange{1e8, 306.875});
  parts.add_heater("3 m", 6000.0);
  parts.add_heater("5 m", 5000.0);
  const auto settled = steady_state(parts.mesh(Grading{0.05, 0.05}));
  page.bound("the side of 3 m, K", "643.36", settled.measure(TemperatureAt{4.2, 1.8}), 0.3);
  page.bound("the side of 5 m, K", "600.50", settled.measure(TemperatureAt{2.0, 1.8}), 0.3);
}

inline void moving_sources(Page& page) {
  constexpr Material metal{30, 7800, 700};
  page.begin_case("A moving source in a thin plate (Rosenthal)", "From Bessel's function K₀",
                  "500 W at 5 mm/s in a plate of 2 mm with k = 30, ρ = 7800 and c = 700, after 120 "
                  "mm. The tolerance is 1 %.");
  Assembly<2> plate;
  plate.add_solid("plate", Box<2>{{0, 0}, {0.135, 0.05}}, metal);
  plate.add_heater("arc", GaussianSpot<2>{{2e-4, 2e-4}}, Track<2>{{0, 24}, {{0, 0}, {0.12, 0}}},
                   250 / 0.002);
  Stepper weld{TrBdf2{}, plate.mesh(Grading{3e-4, 3e-4}, Grading{2e-4, 1e-3, 1.1}), TimeStep{0.1},
               0.0};
  weld.advance_to(24);
  page.bound("10 mm behind, K", "760.06", weld.measure(TemperatureAt{0.11, 0}), 7.6);
  page.bound("and 5 mm aside, K", "421.15", weld.measure(TemperatureAt{0.11, 0.005}), 4.2);
  page.bound("30 mm behind and 10 aside, K", "207.67", weld.measure(TemperatureAt{0.09, 0.01}),
             2.1);

  page.begin_case(
      "A laser on a half-space (Eagar and Tsai)", "From their integral",
      "70 W at 0.5 m/s on the same metal, with a deviation of 50 µm. The tolerance is 1 %.");
  Assembly<3> block;
  block.add_solid("block", Box<3>{{0, 0, -4e-4}, {1.4e-3, 4e-4, 0}}, metal);
  block.add_heater("laser", GaussianSpot<3>{{5e-5, 5e-5, 0}},
                   Track<3>{{0, 2e-3}, {{2e-4, 0, 0}, {1.2e-3, 0, 0}}}, 35.0);
  Stepper scan{TrBdf2{},
               block.mesh(Grading{1e-5, 1e-5}, Grading{6e-6, 3e-5, 1.1}, Grading{2e-6, 3e-5, 1.15}),
               TimeStep{1e-5}, 0.0};
  scan.advance_to(2e-3);
  page.bound("100 µm behind, K", "2909.8", scan.measure(TemperatureAt{1.1e-3, 0, 0}), 29);
  page.bound("200 µm behind, K", "1533.1", scan.measure(TemperatureAt{1e-3, 0, 0}), 15);
  page.bound("500 µm behind, K", "673.6", scan.measure(TemperatureAt{7e-4, 0, 0}), 6.7);
}

inline void add_couplings(Page& page) {
  page.section("Fluids, radiation and moving heat");
  borehole_section(page);
  microchannels(page);
  view_factors(page);
  triangular_cavity(page);
  moving_sources(page);
}

}  // namespace verification
