#pragma once

#include <calor/io/table/time/time_headings.hpp>
#include <calor/io/table/written_column.hpp>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Dates and clock times as seconds since the first.
namespace calor::detail {

/// Settles whether 12:30 is hours and minutes, or minutes and seconds. Returns a flaw, or nothing.
inline std::string settle_short_clocks(Instants& clocks, const TimeHeading& heading, bool has_date,
                                       ShortClock meaning, std::size_t column,
                                       TableContents& table) {
  if (std::ranges::none_of(clocks, &WrittenInstant::is_short)) return {};
  const bool has_fraction = std::ranges::any_of(clocks, &WrittenInstant::has_fraction);
  if (has_date && !has_fraction) return {};
  if (meaning == ShortClock::detect) {
    const bool says_hours = heading.says("h:m") || heading.unit == 3600;
    const bool says_minutes =
        heading.says("m:s") || heading.says("min:s") || heading.unit == 60 || heading.unit == 1;
    const bool has_minutes = has_fraction || (says_minutes && !says_hours);
    const auto is_late = [](const WrittenInstant& clock) {
      return clock.is_short && clock.nanoseconds > nanoseconds_a_day;
    };
    const auto late = std::ranges::find_if(clocks, is_late);
    if (!has_minutes && !says_hours && late != clocks.end()) {
      return flaw_at(table, static_cast<std::size_t>(late - clocks.begin()),
                     "this time may be hours and minutes, or minutes and seconds; set "
                     "TableOptions::short_clock");
    }
    meaning = has_minutes ? ShortClock::minutes_seconds : ShortClock::hours_minutes;
    add_note(table, "the times in ", quoted_name(table, column), " were taken as ",
             has_minutes ? "minutes and seconds" : "hours and minutes",
             "; if they are not, set TableOptions::short_clock");
  }
  for (WrittenInstant& clock : clocks) {
    if (clock.is_short && meaning == ShortClock::minutes_seconds) clock.nanoseconds /= 60;
  }
  return {};
}

/// Reads the dates or clock times of one column, which has at least one.
class ElapsedTimes {
 public:
  /// `example` is the first as written.
  ElapsedTimes(const Instants& instants, std::size_t column, Sighting example, DateOrder order,
               TableContents& table)
      : instants_{instants},
        first_{*std::ranges::find_if(instants, &WrittenInstant::is_given)},
        column_{column},
        example_{example},
        order_{order},
        table_{table} {}

  /// The heading settles what the dates leave open; a spreadsheet may have changed their order.
  TableColumn run(DateOrder by_heading) {
    if (std::string flaw = mixed_forms(); !flaw.empty()) return {{}, std::move(flaw)};
    if (!first_.has_date()) return {of_clocks()};
    const auto is_open = [](const WrittenInstant& instant) {
      return instant.has_date() && instant.order == DateOrder::detect;
    };
    if (order_ != DateOrder::detect) return in_order(order_);
    TableColumn by_day = in_order(DateOrder::day_first);
    const bool has_two_orders = std::ranges::any_of(instants_, is_open);
    TableColumn by_month = has_two_orders ? in_order(DateOrder::month_first) : TableColumn{};
    const bool fits_day = by_day.flaw.empty();
    const bool fits_month = has_two_orders && by_month.flaw.empty();
    if (!fits_day && !fits_month) return by_day;
    const auto is_same = [](double one, double other) { return !is_finite(one) || one == other; };
    if ((fits_day && fits_month && !std::ranges::equal(by_day.values, by_month.values, is_same)) ||
        has_only_year_moving()) {
      if (by_heading != DateOrder::detect) {
        order_ = by_heading;
        add_note(table_, "the dates in ", quoted_name(table_, column_),
                 " were read in the order that its heading gives");
        return in_order(order_);
      }
      return {{},
              flaw_on(table_, example_, column_,
                      "and the dates below it can be read in two orders; set "
                      "TableOptions::date_order to DateOrder::day_first, month_first or "
                      "year_first")};
    }
    if (fits_day != fits_month && first_.order != DateOrder::year_first) {
      const bool is_month_first = fits_month || first_.order == DateOrder::month_first;
      add_note(table_, "the dates in ", quoted_name(table_, column_), " were read with the ",
               is_month_first ? "month" : "day", " first");
    }
    return fits_day ? std::move(by_day) : std::move(by_month);
  }

 private:
  [[nodiscard]] std::string mixed_forms() const {
    for (std::size_t row = 0; row < instants_.size(); ++row) {
      const WrittenInstant& instant = instants_[row];
      if (!instant.is_given()) continue;
      if (instant.has_date() != first_.has_date() || instant.has_zone != first_.has_zone) {
        return flaw_at(table_, row, "of this time and that on line ", example_.line,
                       ", only one has a ", instant.has_zone != first_.has_zone ? "zone" : "date",
                       "; give it to both");
      }
      if (instant.unknown_zone != first_.unknown_zone) {
        return flaw_at(table_, row, "the zone in ", quoted_name(table_, column_),
                       " changes, by an offset that is not known; pass over its name with %* in "
                       "TableOptions::time_format, and set clock_back");
      }
    }
    return {};
  }

  /// As in 24/03/15 and 24/03/16, which more likely are days apart.
  [[nodiscard]] bool has_only_year_moving() const {
    if (first_.order == DateOrder::year_first) return false;
    const auto year_moves = [](const WrittenInstant& one, const WrittenInstant& next) {
      return one.has_date() && one.order != DateOrder::year_first && one.parts[2] < 32 &&
             one.parts[0] == next.parts[0] && one.parts[1] == next.parts[1] &&
             one.parts[2] != next.parts[2];
    };
    return std::ranges::adjacent_find(instants_, year_moves) != instants_.end();
  }

  /// A date whose form tells its order keeps that, but for dots, which an option may overrule.
  [[nodiscard]] TableColumn in_order(DateOrder order) const {
    std::vector<double> times(table_.lines.size(), table_gap);
    std::optional<std::chrono::sys_days> first_day;
    for (std::size_t row = 0; row < instants_.size(); ++row) {
      const WrittenInstant& instant = instants_[row];
      if (!instant.is_given()) continue;
      const bool is_open = instant.order == DateOrder::detect ||
                           (instant.order == DateOrder::day_first && order_ == order);
      const auto day = instant.day(is_open ? order : instant.order);
      if (!day) {
        return {
            {},
            flaw_at(table_, row, "there is no such date in the order of those above it in ",
                    quoted_name(table_, column_), "; mend it, or set TableOptions::date_order")};
      }
      if (!first_day) first_day = day;
      const auto days = static_cast<double>((*day - *first_day).count());
      times[row] = (days * nanoseconds_a_day + (instant.nanoseconds - first_.nanoseconds)) / 1e9;
    }
    return {std::move(times)};
  }

  /// Whether most steps of under 12 hours go back.
  [[nodiscard]] bool is_newest_first() const {
    std::size_t falls = 0;
    std::size_t climbs = 0;
    double before = first_.nanoseconds;
    for (const WrittenInstant& instant : instants_) {
      if (!instant.is_given()) continue;
      const double step = instant.nanoseconds - before;
      if (step != 0 && std::abs(step) <= nanoseconds_a_day / 2) ++(step < 0 ? falls : climbs);
      before = instant.nanoseconds;
    }
    return falls > 2 * climbs;
  }

  /// A clock that jumps by over 12 hours against the way that it runs has passed midnight.
  std::vector<double> of_clocks() {
    std::vector<double> times(table_.lines.size(), table_gap);
    const double way = is_newest_first() ? -1 : 1;
    double start = first_.nanoseconds;
    double before = start;
    for (std::size_t row = 0; row < instants_.size(); ++row) {
      if (!instants_[row].is_given()) continue;
      const double now = instants_[row].nanoseconds;
      if (way * (before - now) > nanoseconds_a_day / 2 &&
          std::max(before, now) <= 1.6 * nanoseconds_a_day) {
        start -= way * nanoseconds_a_day;
        add_note(table_, "line ", table_.lines[row], ": the clock passed midnight");
      }
      before = now;
      times[row] = (now - start) / 1e9;
    }
    return times;
  }

  const Instants& instants_;
  const WrittenInstant& first_;
  std::size_t column_;
  Sighting example_;
  DateOrder order_;
  TableContents& table_;
};

}  // namespace calor::detail
