#pragma once

#include <calor/io/table.hpp>

#include <doctest/doctest.h>

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

namespace test {

/// As `read_table` would read a file of those bytes.
inline calor::Table table_from(const std::string& bytes, const calor::TableOptions& options = {}) {
  return calor::Table{calor::detail::parse_table(bytes, "\"log.csv\"", options)};
}

inline std::string utf16(const std::u16string& text, bool is_big_endian) {
  std::string bytes;
  for (const unsigned code : text) {
    bytes += static_cast<char>(is_big_endian ? code >> 8U : code & 0xffU);
    bytes += static_cast<char>(is_big_endian ? code & 0xffU : code >> 8U);
  }
  return bytes;
}

/// Exactly, and with NaN in the same places.
inline void check_values(const std::vector<double>& values, const std::vector<double>& expected) {
  REQUIRE(values.size() == expected.size());
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (!std::isnan(values[row]) || !std::isnan(expected[row]))
      REQUIRE(values[row] == expected[row]);
  }
}

}  // namespace test
