#pragma once

#include <calor/core/append.hpp>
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
  /// cells. For a rank's share of a body it reads only the cells that lie there.
  std::optional<double> read_blocks(const Network& body, BlockFields& field) {
    if (cells_ == 0 || cells_ > most_values_) return {};
    const Array coarsest = array_;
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
    const Mesh& like = body.coarsest().mesh;
    for (std::size_t number = 0; static_cast<double>(number) < opening[1]; ++number) {
      Edges edges;
      for (std::size_t axis = 0; axis < like.dimension; ++axis) edges[axis] = next_array();
      const Mesh mesh = mesh_of(edges, like.dimension, like.curvature());
      const std::size_t count = number == 0 ? cells_ : count_in(next_header(damaged_blocks));
      if (count > most_values_) refuse("it ends too soon");
      if (first_.shape.size() != like.dimension || count != mesh.cells()) refuse(damaged_blocks);
      if (number > 0) read_values(count - 1, 1);
      const std::streampos end = file_.tellg();
      if (number == 0) {
        array_ = coarsest;
        field.bounds = mesh.bounds();
      }
      const CellBlock<3> held = mesh.cells_in(like.span_of(body.coarsest().window.held()));
      // Another body's field keeps its first cell, so that its bounds are refused.
      add_piece(mesh, number == 0 && count_of(held.shape) == 0 ? CellBlock<3>{{}, {1, 1, 1}} : held,
                field);
      file_.seekg(end);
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
    if (!squeezed(next_header(damaged).shape).empty() || array_.type.kind == 'b') refuse(damaged);
    const double time = read_values(0, 1)[0];
    if (!is_finite(time)) refuse(damaged);
    return time;
  }

 private:
  struct Array {
    NumpyType type;
    std::streamoff start = 0;  // of its values
  };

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

  /// From the array that is being read.
  void add_piece(const Mesh& mesh, const CellBlock<3>& cells, BlockFields& field) {
    if (count_of(cells.shape) == 0) return;
    field.meshes.push_back(mesh.piece(cells));
    const std::size_t last = mesh.dimension - 1;
    CellBlock<3> rows = cells;
    rows.shape[last] = 1;
    for_each_in_block(rows, [&](const CellIndex<3>& cell) {
      append(field.cells, read_values(flat_index(mesh.shape(), cell), cells.shape[last]));
    });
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
    array_ = {*type, file_.tellg()};
    position_ = array_.start;
    return *header;
  }

  /// The result is valid until the next call.
  const std::vector<double>& read_values(std::size_t first, std::size_t count) {
    const auto& [type, start] = array_;
    const std::streamoff place = start + static_cast<std::streamoff>(first * type.width);
    if (place != position_) file_.seekg(place);
    bytes_.resize(count * type.width);
    position_ = place + std::ssize(bytes_);
    if (!file_.read(bytes_.data(), std::ssize(bytes_))) refuse("it ends too soon");
    values_.resize(count);
    for (std::size_t i = 0; i < count; ++i) values_[i] = type.value_at(&bytes_[i * type.width]);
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
  Array array_;                  // that is being read
  std::streamoff position_ = 0;  // in the file, after the latest header or values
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

  friend std::optional<double> read_saved_blocks(const SavedField& saved,
                                                 const detail::Network& body,
                                                 detail::BlockFields& field) {
    return detail::SavedFieldReader{saved.path_}.read_blocks(body, field);
  }

  std::filesystem::path path_;
};

}  // namespace calor
