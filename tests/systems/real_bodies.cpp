#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <array>
#include <cmath>
#include <vector>

#include "support/systems.hpp"

using namespace calor;
using namespace test;

TEST_CASE("the limit of a body that is not separable is safe, and within 2 %") {
  Random random{19};
  for (int trial = 0; trial < 12; ++trial) {
    CAPTURE(trial);
    const double seed = random.between(10, 100);
    const double contrast = random.log_between(1, 1e4);
    const auto material = [=](Point<2> p) {
      return Material{std::sin(seed * (p[0] + p[1] * p[1])) > 0 ? contrast : 1, 1 + p[1], 1};
    };
    const Conduction plate{Grid{Axis{1.0, random.count(1, 6)}, Axis{1.0, random.count(1, 6)}},
                           material, Ends{Convection{random.log_between(0.1, 1e3), 0}, Insulated{}},
                           Periodic{}};
    const Roots all = poles(state_space(plate, MeanTemperature{}));
    const StabilityReport report = stability(Forward{}, plate, TimeStep{1e-3});
    CHECK(-all.back().real() * report.max_stable_step == within(1.98, 0.02 + 1e-12));
    CHECK(report.slowest_decay_rate == relative(-all.front(), 1e-4));
    // A plate of one row or column, or of one phase, may be a stack of layers.
    if (report.is_exact) CHECK(report.fastest_decay_rate == relative(-all.back(), 1e-12));
  }
  const Conduction can{
      Grid{Cylindrical{}, GradedAxis{{0.0, 0.1, 0.5, 0.6}}, GradedAxis{{0.0, 0.3, 0.4}}}, unit,
      Ends{Insulated{}, Convection{3, 0} + Flux{0}}, Ends{Temperature{0}, Insulated{}}};
  CHECK(max_stable_step(Forward{}, can) ==
        relative(-2.0 / poles(state_space(can, MeanTemperature{})).back(), 1e-12));
  CHECK(stability(Forward{}, can, TimeStep{1}).is_exact);
  CHECK(state_space(can, MeanTemperature{}).inputs() == 3);
}

TEST_CASE("a linearised body has the slopes of its steady states") {
  const auto wall = [](const std::array<double, 3>& inputs) {
    const VariableMaterial brick{[](double t) { return 1 + t / 500; }, 2000,
                                 [](double t) { return 600 + t; }};
    return Conduction{Grid{Axis{0.1, 6}}, brick,
                      Ends{Radiation{0.8, inputs[0]}, Convection{10, inputs[1]}}}
        .with_source(inputs[2]);
  };
  const std::array inputs{1200.0, 300.0, 1e4};
  const LinearisedSystem system =
      state_space(wall(inputs), About{steady_state(wall(inputs)).field()}, TemperatureAt{0.04},
                  HeatFlowInto{Face::x_low});
  for (std::size_t input = 0; input < 3; ++input) {
    const auto settled = [&](double change) {
      auto changed = inputs;
      changed[input] += change;
      return steady_state(wall(changed));
    };
    const auto slope = [&](const auto& probe) {
      return settled(0.5).measure(probe) - settled(-0.5).measure(probe);
    };
    CHECK(dc_gain(system)(0, static_cast<Eigen::Index>(input)) ==
          relative(slope(TemperatureAt{0.04}), 1e-5));
    CHECK(dc_gain(system)(1, static_cast<Eigen::Index>(input)) ==
          relative(slope(HeatFlowInto{Face::x_low}), 1e-5));
  }
}

namespace {

/// A flux that is a gradient, times the conductivity of the cell beside it.
struct SetGradient {
  double value;  // K/m
  [[nodiscard]] static Tie tie(EndCell cell) { return {.gain = cell.conductance * cell.width / 2}; }
};

}  // namespace

TEST_CASE("a linearised body has the slope of a user's rule that follows the conductivity") {
  const auto wall = [](double gradient) {
    return Conduction{Grid{Axis{0.1, 6}}, VariableMaterial{Samples{{0, 1000}, {1, 6}}, 1, 1},
                      Ends{SetGradient{gradient}, Convection{100, 20.0}}};
  };
  const TemperatureAt inside{0.04};
  const double slope =
      steady_state(wall(2000.5)).measure(inside) - steady_state(wall(1999.5)).measure(inside);
  const auto settled = steady_state(wall(2000));
  CHECK(dc_gain(state_space(wall(2000), About{settled.field()}, inside))(0, 0) ==
        relative(slope, 1e-5));
}
