#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/io/formats/numpy_format.hpp>
#include <calor/io/formats/numpy_types.hpp>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace calor {
namespace detail {

/// Reads any block of a saved field, and its time.
class SavedFieldReader {
 public:
  SavedFieldReader(const std::filesystem::path& path, std::span<const std::size_t> shape)
      : name_{path.string()}, file_{path, std::ios::binary} {
    if (!file_) refuse(std::strerror(errno));
    const NumpyHeader header = next_header("it is not a NumPy .npy file, as numpy.save writes");
    for (const std::size_t cells : shape) cells_ *= cells;
    const bool is_flat = header.shape.size() == 1 && header.shape[0] == cells_;
    if (!is_flat && squeezed(header.shape) != squeezed(shape))
      refuse("its shape is ", shown(header.shape).c_str(), ", but the grid is ",
             shown(shape).c_str());
    is_column_major_ = header.is_column_major && !is_flat;
  }

  /// Calls `keep(value)` for the block's cells in row-major order. A file in Fortran order costs a
  /// copy of the block in memory.
  template <std::size_t Dim, class Keep>
  void read_cells(const CellIndex<Dim>& shape, const CellBlock<Dim>& block, const Keep& keep) {
    if (is_column_major_) {
      for (const double value : read_columns(shape, block)) keep(value);
      return;
    }
    for_each_row(shape, block, [&](std::size_t flat) {
      for (const double value : read_values(flat, block.shape.back())) keep(value);
    });
  }

  /// Reads the last cell too, so that every rank refuses a file that is cut short.
  std::optional<double> read_time() {
    read_values(cells_ - 1, 1);
    if (file_.peek() == std::ifstream::traits_type::eof()) return {};
    const char* damaged = "what follows the cells is not a time";
    if (!squeezed(next_header(damaged).shape).empty() || type_.kind == 'b') refuse(damaged);
    const double time = read_values(0, 1)[0];
    if (!is_finite(time)) refuse(damaged);
    return time;
  }

 private:
  template <class... Parts>
  [[noreturn]] void refuse(Parts... parts) const {
    fail("cannot read a field from \"", name_.c_str(), "\": ", parts...);
  }

  /// Axes of one cell do not change the order of the values. MATLAB gives every vector one.
  static std::vector<std::size_t> squeezed(std::span<const std::size_t> shape) {
    std::vector<std::size_t> rest(shape.begin(), shape.end());
    std::erase(rest, std::size_t{1});
    return rest;
  }

  static std::string shown(std::span<const std::size_t> shape) {
    std::string text;
    for (const std::size_t cells : shape) append(text, text.empty() ? "" : ", ", cells);
    return '(' + text + ')';
  }

  /// Makes the array at the file's position the one that is read.
  NumpyHeader next_header(const char* if_missing) {
    const auto header = read_numpy_header(file_);
    if (!header) refuse(if_missing);
    const auto type = NumpyType::named(header->type);
    if (!type) {
      refuse("its type is ", header->type.c_str(),
             ", and not a float of up to 64 bits, an integer or bool; save astype(float) of it");
    }
    type_ = *type;
    start_ = file_.tellg();
    next_ = 0;
    return *header;
  }

  /// The result is valid until the next call.
  const std::vector<double>& read_values(std::size_t first, std::size_t count) {
    if (first != next_) file_.seekg(start_ + static_cast<std::streamoff>(first * type_.width));
    next_ = first + count;
    bytes_.resize(count * type_.width);
    if (!file_.read(bytes_.data(), std::ssize(bytes_))) refuse("it ends too soon");
    values_.resize(count);
    for (std::size_t i = 0; i < count; ++i) values_[i] = type_.value_at(&bytes_[i * type_.width]);
    return values_;
  }

  /// Such a file is the row-major array with the axes in reverse.
  template <std::size_t Dim>
  std::vector<double> read_columns(CellIndex<Dim> shape, CellBlock<Dim> block) {
    const CellIndex<Dim> wanted = block.shape;
    std::vector<double> cells(count_of(wanted));
    const std::size_t stride = cells.size() / wanted[0];
    for (CellIndex<Dim>* axes : {&shape, &block.first, &block.shape}) std::ranges::reverse(*axes);
    std::size_t done = 0;
    for_each_row(shape, block, [&](std::size_t flat) {
      CellIndex<Dim> top = index_at(block.shape, done);
      std::ranges::reverse(top);
      std::size_t place = flat_index(wanted, top);
      for (const double value : read_values(flat, wanted[0])) {
        cells[place] = value;
        place += stride;
      }
      done += wanted[0];
    });
    return cells;
  }

  std::string name_;
  std::ifstream file_;
  std::size_t cells_ = 1;
  bool is_column_major_ = false;
  NumpyType type_;
  std::streamoff start_ = 0;  // of the array's values
  std::size_t next_ = 0;      // the value at the file's position
  std::string bytes_;
  std::vector<double> values_;
};

}  // namespace detail

/// The file of `save_numpy` as an initial value. The stepper reads it, and starts at the saved time
/// unless it is given a `StartTime`. An array from `numpy.save` has no time, so it needs one.
class SavedField {
 public:
  using ReadsItsOwnCells = void;

  explicit SavedField(std::filesystem::path path) : path_{std::move(path)} {}

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  template <std::size_t Dim, class Keep>
  friend std::optional<double> read_saved(const SavedField& saved, const CellIndex<Dim>& shape,
                                          const CellBlock<Dim>& block, const Keep& keep) {
    detail::SavedFieldReader reader{saved.path_, shape};
    reader.read_cells(shape, block, keep);
    return reader.read_time();
  }

  std::filesystem::path path_;
};

}  // namespace calor
