// How every file is replaced.

#include <calor/io/safe_file.hpp>

#include <unistd.h>

#include <filesystem>
#include <string>

#include "support/checks.hpp"
#include "support/scratch.hpp"

using namespace test;
using calor::detail::save_text;
using Rights = std::filesystem::perms;

TEST_CASE("a read-only file is not replaced, and another keeps its rights") {
  const ScratchFolder folder;
  const auto path = folder.path / "kept";
  put_file(path, "old");
  std::filesystem::create_symlink("kept", folder.path / "link");
  std::filesystem::permissions(path, Rights{0444});
  for (const char* name : {"kept", "link"})
    check_error([&] { save_text(folder.path / name, "new"); }, {"kept", "read-only"});
  CHECK(contents_of(path) == "old");
  CHECK(folder.entries() == 2);
  std::filesystem::permissions(path, Rights{0640});
  save_text(path, "new");
  CHECK(contents_of(path) == "new");
  CHECK(std::filesystem::status(path).permissions() == Rights{0640});
}

TEST_CASE("a file that only others may write to is not replaced") {
  const ScratchFolder folder;
  const auto path = folder.path / "kept";
  put_file(path, "old");
  std::filesystem::permissions(folder.path, Rights::all);
  const bool is_root = geteuid() == 0;
  std::filesystem::permissions(path, is_root ? Rights{0644} : Rights{0464});
  constexpr uid_t nobody = 65534;
  if (is_root && seteuid(nobody) != 0) return;
  check_error([&] { save_text(path, "new"); }, {"kept", "Permission denied"});
  if (is_root) CHECK(seteuid(0) == 0);
  CHECK(contents_of(path) == "old");
}

TEST_CASE("links stay links, whether their target is there yet or not") {
  const ScratchFolder folder;
  std::filesystem::create_directory(folder.path / "runs");
  std::filesystem::create_symlink("runs/latest", folder.path / "link");
  std::filesystem::create_symlink("first", folder.path / "runs/latest");
  for (const char* text : {"made", "replaced"}) {
    save_text(folder.path / "link", text);
    CHECK(contents_of(folder.path / "runs/first") == text);
    CHECK(std::filesystem::is_symlink(folder.path / "link"));
    CHECK(std::filesystem::is_symlink(folder.path / "runs/latest"));
  }
  std::filesystem::create_symlink("loop", folder.path / "loop");
  std::filesystem::create_symlink("missing/file", folder.path / "astray");
  check_error([&] { save_text(folder.path / "loop", ""); }, {"links form a loop"});
  check_error([&] { save_text(folder.path / "astray", ""); }, {"missing", "No such file"});
  CHECK(std::filesystem::is_symlink(folder.path / "loop"));
  CHECK(std::filesystem::is_symlink(folder.path / "astray"));
}

TEST_CASE("a name of the greatest length is saved") {
  const ScratchFolder folder;
  const auto path = folder.path / std::string(255, 'n');
  save_text(path, "text");
  CHECK(contents_of(path) == "text");
  CHECK(folder.entries() == 1);
}
