// An assembly on ranks, against the same on a single process.

#include <array>

#include "mpi/ranks.hpp"
#include "support/parts.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;

namespace {

/// A tube in a frame. Most of its box is void, and so is all of some rank's share.
template <class Matter>
Assembly<3> framed_tube_of(const Matter& of_tube) {
  Assembly<3> parts;
  parts.add_space("air", Box<3>{{-9, -9, -9}, {9, 9, 9}}, Convection{2.0, Ripple{}});
  parts.add_solid("frame", Box<3>{{0, 0, 0}, {1, 1, 0.2}}, unit);
  parts.add_solid("tube", Cylinder{{0.5, 0.5, 0.1}, {0.5, 0.5, 1}, 0.37}, of_tube);
  parts.add_space("bore", Cylinder{{0.5, 0.5, 0.3}, {0.5, 0.5, 1}, 0.15}, Temperature{Wave{}});
  parts.add_contact("frame", "tube", Contact{0.05});
  parts.add_heater("spot", Box<3>{{0.2, 0.1, 0}, {0.9, 0.3, 0.15}}, 30);
  parts.add_source("frame", Exchange{3, 5});
  parts.add_source("tube", Wave{});
  return parts;
}

Body<3> framed_tube() {
  return framed_tube_of(conducting(20, 20)).mesh(Grid{Axis{2.2, 27}, Axis{1, 12}, Axis{1, 10}});
}

template <class Spread, class Single>
void check_parts(const Spread& spread, const Single& single, double tolerance) {
  CHECK(gap_between(spread, single) <= tolerance);
  const auto check = [&](const auto& probe) {
    CHECK(spread.measure(probe) == within(single.measure(probe), 100 * tolerance));
  };
  for (const char* name : {"air", "frame", "tube", "bore", "spot"}) {
    check(MeanTemperatureOf{name});
    check(HighestTemperatureOf{name});
    check(LowestTemperatureOf{name});
    check(HeatFlowFrom{name});
  }
  for (const Point<3>& point :
       {Point<3>{0.5, 0.87, 0.6}, {1, 1, 0.2}, {0.55, 0.5, 0.1}, {0, 0.02, 0}})
    check(TemperatureAt{point});
  check(HeatFlowInto{Face::z_low});
  check(MeanTemperature{});
  const Box<3> box{{0.3, 0.45, 0}, {0.93, 1, 0.64}};
  check(MeanTemperatureOf{box});
  check(HighestTemperatureOf{"tube", box});
  check(LowestTemperatureOf{"air", box});
  check(HeatFlowFrom{"bore", box});
  check(HeatFlowFrom{Face::y_high, box});
}

}  // namespace

TEST_CASE("an assembly steps on ranks as on one process") {
  const Body<3> body = framed_tube();
  const TimeStep step{max_stable_step(Forward{}, body)};
  Stepper single{Forward{}, body, step, bumps, TrackEnergy{}};
  mpi::Stepper spread{MPI_COMM_WORLD, Forward{}, body, step, bumps, TrackEnergy{}};
  single.advance(20);
  spread.advance(20);
  check_parts(spread, single, 1e-12);
  CHECK(spread.energy_balance().stored == relative(single.energy_balance().stored, 1e-10));

  Assembly<2> coupled = bored_plate(unit);
  coupled.add_node("sensor", HeatCapacity{1});
  coupled.add_link("sensor", "plate", Conductance{1});
  check_error(
      [&] {
        return mpi::Stepper{MPI_COMM_WORLD, Forward{}, coupled.mesh(Grading{0.05, 0.1}), step, 0};
      },
      {"calor::mpi", "nodes"});
}

TEST_CASE("a nonlinear assembly runs and settles on ranks as on one process") {
  Assembly<3> parts =
      framed_tube_of(VariableMaterial{Samples{{0, 60}, {20, 5}}, 1, Samples{{0, 60}, {10, 30}}});
  parts.add_contact("frame", "tube", OfTemperature{Samples{{0, 50}, {0.05, 0.01}}});
  const Grid grid{Axis{2.2, 27}, Axis{1, 12}, Axis{1, 10}};
  const Body<3> body = parts.mesh(grid);
  check_parts(mpi::steady_state(MPI_COMM_WORLD, body), steady_state(body), 1e-6);
  Stepper single{TrBdf2{}, body, TimeStep{0.01}, bumps, TrackEnergy{}};
  mpi::Stepper spread{MPI_COMM_WORLD, TrBdf2{}, mpi::mesh(MPI_COMM_WORLD, parts, grid),
                      TimeStep{0.01}, bumps,    TrackEnergy{}};
  single.advance(2);
  spread.advance(2);
  check_parts(spread, single, 1e-6);
  CHECK(spread.energy_balance().stored == relative(single.energy_balance().stored, 1e-7));
}

TEST_CASE("ranks that mesh only their own cells give the answers of the whole mesh") {
  Assembly<2> parts = bored_plate(unit);
  parts.add_heater("spot", Box<2>{{0.1, 0}, {0.9, 0.1}}, 30);
  const Grid grid{Axis{1, 150}, Axis{0.6, 50}};
  const Body<2> whole = parts.mesh(grid);
  const Body<2> own = mpi::mesh(MPI_COMM_WORLD, parts, grid);
  CHECK(own.cells() == whole.cells());
  CHECK(own.volume_of("insert") == relative(whole.volume_of("insert"), 1e-12));
  CHECK(own.volume_of("spot") == relative(whole.volume_of("spot"), 1e-12));
  CHECK(own.area_of("bore") == relative(whole.area_of("bore"), 1e-12));
  const std::size_t held = network_of(own.grid())->cells();
  CHECK(held <= (150 / std::min<std::size_t>(world().size(), 2) + 32) * 50);  // two margins

  const auto check = [](const auto& spread, const auto& single) {
    CHECK(gap_between(spread, single) <= 1e-7);
    const auto same = [&](const auto& probe) {
      CHECK(spread.measure(probe) == within(single.measure(probe), 1e-6));
    };
    for (const char* name : {"air", "plate", "insert", "bore", "spot"}) {
      same(MeanTemperatureOf{name});
      same(HighestTemperatureOf{name});
      same(HeatFlowFrom{name});
    }
    for (const Point<2>& point : {Point<2>{0.5, 0.3}, {0.432, 0.31}, {0.85, 0.21}, {0, 0}})
      same(TemperatureAt{point});
    same(HeatFlowInto{Face::x_high});
  };
  check(mpi::steady_state(MPI_COMM_WORLD, own), steady_state(whole));
  const TimeStep step{max_stable_step(Forward{}, whole)};
  Stepper single{Forward{}, whole, step, ByPart{{"plate", 10}, {"insert", 90}}};
  mpi::Stepper spread{MPI_COMM_WORLD, Forward{}, own, step, ByPart{{"plate", 10}, {"insert", 90}}};
  single.advance(30);
  spread.advance(30);
  check(spread, single);

  const ScratchFolder scratch;
  const std::filesystem::path folder = world().from_first_rank(scratch.path.string());
  save_numpy(folder / "own.npy", spread);
  save_vtk(folder / "own.pvtr", spread);
  check(mpi::Stepper{MPI_COMM_WORLD, Forward{}, own, step, SavedField{folder / "own.npy"}}, single);

  check_error([&] { return spread.measure(TemperatureAt{0.27, 0.31}); }, {"\"bore\""});
  check_error([&] { return steady_state(own); }, {"mpi::mesh", "one rank's cells"});
  check_error([&] { return own.with_film("air", 9); }, {"mpi::mesh"});
  parts.add_solid("crumb", Box<2>{{0.8, 0.5}, {0.9, 0.56}}, unit);
  parts.add_space("moat", Box<2>{{0.7, 0.46}, {1, 0.6}}, Insulated{});
  check_error([&] { return mpi::mesh(MPI_COMM_WORLD, parts, grid); }, {"\"crumb\"", "overwritten"});
  parts.add_solid("island", Box<2>{{0.8, 0.5}, {0.9, 0.56}}, unit);
  parts.extend("crumb", Box<2>{{0.9, 0.5}, {0.96, 0.56}});
  check_error(
      [&] { return mpi::steady_state(MPI_COMM_WORLD, mpi::mesh(MPI_COMM_WORLD, parts, grid)); },
      {"no steady state", "\"island\""});
}

TEST_CASE("a solid cylinder is not hollow on the ranks that lie away from its axis") {
  Assembly<2> parts;
  parts.add_space("air", all_around, Convection{100.0, 20.0});
  parts.add_solid("disc", Box<2>{{0, 0}, {0.12, 0.02}}, conducting(70));
  parts.add_solid("ring", Ball<2>{{0.06, 0.01}, 0.0052}, conducting(390));
  parts.add_heater("ring", 100);
  const Grid grid{Cylindrical{}, Axis{0.12, 120}, Axis{0.02, 12}};
  CHECK(gap_between(mpi::steady_state(MPI_COMM_WORLD, mpi::mesh(MPI_COMM_WORLD, parts, grid)),
                    steady_state(parts.mesh(grid))) <= 1e-6);
  if (world().size() == 1) return;
  if (world().rank() == 1) parts.add_heater("disc", 1);
  check_error([&] { return mpi::mesh(MPI_COMM_WORLD, parts, grid); }, {"same parts"});
}

TEST_CASE("a box on ranks gives what it gives on one process") {
  const auto plate = mixed_plate({15, 14});
  const Stepper single{Forward{}, plate, TimeStep{0.1}, bumps};
  const mpi::Stepper spread{MPI_COMM_WORLD, Forward{}, plate, TimeStep{0.1}, bumps};
  const Box<2> box{{3.3, 0}, {8, 9.1}};
  CHECK(spread.measure(MeanTemperatureOf{box}) ==
        relative(single.measure(MeanTemperatureOf{box}), 1e-13));
  CHECK(spread.measure(HighestTemperatureOf{box}) ==
        relative(single.measure(HighestTemperatureOf{box}), 1e-13));
  CHECK(spread.measure(LowestTemperatureOf{box}) ==
        relative(single.measure(LowestTemperatureOf{box}), 1e-13));
  check_error([&] { return spread.measure(MeanTemperatureOf{Box<2>{{-2, -2}, {-1, -1}}}); },
              {"no solid"});
  CHECK(spread.measure(HeatFlowFrom{box}) == relative(single.measure(HeatFlowFrom{box}), 1e-13));
}

#ifdef CALOR_WITH_HYPRE
TEST_CASE("hypre copes with voids") {
  const Body<3> body = framed_tube();
  const auto spread = mpi::steady_state(MPI_COMM_WORLD, body);
  check_parts(spread, steady_state(body), 1e-8);
  CHECK(spread.report().iterations < 60);
  Stepper single{TrBdf2{}, body, TimeStep{0.01}, bumps};
  mpi::Stepper stepped{MPI_COMM_WORLD, TrBdf2{}, body, TimeStep{0.01}, bumps};
  single.advance(2);
  stepped.advance(2);
  check_parts(stepped, single, 1e-8);
}
#endif
