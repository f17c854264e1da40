// Published answers, held to the digits in which they are printed.

#include <calor/solve.hpp>

#include <array>
#include <cmath>
#include <numbers>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

TEST_CASE("NAFEMS T3") {
  const auto drive = [](double t) { return 100 * std::sin(std::numbers::pi * t / 40); };
  const Conduction bar{Grid{Axis{0.1, 200}}, steel, Ends{Temperature{0.0}, Temperature{drive}}};
  Stepper stepper{TrBdf2{}, bar, TimeStep{0.1}, 0.0};
  stepper.advance_to(32);
  CHECK(stepper.measure(TemperatureAt{0.08}) == within(36.60, 0.005));
  Stepper single{TrBdf2{}, bar, TimeStep{0.1}, 0.0, Precision<float>{}};
  single.advance_to(32);
  CHECK(single.measure(TemperatureAt{0.08}) == within(36.60, 0.005));
}

TEST_CASE("NAFEMS T4") {
  const Conduction plate{Grid{Axis{0.6, 300}, Axis{1.0, 500}}, Material{52, 1, 1},
                         Ends{Insulated{}, Convection{750, 0}},
                         Ends{Temperature{100}, Convection{750, 0}}};
  CHECK(steady_state(plate).measure(TemperatureAt{0.6, 0.2}) == within(18.25, 0.005));
}

TEST_CASE("the cooling slab of the FDS verification guide") {
  const Conduction slab{Grid{Axis{1.0, 2000}}, Material{1, 1000, 1},
                        Ends{Convection{1, 0}, Insulated{}}};
  Stepper stepper{TrBdf2{}, slab, TimeStep{0.125}, 1000};
  for (const auto& [time, published] :
       {std::array{60.0, 999.2826}, {300.0, 891.7955}, {900.0, 574.8708}, {1800.0, 295.3011}}) {
    stepper.advance_to(time);
    CHECK(stepper.measure(TemperatureAt{1.0}) == within(published, 1e-4));
  }
}

TEST_CASE("ISO 10211, case 1") {
  const auto column = steady_state(Conduction{Grid{Axis{1.0, 40}, Axis{2.0, 80}}, unit,
                                              Ends{Temperature{0}, Insulated{}},
                                              Ends{Temperature{0}, Temperature{20}}});
  for (const auto& [x, upper, middle] :
       {std::array{0.25, 9.7, 2.0}, {0.5, 13.4, 3.6}, {0.75, 14.7, 4.7}, {1.0, 15.1, 5.0}}) {
    CHECK(column.measure(TemperatureAt{x, 1.75}) == within(upper, 0.1));
    CHECK(column.measure(TemperatureAt{x, 1.0}) == within(middle, 0.1));
  }
}
