// Bodies with nodes, channels and radiation as systems.

#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <cmath>
#include <complex>
#include <vector>

#include "support/checks.hpp"
#include "support/coupled.hpp"
#include "support/modules.hpp"

using namespace calor;
using namespace test;

TEST_CASE("nodes that store no heat are no states, and pass their heaters straight through") {
  const auto system = state_space(two_resistor_package(lumped(3)).mesh(even_cells(1, 1)),
                                  TemperatureOf{"junction"});
  const double rate = (0.5 + 1.0 / 34) / 3;
  const double share = 24.0 / 34;
  CHECK(system.states() == 1);
  CHECK(system.D()(0, 1) == relative(10 * share, 1e-12));
  CHECK(poles(system)[0] == relative(-rate, 1e-7));
  CHECK(frequency_response(system, 0.3)(0, 1) ==
        relative(10 * share + share * share / 3 / std::complex{rate, 0.3}, 1e-7));
  CHECK(step_response(system, 2)(0, 1) ==
        relative(10 * share - share * share / 3 / rate * std::expm1(-2 * rate), 1e-7));
  CHECK(dc_gain(discretize(system, TimeStep{0.1}))(0, 0) == relative(1, 1e-10));
}

TEST_CASE("a body with a channel responds as it steps, and reduces within its bound") {
  // Dense, projected with factors, and projected with iterations.
  for (const auto& [cells, hold_up] : {std::pair{8, 2.0}, {16, 0.0}, {sized(144, 16), 2.0}}) {
    CAPTURE(cells);
    const Body<2> body = washed_plate(unit, hold_up).mesh(even_cells(cells, cells));
    const auto system =
        state_space(body, OutletOf{"water"}, TemperatureOf{"sensor"}, HeatFlowFrom{"water"});
    const auto settled = steady_state(body);
    CHECK(dc_gain(system)(0, 1) == relative(0.25, 1e-8));
    CHECK(20 * dc_gain(system)(1, 0) + 50 * dc_gain(system)(1, 1) ==
          relative(settled.measure(TemperatureOf{"sensor"}), 1e-8));
    const ReducedSystem small = reduce(system, Tolerance{1e-3});
    // By SciPy's Hankel values, truncation alone needs 24 on the finest plate, and 27 with a third
    // of the tolerance.
    CHECK(small.states() <= 27);
    for (const auto& pole : poles(small)) CHECK(pole.real() < 0);
    for (const double omega : {0.37, 11.0, 43.0, 950.0})
      CHECK(largest_gain_gap(small, system, omega) <= small.error_bound());
    if (cells > 16) continue;
    CHECK(relative_gap(reduce(system, Relative{1e-4}), system, {0.2, 3.0, 17.0, 300.0}) <= 1e-4);
    Stepper run{TrBdf2{}, body, TimeStep{0.002}, 0.0};
    run.advance_to(0.6);
    const Eigen::MatrixXd steps = step_response(system, 0.6);
    CHECK(20 * steps(0, 0) + 50 * steps(0, 1) == within(run.measure(OutletOf{"water"}), 3e-3));
  }
}

TEST_CASE("a radiating body about its steady state has the slopes of that state") {
  const auto check = [](const auto& material) {
    const Body<2> body = facing_walls(material).mesh(even_cells(16, 16));
    const MeanTemperatureOf hot{"hot"};
    const HeatFlowFrom gap{"gap"};
    const auto system = state_space(body, About{steady_state(body).field()}, hot, gap);
    const Eigen::MatrixXd gains = dc_gain(system);
    const auto settled_with = [&](std::size_t input, double value) {
      Stepper run{Backward{}, body, TimeStep{1e6}, 100.0};
      run.set_input(input, value);
      run.advance(3);
      return std::array{run.measure(hot), run.measure(gap)};
    };
    for (const auto& [input, value] : {std::pair{0U, 20.0}, {2U, 3000.0}}) {
      const std::array above = settled_with(input, value + 0.5);
      const std::array below = settled_with(input, value - 0.5);
      CHECK(gains(0, input) == relative(above[0] - below[0], 1e-4));
      CHECK(gains(1, input) == relative(above[1] - below[1], 1e-4));
    }
    CHECK(relative_gap(reduce(system, Relative{1e-3}), system, {0.5, 7.0, 90.0}) <= 1e-3);
  };
  check(conducting(3));
  check(VariableMaterial{Samples{{0, 1000}, {2, 5}}, 1.0, 1.0});
}

TEST_CASE("a short channel is reduced and sampled, although rounding decides its poles") {
  Assembly<2> parts;
  parts.add_solid("strip", Box<2>{{0, 0}, {0.1, 0.005}}, Material{390, 8960, 385});
  parts.add_heater("strip", 100.0);
  parts.add_channel("water", Box<2>{{0, 0.005}, {0.1, 0.01}}, {{0, 0.007}, {0.1, 0.007}},
                    Stream{100.0, 50.0}, Film{1e3}, Inlets{20.0});
  const auto system = state_space(parts.mesh(Grading{0.02, 0.02}), OutletOf{"water"});
  // All the watts leave with the water.
  CHECK(dc_gain(reduce(system, Relative{2e-3}))(0, 1) == relative(0.01, 1e-9));
  CHECK(dc_gain(discretize(system, TimeStep{1}, Backward{}))(0, 1) == relative(0.01, 1e-9));
}

TEST_CASE("a large linearised body of two materials is reduced within its bound") {
  Assembly<2> parts;
  parts.add_space("coolant", Box<2>{{0, -1}, {0.03, 0}}, Convection{5000.0, 40.0});
  parts.add_solid("base", Box<2>{{0, 0}, {0.03, 0.003}}, Material{24, 3900, 880});
  parts.add_solid("die", Box<2>{{0.005, 0.003}, {0.012, 0.004}},
                  VariableMaterial{Samples{{0, 300}, {170, 60}}, 2330.0, 700.0});
  parts.add_heater("die", 5e3);
  const Body<2> body = parts.mesh(Grading{2.8e-4, 2.8e-4});
  const auto settled = steady_state(body);
  const auto system = state_space(body, About{settled.field()}, MeanTemperatureOf{"die"});
  REQUIRE(system.states() > 1000);
  const ReducedSystem small = reduce(system, Relative{1e-3});
  for (const double omega : {0.0, 0.3, 7.0, 200.0}) {
    CHECK((frequency_response(small, omega) - frequency_response(system, omega))
              .cwiseAbs()
              .maxCoeff() <= small.error_bound());
  }
}
