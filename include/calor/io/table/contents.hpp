#pragma once

#include <calor/core/compiler.hpp>
#include <calor/io/table/options.hpp>

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace calor::detail {

inline constexpr std::size_t most_table_bytes = std::size_t{1} << 30U;
inline constexpr std::size_t most_line_bytes = std::size_t{1} << 20U;
inline constexpr std::size_t most_table_columns = 16384;

struct TableColumn {
  std::vector<double> values;
  std::string flaw = {};  // why it cannot be read as numbers, if it cannot
};

struct TableContents {
  std::string file;  // quoted, for errors
  std::vector<std::string> names = {};
  std::vector<std::string> units = {};
  std::vector<TableColumn> columns = {};
  std::vector<std::uint32_t> lines = {};  // of the rows
  std::vector<std::size_t> skipped_lines = {};
  std::vector<std::string> notes = {};
  std::size_t time_column = 0;
  std::vector<std::size_t> time_columns = {};  // all that the time was read from
  std::vector<double> times = {};              // s
  std::string time_flaw = {};                  // why there are no times, if there are none
};

/// `file` is only for errors. table/reader.hpp
CALOR_LAZY
TableContents parse_table(std::string bytes, std::string file, const TableOptions& options);

/// By its exact name, or else whatever the case and the outer blanks, or else without its unit,
/// or else as "column 2". table/column_names.hpp
CALOR_LAZY
std::size_t find_column(const TableContents& table, std::string_view name);

}  // namespace calor::detail
