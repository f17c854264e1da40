#pragma once

#include <calor/core/math.hpp>
#include <calor/io/table/encoding.hpp>
#include <calor/io/table/headings.hpp>
#include <calor/io/table/time/time_finder.hpp>
#include <calor/io/table/weather_file.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace calor::detail {

class TableReader {
 public:
  TableReader(std::string_view text, std::string file, TableOptions options)
      : text_{text}, options_{std::move(options)}, table_{std::move(file)} {}

  TableContents run() && {
    const std::optional<std::size_t> weather_line = first_weather_line(text_, file());
    if (weather_line) {
      for (std::size_t line = options_.first_line; line < *weather_line; ++line)
        table_.skipped_lines.push_back(line);
      options_.first_line = std::max(options_.first_line, *weather_line);
      options_.separator = ',';
    }
    layout_ = layout_of_table(text_, file(), options_);
    if (layout_.first_row == layout_.sample.size() && layout_.sample.size() != 1) {
      fail(file(), " has no rows of numbers",
           layout_.sample.size() > 1 ? "; if it should, set TableOptions::separator or first_line"
                                     : "");
    }
    has_names_ = HeadingFinder{layout_, table_}.run();
    widen(table_.names.size(), 1);
    if (layout_.first_row < layout_.sample.size()) read_rows();
    if (columns_.empty()) fail(file(), " has no rows of numbers");
    name_columns();
    settle_columns();
    if (weather_line) describe_weather(table_);
    TimeFinder{{.rows = rows_,
                .layout = layout_,
                .options = options_,
                .written = columns_,
                .table = table_,
                .has_names = has_names_ || weather_line,
                .ignores_years = weather_line.has_value()}}
        .run();
    settle_gap_numbers();
    return std::move(table_);
  }

 private:
  [[nodiscard]] const char* file() const { return table_.file.c_str(); }

  void widen(std::size_t width, std::size_t line) {
    if (width > most_table_columns)
      fail(file(), ", line ", line, ": a table may have at most ", most_table_columns, " columns");
    // Short rows under a wide heading must not take more memory than the file suggests.
    if (width * table_.lines.size() > 4 * text_.size() + 1000000)
      fail(file(), ", line ", line, ": nearly all of this table's fields are left out");
    while (columns_.size() < width)
      columns_.emplace_back().values.assign(table_.lines.size(), table_gap);
  }

  void read_rows() {
    const Record& first = layout_.sample[layout_.first_row];
    rows_ = text_.substr(static_cast<std::size_t>(first.text.data() - text_.data()));
    RecordReader reader{rows_, layout_.separator, file(), first.line};
    for (Record record; reader.read(record) && record.line <= options_.last_line;) {
      if (!is_row(record)) continue;
      std::size_t width = record.fields.size();
      while (width > columns_.size() && record.field(width - 1).empty()) --width;
      if (has_names_ && width > columns_.size()) {
        fail_on(table_, {record.line, record.field(width - 1).substr(0, 60)}, "is field ", width,
                ", but there are ", columns_.size(),
                " names; quote it, or set TableOptions::separator or last_line");
      }
      widen(std::max(width, columns_.size()), record.line);
      if (layout_.separator == ' ' && width < columns_.size() && width > 1 && short_row_ == 0)
        short_row_ = record.line;
      for (std::size_t i = 0; i < columns_.size(); ++i)
        add(columns_[i], record.field(i), record.line);
      table_.lines.push_back(static_cast<std::uint32_t>(record.line));
      if (table_.lines.size() == 1000) reserve_like(first, record);
    }
    if (short_row_ != 0)
      add_note(table_, "line ", short_row_,
               ": a row between blanks is short, and its last columns were taken as gaps");
  }

  /// For a file whose other rows are about as long as those so far.
  void reserve_like(const Record& first, const Record& last) {
    const auto bytes = static_cast<std::size_t>(last.text.data() - first.text.data());
    const std::size_t rows = std::min(text_.size() / bytes * 1050, text_.size() / columns_.size());
    for (WrittenColumn& column : columns_) {
      column.values.reserve(rows);
      if (column.instant) column.instants.reserve(rows);
    }
  }

  /// Comments, repeated headings and remarks without a value are listed as skipped.
  bool is_row(const Record& record) {
    const std::size_t lead = layout_.value_columns[0];
    const bool is_comment = record.is_comment();
    const std::string_view start = record.field(lead);
    if (!is_comment && !start.empty() && is_digit(start[0])) return true;
    bool has_value = false;
    bool has_text = false;
    bool is_empty = true;
    for (std::size_t i = 0; i < record.fields.size(); ++i) {
      const FieldKind kind = kind_of(record.field(i), options_);
      const bool counts = std::ranges::binary_search(layout_.value_columns, i);
      has_value = has_value || (kind == FieldKind::value && (counts || i > lead));
      has_text = has_text || (kind == FieldKind::text && (counts || record.fields.size() == 1));
      is_empty = is_empty && record.field(i).empty();
    }
    if (is_empty) return false;
    const bool is_heading = has_names_ && folded(start) == folded(table_.names[lead]) && has_text;
    if (is_comment || is_heading || (has_text && !has_value)) {
      table_.skipped_lines.push_back(record.line);
      return false;
    }
    return true;
  }

  void add(WrittenColumn& column, std::string_view field, std::size_t line) {
    if (field.empty() || is_listed_gap(field, options_)) return column.values.push_back(table_gap);
    if (!column.instant && numbers_.read(field))
      return column.add_number(numbers_.number, line, field);
    if (const auto instant = InstantReader::read(field))
      return column.add_instant(*instant, line, field);
    if (!column.text && !is_gap_word(field)) column.text.note(line, field);
    column.values.push_back(table_gap);
  }

  void name_columns() {
    // A separator at the end of each line makes no column.
    while (columns_.size() > 1 && table_.names.size() == columns_.size() &&
           table_.names.back().empty() && !columns_.back().number && !columns_.back().instant &&
           !columns_.back().text) {
      columns_.pop_back();
      table_.names.pop_back();
    }
    table_.names.resize(columns_.size());
    table_.units.resize(columns_.size());
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      std::string& unit = table_.units[i];
      if (unit.starts_with('[') || unit.starts_with('('))
        unit = std::string{name_and_unit(unit).second};
      if (unit.empty()) unit = name_and_unit(table_.names[i]).second;
      if (table_.names[i].empty()) append(table_.names[i], "column ", i);
    }
  }

  void settle_columns() {
    std::array<bool, 2> shown{};
    for (const WrittenColumn& column : columns_) {
      for (std::size_t mark = 0; mark < 2; ++mark)
        shown[mark] = shown[mark] || (column.decimals[mark] && !column.text);
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      WrittenColumn& column = columns_[i];
      std::string flaw;
      if (const Sighting odd = column.text || !column.instant ? column.text : column.number) {
        flaw = flaw_on(table_, odd, i, "is no ", column.instant ? "time" : "number",
                       "; mend it, list it in TableOptions::gap_words, or set ",
                       odd.line == table_.lines[0] ? "first_line below it" : "last_line above it");
      } else if (!column.instant) {
        settle_marks(column, shown, options_.decimal_mark, layout_.separator, table_);
      }
      table_.columns.push_back({std::move(column.values), std::move(flaw)});
    }
  }

  /// A gap word that is a number stands for it however it is written, but not in the time. The
  /// codes of instruments are gaps too.
  void settle_gap_numbers() {
    std::vector<double> listed;
    for (const std::string& word : options_.gap_words) {
      if (numbers_.read(word) && !numbers_.number.is_doubtful)
        listed.push_back(numbers_.number.value);
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (!columns_[i].number || std::ranges::count(table_.time_columns, i) > 0) continue;
      if (listed.empty() && !columns_[i].has_huge_number) continue;
      std::size_t overloads = 0;
      for (double& value : table_.columns[i].values) {
        if (!is_finite(value)) continue;
        const bool is_overload = std::abs(value) == overload_code || value == no_number_code;
        overloads += is_overload ? 1U : 0U;
        if (is_overload || std::ranges::count(listed, value) > 0) value = table_gap;
      }
      if (overloads > 0) {
        add_note(table_,
                 "9.9E+37, an instrument's sign of an overload or an open sensor, was taken "
                 "as a gap in ",
                 quoted_name(table_, i), ", on ", overloads, " of its rows");
      }
    }
  }

  std::string_view text_;
  std::string_view rows_;  // the text from the first row on
  TableOptions options_;
  TableContents table_;
  TableLayout layout_;
  std::vector<WrittenColumn> columns_;
  NumberReader numbers_;
  bool has_names_ = false;
  std::size_t short_row_ = 0;  // the line of the first
};

template <class>
TableContents parse_table(std::string bytes, std::string file, const TableOptions& options) {
  if (std::string_view{",;\t| \0", 6}.find(options.separator) == std::string_view::npos)
    fail("TableOptions::separator must be a comma, a semicolon, a tab, a bar or a blank");
  if (std::string_view{".,\0", 3}.find(options.decimal_mark) == std::string_view::npos)
    fail("TableOptions::decimal_mark must be a point or a comma");
  if (options.time_unit && (!is_finite(*options.time_unit) || *options.time_unit <= 0))
    fail("TableOptions::time_unit must be a positive number of seconds, but is ",
         *options.time_unit);
  if (options.time_unit && !options.time_format.empty())
    fail("set TableOptions::time_unit for plain numbers, or time_format, but not both");
  if (!options.time_column.empty() && !options.time_columns.empty())
    fail("set TableOptions::time_column or time_columns, but not both");
  if (!options.time_format.empty()) static_cast<void>(FormatReader{options.time_format});
  std::vector<std::string> notes;
  const std::string text = as_utf8(std::move(bytes), file.c_str(), notes);
  TableContents table = TableReader{text, std::move(file), options}.run();
  table.notes.insert(table.notes.end(), notes.begin(), notes.end());
  return table;
}

}  // namespace calor::detail
