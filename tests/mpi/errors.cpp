// What fails on one rank is the same error on all of them, and the run can go on.

#include <functional>
#include <string>

#include "mpi/ranks.hpp"

#ifdef CALOR_WITH_HYPRE
// What hypre's own functions call to raise its flag.
extern "C" void hypre_error_handler(const char* file, HYPRE_Int line, HYPRE_Int flag,
                                    const char* message);
#endif

using namespace calor;
using namespace test;

namespace {

template <class Action>
void check_shared_error(const Action& action, std::initializer_list<std::string_view> parts) {
  std::string message = "(no error)";
  try {
    static_cast<void>(action());
  } catch (const Error& error) {
    message = error.what();
  }
  check_message(message, parts);
  CHECK(message == world().from_first_rank(message));
}

/// The last rank's inputs fail from 1 s on, and those of the others half a second later.
template <class Scheme, class Model, class Control, class... Options>
void check_recovery(Scheme scheme, const Model& model, Control control, const Options&... options) {
  INFO(std::string{Scheme::name});
  Stepper single{scheme, model, control, bumps, options...};
  mpi::Stepper spread{MPI_COMM_WORLD, scheme, model, control, bumps, options...};
  failure_time = 1;
  check_error([&] { single.advance_to(3); }, {"the sensor is lost"});
  failure_time = is_last_rank() ? 1 : 1.5;
  check_shared_error([&] { spread.advance_to(3); }, {"threw: the sensor is lost", "at t = 1"});
  failure_time = infinite;
  CHECK(spread.time() == within(single.time(), 1e-9));
  CHECK(gap_between(spread, single) <= 1e-6);
  if constexpr (std::same_as<Control, TimeStep>) {
    single.advance(3);
    spread.advance(3);
    CHECK(gap_between(spread, single) <= 1e-6);
  }
}

/// Pauses after a number of steps that depends on the rank.
struct Fidget {
  int looks = 0;

  Pause observe(const auto& stepper, RunSpan /*run*/) {
    ++looks;
    CHECK(std::isfinite(stepper.measure(MeanTemperature{})));
    return {.steps = 1 + world().size() - world().rank()};
  }
};

}  // namespace

TEST_CASE("an input that throws on one rank stops all of them before that step") {
  check_recovery(Forward{}, uniform_block({131, 67, 9}), TimeStep{0.125});
  check_recovery(Forward{}, mixed_plate({15, 14}), TimeStep{0.125}, TrackEnergy{});
#ifdef CALOR_WITH_HYPRE
  check_recovery(TrBdf2{}, mixed_plate({15, 14}), TimeStep{0.25}, TrackEnergy{});
  check_recovery(TrBdf2{}, mixed_plate({15, 14}), Tolerance{0.05}, TrackEnergy{});
#endif
}

TEST_CASE("an initial value, a probe or an observer that fails on one rank") {
  const auto plate = mixed_plate({37, 5});
  const auto holed = [](Point<2> p) { return p[0] > 36 ? not_a_number : 0; };
  check_shared_error(
      [&] { return mpi::Stepper{MPI_COMM_WORLD, Forward{}, plate, TimeStep{0.1}, holed}; },
      {"the initial value at (36.5", world().size() > 1 ? "(on rank" : ""});
  mpi::Stepper spread{MPI_COMM_WORLD, Forward{}, plate, TimeStep{0.1}, 0.0};
  check_shared_error([&] { return spread.measure(TemperatureAt{40.0, 1.0}); },
                     {"outside the body"});
  check_shared_error([&] { return spread.energy_balance(); }, {"TrackEnergy"});
  failure_time = is_last_rank() ? 0 : infinite;
  check_shared_error([&] { return spread.measure(HeatFlowInto{Face::y_high}); },
                     {"sensor is lost"});
  failure_time = infinite;

  for (const bool measures : {false, true}) {
    const double start = spread.time();
    const auto log = [&](const auto& now) {
      if (is_last_rank() && now.time() > start + 0.7) throw std::logic_error{"the log is full"};
      if (measures) static_cast<void>(now.measure(MeanTemperature{}));
    };
    check_shared_error([&] { spread.advance_to(9, Every{0.5, log}); }, {"the log is full"});
    CHECK(spread.time() == within(start + 1, 1e-12));
  }
  Fidget fidget;
  spread.advance_to(3, fidget);
  CHECK(fidget.looks == 6);
}

TEST_CASE("a constant that overflows on the ranks of one face") {
  const Conduction plate{Grid{Axis{9.0, 9}, Axis{1.0, 1}}, unit,
                         Ends{Temperature{0.0}, Flux{1e300}}, Periodic{}};
  check_shared_error(
      [&] {
        mpi::Stepper{MPI_COMM_WORLD, Forward{}, plate, TimeStep{0.1}, 0.0, Precision<float>{}}
            .step();
      },
      {"x_high overflows"});
}

#ifdef CALOR_WITH_HYPRE
TEST_CASE("a solve that fails, and a body with no steady state") {
  const Conduction closed{Grid{Axis{9.0, 9}, Axis{7.0, 7}}, unit, Ends{Flux{1.0}, Insulated{}},
                          Periodic{}};
  check_shared_error([&] { return mpi::steady_state(MPI_COMM_WORLD, closed); },
                     {"no unique steady state", "is 7"});
  // At this step the capacities are lost in rounding, so hypre has no true solution to find.
  mpi::Stepper spread{MPI_COMM_WORLD, Backward{}, closed, TimeStep{1e100}, 5.0};
  check_shared_error([&] { spread.step(); }, {"did not converge"});
  CHECK(spread.time() == 0);
  CHECK(spread.measure(MeanTemperature{}) == within(5, 1e-14));
}

TEST_CASE("a caller's hypre keeps its error flag and its settings") {
  const Conduction closed{Grid{Axis{9.0, 9}, Axis{7.0, 7}}, unit, Ends{Flux{1.0}, Insulated{}},
                          Periodic{}};
  for (const HYPRE_Int flag : {0, HYPRE_ERROR_GENERIC | HYPRE_ERROR_CONV}) {
    HYPRE_ClearAllErrors();
    if (flag != 0) hypre_error_handler(__FILE__, __LINE__, flag, nullptr);
    mpi::Stepper good{MPI_COMM_WORLD, Backward{}, closed, TimeStep{9}, 5.0};
    good.step();
    CHECK(good.measure(MeanTemperature{}) == within(6, 1e-12));
    CHECK(HYPRE_GetError() == flag);
    mpi::Stepper bad{MPI_COMM_WORLD, Backward{}, closed, TimeStep{1e100}, 5.0};
    check_shared_error([&] { bad.step(); }, {"did not converge"});
    CHECK(HYPRE_GetError() == flag);
  }
  HYPRE_ClearAllErrors();
#if HYPRE_RELEASE_NUMBER >= 22600
  const auto location = [] {
    HYPRE_MemoryLocation memory{};
    HYPRE_GetMemoryLocation(&memory);
    return memory;
  };
  const HYPRE_MemoryLocation usual = location();
  HYPRE_SetMemoryLocation(HYPRE_MEMORY_DEVICE);
  {
    const detail::HypreScope scope;
    CHECK(location() == HYPRE_MEMORY_HOST);
  }
  CHECK(location() == HYPRE_MEMORY_DEVICE);
  HYPRE_SetMemoryLocation(usual);
#endif
}
#endif

TEST_CASE("the limit of a mixed body is that of the whole") {
  for (const CellIndex<2> shape : {CellIndex<2>{38, 5}, {15, 14}}) {
    const auto plate = mixed_plate(shape);
    const double limit = max_stable_step(Forward{}, plate);
    const auto build = [&](double share) {
      return mpi::Stepper{MPI_COMM_WORLD, Forward{}, plate, TimeStep{share * limit}, 0.0};
    };
    CHECK_NOTHROW(build(0.999));
    check_shared_error([&] { return build(1.001); }, {"unstable for Forward"});
  }
}

TEST_CASE("ranks that cannot share the grid, or that disagree") {
  const auto build = [](MPI_Comm ranks, CellIndex<2> shape, double step) {
    return mpi::Stepper{ranks, Forward{}, constant_plate(shape), TimeStep{step}, 0.0};
  };
  check_error([&] { return build(MPI_COMM_NULL, {4, 4}, 0.1); }, {"MPI_COMM_NULL"});
  if (world().size() == 1) return;
  check_shared_error([&] { return build(MPI_COMM_WORLD, {world().size() - 1, 1}, 0.1); },
                     {"cannot be split over", "fewer ranks"});
  check_shared_error([&] { return build(MPI_COMM_WORLD, {4 + world().rank(), 4}, 0.1); },
                     {"cell count", "same on every rank"});
  check_shared_error([&] { return build(MPI_COMM_WORLD, {4, 4}, is_last_rank() ? 0.1 : 0.2); },
                     {"time step", "from 0.1 to 0.2"});
  auto spread = build(MPI_COMM_WORLD, {4, 4}, 0.1);
  check_shared_error([&] { spread.advance(world().rank()); }, {"number of steps"});
  check_shared_error([&] { spread.advance_to(is_last_rank() ? not_a_number : 1); }, {"end time"});
}
