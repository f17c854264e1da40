#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <sstream>
#include <string>
#include <vector>

#include "looks/bodies.hpp"

namespace looks {
namespace {

using test::within;

std::string notes_of(const Summary& found) {
  std::string all;
  for (const std::string& note : found.notes) all += note + '\n';
  return all;
}

Assembly<2> plate_in(const auto& boundary) {
  Assembly<2> parts;
  parts.add_space("air", Box<2>{{-1, -1}, {1, 1}}, boundary);
  parts.add_solid("plate", Box<2>{{0, 0}, {0.1, 0.02}}, test::steel);
  return parts;
}

const Grading plate_cells{0.005, 0.005};

}  // namespace

TEST_CASE("a wall's summary has the temperatures and the flow of its resistances in series") {
  const auto settled = steady_state(unit_wall());
  const Summary found = summary(settled);
  const PartSummary& inner = row_named(found, "material 1, k = 0.5");
  const PartSummary& outer = row_named(found, "material 2, k = 2");
  CHECK(*inner.highest == within(27, 1e-9));
  CHECK(*inner.mean == within(24, 1e-9));
  CHECK(*inner.lowest == within(21, 1e-9));
  CHECK(*outer.highest == within(18, 1e-9));
  CHECK(*outer.lowest == within(15, 1e-9));
  for (const double flow : {*inner.heat_in, *outer.heat_out, *row_named(found, "x_low").heat_out,
                            *row_named(found, "x_high").heat_in, *found.heat_in, *found.heat_out})
    CHECK(flow == within(30, 1e-9));
  CHECK(outer.cells == 8);
  CHECK(found.notes.empty());
  std::ostringstream text;
  text << settled;
  test::check_message(text.str(), {"heat in (W/m^2)", "27.00", "30 W/m^2 in, 30 W/m^2 out"});
}

TEST_CASE("a summary follows the heat from a node through cut, refined solids into a channel") {
  const std::vector<Point<3>> route{{0, 0.01, 0.005}, {0.04, 0.01, 0.005}};
  Assembly<3> parts;
  parts.add_solid("plate", Box<3>{{0, 0, 0}, {0.04, 0.02, 0.01}}, test::steel);
  parts.add_solid("die", Box<3>{{0.01, 0.005, 0.01}, {0.02, 0.015, 0.012}}, test::steel);
  parts.add_channel("water", Tube{route, 0.003}, route, Stream{5.0, 4.0}, Film{5000.0},
                    Inlets{30.0});
  parts.add_node("junction", HeatCapacity{0});
  parts.add_link("junction", "die", Conductance{2.0});
  parts.add_heater("junction", 6.0);
  parts.add_heater("die", 3.0);
  parts.add_heater("patch", Box<3>{{0.03, 0, 0}, {0.04, 0.02, 0.002}}, 1.0);
  parts.refine("die", Grading{0.001, 0.001});
  const auto settled = steady_state(parts.mesh(Grading{0.002, 0.002}));
  REQUIRE(settled.model().blocks() > 1);
  const Summary found = summary(settled);
  CHECK(*row_named(found, "junction").heat_in == within(6, 1e-6));
  CHECK(*row_named(found, "junction").heat_out == within(6, 1e-6));
  CHECK(*row_named(found, "junction").mean - *row_named(found, "die").mean == within(3, 1e-6));
  CHECK(*row_named(found, "die").heat_in == within(9, 1e-6));
  CHECK(*row_named(found, "die").heat_out == within(9, 1e-6));
  CHECK(*row_named(found, "patch").heat_out == within(1, 1e-6));
  CHECK(*row_named(found, "water").heat_in == within(10, 1e-6));
  CHECK(*row_named(found, "water").lowest == within(30, 1e-6));
  CHECK(*row_named(found, "water").highest == within(32, 1e-6));
  CHECK(*found.heat_in == within(10, 1e-6));
  CHECK(*found.heat_out == within(10, 1e-6));
  for (const char* name : {"plate", "die", "patch"}) {
    CHECK(*row_named(found, name).lowest ==
          within(settled.measure(LowestTemperatureOf{name}), 1e-9));
    CHECK(*row_named(found, name).mean == within(settled.measure(MeanTemperatureOf{name}), 1e-9));
    CHECK(*row_named(found, name).highest ==
          within(settled.measure(HighestTemperatureOf{name}), 1e-9));
  }
  CHECK(notes_of(found) == "");
}

TEST_CASE("a node that is hotter than the solids is named") {
  // 24 W/m through a film of 0.24 m by 10 W/(m^2 K) and a link of 1 W/(m K): about 10 + 24 degrees.
  Assembly<2> parts = plate_in(Convection{10.0, 0.0});
  parts.add_node("junction", HeatCapacity{0});
  parts.add_link("junction", "plate", Conductance{1.0});
  Assembly<2> cooler = parts;
  parts.add_heater("junction", 24.0);
  const auto settled = steady_state(parts.mesh(plate_cells));
  test::check_message(summary(settled).heading,
                      {"solids' highest temperature is 10.0",
                       "node \"junction\" is hotter than any solid, at 34.0"});
  test::check_message(picture_of(settled), {"solids&#39; highest", "junction"});
  cooler.add_heater("junction", -24.0);
  CHECK(summary(steady_state(cooler.mesh(plate_cells))).heading.find("junction") ==
        std::string::npos);
}

TEST_CASE("a run's summary has its present inputs, and a turned body's is in watts") {
  Assembly<2> parts;
  parts.add_solid("rod", Box<2>{{0, 0}, {0.01, 0.1}}, test::steel);
  parts.add_heater("rod", 5.0);
  const Body<2> rod = parts.mesh(Cylindrical{}, plate_cells);
  CHECK(*summary(rod).parts[0].volume == within(std::numbers::pi * 1e-5, 1e-15));
  Stepper run{Backward{}, rod, TimeStep{1}, 0.0};
  run.set_input(0, 7.0);
  run.step();
  const Summary found = summary(run);
  CHECK(found.heat_unit == "W");
  CHECK(*found.heat_in == within(7, 1e-9));
  CHECK(*found.heat_out == 0);
  CHECK(*found.parts[0].mean == within(7 / (std::numbers::pi * 1e-5 * 7200 * 440.5), 1e-9));
}

TEST_CASE("heating and cooling in one place do not cancel in the balance") {
  const auto check = [](const auto& model, double heat) {
    const Summary found = summary(steady_state(model));
    CHECK(*found.heat_in == within(heat, 1e-4));
    CHECK(*found.heat_out == within(heat, 1e-4));
    CHECK(notes_of(found).find("by their sum") == std::string::npos);
  };
  const Convection film{100.0, 20.0};
  const Ends none{Insulated{}, Insulated{}};
  check(Conduction{Grid{Axis{0.1, 20}, Axis{0.02, 4}}, test::steel, none,
                   Ends{Insulated{}, Patch{Point<1>{0.0}, Point<1>{0.02}, Flux{1e4}, film}}},
        200);
  // The plate's perimeter is 0.24 m.
  check(plate_in(Flux{1e3} + film).mesh(plate_cells), 240);
  check(plate_in(film + Flux{1e3}).mesh(plate_cells), 240);
  check(plate_in(Radiation{0.9, 300.0} + Flux{1e3}).mesh(plate_cells), 240);
  // It settles at 60 degrees.
  check(plate_in(film + Convection{100.0, 100.0}).mesh(plate_cells), 960);

  Assembly<2> parts = plate_in(Insulated{});
  parts.add_source("plate", Exchange{1e4, 37.0});
  parts.add_heater("plate", -4.0);
  check(parts.mesh(plate_cells), 4);
}

TEST_CASE("radiation in kelvin to 20 degrees gets a note, also from a fire that has since risen") {
  const auto notes_for = [](const auto& boundary) {
    Assembly<2> parts = plate_in(boundary);
    parts.add_heater("plate", 100.0);
    const Summary found = summary(steady_state(parts.mesh(plate_cells), 3600));
    CHECK(*row_named(found, "air").heat_in == within(100, 1e-4));
    return notes_of(found);
  };
  test::check_message(notes_for(Radiation{0.9, 20.0}), {"\"air\"", "20 K", "Celsius{}"});
  const auto fire = [](double t) { return 20 + 345 * std::log10(8 * t / 60 + 1); };
  test::check_message(notes_for(Radiation{0.9, fire}), {"20 K"});
  CHECK(notes_for(Radiation{0.9, 293.15}) == "");
  CHECK(notes_for(Radiation{0.9, 20.0, Celsius{}}) == "");
}

TEST_CASE("notes name what touches nothing, and what the grid does not resolve") {
  Assembly<2> parts = plate_in(Convection{10.0, 0.0});
  CHECK(notes_of(summary(parts.mesh(plate_cells))) == "");
  parts.add_space("vacuum", Box<2>{{0.15, 0}, {0.3, 0.1}}, Insulated{});
  parts.add_solid("lost", Box<2>{{0.2, 0.01}, {0.21, 0.02}}, test::steel);
  parts.add_solid("lid", Box<2>{{0, 0.021}, {0.1, 0.03}}, test::steel);

  test::check_message(notes_of(summary(parts.mesh(plate_cells))),
                      {"Nothing touches \"lost\"", "touches \"plate\" and \"lid\""});

  parts = plate_in(Convection{10.0, 0.0});
  parts.add_heater("speck", Box<2>{{0.051, 0.011}, {0.052, 0.012}}, 1.0);
  parts.add_space("bore", Ball<2>{{0.02, 0.01}, 0.002}, Convection{100.0, 0.0});
  test::check_message(notes_of(summary(parts.mesh(Grid{Axis{0.1, 20}, Axis{0.02, 4}}))),
                      {"shape of \"speck\" and \"bore\""});

  // The cold gets about 1 mm into the steel in 0.1 s, and all through it in 10 s.
  Stepper quench{Backward{}, plate_in(Temperature{0.0}).mesh(Grading{0.002, 0.002}), TimeStep{0.1},
                 800.0};
  quench.step();
  test::check_message(notes_of(summary(quench)), {"temperature in \"plate\""});
  quench.advance_to(10);
  CHECK(notes_of(summary(quench)) == "");
}

TEST_CASE("a PeakField is measured on its cells, whatever the boundaries are by then") {
  // After one long step at 100 degrees it is all at 100, and then it cools to 0.
  const Body<2> body = plate_in(Temperature{100.0}).mesh(plate_cells);
  Stepper run{Backward{}, body, TimeStep{1e12}, 0.0};
  PeakField peaks{run};
  run.advance_to(1e12, peaks);
  run.set_input(0, 0.0);
  run.advance_to(2e12, peaks);
  CHECK(run.measure(MeanTemperature{}) == within(0, 1e-6));
  for (const double peak :
       {peaks.measure(TemperatureAt{0.0, 0.0}), peaks.measure(TemperatureAt{0.033, 0.01}),
        peaks.measure(LowestTemperatureOf{"plate"}), peaks.measure(MeanTemperatureOf{"air"}),
        peaks.measure(MeanTemperature{}), *summary(peaks).parts[1].lowest})
    CHECK(peak == within(100, 1e-6));
  CHECK(!summary(peaks).heat_in);
  test::check_message(notes_of(summary(peaks)), {"temperatures of cells"});
  test::check_message(picture_of(peaks), {"temperatures of cells"});
  std::ostringstream text;
  text << summary(peaks);
  test::check_message(text.str(), {"A space's temperatures are those of the cells behind it"});

  // In a wall that only warms, the peaks are the final straight profile.
  Stepper warming{Backward{}, unit_wall(), TimeStep{1e15}, 0.0};
  PeakField wall{warming};
  warming.advance_to(1e15, wall);
  CHECK(wall.measure(std::vector{TemperatureAt{0.03}})[0] == within(25.2, 1e-6));
  test::check_message(picture_of(wall), {"temperatures of cells"});
}

}  // namespace looks
