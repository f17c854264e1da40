#pragma once

#include <calor/core/samples.hpp>
#include <calor/io/table/contents.hpp>

#include <concepts>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace calor {

/// A column's name, or its number from 0.
template <class Type>
concept ColumnKey = std::integral<Type> || std::convertible_to<const Type&, std::string_view>;

/// The columns of a logger's or a spreadsheet's file.
class Table {
 public:
  explicit Table(detail::TableContents contents) : contents_{std::move(contents)} {}

  [[nodiscard]] std::size_t rows() const { return contents_.lines.size(); }

  /// In UTF-8. A column that the file does not name is "column 0", "column 1" and so on.
  [[nodiscard]] std::vector<std::string> names() const { return contents_.names; }

  /// From a row of units, or from the names. An unknown one is empty.
  [[nodiscard]] std::vector<std::string> units() const { return contents_.units; }

  /// A gap is NaN, and dates and clock times are seconds since the first. Text is an error.
  template <ColumnKey Key>
  [[nodiscard]] std::vector<double> column(const Key& key) const {
    const detail::TableColumn& found = contents_.columns[number_of(key)];
    if (!found.flaw.empty()) detail::fail(found.flaw.c_str());
    return found.values;
  }

  /// Whether `column` would refuse it.
  template <ColumnKey Key>
  [[nodiscard]] bool has_text(const Key& key) const {
    return !contents_.columns[number_of(key)].flaw.empty();
  }

  /// Of a time in several columns, the first.
  [[nodiscard]] std::size_t time_column() const { return contents_.time_column; }

  /// In s. It is an error if no column is evidently the time, or if that one cannot be read.
  [[nodiscard]] std::vector<double> times() const {
    if (!contents_.time_flaw.empty()) detail::fail(contents_.time_flaw.c_str());
    return contents_.times;
  }

  /// A column against `times`, without the rows in which either has a gap.
  template <ColumnKey Key>
  [[nodiscard]] Samples samples(const Key& key) const {
    std::vector<double> values = column(key);
    std::vector<double> seconds = times();
    std::size_t kept = 0;
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (!detail::is_finite(values[row]) || !detail::is_finite(seconds[row])) continue;
      if (kept > 1 && seconds[row] == seconds[kept - 2]) {
        detail::fail(contents_.file.c_str(), ", line ", contents_.lines[row],
                     ": this is the third row with one time; the clock is too coarse for samples");
      }
      values[kept] = values[row];
      seconds[kept++] = seconds[row];
    }
    if (kept == 0) {
      detail::fail(contents_.file.c_str(), " has only gaps in the column \"",
                   contents_.names[number_of(key)].c_str(), "\"");
    }
    values.resize(kept);
    seconds.resize(kept);
    return {seconds, values};
  }

  /// The titles, comments and remarks, by their lines from 1.
  [[nodiscard]] std::vector<std::size_t> skipped_lines() const { return contents_.skipped_lines; }

  /// In words, all that the reader concluded, such as which column is the time, and its unit.
  [[nodiscard]] std::vector<std::string> notes() const { return contents_.notes; }

 private:
  template <class Key>
  [[nodiscard]] std::size_t number_of(const Key& key) const {
    if constexpr (std::integral<Key>) {
      if (std::cmp_less(key, 0) || std::cmp_greater_equal(key, contents_.columns.size())) {
        detail::fail(contents_.file.c_str(), " has no column ", key, ": it has ",
                     contents_.columns.size(), ", numbered from 0");
      }
      return static_cast<std::size_t>(key);
    } else {
      return detail::find_column(contents_, key);
    }
  }

  detail::TableContents contents_;
};

/// Reads a table of text as it was saved. It finds the encoding, the separator, the decimal mark,
/// the headings and the form of the times; where a file can be read in two ways, that is an error.
[[nodiscard]] inline Table read_table(const std::filesystem::path& path,
                                      const TableOptions& options = {}) {
  std::string file = '"' + path.string() + '"';
  std::error_code error;
  const auto size = std::filesystem::file_size(path, error);
  if (error) detail::fail("cannot read ", file.c_str(), ": ", error.message().c_str());
  if (size > detail::most_table_bytes)
    detail::fail(file.c_str(), " has ", size, " bytes, but a table may have at most 1 GiB");
  std::string bytes(static_cast<std::size_t>(size), '\0');
  if (!std::ifstream{path, std::ios::binary}.read(bytes.data(), static_cast<std::streamsize>(size)))
    detail::fail("cannot read ", file.c_str(), ": it may not be opened, or has become shorter");
  return Table{detail::parse_table(std::move(bytes), std::move(file), options)};
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/io/table/reader.hpp>
#endif
