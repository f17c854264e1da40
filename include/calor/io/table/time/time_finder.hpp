#pragma once

#include <calor/io/table/time/chosen_time.hpp>
#include <calor/io/table/time/neighbours.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace calor::detail {

/// Chooses a table's time. The evidence is, from the strongest: the options; dates and clock times;
/// the name of a time; a unit of time; and being the first column, with nothing against it. A
/// column that is chosen and cannot be read is never replaced by one with weaker evidence.
class TimeFinder {
 public:
  using Column = std::optional<std::size_t>;

  explicit TimeFinder(TimeCandidates all)
      : all_{std::move(all)}, table_{all_.table}, options_{all_.options} {
    for (std::size_t column = 0; column < table_.names.size(); ++column)
      all_.headings.emplace_back(table_.names[column], table_.units[column]);
    all_.allowed.resize(table_.names.size());
    std::iota(all_.allowed.begin(), all_.allowed.end(), std::size_t{0});
  }

  void run() && {
    std::vector<std::size_t> given;
    if (!options_.time_column.empty()) given.push_back(find_column(table_, options_.time_column));
    for (const std::string& name : options_.time_columns)
      given.push_back(find_column(table_, name));
    if (!given.empty()) table_.time_column = given[0];
    if (table_.lines.empty()) return;
    time_.is_named = !given.empty();
    weigh_letters(all_);
    weigh_readings(all_, given);
    weigh_symbols(all_);
    if (!options_.time_format.empty()) {
      from_format(std::move(given));
    } else if (given.size() > 1) {
      from_several(given);
    } else {
      all_.reread({});
      if (given.empty()) {
        from_evidence();
      } else {
        from_column(given[0]);
      }
    }
    settle_other_instants();
    time_.settle_order();
  }

 private:
  void from_format(std::vector<std::size_t> columns) {
    const FormatReader format{options_.time_format};
    const auto fits = [&](std::size_t i) {
      return format.read(all_.written[i].first().text).has_value();
    };
    if (columns.empty()) {
      Column column = all_.find([&](std::size_t i) { return all_.is_named(i) && fits(i); });
      if (!column) column = all_.find([&](std::size_t i) { return all_.is_named(i); });
      if (!column) column = all_.find(fits);
      columns = {column.value_or(0)};
    }
    const std::string flaw =
        all_.reread_instants(columns, [&](std::string_view field) { return format.read(field); });
    if (!flaw.empty()) {
      fail(flaw.c_str(), "does not fit TableOptions::time_format, \"", options_.time_format.c_str(),
           columns.size() > 1 ? "\"; counts such as seconds and nanoseconds need no format"
                              : "\"; a time in several columns also needs time_columns");
    }
    if (format.lacks_year()) {
      supply_years(all_.written[columns[0]].instants);
      add_note(table_,
               "the dates have no year, so one with no 29th of February was assumed, "
               "unless they have that day");
    }
    all_.reread(columns);
    if (columns.size() > 1) all_.allowed = {columns[0]};
    from_column(columns[0], format.lacks_half_day());
  }

  /// Their text is one time, or else their headings and forms tell which part each is.
  void from_several(const std::vector<std::size_t>& columns) {
    all_.allowed = columns;
    const std::string flaw = all_.reread_instants(columns, InstantReader::read);
    all_.reread(flaw.empty() ? columns : std::vector<std::size_t>{});
    if (flaw.empty()) {
      all_.allowed = {columns[0]};
      return from_column(columns[0]);
    }
    CalendarTime calendar = CalendarColumns{all_}.run(first_instants());
    if (calendar.columns.size() >= columns.size()) return time_.take(std::move(calendar));
    const CountedParts parts = named_parts(all_, columns);
    if (parts.empty()) {
      fail(flaw.c_str(),
           "is no time of a known form; set TableOptions::time_format, or for seconds and a count "
           "of their parts, time_unit to the seconds in a part");
    }
    time_.is_sure = true;
    time_.take(parts);
  }

  void from_column(std::size_t column, bool lacks_half_day = false) {
    time_.is_sure = true;
    if (!all_.written[column].instants.empty())
      return time_.take(CalendarColumns{all_, lacks_half_day}.run(column));
    if (!is_count(column)) return time_.refuse_unreadable(column);
    time_.take(column, unit_of_count(all_, column, /*is_beside_date=*/false));
  }

  [[nodiscard]] bool is_count(std::size_t column) const {
    return all_.has_numbers(column) || all_.written[column].has_durations;
  }

  /// One that stands still, such as the start of the test, comes last.
  [[nodiscard]] Column first_instants() const {
    const Column first = all_.find([&](std::size_t i) { return all_.has_instants(i); });
    const auto is_running = [&](std::size_t i) {
      return all_.has_instants(i) && moves(all_.written[i].instants);
    };
    const Column running = all_.find(is_running);
    if (!running || !has_only_dates(all_.written[*running].instants) ||
        !repeats(all_.written[*running].instants))
      return running ? running : first;
    // Dates that repeat give way to a column with both the date and the clock.
    const Column whole = all_.find([&](std::size_t i) {
      const Instants& instants = all_.written[i].instants;
      return is_running(i) && has_dates(instants) && !has_only_dates(instants);
    });
    return whole ? whole : running;
  }

  /// The first with a plain name, which has numbers, or else the first with any other name of a
  /// time.
  [[nodiscard]] Column named_count(const CalendarTime& calendar) const {
    const auto named = [&](TimeName name) {
      return all_.find([&](std::size_t i) {
        const WrittenColumn& own = all_.written[i];
        return all_.headings[i].name == name && !own.instant && (own.number || is_count(i)) &&
               std::ranges::count(calendar.columns, i) == 0;
      });
    };
    const Column plain = named(TimeName::plain);
    return plain ? plain : named(TimeName::qualified);
  }

  void from_evidence() {
    CalendarTime calendar = CalendarColumns{all_}.run(first_instants());
    const Column count = named_count(calendar);
    const bool is_found = !calendar.columns.empty();
    if (is_found && (calendar.moves || table_.lines.size() == 1 || !calendar.elapsed.flaw.empty()))
      return from_calendar(std::move(calendar), count);
    const Column unreadable = all_.find([&](std::size_t i) { return all_.is_unreadable(i); });
    if (count && (!unreadable || all_.headings[*count].name == TimeName::plain)) {
      if (unreadable) add_note(table_, all_.name(*unreadable), " cannot be read as a time");
      return from_name(*count, calendar.has_date);
    }
    if (unreadable) return time_.refuse_unreadable(*unreadable);
    const Column dates =
        all_.find([&](std::size_t i) { return all_.headings[i].names_date && is_count(i); });
    if (dates && !is_found) return time_.take(*dates, unit_of_count(all_, *dates, false));
    const Column blank = all_.find(
        [&](std::size_t i) { return all_.headings[i].is_bare && !all_.written[i].first(); });
    if (blank) return time_.refuse_unreadable(*blank);
    if (const Column column = column_with_unit())
      return time_.take(*column, unit_of_count(all_, *column, calendar.has_date));
    if (is_found) {
      return time_.refuse(calendar.columns[0], table_.file + " has the same time on every row of " +
                                                   all_.name(calendar.columns[0]) + name_the_time);
    }
    from_first_column();
  }

  void from_name(std::size_t column, bool is_beside_date) {
    const bool is_plain = all_.headings[column].name == TimeName::plain;
    time_.is_sure = is_plain && all_.written[column].number;
    if (!is_count(column)) return time_.refuse_unreadable(column);
    const Column rival = all_.find([&](std::size_t i) {
      return i > column && all_.headings[i].name == TimeName::qualified && is_count(i) &&
             rises(all_.values(i));
    });
    if (!is_plain && column > 0 && rival) {
      return time_.refuse(column, table_.file + " may have its time in " + all_.name(column) +
                                      " or " + all_.name(*rival) + name_the_time);
    }
    time_.take(column, unit_of_count(all_, column, is_beside_date));
    if (!is_plain) time_.refuse_if_still();
  }

  /// Such as "Minutes" or "x (s)". Other things than the time have such units, so it must rise.
  [[nodiscard]] Column column_with_unit() const {
    return all_.find([&](std::size_t i) {
      const TimeHeading& heading = all_.headings[i];
      // An h or a d may be anything, and "min" may stand beside "max".
      const bool is_word = heading.name == TimeName::unit &&
                           (i == 0 || (table_.names[i].size() > 1 && !heading.says("min ")));
      const bool has_unit = heading.has_own_unit || is_word || all_.written[i].has_durations;
      return has_unit && is_count(i) && !heading.names_temperature &&
             (rises(all_.values(i)) || (i == 0 && heading.part == TimePart::none));
    });
  }

  void from_first_column() {
    const Column column = all_.find([&](std::size_t i) { return all_.written[i].number.line > 0; });
    if (!column) return time_.refuse(0, table_.file + " has no column of times" + name_the_time);
    if (!is_count(*column)) return time_.refuse_unreadable(*column);
    if (const std::string doubt = doubt_of_first_column(all_, *column); !doubt.empty()) {
      return time_.refuse(*column, table_.file +
                                       " has no column that is named or written as a time, " +
                                       "and " + all_.name(*column) + " " + doubt + name_the_time);
    }
    add_note(table_, "no column is named or written as a time, so the first of numbers was taken");
    time_.take(*column, unit_of_count(all_, *column, /*is_beside_date=*/false));
    time_.refuse_if_still();
  }

  /// Dates and clock times are the time, unless they are only a part of it.
  void from_calendar(CalendarTime calendar, Column count) {
    const std::size_t lead = calendar.columns[0];
    if (!calendar.elapsed.flaw.empty()) return time_.take(std::move(calendar));
    // What was pieced together from plain numbers is weaker evidence than a column called the time.
    if (!all_.written[lead].instant && (calendar.has_clock || !calendar.repeats) && count &&
        all_.headings[*count].name == TimeName::plain && is_count(*count) &&
        all_.written[*count].instants.empty() && rises(all_.values(*count)))
      return from_name(*count, calendar.has_date);
    const Column unreadable = all_.find([&](std::size_t i) {
      if (!all_.is_unreadable(i)) return false;
      const bool is_flawed_part = all_.headings[i].part != TimePart::none && all_.written[i].number;
      if (is_flawed_part && !all_.written[lead].instant) return true;
      if (!calendar.has_clock) return calendar.repeats || all_.headings[i].is_bare;
      if (calendar.has_date || (all_.has_names && !all_.headings[i].names_date)) return false;
      // A clock needs no date that stays the same.
      const std::vector<std::string> dates = all_.text_of({i});
      return std::ranges::any_of(
          dates, [&](const std::string& date) { return !date.empty() && date != dates[0]; });
    });
    if (unreadable) return time_.refuse_unreadable(*unreadable);
    if (const Column days = calendar.has_date
                                ? Column{}
                                : days_left_out(all_, calendar.elapsed.values, calendar.start)) {
      return time_.refuse(lead, table_.file + " has days in " + all_.name(*days) +
                                    " that cannot be counted, and that the clock in " +
                                    all_.name(lead) + " does not show; write them as dates, or " +
                                    "name the clock in TableOptions::time_column to ignore them");
    }
    if (!count && calendar.repeats) count = column_with_unit();
    const bool is_coarse = calendar.repeats && !calendar.has_clock;
    if (count && calendar.repeats && std::ranges::count(calendar.columns, *count) == 0) {
      if (is_coarse && !is_count(*count)) return time_.refuse_unreadable(*count);
      if (is_count(*count) && from_finer_count(calendar, *count)) return;
    }
    if (is_coarse && all_.has_numbers(lead)) {
      return time_.refuse(lead, table_.file + " has several rows for a date in " + all_.name(lead) +
                                    ", and no clock time; set TableOptions::time_columns and "
                                    "time_format, or time_column");
    }
    time_.take(std::move(calendar));
  }

  /// Where dates or clock times repeat, a count may run on beside them, or start anew each day.
  /// Returns whether that settled the time.
  bool from_finer_count(CalendarTime& calendar, std::size_t column) {
    const CountedUnit unit = unit_of_count(all_, column, !calendar.has_clock);
    const std::vector<double>& counts = all_.values(column);
    std::vector<double> leads = calendar.elapsed.values;
    for (std::size_t row = 0; row < leads.size(); ++row) leads[row] -= unit.seconds * counts[row];
    leads = without_gaps(leads);
    const bool agrees = !leads.empty() && std::ranges::max(leads) - std::ranges::min(leads) <
                                              (calendar.has_clock ? 60 : seconds_a_day);
    if (calendar.has_clock) {
      // Two rows with one time may be a jump, which the count then has too.
      if (!unit.flaw.empty() || unit.is_assumed || !agrees || !rises(counts) ||
          has_repeats(counts) ||
          !keep_step(rounded_clock(calendar.elapsed.values), rounded_count(counts, unit.seconds)))
        return false;
    }
    if (!unit.flaw.empty() || (agrees && rises(counts))) {
      time_.take(column, unit);
    } else if (!unit.is_assumed && all_between(counts, 0, seconds_a_day / unit.seconds) &&
               all_.headings[column].name == TimeName::plain) {
      std::vector<double>& times = calendar.elapsed.values;
      for (std::size_t row = 0; row < times.size(); ++row) times[row] += unit.seconds * counts[row];
      const auto first = std::ranges::find_if(times, [](double time) { return is_finite(time); });
      calendar.start = first == times.end() ? 0 : *first;
      for (double& time : times) time -= calendar.start;
      calendar.columns.push_back(column);
      time_.take(std::move(calendar));
    } else {
      time_.refuse(column, table_.file + " has dates in " + all_.name(calendar.columns[0]) +
                               " that do not fit the times in " + all_.name(column) +
                               "; set TableOptions::time_unit or time_column, or time_columns and "
                               "time_format");
    }
    return true;
  }

  /// The dates and clock times that are not the table's time, each alone or with its neighbour.
  void settle_other_instants() {
    for (std::size_t column = 0; column < all_.written.size(); ++column) {
      if (all_.written[column].instants.empty() || all_.has_numbers(column)) continue;
      all_.allowed = {column};
      if (column + 1 < all_.written.size() && all_.written[column + 1].instant)
        all_.allowed.push_back(column + 1);
      CalendarColumns{all_}.run(column);
    }
  }

  TimeCandidates all_;
  TableContents& table_;
  const TableOptions& options_;
  ChosenTime time_{all_};
};

}  // namespace calor::detail
