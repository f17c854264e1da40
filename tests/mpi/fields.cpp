// A spread run against the same run on a single process.

#include "mpi/ranks.hpp"
#include "support/schemes.hpp"

using namespace calor;
using namespace test;

namespace {

// They cut each axis in turn, two at once, and into blocks of a single cell. The last of each is
// large enough for several steps in one pass.
const std::vector<CellIndex<3>> block_shapes{{23, 5, 4}, {3, 22, 4}, {3, 4, 25},  {13, 14, 3},
                                             {4, 1, 1},  {1, 2, 3},  {131, 67, 9}};
const std::vector<CellIndex<2>> plate_shapes{{37, 5}, {3, 29}, {15, 14}, {5, 1}, {2, 3}};

template <class Spread, class Single>
void check_probes(const Spread& spread, const Single& single, double tolerance) {
  const auto& grid = single.model().grid();
  constexpr std::size_t dimension = std::remove_cvref_t<decltype(grid)>::dimension;
  CHECK(spread.measure(MeanTemperature{}) == within(single.measure(MeanTemperature{}), tolerance));
  for (std::size_t side = 0; side < 2 * dimension; ++side) {
    const HeatFlowInto flow{static_cast<Face>(side)};
    CHECK(spread.measure(flow) ==
          within(single.measure(flow), tolerance * static_cast<double>(grid.cells())));
  }
  Random random{7};
  for (int trial = 0; trial < 12; ++trial) {
    Point<dimension> point{};
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      const auto& line = grid.axis(axis);
      const std::array places{0.0, line.length(), line.edge((line.cells() + 1) / 2),
                              random.between(0, line.length())};
      point[axis] = places[random.count(0, 3)];
    }
    CHECK(spread.measure(TemperatureAt{point}) ==
          within(single.measure(TemperatureAt{point}), tolerance));
  }
}

template <class Scheme, class Model, class Control, class... Options>
void check_run(Scheme scheme, const Model& model, Control control, double tolerance,
               const Options&... options) {
  INFO(std::string{detail::Message(Scheme::name, " on ", model.grid().shape()).c_str()});
  Stepper single{scheme, model, control, bumps, options...};
  mpi::Stepper spread{MPI_COMM_WORLD, scheme, model, control, bumps, options...};
  const auto run = [](auto& stepper) {
    stepper.step();
    stepper.advance(detail::is_explicit<Scheme> ? 23 : 2);
    stepper.step();
    stepper.advance_to(std::ceil(stepper.time()) + 0.3);
  };
  run(single);
  run(spread);
  CHECK(spread.time() == single.time());
  CHECK(spread.steps() == single.steps());
  CHECK(gap_between(spread, single) <= tolerance);
  check_probes(spread, single, tolerance);
  if constexpr (detail::count_option<TrackEnergy, Options...> > 0) {
    const EnergyBalance found = spread.energy_balance();
    const EnergyBalance expected = single.energy_balance();
    const double joules = tolerance * static_cast<double>(model.grid().cells());
    CHECK(found.through_faces == within(expected.through_faces, joules));
    CHECK(found.from_source == within(expected.from_source, joules));
    CHECK(found.residual() == within(0, joules));
  }
}

}  // namespace

TEST_CASE("explicit schemes match to rounding") {
  for (const auto shape : block_shapes) {
    check_run(Forward{}, uniform_block(shape), TimeStep{0.13}, 1e-12);
    if (shape[0] < 100)
      check_run(RungeKutta4{}, uniform_block(shape), TimeStep{0.13}, 1e-12, TrackEnergy{});
  }
  for (const auto shape : plate_shapes) {
    check_run(Forward{}, mixed_plate(shape), TimeStep{0.21}, 1e-11, TrackEnergy{});
    check_run(Central{}, constant_plate(shape), TimeStep{0.009}, 1e-11, AllowUnstable{},
              StartTime{0.7});
    check_run(Forward{}, constant_plate(shape), TimeStep{0.21}, 1e-4, Precision<float>{});
  }
  check_run(Forward{}, constant_plate({1103, 300}), TimeStep{0.21}, 1e-4, Precision<float>{});
}

#ifdef CALOR_WITH_HYPRE
TEST_CASE("implicit schemes and chosen steps match to the solver's tolerance") {
  for (const auto shape : block_shapes) {
    if (shape[0] < 100)
      check_run(TrBdf2{}, uniform_block(shape), TimeStep{1.7}, 1e-8, TrackEnergy{});
  }
  for (const auto shape : plate_shapes) {
    check_run(TrBdf2{}, mixed_plate(shape), TimeStep{1.7}, 1e-7, TrackEnergy{});
    check_run(AdamsBashforth3{}, mixed_plate(shape), TimeStep{0.07}, 1e-8);
  }
  check_run(TrBdf2{}, mixed_plate({15, 14}), Tolerance{0.05}, 1e-6, TrackEnergy{});
}

TEST_CASE("a spread body comes to rest at any temperature, and its last steps are its cheapest") {
  const auto material = [](Point<2> p) { return Material{p[0] + p[1] < 14 ? 300.0 : 1.0, 1, 1}; };
  for (const auto& [air, scale] : {std::pair{0.0, 1.0}, {293.0, 1.0}, {0.0, 1e-200}}) {
    const Ends sides{Convection{2.0, air}, Convection{2.0, air}};
    const Conduction plate{Grid{Axis{16, 16}, Axis{12, 12}}, material, sides, sides};
    mpi::Stepper spread{MPI_COMM_WORLD, TrBdf2{}, plate, TimeStep{20}, air + 100 * scale};
    spread.step();
    const std::size_t moving = spread.report().iterations;
    spread.advance(50);
    CHECK(spread.measure(MeanTemperature{}) == within(air, 1e-11 * scale));
    CHECK(spread.report().iterations < moving / 4);
    CHECK(mpi::steady_state(MPI_COMM_WORLD, plate).measure(MeanTemperature{}) ==
          within(air, 1e-11));
  }
}

TEST_CASE("steady states match") {
  const auto check_steady = [](const auto& model) {
    const auto single = steady_state(model, 2.0);
    const auto spread = mpi::steady_state(MPI_COMM_WORLD, model, 2.0);
    const double tolerance = 1e-8 * single.measure(MeanTemperature{});
    CHECK(gap_between(spread, single) <= tolerance);
    check_probes(spread, single, tolerance);
  };
  for (const auto shape : block_shapes) check_steady(uniform_block(shape));
  for (const auto shape : plate_shapes) check_steady(mixed_plate(shape));

  // Islands that conduct 10^4 times as well, on which hypre's default multigrid breaks down.
  const auto islands = [](Point<3> p) {
    const auto inside = [](double x) { return x - std::floor(x) > 0.35; };
    return Material{inside(3.7 * p[0]) && inside(4.3 * p[1]) && inside(2.9 * p[2]) ? 1e4 : 1, 1, 1};
  };
  const Axis side{1.0, 48};
  const Ends closed{Insulated{}, Insulated{}};
  const Conduction block{Grid{side, side, side}, islands, Ends{Temperature{1}, Temperature{0}},
                         closed, closed};
  CHECK(gap_between(mpi::steady_state(MPI_COMM_WORLD, block), steady_state(block)) <= 1e-8);
}
#endif

TEST_CASE("a rank reads only its own cells, also from an array of the whole grid") {
  const auto plate = constant_plate({15, 14});
  const Stepper single{Forward{}, plate, TimeStep{0.2}, bumps};
  std::size_t calls = 0;
  const auto counted = [&](Point<2> p) { return ++calls, bumps(p); };
  const mpi::Stepper spread{MPI_COMM_WORLD, Forward{}, plate, TimeStep{0.2}, counted};
  CHECK(calls == spread.field().size());
  CHECK(calls * world().size() < 1.1 * 15 * 14);
  CHECK(gap_between(mpi::Stepper{MPI_COMM_WORLD, Forward{}, plate, TimeStep{0.2}, single.field()},
                    single) == 0);
}

TEST_CASE("several steps go between messages") {
  mpi::Stepper spread{MPI_COMM_WORLD, Forward{}, constant_plate({1400, 4}), TimeStep{0.2}, 0.0};
  const auto view = spread.field();
  spread.step();
  traffic = {};
  for (int step = 0; step < 160; ++step) spread.step();
  // Halos of 16 cells add under a tenth to these blocks.
  const int neighbours = (world().rank() > 0 ? 1 : 0) + (is_last_rank() ? 0 : 1);
  CHECK(traffic.sends == 10 * neighbours);
  CHECK(traffic.reductions == 0);
  CHECK(view == spread.field());
}

TEST_CASE("the split follows the grid's shape") {
  using detail::choose_split;
  CHECK(choose_split<3>({2000, 2000, 2000}, {}, 1000).parts == CellIndex<3>{10, 10, 10});
  CHECK(choose_split<3>({256, 256, 256}, {}, 2).parts == CellIndex<3>{2, 1, 1});
  CHECK(choose_split<2>({4, 100000}, {}, 64).parts == CellIndex<2>{1, 64});
  CHECK(choose_split<2>({3, 2}, {}, 6).parts == CellIndex<2>{3, 2});
  check_error([] { return choose_split<2>({4, 4}, {}, 5); }, {"(4, 4)", "5 ranks"});
}
