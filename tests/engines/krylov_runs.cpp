// Large linear bodies under a tolerance, against the exact answers of their own cells.

#include <calor/solve.hpp>

#include <cmath>
#include <cstddef>
#include <vector>

#include "support/any_body.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

/// Random layers along x, over 4000 cells. With `is_spoilt`, one cell differs by a rounding error,
/// so that the body is solved by iterations.
auto layered_plate(unsigned seed, const Samples& power, bool is_spoilt) {
  Random random{seed};
  std::vector<Material> layers;
  while (layers.size() < 8)
    layers.push_back({random.log_between(0.02, 400), random.log_between(1, 4e3), 1e3});
  const auto material = [=](Point<2> p) {
    Material layer = layers[static_cast<std::size_t>(p[0] / 0.01 * 8)];
    if (is_spoilt && p[0] < 2e-4 && p[1] < 1e-3) layer.density *= 1 + 1e-13;
    return layer;
  };
  const Point<2> corner{random.between(0, 0.009), random.between(0, 0.04)};
  return Conduction{Grid{Axis{0.01, 64}, Axis{0.05, 64}}, material,
                    Ends{film(random.log_between(1, 1e5), 20), film(10, 60)},
                    Ends{closed(), seed % 2 == 0 ? closed() : held(20)}}
      .with_source(Within{corner, Point<2>{corner[0] + 5e-4, corner[1] + 2e-3}, power});
}

template <class First, class Second>
double widest_gap(const First& first, const Second& second) {
  return xt::amax(xt::abs(first.field() - second.field()))();
}

}  // namespace

TEST_CASE("a large linear body keeps its tolerance in every cell, at times from first to last") {
  const std::vector<Samples> powers{
      {{0.0}, {1e7}}, {{0, 1, 1, 30, 30}, {1e7, 1e7, 0, 0, 3e6}}, {{0, 0.1, 50}, {0, 1e7, -1e6}}};
  for (unsigned seed = 0; seed < seeds(12); ++seed) {
    Random random{100 + seed};
    const double tolerance = random.log_between(1e-4, 0.5);
    const Samples& power = powers[seed % powers.size()];
    const auto start = [](Point<2> p) { return p[1] < 0.01 ? 90.0 : 20.0; };
    Stepper exact{Exponential{}, layered_plate(seed, power, false), TimeStep{1e9}, start};
    Stepper direct{TrBdf2{}, layered_plate(seed, power, false), Tolerance{tolerance}, start};
    Stepper iterated{TrBdf2{}, layered_plate(seed, power, true), Tolerance{tolerance}, start};
    for (double time = random.log_between(1e-5, 10); time < 1e5;
         time *= random.log_between(1.01, 100)) {
      INFO("seed ", seed, " at ", time, " s");
      exact.advance_to(time);
      direct.advance_to(time);
      iterated.advance_to(time);
      CHECK(widest_gap(direct, exact) <= tolerance);
      CHECK(widest_gap(iterated, exact) <= tolerance);
    }
  }
}

TEST_CASE("a large linear body is steered, and stops on a crossing, within its tolerance") {
  const Samples power{{0.0}, {1e7}};
  Stepper exact{Exponential{}, layered_plate(1, power, false), TimeStep{1e9}, 20.0};
  Stepper run{TrBdf2{}, layered_plate(1, power, true), Tolerance{0.01}, 20.0};
  const MeanTemperature mean;
  const double halfway = (20 + steady_state(run.model()).measure(mean)) / 2;
  const double time = run.advance_until(Above{mean, halfway}, 1e6).value_or(0);
  exact.advance_to(time);
  CHECK(exact.measure(mean) == within(halfway, 0.01));
  for (int change = 0; change < sized(40, 4); ++change) {
    run.set_input(0, change % 2 == 0 ? 80 : 20);
    exact.set_input(0, change % 2 == 0 ? 80 : 20);
    run.advance(3);
    exact.advance_to(run.time());
    CHECK(widest_gap(run, exact) <= 0.01);
  }
}

TEST_CASE("a tolerance that the solves cannot hold in a leap is met by steps") {
  const auto stack = [](Point<2> p) {
    return p[0] > 0.01 && p[0] < 0.02 ? Material{1e-7, 1.2, 1000} : Material{390, 8960, 385};
  };
  const Conduction foil{
      Grid{axis_through({0.0, 0.01, 0.02, 0.02001}, {.finest = 1e-6, .widest = 1e-3}),
           Axis{0.05, 30}},
      stack, Ends{held(100), closed()}, Ends{heated(1), closed()}};
  const double tolerance = sized(1e-3, 0.1);
  Stepper exact{Exponential{}, foil, TimeStep{100}, 20.0};
  Stepper run{TrBdf2{}, foil, Tolerance{tolerance}, 20.0};
  exact.step();
  run.advance_to(100);
  CHECK(widest_gap(run, exact) <= tolerance);
}
