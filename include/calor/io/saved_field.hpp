#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/io/formats/numpy_format.hpp>
#include <calor/io/formats/numpy_types.hpp>
#include <calor/network/block_fields.hpp>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <functional>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

namespace calor {
namespace detail {

/// Reads any block of a saved field, and its time.
class SavedFieldReader {
 public:
  explicit SavedFieldReader(const std::filesystem::path& path)
      : name_{path.string()}, file_{path, std::ios::binary} {
    if (!file_) refuse(std::strerror(errno));
    first_ = next_header("it is not a NumPy .npy file, as numpy.save writes");
    std::error_code error;
    most_values_ = std::filesystem::file_size(path, error);
    cells_ = count_in(first_);
  }

  /// Comes before `read_cells`.
  void require_shape(std::span<const std::size_t> shape) {
    const bool is_flat =
        first_.shape.size() == 1 &&
        cells_ == std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies{});
    if (!is_flat && squeezed(first_.shape) != squeezed(shape))
      refuse("its shape is ", shown(first_.shape).c_str(), ", but the grid is ",
             shown(shape).c_str());
    is_column_major_ = first_.is_column_major && !is_flat;
  }

  /// In place of all the other calls. It leaves `field` empty if the file has only one block's
  /// cells. `like` is a mesh of the body.
  std::optional<double> read_blocks(const Mesh& like, BlockFields& field) {
    if (cells_ == 0 || cells_ > most_values_) return {};
    field.cells = read_values(0, cells_);
    const std::optional<double> time = read_time();
    if (!time) return time;
    // A user may have saved other arrays after the time.
    const std::streampos after_time = file_.tellg();
    const std::optional<NumpyHeader> next = read_numpy_header(file_);
    if (!next || next->shape != std::vector<std::size_t>{3} || !next->type.ends_with("f8"))
      return time;
    file_.seekg(after_time);
    const std::vector<double> opening = next_array();
    if (!is_finite(opening[0] + opening[1] + opening[2]) || opening[0] != blocks_version)
      return time;
    while (static_cast<double>(field.meshes.size()) < opening[1]) {
      Edges edges;
      for (std::size_t axis = 0; axis < like.dimension; ++axis) edges[axis] = next_array();
      const Mesh& mesh =
          field.meshes.emplace_back(mesh_of(edges, like.dimension, like.curvature()));
      const bool is_first = field.meshes.size() == 1;
      const std::vector<double> values = is_first ? field.cells : next_array();
      if (first_.shape.size() != like.dimension || values.size() != mesh.cells())
        refuse(damaged_blocks);
      if (!is_first) field.cells.insert(field.cells.end(), values.begin(), values.end());
    }
    while (static_cast<double>(field.nodes.size()) < opening[2])
      field.nodes.push_back(next_array());
    return time;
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

  static std::size_t count_in(const NumpyHeader& header) {
    double count = 1;
    for (const std::size_t cells : header.shape)
      count = std::min(count * static_cast<double>(cells), 0x1p62);
    return static_cast<std::size_t>(count);
  }

  std::vector<double> next_array() {
    const std::size_t count = count_in(next_header(damaged_blocks));
    if (count > most_values_) refuse("it ends too soon");
    return read_values(0, count);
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

  static constexpr const char* damaged_blocks =
      "what follows the time is not the blocks of such a body";

  std::string name_;
  std::ifstream file_;
  NumpyHeader first_;
  std::size_t most_values_ = 0;  // that a file of its size can hold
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
    detail::SavedFieldReader reader{saved.path_};
    reader.require_shape(shape);
    reader.read_cells(shape, block, keep);
    return reader.read_time();
  }

  friend std::optional<double> read_saved_blocks(const SavedField& saved, const detail::Mesh& like,
                                                 detail::BlockFields& field) {
    return detail::SavedFieldReader{saved.path_}.read_blocks(like, field);
  }

  std::filesystem::path path_;
};

}  // namespace calor
