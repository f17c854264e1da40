// Bodies of several blocks on ranks, against the same on a single process.

#include <cmath>
#include <cstddef>
#include <filesystem>
#include <initializer_list>
#include <string>
#include <vector>

#include "mpi/ranks.hpp"
#include "support/parts.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;

namespace {

/// A long board with two chips that have finer blocks, and one heater far smaller than a cell.
template <class Matter>
Assembly<2> long_board(const Matter& of_chips) {
  Assembly<2> parts;
  parts.add_space("air", all_around, Convection{2.0, Wave{}});
  parts.add_solid("board", Box<2>{{0, 0}, {8, 0.3}}, conducting(3, 1));
  parts.add_solid("chips", Box<2>{{1, 0.3}, {1.4, 0.5}}, of_chips);
  parts.extend("chips", Box<2>{{3.8, 0.3}, {4.4, 0.5}});
  parts.add_contact("board", "chips", Contact{0.02});
  parts.add_heater("chips", 10);
  parts.add_heater("spot", Box<2>{{6.02, 0.12}, {6.03, 0.13}}, 40);
  parts.refine("chips", Grading{0.025, 0.05, 2});
  return parts;
}

template <class Spread, class Single>
void check_blocks(const Spread& spread, const Single& single,
                  std::initializer_list<const char*> names, const std::vector<Point<2>>& points) {
  CHECK(gap_between(spread, single) <= 1e-6);
  const auto same = [&](const auto& probe) {
    CHECK(spread.measure(probe) == within(single.measure(probe), 1e-5));
  };
  for (const char* name : names) {
    same(MeanTemperatureOf{name});
    same(HighestTemperatureOf{name});
    same(HeatFlowFrom{name});
  }
  for (const Point<2>& point : points) same(TemperatureAt{point});
  same(HeatFlowInto{Face::x_high});
  same(MeanTemperatureOf{Box<2>{{0.13, 0.1}, {4.11, 0.42}}});
}

/// `own` runs on the ranks, and `whole` is the same mesh in one process.
void check_runs(const Body<2>& own, const Body<2>& whole, std::initializer_list<const char*> names,
                const std::vector<Point<2>>& points) {
  CHECK(own.blocks() == whole.blocks());
  CHECK(own.cells() == whole.cells());
  check_blocks(mpi::steady_state(MPI_COMM_WORLD, own), steady_state(whole), names, points);

  const TimeStep step{whole.has_linear_parts() ? max_stable_step(Forward{}, whole) : 1e-8};
  Stepper quick{Heun{}, whole, step, bumps};
  mpi::Stepper quick_spread{MPI_COMM_WORLD, Heun{}, own, step, bumps};
  quick.advance(10);
  quick_spread.advance(10);
  check_blocks(quick_spread, quick, names, points);

  Stepper single{TrBdf2{}, whole, TimeStep{0.01}, bumps, TrackEnergy{}};
  mpi::Stepper spread{MPI_COMM_WORLD, TrBdf2{}, own, TimeStep{0.01}, bumps, TrackEnergy{}};
  single.advance(2);
  spread.advance(2);
  check_blocks(spread, single, names, points);
  CHECK(spread.energy_balance().stored == relative(single.energy_balance().stored, 1e-7));
  CHECK(spread.energy_balance().residual() ==
        within(0, 1e-7 * std::abs(single.energy_balance().stored)));

  const ScratchFolder scratch;
  const std::filesystem::path folder = world().from_first_rank(scratch.path.string());
  save_numpy(folder / "own.npy", spread);
  save_vtk(folder / "own.pvtr", spread);
  const SavedField saved{folder / "own.npy"};
  check_blocks(mpi::Stepper{MPI_COMM_WORLD, Heun{}, own, step, saved},
               Stepper{Heun{}, whole, step, saved}, names, points);
  check_blocks(spread, Stepper{Heun{}, whole, step, saved}, names, points);

  failure_time = is_last_rank() ? 0.035 : infinite;
  check_error([&] { spread.advance(5); }, {"the sensor is lost"});
  CHECK(spread.time() == within(0.03, 1e-12));
  failure_time = infinite;
}

}  // namespace

TEST_CASE("a refined body with round parts runs, settles and restarts on ranks") {
  Assembly<2> parts = bored_plate(unit);
  parts.add_source("plate", Wave{});
  parts.refine("insert", Grading{0.02, 0.04, 2});
  const Grid grid{Axis{1, 40}, Axis{0.6, 8}};
  const Body<2> whole = parts.mesh(grid);
  CHECK(whole.blocks() > 1);
  for (const Body<2>& own : {whole, mpi::mesh(MPI_COMM_WORLD, parts, grid)})
    check_runs(own, whole, {"insert", "bore"}, {{0.7, 0.2}, {0.5, 0.3}, {0.432, 0.31}});
}

TEST_CASE("a rank holds only its own blocks of a body from a Grading") {
  const auto check = [](const Assembly<2>& parts) {
    const Body<2> whole = parts.mesh(Grading{0.1, 0.1});
    const Body<2> own = mpi::mesh(MPI_COMM_WORLD, parts, Grading{0.1, 0.1});
    check_runs(own, whole, {"chips", "spot", "air"}, {{4, 0.3}, {6.025, 0.125}, {8, 0}});
    CHECK(own.volume_of("chips") == relative(0.2, 1e-12));
    CHECK(own.area_of("air") == relative(2 * 8.3 + 4 * 0.2, 1e-12));
    if (world().size() > 1) CHECK(network_of(own.grid())->cells() < whole.cells());
    check_error([&] { return steady_state(own); }, {"mpi::mesh", "one rank's cells"});
    check_error(
        [&] { return mpi::steady_state(MPI_COMM_WORLD, own).measure(TemperatureAt{7, 0.4}); },
        {"\"air\""});
    if (world().size() > 1)
      check_error([&] { return mpi::steady_state(MPI_COMM_SELF, own); }, {"another rank"});
  };
  check(long_board(conducting(50, 2)));
  check(long_board(VariableMaterial{Samples{{0, 200}, {50, 20}}, 1, Samples{{0, 200}, {2, 3}}}));
}

TEST_CASE("ranks share the mesh that the first has found for a goal") {
  Assembly<2> parts = long_board(conducting(50, 2));
  const HighestTemperatureOf peak{"spot"};
  const Body<2> whole = parts.mesh(Relative{0.01}, peak);
  check_runs(mpi::mesh(MPI_COMM_WORLD, parts, Relative{0.01}, peak), whole, {"chips", "spot"},
             {{4, 0.3}, {6.025, 0.125}});

  parts.add_space("moat", Box<2>{{6.9, 0.35}, {7.6, 0.6}}, Insulated{});
  parts.add_solid("island", Box<2>{{7, 0.4}, {7.5, 0.5}}, unit);
  check_error([&] { return mpi::mesh(MPI_COMM_WORLD, parts, Relative{0.01}, peak); },
              {"\"island\""});
}

TEST_CASE("a field of several blocks starts a body of one block on ranks as in one process") {
  Assembly<2> parts = bored_plate(unit);
  const Grid grid{Axis{1, 23}, Axis{0.6, 14}};
  const Body<2> plain = parts.mesh(grid);
  const Body<2> own = mpi::mesh(MPI_COMM_WORLD, parts, grid);
  parts.refine("insert", Grading{0.02, 0.04, 2});
  const ScratchFolder scratch;
  const std::filesystem::path file = world().from_first_rank((scratch.path / "fine.npy").string());
  save_numpy(file, mpi::Stepper{MPI_COMM_WORLD, TrBdf2{}, parts.mesh(Grading{0.07, 0.1}),
                                TimeStep{0.01}, bumps});
  for (const Body<2>& body : {plain, own})
    CHECK(
        gap_between(mpi::Stepper{MPI_COMM_WORLD, TrBdf2{}, body, TimeStep{0.01}, SavedField{file}},
                    Stepper{TrBdf2{}, plain, TimeStep{0.01}, SavedField{file}}) <= 1e-12);
}

TEST_CASE("ranks that hold unlike blocks agree that a body runs away") {
  if (world().size() < 4) return;  // It is slow, and only then has a rank a single block.
  Assembly<2> parts;
  parts.add_space("air", all_around, Convection{50.0, 20.0});
  parts.add_solid("base", Box<2>{{0, 0}, {0.03, 0.04}}, conducting(10, 1.8e6));
  parts.add_solid("chip", Box<2>{{0.01, 0.01}, {0.02, 0.02}}, conducting(150, 1.6e6));
  parts.add_source("chip", OfTemperature{[](double t) { return 1e6 * std::exp(t / 30); }});
  parts.refine("chip", Grading{0.002, 0.002, 1.4});
  const Body<2> body = mpi::mesh(MPI_COMM_WORLD, parts, Grid{Axis{0.2, 40}, Axis{0.04, 8}});
  check_error([&] { return mpi::steady_state(MPI_COMM_WORLD, body); }, {"no stable steady state"});
}
