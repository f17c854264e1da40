// Fields from .npy files: calor's own, and those that NumPy writes.

#include <algorithm>
#include <string>
#include <tuple>
#include <vector>

#include "results/plate.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;

namespace {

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

std::string array_of(const std::string& type, const std::string& shape, const std::string& values,
                     bool is_fortran = false) {
  return npy("{'descr': '" + type + "', 'fortran_order': " + (is_fortran ? "True" : "False") +
                 ", 'shape': " + shape + ", }",
             values);
}

template <std::size_t Dim>
std::vector<double> block_of(const SavedField& saved, CellIndex<Dim> shape, CellBlock<Dim> block) {
  std::vector<double> cells;
  read_saved(saved, shape, block, [&](double value) { cells.push_back(value); });
  return cells;
}

}  // namespace

TEST_CASE("the first version of a saved field is still read, and is written with edges after it") {
  const ScratchFolder folder;
  const std::string stored =
      npy(plate_dictionary, six_doubles()) +
      npy("{'descr': '<f8', 'fortran_order': False, 'shape': (), }", six_doubles().substr(16, 8));
  put_file(folder.path / "old.npy", stored);
  const auto run = plate_run(SavedField{folder.path / "old.npy"});
  CHECK(run.time() == 3);
  CHECK(largest_difference(run.field(), plate_cells) == 0);
  save_numpy(folder.path / "new.npy", run);
  CHECK(contents_of(folder.path / "new.npy").starts_with(stored));
  CHECK(plate_run(SavedField{folder.path / "new.npy"}).time() == 3);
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
  check_refusal(changed("(2, 3)", "(5,)"), "shape is (5), but");
  check_refusal(changed("(2, 3)", "(6, 1)"), "shape is (6, 1), but");
  for (const std::string type : {"<c8", "<f16", "<i3", "|O", "<U2", "<m8[s]"})
    check_refusal(changed("<f8", type.c_str()), "type is " + type);
  check_refusal(changed("'<f8'", "[('T', '<f8')]"), "type is a record");
  for (const std::string& time : {array_of("|b1", "()", "\1"), array_of("|u1", "(2,)", "\1\2"),
                                  array_of(">f2", "()", "\x7e\x01")})
    check_refusal(npy(plate_dictionary, six_doubles()) + time, "not a time");
  put_file(saved.path(), array_of(">f2", "(6,)", std::string(12, '\x7c')));
  check_error([&] { return plate_run(saved, StartTime{0}); }, {"finite"});
  check_refusal(npy(plate_dictionary, six_doubles()), "StartTime");
  CHECK(largest_difference(plate_run(saved, StartTime{0}).field(), plate_cells) == 0);

  save_numpy(saved.path(), plate_run(1.0));
  const std::string whole = contents_of(saved.path());
  const std::size_t needed = whole.size() - detail::numpy_edges(plate_run(1.0).model()).size();
  for (std::size_t length = 0; length < needed; ++length)
    check_refusal(whole.substr(0, length), "");
}

TEST_CASE("every type of real number is read, in either byte order") {
  using namespace std::string_literals;
  const ScratchFolder folder;
  const SavedField saved{folder.path / "cell.npy"};
  // The most significant byte is first.
  const std::vector<std::tuple<std::string, std::string, double>> cases{
      {"b1", "\0"s, 0},
      {"b1", "\1", 1},
      {"i1", "\x80", -128},
      {"u1", "\xff", 255},
      {"i2", "\xfe\xef", -273},
      {"i2", "\x7f\xff", 32767},
      {"u2", "\xfe\xef", 65263},
      {"i4", "\x80\0\0\1"s, -2147483647},
      {"u4", "\x80\0\0\1"s, 2147483649},
      {"i8", "\xff\xff\xff\xff\xff\xff\xfe\xef", -273},
      {"i8", "\0\0\0\1\0\0\0\2"s, 0x1p32 + 2},
      {"u8", "\x80\0\0\0\0\0\x08\0"s, 0x1p63 + 2048},
      {"f2", "\xc1\0"s, -2.5},
      {"f2", "\x7b\xff", 65504},
      {"f2", "\0\1"s, 0x1p-24},
      {"f4", "\xc0\x20\0\0"s, -2.5},
      {"f8", "\xc0\x04\0\0\0\0\0\0"s, -2.5}};
  for (const auto& [type, bytes, value] : cases) {
    CAPTURE(type);
    for (const std::string& file : {array_of((bytes.size() == 1 ? "|" : ">") + type, "(1,)", bytes),
                                    array_of("<" + type, "(1,)", {bytes.rbegin(), bytes.rend()})}) {
      put_file(saved.path(), file);
      CHECK(block_of<1>(saved, {1}, {{0}, {1}}) == std::vector{value});
    }
  }
}

TEST_CASE("a field in Fortran order, flat, or with spare axes is the same field") {
  const ScratchFolder folder;
  const SavedField saved{folder.path / "field.npy"};
  for (const std::string& cells :
       {array_of("|u1", "(2, 3)", "\1\4\2\6\3\10", true), array_of("|u1", "(6,)", "\1\2\3\4\6\10"),
        array_of("|u1", "(6,)", "\1\2\3\4\6\10", true),
        array_of("|u1", "(2L, 3L)", "\1\2\3\4\6\10"),
        array_of("|u1", "(2, 1, 3, 1)", "\1\4\2\6\3\10", true)}) {
    for (const char* time_shape : {"()", "(1,)", "(1, 1)"}) {
      put_file(saved.path(), cells + array_of("<i2", time_shape, "\x10\x0e"));
      const auto run = plate_run(saved);
      CHECK(largest_difference(run.field(), plate_cells) == 0);
      CHECK(run.time() == 3600);
    }
  }
}

TEST_CASE("any block of a file is read, in any of its layouts") {
  const ScratchFolder folder;
  const SavedField saved{folder.path / "field.npy"};
  for (unsigned seed = 0; seed < seeds(60); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    CellIndex<3> shape{};
    CellBlock<3> block;
    std::string listed = "(";
    for (std::size_t axis = 0; axis < 3; ++axis) {
      shape[axis] = random.count(1, 9);
      block.first[axis] = random.count(0, shape[axis] - 1);
      block.shape[axis] = random.count(1, shape[axis] - block.first[axis]);
      listed += std::to_string(shape[axis]) + ", ";
    }
    const bool is_fortran = seed % 3 == 1;
    if (seed % 3 == 2) listed = "(" + std::to_string(detail::count_of(shape)) + ",";
    std::string bytes(2 * detail::count_of(shape), '\0');
    std::vector<double> expected;
    detail::for_each_index(shape, [&](CellIndex<3> cell, std::size_t flat) {
      const auto [i, j, k] = cell;
      const std::size_t value = 100 * i + 10 * j + k;
      const std::size_t place = is_fortran ? i + shape[0] * (j + shape[1] * k) : flat;
      bytes[2 * place] = static_cast<char>(value / 256);
      bytes[2 * place + 1] = static_cast<char>(value % 256);
      if (block.contains(cell)) expected.push_back(static_cast<double>(value));
    });
    const std::string file = array_of(">u2", listed + ")", bytes, is_fortran);
    put_file(saved.path(), file);
    CHECK(block_of(saved, shape, block) == expected);
    put_file(saved.path(), file.substr(0, file.size() - 1));
    check_error([&] { return block_of(saved, shape, block); }, {"ends too soon"});
  }
}
