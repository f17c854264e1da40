#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <string>

#include "support/any_body.hpp"
#include "support/checks.hpp"
#include "support/parts.hpp"

using namespace calor;
using namespace test;

namespace {

constexpr Grading few_cells{0.05, 0.1};

Assembly<2> plate_with(void (*change)(Assembly<2>&)) {
  Assembly<2> parts = bored_plate(unit);
  change(parts);
  return parts;
}

void check_refused(void (*change)(Assembly<2>&), std::initializer_list<std::string_view> words) {
  check_error([&] { return steady_state(plate_with(change).mesh(few_cells)); }, words);
}

}  // namespace

TEST_CASE("a wrong name is refused with the names that exist") {
  check_refused([](Assembly<2>& parts) { parts.add_heater("plat", 1); },
                {"no part \"plat\"", R"("air", "bore", "insert", "plate")"});
  check_refused([](Assembly<2>& parts) { parts.extend("pipe", all_around); }, {"no part \"pipe\""});
  check_refused([](Assembly<2>& parts) { parts.add_solid("bore", all_around, unit); },
                {"\"bore\" already", "extend"});
  check_refused([](Assembly<2>& parts) { parts.add_contact("plate", "air", Contact{1}); },
                {"\"air\" is a space"});
  check_refused([](Assembly<2>& parts) { parts.add_contact("plate", "plate", Contact{1}); },
                {"both are \"plate\""});
  check_refused(
      [](Assembly<2>& parts) {
        for (int i = 0; i < 500; ++i) parts.add_heater("h" + std::to_string(i), all_around, 1);
        parts.add_heater("h30x", 1);
      },
      {"\"h309\"", " more"});
  const auto settled = steady_state(bored_plate(unit).mesh(few_cells));
  check_error([&] { return settled.measure(HeatFlowFrom{"Air"}); }, {"no part \"Air\"", "\"air\""});
  check_error([&] { return settled.measure(TemperatureAt{0.27, 0.31}); },
              {"in the space \"bore\""});
  check_error([&] { return settled.measure(TemperatureAt{0.95, 0.58}); }, {"in the space \"air\""});
  check_error(
      [&] { return settled.measure(MeanTemperatureOf{"insert", Box<2>{{0, 0}, {0.1, 0.1}}}); },
      {"\"insert\"", "box"});
  check_error([&] { return settled.model().area_of("plate"); }, {"needs a space"});
}

TEST_CASE("a part that does nothing is refused by name") {
  check_refused([](Assembly<2>& parts) { parts.extend("plate", Box<2>{{0.5, 0}, {1, 0.4}}); },
                {"\"insert\" is wholly overwritten"});
  check_refused([](Assembly<2>& parts) { parts.add_space("far", Box<2>{{2, 2}, {3, 3}}, Flux{1}); },
                {"\"far\" touches no solid"});
  check_refused(
      [](Assembly<2>& parts) { parts.add_space("corner", Box<2>{{-1, -1}, {0, 0}}, Flux{1}); },
      {"\"corner\" touches no solid"});
  check_refused(
      [](Assembly<2>& parts) { parts.add_heater("lamp", Box<2>{{0.9, 0.55}, {1, 0.6}}, 1); },
      {"no solid", "\"lamp\""});
  check_refused(
      [](Assembly<2>& parts) {
        parts.add_solid("foot", Box<2>{{0, -0.1}, {0.2, 0}}, unit);
        parts.add_contact("foot", "insert", Contact{0});
      },
      {"\"insert\" and \"foot\"", "do not touch"});
  check_refused(
      [](Assembly<2>& parts) {
        parts.add_space("gap", Box<2>{{1.1, -1}, {2, 1}}, Insulated{});
        parts.add_solid("island", Box<2>{{1.2, 0}, {1.4, 0.2}}, unit);
      },
      {"no steady state", "\"island\""});
  check_error([] { return Assembly<3>{}.mesh(few_cells); }, {"at least one solid"});
}

TEST_CASE("a part that the grid cannot hold is refused by name") {
  const Grid grid{Axis{1, 20}, Axis{0.6, 12}};
  const auto check_thin = [&](void (*change)(Assembly<2>&)) {
    check_error([&] { return plate_with(change).mesh(grid); },
                {"\"thin\" is too thin for the grid"});
  };
  check_thin([](Assembly<2>& parts) {
    parts.add_solid("thin", Box<2>{{0.51, 0}, {0.51002, 0.6}}, conducting(0.01));
  });

  check_thin([](Assembly<2>& parts) {
    parts.add_space("thin", Box<2>{{0.51, 0}, {0.52, 0.6}}, Insulated{});
  });
  check_thin([](Assembly<2>& parts) {
    parts.add_space("thin", Ball<2>{{0.52, 0.52}, 0.005}, Temperature{0});
  });
  check_refused(
      [](Assembly<2>& parts) {
        parts.add_solid("thin", Box<2>{{0.5, 0}, {0.5 + 1e-15, 0.6}}, unit);
      },
      {"\"thin\" is too thin"});
  check_error([] { return bored_plate(unit).mesh(Grid{Axis{0.9, 9}, Axis{0.6, 6}}); },
              {"must cover", "\"plate\""});
  check_error([] { return bored_plate(unit).mesh(Grading{1e-9, 1e-9}); },
              {"too large", "\"plate\""});
  check_error([] { return bored_plate(unit).mesh(Grid{Axis{1, 1000000}, Axis{0.6, 1000000}}); },
              {"too large"});
  check_error([] { return bored_plate(unit).mesh(Grading{0.1, 0.01}); }, {"widest >= finest"});
  check_error(
      [] {
        return plate_with(
                   [](Assembly<2>& parts) { parts.extend("plate", Box<2>{{-1, 0}, {0, 1}}); })
            .mesh(Cylindrical{}, few_cells);
      },
      {"radius", "\"plate\""});
}

TEST_CASE("a bad value is refused by name, and the assembly goes on as it was") {
  Assembly<2> parts = bored_plate(unit);
  const double before = steady_state(parts.mesh(few_cells)).measure(MeanTemperature{});
  check_error([&] { parts.add_solid("new", Box<2>{{0, 1}, {1, 0}}, unit); },
              {"\"new\"", "y runs from 1 to 0"});
  check_error([&] { parts.add_solid("new", Ball<2>{{0, not_a_number}, 1}, unit); },
              {"\"new\"", "finite"});
  check_error([&] { parts.add_solid("new", all_around, conducting(-1)); }, {"\"new\"", "-1"});
  check_error([&] { parts.add_space("new", all_around, Temperature{infinite}); },
              {"\"new\"", "finite"});
  check_error([&] { parts.add_space("new", all_around, Temperature{1} + Temperature{2}); },
              {"\"new\"", "both hold"});
  check_error([&] { parts.add_heater("new", all_around, not_a_number); }, {"\"new\"", "finite"});
  CHECK(steady_state(parts.mesh(few_cells)).measure(MeanTemperature{}) == before);

  parts.add_space("new", Box<2>{{0, -1}, {1, 0}}, Radiation{0.5, 300.0});
  check_error([&] { parts.add_space("sky", all_around, Radiation{0.5, 3.0, Celsius{}}); },
              {"Celsius", "\"sky\"", "\"new\""});
  check_error([&] { return decay_rates(parts.mesh(few_cells), 1); },
              {"linear", "\"new\"", "About"});
  parts.add_heater("plate", [](double t) { return std::sqrt(t - 1); });
  check_error([&] { return steady_state(parts.mesh(few_cells)); },
              {"the heater of \"plate\" at t = 0"});
}

TEST_CASE("only a Convection's h can be changed, and a heater takes no Exchange") {
  Assembly<2> parts = bored_plate(unit);
  parts.add_space("own", Box<2>{{0, -1}, {0.5, 0}}, film(5, 20));
  parts.add_space("sum", Box<2>{{0.5, -1}, {1, 0}}, Insulated{} + film(5, 20) + Convection{1, 9});
  check_error([&] { parts.add_heater("plate", Exchange{2, 15}); }, {"\"plate\"", "add_source"});
  check_error([&] { parts.add_heater("new", all_around, Exchange{2, 15}); }, {"\"new\"", "watts"});
  const Body<2> body = parts.mesh(few_cells);
  check_error([&] { return body.with_film("own", 1); }, {"\"own\"", "one Convection"});
  check_error([&] { return body.with_film("air", -1); }, {"-1"});

  // With its Convection at 0, the sum is the user's own film alone.
  Assembly<2> alone = bored_plate(unit);
  alone.add_space("own", Box<2>{{0, -1}, {0.5, 0}}, film(5, 20));
  alone.add_space("sum", Box<2>{{0.5, -1}, {1, 0}}, film(5, 20));
  CHECK(steady_state(body.with_film("sum", 0)).measure(HeatFlowFrom{"sum"}) ==
        relative(steady_state(alone.mesh(few_cells)).measure(HeatFlowFrom{"sum"}), 1e-10));

  CHECK(body.has_linear_parts());
  parts.add_space("sky", Box<2>{{-1, 0}, {0, 1}}, Radiation{0.5, 300.0});
  CHECK_FALSE(parts.mesh(few_cells).has_linear_parts());
}

TEST_CASE("a function that gives a space no h is refused by the space's name") {
  const auto check_named = [](const auto& h) {
    Assembly<2> parts;
    parts.add_space("draught", Box<2>{{-1, -1}, {2, 2}}, Convection{h, 20.0});
    parts.add_solid("tile", Box<2>{{0, 0}, {1, 1}}, unit);
    check_error([&] { Stepper{Backward{}, parts.mesh(few_cells), TimeStep{1}, 0.0}.advance(3); },
                {"the h of the space \"draught\"", "must be finite"});
  };
  check_named([](double t) { return std::sqrt(1.5 - t); });
  check_named([](double t, Point<2> /*place*/) { return std::sqrt(1.5 - t); });
}
