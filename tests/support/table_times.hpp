#pragma once

#include <calor/io/table.hpp>

#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "support/checks.hpp"
#include "support/tables.hpp"

namespace test {

/// Each of the `times` is followed by a temperature that rises, and so could pass for a time.
inline std::string log_of(const std::string& heading, const std::vector<std::string>& times) {
  std::string text = heading.empty() ? "" : heading + ",T\n";
  for (std::size_t row = 0; row < times.size(); ++row)
    text += times[row] + ',' + std::to_string(20 + row) + ".5\n";
  return text;
}

inline void check_times(const std::string& text, const std::vector<double>& expected,
                        const calor::TableOptions& options = {}) {
  CAPTURE(text);
  std::vector<double> times;
  CHECK_NOTHROW(times = table_from(text, options).times());
  CHECK(times.size() == expected.size());
  for (std::size_t row = 0; row < times.size() && row < expected.size(); ++row)
    CHECK(times[row] == relative(expected[row], 1e-15));
}

/// The other columns can still be had.
inline void check_no_times(const std::string& text, std::initializer_list<std::string_view> parts,
                           const calor::TableOptions& options = {}) {
  CAPTURE(text);
  const calor::Table table = table_from(text, options);
  CHECK(table.column(table.names().size() - 1).size() == table.rows());
  check_error([&] { return table.times(); }, parts);
  check_error([&] { return table.samples(table.names().size() - 1); }, parts);
}

inline void check_noted(const std::string& text, std::initializer_list<std::string_view> parts,
                        const calor::TableOptions& options = {}) {
  std::string notes;
  for (const std::string& note : table_from(text, options).notes()) notes += note + '\n';
  check_message(notes, parts);
}

}  // namespace test
