// Probe histories and fields. The real readers load them in tests/tools.

#include <calor/io.hpp>
#include <calor/solve.hpp>

#include <cstdlib>
#include <fstream>
#include <functional>
#include <locale>
#include <string>
#include <vector>

#include "support/full_disk.hpp"
#include "support/marked_body.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;

namespace {

double swing(double time) { return 50 * std::sin(time); }

auto swung_plate(int rows, int columns) {
  return Conduction{Grid{Axis{1.0, rows}, Axis{1.0, columns}}, unit,
                    Ends{Temperature{&swing}, Insulated{}}, Periodic{}};
}

auto plate_run(const auto& initial, const auto&... options) {
  return Stepper{Backward{}, swung_plate(2, 3), TimeStep{0.125}, initial, options...};
}

void put_file(const std::filesystem::path& path, const std::string& bytes) {
  std::ofstream{path, std::ios::binary} << bytes;
}

/// One array of a .npy file, as NumPy's own description of the format lays it out.
std::string npy(std::string dictionary, const std::string& values) {
  dictionary.resize(117, ' ');
  return std::string{"\x93NUMPY\x01\x00\x76\x00", 10} + dictionary + '\n' + values;
}

/// 1, 2, 3, 4, 6, 8 as little-endian doubles.
std::string six_doubles() {
  std::string bytes;
  for (const char* high : {"\xf0\x3f", "\x00\x40", "\x08\x40", "\x10\x40", "\x18\x40", "\x20\x40"})
    bytes.append(6, '\0').append(high, 2);
  return bytes;
}

const std::string plate_dictionary = "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }";
const std::vector<double> plate_cells{1, 2, 3, 4, 6, 8};

/// Writes 1234.5 as 1.234,5.
struct GermanNumbers : std::numpunct<char> {
  [[nodiscard]] char do_decimal_point() const override { return ','; }
  [[nodiscard]] char do_thousands_sep() const override { return '.'; }
  [[nodiscard]] std::string do_grouping() const override { return "\3"; }
};

}  // namespace

TEST_CASE("the first version of a saved field is what is written, and is still read") {
  const ScratchFolder folder;
  const std::string stored =
      npy(plate_dictionary, six_doubles()) +
      npy("{'descr': '<f8', 'fortran_order': False, 'shape': (), }", six_doubles().substr(16, 8));
  put_file(folder.path / "old.npy", stored);
  const auto run = plate_run(SavedField{folder.path / "old.npy"});
  CHECK(run.time() == 3);
  CHECK(largest_difference(run.field(), plate_cells) == 0);
  save_numpy(folder.path / "new.npy", run);
  CHECK(contents_of(folder.path / "new.npy") == stored);
}

TEST_CASE("a restarted run matches one that never stopped") {
  const ScratchFolder folder;
  auto unbroken = plate_run(plate_cells);
  unbroken.advance_to(1.5);
  save_numpy(folder.path / "half.npy", unbroken);
  unbroken.advance_to(4);
  auto restarted = plate_run(SavedField{folder.path / "half.npy"});
  restarted.advance_to(4);
  CHECK(largest_difference(restarted.field(), unbroken.field()) == 0);
  CHECK(plate_run(SavedField{folder.path / "half.npy"}, StartTime{-2}).time() == -2);
}

TEST_CASE("a file that is not this grid's whole field is refused") {
  const ScratchFolder folder;
  const SavedField saved{folder.path / "field.npy"};
  const auto check_refusal = [&](const std::string& bytes, std::string_view reason) {
    put_file(saved.path(), bytes);
    check_error([&] { return plate_run(saved); }, {"field.npy", reason});
  };
  const auto changed = [](const std::string& old, const char* replacement) {
    return npy(
        std::string{plate_dictionary}.replace(plate_dictionary.find(old), old.size(), replacement),
        six_doubles());
  };
  check_error([&] { return plate_run(saved); }, {"cannot read", "No such file"});
  check_refusal("1,2,3\n4,6,8\n", "not a NumPy");
  check_refusal(changed("(2, 3)", "(3, 2)"), "shape is (3, 2), but the grid is (2, 3)");
  check_refusal(changed("(2, 3)", "(2, -3)"), "not a NumPy");
  check_refusal(changed("<f8", "<i8"), "type is <i8");
  check_refusal(changed("False", "True"), "Fortran order");
  check_refusal(npy(plate_dictionary, six_doubles()), "StartTime");
  CHECK(largest_difference(plate_run(saved, StartTime{0}).field(), plate_cells) == 0);

  save_numpy(saved.path(), plate_run(1.0));
  const std::string whole = contents_of(saved.path());
  for (std::size_t length = 0; length < whole.size(); ++length)
    check_refusal(whole.substr(0, length), "");
}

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
  for (const std::string label : {"=1+1", " +A1", "-x", "@SUM(A1)", "007", "1/2", "1e5", "12:30"})
    CHECK(detail::csv_heading(label) == "\"'" + label + '"');
  for (const std::string label : {"10 mm deep", "T1", "e", "x = 2"})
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

TEST_CASE("a restarted series keeps its earlier frames, or refuses an index that it cannot read") {
  const ScratchFolder folder;
  const auto path = folder.path / "run.pvd";
  auto run = plate_run(0.0);
  run.advance_to(2, VtkSeries{path, 1.0});
  run.step();
  const std::string index = contents_of(path);
  const auto edited = [&](const std::string& from, const std::string& to) {
    std::string text = index;
    for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
      text.replace(at, from.size(), to);
    return text;
  };
  for (const char* line_end : {"\r\n", "\r", " "}) {
    put_file(path, edited("\n", line_end));
    VtkSeries{path, 1.0}.record(run);
    CHECK(contents_of(path) ==
          edited("</Coll", "<DataSet timestep=\"2.125\" file=\"run_frames/3.vtr\"/>\n</Coll"));
  }
  std::string utf16;
  for (const char letter : index) utf16.append({letter, '\0'});
  for (const std::string& text :
       {utf16, index.substr(0, index.size() - 40), edited("\"", "'"), edited("=\"1\"", "=\"one\""),
        edited("<DataSet timestep=\"1\" file=\"run_frames/1.vtr\"/>", "")}) {
    put_file(path, text);
    check_error([&] { VtkSeries{path, 1.0}.record(run); }, {"run.pvd", "not an index as calor"});
    CHECK(contents_of(path) == text);
  }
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
  std::locale::global(before);
  CHECK(history.values(0).back() == within(3000 + 1.0 / 3, 1e-9));
  std::ofstream{folder / "history.bin", std::ios::binary}
      << detail::bytes_of(history.values(0).data(), 4);
}
