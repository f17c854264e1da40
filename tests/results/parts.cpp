#include <calor/io/field_files.hpp>
#include <calor/io/probe_history.hpp>
#include <calor/io/saved_field.hpp>
#include <calor/io/vtk_series.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <limits>
#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/parts.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;

TEST_CASE("an assembly restarts from a file that has NaN in its voids, and in no solid") {
  const ScratchFolder folder;
  const Body<2> body = bored_plate(unit).mesh(Grading{0.05, 0.1});
  Stepper stepper{TrBdf2{}, body, TimeStep{0.01}, 10};
  stepper.advance(3);
  save_numpy(folder.path / "plate.npy", stepper);
  Stepper restarted{TrBdf2{}, body, TimeStep{0.01}, SavedField{folder.path / "plate.npy"}};
  stepper.advance(3);
  restarted.advance(3);
  CHECK(restarted.time() == within(0.06, 1e-15));
  CHECK(largest_solid_difference(restarted.field(), stepper.field()) < 1e-10);
  detail::for_each_index(body.grid().shape(), [&](const CellIndex<2>& cell, std::size_t flat) {
    CHECK(body.grid().is_void(cell) != detail::is_finite(restarted.field().data()[flat]));
  });

  Assembly<2> filled;
  filled.add_solid("plate", Box<2>{{0, 0}, {1, 0.6}}, unit);
  const auto [columns, rows] = body.grid().shape();
  check_error(
      [&] {
        return Stepper{TrBdf2{}, filled.mesh(Grid{Axis{1, columns}, Axis{0.6, rows}}),
                       TimeStep{0.01}, SavedField{folder.path / "plate.npy"}};
      },
      {"must be finite"});
}

TEST_CASE("a history takes ranges of probes, and a field of peaks can be saved") {
  const ScratchFolder folder;
  const Body<2> body = bored_plate(unit).mesh(Grading{0.05, 0.1});
  std::vector<Labelled<MeanTemperatureOf>> means;
  for (const std::string& solid : body.solids())
    means.emplace_back(solid, MeanTemperatureOf{solid});
  ProbeHistory history{0.1, means, Labelled{"bore", HeatFlowFrom{"bore"}}};
  Stepper stepper{TrBdf2{}, body, TimeStep{0.01}, 100};
  PeakField peaks{stepper};
  stepper.advance_to(0.2, history, peaks);
  CHECK(history.labels() == std::vector<std::string>{"plate", "insert", "bore"});
  CHECK(history.values(1).back() == stepper.measure(MeanTemperatureOf{"insert"}));
  save_numpy(folder.path / "peaks.npy", peaks);
  const Stepper opened{TrBdf2{}, body, TimeStep{0.01}, SavedField{folder.path / "peaks.npy"}};
  CHECK(largest_solid_difference(opened.field(), peaks.field()) == 0);
  CHECK(opened.measure(MeanTemperature{}) >= 100);
  check_error([&] { save_vtk(folder.path / "plate.vtr", peaks, "part"); }, {"another label"});
}

TEST_CASE("a void in a VTK file takes the mean of its neighbours that are nearer to a solid") {
  const float none = std::numeric_limits<float>::quiet_NaN();
  std::vector<float> cells{10, none, 30, none, none, none, none, none, none, none};
  detail::fill_voids(cells, CellIndex<2>{2, 5});
  CHECK(cells == std::vector<float>{10, 20, 30, 30, 30, 10, 20, 30, 30, 30});
  cells.assign(3, none);
  detail::fill_voids(cells, CellIndex<1>{3});
  CHECK(std::isnan(cells[1]));
}

TEST_CASE("files for the real tools: parts" *
          doctest::skip(std::getenv("CALOR_TOOL_FILES") == nullptr)) {
  const std::filesystem::path folder = std::getenv("CALOR_TOOL_FILES");
  std::filesystem::create_directories(folder);
  const Stepper notched{TrBdf2{}, notched_bar(), TimeStep{0.1}, 7};
  save_vtk(folder / "parts.vtr", notched);
  save_numpy(folder / "parts.npy", notched);
  const Stepper refined{Backward{}, spotted_block().mesh(Grading{0.25, 0.25}), TimeStep{1},
                        [](Point<3> p) { return p[0] + 10 * p[1] + 100 * p[2]; }};
  save_numpy(folder / "refined.npy", refined);
  VtkSeries{folder / "refined.pvd", 1}.record(refined);
  // A hot and a cold cube of one cell each, with voids on every side.
  Assembly<3> cubes;
  cubes.add_solid("hot", Box<3>{{1, 1, 1}, {2, 2, 2}}, unit);
  cubes.add_solid("cold", Box<3>{{5, 4, 2}, {6, 5, 3}}, unit);
  const auto hot_and_cold = [](Point<3> p) { return p[0] < 3 ? 100.0 : 20.0; };
  save_vtk(folder / "cubes.vtr",
           Stepper{Forward{}, cubes.mesh(Grid{Axis{7, 7}, Axis{6, 6}, Axis{4, 4}}), TimeStep{0.1},
                   hot_and_cold});
  CHECK(std::filesystem::exists(folder / "parts.vtr"));
}
