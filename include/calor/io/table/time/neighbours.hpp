#pragma once

#include <calor/core/math.hpp>
#include <calor/io/table/time/candidates.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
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

/// Whether a column shows by its numbers that it is minutes: those of the `hours`, or else of a
/// run.
inline bool counts_minutes(const std::vector<double>& minutes, const std::vector<double>* hours) {
  const std::size_t rows = minutes.size();
  if (hours == nullptr) {
    return rises(minutes) && (rows < 2 || minutes[0] <= minutes[1] - minutes[0] ||
                              (rows > 3 && even_steps(minutes) == rows - 2));
  }
  std::vector<double> sums = minutes;
  std::size_t repeats = 0;
  for (std::size_t row = 0; row < rows; ++row) {
    sums[row] += 60 * (*hours)[row];
    repeats += row > 0 && (*hours)[row] == (*hours)[row - 1] ? 1U : 0U;
  }
  // An hourly log repeats an hour once, where summer time ends.
  const bool needs_minutes = repeats > 1 || (repeats == 1 && rows < 8);
  const std::vector<double> kept = without_gaps(minutes);
  return needs_minutes || even_steps(sums) > even_steps(*hours) ||
         std::ranges::adjacent_find(kept, std::not_equal_to{}) == kept.end();
}

/// "Min" beside "Max" is a minimum, "Std" beside "Mean" a deviation, and "mm" after "Hour" is rain;
/// but not where the hours need minutes to tell their rows apart, or seconds follow. Beside
/// "Max Temp", or apart from its hours, "Min" may be either.
inline void weigh_readings(TimeCandidates& all, const std::vector<std::size_t>& given) {
  using Column = TimeCandidates::Column;
  constexpr std::string_view statistics =
      " max maxi maximum mx tmax maxt maxtemp high highest hi peak top mean tmean avg tavg ave "
      "average median mittel mittelwert moy moyenne ";
  const auto name = [&](std::size_t i) { return folded(all.table.names[i]); };
  const auto is_statistic = [&](std::size_t i) {
    return all.has_numbers(i) && has_word(words_of(all.table.names[i]), statistics);
  };
  const auto is_unqualified = [&](std::size_t i) {
    return is_statistic(i) && is_listed(all.headings[i].stem,
                                        " max maximum mean avg average median mittel mittelwert ");
  };
  const Column statistic = all.find(is_statistic);
  const Column hours = all.find(
      [&](std::size_t i) { return all.headings[i].part == TimePart::hour && all.has_numbers(i); });
  std::size_t looks = 8;  // each reads all of the table, so a wide one gets only a few
  for (std::size_t i = 0; i < all.written.size() && looks > 0; ++i) {
    TimeHeading& heading = all.headings[i];
    if (!is_listed(name(i), " min min. mn std std. mm ") || heading.part == TimePart::none ||
        heading.has_own_unit || !all.has_numbers(i) || std::ranges::count(given, i) > 0 ||
        (i + 1 < all.written.size() && all.headings[i + 1].part == TimePart::second))
      continue;
    --looks;
    const std::vector<double>& values = all.values(i);
    const bool follows_hours = i > 0 && all.headings[i - 1].part == TimePart::hour;
    const bool is_min = heading.part == TimePart::minute && name(i) != "mm";
    const bool is_evident = counts_minutes(values, hours ? &all.values(*hours) : nullptr);
    if (follows_hours && is_evident && has_repeats(all.values(i - 1))) continue;
    const auto lies_below = [&](const auto& is_wanted) {
      const auto is_below = [](double one, double other) {
        return !is_finite(one) || !is_finite(other) || one <= other;
      };
      const auto is_above = [&](std::size_t other) {
        return is_wanted(other) && std::ranges::equal(values, all.values(other), is_below);
      };
      return is_min && all.find(is_above).has_value();
    };
    const bool is_deviation = name(i).starts_with("std") && statistic &&
                              (*statistic < i || (!all_whole(values) && all.find(is_unqualified)));
    const bool is_length = name(i) == "mm" && follows_hours && name(i - 1) != "hh";
    if (!lies_below(is_unqualified) && !is_deviation && !is_length) {
      const bool is_odd = hours && (!all_whole(values) || i > *hours + 1);
      heading.may_be_reading = is_min && !is_evident && (is_odd || lies_below(is_statistic));
      continue;
    }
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
