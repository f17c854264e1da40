// Bodies of several blocks: their joins, their fields and their files.

#include <calor/assembly.hpp>
#include <calor/io.hpp>
#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>

#include "support/checks.hpp"
#include "support/parts.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;

namespace {

/// A unit square or cube whose surface is held at a function, with finer blocks around a box.
template <std::size_t Dim, class Function>
Assembly<Dim> held_at(const Function& function, const std::array<double, 3>& k, double width) {
  const auto corner = [](double x, double y, double z) {
    return detail::with_axes<Dim>(Point<3>{x, y, z});
  };
  Assembly<Dim> parts;
  parts.add_space("around", Box<Dim>{corner(-1, -1, -1), corner(2, 2, 2)},
                  Temperature{[=](double, Point<Dim> p) { return function(p); }});
  parts.add_solid("block", Box<Dim>{corner(0, 0, 0), corner(1, 1, 1)},
                  AnisotropicMaterial{k, 1, 1});
  parts.refine(Box<Dim>{corner(0.3, 0.55, 0.4), corner(0.42, 0.7, 0.5)},
               Grading{width / 4, width / 4, 2});
  return parts;
}

/// Over the solid cells of all blocks.
template <class Solution, class Function>
double largest_error(const Solution& solution, const Function& exact) {
  double largest = 0;
  const auto& body = solution.model();
  for (std::size_t block = 0; block < body.blocks(); ++block) {
    const auto grid = body.grid(block);
    const auto field = solution.field(block);
    detail::for_each_index(grid.shape(), [&](const auto& cell, std::size_t flat) {
      if (!network_of(grid)->is_void(block_of(grid).first + flat))
        largest = std::max(largest, std::abs(field.data()[flat] - exact(grid.centre(cell))));
    });
  }
  return largest;
}

template <class Matter>
Body<2> refined_plate(const Matter& material) {
  Assembly<2> parts = bored_plate(material);
  parts.refine("insert", Grading{0.02, 0.04, 2});
  return parts.mesh(Grading{0.07, 0.1});
}

template <class First, class Second>
double largest_block_difference(const First& first, const Second& second) {
  double largest = 0;
  for (std::size_t block = 0; block < first.model().blocks(); ++block)
    largest = std::max(largest, largest_solid_difference(first.field(block), second.field(block)));
  return largest;
}

}  // namespace

TEST_CASE("joins carry an even gradient exactly, and converge, in any material") {
  for (const std::array<double, 3>& k :
       {std::array{1.0, 1.0, 1.0}, {100.0, 1.0, 1.0}, {1.0, 100.0, 1.0}}) {
    CAPTURE(k[0]);
    CAPTURE(k[1]);
    const auto ramp = [](const auto& p) { return 2 * p[0] - 3 * p[1] + p.back(); };
    const Body<2> square = held_at<2>(ramp, k, 0.05).mesh(Grading{0.05, 0.05});
    CHECK(square.blocks() > 1);
    CHECK(largest_error(steady_state(square), ramp) < 1e-8);
    CHECK(largest_error(steady_state(held_at<3>(ramp, k, 0.125).mesh(Grading{0.125, 0.125})),
                        ramp) < 1e-8);

    const double stretch = std::sqrt(std::max(k[0], k[1]) / std::min(k[0], k[1]));
    const std::size_t weak = k[0] > k[1] ? 1 : 0;
    const auto wave = [=](const Point<2>& p) {
      return std::sin(3 * p[weak]) * std::exp(3 * p[1 - weak] / stretch);
    };
    const auto error = [&](double width) {
      const auto settled = steady_state(held_at<2>(wave, k, width).mesh(Grading{width, width}));
      CHECK(std::abs(settled.measure(HeatFlowFrom{"around"})) < 1e-6);
      return largest_error(settled, wave);
    };
    CHECK(std::log2(error(0.0125) / error(0.003125)) / 2 == within(2, 0.2));
  }
}

TEST_CASE("a refined body shows the means of its finer cells in its coarsest block") {
  Assembly<2> parts;
  parts.add_solid("block", Box<2>{{0, 0}, {1, 1}}, unit);
  parts.refine(Box<2>{{0.3, 0.3}, {0.4, 0.4}}, Grading{0.01, 0.02, 2});
  const Body<2> body = parts.mesh(Cylindrical{}, Grading{0.125, 0.125});
  CHECK(body.grid().shape() == CellIndex<2>{8, 8});
  std::size_t cells = 0;
  for (std::size_t block = 0; block < body.blocks(); ++block) cells += body.grid(block).cells();
  CHECK(body.cells() == cells);
  check_error([&] { return body.grid(body.blocks()); }, {"no block"});

  Stepper run{Backward{}, body, TimeStep{1e-3},
              [](Point<2> p) { return std::sin(9 * p[0]) + p[1]; }};
  const auto field = run.field();
  run.step();
  double sum = 0;
  detail::for_each_index(body.grid().shape(), [&](const CellIndex<2>& cell, std::size_t) {
    sum += body.grid().volume(cell) * field(cell[0], cell[1]);
  });
  CHECK(sum / std::numbers::pi == within(run.measure(MeanTemperature{}), 1e-7));

  check_error([&] { parts.refine("lock", Grading{0.1, 0.1}); }, {"no part \"lock\""});
  parts.refine("block", Grading{1e-7, 1e-7});
  check_error([&] { return parts.mesh(Grading{0.1, 0.1}); }, {"refine", "memory"});
}

TEST_CASE("a refined body's field starts a run with all of its blocks") {
  const Body<2> body = refined_plate(unit);
  const auto settled = steady_state(body);
  const auto from = [&](const auto& initial) {
    return Stepper{Backward{}, body, TimeStep{1}, initial, StartTime{0}};
  };
  CHECK(largest_block_difference(from(settled.field()), settled) == 0);
  CHECK(largest_block_difference(from(steady_state(body).field()), settled) == 0);

  // An array that a user has changed, or a plain one, has only the coarsest block.
  auto changed = steady_state(body).field();
  changed.fill(7);
  CHECK(from(changed).measure(LowestTemperatureOf{"insert"}) == within(7, 1e-9));
  const xt::xtensor<double, 2> plain = settled.field();
  CHECK(largest_solid_difference(from(plain).field(), plain) == 0);

  const ScratchFolder folder;
  save_numpy(folder.path / "plate.npy", settled);
  auto restarted = from(0);
  restarted.set_field(SavedField{folder.path / "plate.npy"});
  CHECK(largest_block_difference(restarted, settled) == 0);
  const Stepper other{Backward{}, bored_plate(unit).mesh(Relative{0.01}, MeanTemperature{}),
                      TimeStep{1}, SavedField{folder.path / "plate.npy"}};
  CHECK(other.measure(MeanTemperatureOf{"insert"}) ==
        relative(settled.measure(MeanTemperatureOf{"insert"}), 0.01));

  const std::string bytes = contents_of(folder.path / "plate.npy");
  put_file(folder.path / "short.npy", bytes.substr(0, bytes.size() - 9));
  check_error([&] { return from(SavedField{folder.path / "short.npy"}); }, {"ends too soon"});
  save_numpy(folder.path / "bar.npy", Stepper{Backward{}, notched_bar(), TimeStep{1}, 7});
  put_file(folder.path / "more.npy", contents_of(folder.path / "bar.npy") + bytes);
  CHECK(
      Stepper{Backward{}, notched_bar(), TimeStep{1}, SavedField{folder.path / "more.npy"}}.field()(
          0, 0) == 7);
  check_error([&] { return Stepper{Backward{}, notched_bar(), TimeStep{1}, settled.field()}; },
              {"another body"});

  PeakField peaks{restarted};
  restarted.set_input(2, 0);
  restarted.advance_to(3, peaks);
  CHECK(largest_block_difference(peaks, settled) < 1e-9);
}

TEST_CASE("a refined body is linearised about its own cells, and has a compact model") {
  const Body<2> variable = refined_plate(VariableMaterial{Samples{{0, 100}, {0.5, 3}}, 1, 1});
  const MeanTemperatureOf insert{"insert"};
  const auto warmer = variable.with_source(1e-2);
  const double rise = steady_state(warmer).measure(insert) - steady_state(variable).measure(insert);
  CHECK(dc_gain(state_space(warmer, About{steady_state(warmer).field()}, insert))(0, 3) ==
        relative(rise / 1e-2, 1e-3));

  const Body<2> body = refined_plate(unit);
  const auto model = compact_model(body, Relative{1e-4}, {{"bore", 10, 100}}, insert);
  const auto field = model.field(model.settled_state({40}, Eigen::Vector3d{20, 5, 50}));
  CHECK(largest_block_difference(field, steady_state(body)) < 0.2);
}

TEST_CASE("ByPart gives each solid its own start") {
  for (const Body<2>& body : {refined_plate(unit), bored_plate(unit).mesh(Grading{0.05, 0.1})}) {
    const auto from = [&](const ByPart& start) {
      return Stepper{Backward{}, body, TimeStep{1}, start};
    };
    const auto run = from({{"insert", 700.0}, {"plate", 20.0}});
    CHECK(run.measure(MeanTemperatureOf{"insert"}) == within(700, 1e-10));
    CHECK(run.measure(MeanTemperatureOf{"plate"}) == within(20, 1e-10));
    check_error([&] { return from({{"insert", 700.0}}); }, {"none for \"plate\""});
    check_error([&] { return from({{"plate", 1.0}, {"plate", 2.0}}); },
                {"two temperatures", "\"plate\""});
    check_error([&] { return from({{"bore", 1.0}}); }, {"\"bore\" is a space"});
  }
}

TEST_CASE("points and planes are read across joins, also in a block that is one cell thick") {
  const auto check = [](const auto& material, const auto& exact, double tolerance) {
    Assembly<3> parts;
    parts.add_space("cold", Box<3>{{-1, -1, -1}, {1, 0, 1}}, Temperature{0.0});
    parts.add_space("hot", Box<3>{{-1, 0.1, -1}, {1, 1, 1}}, Temperature{100.0});
    parts.add_solid("cube", Box<3>{{0, 0, 0}, {0.1, 0.1, 0.1}}, material);
    parts.refine(Box<3>{{0.03, 0.02, 0.05}, {0.042, 0.029, 0.066}}, Grading{0.004, 0.008, 1.2});
    const Body<3> body = parts.mesh(Grid{Axis{0.1, 8}, Axis{0.1, 9}, Axis{0.1, 5}});
    const auto settled = steady_state(body);
    double worst = 0;
    const auto compare = [&](const auto& probe, double y) {
      worst = std::max(worst, std::abs(settled.measure(probe) - exact(y)));
    };
    for (int i = 1; i < 500; ++i) {
      const auto place = [&](double stride) { return 0.1 * std::fmod(i * stride, 1.0); };
      const double y = place(std::numbers::phi);
      compare(TemperatureAt{place(std::numbers::sqrt2), y, place(std::numbers::sqrt3)}, y);
      if (i > 20) continue;
      compare(MeanTemperatureOf{Box<3>{{0, y, 0}, {0.1, y, 0.1}}}, y);
      compare(HighestTemperatureOf{Box<3>{{0, 0, 0}, {0.1, y, 0.1}}}, y);
    }
    CHECK(worst < tolerance);
    // A rise of the hot face shows as its share of the potential, over the conductivity.
    const TemperatureAt probe{0.016, 0.067, 0.062};
    return dc_gain(state_space(body, About{settled.field()}, probe))(0, 1);
  };
  CHECK(check(unit, [](double y) { return 1e3 * y; }, 1e-3) == relative(0.67, 1e-4));
  // With k = 1 + T / 100, the potential T + T^2 / 200 is linear.
  const auto exact = [](double y) { return 100 * (std::sqrt(1 + 30 * y) - 1); };
  CHECK(check(VariableMaterial{Samples{{0, 200}, {1, 3}}, 1, 1}, exact, 0.5) ==
        relative(0.67 * 2 / (1 + exact(0.067) / 100), 0.01));
}

TEST_CASE("a finer block is joined to an even grid, however its edges round") {
  for (std::size_t cells = 10; cells <= 30; ++cells) {
    Assembly<2> parts;
    parts.add_solid("slab", Box<2>{{0, 0}, {1, 1}}, unit);
    parts.add_space("hot", Box<2>{{-1, 0}, {0, 1}}, Temperature{100.0});
    parts.add_space("cold", Box<2>{{1, 0}, {2, 1}}, Temperature{0.0});
    parts.refine(Box<2>{{0.06, 0}, {0.17, 1}}, Grading{0.028, 0.039, 1.4});
    const Body<2> body = parts.mesh(Grid{Axis{1, cells}, Axis{1, cells}});
    CHECK(steady_state(body).measure(HeatFlowFrom{"hot"}) == relative(100, 1e-8));
  }
}
