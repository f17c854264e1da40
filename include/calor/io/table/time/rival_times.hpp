#pragma once

#include <calor/core/math.hpp>
#include <calor/io/table/time/candidates.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

// Other columns that claim the time: they complete the chosen one, refine it, or contradict it.
namespace calor::detail {

/// Columns whose sum is a time, each with the seconds in its unit.
using CountedParts = std::vector<std::pair<std::size_t, double>>;

struct RoundedTimes {
  std::vector<double> seconds;
  double tick = 0;  // s to which they may have been rounded
};

/// Its last decimal is the tick, or its least step if it repeats.
inline RoundedTimes rounded_count(std::vector<double> counts, double unit) {
  double tick = 1;
  while (tick > 1e-6 && !all_whole(counts, 1 / tick, 1e-4)) tick /= 10;
  if (has_repeats(counts)) {
    const std::vector<double> kept = without_gaps(counts);
    double least = 0;
    for (std::size_t i = 1; i < kept.size(); ++i) {
      const double step = kept[i] - kept[i - 1];
      if (step > 0 && (least == 0 || step < least)) least = step;
    }
    tick = std::max(tick, least);
  }
  for (double& count : counts) count *= unit;
  return {std::move(counts), tick * unit};
}

/// Clocks show whole minutes, or seconds.
inline RoundedTimes rounded_clock(const std::vector<double>& seconds) {
  RoundedTimes clock = rounded_count(seconds, 1);
  if (all_whole(seconds, 1.0 / 60, 1e-9)) clock.tick = std::max(clock.tick, 60.0);
  return clock;
}

/// Whether they keep step, from whatever zeros.
inline bool keep_step(const RoundedTimes& one, const RoundedTimes& other) {
  constexpr double drift = 0.02;     // a logger's nominal step may be off by this share
  constexpr double most_ratio = 10;  // of their spans, where those are only a tick or two
  std::vector<double> own;
  std::vector<double> theirs;
  std::vector<double> leads;
  for (std::size_t row = 0; row < one.seconds.size(); ++row) {
    if (!is_finite(one.seconds[row]) || !is_finite(other.seconds[row])) continue;
    own.push_back(one.seconds[row]);
    theirs.push_back(other.seconds[row]);
    leads.push_back(own.back() - theirs.back());
  }
  if (leads.empty()) return true;
  const auto span = [](const std::vector<double>& times) {
    return std::ranges::max(times) - std::ranges::min(times);
  };
  const double shorter = std::min(span(own), span(theirs));
  return span(leads) <= one.tick + other.tick + drift * shorter &&
         (shorter == 0 || std::max(span(own), span(theirs)) <= most_ratio * shorter);
}

/// Whether a column of numbers has a unit of time, and a name that says no more than another's.
inline bool is_named_alike(const TimeCandidates& all, std::size_t column, std::size_t other) {
  const TimeHeading& heading = all.headings[column];
  return column != other && all.has_numbers(column) && heading.unit > 0 && !heading.names_reading &&
         (heading.is_bare || heading.name == TimeName::unit ||
          (!heading.stem.empty() && heading.stem == all.headings[other].stem));
}

/// A count, or else the same count with more digits, as "Time (s)" beside a rounded "Time (min)".
inline std::size_t finest_count(const TimeCandidates& all, std::size_t column, double unit) {
  const TimeCandidates::Column finer = all.find([&](std::size_t i) {
    if (i == column || !is_named_alike(all, i, column)) return false;
    const RoundedTimes own = rounded_count(all.values(column), unit);
    const RoundedTimes other = rounded_count(all.values(i), all.headings[i].unit);
    const auto are_within = [&](double slack) {
      return std::ranges::equal(own.seconds, other.seconds, [&](double one, double next) {
        return !is_finite(one) || (is_finite(next) && std::abs(one - next) < slack);
      });
    };
    return other.tick < own.tick && !are_within(other.tick / 2) && rises(other.seconds) &&
           (are_within(own.tick) ||
            (has_repeats(own.seconds) && !has_repeats(other.seconds) && keep_step(own, other)));
  });
  return finer.value_or(column);
}

/// A whole count and the columns after it that hold its fraction, as "sec" and "usec" do. A last
/// "ms" might be a measured delay, and an "h" anything, so then the count must repeat.
inline CountedParts with_fractions(const TimeCandidates& all, std::size_t column, double unit) {
  CountedParts parts{{column, unit}};
  if (all.headings[column].part == TimePart::year) return parts;  // they have no one length
  for (std::size_t i = column + 1; i < all.written.size(); ++i) {
    const double own = all.headings[i].unit;
    const double above = parts.back().second;
    const bool is_evident = all.headings[i].is_bare || (own < 1 && i + 1 < all.written.size());
    if (!is_named_alike(all, i, column) || own >= above || !all_whole(all.values(i - 1)) ||
        !all_between(all.values(i), 0, (1 - 1e-12) * above / own) ||
        !(is_evident || has_repeats(all.values(i - 1))))
      break;
    parts.emplace_back(i, own);
  }
  return parts;
}

/// The same, where `column` may itself be the fraction of a count before it. A day that stays the
/// same adds nothing.
inline CountedParts parts_around(const TimeCandidates& all, std::size_t column, double unit) {
  if (column > 0 && is_named_alike(all, column - 1, column) &&
      all.table.names[column - 1].size() > 1 && has_repeats(all.values(column - 1)) &&
      (all.headings[column - 1].part != TimePart::day || rises(all.values(column - 1)))) {
    CountedParts parts = with_fractions(all, column - 1, all.headings[column - 1].unit);
    if (parts.size() > 1) return parts;
  }
  return with_fractions(all, column, unit);
}

/// The columns that the options name, if they are counts of ever smaller units. The option's unit
/// is that of the last, and the one before it is then seconds unless its heading says otherwise.
inline CountedParts named_parts(const TimeCandidates& all,
                                const std::vector<std::size_t>& columns) {
  CountedParts parts;
  for (const std::size_t column : columns) {
    double unit = all.headings[column].unit;
    if (all.options.time_unit && column == columns.back()) unit = *all.options.time_unit;
    if (all.options.time_unit && unit == 0 && !all.headings[column].names_date) unit = 1;
    if (!all.has_numbers(column) || unit == 0 || (!parts.empty() && unit >= parts.back().second))
      return {};
    parts.emplace_back(column, unit);
  }
  return parts;
}

/// The times in a column that claims to be the table's, if it can be told what they are.
inline std::optional<RoundedTimes> claimed_times(const TimeCandidates& all, std::size_t column,
                                                 bool assumes_seconds) {
  const TimeHeading& heading = all.headings[column];
  const WrittenColumn& own = all.written[column];
  if (!all.flaw(column).empty() || std::ranges::count(all.table.time_columns, column) > 0)
    return {};
  const std::vector<double>& values = all.values(column);
  if (own.has_durations)
    return heading.is_bare ? std::optional{rounded_clock(values)} : std::nullopt;
  if (own.instant) {
    const bool is_claim = heading.is_bare || (rises(values) && !has_repeats(values) &&
                                              !all_whole(values, 1 / seconds_a_day, 1e-9));
    return is_claim ? std::optional{rounded_clock(values)} : std::nullopt;
  }
  if (!all.has_numbers(column) || !own.instants.empty() || heading.names_reading ||
      !(heading.is_bare || (heading.name == TimeName::unit && rises(values))))
    return {};
  double unit = heading.unit > 0 ? heading.unit : unit_of_unix_times(values);
  if (unit == 0 && assumes_seconds && heading.unknown_unit.empty()) unit = 1;
  return unit > 0 ? std::optional{rounded_count(values, unit)} : std::nullopt;
}

/// Returns the flaw of a column that has as good a claim as the table's time, and disagrees with
/// it. One with a weaker claim, or that starts anew, gets a note.
inline std::string check_rivals(const TimeCandidates& all, const std::function<double()>& tick,
                                bool assumes_seconds) {
  TableContents& table = all.table;
  const auto is_bare = [&](std::size_t column) { return all.headings[column].is_bare; };
  const bool is_named = std::ranges::any_of(table.time_columns, is_bare);
  for (std::size_t column = 0; column < all.written.size(); ++column) {
    const std::optional<RoundedTimes> rival = claimed_times(all, column, assumes_seconds);
    if (!rival || keep_step({table.times, tick()}, *rival)) continue;
    std::string cause;
    append(cause, "the times in ", all.name(table.time_column), " and ", all.name(column),
           " disagree");
    if (table.names[column] == table.names[table.time_column])
      append(cause, " (\"column ", table.time_column, "\" and \"column ", column, "\")");
    const bool is_as_good = is_bare(column) || (all.written[column].instant && !is_named);
    if (!is_as_good || !rises(rival->seconds)) {
      add_note(table, cause, "; to take the second, set TableOptions::time_column");
      continue;
    }
    return "in " + table.file + ", " + cause +
           "; name the right one in TableOptions::time_column, and set time_unit if its heading "
           "has the wrong unit";
  }
  return {};
}

}  // namespace calor::detail
