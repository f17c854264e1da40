#pragma once

#include <calor/core/math.hpp>
#include <calor/io/table/time/candidates.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

// The day, or the half of a day, that a clock time leaves out.
namespace calor::detail {

/// Dates for a column whose fields all start with a weekday; none unless that changes.
inline Instants dates_of_weekdays(const TimeCandidates& all, std::size_t column) {
  const std::optional<int> first = Scanner{all.written[column].first().text}.read_weekday();
  if (!first) return {};
  const std::vector<std::string> fields = all.text_of({column});
  std::vector<int> steps(fields.size());  // days from the row above, from 0 to 6
  int before = *first;
  int forward = 0;  // the days that pass, if the rows run that way
  int backward = 0;
  for (std::size_t row = 0; row < fields.size(); ++row) {
    if (fields[row].empty()) continue;
    const std::optional<int> now = Scanner{fields[row]}.read_weekday();
    if (!now) return {};
    steps[row] = (7 + *now - before) % 7;
    forward += steps[row];
    backward += (7 - steps[row]) % 7;
    before = *now;
  }
  if (forward == 0) return {};
  const bool is_newest_first =
      (all.options.clock_back == ClockBack::sort ? 1 : 2) * backward < forward;
  Instants dates(fields.size());
  int day = is_newest_first ? backward : 0;
  for (std::size_t row = 0; row < dates.size(); ++row) {
    day += is_newest_first ? -((7 - steps[row]) % 7) : steps[row];
    if (!DateFields{{}, {}, day}.put_into(dates[row])) return {};
  }
  return dates;
}

/// A column of days that were not read, and that change otherwise than the clock passes midnight.
/// `start` is the time of day at time 0, in s.
inline TimeCandidates::Column days_left_out(const TimeCandidates& all,
                                            const std::vector<double>& times, double start) {
  return all.find([&](std::size_t column) {
    const TimeHeading& heading = all.headings[column];
    if (heading.part != TimePart::day && !heading.says("weekday") && !heading.says("wochentag"))
      return false;
    if (all.has_numbers(column) && !all_whole(all.values(column))) return false;
    const std::vector<std::string> days = all.text_of({column});
    const auto midnights = [&](std::size_t row) {
      return std::floor((start + times[row]) / seconds_a_day);
    };
    std::optional<std::size_t> before;
    for (std::size_t row = 0; row < days.size(); ++row) {
      if (days[row].empty() || !is_finite(times[row])) continue;
      if (before && days[row] != days[*before]) {
        const double step = all.values(column)[row] - all.values(column)[*before];
        const double passed = midnights(row) - midnights(*before);
        if (passed == 0 || (is_finite(step) && passed > 0 && step > passed)) return true;
      }
      before = row;
    }
    return false;
  });
}

/// For a clock of 12 hours with no AM or PM, which has passed 12 where it falls by over 6 hours. A
/// date on which it does not must run into the next, or on from the last. Returns a flaw, or
/// nothing.
inline std::string supply_half_days(Instants& clocks, std::size_t column, TableContents& table) {
  constexpr double half = nanoseconds_a_day / 2;
  std::vector<std::vector<std::size_t>> days;  // the rows of each date
  for (std::size_t row = 0; row < clocks.size(); ++row) {
    if (!clocks[row].has_clock) continue;
    if (days.empty() || clocks[row].parts != clocks[days.back().back()].parts) days.emplace_back();
    days.back().push_back(row);
  }
  for (std::size_t day = 0; day < days.size(); ++day) {
    double added = 0;
    double before = 0;
    for (const std::size_t row : days[day]) {
      if (clocks[row].nanoseconds < before - half / 2) added += half;
      before = clocks[row].nanoseconds;
      clocks[row].nanoseconds += added;
    }
    if (days.size() == 1 || added == half) continue;
    const std::size_t first = days[day][0];
    const bool is_evening =
        day == 0 && added == 0 && clocks[days[1][0]].nanoseconds < before - half / 2;
    const bool is_morning =
        day > 0 && day + 1 == days.size() && added == 0 &&
        clocks[first].nanoseconds < clocks[days[day - 1].back()].nanoseconds - 1.5 * half;
    if (!is_evening && !is_morning) {
      return flaw_at(table, first, "nothing shows whether the time in ", quoted_name(table, column),
                     " is AM or PM; write that beside it");
    }
    for (const std::size_t row : days[day]) clocks[row].nanoseconds += is_evening ? half : 0;
  }
  add_note(table, "the clock has no AM or PM, so its rows were taken as under 12 hours apart");
  return {};
}

}  // namespace calor::detail
