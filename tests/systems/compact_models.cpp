#include <calor/io/names.hpp>
#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <numbers>
#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/modules.hpp"
#include "support/parts.hpp"

using namespace calor;
using namespace test;

TEST_CASE("a relative reduction is modal, passive, and keeps the static gains") {
  const NetworkSystem system = state_space(two_dies(), both_dies(), HeatFlowFrom{"coolant"});
  const std::vector<double> omegas = Band{1e-3, 1e7}.frequencies(sized(60, 12));
  for (const double tolerance : {1e-1, 1e-3, 1e-7}) {
    const ReducedSystem model = reduce(system, Relative{tolerance});
    CHECK(relative_gap(model, system, omegas) <= *model.relative_error_bound());
    CHECK(*model.relative_error_bound() <= tolerance);
    CHECK(model.A().isDiagonal(0));
    CHECK(model.A().diagonal().maxCoeff() < 0);
    CHECK(largest_difference(dc_gain(model), dc_gain(system)) < 1e-12);
    const ReducedSystem heating = channels_of(model, {0, 1}, {2, 3});
    for (const double omega : omegas) {
      const Eigen::MatrixXd resistance = frequency_response(heating, omega).real();
      CHECK(resistance(0, 1) == within(resistance(1, 0), 1e-15));
      CHECK(resistance(0, 0) > 0);
      CHECK(resistance(0, 0) * resistance(1, 1) > resistance(0, 1) * resistance(1, 0));
    }
  }
  check_error([&] { return reduce(system, Relative{1e-17}); }, {"1e-17", "rounding"});
  check_error([] { return Relative{1.5}; }, {"below 1"});
}

TEST_CASE("a relative reduction of any matrices does not depend on an input's unit") {
  // A sharp resonance, a lag and a state that hardly matters.
  const Eigen::MatrixXd a{{-0.01, 5, 0, 0}, {-5, -0.01, 0, 0}, {0, 0, -1, 0}, {0, 0, 0, -40}};
  const Eigen::MatrixXd c{{1, 0, 1, 1}};
  for (const double scale : {1e-9, 1.0, 1e9}) {
    const Eigen::MatrixXd b{{1, 0}, {0, 0}, {0, scale}, {1e-4, 1e-4 * scale}};
    const DenseSystem system = state_space(a, b, c, Eigen::MatrixXd{{0, 0}});
    const ReducedSystem model = reduce(system, Relative{1e-3});
    CHECK(model.states() == 3);
    CHECK(relative_gap(model, system, {0.1, 1, 4.99, 5, 5.01, 50}) <= 1e-3);
  }
}

TEST_CASE("channels_of picks from any system, and keeps the names") {
  const NetworkSystem system = state_space(two_dies(), both_dies(), HeatFlowFrom{"coolant"});
  const auto check = [](const auto& whole) {
    const Eigen::MatrixXcd all = frequency_response(whole, 0.7);
    const Eigen::MatrixXcd some =
        frequency_response(channels_of(whole, {1, 0}, std::vector{1}), 0.7);
    REQUIRE(some.size() == 2);
    CHECK(some(0, 0) == relative(all(1, 1), 1e-12));
    CHECK(some(1, 0) == relative(all(0, 1), 1e-12));
  };
  const Conduction bar{Grid{Axis{1, 5}}, unit, Ends{Flux{0.0}, Convection{2.0, 0.0}}};
  const LadderSystem ladder = state_space(bar, TemperatureAt{0.1}, MeanTemperature{});
  check(system);
  check(ladder);
  check(reduce(ladder, 2));
  check(discretize(ladder, TimeStep{0.1}, FirstOrderHold{}));
  check(exact_system(bar, TemperatureAt{0.1}, MeanTemperature{}));

  const Names names =
      names_of(discretize(reduce(channels_of(system, {2, 0}, {2, 0}), 3), TimeStep{1}));
  CHECK(names.inputs == std::vector<std::string>{"left", "coolant"});
  CHECK(names.input_units == std::vector<std::string>{"W/m", "K"});
  CHECK(names.outputs == std::vector<std::string>{"Q(coolant)", "T(left)"});
  CHECK(names_of(ladder).inputs == std::vector<std::string>{"u1", "u2"});
  check_error([&] { return channels_of(system, {3}, {0}); }, {"no output 3", "has 3"});
  check_error([&] { return channels_of(system, {0}, {1, 1}); }, {"input 1 is chosen twice"});
  check_error([&] { return channels_of(system, {0}, {}); }, {"at least one input"});
}

TEST_CASE("a compact model holds over the ranges of two films, and gives the field back") {
  const double tolerance = sized(2e-3, 3e-2);
  const auto family = compact_model(
      two_dies(), Relative{tolerance},
      {FilmRange{"coolant", sized(100.0, 1e4), 1e5}, FilmRange{"air", 5, sized(500.0, 8.0)}},
      both_dies(), HeatFlowFrom{"coolant"});
  CHECK(family.states() < 40);
  Random random{3};
  for (unsigned trial = 0; trial < seeds(4); ++trial) {
    const double coolant = random.log_between(sized(100.0, 1e4), 1e5);
    const double air = random.log_between(5, sized(500.0, 8.0));
    const Body<2> body = two_dies(coolant, air);
    CHECK(relative_gap(family.system({coolant, air}),
                       state_space(body, both_dies(), HeatFlowFrom{"coolant"}),
                       Band{1e-3, 1e7}.frequencies(20)) <= family.relative_error_bound());
    const auto settled = steady_state(body);
    const auto whole =
        family.field(family.settled_state({coolant, air}, Eigen::Vector4d{40, 25, 3000, 1000}));
    const double hottest = settled.measure(HighestTemperatureOf{"right <&>"});
    CHECK(largest_solid_difference(whole.field(), settled.field()) < tolerance * hottest);
    CHECK(whole.hot_spot().point[1] > 0.003);
  }
  CHECK(family.relative_error_bound() <= tolerance);
  CHECK(names_of(family.system({1e5, 5})).inputs[1] == "air");
  check_error([&] { return family.system({2e5, 5}); }, {"\"coolant\"", "outside its range"});
  check_error([&] { return family.system({2e4}); }, {"2 ranges"});
  check_error([&] { return family.field(Eigen::VectorXd::Zero(1)); }, {"states"});
}

TEST_CASE("a compact model holds at every corner of four ranges") {
  const auto plate_with = [](const std::vector<double>& h) {
    Assembly<2> parts;
    parts.add_space("a", Box<2>{{0, -1}, {1, 0}}, Convection{h[0], 0.0});
    parts.add_space("b", Box<2>{{0, 1}, {1, 2}}, Convection{h[1], 0.0});
    parts.add_space("c", Box<2>{{-1, 0}, {0, 1}}, Convection{h[2], 0.0});
    parts.add_space("d", Box<2>{{1, 0}, {2, 1}}, Convection{h[3], 0.0});
    parts.add_solid("plate", Box<2>{{0, 0}, {1, 1}}, unit);
    parts.add_solid("die", Box<2>{{0.2, 0.25}, {0.6, 0.5}}, conducting(50));
    parts.add_heater("die", 1.0);
    return parts.mesh(Grid{Axis{1, sized(10, 5)}, Axis{1, sized(8, 4)}});
  };
  const double high = sized(100.0, 2.0);
  const MeanTemperatureOf die{"die"};
  const auto family =
      compact_model(plate_with({1, 1, 1, 1}), Relative{1e-2},
                    {{"a", 1, high}, {"b", 1, high}, {"c", 1, high}, {"d", 1, high}}, die);
  for (unsigned corner = 0; corner < 16; corner += sized(1U, 5U)) {
    std::vector<double> h(4);
    for (unsigned axis = 0; axis < 4; ++axis) h[axis] = (corner >> axis & 1U) != 0 ? high : 1;
    CHECK(relative_gap(family.system(h), state_space(plate_with(h), die),
                       Band{0.1, 1e4}.frequencies(11)) <= family.relative_error_bound());
  }
}

TEST_CASE("a compact model of a bored block holds from a weak film to one that holds the bore") {
  const auto block_with = [](double h) {
    Assembly<2> parts;
    parts.add_solid("block", Box<2>{{0, 0}, {0.03, 0.02}}, Material{15.0, 7900.0, 480.0});
    parts.add_space("bore", Ball<2>{{0.015, 0.01}, 0.004}, Convection{h, 20.0});
    parts.add_heater("block", 1.0);
    return parts.mesh(Grading{0.002, 0.002});
  };
  const MeanTemperatureOf wall{"bore"};
  const auto family = compact_model(block_with(100), Relative{1e-3}, {FilmRange{"bore", 10, 1e5}},
                                    wall, MeanTemperature{});
  for (const double h : {10.0, 300.0, 1e4, 1e5}) {
    CAPTURE(h);
    // All of the watt crosses the film.
    CHECK(dc_gain(family.system({h}))(0, 1) ==
          within(1 / (h * 2 * std::numbers::pi * 0.004), 1e-3 * dc_gain(family.system({h}))(1, 1)));
    CHECK(relative_gap(family.system({h}), state_space(block_with(h), wall, MeanTemperature{}),
                       Band{1e-4, 1e2}.frequencies(12)) <= family.relative_error_bound());
  }
}

TEST_CASE("a film can be changed round a bore, and a compact model names what it cannot take") {
  const auto with_bore = [](double film) {
    Assembly<2> parts;
    parts.add_solid("plate", Box<2>{{0, 0}, {1, 0.6}}, conducting(20));
    parts.add_space("bore", Ball<2>{{0.27, 0.31}, 0.16}, Convection{film, 5.0});
    parts.add_space("edge", Box<2>{{1, 0}, {2, 0.6}}, Flux{1.0});
    return parts.mesh(Grid{Axis{1, 15}, Axis{0.6, 9}});
  };
  const Body<2> body = with_bore(1);
  const MeanTemperatureOf edge{"edge"};
  CHECK(steady_state(body.with_film("bore", 70)).measure(edge) ==
        relative(steady_state(with_bore(70)).measure(edge), 1e-14));
  const auto family = compact_model(body, Relative{1e-2}, {FilmRange{"bore", 10, 100}}, edge);
  CHECK(relative_gap(family.system({20}), state_space(with_bore(20), edge), {1, 30, 1e3}) < 1e-2);

  const auto check = [&](const Body<2>& each, const std::vector<FilmRange>& ranges,
                         std::string_view words) {
    check_error([&] { return compact_model(each, Relative{1e-2}, ranges, MeanTemperature{}); },
                {words});
  };
  check(body, {{"pump", 1, 2}}, "no part \"pump\"");
  check(body, {{"edge", 1, 2}}, "\"edge\" must be a space with one Convection");
  check(body, {{"bore", 2, 1}}, "runs from 2 to 1");
  check(body, {{"bore", 1, 2}, {"bore", 1, 3}}, "two ranges");
  check(body.with_source(OfTemperature{[](double t) { return -t * t; }}), {{"bore", 1, 2}},
        "needs a linear body");
}
