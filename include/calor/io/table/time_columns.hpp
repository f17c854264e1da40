#pragma once

#include <calor/core/interval.hpp>
#include <calor/io/table/column_names.hpp>
#include <calor/io/table/written_column.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

// Dates and clock times as seconds since the first, and the order of the rows.
namespace calor::detail {

inline constexpr double nanoseconds_a_day = 86400e9;

/// Reads one column of dates or clock times.
CALOR_LAZY
class ElapsedTimes {
 public:
  ElapsedTimes(const WrittenColumn& column, const TableOptions& options, TableContents& table)
      : column_{column}, options_{options}, table_{table} {}

  /// `heading` may tell what a short clock counts.
  std::vector<double> run(const std::string& heading) {
    check_forms();
    if (!first().has_date()) return of_clocks(heading);
    if (options_.date_order != DateOrder::detect) return required(options_.date_order);
    const std::optional<std::vector<double>> by_day = in_order(DateOrder::day_first);
    const std::optional<std::vector<double>> by_month = in_order(DateOrder::month_first);
    if (!by_day && !by_month) return required(DateOrder::day_first);
    const auto is_same = [](double one, double other) { return !is_finite(one) || one == other; };
    if ((by_day && by_month && !std::ranges::equal(*by_day, *by_month, is_same)) ||
        has_only_year_moving()) {
      fail_on(table_, column_.instant,
              "and the dates below it can be read in two orders; set TableOptions::date_order to "
              "DateOrder::day_first, month_first or year_first");
    }
    return by_day ? *by_day : *by_month;
  }

 private:
  static bool is_given(const WrittenInstant& instant) {
    return instant.has_clock || instant.has_date();
  }

  [[nodiscard]] const WrittenInstant& first() const {
    return *std::ranges::find_if(column_.instants, is_given);
  }

  void check_forms() const {
    const WrittenInstant& model = first();
    for (std::size_t row = 0; row < column_.instants.size(); ++row) {
      const WrittenInstant& instant = column_.instants[row];
      if (!is_given(instant)) continue;
      if (instant.has_date() != model.has_date() || instant.has_zone != model.has_zone) {
        fail(table_.file.c_str(), ", line ", table_.lines[row], ": of this time and that on line ",
             column_.instant.line, ", only one has a ",
             instant.has_zone != model.has_zone ? "zone" : "date", "; give it to both");
      }
    }
  }

  /// As in 24/03/15 and 24/03/16, which more likely are days apart.
  [[nodiscard]] bool has_only_year_moving() const {
    const auto moves = [](const WrittenInstant& one, const WrittenInstant& next) {
      return one.has_date() && one.order != DateOrder::year_first && one.parts[2] < 32 &&
             one.parts[0] == next.parts[0] && one.parts[1] == next.parts[1] &&
             one.parts[2] != next.parts[2];
    };
    return std::ranges::adjacent_find(column_.instants, moves) != column_.instants.end();
  }

  /// A date whose form tells its order keeps that, but for dots, which an option may overrule.
  std::optional<std::vector<double>> in_order(DateOrder order) {
    std::vector<double> times(table_.lines.size(), table_gap);
    const WrittenInstant& start = first();
    std::optional<int> first_day;
    for (std::size_t row = 0; row < column_.instants.size(); ++row) {
      const WrittenInstant& instant = column_.instants[row];
      if (!is_given(instant)) continue;
      const bool is_open = instant.order == DateOrder::detect ||
                           (instant.order == DateOrder::day_first && options_.date_order == order);
      const std::optional<int> day = instant.days(is_open ? order : instant.order);
      bad_row_ = row;
      if (!day) return {};
      if (!first_day) first_day = day;
      times[row] =
          ((*day - *first_day) * nanoseconds_a_day + (instant.nanoseconds - start.nanoseconds)) /
          1e9;
    }
    return times;
  }

  std::vector<double> required(DateOrder order) {
    std::optional<std::vector<double>> times = in_order(order);
    if (!times) {
      fail(table_.file.c_str(), ", line ", table_.lines[bad_row_],
           ": there is no such date in the order of those above it; mend it, or set "
           "TableOptions::date_order");
    }
    return std::move(*times);
  }

  /// A clock that falls by over 12 hours has passed midnight.
  std::vector<double> of_clocks(const std::string& heading) {
    ShortClock meaning = options_.short_clock;
    const std::string words = folded(heading);
    if (meaning == ShortClock::detect && words.find("h:m") != std::string::npos)
      meaning = ShortClock::hours_minutes;
    if (meaning == ShortClock::detect && words.find("m:s") != std::string::npos)
      meaning = ShortClock::minutes_seconds;
    std::vector<double> times(table_.lines.size(), table_gap);
    std::optional<double> start;
    double before = 0;
    for (std::size_t row = 0; row < column_.instants.size(); ++row) {
      const WrittenInstant& instant = column_.instants[row];
      if (!is_given(instant)) continue;
      double now = instant.nanoseconds;
      if (instant.is_short && meaning == ShortClock::minutes_seconds) now /= 60;
      if (instant.is_short && meaning == ShortClock::detect && now > nanoseconds_a_day) {
        fail(table_.file.c_str(), ", line ", table_.lines[row],
             ": this time may be hours and minutes, or minutes and seconds; set "
             "TableOptions::short_clock");
      }
      if (!start) start = before = now;
      if (now < before - nanoseconds_a_day / 2 && before <= 1.6 * nanoseconds_a_day) {
        *start -= nanoseconds_a_day;
        append(table_.notes.emplace_back(), "line ", table_.lines[row],
               ": the clock passed midnight");
      }
      before = now;
      times[row] = (now - *start) / 1e9;
    }
    return times;
  }

  const WrittenColumn& column_;
  const TableOptions& options_;
  TableContents& table_;
  std::size_t bad_row_ = 0;
};

/// If one column has only dates and the other only clock times, gives both the whole instants. A
/// date that is left out is the one above.
CALOR_LAZY
void join_date_and_clock(WrittenColumn& dates, WrittenColumn& clocks) {
  const auto has_clock = [](const WrittenInstant& instant) { return instant.has_clock; };
  if (!dates.instant || !clocks.instant || dates.instant.line > clocks.instant.line ||
      std::ranges::any_of(dates.instants, has_clock) ||
      std::ranges::any_of(clocks.instants, &WrittenInstant::has_date))
    return;
  WrittenInstant date;
  for (std::size_t row = 0; row < clocks.instants.size(); ++row) {
    if (row < dates.instants.size() && dates.instants[row].has_date()) date = dates.instants[row];
    if (!clocks.instants[row].has_clock) continue;
    clocks.instants[row].parts = date.parts;
    clocks.instants[row].order = date.order;
  }
  dates.instants = clocks.instants;
  clocks.instant = dates.instant;
}

CALOR_LAZY
void sort_rows(TableContents& table) {
  const std::vector<double> times = table.columns[table.time_column].values;
  std::vector<std::size_t> order(times.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::sort(order, {}, [&](std::size_t row) {
    return std::pair{is_finite(times[row]) ? times[row] : unbounded, row};
  });
  const auto arrange = [&](auto& list) {
    const auto before = list;
    for (std::size_t row = 0; row < order.size(); ++row) list[row] = before[order[row]];
  };
  for (TableColumn& column : table.columns) arrange(column.values);
  arrange(table.lines);
}

/// Deals with each time that is earlier than the one above. Returns the error, if there is one.
CALOR_LAZY
std::string order_times(TableContents& table, ClockBack remedy) {
  if (remedy == ClockBack::sort) sort_rows(table);
  std::vector<double>& times = table.columns[table.time_column].values;
  double before = -unbounded;
  double added = 0;
  std::string flaw;
  for (std::size_t row = 0; row < times.size(); ++row) {
    if (!is_finite(times[row])) continue;
    const double hour = 3600 / table.time_unit;
    const bool falls = times[row] + added < before;
    if (falls && remedy == ClockBack::summer_time && times[row] + added + hour >= before) {
      added += hour;
      append(table.notes.emplace_back(), "line ", table.lines[row], ": an hour was added");
    } else if (falls && flaw.empty()) {
      append(flaw, table.file, ", line ", table.lines[row], ": the time in \"",
             table.names[table.time_column].substr(0, 60), "\" goes back by ",
             (before - times[row] - added) * table.time_unit,
             " s; set TableOptions::clock_back to ClockBack::summer_time, sort or keep, or name "
             "another time_column");
    }
    before = added == 0 ? times[row] : times[row] += added;
  }
  return flaw;
}

}  // namespace calor::detail
