#pragma once

#include <calor/core/math.hpp>
#include <calor/io/table/time/candidates.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Short names whose meaning depends on the columns beside them.
namespace calor::detail {

/// After a column that tells the time, a bare t is the temperature, unless another column is.
inline void weigh_symbols(TimeCandidates& all) {
  if (std::ranges::any_of(all.headings, &TimeHeading::names_temperature)) return;
  bool follows_time = false;
  for (TimeHeading& heading : all.headings) {
    if (follows_time && heading.text == "t ") {
      heading.name = TimeName::none;
      heading.is_bare = false;
    }
    follows_time = follows_time || heading.name != TimeName::none || heading.names_date;
  }
}

/// Such as Y, M, D or h, m, s: whole numbers in that order, before any readings.
inline void weigh_letters(TimeCandidates& all) {
  const auto is_called = [&](std::size_t i, std::string_view names) {
    return i < all.written.size() && all.has_numbers(i) &&
           is_listed(folded(all.table.names[i]), names);
  };
  TimePart before = TimePart::none;
  for (std::size_t i = 0; i < all.written.size(); ++i) {
    TimeHeading& heading = all.headings[i];
    const auto is_part = [&](std::string_view letter, TimePart after, std::string_view next) {
      return is_called(i, letter) && (before == after || is_called(i + 1, next));
    };
    if (is_part(" s ", TimePart::minute, "")) {
      heading.part = TimePart::second;
    } else if (is_part(" m ", TimePart::hour, " s sec ") && all_between(all.values(i), 0, 60)) {
      heading.part = TimePart::minute;
      heading.unit = 60;
    } else if (is_called(i, " y m d h ") && all_whole(all.values(i))) {
      if (is_called(i, " y ") && is_called(i + 1, " m ") && is_called(i + 2, " d "))
        heading.part = TimePart::year;
      if (is_part(" m ", TimePart::year, "")) heading.part = TimePart::month;
      if (is_part(" d ", TimePart::month, " h ")) heading.part = TimePart::day;
      const bool divides_days = before == TimePart::day && has_repeats(all.values(i - 1));
      if (is_called(i, " h ") && (divides_days || is_called(i + 1, " m min ")))
        heading.part = TimePart::hour;
    }
    before = heading.part;
    if (before == TimePart::none && all.has_numbers(i) && !heading.names_counter &&
        !heading.names_date)
      return;
  }
}

/// "Min" beside "Max" is a minimum, "Std" beside "Mean" a deviation, and "mm" after "Hour" is rain;
/// but not where the hours need minutes to tell their rows apart, or seconds follow.
inline void weigh_readings(TimeCandidates& all, const std::vector<std::size_t>& given) {
  const auto name = [&](std::size_t i) { return folded(all.table.names[i]); };
  const auto is_statistic = [&](std::size_t i) {
    return all.has_numbers(i) &&
           is_listed(all.headings[i].stem,
                     " max maximum mean avg avg. average median mittel mittelwert ");
  };
  const TimeCandidates::Column statistic = all.find(is_statistic);
  for (std::size_t i = 0; i < all.written.size(); ++i) {
    TimeHeading& heading = all.headings[i];
    if (heading.part == TimePart::none || heading.has_own_unit || !all.has_numbers(i) ||
        std::ranges::count(given, i) > 0)
      continue;
    const std::vector<double>& values = all.values(i);
    const bool follows_hours = i > 0 && all.headings[i - 1].part == TimePart::hour;
    if ((i + 1 < all.written.size() && all.headings[i + 1].part == TimePart::second) ||
        (follows_hours && has_repeats(all.values(i - 1))))
      continue;
    const auto is_below = [](double one, double other) {
      return !is_finite(one) || !is_finite(other) || one <= other;
    };
    const bool is_minimum = is_listed(name(i), " min min. ") && statistic &&
                            std::ranges::equal(values, all.values(*statistic), is_below);
    const bool is_deviation =
        is_listed(name(i), " std std. ") && statistic && (*statistic < i || !all_whole(values));
    const bool is_length = name(i) == "mm" && follows_hours && name(i - 1) != "hh";
    if (!is_minimum && !is_deviation && !is_length) continue;
    heading.name = TimeName::none;
    heading.part = TimePart::none;
    heading.names_reading = true;
    if (follows_hours) {
      add_note(all.table, all.name(i),
               " was taken as a reading; if it is minutes, set TableOptions::time_columns");
    }
  }
}

}  // namespace calor::detail
