#pragma once

#include <calor/io/table/options.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace calor::detail {

inline constexpr double seconds_a_day = 86400;
inline constexpr double nanoseconds_a_day = 1e9 * seconds_a_day;

/// As POSIX reads a year of two digits.
constexpr int with_century(int year) {
  if (year >= 100) return year;
  return year + (year < 69 ? 2000 : 1900);
}

/// There is none if the calendar has no such day.
inline std::optional<std::chrono::sys_days> calendar_day(int year, int month, int day) {
  // The calendar's types keep only the low bits of a number.
  if (year < 0 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) return {};
  const std::chrono::year_month_day date = std::chrono::year{year} / month / day;
  if (!date.ok()) return {};
  return std::chrono::sys_days{date};
}

/// A date, a clock time or both, as written. In a gap it has neither.
struct WrittenInstant {
  double nanoseconds = 0;               // from midnight, less the zone's offset
  std::array<std::int16_t, 3> parts{};  // of the date; all 0 if it has none
  std::uint16_t unknown_zone = 0;       // a hash of the name of a zone whose offset is not known
  DateOrder order = DateOrder::detect;  // if its form tells
  bool has_clock = false;
  bool has_zone = false;
  bool is_short = false;      // 12:30, taken as hours and minutes
  bool has_fraction = false;  // a short one such as 12:30.5
  bool may_be_clock = false;  // 10.01.00, taken as a date

  bool operator==(const WrittenInstant&) const = default;

  [[nodiscard]] bool has_date() const { return parts[1] != 0; }
  [[nodiscard]] bool is_given() const { return has_clock || has_date(); }

  void set_date(int year, int month, int day) {
    parts = {static_cast<std::int16_t>(year), static_cast<std::int16_t>(month),
             static_cast<std::int16_t>(day)};
    order = DateOrder::year_first;
  }

  void set_date(std::chrono::year_month_day date) {
    set_date(int{date.year()}, static_cast<int>(unsigned{date.month()}),
             static_cast<int>(unsigned{date.day()}));
  }

  /// There is none if it is no date in that order.
  [[nodiscard]] std::optional<std::chrono::sys_days> day(DateOrder taken) const {
    if (taken == DateOrder::year_first)
      return calendar_day(with_century(parts[0]), parts[1], parts[2]);
    if (taken == DateOrder::month_first)
      return calendar_day(with_century(parts[2]), parts[0], parts[1]);
    return calendar_day(with_century(parts[2]), parts[1], parts[0]);
  }
};

using Instants = std::vector<WrittenInstant>;

inline bool has_dates(const Instants& instants) {
  return std::ranges::any_of(instants, &WrittenInstant::has_date);
}

/// Whether there are dates, and no time of day but midnight.
inline bool has_only_dates(const Instants& instants) {
  const auto is_later = [](const WrittenInstant& instant) { return instant.nanoseconds != 0; };
  return std::ranges::none_of(instants, is_later) && has_dates(instants);
}

inline bool has_only_clocks(const Instants& instants) {
  return !has_dates(instants) && std::ranges::any_of(instants, &WrittenInstant::has_clock);
}

/// Whether any two differ.
inline bool moves(const Instants& instants) {
  const auto first = std::ranges::find_if(instants, &WrittenInstant::is_given);
  return std::any_of(first, instants.end(),
                     [&](const WrittenInstant& each) { return each.is_given() && each != *first; });
}

/// Whether a row has the same as the one above it.
inline bool repeats(const Instants& instants) {
  const auto is_same = [](const WrittenInstant& one, const WrittenInstant& next) {
    return one.is_given() && one == next;
  };
  return std::ranges::adjacent_find(instants, is_same) != instants.end();
}

/// Gives each clock time the date of its row. A date that is left out is the one above.
inline void add_dates(Instants& clocks, const Instants& dates) {
  WrittenInstant date;
  for (std::size_t row = 0; row < clocks.size(); ++row) {
    if (row < dates.size() && dates[row].has_date()) date = dates[row];
    if (!clocks[row].has_clock) continue;
    clocks[row].parts = date.parts;
    clocks[row].order = date.order;
  }
}

/// For dates that have only a month and a day. A new year starts where the month falls by over
/// half a year, and a year is a leap year if it has a 29th of February.
inline void supply_years(Instants& instants) {
  constexpr int leap_year = 2004;
  std::optional<int> first_year;
  int years = 0;
  int month = 0;
  for (WrittenInstant& instant : instants) {
    if (!instant.has_date()) continue;
    if (instant.parts[1] < month - 6) ++years;
    month = instant.parts[1];
    if (!first_year && month == 2 && instant.parts[2] == 29) first_year = leap_year - years;
    instant.parts[0] = static_cast<std::int16_t>(years);
  }
  for (WrittenInstant& instant : instants) {
    if (!instant.has_date()) continue;
    instant.set_date(first_year.value_or(leap_year + 1) + instant.parts[0], instant.parts[1],
                     instant.parts[2]);
  }
}

/// A date that was given number by number.
struct DateFields {
  std::optional<int> year;
  std::optional<int> month;
  std::optional<int> day;  // of the month; with no month, of the year; with neither, a count

  [[nodiscard]] bool lacks_year() const { return month && !year; }

  /// Returns whether there is such a date. If it lacks a year, `supply_years` must follow.
  [[nodiscard]] bool put_into(WrittenInstant& instant) const {
    constexpr int leap_year = 2000;
    if (!year && !month) {
      if (day) instant.set_date(*calendar_day(leap_year, 1, 1) + std::chrono::days{*day});
      return day.value_or(0) >= 0 && day.value_or(0) < 1000000;
    }
    const int whole_year = with_century(year.value_or(leap_year));
    const auto start = calendar_day(whole_year, month.value_or(1), month ? day.value_or(1) : 1);
    if (!start || day.value_or(1) > 366) return false;
    const std::chrono::year_month_day date =
        *start + std::chrono::days{month ? 0 : day.value_or(1) - 1};
    instant.set_date(date);
    return int{date.year()} == whole_year;
  }
};

}  // namespace calor::detail
