#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

#include "support/allocations.hpp"
#include "support/bodies.hpp"
#include "support/instruction_sets.hpp"
#include "support/random_body.hpp"

using namespace calor;
using namespace test;

TEST_CASE("one exponential step reaches any time") {
  // A cosine on equal cells is a mode. The longer bar takes the fast transform.
  for (const int cells : {9, 1200}) {
    const auto wave = [](Point<1> p) { return 300 + std::cos(3 * std::numbers::pi * p[0]); };
    Stepper stepper{Exponential{}, closed_rod(cells, unit, 2), TimeStep{1e9}, wave};
    stepper.advance_to(0.02);
    const double rate = std::pow(2 * cells * std::sin(1.5 * std::numbers::pi / cells), 2);
    CHECK(stepper.steps() == 1);
    CHECK(stepper.field()(1) ==
          within(300.04 + (wave({1.5 / cells}) - 300) * std::exp(-0.02 * rate), 1e-12));
    stepper.advance(2);
    CHECK(stepper.field()(1) == relative(300.04 + 4e9, 1e-14));
  }
  CHECK(stability(Exponential{}, textbook_rod, TimeStep{0.1}).spectral_radius ==
        relative(poles(Exponential{}, textbook_rod, TimeStep{0.1})[0], 1e-14));
  check_error([] { return Stepper{Exponential{}, closed_rod(10007, unit, 0), TimeStep{1}, 0}; },
              {"10007", "TrBdf2"});
}

TEST_CASE("an exponential step is exact for ramps and samples, on a graded cylinder too") {
  const Conduction can{
      Grid{Cylindrical{}, GradedAxis{{0.0, 0.2, 0.7, 1.0}}, GradedAxis{{0.0, 0.5, 0.6}}}, unit,
      Ends{Insulated{}, Convection{3, Samples{{0.1, 0.2, 0.5}, {0.0, 4.0, 1.0}}}},
      Ends{Flux{[](double t) { return 2 * t; }}, Insulated{}}};
  Stepper exact{Exponential{}, can, TimeStep{0.3}, 1, TrackEnergy{}};
  Stepper fine{TrBdf2{}, can, TimeStep{2e-4}, 1};
  const Allocations before = allocations();
  exact.advance(2);
  CHECK(allocations().count == before.count);
  fine.advance_to(0.6);
  CHECK(largest_difference(exact.field(), fine.field()) < 1e-7);
  CHECK(exact.energy_balance().stored == relative(exact.energy_balance().supplied(), 1e-12));
}

TEST_CASE("a long exponential step on a block ends on its steady state") {
  const Ends ends{Convection{2, 5}, Flux{1}};
  const auto block = Conduction{
      Grid{Axis{1.0, 4}, Axis{2.0, 1}, Axis{1.0, 5}}, unit, ends, ends,
      Periodic{}}.with_source(3);
  Stepper stepper{Exponential{}, block, TimeStep{1e3}, 0};
  stepper.step();
  CHECK(largest_difference(stepper.field(), steady_state(block).field()) < 1e-12);
}

TEST_CASE_TEMPLATE("a batch steps each bar as a Stepper does, in", Scheme, Backward, TrBdf2) {
  const auto compare = [](const auto& make_bar) {
    std::vector<decltype(make_bar(0))> bars;
    bars.reserve(19);
    for (int bar = 0; bar < 19; ++bar) bars.push_back(make_bar(bar));
    BatchStepper batch{Scheme{}, bars, TimeStep{0.05}, [](std::size_t bar) { return bar; }};
    const Allocations before = allocations();
    batch.advance_to(0.33);
    CHECK(allocations().count == before.count);
    for (const std::size_t bar : {0U, 7U, 18U}) {
      Stepper alone{Scheme{}, bars[bar], TimeStep{0.05}, bar};
      alone.advance_to(0.33);
      CHECK(largest_difference(batch.field(bar), alone.field()) < 1e-12);
      CHECK(batch.measure(bar, MeanTemperature{}) ==
            within(alone.measure(MeanTemperature{}), 1e-12));
    }
    check_error([&] { return batch.field(19); }, {"no bar 19"});
  };
  on_each_instruction_set([&] {
    compare([](int bar) { return closed_rod(5, {1.0 + bar, 2, 1}, bar); });
    compare([](int bar) {
      return layered_bar({Layer{0.1 + 0.01 * bar, unit, 2}, Contact{0.1}, Layer{0.2, {3, 1, 2}, 3}},
                         Ends{Temperature{Samples{{0.0, 1.0}, {0.0, 1.0 * bar}}}, Flux{bar}});
    });
  });
  check_error(
      [] {
        return BatchStepper{Scheme{}, std::vector{closed_rod(2, unit, 0), closed_rod(3, unit, 0)},
                            TimeStep{1}, 0};
      },
      {"bar 1 has 3"});
}

TEST_CASE("a step leaves the caller's floating-point mode as it was") {
  Stepper explicit_run{Forward{}, textbook_rod, TimeStep{1e-3}, 1};
  Stepper implicit_run{Backward{}, textbook_rod, TimeStep{1e-3}, 1};
  explicit_run.step();
  implicit_run.step();
  const volatile double least = std::numeric_limits<double>::min();
  CHECK(least / 4 * 4 == std::numeric_limits<double>::min());
}

#ifdef _OPENMP
TEST_CASE_TEMPLATE("fields do not depend on the number of threads, in", Scheme, Forward, Backward,
                   Exponential) {
  const auto run = [](int threads) {
    const int before = omp_get_max_threads();
    omp_set_num_threads(threads);
    const Ends ends{Convection{2, 5}, Flux{1}};
    const Conduction plate{Grid{Axis{310.0, 310}, Axis{301.0, 301}}, unit, ends, ends};
    Stepper stepper{Scheme{}, plate, TimeStep{0.2}, [](Point<2> p) { return Wave{1}(0, p); }};
    stepper.advance(sized(9U, 2U));
    omp_set_num_threads(before);
    return std::move(stepper).field();
  };
  CHECK(largest_difference(run(1), run(3)) == 0);
}
#endif

TEST_CASE("a batch measures a range of probes") {
  const auto line = [](std::size_t bar) {
    return [=](Point<1> p) { return static_cast<double>(bar) * p[0]; };
  };
  const BatchStepper batch{TrBdf2{}, std::vector(3, closed_rod(10, unit, 0)), TimeStep{1}, line};
  const std::vector<double> readings =
      batch.measure(2, std::vector{TemperatureAt{0.25}, TemperatureAt{0.5}});
  CHECK(largest_difference(readings, std::vector{0.5, 1.0}) < 1e-14);
}
