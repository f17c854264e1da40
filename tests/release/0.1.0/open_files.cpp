// Opens what release 0.1.0 wrote. The test starts in a new copy of files/.

#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>
#include <calor/io.hpp>

#include <cmath>

#include "../plate.hpp"
#include "files/lags.hpp"
#include "files/slow_lags.hpp"

using namespace calor;

namespace {

auto restarted() {
  return Stepper{Backward{}, release::plate(), TimeStep{release::step}, SavedField{"plate.npy"}};
}

void check_field(const auto& stepper, double time) {
  CHECK(stepper.time() == time);
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 2; ++j) {
      CHECK(std::abs(stepper.field()(i, j) - release::temperature(i + 0.5, j + 0.5, time)) < 1e-12);
    }
  }
}

template <class System>
double after_unit_step(const System& system, int samples) {
  typename System::State state{};
  for (int sample = 0; sample < samples; ++sample) system.step(state, {1});
  return static_cast<double>(system.output(state, {1})[0]);
}

}  // namespace

// check_vtk.py then reads the series, whose first frames are the release's.
TEST_CASE("a stored field restarts a run, which continues the stored series") {
  auto stepper = restarted();
  check_field(stepper, 1.0);
  stepper.advance_to(2.0, VtkSeries{"plate.pvd", 0.5});
  check_field(stepper, 2.0);
}

TEST_CASE("stored headers give their model's step response") {
  static_assert(!lags_system.is_incremental && slow_lags_system.is_incremental);
  const double after_two_seconds = 0.5 + 2 * (1 - std::exp(-2.0)) + 3 * (1 - std::exp(-0.2));
  CHECK(std::abs(after_unit_step(lags_system, 20) - after_two_seconds) < 1e-13);
  CHECK(std::abs(after_unit_step(slow_lags_system, 2000) - after_two_seconds) < 2e-5);
}
