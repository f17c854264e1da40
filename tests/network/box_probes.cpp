// Probes of a box, in a field that is linear and so exact on any grid.

#include <calor/solve.hpp>
#include <calor/systems/fixed_bar.hpp>

#include <array>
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
  check_error([&] { return settled.measure(HeatFlowFrom{Box<2>{{1, 3}, {1, 4}}}); },
              {"must hold some boundary"});
  check_error([&] { return settled.measure(MeanTemperatureOf{Box<2>{{1, 0}, {0, 1}}}); },
              {"x runs from 1 to 0"});
  check_error([&] { return settled.measure(MeanTemperatureOf{Box<1>{{0}, {1}}}); }, {"1 axes"});
  check_error([&] { return settled.measure(MeanTemperatureOf{"die"}); }, {"\"die\"", "Assembly"});
}

TEST_CASE("a batch and a fixed bar read a box") {
  static constexpr Conduction bar{Grid{Axis{0.1, 10}}, unit,
                                  Ends{Temperature{100}, Temperature{0}}};
  static constexpr Box<1> box{{0}, {0.02}};
  const BatchStepper batch{Backward{}, std::vector{bar, bar}, TimeStep{1},
                           [](Point<1> p) { return 100 - 1000 * p[0]; }};
  CHECK(batch.measure(1, MeanTemperatureOf{box}) == within(90, 1e-11));
  CHECK(batch.measure(1, HighestTemperatureOf{box}) == within(100, 1e-11));
  CHECK(batch.measure(1, LowestTemperatureOf{box}) == within(80, 1e-11));
  CHECK(batch.measure(1, HeatFlowFrom{box}) == within(1000, 1e-9));

  // With Clang, the string of libstdc++ 12 cannot be made at compile time.
#if !defined(__clang__) || !defined(__GLIBCXX__)
  constexpr
#endif
      auto fixed =
          fixed_bar<double, 10>(bar, TimeStep{1}, MeanTemperatureOf{box}, HeatFlowFrom{box},
                                MeanTemperatureOf{Box<1>{{0.013}, {0.047}}});
  const std::array readings = fixed.output({95, 85, 75, 65, 55, 45, 35, 25, 15, 5}, {100, 0});
  CHECK(largest_difference(readings, std::array{90.0, 1000.0, 70.0}) < 1e-9);
}

TEST_CASE("a class that derives from a probe reads what that probe does") {
  struct HotSpot : HighestTemperatureOf {
    HotSpot() : HighestTemperatureOf{Box<1>{{0}, {0.5}}} {}
  };
  const Conduction bar{Grid{Axis{1, 4}}, unit, Ends{Temperature{100}, Temperature{0}}};
  CHECK(steady_state(bar).measure(HotSpot{}) == within(100, 1e-11));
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
