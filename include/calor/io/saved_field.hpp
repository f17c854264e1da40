#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/io/numpy_format.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstddef>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <utility>

namespace calor {
namespace detail {

/// Reads any block of a saved field, and its time.
class SavedFieldReader {
 public:
  explicit SavedFieldReader(const std::filesystem::path& path)
      : name_{path.string()}, file_{path, std::ios::binary} {
    if (!file_) refuse(std::strerror(errno));
  }

  /// Calls `keep(value)` for the block's cells in row-major order. Returns the time, if the file
  /// has one.
  template <std::size_t Dim, class Keep>
  std::optional<double> read(const CellIndex<Dim>& shape, const CellBlock<Dim>& block,
                             const Keep& keep) {
    const NumpyHeader header = next_header("it is not a NumPy .npy file");
    if (!std::ranges::equal(header.shape, shape)) {
      std::string found;
      for (const std::size_t cells : header.shape) append(found, found.empty() ? "" : ", ", cells);
      refuse("its shape is (", found.c_str(), "), but the grid is ", shape);
    }
    if (header.is_column_major)
      refuse("it is in Fortran order; save numpy.ascontiguousarray() of it");
    const std::streamoff start = file_.tellg();
    const auto seek = [&](std::size_t flat) {
      file_.seekg(start + static_cast<std::streamoff>(flat * width_of(header)));
    };
    std::size_t next = 0;
    for_each_row(shape, block, [&](std::size_t flat) {
      if (flat != next) seek(flat);
      read_values(header, block.shape.back(), keep);
      next = flat + block.shape.back();
    });
    seek(count_of(shape) - 1);
    read_values(header, 1, [](double) {});
    return read_time();
  }

 private:
  template <class... Parts>
  [[noreturn]] void refuse(Parts... parts) const {
    fail("cannot read a field from \"", name_.c_str(), "\": ", parts...);
  }

  static std::size_t width_of(const NumpyHeader& header) { return header.type[2] == '4' ? 4 : 8; }

  NumpyHeader next_header(const char* if_missing) {
    const auto header = read_numpy_header(file_);
    if (!header) refuse(if_missing);
    constexpr std::array types{"<f8", "<f4", ">f8", ">f4"};
    if (std::ranges::find(types, header->type) == types.end())
      refuse("its type is ", header->type.c_str(), ", and not float64 or float32");
    return *header;
  }

  template <class Keep>
  void read_values(const NumpyHeader& header, std::size_t count, const Keep& keep) {
    const std::size_t width = width_of(header);
    bytes_.resize(count * width);
    if (!file_.read(bytes_.data(), std::ssize(bytes_))) refuse("it ends too soon");
    const bool is_swapped = (header.type[0] == '<') != is_little_endian;
    for (char* value = bytes_.data(); count > 0; --count, value += width) {
      if (is_swapped) std::reverse(value, value + width);
      keep(width == 4 ? value_at<float>(value) : value_at<double>(value));
    }
  }

  template <class Real>
  static double value_at(const char* bytes) {
    Real value = 0;
    std::memcpy(&value, bytes, sizeof value);
    return static_cast<double>(value);
  }

  std::optional<double> read_time() {
    if (file_.peek() == std::ifstream::traits_type::eof()) return {};
    double time = 0;
    const char* damaged = "what follows the cells is not a time";
    const NumpyHeader header = next_header(damaged);
    if (!header.shape.empty()) refuse(damaged);
    read_values(header, 1, [&](double value) { time = value; });
    if (!is_finite(time)) refuse(damaged);
    return time;
  }

  std::string name_;
  std::ifstream file_;
  std::string bytes_;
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
    return detail::SavedFieldReader{saved.path_}.read(shape, block, keep);
  }

  std::filesystem::path path_;
};

}  // namespace calor
