// Const calls from several threads, and the engines' own threads.

#include <calor/solve.hpp>

#include <array>
#include <thread>
#include <vector>

#include "support/block.hpp"
#include "support/checks.hpp"
#include "support/coupled.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

using namespace calor;
using namespace test;

TEST_CASE("const calls on one nonlinear stepper are safe from two threads") {
  // The face jumps at the present time, so a probe needs more of the table than the run has built.
  const Side face{Side::holds, Samples{{1.0, 1.0}, {10.0, 90.0}}};
  Stepper stepper{Backward{},
                  variable_rod(
                      1, 1, [](double t) { return t; }, [](double t) { return t; }, face, closed()),
                  TimeStep{1}, 10, TrackEnergy{}};
  stepper.step();
  const auto& shared = stepper;
  std::array<double, 2> readings{};
  const auto read = [&](std::size_t thread) {
    for (int i = 0; i < 5; ++i)
      readings[thread] = shared.measure(HeatFlowInto{Face::x_low}) + shared.energy_balance().stored;
  };
  std::thread other{read, 1};
  read(0);
  other.join();
  for (const double reading : readings) CHECK(reading == relative(90 * 90 - 10 * 10, 1e-12));
}

TEST_CASE("threads share out the cells of every linear engine") {
  const Ends ends{film(2, 5), heated(1)};
  const Grid grid{Axis{150.0, 150}, Axis{131.0, 131}};
  const Conduction uniform{grid, unit, ends, ends};
  const Conduction linked{Grid{GradedAxis{grid.axis(0)}, grid.axis(1)}, unit, ends, ends};
  Stepper by_stencil{Forward{}, uniform, TimeStep{0.2}, 1};
  Stepper by_links{Forward{}, linked, TimeStep{0.2}, 1};
  by_stencil.advance(3);
  by_links.advance(3);
  CHECK(largest_difference(by_stencil.field(), by_links.field()) < 1e-13);
  CHECK(largest_difference(steady_state(uniform).field(), steady_state(linked).field()) < 1e-8);
}

#ifdef _OPENMP
TEST_CASE("multigrid, nonlinear steps and radiating faces give the same bits on any threads") {
  const Grid grid{Axis{0.15, 150}, Axis{0.131, 231}};
  const Ends ends{film(20, 300) + Radiation{0.8, 900.0}, held(350)};
  const Composite matter{
      [](Point<2> p) { return p[0] + p[1] < 0.1 ? 0 : 1; }, steel,
      AnyVariable{[](double t) { return 1 + t / 100; }, 1, [](double t) { return 1e6 + t * t; }}};
  const Conduction mixed{grid, matter, ends, ends};
  const Conduction glowing{grid, steel, ends, ends};
  const auto fields_on = [&](int threads) {
    const int before = omp_get_max_threads();
    omp_set_num_threads(threads);
    std::vector<double> all;
    const auto keep = [&](auto stepper, int steps) {
      stepper.advance(steps);
      all.insert(all.end(), stepper.field().data(), stepper.field().data() + grid.cells());
    };
    keep(Stepper{Backward{}, mixed, TimeStep{sized(1.0, 0.01)}, 350}, sized(2, 1));
    keep(Stepper{Forward{}, mixed, TimeStep{1e-3}, 350}, 3);
    keep(Stepper{Backward{}, glowing, TimeStep{0.1}, 350}, 1);
    omp_set_num_threads(before);
    return all;
  };
  CHECK(largest_difference(fields_on(1), fields_on(3)) == 0);
}

TEST_CASE("view factors are the same on any threads") {
  const auto factor_on = [](int threads) {
    const int before = omp_get_max_threads();
    omp_set_num_threads(threads);
    const double factor = facing_walls(unit).mesh(even_cells(8, 8)).view_factor("hot", "cold");
    omp_set_num_threads(before);
    return factor;
  };
  CHECK(factor_on(1) == factor_on(3));
}
#endif
