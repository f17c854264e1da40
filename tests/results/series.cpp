// The index of a VtkSeries: restarts, crashes and cost.

#include <filesystem>
#include <fstream>
#include <string>

#include "results/plate.hpp"
#include "support/full_disk.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;

namespace {

/// A field of the plate at any time, with no stepping.
auto plate_at(double time) { return plate_run(0.0, StartTime{time}); }

/// The index of the frames at 0, 1, 2, ... s.
std::string index_of(int frames, const std::string& folder = "run_frames") {
  std::string text = detail::vtk_opening("Collection") + "<Collection>\n";
  for (int frame = 0; frame < frames; ++frame) {
    const std::string number = std::to_string(frame);
    text += "<DataSet timestep=\"" + number + "\" file=\"" + folder + "/" + number + ".vtr\"/>\n";
  }
  return text + "</Collection>\n</VTKFile>\n";
}

/// Without the blanks that start a line.
std::string unindented(const std::string& text) {
  std::string rest;
  for (const char letter : text) {
    if (letter != ' ' || !rest.ends_with('\n')) rest += letter;
  }
  return rest;
}

}  // namespace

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
  const std::string longer =
      edited("</Coll", "<DataSet timestep=\"2.125\" file=\"run_frames/3.vtr\"/>\n</Coll");
  for (const std::string& text :
       {edited("\n", "\r\n"), edited("\n", "\r"), edited("\n", " "), "\xef\xbb\xbf" + index,
        edited("/>", "></DataSet>"),
        edited("<Collection>",
               "<Collection><!-- \" <DataSet timestep=\"0\" file=\"old.vtr\"/> -->")}) {
    put_file(path, text);
    VtkSeries{path, 1.0}.record(run);
    CHECK(contents_of(path) == longer);
  }
  std::string utf16;
  for (const char letter : index) utf16.append({letter, '\0'});
  for (const std::string& text :
       {utf16, index.substr(0, index.size() - 40), edited("\"", "'"), edited("=\"1\"", "=\"one\""),
        edited("<DataSet timestep=\"1\" file=\"run_frames/1.vtr\"/>", ""),
        edited("<DataSet timestep=\"1\" file=\"run_frames/1.vtr\"/>",
               "<!-- <DataSet timestep=\"1\" file=\"run_frames/1.vtr\"/> -->"),
        edited("</Collection>", "<!-- </Collection>"), edited("=\"1\"", "=\"1,5\""),
        edited("=\"1\"", "=\"nan\""), edited("=\"1\"", "=\"7\"")}) {
    put_file(path, text);
    check_error([&] { VtkSeries{path, 1.0}.record(run); }, {"run.pvd", "not an index as calor"});
    CHECK(contents_of(path) == text);
  }
}

TEST_CASE("a restart refuses a missing frame, and brings back no entry from a comment") {
  const ScratchFolder folder;
  const auto path = folder.path / "run.pvd";
  plate_at(0).advance_to(2, VtkSeries{path, 1.0});
  std::string index = index_of(3);
  put_file(path, index.insert(index.find("</Coll"), "-->").insert(index.rfind("<DataSet"), "<!--"));
  VtkSeries{path, 1.0}.record(plate_at(5));
  index = index_of(3);
  index.replace(index.find("\"2\""), 3, "\"5\"");
  CHECK(contents_of(path) == index);

  put_file(folder.path / "run_frames/1.vtr", "");
  check_error([&] { VtkSeries{path, 1.0}.record(plate_at(6)); }, {"1.vtr", "missing or empty"});
  std::filesystem::remove(folder.path / "run_frames/1.vtr");
  check_error([&] { VtkSeries{path, 1.0}.record(plate_at(6)); }, {"1.vtr", "missing or empty"});
  CHECK(contents_of(path) == index);
  VtkSeries{path, 1.0}.record(plate_at(1));
  CHECK(contents_of(path) == index_of(2));
}

TEST_CASE("a restart finds its frames however XML spells their names") {
  const ScratchFolder folder;
  const auto path = folder.path / "a&°€𝑇.pvd";
  plate_at(0).advance_to(1, VtkSeries{path, 1.0});
  for (const char* name : {"a&#38;°€𝑇_frames", "a&amp;&#176;&#x20ac;&#x1D447;_frames"}) {
    put_file(path, index_of(2, name));
    VtkSeries{path, 1.0}.record(plate_at(2));
    CHECK(contents_of(path).find(std::string{name} + "/1.vtr") != std::string::npos);
    CHECK(contents_of(path).find("_frames/2.vtr") != std::string::npos);
  }
}

TEST_CASE("a long index is whole after every frame, and is seldom replaced") {
  const ScratchFolder folder;
  const auto path = folder.path / "run.pvd";
  const auto twin = folder.path / "twin";  // a hard link, which a replacement leaves behind
  VtkSeries series{path, 1.0};
  std::size_t replaced_bytes = 0;
  for (int frame = 0; frame < 400; ++frame) {
    series.record(plate_at(frame));
    REQUIRE(unindented(contents_of(path)) == index_of(frame + 1));
    if (frame > 0 && std::filesystem::equivalent(path, twin)) continue;
    if (frame >= 100) replaced_bytes += contents_of(path).size();
    std::filesystem::remove(twin);
    std::filesystem::create_hard_link(path, twin);
  }
  // Sizes that grow by at least 8/7 add up to less than 8 times the last.
  CHECK(replaced_bytes < 8 * contents_of(path).size());

  std::filesystem::remove(path);
  series.record(plate_at(400));
  CHECK(unindented(contents_of(path)) == index_of(401));
  VtkSeries{path, 1.0}.record(plate_at(300));
  CHECK(unindented(contents_of(path)) == index_of(301));
}

TEST_CASE("a write that is cut at any byte leaves a long index whole") {
  const ScratchFolder folder;
  const auto path = folder.path / "run.pvd";
  VtkSeries series{path, 1.0};
  plate_at(0).advance_to(99, series);
  const std::string before = contents_of(path);
  const std::size_t end = before.rfind("/>") + 3;
  const std::string entry = "<DataSet timestep=\"100\" file=\"run_frames/100.vtr\"/>\n";
  for (std::size_t length = 0; length < entry.size(); ++length) {
    check_message(error_on_full_disk(end + length, [&] { series.record(plate_at(100)); }),
                  {"cannot write", "run.pvd"});
    CHECK(contents_of(path) == before);
  }
  series.record(plate_at(100));
  CHECK(unindented(contents_of(path)) == index_of(101));

  // What a crash leaves: an entry without its "<".
  put_file(path, std::string{before}.replace(end + 1, 20, entry.substr(1, 20)));
  VtkSeries{path, 1.0}.record(plate_at(100));
  CHECK(unindented(contents_of(path)) == index_of(101));
}
