// Bodies that are too large for sparse factors. Iteration counts do not depend on the machine.

#include <calor/solve.hpp>

#include <cmath>
#include <vector>

#include "support/block.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

double fraction(double x) { return x - std::floor(x); }

/// Concrete skins, timber studs and steel ties in insulation.
AnisotropicMaterial tied_wall(Point<3> p) {
  const bool is_tie = fraction(p[1] / 0.3 + 0.2) < 0.1 && fraction(p[2] / 0.3 + 0.5) < 0.1;
  if (is_tie && p[0] > 0.05 && p[0] < 0.25) return of_conductivity(50, 3.6e6);
  if (p[0] < 0.08 || p[0] > 0.22) return of_conductivity(1.7, 2e6);
  return fraction(p[1] / 0.4) < 0.12 ? of_conductivity(0.13, 8e5) : of_conductivity(0.035, 4e4);
}

Block wall_of(int across, int along, int up) {
  return {{even(0.3, across), even(1.2, along), even(up > 1 ? 0.6 : 0.33, up)},
          tied_wall,
          {film(8, 20), film(25, 0)}};
}

/// A die on copper, over a bond line of 20 um.
Block bonded_die() {
  const Grading lateral{.finest = sized(4e-4, 2e-3), .widest = 4e-3};
  return {{axis_through({0.0, 0.01, 0.02, 0.04}, lateral), axis_through({0.0, 0.01, 0.03}, lateral),
           axis_through({0.0, 0.003, 0.00302, 0.004, 0.0043},
                        {.finest = sized(1e-5, 1e-4), .widest = 1e-3})},
          [](Point<3> p) {
            if (p[2] < 0.004) return of_conductivity(p[2] > 0.003 && p[2] < 0.00302 ? 2 : 390);
            return of_conductivity(p[0] > 0.01 && p[0] < 0.02 && p[1] < 0.01 ? 150 : 0.026);
          },
          {closed(), closed(), closed(), closed(), film(5000, 40), film(1e3, 400)}};
}

void check_settles(const Block& block, std::size_t most_iterations, double leak = 1e-9) {
  const auto settled = steady_state(block.model());
  CHECK(settled.report().iterations > 4);
  CHECK(settled.report().iterations <= most_iterations);
  CHECK(block.imbalance(settled.field().data()) < 1e-8);
  CHECK(block.leak(settled.field().data()) < leak);
}

}  // namespace

TEST_CASE("multigrid takes no more iterations on finer walls, flat cells or a bond line") {
  check_settles(wall_of(12, 30, 15), 24);
  check_settles(wall_of(70, 61, 1), 24);
  check_settles(wall_of(400, 18, 1), 24);
  if (sized(true, false)) {
    check_settles(wall_of(36, 90, 45), 24);
    check_settles(wall_of(450, 400, 1), 24);
  }
  check_settles(bonded_die(), 24);
}

TEST_CASE("multigrid keeps conductors apart across gaps that are nearly voids") {
  const int cells = sized(36, 17);
  check_settles(
      {{even(1, cells), even(1, cells), even(1, cells)},
       [](Point<3> p) {
         const auto off = [](double x) { return fraction(2.7 * x) - 0.5; };
         return of_conductivity(std::hypot(off(p[0]), off(p[1]), off(p[2])) < 0.42 ? 1 : 1e-6);
       },
       {held(20), held(0)}},
      30, 1e-7);
}

TEST_CASE("a random two-phase block settles at a contrast of 1e7") {
  for (unsigned seed = 0; seed < seeds(3); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    // Around 0.31 the good phase just reaches across.
    const double share = std::array{0.31, 0.2, 0.5}[seed % 3];
    const std::size_t side = sized(30U, 16U);
    std::vector<double> phases(side * side * side);
    for (double& k : phases) k = random.between(0, 1) < share ? 1e7 : 1;
    const auto count = static_cast<int>(side);
    const GradedAxis axis = even(count, count);
    const auto at = [](double x) { return static_cast<std::size_t>(x); };
    check_settles({{axis, axis, axis},
                   [&](Point<3> p) {
                     return of_conductivity(phases[(at(p[0]) * side + at(p[1])) * side + at(p[2])]);
                   },
                   {held(1), held(0)}},
                  250, 1e-6);
  }
}

TEST_CASE("steps start from a forecast, and are as exact for it when an input jumps") {
  Block wall = wall_of(12, 30, 15);
  wall.sides[1].value = Samples{{7200, 7200}, {0, -15}};
  Stepper stepper{Backward{}, wall.model(), TimeStep{600}, 20};
  std::vector<std::size_t> iterations;
  for (int step = 0; step < 14; ++step) {
    const std::vector<double> before(stepper.field().data(),
                                     stepper.field().data() + stepper.field().size());
    stepper.step();
    iterations.push_back(stepper.report().iterations);
    wall.sides[1] = film(25, step < 12 ? 0 : -15);
    if (step == 1 || step >= 11)
      CHECK(wall.imbalance(stepper.field().data(), before.data(), 600) < 1e-9);
  }
  CHECK(iterations[11] < iterations[0]);
}

TEST_CASE("forward steps on mixed cells are those of the textbook, one by one or in passes") {
  Block wall = wall_of(sized(40, 6), sized(90, 9), sized(80, 8));
  wall.heating = 1e6;
  wall.sides[5] = {0, Samples{{0, 10}, {0, 500}}};
  Stepper fast{Forward{}, wall.model(), TimeStep{0.25},
               [](Point<3> p) { return 50 * p[0] + p[1] * p[2]; }};
  auto slow = fast;
  fast.advance(11);
  for (int step = 0; step < 10; ++step) slow.step();
  const std::size_t cells = wall.model().grid().cells();
  std::vector<double> plain(slow.field().data(), slow.field().data() + cells);
  const std::vector<Block::Cell> balance = wall.balance(plain.data(), slow.time());
  for (std::size_t i = 0; i < cells; ++i)
    plain[i] += 0.25 * static_cast<double>(balance[i].power / balance[i].capacity);
  slow.step();
  CHECK(largest_difference(slow.field(), plain) < 1e-13);
  CHECK(largest_difference(fast.field(), slow.field()) == 0);
}
