// Fluids that warm along a route.

#include <calor/analysis.hpp>
#include <calor/io.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <vector>

#include "support/checks.hpp"
#include "support/coupled.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;

namespace {

/// It conducts only across, so that it is the wall of the textbooks' exchangers.
constexpr AnisotropicMaterial across_only{{1e-12, 1e7, 1}, 1, 2};

Assembly<2> stream_over(const auto& wall, const Stream& stream, const auto& film,
                        const auto& inlet) {
  Assembly<2> parts;
  parts.add_solid("wall", unit_square, wall);
  parts.add_channel("water", over_square, along_top, stream, film, inlet);
  return parts;
}

}  // namespace

TEST_CASE("a stream along a held wall is exact for any number of transfer units") {
  for (const double units : {1e-6, 0.3, 5.0, 1e4}) {
    Assembly<2> parts = stream_over(across_only, Stream{1 / units, 1}, Film{1.0}, Inlets{0.0});
    parts.add_space("steam", Box<2>{{0, -1}, {1, 0}}, Temperature{100.0});
    const auto settled = steady_state(parts.mesh(even_cells(5, 1)));
    const double outlet = -100 * std::expm1(-units / (1 + 1e-7));
    CHECK(settled.measure(OutletOf{"water"}) == relative(outlet, 1e-8));
    CHECK(settled.measure(HeatFlowFrom{"water"}) == relative(-outlet / units, 1e-6));
  }
}

TEST_CASE("two channels in counterflow converge at second order") {
  const auto error_on = [](int cells) {
    Assembly<2> parts = stream_over(across_only, Stream{1, 1}, Film{12.0}, Inlets{100.0});
    parts.add_channel("cold", Box<2>{{0, -1}, {1, 0}}, {{1, -0.5}, {0, -0.5}}, Stream{2, 0},
                      Film{6.0}, Inlets{0.0});
    const double fall = std::exp(-0.5 / (0.25 + 1e-7));
    return steady_state(parts.mesh(even_cells(cells, 1))).measure(OutletOf{"cold"}) -
           50 * (1 - fall) / (1 - fall / 2);
  };
  CHECK((4 * error_on(128) - error_on(64)) / 3 == within(0, 1e-5));
  CHECK(error_on(64) / error_on(128) == within(4, 0.1));
}

TEST_CASE("a balanced exchanger of 300 transfer units is solved on many cells") {
  constexpr double units = 300;
  Assembly<2> parts = stream_over(across_only, Stream{1, 1}, Film{2 * units}, Inlets{100.0});
  parts.add_channel("cold", Box<2>{{0, -1}, {1, 0}}, {{1, -0.5}, {0, -0.5}}, Stream{1, 0},
                    Film{2 * units}, Inlets{0.0});
  const auto settled = steady_state(parts.mesh(even_cells(1000, 8)));
  CHECK(settled.measure(OutletOf{"cold"}) == within(100 * units / (1 + units), 0.02));
  CHECK(settled.report().iterations < 400);  // after which the solver would restart
}

TEST_CASE("a single blow follows Schumann's solution") {
  for (const auto& [units, y, expected] :
       {std::array{1.0, 1.0, 0.654254}, {2.0, 1.0, 0.394297}, {5.0, 10.0, 0.925608}}) {
    Stepper run{TrBdf2{},
                stream_over(across_only, Stream{1 / units, 0}, Film{1.0}, Inlets{1.0})
                    .mesh(even_cells(64, 1)),
                TimeStep{y / 30}, 0.0, TrackEnergy{}};
    CHECK(run.measure(OutletOf{"water"}) == within(std::exp(-units), 1e-6));
    run.advance_to(2 * y);
    CHECK(run.measure(OutletOf{"water"}) == within(expected, 2e-4));
    CHECK(run.energy_balance().residual() == within(0, 1e-8));
  }
}

TEST_CASE("a front arrives after the hold-up over the flow, and never overshoots") {
  const Body<2> body =
      stream_over(unit, Stream{2, 6}, Film{0.0}, Inlets{1.0}).mesh(even_cells(4, 1));
  const double step = max_stable_step(Forward{}, body) / 2;
  Stepper run{Forward{}, body, TimeStep{step}, 0.0};
  double delay = 0;
  for (double before = 0; run.time() < 9; run.step()) {
    const double outlet = run.measure(OutletOf{"water"});
    CHECK((outlet >= before - 1e-15 && outlet <= 1 + 1e-15));
    delay += step * (1 - outlet);
    before = outlet;
  }
  CHECK(delay == relative(3, 1e-9));
}

TEST_CASE("a flow may stop, and the fluid then takes its wall's temperature") {
  for (const double hold_up : {0.0, 1.0}) {
    Assembly<2> parts =
        stream_over(lumped(3), Stream{5, hold_up}, Film{Samples{{0, 2}, {4, 8}}}, Inlets{80.0});
    parts.set_flow("water", Samples{{1, 1}, {5, 0}});
    Stepper run{TrBdf2{}, parts.mesh(even_cells(3, 1)), Tolerance{0.05}, 20.0, TrackEnergy{}};
    run.advance_to(1);
    const double stored = run.energy_balance().stored;
    run.advance_to(20);
    CHECK(run.energy_balance().stored == relative(stored, 1e-7));

    CHECK(run.measure(OutletOf{"water"}) == within(20 + stored / (3 + hold_up), 0.06));
    check_error([&] { return max_stable_step(Forward{}, run.model()); }, {"\"water\"", "flow"});
  }
}

TEST_CASE("fluid at rest has its wall's temperature, also where its route has left the wall") {
  Assembly<2> parts;
  parts.add_solid("wall", unit_square, lumped(1));
  parts.add_space("air", Box<2>{{0, -1}, {1, 0}}, Convection{2.0, 300.0});
  parts.add_channel("water", Box<2>{{-1, 1}, {2, 2}}, {{-1, 1.5}, {2, 1.5}}, Stream{0, 1},
                    Film{5.0}, Inlets{0.0});
  parts.add_heater("wall", 20.0);
  CHECK(steady_state(parts.mesh(even_cells(2, 2))).measure(OutletOf{"water"}) == within(310, 1e-4));
}

TEST_CASE("branches from a tank mix and return to it") {
  Assembly<2> parts =
      stream_over(lumped(1), Stream{1, 0.5}, Film{1.0}, Inlets{TemperatureOf{"tank"}});
  parts.add_channel("bypass", Box<2>{{0, -1}, {1, 0}}, {{0, -0.5}, {1, -0.5}}, Stream{3, 0.5},
                    Film{0.0}, Inlets{TemperatureOf{"tank"}});
  parts.add_node("tee", HeatCapacity{0});
  parts.add_node("tank", HeatCapacity{10});
  parts.add_channel("return", Box<2>{{1, 0}, {2, 1}}, {{1.5, 0}, {1.5, 1}}, Stream{4, 1}, Film{0.0},
                    Inlets{TemperatureOf{"tee"}});
  parts.add_channel("riser", Box<2>{{-1, 0}, {0, 1}}, {{-0.5, 0}, {-0.5, 1}}, Stream{4, 1},
                    Film{0.0}, Inlets{OutletOf{"return"}});
  parts.set_outlet("water", "tee");
  parts.set_outlet("bypass", "tee");
  parts.set_outlet("riser", "tank");
  parts.add_heater("wall", 12.0);
  Stepper closed{Backward{}, parts.mesh(even_cells(4, 4)), TimeStep{50}, 0.0, TrackEnergy{}};
  closed.advance(3);
  CHECK(closed.energy_balance().stored == relative(12 * 150, 1e-8));
  parts.add_space("air", Box<2>{{5, 5}, {6, 6}}, Temperature{20.0});
  parts.add_link("tank", "air", Conductance{2});
  const auto settled = steady_state(parts.mesh(even_cells(4, 4)));
  CHECK(settled.measure(TemperatureOf{"tank"}) == within(26, 1e-6));
  CHECK(settled.measure(OutletOf{"water"}) == within(38, 1e-6));
  CHECK(settled.measure(OutletOf{"riser"}) == within(29, 1e-6));
  CHECK(settled.measure(MeanTemperatureOf{"wall"}) == within(26 - 12 / std::expm1(-1.0), 1e-4));
}

TEST_CASE("a mesh is found for a bent tube, in a linear and in a variable block") {
  const std::vector<Point<3>> route{{0, 0.3, 0.2}, {0.7, 0.3, 0.2}, {0.7, 1, 0.2}};
  const auto check = [&](const auto& material) {
    Assembly<3> parts;
    parts.add_solid("block", Box<3>{{0, 0, 0}, {1, 1, 0.4}}, material);
    parts.add_channel("water", Tube{route, 0.1}, route, Stream{1, 1}, Film{2.0}, Inlets{10.0});
    parts.add_heater("block", 30.0);
    const Body<3> body = parts.mesh(Relative{0.02}, MeanTemperature{}, OutletOf{"water"});
    const auto settled = steady_state(body);
    CHECK(settled.measure(OutletOf{"water"}) == within(40, 1e-5));
    CHECK(settled.measure(MeanTemperature{}) ==
          within(10 - 30 / std::expm1(-2 * body.area_of("water")), 0.01));
  };
  check(conducting(1e4));
  check(VariableMaterial{Samples{{0, 100}, {1e4, 2e4}}, 1.0, 1.0});
}

TEST_CASE("a saved field keeps the nodes and the fluid") {
  const ScratchFolder folder;
  const Assembly<2> parts = washed_plate(unit, 2);
  Stepper run{TrBdf2{}, parts.mesh(even_cells(8, 8)), TimeStep{0.01}, 70.0};
  run.advance(20);
  save_numpy(folder.path / "field.npy", run);
  Stepper again{TrBdf2{}, run.model(), TimeStep{0.01}, SavedField{folder.path / "field.npy"}};
  const Stepper finer{TrBdf2{}, parts.mesh(even_cells(128, 8)), TimeStep{0.01}, run.field()};
  CHECK(finer.measure(OutletOf{"water"}) == within(run.measure(OutletOf{"water"}), 1e-12));
  run.advance(20);
  again.advance(20);
  CHECK(again.measure(OutletOf{"water"}) == within(run.measure(OutletOf{"water"}), 1e-8));
  CHECK(again.measure(TemperatureOf{"sensor"}) ==
        within(run.measure(TemperatureOf{"sensor"}), 1e-8));
}

TEST_CASE("mistakes with channels name the part") {
  const auto with_route = [](const std::vector<Point<2>>& route, const auto& inlet) {
    Assembly<2> parts;
    parts.add_solid("wall", unit_square, unit);
    parts.add_channel("water", over_square, route, Stream{1, 1}, Film{1.0}, inlet);
    return parts.mesh(even_cells(2, 2));
  };
  check_error([&] { return with_route({{0, 1.5}, {1, 0.5}}, Inlets{0.0}); },
              {"\"water\" leaves its shape"});
  check_error([&] { return with_route({{0, 1.5}}, Inlets{0.0}); },
              {"\"water\"", "2 different points"});
  check_error([&] { return with_route(along_top, Inlets{OutletOf{"pipe"}}); },
              {"\"water\"", "no such channel"});
  check_error([&] { return stream_over(unit, Stream{-1, 1}, Film{1.0}, Inlets{0.0}); },
              {"\"water\"", "reverse the route"});
  check_error(
      [&] {
        return steady_state(
            stream_over(unit, Stream{0, 1}, Film{1.0}, Inlets{0.0}).mesh(even_cells(2, 2)));
      },
      {"no steady state"});
}

TEST_CASE("grid_error sees the segments of an exchanger of 300 transfer units") {
  constexpr double units = 300;
  constexpr double rate = 1 / (2 / 1000.0 + 0.001 / 0.2) / units;
  Assembly<2> parts;
  parts.add_solid("wall", Box<2>{{0, 0}, {1, 0.001}}, AnisotropicMaterial{{1e-9, 0.2, 1}, 1, 1});
  parts.add_channel("hot", Box<2>{{0, 0.001}, {1, 0.01}}, {{0, 0.005}, {1, 0.005}}, Stream{rate, 0},
                    Film{1000.0}, Inlets{100.0});
  parts.add_channel("cold", Box<2>{{0, -0.01}, {1, 0}}, {{1, -0.005}, {0, -0.005}}, Stream{rate, 0},
                    Film{1000.0}, Inlets{0.0});
  const Body<2> body = parts.mesh(Grid{Axis{1, 1000}, Axis{0.001, 1}});
  const OutletOf outlet{"hot"};
  // Of a balanced counterflow.
  const double error = std::abs(steady_state(body).measure(outlet) - 100 / (1 + units));
  CHECK(grid_error(body, outlet) == relative(error, 0.2));
}
