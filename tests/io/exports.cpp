// The real tools read these files in tests/tools. Here are the refusals.

#include <calor/io.hpp>

#include "support/full_disk.hpp"
#include "support/scratch.hpp"
#include "support/systems.hpp"

using namespace calor;
using namespace test;

TEST_CASE("a name that could break out of a file is refused, and nothing is written") {
  const ScratchFolder folder;
  const auto file = folder.path / "model";
  const LadderSystem bar = paper_bar(2);
  check_error([&] { save_matlab(file, bar, {.inputs = {"a\nquit"}}); },
              {"control characters", "byte 1"});
  check_error([&] { save_python(file, bar, {.system = "\xc3("}); }, {"UTF-8"});
  check_error([&] { save_spice(file, bar, {.outputs = {"a\r.end"}}); }, {"control characters"});
  check_error([&] { save_spice(file, bar, {.system = "a b"}); }, {"\"a b\" must be a letter"});
  check_error([&] { save_cpp(file, discretize(bar, TimeStep{1}), {.system = "1x"}); },
              {"must be a letter"});
  for (const char* name : {"gnd", "GND", "Temper"}) {
    check_error([&] { save_spice(file, bar, {.system = name}); }, {name, "reserved"});
    check_error([&] { save_spice(file, Foster{{1.0}, {1.0}}, {.system = name}); }, {"reserved"});
  }
  check_error([&] { save_matlab(file, bar, {.inputs = {"a", "b"}}); }, {"1 inputs", "2 names"});
  CHECK(folder.entries() == 0);
}

TEST_CASE("a bad path or a full disk is an error, and the old file stays whole") {
  const ScratchFolder folder;
  const auto file = folder.path / "model.m";
  check_error([&] { save_matlab(folder.path / "missing" / "model.m", paper_bar(2)); },
              {"cannot write", "missing"});
  check_error([&] { save_matlab(folder.path, paper_bar(2)); }, {"not a regular file"});
  save_matlab(file, paper_bar(2));
  const std::string good = contents_of(file);

  check_message(error_on_full_disk(1000, [&] { save_matlab(file, paper_bar(100)); }),
                {"cannot write", "model.m"});
  CHECK(contents_of(file) == good);
  CHECK(folder.entries() == 1);
}
