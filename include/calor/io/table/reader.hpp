#pragma once

#include <calor/io/table/encoding.hpp>
#include <calor/io/table/headings.hpp>
#include <calor/io/table/time_columns.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace calor::detail {

CALOR_LAZY
class TableReader {
 public:
  TableReader(std::string_view text, std::string file, const TableOptions& options)
      : text_{text}, options_{options}, table_{std::move(file)} {}

  TableContents run() && {
    layout_ = layout_of_table(text_, file(), options_);
    if (layout_.first_row == layout_.sample.size() && layout_.sample.size() != 1) {
      fail(file(), " has no rows of numbers",
           layout_.sample.size() > 1 ? "; if it should, set TableOptions::separator or first_line"
                                     : "");
    }
    has_names_ = HeadingFinder<>{layout_, table_}.run();
    widen(table_.names.size(), 1);
    if (layout_.first_row < layout_.sample.size()) read_rows();
    if (columns_.empty()) fail(file(), " has no rows of numbers");
    name_columns();
    settle_columns();
    settle_time();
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
    RecordReader reader{text_.substr(static_cast<std::size_t>(first.text.data() - text_.data())),
                        layout_.separator, file(), first.line};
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
      append(table_.notes.emplace_back(), "line ", short_row_,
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
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      for (std::size_t mark = 0; mark < 2; ++mark)
        shown[mark] = shown[mark] || (columns_[i].decimals[mark] && !columns_[i].text);
      if (i == 0) continue;
      join_date_and_clock(columns_[i - 1], columns_[i]);
      join_date_and_clock(columns_[i], columns_[i - 1]);
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      WrittenColumn& column = columns_[i];
      std::string flaw;
      if (const Sighting odd = column.text || !column.instant ? column.text : column.number) {
        append(flaw, table_.file, ", line ", odd.line, ": \"", odd.text, "\" in the column \"",
               table_.names[i].substr(0, 60), "\" is no ", column.instant ? "time" : "number",
               "; mend it, list it in TableOptions::gap_words, or set last_line above it");
      } else if (column.instant) {
        column.values =
            ElapsedTimes<>{column, options_, table_}.run(table_.names[i] + table_.units[i]);
      } else {
        settle_marks(column, shown, options_.decimal_mark, layout_.separator, table_);
      }
      table_.columns.push_back({std::move(column.values), std::move(flaw)});
    }
  }

  /// The first column of dates or clock times, or else the first with the name of a time, or else
  /// the first of numbers. Only the last need not rise, until it is used as a time.
  void settle_time() {
    std::size_t& time = table_.time_column;
    const auto find = [&](const auto& fits) {
      for (time = 0; time < columns_.size(); ++time) {
        if (fits()) return true;
      }
      time = 0;
      return false;
    };
    bool is_sure = true;
    if (!options_.time_column.empty()) {
      time = find_column<void>(table_, options_.time_column);
    } else if (!find([&] {
                 return columns_[time].instant &&
                        std::ranges::binary_search(layout_.value_columns, time);
               }) &&
               !find(
                   [&] { return columns_[time].number && is_name_of_time(table_.names[time]); })) {
      is_sure = false;
      find([&] { return static_cast<bool>(columns_[time].number); });
    }
    if (!columns_[time].instant) {
      const std::string& name = table_.names[time];
      const double unit = std::max(seconds_in(table_.units[time]),
                                   seconds_in(name.substr(name.find_last_of(" _") + 1)));
      if (unit > 0) table_.time_unit = unit;
    }
    table_.time_flaw = table_.columns[time].flaw;
    if (table_.time_flaw.empty()) table_.time_flaw = order_times(table_, options_.clock_back);
    if (!is_sure && is_listed(folded(table_.names[time]), " date datum ") &&
        table_.time_unit == 1) {
      table_.time_flaw = table_.file +
                         " has its dates as plain numbers; save them as dates, or name "
                         "the column with its unit, as in \"time [d]\"";
    }
    if (is_sure && options_.clock_back != ClockBack::keep && !table_.time_flaw.empty())
      fail(table_.time_flaw.c_str());
  }

  std::string_view text_;
  const TableOptions& options_;
  TableContents table_;
  TableLayout layout_;
  std::vector<WrittenColumn> columns_;
  NumberReader numbers_;
  bool has_names_ = false;
  std::size_t short_row_ = 0;  // the line of the first
};

template <class Lazy>
TableContents parse_table(std::string bytes, std::string file, const TableOptions& options) {
  if (std::string_view{",;\t| \0", 6}.find(options.separator) == std::string_view::npos)
    fail("TableOptions::separator must be a comma, a semicolon, a tab, a bar or a blank");
  if (std::string_view{".,\0", 3}.find(options.decimal_mark) == std::string_view::npos)
    fail("TableOptions::decimal_mark must be a point or a comma");
  const std::string text = as_utf8(std::move(bytes), file.c_str());
  return TableReader<Lazy>{text, std::move(file), options}.run();
}

}  // namespace calor::detail
