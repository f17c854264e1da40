// Cut cells, against closed forms.

#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <functional>
#include <numbers>

#include "support/checks.hpp"
#include "support/parts.hpp"

using namespace calor;
using namespace test;

namespace {

constexpr double turn = 2 * std::numbers::pi;

/// `error(cells across)` is within `at_twenty` there, and falls at an order of at least 1.5.
void check_round(double at_twenty, const std::function<double(int)>& error) {
  CHECK(std::abs(error(20)) < at_twenty);
  if (sized(true, false)) CHECK(std::abs(error(80)) < at_twenty / 8);
}

/// A pipe of radius 0.3 in lagging of radius 1, on a grid that fits neither.
template <class Inner, class Outer>
Assembly<2> lagged_pipe(const Inner& inner, const Outer& outer) {
  Assembly<2> parts;
  parts.add_space("outside", all_around, outer);
  parts.add_solid("lagging", Ball<2>{{0.0137, 0.004}, 1}, unit);
  parts.add_space("pipe", Ball<2>{{0.0137, 0.004}, 0.3}, inner);
  return parts;
}

Body<2> with_pipe_cells(const Assembly<2>& parts, int across) {
  const GradedAxis axis = cells_between(-1.05, 1.05, across * 7 / 2);
  return parts.mesh(Grid{axis, axis});
}

}  // namespace

TEST_CASE("a held pipe in a square gives its shape factor") {
  Assembly<2> parts;
  parts.add_space("outside", all_around, Temperature{0});
  parts.add_solid("block", Box<2>{{0, 0}, {1, 1}}, unit);
  parts.add_space("pipe", Ball<2>{{0.5, 0.5}, 0.1}, Temperature{1});
  const Body<2> body = parts.mesh(Grading{0.01, 0.01});
  const auto settled = steady_state(body);
  CHECK(settled.measure(HeatFlowFrom{"pipe"}) == relative(3.7285, 3e-4));
  CHECK(settled.measure(HeatFlowFrom{"outside"}) ==
        relative(-settled.measure(HeatFlowFrom{"pipe"}), 1e-9));
  CHECK(settled.measure(LowestTemperatureOf{"pipe"}) == within(1, 1e-12));
  CHECK(settled.measure(HighestTemperatureOf{"block"}) == within(1, 1e-12));
  CHECK(settled.measure(TemperatureAt{0.56, 0.58}) == within(1, 3e-3));
  CHECK(settled.report().iterations <= 16);
  CHECK(body.area_of("pipe") == relative(0.1 * turn, 1e-6));
  CHECK(body.volume_of("block") == relative(1 - 0.005 * turn, 1e-6));
}

TEST_CASE("a lagged pipe is of second order, with films from weak to rigid") {
  for (const double h : {0.1, 10.0, 100.0, 1e9}) {
    CAPTURE(h);
    const Assembly<2> parts = lagged_pipe(Convection{h, 1}, Convection{h / 5, 0});
    const double flow = turn / (1 / (0.3 * h) - std::log(0.3) + 5 / h);
    check_round(1e-3, [&](int across) {
      const auto settled = steady_state(with_pipe_cells(parts, across));
      CHECK(settled.measure(MeanTemperatureOf{"pipe"}) ==
            within(1 - flow / (0.3 * turn * h), 1e-3));
      CHECK(settled.measure(TemperatureAt{0.0137, 0.504}) ==
            within(flow / turn * (5 / h + std::log(2)), 2e-3));
      return settled.measure(HeatFlowFrom{"pipe"}) / flow - 1;
    });
  }
}

TEST_CASE("a round surface takes a film that varies, a flux, and a value by place") {
  const Assembly<2> varying =
      lagged_pipe(Convection{[](double t) { return 10 + t; }, 1}, Convection{2, 0});
  check_round(1e-3, [&](int across) {
    return steady_state(with_pipe_cells(varying, across)).measure(HeatFlowFrom{"pipe"}) / 3.08407 -
           1;
  });

  const auto heated = steady_state(with_pipe_cells(lagged_pipe(Flux{2}, Temperature{0}), 20));
  CHECK(heated.measure(HeatFlowFrom{"outside"}) == relative(-0.6 * turn, 1e-6));
  CHECK(heated.measure(HighestTemperatureOf{"pipe"}) == relative(-0.6 * std::log(0.3), 3e-3));

  const auto harmonic = [](double, Point<2> p) { return p[0] * p[1] + p[0]; };
  const Assembly<2> held = lagged_pipe(Temperature{harmonic}, Temperature{harmonic});
  check_round(2e-3, [&](int across) {
    const auto settled = steady_state(with_pipe_cells(held, across));
    return std::hypot(settled.measure(TemperatureAt{0.3, 0.3}) - 0.39,
                      settled.measure(TemperatureAt{-0.9, 0.2}) + 1.08);
  });
}

TEST_CASE("a strong film that is no number is as accurate as one that is") {
  const double flow = turn / (1 / (0.3 * 300) - std::log(0.3));
  const auto check = [&](const auto& inner) {
    check_round(1e-3, [&](int across) {
      const auto settled =
          steady_state(with_pipe_cells(lagged_pipe(inner, Temperature{0}), across));
      const double surface = 1 - flow / (0.3 * turn * 300);
      CHECK(settled.measure(MeanTemperatureOf{"pipe"}) == within(surface, 1e-4));
      CHECK(settled.measure(LowestTemperatureOf{"pipe"}) == within(surface, 5e-3));
      CHECK(settled.measure(HighestTemperatureOf{"pipe"}) == within(surface, 5e-3));
      return settled.measure(HeatFlowFrom{"pipe"}) / flow - 1;
    });
  };
  check(Convection{[](double) { return 300.0; }, 1});
  check(Convection{OfTemperature{[](double) { return 300.0; }}, 1});
  check(Flux{OfTemperature{[](double surface) { return 300 * (1 - surface); }}});
}

TEST_CASE("a radiating ball's surface is as hot as its power needs") {
  Assembly<2> parts;
  parts.add_space("room", all_around, Radiation{0.9, 300.0});
  parts.add_solid("ball", Ball<2>{{0, 0}, 0.1}, conducting(0.1, 1e6));
  parts.add_heater("ball", 5000.0);
  const auto settled = steady_state(parts.mesh(Cylindrical{}, Grading{0.01, 0.01}));
  const double surface =
      std::pow(5000 / (0.02 * turn * 0.9 * 5.670374419e-8) + std::pow(300, 4), 0.25);
  const double rise = 5000 / (4 * turn * 0.1 * 0.1);  // from there to the centre
  CHECK(settled.measure(MeanTemperatureOf{"room"}) == relative(surface, 1e-3));
  CHECK(settled.measure(HighestTemperatureOf{"room"}) == within(surface, 2e-3 * rise));
  CHECK(settled.measure(LowestTemperatureOf{"room"}) == within(surface, 2e-3 * rise));
  CHECK(settled.measure(MeanTemperatureOf{"ball"}) == relative(surface + 0.4 * rise, 2e-3));
}

TEST_CASE("a wall that is thinner than a cell resists by its true thickness, behind any film") {
  for (const double h : {1.0, 1e9}) {
    for (const double start : {0.42, 0.44, 0.47, 0.49, 0.5}) {
      CAPTURE(start);
      Assembly<2> parts;
      parts.add_space("hot", Box<2>{{-1, 0}, {start, 1}}, Convection{h, 1});
      parts.add_space("cold", Box<2>{{start + 0.02, 0}, {2, 1}}, Convection{h, 0});
      parts.add_solid("wall", Box<2>{{start, 0}, {start + 0.02, 1}}, unit);
      CHECK(steady_state(parts.mesh(Grid{Axis{1, 10}, Axis{1, 2}})).measure(HeatFlowFrom{"hot"}) ==
            relative(1 / (2 / h + 0.02), 1e-5));
    }
  }
}

TEST_CASE("heat crosses a round joint at second order, at any contrast and behind a contact") {
  for (const auto& [k, contact] :
       {std::pair{1e-3, 0.0}, {0.2, 0.3}, {1.0, 0.3}, {5.0, 0.0}, {1e6, 0.3}}) {
    CAPTURE(k);
    Assembly<2> parts = lagged_pipe(Temperature{1}, Temperature{0});
    parts.add_solid("sleeve", Ball<2>{{0.0137, 0.004}, 0.6}, conducting(k));
    parts.extend("pipe", Ball<2>{{0.0137, 0.004}, 0.3});
    parts.add_contact("sleeve", "lagging", Contact{contact});
    const double flow = turn / (std::log(2) / k + contact / 0.6 - std::log(0.6));
    check_round(1e-3, [&, resistance = contact](int across) {
      const auto settled = steady_state(with_pipe_cells(parts, across));
      CHECK(settled.measure(HighestTemperatureOf{"lagging"}) ==
            within(-flow * std::log(0.6) / turn, 0.01));
      CHECK(settled.measure(LowestTemperatureOf{"sleeve"}) ==
            within(flow * (resistance / 0.6 - std::log(0.6)) / turn, 0.01));
      return settled.measure(HeatFlowFrom{"outside"}) / -flow - 1;
    });
  }
}

TEST_CASE("heat goes round a hole and through a fibre as in Rayleigh's square array") {
  for (const auto& [k, error] : {std::pair{0.0, 1e-3}, {1e-3, 1.5e-2}, {5.0, 2e-3}, {1e3, 1e-3}}) {
    CAPTURE(k);
    Assembly<2> parts;
    parts.add_space("hot", Box<2>{{-1, 0}, {0, 1}}, Temperature{1});
    parts.add_space("cold", Box<2>{{1, 0}, {2, 1}}, Temperature{0});
    parts.add_solid("matrix", Box<2>{{0, 0}, {1, 1}}, unit);
    if (k > 0) parts.add_solid("fibre", Ball<2>{{0.5, 0.5}, 0.26}, conducting(k));
    if (k == 0) parts.add_space("hole", Ball<2>{{0.5, 0.5}, 0.26}, Insulated{});
    // Perrins, McKenzie and McPhedran (1979).
    const double f = 0.26 * 0.26 * turn / 2;
    const double t = (1 + k) / (1 - k);
    const double exact =
        1 - 2 * f /
                (t + f - 0.305827 * std::pow(f, 4) * t / (t * t - 1.402958 * std::pow(f, 8)) -
                 0.013362 * std::pow(f, 8) / t);
    check_round(error, [&](int across) {
      const Axis axis{1, 2 * across};
      return steady_state(parts.mesh(Grid{axis, axis})).measure(HeatFlowFrom{"hot"}) / exact - 1;
    });
  }
}

TEST_CASE("a ball has its true size, and its slivers spare the multigrid and the explicit limit") {
  const int across = sized(30, 10);
  const double width = 2.0 / across;
  for (const double h : {1.0, 30.0, 1e9}) {
    CAPTURE(h);
    Assembly<3> parts;
    parts.add_space("bath", Box<3>{{-2, -2, -2}, {2, 2, 2}}, Convection{h, 0});
    parts.add_solid("ball", Ball<3>{{0, 0, 0}, 1}, unit);
    parts.add_heater("ball", 2 * turn / 3);
    const Body<3> body = parts.mesh(Grading{width, width});
    CHECK(body.volume_of("ball") == relative(2 * turn / 3, 1e-4));
    CHECK(body.area_of("bath") == relative(2 * turn, 1e-4));
    CHECK(max_stable_step(Forward{}, body) > 0.5 * width * width / 6);
    const auto settled = steady_state(body);
    CHECK(settled.report().iterations <= 26);
    CHECK(settled.measure(TemperatureAt{0, 0, 0}) ==
          relative(1.0 / 6 + 1 / (3 * h), width * width));
  }
}

TEST_CASE(
    "where a bore breaks through a face, its slivers keep their heat and the explicit limit") {
  for (unsigned seed = 0; seed < seeds(20); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const double radius = random.between(0.2, 0.3);
    const double depth = random.between(0, 0.7) * radius;  // of its centre, under the face
    Assembly<2> parts;
    parts.add_space("air", all_around, Temperature{0});
    parts.add_solid("block", Box<2>{{0, 0}, {1, 1}}, unit);
    parts.add_space("bore", Ball<2>{{random.between(0.4, 0.6), depth}, radius}, Temperature{0});
    parts.add_source("block", 1);
    const Body<2> body = parts.mesh(Grid{Axis{1, 25}, Axis{1, 25}});
    const double angle = turn / 2 - std::acos(depth / radius);
    const double volume = 1 - radius * radius * (angle - std::sin(2 * angle) / 2);
    const auto settled = steady_state(body);
    CHECK(settled.measure(HeatFlowFrom{"block"}) == relative(volume, 1e-5));
    CHECK(settled.measure(LowestTemperatureOf{"block"}) == within(0, 1e-12));
    CHECK(max_stable_step(Forward{}, body) > 0.5 * 0.04 * 0.04 / 4);
  }
}

TEST_CASE("a disc's modes are Bessel's, twins included") {
  Assembly<2> parts;
  parts.add_solid("disc", Ball<2>{{0, 0}, 1}, unit);
  check_round(3e-3, [&](int across) {
    const std::vector<double> rates =
        decay_rates(parts.mesh(Grading{2.0 / across, 2.0 / across}), 3);
    CHECK(rates[0] == 0);
    CHECK(rates[1] == relative(rates[2], 1e-6));
    return rates[2] / (1.84118378134 * 1.84118378134) - 1;
  });
}

TEST_CASE("a turned disc is a ball, and a turned box is a cylindrical grid") {
  Assembly<2> parts;
  parts.add_space("bath", all_around, Convection{3, 0});
  parts.add_solid("ball", Ball<2>{{0, 0}, 1}, unit);
  parts.add_source("ball", 1);
  check_round(1e-3, [&](int across) {
    const Body<2> body = parts.mesh(Cylindrical{}, Grading{2.0 / across, 2.0 / across});
    CHECK(body.volume_of("ball") == relative(2 * turn / 3, 1e-4));
    return steady_state(body).measure(MeanTemperatureOf{"ball"}) / (1.0 / 15 + 1.0 / 9) - 1;
  });

  Assembly<2> tube;
  tube.add_space("bore", Box<2>{{0, 0}, {0.3, 2}}, Convection{10, 1});
  tube.add_space("outside", Box<2>{{1, 0}, {2, 2}}, Convection{2, 0});
  tube.add_solid("wall", Box<2>{{0.3, 0}, {1, 2}}, unit);
  CHECK(steady_state(tube.mesh(Cylindrical{}, Grading{0.2, 0.2}, Grading{1, 1}))
            .measure(HeatFlowFrom{"bore"}) == relative(2 * 3.08407, 1e-5));
}

TEST_CASE("a rod conducts by its true section, along an axis or aslant") {
  Assembly<3> wire;
  wire.add_solid("matrix", Box<3>{{-1, -1, 0}, {1, 1, 3}}, unit);
  wire.add_solid("wire", Cylinder{{0.03, 0, 0}, {0.03, 0, 3}, 0.5}, conducting(100));
  wire.add_space("hot", Box<3>{{-1, -1, -1}, {1, 1, 0}}, Temperature{1});
  wire.add_space("cold", Box<3>{{-1, -1, 3}, {1, 1, 4}}, Temperature{0});
  const Grading across{0.1, 0.1};
  CHECK(steady_state(wire.mesh(across, across, Grading{0.2, 1, 2})).measure(HeatFlowFrom{"hot"}) ==
        relative((4 + 99 * turn / 8) / 3, 2e-3));

  const auto along = [](double s) { return Point<3>{2 * s / 3, -s / 3, 2 * s / 3}; };
  Assembly<3> rod;
  rod.add_solid("rod", Cylinder{along(0), along(2), 0.5}, unit);
  rod.add_space("hot", Cylinder{along(-1), along(0), 1}, Temperature{1});
  rod.add_space("cold", Cylinder{along(2), along(3), 1}, Temperature{0});
  const double width = sized(1.0 / 16, 1.0 / 8);
  const Body<3> body = rod.mesh(Grading{width, width});
  CHECK(body.volume_of("rod") == relative(turn / 4, 2e-4));
  CHECK(steady_state(body).measure(HeatFlowFrom{"hot"}) == relative(turn / 16, width * width));
}

TEST_CASE("flat faces inside the cells of a given grid are exact across them and along them") {
  Assembly<2> across;
  across.add_solid("first", Box<2>{{0.013, 0}, {0.437, 1}}, conducting(50));
  across.add_solid("glue", Box<2>{{0.437, 0}, {0.56, 1}}, conducting(0.1));
  across.add_solid("second", Box<2>{{0.56, 0}, {0.971, 1}}, conducting(2));
  across.add_solid("foil", Box<2>{{0.803, 0}, {0.808, 1}}, conducting(400));
  across.add_contact("glue", "second", Contact{0.25});
  Assembly<2> along = across;
  const Grid grid{Axis{1, 10}, Axis{1, 4}};
  across.add_space("hot", Box<2>{{-1, 0}, {0.013, 1}}, Temperature{1});
  across.add_space("cold", Box<2>{{0.971, 0}, {2, 1}}, Convection{4, 0});
  CHECK(steady_state(across.mesh(grid)).measure(HeatFlowFrom{"hot"}) ==
        relative(1 / (0.424 / 50 + 1.23 + 0.25 + 0.406 / 2 + 0.005 / 400 + 0.25), 1e-5));
  along.add_space("hot", Box<2>{{-1, -1}, {2, 0}}, Temperature{1});
  along.add_space("cold", Box<2>{{-1, 1}, {2, 2}}, Temperature{0});
  CHECK(steady_state(along.mesh(grid)).measure(HeatFlowFrom{"hot"}) ==
        relative(0.424 * 50 + 0.0123 + 0.406 * 2 + 0.005 * 400, 2e-3));
}
