// What must hold under -O2 -ffast-math, which lets a compiler assume that no number is NaN or
// infinite, and regroup sums.

#include <calor/analysis.hpp>
#include <calor/io/probe_history.hpp>
#include <calor/io/saved_field.hpp>
#include <calor/io/vtk_series.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <cstdlib>
#include <limits>
#include <numbers>
#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;

namespace {

/// As from a file: the compiler cannot know it.
double read_in(const char* text) { return std::strtod(text, nullptr); }

double zero(double /*time*/) { return 0; }

/// NaN after 0.01 s.
double runs_out(double time) { return std::sqrt(0.01 - time); }

constexpr int bar_cells = 20;

/// Of length 1, with k = rho c = 1.
auto bar_held_at(double (*low)(double), double high = 0) {
  return Conduction{Grid{Axis{1.0, bar_cells}}, unit, Ends{Temperature{low}, Temperature{high}}};
}

/// A mode of the cells, which decays at `arch_rate`.
std::vector<double> arch() {
  std::vector<double> cells(bar_cells);
  for (std::size_t i = 0; i < cells.size(); ++i)
    cells[i] = std::sin(std::numbers::pi * (static_cast<double>(i) + 0.5) / bar_cells);
  return cells;
}

const double arch_rate = std::pow(2 * bar_cells * std::sin(std::numbers::pi / (2 * bar_cells)), 2);

/// NaN could pass any comparison here, so it is looked for first.
void check_arch(const auto& stepper, double height, double tolerance) {
  const std::vector<double> shape = arch();
  for (std::size_t i = 0; i < shape.size(); ++i) {
    const double value = stepper.field()(i);
    REQUIRE(detail::is_finite(value));
    CHECK(std::abs(value - height * shape[i]) <= tolerance);
  }
}

auto arch_run(const auto& initial) {
  return Stepper{Backward{}, bar_held_at(zero), TimeStep{0.125}, initial};
}

}  // namespace

TEST_CASE("numbers that are not finite are refused") {
  for (const char* text : {"nan", "inf", "-inf"}) {
    INFO(std::string{text});
    const double bad = read_in(text);
    CHECK_FALSE(detail::is_finite(bad));
    check_error([&] { return TimeStep{bad}; }, {"time step", "finite"});
    check_error([&] { return Tolerance{2 * bad}; }, {"tolerance", "finite"});
    check_error([&] { return Axis{bad, 4}; }, {"finite"});
    check_error([&] { return bar_held_at(zero, bad); }, {"finite"});
    check_error([&] { return Samples{{0.0, 1.0}, {1.0, bad}}; }, {"finite", "sample 1"});
    check_error([&] { return ProbeHistory{bad, Labelled{"T", MeanTemperature{}}}; }, {"finite"});
    std::vector<double> cells = arch();
    cells[7] = bad;
    check_error([&] { return arch_run(cells); }, {"finite"});
    check_error([&] { arch_run(arch()).advance_to(bad); }, {"end time", "finite"});
  }
  CHECK(detail::is_finite(read_in("1.7e308")));
}

TEST_CASE("a function that returns NaN stops the run") {
  Stepper stepper{Backward{}, bar_held_at(runs_out), TimeStep{0.004}, arch()};
  check_error([&] { stepper.advance_to(1); }, {"must be finite", "nan"});
  CHECK(stepper.steps() == 2);
  const auto inlined = [](double time) { return std::log(-time); };
  check_error([&] { return detail::evaluate<1>(inlined, read_in("1"), {0}, "f"); }, {"finite"});
}

TEST_CASE("a sum stays compensated") {
  detail::AccurateSum sum;
  sum.add(read_in("1e16"));
  const double quarter = read_in("0.25");
  for (int term = 0; term < 1000; ++term) sum.add(quarter);
  sum.add(read_in("-1e16"));
  CHECK(sum.value() == 250);
}

TEST_CASE("fixed and adaptive steps give the known decay") {
  auto fixed = arch_run(arch());
  fixed.advance_to(0.5);
  check_arch(fixed, std::pow(1 + 0.125 * arch_rate, -4), 1e-13);
  Stepper adaptive{TrBdf2{}, bar_held_at(zero), Tolerance{1e-5}, arch()};
  adaptive.advance_to(0.1);
  check_arch(adaptive, std::exp(-0.1 * arch_rate), 1e-5);
}

TEST_CASE("an implicit scheme has no limit on its step, and an explicit one has") {
  const auto bar = bar_held_at(zero);
  // This flag rules out infinity, so the largest number stands for it.
  CHECK(max_stable_step(Backward{}, bar) >= std::numeric_limits<double>::max());
  Stepper bold{Backward{}, bar, TimeStep{1e6}, arch()};
  bold.step();
  check_arch(bold, 1 / (1 + 1e6 * arch_rate), 1e-13);
  const double limit = 0.5 / (bar_cells * bar_cells);
  CHECK(max_stable_step(Forward{}, bar) == relative(limit, 1e-9));
  check_error([&] { return Stepper{Forward{}, bar, TimeStep{1.01 * limit}, arch()}; },
              {"unstable"});
}

TEST_CASE("a history keeps every row") {
  auto run = arch_run(arch());
  ProbeHistory history{0.25, Labelled{"T", MeanTemperature{}}};
  for (const double end : {0.375, 15.0}) run.advance_to(end, history);
  REQUIRE(history.times().size() == 61);
  for (std::size_t row = 0; row < 61; ++row)
    CHECK(history.times()[row] == 0.25 * static_cast<double>(row));
}

TEST_CASE("a restart keeps its time and its earlier frames") {
  const ScratchFolder folder;
  const SavedField saved{folder.path / "half.npy"};
  auto first = arch_run(arch());
  first.advance_to(0.25, VtkSeries{folder.path / "run.pvd", 0.125});
  save_numpy(saved.path(), first);
  const std::string frame = contents_of(folder.path / "run_frames/0.vtr");
  auto second = arch_run(saved);
  CHECK(second.time() == 0.25);
  second.advance_to(0.5, VtkSeries{folder.path / "run.pvd", 0.125});
  check_arch(second, std::pow(1 + 0.125 * arch_rate, -4), 1e-13);
  CHECK(contents_of(folder.path / "run_frames/0.vtr") == frame);
  CHECK(contents_of(folder.path / "run.pvd").find(R"("0.5" file="run_frames/4.vtr")") !=
        std::string::npos);

  const std::string whole = contents_of(saved.path());
  put_file(saved.path(), whole.substr(0, whole.find("\x93NUMPY", 1)));
  check_error([&] { return arch_run(saved); }, {"StartTime"});
}
