// Expected values were computed with mpmath, or follow from the formula beside them.

#include <calor/analysis/convergence.hpp>

#include <cmath>
#include <numbers>

#include "support/systems.hpp"

using namespace calor;
using namespace test;

TEST_CASE("the exact steel bar, also where sinh overflows") {
  const ExactBar bar = exact_system(held_wall({Layer{0.1, steel, 1}}), TemperatureAt{0.02});
  CHECK(dc_gain(bar)(0, 0) == relative(0.8, 1e-15));
  CHECK(frequency_response(bar, 0.001)(0, 0) ==
        relative({0.796689315372, -0.0432051390024}, 1e-11));
  CHECK(frequency_response(bar, 0.1)(0, 0) == relative({0.0579405610008, -0.253687646649}, 1e-11));
  CHECK(frequency_response(bar, 1e4)(0, 0) ==
        relative({3.94993643825e-187, 1.2989767471e-185}, 1e-10));
  CHECK(frequency_response(bar, 1e300)(0, 0) == 0.0);
  CHECK(step_response(bar, 1)(0, 0) == within(2.07038304372e-5, 1e-14));
  CHECK(step_response(bar, 10)(0, 0) == within(0.178227437521, 1e-12));
  CHECK(step_response(bar, 100)(0, 0) == within(0.67019009003, 1e-11));
}

TEST_CASE("the exact solution from a uniform temperature, early and late") {
  const Conduction slab{Grid{Axis{1.0, 1}}, Material{1, 1000, 1},
                        Ends{Convection{1, 0}, Insulated{}}};
  const auto cooling = exact_solution(slab, 1000);
  CHECK(cooling.measure(TemperatureAt{1}, 60) == within(999.2826, 5e-5));
  CHECK(cooling.measure(TemperatureAt{1}, 1800) == within(295.3011, 5e-5));
  CHECK(cooling.measure(MeanTemperature{}, 1e9) == within(0, 1e-9));
  // At first the bar is semi-infinite: the flux is dT sqrt(k rho c / (pi t)).
  CHECK(exact_solution(held_wall({Layer{1.0, unit, 1}}, 30, 20), 20)
            .measure(HeatFlowInto{Face::x_low}, 1e-12) ==
        relative(10 / std::sqrt(std::numbers::pi * 1e-12), 1e-11));
  check_error([&] { return cooling.measure(TemperatureAt{1}, 0); }, {"time", "is 0"});
  check_error([&] { return cooling.measure(TemperatureAt{2}, 1); }, {"outside"});
}

TEST_CASE("the exact steady state of a heated wall is a parabola") {
  // T = 30 - 10 x + 8 x (1 - x) / 2.
  const auto settled = exact_steady_state(held_wall({Layer{1.0, unit, 1}}, 30, 20).with_source(8));
  CHECK(settled.measure(TemperatureAt{0.25}) == within(28.25, 1e-13));
  CHECK(settled.measure(HeatFlowInto{Face::x_low}) == within(6, 1e-13));
  CHECK(settled.measure(MeanTemperature{}) == within(25 + 2.0 / 3, 1e-13));
  check_error([] { return exact_steady_state(convective_wall({Layer{1.0, unit, 1}}, 0, 0)); },
              {"no unique steady state"});
}

TEST_CASE("the exact solution follows functions and samples") {
  const auto drive = [](double t) { return 100 * std::sin(std::numbers::pi * t / 40); };
  const Conduction bar{Grid{Axis{0.1, 1}}, steel, Ends{Temperature{0}, Temperature{drive}}};
  CHECK(exact_solution(bar, 0).measure(TemperatureAt{0.08}, 32) == within(36.60, 0.005));
  // A ramp of slope m on a thick wall draws 2 m sqrt(t / pi); a second one ends it.
  const Conduction thick{Grid{Axis{100.0, 1}}, unit,
                         Ends{Temperature{Samples{{0.0, 1.0}, {0.0, 3.0}}}, Insulated{}}};
  const auto solution = exact_solution(thick, 0);
  const auto ramp = [](double t) { return 6 * std::sqrt(t / std::numbers::pi); };
  CHECK(solution.measure(HeatFlowInto{Face::x_low}, 0.7) == relative(ramp(0.7), 1e-9));
  CHECK(solution.measure(HeatFlowInto{Face::x_low}, 2.3) == relative(ramp(2.3) - ramp(1.3), 1e-9));
}

TEST_CASE("random layered walls converge to their exact bar at second order") {
  Random random{14};
  for (int trial = 0; trial < 5; ++trial) {
    const auto wall = random_wall(random, 2);
    const auto with_probes = [](const auto& make) {
      return make(TemperatureAt{0}, TemperatureAt{1}, HeatFlowInto{Face::x_low},
                  HeatFlowInto{Face::x_high}, MeanTemperature{});
    };
    const Eigen::MatrixXcd exact = frequency_response(
        with_probes([&](auto... probes) { return exact_system(wall, probes...); }), 4);
    const auto error = [&](int refinement) {
      const auto finer = wall.with_cells(200 * refinement);
      return distance(
          frequency_response(
              with_probes([&](auto... probes) { return state_space(finer, probes...); }), 4),
          exact);
    };
    CHECK(convergence(error, {.levels = 2, .exact = 0.0}).order == within(2, 0.1));
  }
}

TEST_CASE("the error of a grid, and the cells that meet a tolerance") {
  // One cell is 1 / (1 + s), and the bar that its held node spans is cosh(q / 2) / cosh(3 q / 2).
  const Conduction cell{Grid{Axis{1.0, 1}}, unit, Ends{HeldNode{0}, Insulated{}}};
  const ModelError error = model_error(cell, Band{0.01, 100}, TemperatureAt{0.5});
  double worst = 0;
  for (const double omega : Band{0.01, 100}.frequencies(20000)) {
    const std::complex<double> s{0, omega};
    worst = std::max(worst, std::abs(1.0 / (1.0 + s) - std::cosh(std::sqrt(s) / 2.0) /
                                                           std::cosh(1.5 * std::sqrt(s))));
  }
  CHECK(error.static_error(0, 0) == within(0, 1e-15));
  CHECK(error.dynamic_error(0, 0) == relative(worst, 1e-7));

  const auto wall =
      held_wall({Layer{0.1, steel, 1}, Contact{0.001}, Layer{0.05, {1, 2000, 900}, 1}});
  const Band band{1e-5, 1e-2};
  const auto error_with = [&](std::size_t cells) {
    return model_error(wall.with_cells(cells), band, TemperatureAt{0.1}).dynamic_error.maxCoeff();
  };
  const std::size_t cells = cells_needed(wall, band, Tolerance{1e-3}, TemperatureAt{0.1});
  CHECK(wall.with_cells(cells).grid().cells() == cells);
  CHECK(error_with(cells) <= 1e-3);
  CHECK(error_with(cells - 1) > 1e-3);
  check_error([] { return Band{2, 1}; }, {"from 2 to 1"});
}
