// mesh(Relative) and grid_error. tests/meshes runs the same questions on far more seeds.

#include <calor/assembly.hpp>
#include <calor/solve.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "support/checks.hpp"
#include "support/hidden_errors.hpp"
#include "support/questions.hpp"

using namespace calor;
using namespace test;

namespace {

/// A unit square between a cold left side and a hot top, which touch.
Assembly<2> square_of_two_sides() {
  Assembly<2> parts;
  parts.add_space("cold", Box<2>{{-1, 0}, {0, 1}}, Temperature{0.0});
  parts.add_space("hot", Box<2>{{0, 1}, {1, 2}}, Temperature{1.0});
  parts.add_solid("square", Box<2>{{0, 0}, {1, 1}}, unit);
  return parts;
}

/// A unit square that is held at 0 on its right, with any boundary on its left.
template <class Left, class Matter = Material>
Assembly<2> slab_behind(const Left& left, const Matter& material = unit) {
  Assembly<2> parts;
  parts.add_space("left", Box<2>{{-1, 0}, {0, 1}}, left);
  parts.add_space("right", Box<2>{{1, 0}, {2, 1}}, Temperature{0.0});
  parts.add_solid("slab", Box<2>{{0, 0}, {1, 1}}, material);
  return parts;
}

template <class Probe>
double settled_reading(const Assembly<2>& parts, double goal, const Probe& probe) {
  return steady_state(parts.mesh(Relative{goal}, probe)).measure(probe);
}

}  // namespace

TEST_CASE("a mesh meets its goal on assemblies with exact answers") {
  for (unsigned seed = 0; seed < sized(18U, 4U); ++seed) {
    CAPTURE(seed);
    const Question question = known_question(seed);
    const Answer answer = question.for_goal(0.02);
    CHECK(answer.value == within(question.exact.value_or(0), 0.02 * answer.scale));
  }
}

TEST_CASE("a heater of 50 um on a die gets its peak to 1 % from few cells") {
  const Assembly<3> parts = spotted_die();
  const HighestTemperatureOf peak{"die"};
  const double goal = sized(0.01, 0.05);
  std::vector<double> progress;
  const Body<3> body =
      parts.mesh(Relative{goal}, peak, [&](double share) { progress.push_back(share); });
  CHECK(steady_state(body).measure(peak) == relative(15.99, goal));
  CHECK(body.cells() < 300000);
  CHECK(std::ranges::is_sorted(progress));
  CHECK(progress.back() == 1);
}

TEST_CASE("a mesh resolves the response over its shortest time") {
  // A half-space under a flux, and under a step in temperature.
  const MeanTemperatureOf surface{"left"};
  for (const double time : {1e-6, 1e-3}) {
    const Body<2> heated = slab_behind(Flux{1.0}).mesh(Relative{0.01}, ShortestTime{time}, surface);
    Stepper run{TrBdf2{}, heated, TimeStep{time / 20}, 0};
    for (const double end : {time, 8 * time}) {
      run.advance_to(end);
      CHECK(run.measure(surface) == relative(2 * std::sqrt(end / std::numbers::pi), 0.01));
    }
  }
  const HeatFlowFrom flow{"left"};
  Stepper quench{TrBdf2{},
                 slab_behind(Temperature{0.0}).mesh(Relative{0.01}, flow, ShortestTime{1e-4}),
                 TimeStep{2e-6}, -1};
  quench.advance_to(1e-4);
  CHECK(quench.measure(flow) == relative(1 / std::sqrt(std::numbers::pi * 1e-4), 0.01));
}

TEST_CASE("a mesh serves a body that follows its temperature") {
  // With k = 1 + T the potential T + T^2 / 2 is that of the linear body, whose peak is 1/8 of the
  // source.
  Assembly<2> parts =
      slab_behind(Temperature{0.0}, VariableMaterial{Samples{{0, 100}, {1, 101}}, 1, 1});
  parts.add_source("slab", 96.0);
  CHECK(settled_reading(parts, 0.002, HighestTemperatureOf{"slab"}) == relative(4, 0.002));

  // A source of 1 + T between held sides gives a peak of 1 / cos(1/2) - 1.
  Assembly<2> fed = slab_behind(Temperature{0.0});
  fed.add_source("slab", OfTemperature{[](double t) { return 1 + t; }});
  CHECK(settled_reading(fed, 0.002, TemperatureAt{0.5, 0.5}) ==
        relative(1 / std::cos(0.5) - 1, 0.002));

  // A ball that sheds its heat only by radiation.
  Assembly<2> ball;
  ball.add_space("sky", all_around, Radiation{1.0, 0.0});
  ball.add_solid("ball", Ball<2>{{0, 0}, 1}, unit);
  ball.add_source("ball", 3000.0);
  const double centre = std::pow(1000 / 5.670374419e-8, 0.25) + 500;
  const HighestTemperatureOf peak{"ball"};
  CHECK(steady_state(ball.mesh(Cylindrical{}, Relative{0.003}, peak)).measure(peak) ==
        relative(centre, 0.003));
}

TEST_CASE("a mesh sees functions of place") {
  const auto stripe = [](Point<2> p) { return conducting(p[0] > 0.41 && p[0] < 0.47 ? 0.02 : 1); };
  CHECK(settled_reading(slab_behind(Temperature{1.0}, stripe), 0.02, HeatFlowFrom{"left"}) ==
        relative(1 / 3.94, 0.02));

  Assembly<2> parts = slab_behind(Insulated{});
  parts.add_source("slab", [](double, Point<2> p) {
    return std::exp(-(std::pow(p[0] - 0.3, 2) + std::pow(p[1] - 0.6, 2)) / 2e-5);
  });
  CHECK(settled_reading(parts, 0.01, HeatFlowFrom{"right"}) ==
        relative(-2e-5 * std::numbers::pi, 0.01));
}

TEST_CASE("a mesh finds a jump in a material or in a flux, wherever it lies") {
  for (const double place : {0.147, 0.5, 0.803}) {
    const auto layers = [=](Point<2> p) { return conducting(p[0] < place ? 0.3 : 390); };
    CHECK(settled_reading(slab_behind(Temperature{1.0}, layers), 0.02, HeatFlowFrom{"left"}) ==
          relative(1 / (place / 0.3 + (1 - place) / 390), 0.02));
    const Flux patch{[=](double, Point<2> p) { return p[1] < place ? 1.0 : 0.0; }};
    CHECK(settled_reading(slab_behind(patch), 0.005, HeatFlowFrom{"right"}) ==
          relative(-place, 0.005));
  }
}

TEST_CASE("a small space on a large body gets its cells, for a goal and on a Grading") {
  constexpr double radius = 1e-5;
  const auto half_space = [](const auto& on_spot) {
    Assembly<2> parts;
    parts.add_space("far", Box<2>{{0, -1}, {1, 0}}, Temperature{0.0});
    parts.add_solid("block", Box<2>{{0, -0.1}, {0.1, 0}}, unit);
    parts.add_space("spot", Box<2>{{0, 0}, {radius, 1}}, on_spot);
    return parts;
  };
  const HeatFlowFrom flow{"spot"};
  CHECK(steady_state(half_space(Temperature{1.0}).mesh(Cylindrical{}, Relative{0.02}, flow))
            .measure(flow) == relative(4 * radius, 0.02));
  CHECK(steady_state(half_space(Flux{1.0}).mesh(Cylindrical{}, Grading{0.002, 0.005}))
            .measure(MeanTemperatureOf{"spot"}) ==
        relative(8 * radius / (3 * std::numbers::pi), 0.05));
}

TEST_CASE("a box on a round surface meets its goal") {
  const Assembly<2> ring = bored_disc(0.1, 0.05, 0);
  const auto flow_in = [&](const Box<2>& box) {
    return settled_reading(ring, 0.01, HeatFlowFrom{"bore", box}) * std::numbers::ln2;
  };
  for (const double x : {0.011, 0.025})
    CHECK(flow_in({{x, x}, {1, 1}}) ==
          relative(std::numbers::pi / 2 - 2 * std::asin(x / 0.05), 0.01));
  CHECK(flow_in({{0.03, 0.03}, {0.031, 1}}) == relative(std::asin(0.62) - std::asin(0.6), 0.01));
  CHECK(settled_reading(ring, 0.01, HighestTemperatureOf{Box<2>{{0.069, 0.069}, {1, 1}}}) ==
        within(std::log2(0.1 / 0.069 / std::numbers::sqrt2), 0.01));
}

namespace {

/// The disc is round, so the bar's angle changes no extreme.
Assembly<2> bar_in_disc(double degrees, double k_of_bar, double k_of_disc, double contact) {
  Assembly<2> parts;
  parts.add_space("rim", all_around, Temperature{0.0});
  parts.add_solid("disc", Ball<2>{{0, 0}, 0.02}, conducting(k_of_disc));
  parts.add_solid("bar", turned({{-0.01, -0.002}, {0.01, 0.002}}, degrees * std::numbers::pi / 180),
                  conducting(k_of_bar));
  parts.add_contact("bar", "disc", Contact{contact});
  parts.add_heater("bar", 100);
  return parts;
}

}  // namespace

TEST_CASE("a slanted contact meets its goal, however it lies in the cells") {
  const HighestTemperatureOf peak{"bar"};
  const auto peak_at = [&](double degrees, double goal) {
    return steady_state(bar_in_disc(degrees, 400, 1, 0.01).mesh(Relative{goal}, peak))
        .measure(peak);
  };
  const double straight = peak_at(0, 5e-4);
  for (const double degrees : {2.0, 3.0, 5.0})
    CHECK(peak_at(degrees, 2e-3) == relative(straight, 2e-3));
}

TEST_CASE("an extreme at a slanted corner or along a slanted wall takes a modest mesh" *
          doctest::skip(sized(false, true))) {
  const auto check = [](const auto& probe, double k_of_bar, double k_of_disc, double contact) {
    const auto straight =
        steady_state(bar_in_disc(0, k_of_bar, k_of_disc, contact).mesh(Relative{1e-3}, probe));
    const Body<2> slanted =
        bar_in_disc(30, k_of_bar, k_of_disc, contact).mesh(Relative{0.01}, probe);
    CHECK(slanted.cells() < 300'000);
    CHECK(steady_state(slanted).measure(probe) ==
          within(straight.measure(probe), 0.01 * straight.measure(HighestTemperatureOf{"bar"})));
  };
  check(LowestTemperatureOf{"bar"}, 1, 200, 1e-3);
  check(HighestTemperatureOf{"disc"}, 150, 20, 1e-4);
}

TEST_CASE("an extreme that is the same all along a round wall or a ridge takes a modest mesh") {
  const auto check = [](const Assembly<2>& parts, const auto& probe, double exact, double span) {
    const Body<2> body = parts.mesh(Relative{0.01}, probe);
    CHECK(body.cells() < 100'000);
    CHECK(steady_state(body).measure(probe) == within(exact, 0.01 * span));
  };
  Assembly<2> wire;
  wire.add_space("air", all_around, Convection{100.0, 0.0});
  wire.add_solid("coat", Ball<2>{{0, 0}, 0.012}, conducting(0.2));
  wire.add_solid("core", Ball<2>{{0, 0}, 0.01}, conducting(400));
  wire.add_source("core", 1e6);
  const double outside = 50 / (0.012 * 100);
  check(wire, LowestTemperatureOf{"air"}, outside, outside + 50 * std::log(1.2) / 0.2);

  Assembly<2> strip;  // 25 times as long as wide, so its middle is that of a slab
  strip.add_space("air", all_around, Convection{1e4, 0.0});
  strip.add_solid("strip", turned({{-0.002, -0.05}, {0.002, 0.05}}, 0.756), unit);
  strip.add_source("strip", 1e4);
  check(strip, HighestTemperatureOf{"strip"}, 0.022, 0.022);
}

TEST_CASE("an extreme of a held temperature that differs from place to place meets its goal") {
  Assembly<2> parts;
  parts.add_space("air", all_around,
                  Temperature{[](double /*time*/, Point<2> p) { return 1e3 * p[0]; }});
  parts.add_solid("wedge", Outline{std::vector<Point<2>>{{0, 0}, {0.1, -0.02}, {0.099, 0.03}}},
                  unit);
  const HighestTemperatureOf highest{"air"};
  const LowestTemperatureOf lowest{"wedge"};
  CHECK(steady_state(parts.mesh(Relative{1e-3}, highest)).measure(highest) == within(100, 0.1));
  CHECK(steady_state(parts.mesh(Relative{1e-3}, lowest)).measure(lowest) == within(0, 0.1));
}

TEST_CASE("an extreme of a held temperature is read at the corners and rims of its wall") {
  for (const double half_angle : {0.05, 0.2, 0.5}) {
    Assembly<2> parts;  // whose tip lies on a cell's corner
    parts.add_space("air", all_around, Temperature{[](double, Point<2> p) { return 1e3 * p[0]; }});
    const double y = 0.1 * std::tan(half_angle);
    parts.add_solid("wedge", Outline{std::vector<Point<2>>{{0, 0}, {0.1, -y}, {0.1, y}}}, unit);
    CHECK(settled_reading(parts, 1e-3, LowestTemperatureOf{"wedge"}) == within(0, 0.01));
  }
  Assembly<3> parts;
  parts.add_space("air", Box<3>{{-2, -2, -2}, {2, 2, 2}},
                  Temperature{[](double, Point<3> p) { return p[0]; }});
  parts.add_solid("rod", Cylinder{{0, 0, 0}, {0.6, 0.64, 0.48}, 0.3}, unit);
  const auto settled = steady_state(parts.mesh(Grading{0.06, 0.06}));
  CHECK(settled.measure(LowestTemperatureOf{"air"}) == within(-0.3 * 0.8, 1e-3));
  CHECK(settled.measure(HighestTemperatureOf{"rod"}) == within(0.6 + 0.3 * 0.8, 1e-3));
}

TEST_CASE("the temperature is even along a round contact") {
  Assembly<2> parts;
  parts.add_space("air", Box<2>{{-2, -2}, {2, 2}}, Convection{100.0, 0.0});
  parts.add_solid("coat", Ball<2>{{0, 0}, 1.1}, conducting(0.01));
  parts.add_solid("core", Ball<2>{{0, 0}, 1}, unit);
  parts.add_contact("core", "coat", Contact{5});
  parts.add_source("core", 1.0);
  const double exact = 0.5 / (100 * 1.1) + 0.5 / 0.01 * std::log(1.1);
  CHECK(steady_state(parts.mesh(Grading{0.02, 0.02})).measure(HighestTemperatureOf{"coat"}) ==
        relative(exact, 2e-3));
}

TEST_CASE("a slanted wire leaves no loose crumb" * doctest::skip(sized(false, true))) {
  Assembly<3> parts;
  parts.add_solid("wire", Cylinder{{0, 0, -1e-4}, {1e-3, 7e-4, 11e-4}, 25e-6}, conducting(300));
  parts.add_space("hot", Box<3>{{-1, -1, -1}, {1, 1, 0}}, Temperature{100.0});
  parts.add_space("cold", Box<3>{{-1, -1, 1e-3}, {1, 1, 1}}, Temperature{0.0});
  const HeatFlowFrom flow{"hot"};
  // The slanted ends shorten its path by about 1 %.
  CHECK(steady_state(parts.mesh(Relative{0.02}, flow)).measure(flow) ==
        relative(3e4 * std::numbers::pi * 625e-12 * 1.2 / std::sqrt(2.93e-6), 0.03));
}

TEST_CASE("a mesh serves heat that comes later, and a body with no steady state") {
  Assembly<2> parts = slab_behind(Temperature{1e-3});
  parts.add_heater("slab", Samples{{0, 1}, {0, 12}});
  CHECK(
      steady_state(parts.mesh(Relative{0.001}, MeanTemperature{}), 1).measure(MeanTemperature{}) ==
      within(1.0005, 0.001 * 1.5));

  Assembly<2> insulated;
  insulated.add_space("flash", Box<2>{{-1, 0}, {0, 1}}, Flux{1.0});
  insulated.add_solid("slab", Box<2>{{0, 0}, {1, 1}}, unit);
  const MeanTemperatureOf surface{"flash"};
  Stepper run{TrBdf2{}, insulated.mesh(Relative{0.01}, ShortestTime{1e-4}, surface), TimeStep{5e-6},
              0};
  run.advance_to(1e-4);
  CHECK(run.measure(surface) == relative(2 * std::sqrt(1e-4 / std::numbers::pi), 0.01));
}

TEST_CASE("a body that nothing drives at time 0 is meshed for its largest inputs, or refused") {
  const MeanTemperature mean;
  const auto heated_by = [](const auto& watts) {
    Assembly<2> parts = slab_behind(Temperature{0.0});
    parts.add_heater("slab", watts);
    return parts;
  };
  const Body<2> body = heated_by(Samples{{0, 1, 2}, {0, 12, 0}}).mesh(Relative{0.001}, mean);
  CHECK(steady_state(body, 1).measure(mean) == within(1, 0.001 * 1.5));
  check_error([&] { return heated_by(0.0).mesh(Relative{0.01}, mean); },
              {"nothing drives", "set_input"});
  check_error([&] { return heated_by([](double t) { return t; }).mesh(Relative{0.01}, mean); },
              {"nothing drives"});
}

TEST_CASE("a heat flow that is lost in the rounding of the temperatures is refused") {
  const HeatFlowFrom flow{"air"};
  enum class Drive : unsigned char { heater, temperature, node, law };
  const auto meshed_at = [&](double temperature, Drive drive) {
    Assembly<2> parts;
    parts.add_space("air", Box<2>{{-1, -1}, {1, 1}}, Temperature{temperature});
    parts.add_solid("ring", Ball<2>{{0, 0}, 0.05}, conducting(400));
    if (drive == Drive::temperature) {
      parts.add_space("oven", Ball<2>{{0, 0}, 0.02},
                      Convection{1e-9 / (0.04 * std::numbers::pi), temperature + 1});
      return parts.mesh(Relative{0.01}, flow);
    }
    parts.add_solid("core", Ball<2>{{0, 0}, 0.02}, conducting(400));
    parts.add_contact("core", "ring", Contact{1e9});
    if (drive == Drive::law) {
      parts.add_heater("core", OfTemperature{[](double) { return 1e-9; }});
    } else {
      parts.add_heater("core", 1e-9);
    }
    if (drive == Drive::node) {
      parts.add_node("sensor", HeatCapacity{1});
      parts.add_link("sensor", "ring", Conductance{1});
    }
    return parts.mesh(Relative{0.01}, flow);
  };
  for (const Drive drive : {Drive::heater, Drive::temperature, Drive::node, Drive::law}) {
    CAPTURE(drive);
    CHECK(steady_state(meshed_at(0, drive)).measure(flow) == relative(-1e-9, 0.01));
    check_error([&] { return meshed_at(300, drive); }, {"\"air\"", "lost in rounding", "Subtract"});
  }
}

TEST_CASE("a goal that cannot be met is an error that says what was reached") {
  for (const double goal : {0.2, 0.01})
    check_error([&] { return square_of_two_sides().mesh(Relative{goal}, HeatFlowFrom{"hot"}); },
                {"no finite limit", "cells", "near"});
  CHECK(settled_reading(square_of_two_sides(), 0.002, TemperatureAt{0.3, 0.7}) ==
        within(0.5, 0.002));
  check_error([] { return spotted_die().mesh(Relative{1e-7}, HighestTemperatureOf{"die"}); },
              {"memory", "relative error is about", "Ask for less"});
  check_error(
      [] { return square_of_two_sides().mesh(Relative{0.1}, std::vector<MeanTemperatureOf>{}); },
      {"at least one probe"});
  check_error([] { return square_of_two_sides().mesh(Relative{0.1}, MeanTemperatureOf{"sqare"}); },
              {"no part \"sqare\""});
  Assembly<2> loose;
  loose.add_solid("block", Box<2>{{0, 0}, {1, 1}}, unit);
  loose.add_heater("block", 1.0);
  check_error([&] { return loose.mesh(Relative{0.1}, MeanTemperature{}); },
              {"no steady state", "\"block\""});
}

TEST_CASE("a flow that is 0, or that the balance fixes, needs no cells") {
  Assembly<2> parts = slab_behind(Insulated{});
  parts.add_heater("spot", Box<2>{{0.2, 0.2}, {0.3, 0.3}}, 5.0);
  const Body<2> body = parts.mesh(Relative{1e-4}, HeatFlowFrom{"left"}, HeatFlowFrom{"right"});
  CHECK(body.cells() < 2000);
  CHECK(steady_state(body).measure(HeatFlowFrom{"right"}) == relative(-5, 1e-8));
}

TEST_CASE("a Grading gives thin and small parts the cells that they need") {
  const auto check = [](const auto& parts, const Grading& grading, const auto& probe,
                        double right) {
    CHECK(steady_state(parts.mesh(grading)).measure(probe) == relative(right, 0.05));
  };
  for (const double width : {2e-3, 0.5e-3})
    check(canned_cell(), {width, width}, MeanTemperatureOf{"roll"}, 12.162);
  check(bored_disc(0.108, 0.1, 0), {0.01, 0.01}, HeatFlowFrom{"bore"}, 81.64);
  check(bored_disc(0.1, 0.05, 0.048), {0.005, 0.005}, HeatFlowFrom{"bore"}, 31.79);
  check(buried_wire(), {0.005, 0.01}, MeanTemperatureOf{"wire"}, 8.553);
  check(spotted_die(), {1e-4, 3e-4}, HighestTemperatureOf{"spot"}, 15.99);
  for (const double angle : {0.0, 0.5})
    check(tangent_pipes(angle), {2e-3, 2e-3}, HeatFlowFrom{"ground"}, -1 / 0.101531);
  for (const double gap : {1e-3, 1e-5})
    check_error([=] { return gapped_disc(gap).mesh(Grading{0.005, 0.005}); },
                {"\"gap\" is too thin", "Relative"});

  // The coarsest block keeps the edges of the Grading.
  const Body<3> body = spotted_die().mesh(Grading{1e-4, 3e-4});
  const GradedAxis expected = axis_through({0, 3e-3}, Grading{1e-4, 3e-4});
  REQUIRE(body.grid().axis(0).cells() == expected.cells());
  for (std::size_t i = 0; i <= expected.cells(); ++i)
    CHECK(body.grid().axis(0).edge(i) == expected.edge(i));
  CHECK(spotted_die().mesh(body.grid()).cells() == body.grid().cells());
}

TEST_CASE("grid_error estimates the error of any body") {
  const auto check = [](const auto& model, const auto& probe, double exact) {
    CHECK(grid_error(model, probe) ==
          relative(std::abs(steady_state(model).measure(probe) - exact), 0.25));
  };
  const Ends held{Temperature{0.0}, Temperature{0.0}};
  check(Conduction{Grid{Axis{1, 5}}, unit, held}.with_source(12.0), MeanTemperature{}, 1);
  check(Conduction{Grid{Axis{1, 4}, Axis{1, 3}}, unit, held, Periodic{}}.with_source(12.0),
        MeanTemperature{}, 1);
  check(layered_bar({Layer{1, unit, 2}, Contact{1}, Layer{1, conducting(2), 3}},
                    Ends{Insulated{}, Temperature{0.0}})
            .with_source(InLayer{0, 1.0}),
        MeanTemperature{}, (1.0 / 3 + 1.5 + 0.25) / 2);

  check(spotted_die().mesh(Grid{Axis{3e-3, 7}, Axis{3e-3, 7}, Axis{0.25e-3, 2}}),
        HighestTemperatureOf{"die"}, 15.99);
  const Conduction skin{Grid{Axis{1, 4}}, unit, Ends{Temperature{1.0}, Insulated{}}};
  check_error(
      [&] { return grid_error(skin.with_source(Exchange{1e14, 0.0}), HeatFlowInto{Face::x_low}); },
      {"too coarse to tell"});
  const Body<2> body = slab_behind(Temperature{1.0}).mesh(Grading{0.3, 0.3});
  for (const double error :
       grid_error(body, std::vector{TemperatureAt{0.2, 0.2}, TemperatureAt{0.9, 0.5}}))
    CHECK(error < 1e-8);
}

TEST_CASE("a point just beside a slanted contact meets its goal") {
  constexpr double turn = 0.56680532867321742;
  constexpr double joint = 0.66725956033915279;
  constexpr double k = 0.031334744466787419;
  constexpr double contact = 0.30187989604948678;
  Assembly<2> parts;
  parts.add_space("cold", turned({{-0.1, -0.2}, {1.1, 0}}, turn), Temperature{0.0});
  parts.add_space("hot", turned({{-0.1, 1}, {1.1, 1.2}}, turn), Temperature{100.0});
  parts.add_solid("lower", turned({{0, 0}, {1, joint}}, turn), unit);
  parts.add_solid("upper", turned({{0, joint}, {1, 1}}, turn), conducting(k));
  parts.add_contact("lower", "upper", Contact{contact});
  const Point<2> point{-0.32002466396381557, 0.58764453865643651};
  const double height = point[1] * std::cos(turn) - point[0] * std::sin(turn);
  const double flux = 100 / (joint + contact + (1 - joint) / k);
  CHECK(settled_reading(parts, 0.00468337, TemperatureAt{point[0], point[1]}) ==
        within(100 - flux * (1 - height) / k, 0.468));
}
