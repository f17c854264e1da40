#pragma once

#include <calor/core/math.hpp>
#include <calor/io/table/time/titles.hpp>
#include <calor/io/table/time/unwritten_days.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

// Puts dates and clock times together from the columns over which they are spread.
namespace calor::detail {

struct CalendarTime {
  std::vector<std::size_t> columns = {};  // none if nothing was found
  TableColumn elapsed = {};
  bool has_date = false;
  bool has_clock = false;
  bool moves = false;
  bool repeats = false;
  double start = 0;  // the first time of day, in s
};

class CalendarColumns {
 public:
  using Column = std::optional<std::size_t>;

  explicit CalendarColumns(TimeCandidates& all, bool lacks_half_day = false)
      : all_{all}, lacks_half_day_{lacks_half_day} {}

  /// From a column of instants and those that complete it; with none, from columns of numbers. The
  /// columns of instants that it uses get the result as their values.
  CalendarTime run(Column anchor) && {
    if (anchor && !all_.flaw(*anchor).empty())
      return {{*anchor}, {{}, all_.flaw(*anchor)}, true, true, true};
    if (anchor) {
      Instants& own = has_only_dates(instants(*anchor)) ? dates_ : clocks_;
      own = take(*anchor);
    }
    if (dates_.empty() && !has_dates(clocks_)) find_dates(anchor);
    if (clocks_.empty()) find_clocks(anchor);
    if (found_.columns.empty()) return {};
    std::ranges::sort(found_.columns, {}, [&](std::size_t column) {
      return std::pair{!all_.written[column].instant, column};
    });
    found_.has_clock = !clocks_.empty();
    if (found_.has_clock) {
      settle_clocks();
      add_fine_part();
      if (dates_.empty() && !has_dates(clocks_)) find_weekdays();
      if (!dates_.empty()) add_dates(clocks_, dates_);
      if (lacks_half_day_ && found_.elapsed.flaw.empty())
        found_.elapsed.flaw = supply_half_days(clocks_, found_.columns[0], all_.table);
    }
    return finish(found_.has_clock ? clocks_ : dates_);
  }

 private:
  [[nodiscard]] const Instants& instants(std::size_t column) const {
    return all_.written[column].instants;
  }

  Instants take(std::size_t column) {
    found_.columns.push_back(column);
    if (!has_dates(instants(column))) clock_column_ = column;
    if (has_dates(instants(column))) date_column_ = column;
    if (found_.elapsed.flaw.empty()) found_.elapsed.flaw = all_.flaw(column);
    return std::exchange(all_.written[column].instants, {});
  }

  /// The column of dates for one of clock times, or the reverse. One that is no neighbour might be
  /// the hour of a day's peak, unless it is just called the time, or a day has several rows.
  [[nodiscard]] Column partner_of(std::size_t anchor, bool wants_dates) const {
    const auto fits = [&](std::size_t column) {
      return all_.has_instants(column) &&
             (wants_dates ? has_only_dates(instants(column)) : has_only_clocks(instants(column)));
    };
    const Column neighbour = all_.find([&](std::size_t column) {
      return (column + 1 == anchor || column == anchor + 1) && fits(column);
    });
    if (neighbour) return neighbour;
    return all_.find([&](std::size_t column) {
      if (!fits(column)) return false;
      if (wants_dates) return moves(instants(column));
      return !all_.has_names || all_.headings[column].is_bare || repeats(dates_);
    });
  }

  /// A column that is named as that part of a time, with numbers from 0 to `most`.
  [[nodiscard]] Column part(TimePart wanted, double most) const {
    return all_.find([&](std::size_t column) {
      TimePart own = all_.headings[column].part;
      // MM is the month after a year, and the minute after an hour.
      if (column > 0 && all_.headings[column - 1].part == TimePart::year &&
          all_.headings[column].says("mm"))
        own = TimePart::month;
      return own == wanted && all_.has_numbers(column) && all_between(all_.values(column), 0, most);
    });
  }

  [[nodiscard]] Column whole_part(TimePart wanted, double most) const {
    const Column column = part(wanted, most);
    return column && all_whole(all_.values(*column)) ? column : Column{};
  }

  /// The first column of plain numbers that is called the time.
  [[nodiscard]] Column numbers_named_time() const {
    return all_.find([&](std::size_t column) {
      const TimeHeading& heading = all_.headings[column];
      return all_.has_numbers(column) && instants(column).empty() &&
             std::ranges::count(found_.columns, column) == 0 && heading.part == TimePart::none &&
             (heading.name == TimeName::plain || heading.says("hhmm"));
    });
  }

  void find_dates(Column anchor) {
    if (const Column partner = anchor ? partner_of(*anchor, /*wants_dates=*/true) : Column{}) {
      dates_ = take(*partner);
      return;
    }
    const Column day = whole_part(TimePart::day, 1e5);
    const Column month = whole_part(TimePart::month, 12);
    const Column year = day || month ? whole_part(TimePart::year, 9999) : Column{};
    // A count of days alone is a time with a unit.
    if (!(day && (anchor || month || part(TimePart::hour, 24))) && !year) return;
    // Days of the week or of the month start anew, and the clock shows midnight without them.
    if (!year && !month && !std::ranges::is_sorted(without_gaps(all_.values(*day)))) return;
    const std::array<Column, 3> columns{all_.ignores_years ? Column{} : year, month, day};
    Instants dates(all_.table.lines.size());
    DateFields date;
    for (std::size_t row = 0; row < dates.size(); ++row) {
      const auto at = [&](const Column& column) { return all_.values(*column)[row]; };
      const auto is_gap = [&](const Column& column) { return column && !is_finite(at(column)); };
      if (std::ranges::any_of(columns, is_gap)) continue;
      const auto number = [&](const Column& column) {
        return column ? std::optional{static_cast<int>(at(column))} : std::nullopt;
      };
      date = {number(columns[0]), number(columns[1]), number(columns[2])};
      if (!date.put_into(dates[row]) && found_.elapsed.flaw.empty()) {
        found_.elapsed.flaw =
            flaw_at(all_.table, row, "there is no such date as ", all_.name(day ? *day : *month),
                    " has; mend it, or set TableOptions::time_columns");
      }
    }
    if (!has_dates(dates)) return;
    if (date.lacks_year()) {
      supply_years(dates);
      add_note(all_.table,
               "the dates were taken as those of a year with no 29th of February, "
               "unless they have one");
    }
    dates_ = std::move(dates);
    for (const Column& column : {year, month, day}) {
      if (column) found_.columns.push_back(*column);
    }
  }

  /// They may stand before the clock times, or in a column of their own.
  void find_weekdays() {
    for (const std::size_t column : all_.allowed) {
      dates_ = dates_of_weekdays(all_, column);
      if (dates_.empty()) continue;
      add_note(all_.table, "the days were counted by the weekdays in ", all_.name(column),
               ", with under a week from one row to the next");
      return;
    }
  }

  void find_clocks(Column anchor) {
    if (const Column partner = anchor ? partner_of(*anchor, /*wants_dates=*/false) : Column{}) {
      clocks_ = take(*partner);
    } else if (const Column numbers = numbers_named_time()) {
      read_clock_numbers(*numbers);
    } else {
      read_clock_parts();
    }
  }

  /// Such as 1030, 103000, or a spreadsheet's 0.4375.
  void read_clock_numbers(std::size_t column) {
    const std::vector<double>& numbers = all_.values(column);
    const TimeHeading& heading = all_.headings[column];
    if (heading.unit > 0 || all_.options.time_unit) return;
    const bool has_serial_days = date_column_ && all_.has_numbers(*date_column_);
    if (!dates_.empty() && all_between(numbers, 0, 1 - 1e-9) && !all_whole(numbers) &&
        (has_serial_days || are_seconds_as_days(numbers))) {
      clocks_ = from_serial_days(numbers);
      add_note(all_.table, "the numbers in ", all_.name(column), " were read as shares of a day");
    } else if (heading.says("hhmm") || !dates_.empty()) {
      const std::string_view first = all_.written[column].number.text;
      PackedClocks packed = packed_clocks(numbers, first, heading.says("mmss"));
      const bool is_no_count = packed.has_six_digits && !all_between(numbers, 0, seconds_a_day);
      if (packed.clocks.empty() ||
          !(heading.says("hhmm") || packed.is_padded || is_no_count || packed.is_evener))
        return;
      clocks_ = std::move(packed.clocks);
      add_note(all_.table, "the digits in ", all_.name(column), " were read as ", packed.format);
    } else {
      return;
    }
    found_.columns.push_back(column);
  }

  /// Hours, minutes and seconds, each in its own column. All but the last must be whole, or else
  /// they are one time in several units.
  void read_clock_parts() {
    // Hourly weather files count the minutes up to 60.
    const std::array<std::pair<Column, double>, 3> parts{
        {{part(TimePart::hour, dates_.empty() ? 1e6 : 24), 3600e9},
         {part(TimePart::minute, all_.ignores_years ? 60 : 59.999), 60e9},
         {part(TimePart::second, 60), 1e9}}};
    std::vector<std::pair<std::size_t, double>> chain;
    for (const auto& [column, unit] : parts) {
      if (!chain.empty() && !all_whole(all_.values(chain.back().first))) break;
      if (!column && (!chain.empty() || !dates_.empty())) break;
      if (column) chain.emplace_back(*column, unit);
    }
    if (chain.size() < (dates_.empty() ? 2U : 1U)) return;
    // In a daily log, they may be hours of sunshine.
    if (chain.size() == 1 && all_.headings[chain[0].first].says("hours") && !repeats(dates_))
      return;
    clocks_.resize(all_.table.lines.size());
    for (std::size_t row = 0; row < clocks_.size(); ++row) {
      double sum = 0;
      for (const auto& [column, unit] : chain) sum += unit * all_.values(column)[row];
      if (is_finite(sum)) clocks_[row] = {.nanoseconds = std::round(sum), .has_clock = true};
    }
    for (const auto& link : chain) found_.columns.push_back(link.first);
  }

  void settle_clocks() {
    if (!clock_column_ || !found_.elapsed.flaw.empty()) return;
    TimeHeading heading = all_.headings[*clock_column_];
    if (heading.unit == 0 && !heading.says(":"))
      heading.unit = TitleUnit{all_, *clock_column_}.of_clocks;
    found_.elapsed.flaw = settle_short_clocks(clocks_, heading, !dates_.empty(),
                                              all_.options.short_clock, *clock_column_, all_.table);
  }

  /// What a coarse clock leaves out may be in a column such as "ms". That might also be a measured
  /// delay, so it must stand between the clock and the readings, or the clock must repeat.
  void add_fine_part() {
    const std::size_t last = std::ranges::max(found_.columns);
    const Column column = all_.find([&](std::size_t i) {
      const TimeHeading& heading = all_.headings[i];
      const double unit = heading.unit;
      if ((heading.name != TimeName::unit && heading.part < TimePart::second) || unit == 0 ||
          unit > 1 || !all_.has_numbers(i) || std::ranges::count(found_.columns, i) > 0)
        return false;
      const double tick = unit == 1 && !all_between(all_.values(i), 0, 0.9999999) ? 60 : 1;  // s
      const auto is_coarse = [&](const WrittenInstant& clock) {
        return std::fmod(clock.nanoseconds, 1e9 * tick) == 0;
      };
      return all_between(all_.values(i), 0, 0.9999999 * tick / unit) &&
             std::ranges::all_of(clocks_, is_coarse) &&
             ((i == last + 1 && i + 1 < all_.written.size()) || repeats(clocks_));
    });
    if (!column) return;
    const double unit = 1e9 * all_.headings[*column].unit;  // ns
    for (std::size_t row = 0; row < clocks_.size(); ++row) {
      const double count = all_.values(*column)[row];
      if (is_finite(count)) clocks_[row].nanoseconds += std::round(unit * count);
    }
    found_.columns.push_back(*column);
  }

  CalendarTime finish(const Instants& whole) {
    const auto first = std::ranges::find_if(whole, &WrittenInstant::is_given);
    if (first == whole.end()) return {};
    found_.has_date = has_dates(whole);
    found_.moves = moves(whole);
    found_.repeats = repeats(whole);
    found_.start = first->nanoseconds / 1e9;
    const std::size_t lead = date_column_.value_or(found_.columns[0]);
    if (found_.elapsed.flaw.empty()) {
      found_.elapsed =
          ElapsedTimes{whole, lead, all_.written[lead].first(), all_.options.date_order, all_.table}
              .run(all_.headings[lead].date_order());
    }
    for (const std::size_t column : found_.columns) {
      if (!all_.has_numbers(column)) all_.table.columns[column] = found_.elapsed;
    }
    return std::move(found_);
  }

  TimeCandidates& all_;
  bool lacks_half_day_;
  CalendarTime found_;
  Instants dates_;   // with no time of day
  Instants clocks_;  // with or without dates
  Column date_column_;
  Column clock_column_;
};

}  // namespace calor::detail
