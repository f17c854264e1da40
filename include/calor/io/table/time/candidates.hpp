#pragma once

#include <calor/io/table/layout.hpp>
#include <calor/io/table/time/elapsed_times.hpp>
#include <calor/io/table/time/time_numbers.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace calor::detail {

/// A table's columns, with all that they show about time. The functions that `reread` a column read
/// what cannot be told field by field; some take a second pass over the file.
struct TimeCandidates {
  using Column = std::optional<std::size_t>;

  std::string_view rows;  // the file's text from the first row on
  const TableLayout& layout;
  const TableOptions& options;
  std::vector<WrittenColumn>& written;
  TableContents& table;
  bool has_names = false;
  bool ignores_years = false;
  std::vector<TimeHeading> headings = {};
  std::vector<std::size_t> allowed = {};  // the columns that the time may come from

  template <class Test>
  [[nodiscard]] Column find(const Test& fits) const {
    const auto found = std::ranges::find_if(allowed, fits);
    return found == allowed.end() ? Column{} : *found;
  }

  [[nodiscard]] const std::vector<double>& values(std::size_t column) const {
    return table.columns[column].values;
  }
  [[nodiscard]] const std::string& flaw(std::size_t column) const {
    return table.columns[column].flaw;
  }
  [[nodiscard]] std::string name(std::size_t column) const { return quoted_name(table, column); }

  /// Whether it holds only plain numbers, which `Table::column` gives as they are.
  [[nodiscard]] bool has_numbers(std::size_t column) const {
    return written[column].number && !written[column].text && !written[column].instant;
  }

  /// Whether it holds mostly dates or clock times.
  [[nodiscard]] bool has_instants(std::size_t column) const {
    return !written[column].instants.empty() &&
           (flaw(column).empty() || std::ranges::binary_search(layout.value_columns, column));
  }

  [[nodiscard]] bool is_named(std::size_t column) const {
    return headings[column].name >= TimeName::qualified || headings[column].names_date;
  }

  /// Whether it has text that looks like a time, or stands under the name of one.
  [[nodiscard]] bool is_unreadable(std::size_t column) const {
    const Sighting& text = written[column].text;
    if (!text || flaw(column).empty()) return false;
    const Sighting first = written[column].first();
    if (headings[column].is_bare) return true;
    if (is_named(column) || headings[column].part != TimePart::none)
      return std::ranges::any_of(first.text, is_digit);
    // A column of remarks may mention a time, but seldom from the first row on.
    return first.line == table.lines[0] && looks_like_time(first.text);
  }

  /// For each row, the fields of those columns with blanks between them, and without the gaps.
  [[nodiscard]] std::vector<std::string> text_of(const std::vector<std::size_t>& columns) const {
    std::vector<std::string> joined;
    RecordReader reader{rows, layout.separator, table.file.c_str(),
                        layout.sample[layout.first_row].line};
    for (Record record; joined.size() < table.lines.size() && reader.read(record);) {
      if (record.line != table.lines[joined.size()]) continue;
      std::string& text = joined.emplace_back();
      for (const std::size_t column : columns) {
        const std::string_view field = record.field(column);
        if (!is_gap_word(field) && !is_listed_gap(field, options))
          append(text, text.empty() ? "" : " ", field);
      }
    }
    return joined;
  }

  /// Gives the first of the columns the instants that `read` finds in all of them together. Returns
  /// the flaw of the first row that it cannot read, and then changes nothing.
  template <class Reader>
  std::string reread_instants(const std::vector<std::size_t>& columns, const Reader& read) {
    const std::vector<std::string> fields = text_of(columns);
    Instants instants(fields.size());
    for (std::size_t row = 0; row < fields.size(); ++row) {
      if (fields[row].empty()) continue;
      const std::optional<WrittenInstant> instant = read(fields[row]);
      if (!instant)
        return flaw_on(table, {table.lines[row], fields[row].substr(0, 60)}, columns[0], "");
      instants[row] = *instant;
    }
    if (std::ranges::none_of(instants, &WrittenInstant::is_given)) return {};
    for (const std::size_t column : columns) {
      if (written[column].instant) table.columns[column].flaw.clear();
    }
    written[columns[0]].instants = std::move(instants);
    table.columns[columns[0]].flaw.clear();
    return {};
  }

  void reread_durations(std::size_t column) {
    const std::vector<std::string> fields = text_of({column});
    std::vector<double> seconds(fields.size(), table_gap);
    for (std::size_t row = 0; row < fields.size(); ++row) {
      if (fields[row].empty()) continue;
      const std::optional<double> duration = fields[row] == "0" ? 0 : read_duration(fields[row]);
      if (!duration) {
        table.columns[column].flaw =
            flaw_on(table, {table.lines[row], fields[row].substr(0, 60)}, column,
                    "is no duration; mend it, list it in TableOptions::gap_words, or set "
                    "time_format");
        return;
      }
      seconds[row] = *duration;
    }
    table.columns[column] = {std::move(seconds)};
    written[column].instants.clear();
    written[column].has_durations = true;
    table.units[column] = "s";
    add_note(table, name(column), " holds durations, which were turned into seconds");
  }

  /// AM and PM, or a zone's name, may have a column of their own.
  void reread_clock_ending(std::size_t column) {
    if (column + 1 == written.size() || !written[column + 1].text || !flaw(column).empty()) return;
    Scanner next{written[column + 1].text.text};
    if (!(next.rest.size() > 2 && zone_offset(next.rest)) &&
        !(next.read_half_day() && next.is_done()))
      return;
    if (reread_instants({column, column + 1}, InstantReader::read).empty())
      add_note(table, name(column + 1), " was read as part of the times in ", name(column));
  }

  /// 10.01.00 is a date, or a clock time as Finns and Danes write it.
  void reread_dotted(std::size_t column) {
    Instants& instants = written[column].instants;
    const auto fits_clock = [](const WrittenInstant& each) {
      return each.may_be_clock || !each.has_date();
    };
    if (!std::ranges::all_of(instants, fits_clock) || !has_dates(instants)) return;
    const auto another = [&](const auto& holds) {
      return find([&](std::size_t other) { return other != column && holds(other); }).has_value();
    };
    const auto fits_date = [&](const WrittenInstant& each) {
      const bool is_open = options.date_order == DateOrder::detect;
      return !each.is_given() || each.day(is_open ? DateOrder::day_first : options.date_order);
    };
    const auto is_next_day = [](const WrittenInstant& one, const WrittenInstant& next) {
      return one.parts[0] != next.parts[0] && one.parts[1] == next.parts[1] &&
             one.parts[2] == next.parts[2] && one.parts[2] != 0;
    };
    const TimeHeading& heading = headings[column];
    if (heading.names_date && heading.name == TimeName::none) return;
    const bool is_beside_date = heading.name != TimeName::none && another([&](std::size_t other) {
                                  return has_only_dates(written[other].instants);
                                });
    if (is_beside_date || !std::ranges::all_of(instants, fits_date)) {
      for (WrittenInstant& each : instants) {
        if (!each.has_date()) continue;
        const auto [hours, minutes, seconds] = each.parts;
        each = {.nanoseconds = 1e9 * (3600 * hours + 60 * minutes + seconds), .has_clock = true};
      }
      add_note(table, name(column), " was read as hours, minutes and seconds, and not as dates");
    } else if (options.date_order == DateOrder::detect && moves(instants) &&
               std::ranges::adjacent_find(instants, is_next_day) == instants.end() &&
               !another([&](std::size_t other) {
                 return has_only_clocks(written[other].instants) || headings[other].is_bare;
               })) {
      table.columns[column].flaw =
          flaw_on(table, written[column].instant, column,
                  "may be a date or a clock time; set TableOptions::date_order, or time_format to "
                  "\"%H.%M.%S\"");
    }
  }

  /// Numbers such as 202403151030, or a spreadsheet's 45366.4375.
  void reread_numbers_as_dates(std::size_t column) {
    const std::vector<double>& numbers = values(column);
    const TimeHeading& heading = headings[column];
    if (options.time_unit || heading.unit > 0) return;
    Instants& instants = written[column].instants;
    instants = packed_dates(numbers);
    if (!instants.empty()) {
      add_note(table, "the digits in ", name(column), " were read as a year, a month, a day",
               has_only_dates(instants) ? "" : " and a clock time");
    } else if (are_serial_days(numbers, 1950, 2099) &&
               (heading.names_date || are_seconds_as_days(numbers))) {
      instants = from_serial_days(numbers);
      add_note(table, "the numbers in ", name(column), " were read as a spreadsheet's days");
    }
  }

  /// All that the columns need, but for those that have been read by a format.
  void reread(const std::vector<std::size_t>& formatted) {
    // Each second pass costs as much as the first, so a wide table gets only a few.
    std::size_t passes = 8;
    for (std::size_t column = 0; column < written.size(); ++column) {
      if (std::ranges::count(formatted, column) > 0) continue;
      const WrittenColumn& own = written[column];
      const bool may_be_time = is_named(column) || column == table.time_column;
      if (own.text && passes > 0 && read_duration(own.text.text)) {
        --passes;
        reread_durations(column);
      } else if (own.instant && flaw(column).empty()) {
        reread_dotted(column);
        if (passes == 0) continue;
        --passes;
        reread_clock_ending(column);
      } else if (has_numbers(column) && may_be_time) {
        reread_numbers_as_dates(column);
      }
    }
  }
};

}  // namespace calor::detail
