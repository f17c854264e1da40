// `Samples` deliver their true heat over a step of any length.

#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <vector>

#include "support/any_body.hpp"
#include "support/checks.hpp"
#include "support/schemes.hpp"

using namespace calor;
using namespace test;

namespace {

/// One cell of 1e4 J/(m^2 K).
auto lump(const Samples& flux) {
  return Conduction{Grid{Axis{1.0, 1}}, Material{1, 100, 100}, Ends{Side{0, flux}, closed()}};
}

auto short_rod(const Side& side) {
  return Conduction{Grid{Axis{1.0, 8}}, unit, Ends{side, closed()}};
}

}  // namespace

TEST_CASE_TEMPLATE("a pulse inside a step is not lost by", Scheme, Forward, Heun, Backward,
                   CrankNicolson, TrBdf2, Bdf2, AdamsBashforth3, Exponential) {
  const auto rise = [](const Samples& flux, double step) {
    Stepper stepper{Scheme{}, lump(flux), TimeStep{step}, 0, TrackEnergy{}};
    stepper.advance_to(2400);
    CHECK(stepper.energy_balance().residual() == within(0, 1e-7));
    return stepper.measure(MeanTemperature{});
  };
  CHECK(rise({{100, 101, 160, 161}, {0, 1000, 1000, 0}}, 300) == within(6, 1e-12));
  CHECK(rise({{1100, 1101, 1160, 1161}, {0, 1000, 1000, 0}}, 300) == within(6, 1e-12));
  // Jumps on the steps' ends, also where those are rounded, and in the very middle of a step.
  for (const double step : {60.0, 120.0, 0.1 * 3 / 0.3 * 60, 2400.0})
    CHECK(rise({{900, 900, 1020, 1020}, {0, 100, 100, 0}}, step) == within(1.2, 1e-12));
  Random random{5};
  std::vector<double> times;
  std::vector<double> values;
  double heat = 0;
  for (int second = 0; second <= 2400; second += 4) {
    times.push_back(second);
    values.push_back(random.log_between(1, 1e4));
    heat += values.back() * (second % 2400 == 0 ? 2 : 4);
  }
  CHECK(rise({times, values}, 170) == relative(heat / 1e4, 1e-12));
}

TEST_CASE("a step with no corner inside reads Samples as it reads a function") {
  const Samples ramps{{0.0, 0.3, 0.35, 0.4, 0.9}, {0.0, 3.0, 4.0, 5.0, -5.0}};
  const auto by_function =
      Conduction{Grid{Axis{1.0, 8}}, unit, Ends{Temperature{Curve{ramps}}, Insulated{}}};
  Stepper first{Backward{}, short_rod({Side::holds, ramps}), TimeStep{0.1}, 0};
  Stepper second{Backward{}, by_function, TimeStep{0.1}, 0};
  first.advance(12);
  second.advance(12);
  CHECK(largest_difference(first.field(), second.field()) < 1e-13);
}

TEST_CASE("a held face that jumps inside a backward step makes no new extreme") {
  Stepper stepper{Backward{}, short_rod({Side::holds, {{0.5, 0.5}, {0.0, 100.0}}}), TimeStep{10},
                  0};
  stepper.step();
  CHECK(stepper.field()(0) == within(95, 1));
}

TEST_CASE_TEMPLATE("dense Samples keep the order of", Scheme, Backward, TrBdf2, Bdf2) {
  std::vector<double> times;
  std::vector<double> values;
  for (int i = 0; i <= 20011; ++i) {
    times.push_back(i / 20011.0);
    values.push_back(1 - std::cos(5 * times.back()));
  }
  const auto rod = short_rod({3, Samples{times, values}});
  const auto mean = [&](auto scheme, int steps) {
    Stepper stepper{scheme, rod, TimeStep{1.0 / steps}, 0};
    stepper.advance_to(1);
    return stepper.measure(MeanTemperature{});
  };
  const Convergence result =
      convergence([&](int refinement) { return mean(Scheme{}, 40 * refinement); },
                  {.levels = 3, .exact = mean(Exponential{}, 1)});
  CHECK(result.order == within(Scheme::order, 0.15));
}

TEST_CASE("plants, batches and nonlinear bodies get the true heat too") {
  const Samples pulse{{100, 101, 160, 161}, {0, 1000, 1000, 0}};
  BatchStepper batch{TrBdf2{}, std::vector{lump(pulse)}, TimeStep{300}, 0};
  batch.step();
  CHECK(batch.measure(0, MeanTemperature{}) == within(6, 1e-12));

  Stepper melting{
      TrBdf2{},
      variable_rod(1, 3, always(1e3), Samples{{0, 1, 2}, {1e4, 2e4, 1e4}}, {0, pulse}, closed()),
      TimeStep{300}, 0, TrackEnergy{}};
  melting.advance(2);
  CHECK(melting.energy_balance().stored == relative(6e4, 1e-10));

  // The tank passes on a hundred millionth of what it takes in.
  Stepper tank{Backward{},
               StreamPlant{Axis{1.0, 1}, std::array{Stream{1, 3e10}}, {}, Inlets{pulse}},
               TimeStep{300}, 0};
  tank.step();
  CHECK(tank.measure(Outlet{0}) == relative(6e4 / 3e10, 2e-8));
}
