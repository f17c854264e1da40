#pragma once

#include <calor/io/table/time/calendar_columns.hpp>
#include <calor/io/table/time/counted_time.hpp>
#include <calor/io/table/time/rival_times.hpp>
#include <calor/io/table/time/row_order.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace calor::detail {

inline constexpr const char* name_the_time = "; name the time in TableOptions::time_column";

/// Gives a table the times that were chosen, or the reason why it has none.
///
/// A table with no time still gives its columns, so most flaws wait until the times are asked for.
/// Only one in the rows of a sure time, such as a total below them, is an error at once.
class ChosenTime {
 public:
  explicit ChosenTime(TimeCandidates& all) : all_{all}, table_{all.table}, options_{all.options} {}

  void take(CalendarTime calendar) {
    is_sure = is_sure || all_.written[calendar.columns[0]].instant;
    refuse(calendar.columns[0], std::move(calendar.elapsed.flaw));
    if (!table_.time_flaw.empty()) return;
    table_.times = std::move(calendar.elapsed.values);
    start_ = calendar.start;
    for (const std::size_t column : calendar.columns) {
      if (!all_.has_numbers(column)) copies_.emplace_back(column, 1);
    }
    conclude_from(calendar.columns);
    conclusion_ += ", in seconds since the first";
    if (options_.time_unit && calendar.columns.size() == 1)
      conclusion_ += "; it is no plain number, so TableOptions::time_unit was not used";
    table_.time_columns = std::move(calendar.columns);
  }

  void take(std::size_t column, const CountedUnit& unit) {
    refuse(column, unit.flaw);
    if (!unit.flaw.empty()) {
      is_sure = false;
      return;
    }
    if (!is_named && !options_.time_unit) {
      const CountedParts parts = parts_around(all_, column, unit.seconds);
      if (parts.size() > 1) return take(parts);
      const std::size_t finest = finest_count(all_, column, unit.seconds);
      if (finest != column) {
        add_note(table_, all_.name(column), " is coarser than ", all_.name(finest));
        return take(finest, unit_of_count(all_, finest, /*is_beside_date=*/false));
      }
    }
    assumes_seconds_ = unit.is_assumed;
    table_.times = all_.values(column);
    for (double& time : table_.times) time *= unit.seconds;
    table_.time_columns = {column};
    copies_.emplace_back(column, unit.seconds);
    // A first column such as "time (s)" leaves nothing to conclude.
    if (column > 0 || !all_.headings[column].is_bare || all_.headings[column].unit != 1)
      append(conclusion_, "the time is ", all_.name(column), ", ", unit.reason);
  }

  void take(const CountedParts& parts) {
    refuse(parts[0].first, {});
    table_.times.assign(table_.lines.size(), 0);
    for (const auto& [column, unit] : parts) {
      for (std::size_t row = 0; row < table_.times.size(); ++row)
        table_.times[row] += unit * all_.values(column)[row];
      table_.time_columns.push_back(column);
    }
    copies_.push_back(parts[0]);
    conclude_from(table_.time_columns);
    conclusion_ += ", added up";
  }

  void refuse_if_still() {
    const std::vector<double> times = without_gaps(table_.times);
    if (times.size() < 2 || std::ranges::min(times) < std::ranges::max(times)) return;
    table_.time_flaw = table_.file + " has the same number on every row of " +
                       all_.name(table_.time_column) + ", which is then no time" + name_the_time;
  }

  void refuse(std::size_t column, std::string flaw) {
    table_.time_column = column;
    table_.time_flaw = std::move(flaw);
  }

  void refuse_unreadable(std::size_t column) {
    const WrittenColumn& own = all_.written[column];
    if (own.number || own.instant) return refuse(column, all_.flaw(column));
    if (!own.text)
      return refuse(column, table_.file + " has only gaps in " + all_.name(column) + name_the_time);
    refuse(column, flaw_on(table_, own.text, column,
                           "is no time of a known form; set TableOptions::time_format, or name "
                           "another time_column"));
  }

  /// Deals with times that do not rise, and then reports.
  void settle_order() {
    refuse_if_reading();
    if (table_.time_flaw.empty()) {
      if (options_.clock_back == ClockBack::sort) sort_rows(table_);
      if (options_.clock_back == ClockBack::summer_time) {
        const std::vector<double> added = undo_summer_time(table_, start_);
        for (const auto& [column, unit] : copies_) {
          for (std::size_t row = 0; row < added.size(); ++row)
            table_.columns[column].values[row] += added[row] / unit;
        }
      }
      table_.time_flaw = check_order(table_, start_);
      if (table_.time_flaw.empty() && !is_named) refuse_if_contradicted();
    }
    if (table_.time_flaw.empty()) {
      if (!conclusion_.empty()) add_note(table_, conclusion_);
      return;
    }
    // Rows that were to be sorted must not come back unsorted.
    if (options_.clock_back == ClockBack::sort ||
        (is_sure && options_.clock_back != ClockBack::keep))
      fail(table_.time_flaw.c_str());
    add_note(table_, "there are no times: ", table_.time_flaw);
  }

  bool is_sure = false;
  bool is_named = false;  // by the options, so that no other column has a say

 private:
  void conclude_from(const std::vector<std::size_t>& columns) {
    for (const std::size_t column : columns) {
      const char* const link = column == columns.back() ? " and " : ", ";
      append(conclusion_, conclusion_.empty() ? "the time is from " : link, all_.name(column));
    }
  }

  void refuse_if_reading() {
    const auto doubtful = std::ranges::find_if(
        table_.time_columns, [&](std::size_t i) { return all_.headings[i].may_be_reading; });
    if (doubtful == table_.time_columns.end()) return;
    table_.time_flaw = "in " + table_.file + ", " + all_.name(*doubtful) +
                       " may be minutes or a minimum; name the time, with or without it, in "
                       "TableOptions::time_column or time_columns";
    is_sure = false;
    for (const std::size_t column : table_.time_columns) {
      if (!all_.has_numbers(column)) table_.columns[column].flaw = table_.time_flaw;
    }
  }

  void refuse_if_contradicted() {
    const auto tick = [&] {
      if (start_ || table_.time_columns.size() > 1) return rounded_clock(table_.times).tick;
      return rounded_count(all_.values(copies_[0].first), copies_[0].second).tick;
    };
    table_.time_flaw = check_rivals(all_, tick, assumes_seconds_);
    if (!table_.time_flaw.empty()) is_sure = false;
  }

  TimeCandidates& all_;
  TableContents& table_;
  const TableOptions& options_;
  std::string conclusion_;
  bool assumes_seconds_ = false;
  std::optional<double> start_;                         // the time of day at time 0, in s
  std::vector<std::pair<std::size_t, double>> copies_;  // the columns that hold it, and their units
};

}  // namespace calor::detail
