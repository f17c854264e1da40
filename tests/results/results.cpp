// Probe histories and fields. The real readers load them in tests/tools.

#include <calor/io.hpp>
#include <calor/solve.hpp>

#include <cstdlib>
#include <fstream>
#include <functional>
#include <locale>
#include <string>
#include <vector>

#include "results/plate.hpp"
#include "support/full_disk.hpp"
#include "support/marked_body.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;

namespace {

/// Writes 1234.5 as 1.234,5.
struct GermanNumbers : std::numpunct<char> {
  [[nodiscard]] char do_decimal_point() const override { return ','; }
  [[nodiscard]] char do_thousands_sep() const override { return '.'; }
  [[nodiscard]] std::string do_grouping() const override { return "\3"; }
};

}  // namespace

TEST_CASE("a history keeps its interval across calls, and records no time twice") {
  const ScratchFolder folder;
  auto run = plate_run(0.0);
  ProbeHistory history{0.5, Labelled{"held, \"low\"", TemperatureAt{0.0, 0.5}}};
  for (const double end : {0.5, 0.75, 1.625}) run.advance_to(end, history);
  history.record(run);
  history.record(run);
  CHECK(history.times() == std::vector<double>{0, 0.5, 1, 1.5, 1.625});
  for (std::size_t row = 0; row < 5; ++row)
    CHECK(history.values(0)[row] == within(swing(history.times()[row]), 1e-13));
  save_csv(folder.path / "history.csv", history);
  CHECK(contents_of(folder.path / "history.csv")
            .starts_with("time (s),\"held, \"\"low\"\"\"\n0,0\n0.5,23.97"));
  check_error([&] { history.record(plate_run(0.0)); }, {"t = 0 s after t = 1.625"});
  check_error([&] { return history.values(1); }, {"no probe 1"});
  check_error([] { return Labelled{"a\n=1", MeanTemperature{}}; }, {"control characters"});
}

TEST_CASE("a label that a spreadsheet would not take as text gets an apostrophe") {
  for (const std::string label : {"=1+1",     " +A1",
                                  "-x",       "@SUM(A1)",
                                  "007",      "1/2",
                                  "1e5",      "12:30",
                                  "Mar-1",    "1 Jan",
                                  "SEPT2",    "march1",
                                  "Dec 2020", "1-Mär",
                                  "1 déc.",   "Mon, 3rd June 2024",
                                  "TRUE",     " false ",
                                  "WAHR",     "#N/A",
                                  "#DIV/0!",  "#NAME?",
                                  "#REF!",    "3 PM",
                                  "1:30am",   "2024-01-31T12:00Z",
                                  "5 €",      "£3",
                                  "1'000",    "−4",
                                  "＝1+1"})
    CHECK(detail::csv_heading(label) == "\"'" + label + '"');
  for (const std::string label :
       {"10 mm deep", "T1", "e", "x = 2", "", " ", "May", "Mar_1", "marker 1", "A1", "P2", "1 T",
        "1st", "Sun 1", "true flux", "#1 probe", "#2", "20 °C"})
    CHECK(detail::csv_heading(label) == '"' + label + '"');
}

TEST_CASE("results survive a full disk and a bad path") {
  const ScratchFolder folder;
  auto run = plate_run(0.0);
  ProbeHistory history{0.125, Labelled{"mean", MeanTemperature{}}};
  VtkSeries series{folder.path / "run.pvd", 1.0};
  run.advance_to(2, history, series);
  run.step();
  const auto save_all = [&](const std::filesystem::path& place) {
    return std::array<std::function<void()>, 3>{[&, place] { save_csv(place / "a.csv", history); },
                                                [&, place] { save_numpy(place / "a.npy", run); },
                                                [&, place] { save_vtk(place / "a.vtr", run); }};
  };
  const auto everything = [&] {
    std::string bytes;
    for (const char* name : {"a.csv", "a.npy", "a.vtr", "run.pvd"})
      bytes += contents_of(folder.path / name);
    return bytes;
  };
  for (const auto& save : save_all(folder.path / "missing"))
    check_error(save, {"cannot write", "missing"});
  for (const auto& save : save_all(folder.path)) save();
  const std::string good = everything();
  run.step();
  for (const auto& save : save_all(folder.path))
    check_message(error_on_full_disk(200, save), {"cannot write"});
  check_message(error_on_full_disk(200, [&] { series.record(run); }), {"cannot write", "3.vtr"});
  CHECK(everything() == good);
  CHECK(folder.entries() == 5);
  check_error([&] { save_vtk(folder.path / "a.vtk", run); }, {"must end in .vtr"});
  check_error([&] { save_vtk(folder.path / "a.vtr", run, ""); }, {"must not be empty"});
  check_error([&] { return VtkSeries{folder.path / "run", 1.0}; }, {"must end in .pvd"});
}

TEST_CASE("files for the real tools: results" *
          doctest::skip(std::getenv("CALOR_TOOL_FILES") == nullptr)) {
  const std::filesystem::path folder = std::getenv("CALOR_TOOL_FILES");
  std::filesystem::create_directories(folder);
  const std::locale before =
      std::locale::global(std::locale{std::locale::classic(), new GermanNumbers});
  const Stepper marked{Backward{}, marked_body(), TimeStep{1}, mark, StartTime{1234.5}};
  save_numpy(folder / "marked.npy", marked);
  save_vtk(folder / "marked.vtr", marked, awkward_label);

  const Stepper wide{Forward{}, swung_plate(1200, 1), TimeStep{1e-9},
                     [](Point<2> p) { return p[0]; }, Precision<float>{}};
  save_numpy(folder / "wide.npy", wide);
  save_vtk(folder / "wide.vtr", wide);

  const Stream water{.capacity_rate = 1.0, .heat_capacity = 1.0};
  save_vtk(folder / "plant.vtr",
           steady_state(heat_exchanger(CounterFlow{}, Axis{2.0, 4}, water, water, Conductance{0.0},
                                       Inlets{90.0, 10.0})));

  // The block warms evenly by 1 K/s. It runs to 3000 s, and again from 1500 s at another interval.
  Stepper first{Backward{}, marked_body(), TimeStep{250}, 1.0 / 3};
  ProbeHistory history{1000, Labelled{awkward_label, MeanTemperature{}},
                       Labelled{"=1+1", HeatFlowInto{Face::x_low}}};
  VtkSeries series{folder / "a & b.pvd", 1000};
  first.advance_to(1500, history, series);
  save_numpy(folder / "half.npy", first);
  first.advance_to(3000, history, series);
  save_csv(folder / "history.csv", history);
  Stepper second{Backward{}, marked_body(), TimeStep{250}, SavedField{folder / "half.npy"}};
  second.advance_to(2100, VtkSeries{folder / "a & b.pvd", 500});
  Stepper third{Backward{}, marked_body(), TimeStep{1}, 1.0 / 3};
  third.advance_to(120, VtkSeries{folder / "long & é.pvd", 1});
  std::locale::global(before);
  CHECK(history.values(0).back() == within(3000 + 1.0 / 3, 1e-9));
  std::ofstream{folder / "history.bin", std::ios::binary}
      << detail::bytes_of(history.values(0).data(), 4);
}
