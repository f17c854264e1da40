// Probes of a box, in a field that is linear and so exact on any grid.

#include <calor/solve.hpp>

#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

TEST_CASE("a box gives the mean and the extremes of a linear field, to its corners") {
  const Temperature sloped{[](double, Point<2> p) { return 1 + 3 * p[0] - 2 * p[1]; }};
  const Grid grid{GradedAxis{{0, 0.1, 0.15, 0.5, 1}}, Axis{2, 5}};
  const auto settled =
      steady_state(Conduction{grid, Material{2, 1, 1}, Ends{sloped, sloped}, Ends{sloped, sloped}});
  for (const Box<2>& box :
       {Box<2>{{0, 0}, {1, 2}}, Box<2>{{0.12, 0.3}, {0.13, 1.7}}, Box<2>{{0.5, 0.1}, {0.5, 0.9}},
        Box<2>{{0.03, 2}, {0.7, 2}}, Box<2>{{0.3, 0.4}, {0.3, 0.4}}}) {
    const auto [low, high] = box;
    CHECK(settled.measure(MeanTemperatureOf{box}) ==
          within(1 + 1.5 * (low[0] + high[0]) - (low[1] + high[1]), 1e-12));
    CHECK(settled.measure(HighestTemperatureOf{box}) ==
          within(1 + 3 * high[0] - 2 * low[1], 1e-12));
    CHECK(settled.measure(LowestTemperatureOf{box}) == within(1 + 3 * low[0] - 2 * high[1], 1e-12));
  }
  CHECK(settled.measure(HighestTemperatureOf{Box<2>{{-5, -5}, {5, 5}}}) == within(4, 1e-12));
  CHECK(settled.measure(HeatFlowFrom{Box<2>{{1, 0.13}, {1, 0.9}}}) == relative(6 * 0.77, 1e-12));
  CHECK(settled.measure(HeatFlowFrom{Box<2>{{0.7, -1}, {2, 0.5}}}) ==
        relative(6 * 0.5 + 4 * 0.3, 1e-12));
  CHECK(settled.measure(HeatFlowFrom{Face::y_low, Box<2>{{0.7, -1}, {2, 0.5}}}) ==
        relative(4 * 0.3, 1e-12));

  check_error([&] { return settled.measure(MeanTemperatureOf{Box<2>{{2, 0}, {3, 1}}}); },
              {"no solid"});
  check_error([&] { return settled.measure(HeatFlowFrom{Box<2>{{0.5, 0.1}, {0.5, 1}}}); },
              {"must hold some boundary"});
  check_error([&] { return settled.measure(MeanTemperatureOf{Box<2>{{1, 0}, {0, 1}}}); },
              {"x runs from 1 to 0"});
  check_error([&] { return settled.measure(MeanTemperatureOf{Box<1>{{0}, {1}}}); }, {"1 axes"});
  check_error([&] { return settled.measure(MeanTemperatureOf{"die"}); }, {"\"die\"", "Assembly"});
}

TEST_CASE("the flow through part of a face follows patches within a cell") {
  const Patch lamp{Point<1>{0.23}, Point<1>{0.61}, Flux{10}, Flux{1}};
  const Stepper stepper{Backward{},
                        Conduction{Grid{Axis{1, 2}, Axis{1, 3}}, unit, Ends{lamp, Insulated{}},
                                   Ends{Insulated{}, Insulated{}}},
                        TimeStep{1}, 0};
  const std::vector probes{HeatFlowFrom{Box<2>{{0, 0.2}, {0, 0.3}}},
                           HeatFlowFrom{Box<2>{{0, 0.62}, {1, 0.65}}},
                           HeatFlowFrom{Box<2>{{1, 0}, {1, 1}}}};
  CHECK(largest_difference(stepper.measure(probes), std::vector{0.73, 0.03, 0.0}) < 1e-13);
}
