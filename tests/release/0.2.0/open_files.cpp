// Opens what release 0.2.0 wrote. The test starts in a new copy of files/.

#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>
#include <calor/io.hpp>

#include <cmath>
#include <numbers>

#include "files/modal.hpp"
#include "files/slow_modal.hpp"
#include "pipe.hpp"
#include "plates.hpp"

using namespace calor;

namespace {

void check_plates(const auto& stepper, double time) {
  CHECK(stepper.time() == time);
  for (int j = 0; j < 2; ++j) {
    CHECK(std::isnan(stepper.field()(3, j)));
    for (const int i : {0, 1, 2, 4, 5, 6}) {
      const double expected = release::temperature_of_plates(i + 0.5, j + 0.5, time);
      CHECK(std::abs(stepper.field()(i, j) - expected) < 1e-9);
    }
  }
}

/// After 2 s with the air at 5 and 1 W. The two cells' mean decays at 1 /s, and their difference at
/// 3 /s.
template <class Real>
void check_pair(const FixedModalSystem<Real, 2, 2, 2>& system, int samples, double tolerance) {
  typename FixedModalSystem<Real, 2, 2, 2>::State state{};
  for (int sample = 0; sample < samples; ++sample) system.step(state, {5, 1});
  const auto found = system.output(state, {5, 1});
  const double mean = 5.5 * (1 - std::exp(-2.0));
  const double difference = (1 - std::exp(-6.0)) / 3;
  CHECK(std::abs(static_cast<double>(found[0]) - (mean + difference / 2)) < tolerance);
  CHECK(std::abs(static_cast<double>(found[1]) - (mean - difference / 2)) < tolerance);
}

}  // namespace

// check_vtk.py then reads the series, whose first frames are the release's.
TEST_CASE("a stored field of an assembly restarts a run, which continues the stored series") {
  Stepper stepper{Backward{}, release::plates(), TimeStep{release::step}, SavedField{"plates.npy"}};
  check_plates(stepper, 1.0);
  stepper.advance_to(2.0, VtkSeries{"plates.pvd", 0.5});
  check_plates(stepper, 2.0);
}

TEST_CASE("a stored field restarts a run, though it has voids under held round surfaces") {
  const Body<2> body = release::held_pipe();
  Stepper stepper{Backward{}, body, TimeStep{1.0}, SavedField{"pipe.npy"}};
  CHECK(stepper.time() == 10.0);
  // Centres lie at -0.95, -0.85, ... A cell that was a void starts as a neighbour does.
  for (int i = 0; i < 20; ++i) {
    for (int j = 0; j < 20; ++j) {
      const double radius = std::hypot(0.1 * i - 0.95, 0.1 * j - 0.95);
      if (radius < 0.4 || radius > 1) continue;
      const double slope = 100 / (radius * std::log(1 / 0.4));
      const bool is_near_surface = radius < 0.43 || radius > 0.97;
      CHECK(std::abs(stepper.field()(i, j) - release::temperature_of_pipe(radius)) <
            (is_near_surface ? 0.1 * slope : 0.3));
    }
  }
  stepper.advance_to(20.0);
  const double flow = 2 * std::numbers::pi * 100 / std::log(1 / 0.4);
  CHECK(std::abs(stepper.measure(HeatFlowFrom{"inside"}) / flow - 1) < 1e-3);
}

TEST_CASE("stored modal headers give their model's step response") {
  check_pair(modal_system, 20, 1e-12);
  check_pair(slow_modal_system, 2000, 2e-5);
}
