// Nonlinear bodies on ranks, against the same on a single process.

#include <cmath>

#include "mpi/ranks.hpp"
#include "support/parts.hpp"

using namespace calor;
using namespace test;

namespace {

/// Two materials that follow the temperature, of which one melts and lies on only some ranks. It
/// radiates, and is heated in one corner by a law.
auto melting_plate(const Samples& heat_by_temperature) {
  const VariableMaterial wax{Samples{{0, 100}, {1, 0.3}}, 1, Samples{{39, 40, 41}, {1, 30, 1}}};
  const VariableMaterial alloy{Samples{{0, 100}, {2, 6}}, 1, Samples{{0, 100}, {1, 2}}};
  const auto choose = [](Point<2> p) {
    if (p[0] < 0.3 && p[1] < 0.7) return 0;
    return p[1] < 0.5 ? 1 : 2;
  };
  return Conduction{Grid{Axis{1, 14}, Axis{1, 12}}, Composite{choose, wax, alloy, unit},
                    Ends{Convection{5.0, Wave{}}, Radiation{0.9, 20.0, Celsius{}}}, Periodic{}}
      .with_source(Within{Point<2>{0, 0}, Point<2>{0.6, 0.6}, OfTemperature{heat_by_temperature}});
}

template <class Spread, class Single>
void check_melting(const Spread& spread, const Single& single, double tolerance) {
  CHECK(gap_between(spread, single) <= tolerance);
  const auto same = [&](const auto& probe) {
    CHECK(spread.measure(probe) == within(single.measure(probe), 10 * tolerance));
  };
  same(MeanTemperature{});
  same(HeatFlowInto{Face::x_high});
  same(HighestTemperatureOf{Box<2>{{0.2, 0.1}, {0.9, 0.8}}});
  for (const Point<2>& point : {Point<2>{0.5, 0.5}, {1, 0}, {0.29, 0.26}})
    same(TemperatureAt{point});
}

}  // namespace

TEST_CASE("a nonlinear body steps and settles on ranks as on one process") {
  // A thermostat, and a heat that rises with the temperature.
  for (const Samples& heat : {Samples{{45, 45}, {900, 0}}, Samples{{0, 60, 90}, {100, 400, 0}}}) {
    const auto plate = melting_plate(heat);
    check_melting(mpi::steady_state(MPI_COMM_WORLD, plate), steady_state(plate), 1e-6);
    const auto check_run = [&](auto scheme, auto control, double end, double tolerance) {
      Stepper single{scheme, plate, control, bumps, TrackEnergy{}};
      mpi::Stepper spread{MPI_COMM_WORLD, scheme, plate, control, bumps, TrackEnergy{}};
      single.advance_to(end);
      spread.advance_to(end);
      check_melting(spread, single, tolerance);
      CHECK(spread.energy_balance().residual() == within(0, 1e-8 * single.energy_balance().stored));
    };
    check_run(Forward{}, TimeStep{1e-4}, 0.001, 1e-9);
    check_run(Backward{}, TimeStep{0.008}, 0.024, 1e-6);
    check_run(TrBdf2{}, Tolerance{5}, 0.002, 1e-4);
  }
}

TEST_CASE("a nonlinear body fails on all ranks alike") {
  const auto runaway = melting_plate(Samples{{0, 1e9}, {1e4, 1e40}});
  check_error([&] { return mpi::steady_state(MPI_COMM_WORLD, runaway); }, {"runaway"});

  const auto plate = melting_plate(Samples{{0, 100}, {100, 0}});
  check_error([&] { return mpi::Stepper{MPI_COMM_WORLD, Forward{}, plate, TimeStep{1}, 20.0}; },
              {"unstable for Forward"});

  mpi::Stepper spread{MPI_COMM_WORLD, Backward{}, plate, TimeStep{0.01}, 20.0};
  failure_time = is_last_rank() ? 0.025 : infinite;
  check_error([&] { spread.advance(5); }, {"the sensor is lost"});
  CHECK(spread.time() == within(0.02, 1e-12));
  failure_time = infinite;
}
