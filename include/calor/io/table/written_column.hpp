#pragma once

#include <calor/core/math.hpp>
#include <calor/io/table/numbers.hpp>
#include <calor/io/table/time/instants.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace calor::detail {

inline constexpr double table_gap = std::bit_cast<double>(std::uint64_t{0x7ff8} << 48U);

// SCPI instruments write these for an overload or an open sensor, with either sign, and for NaN.
inline constexpr double overload_code = 9.9e37;
inline constexpr double no_number_code = 9.91e37;

/// The first field of some kind in a column.
struct Sighting {
  std::size_t line = 0;
  std::string_view text;

  explicit operator bool() const { return line != 0; }

  void note(std::size_t at, std::string_view field) {
    if (line == 0) *this = {at, field.substr(0, 60)};
  }
};

template <class... Parts>
[[noreturn]] void fail_on(const TableContents& table, const Sighting& field,
                          const Parts&... parts) {
  fail(table.file.c_str(), ", line ", field.line, ": \"", field.text, "\" ", parts...);
}

inline std::string quoted_name(const TableContents& table, std::size_t column) {
  return '"' + table.names[column].substr(0, 60) + '"';
}

/// A flaw is the message of an error that may be raised later.
template <class... Parts>
std::string flaw_at(const TableContents& table, std::size_t row, const Parts&... parts) {
  std::string flaw;
  append(flaw, table.file, ", line ", table.lines[row], ": ", parts...);
  return flaw;
}

template <class... Parts>
std::string flaw_on(const TableContents& table, const Sighting& field, std::size_t column,
                    const Parts&... parts) {
  std::string flaw;
  append(flaw, table.file, ", line ", field.line, ": \"", field.text, "\" in the column ",
         quoted_name(table, column), " ", parts...);
  return flaw;
}

template <class... Parts>
void add_note(TableContents& table, const Parts&... parts) {
  append(table.notes.emplace_back(), parts...);
}

/// A column's fields, before what may depend on the rest of the file is settled.
struct WrittenColumn {
  static constexpr std::array<char, 2> marks{'.', ','};

  std::vector<double> values;
  Instants instants;  // by row, as far as the last one
  Sighting text;
  Sighting number;
  Sighting instant;
  bool has_integer = false;
  bool has_huge_number = false;
  bool has_durations = false;  // its text has been read as such
  // For the point and for the comma:
  std::array<Sighting, 2> decimals;  // a number in which it is surely decimal
  std::array<Sighting, 2> doubts;
  std::array<std::vector<std::uint32_t>, 2> doubtful_rows;

  /// The first field that is no gap.
  [[nodiscard]] Sighting first() const {
    return std::ranges::min({text, number, instant}, {},
                            [](const Sighting& field) { return std::pair{!field, field.line}; });
  }

  CALOR_INLINE void add_number(const WrittenNumber& written, std::size_t line,
                               std::string_view field) {
    number.note(line, field);
    const std::size_t mark = written.decimal_mark == ',' ? 1 : 0;
    if (written.decimal_mark == 0) {
      has_integer = true;
    } else if (!written.is_doubtful) {
      decimals[mark].note(line, field);
    } else if (!decimals[mark]) {
      doubts[mark].note(line, field);
      doubtful_rows[mark].push_back(static_cast<std::uint32_t>(values.size()));
    }
    if (std::abs(written.value) >= overload_code) has_huge_number = true;
    values.emplace_back(written.value);
  }

  void add_instant(const WrittenInstant& written, std::size_t line, std::string_view field) {
    instant.note(line, field);
    instants.resize(values.size());
    instants.push_back(written);
    values.push_back(table_gap);
  }
};

/// Decides whether 1,234 is a fraction: by the option, by the column's other numbers, or by those
/// of the whole file, whose sure decimal marks are `shown`.
inline void settle_marks(WrittenColumn& column, std::array<bool, 2> shown, char given,
                         char separator, TableContents& table) {
  const auto& [point, comma] = column.decimals;
  if (point && comma) {
    fail_on(table, comma, "has a decimal comma, but \"", point.text, "\" on line ", point.line,
            " has a decimal point; mend one of them");
  }
  for (std::size_t mark = 0; mark < 2; ++mark) {
    if (given != 0 && column.decimals[mark] && given != WrittenColumn::marks[mark])
      fail_on(table, column.decimals[mark], "does not fit TableOptions::decimal_mark");
  }
  if (point || comma) shown = {static_cast<bool>(point), static_cast<bool>(comma)};
  if (given != 0) shown = {given == '.', given == ','};
  // A point is decimal unless something speaks against it.
  if (!shown[0] && !shown[1] && !column.doubts[1] && (separator != ';' || !column.has_integer))
    shown[0] = true;
  for (std::size_t mark = 0; mark < 2; ++mark) {
    if (column.doubts[mark] && shown[0] == shown[1]) {
      fail_on(table, column.doubts[mark],
              "may be a fraction or thousands; set TableOptions::decimal_mark to ',' or '.'");
    }
    if (shown[mark]) continue;
    if (const Sighting& doubt = column.doubts[mark]; doubt && given == 0) {
      add_note(table, "line ", doubt.line, ": \"", doubt.text,
               "\" was read as thousands, since other numbers have the other decimal mark");
    }
    for (const std::uint32_t row : column.doubtful_rows[mark])
      column.values[row] = std::round(1000 * column.values[row]);
  }
}

}  // namespace calor::detail
