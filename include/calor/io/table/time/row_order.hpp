#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/io/table/written_column.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

// What is done where a table's time does not rise.
namespace calor::detail {

inline void sort_rows(TableContents& table) {
  std::vector<std::size_t> order(table.times.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::sort(order, {}, [&](std::size_t row) {
    return std::pair{is_finite(table.times[row]) ? table.times[row] : unbounded, row};
  });
  if (std::ranges::is_sorted(order)) return;
  const auto arrange = [&](auto& list) {
    const auto before = list;
    for (std::size_t row = 0; row < before.size(); ++row) list[row] = before[order[row]];
  };
  for (TableColumn& column : table.columns) arrange(column.values);
  arrange(table.times);
  arrange(table.lines);
  add_note(table, "the rows were sorted by their times, which keep their zero");
}

inline constexpr double clock_jitter = 10;  // s by which the steps of an even log may differ

/// Clocks are changed between 23:00 and 04:00. `start` is the time of day at time 0, in s.
inline bool is_night(double time, double start) {
  return std::fmod(start + time + 3600 + clock_jitter, seconds_a_day) <=
         5 * 3600 + 2 * clock_jitter;
}

/// Whether the step to a row is `length`, and those beside it are `usual`, as far as there are any.
inline bool is_odd_step(const std::vector<double>& times, std::size_t row, double length,
                        double usual) {
  const auto is_step = [&](std::size_t to, double step) {
    return to == 0 || to == times.size() ||
           (is_finite(times[to] - times[to - 1]) &&
            std::abs(times[to] - times[to - 1] - step) <= clock_jitter);
  };
  return row > 0 && is_step(row, length) && is_step(row - 1, usual) && is_step(row + 1, usual);
}

/// Whether a row of an hourly log has the time of the one above, because the clock was put back.
inline bool repeats_an_hour(const std::vector<double>& times, std::size_t row,
                            std::optional<double> start) {
  return is_odd_step(times, row, 0, 3600) &&
         (start ? is_night(times[row], *start) : times.size() > 2);
}

/// Adds an hour from each row on at which the clock was put back. Returns what each row got, in s.
inline std::vector<double> undo_summer_time(TableContents& table, std::optional<double> start) {
  std::vector<double> added(table.times.size());
  double before = -unbounded;
  double sum = 0;
  for (std::size_t row = 0; row < added.size(); ++row) {
    const double now = table.times[row];
    if (!is_finite(now)) continue;
    if ((now < before && now + 3600 >= before) || repeats_an_hour(table.times, row, start)) {
      sum += 3600;
      add_note(table, "line ", table.lines[row], ": an hour was added");
    }
    before = now;
    added[row] = sum;
  }
  for (std::size_t row = 0; row < added.size(); ++row) table.times[row] += added[row];
  return added;
}

/// The options that may help where the time falls from `before` to `now`.
inline std::string remedy_for_fall(double before, double now, std::optional<double> start) {
  constexpr double hour = 3600;
  std::string remedy;
  if (start && before - now > 6 * hour && before - now <= 12 * hour &&
      std::fmod(*start + before, seconds_a_day) < 13 * hour &&
      std::fmod(*start + now, seconds_a_day) >= hour) {
    remedy =
        "if its clock has 12 hours and no AM or PM, set TableOptions::time_format with %I for "
        "them, as in \"%I:%M:%S\"; otherwise ";
  }
  append(remedy, "set TableOptions::clock_back to ClockBack::",
         before - now <= hour ? "summer_time or " : "",
         "sort, or to keep for the columns alone, or name another time_column");
  return remedy;
}

/// Notes the first time that repeats, and each hour that is left out at night. Returns the flaw of
/// the first that falls, or nothing.
inline std::string check_order(TableContents& table, std::optional<double> start) {
  double before = -unbounded;
  bool has_repeated = false;
  for (std::size_t row = 0; row < table.times.size(); ++row) {
    const double now = table.times[row];
    if (!is_finite(now)) continue;
    if (now < before) {
      return flaw_at(table, row, "the time in ", quoted_name(table, table.time_column),
                     " goes back by ", before - now, " s; ", remedy_for_fall(before, now, start));
    }
    if (now == before && !has_repeated) {
      has_repeated = true;
      add_note(table, "line ", table.lines[row], " is the first with the time of the row above",
               repeats_an_hour(table.times, row, start)
                   ? "; if the clock was put back, set TableOptions::clock_back to summer_time"
                   : "");
    }
    if (start && row > 1 && now - before > 3600 && is_night(now, *start) &&
        is_odd_step(table.times, row, now - before, now - before - 3600)) {
      add_note(table, "line ", table.lines[row],
               ": the step is an hour longer than its neighbours, and was left so; the clock may "
               "have been put forward");
    }
    before = now;
  }
  return {};
}

}  // namespace calor::detail
