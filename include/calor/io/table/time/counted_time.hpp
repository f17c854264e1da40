#pragma once

#include <calor/core/math.hpp>
#include <calor/io/table/time/titles.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// A time that is a count of some unit.
namespace calor::detail {

struct CountedUnit {
  double seconds = 1;
  std::string reason = {};  // for a note
  std::string flaw = {};
  bool is_assumed = false;
};

/// Why numbers with no unit cannot be taken as seconds, or nothing if they can.
inline std::string doubt_of_seconds(const std::vector<double>& numbers, const TimeHeading& heading,
                                    std::string_view first, bool is_beside_date) {
  // Few logs of seconds lie wholly in ranges as narrow as these two, and they have round steps.
  const auto are_days_after = [&](double offset) {
    return all_between(numbers, offset + 365.25 * 50, offset + 365.25 * 200);  // 1950 to 2099
  };
  const bool has_round_steps =
      all_whole(numbers) && all_numbers(numbers, [&](double each) {
        return !is_finite(numbers[0]) || std::fmod(each - numbers[0], 5) == 0;
      });
  if (!has_round_steps && are_days_after(2415020))
    return "it may be seconds, or Julian days of 86400 s";
  if (!has_round_steps && are_days_after(693962))
    return "it may be seconds, or MATLAB's days of 86400 s";
  if (heading.names_date) return "its dates are plain numbers of no known kind";
  const double first_step = numbers.size() > 1 ? numbers[1] - numbers[0] : 0;
  if (are_serial_days(numbers, 2000, 2039) &&
      ((!all_whole(numbers) && all_whole(numbers, 24, 1e-6)) || have_long_fractions(numbers) ||
       heading.says("stamp") || (first_step == 1 && are_serial_days(numbers, 2015, 2034))))
    return "it may be seconds, or a spreadsheet's days of 86400 s";
  // These are also the seconds of an afternoon.
  if (all_between(numbers, 51544, 66154) && !all_whole(numbers) &&
      (all_whole(numbers, 24, 1e-6) ||
       (have_long_fractions(numbers) && all_whole(numbers, 1440, 0.01))))
    return "it may be seconds, or modified Julian days of 86400 s";
  // A thirtieth of a second is whole seconds as a day too, but 48 minutes is no logger's step.
  const double step = first_step * seconds_a_day;
  if (is_finite(step) && step > 0.5 && std::fmod(1800, std::round(step)) == 0 &&
      are_seconds_as_days(numbers))
    return "it may be seconds, or days of 86400 s";
  if (first.size() > 3 && !is_digit(first[first.size() - 3]) && all_between(numbers, 1, 24)) {
    std::vector<double> digits = numbers;
    for (double& each : digits) each = std::round(100 * each);
    const PackedClocks dotted = packed_clocks(digits, /*first=*/"");
    if (!dotted.clocks.empty() && (dotted.is_evener || is_beside_date || heading.says("uhr")))
      return "it may be seconds, hours, or a clock time of the form %H.%M";
  }
  if (all_between(numbers, 1e10, 1e20) && all_whole(numbers))
    return "it is too large for seconds, and may be the digits of a date";
  const PackedClocks packed = packed_clocks(numbers, first);
  const bool is_late = all_between(numbers, 100, 240000);
  const bool names_clock = has_word(words_of(heading.text), " utc gmt clock uhr uhrzeit ");
  if (packed.differs && (packed.is_padded || packed.passes_midnight ||
                         (is_late && (is_beside_date || names_clock || packed.is_evener))))
    return std::string{"it may be seconds, or a clock time of the form "} + packed.format;
  return {};
}

/// The unit of a column of numbers or durations: from the option, the heading, or the numbers.
inline CountedUnit unit_of_count(const TimeCandidates& all, std::size_t column,
                                 bool is_beside_date) {
  const TimeHeading& heading = all.headings[column];
  const auto with_unit = [](double seconds, const char* source) {
    CountedUnit unit{seconds};
    append(unit.reason, "in units of ", seconds, " s, ", source);
    return unit;
  };
  const auto refused = [&](const auto&... cause) {
    return CountedUnit{
        .flaw = flaw_on(all.table, all.written[column].first(), column,
                        "cannot be read as a time: ", cause...,
                        "; set TableOptions::time_unit to the seconds in its unit, or time_format, "
                        "or another time_column")};
  };
  if (all.written[column].has_durations) return {1, "as it is written"};
  if (all.options.time_unit) return with_unit(*all.options.time_unit, "as the options say");
  if (!heading.unknown_unit.empty() && heading.unit == 0)
    return refused("\"", heading.unknown_unit, "\" is no known unit of time");
  const std::vector<double>& numbers = all.values(column);
  const auto passes_year = [](double one, double next) { return next - one > 1000 - 366; };
  if (heading.counts_days && all_whole(numbers)) {
    const std::vector<double> days = without_gaps(numbers);
    if (std::ranges::adjacent_find(days, passes_year) != days.end() &&
        all_numbers(days, [](double day) { return std::fmod(day, 1000) <= 366; }))
      return refused("it may be days, or a date of the form %y%j or %Y%j");
  }
  if (heading.unit > 0 || heading.counts_days)
    return with_unit(heading.unit > 0 ? heading.unit : seconds_a_day, "as its heading says");
  // Between blanks, "79 min" is two columns.
  if (all.layout.separator == ' ' && column + 1 < all.written.size()) {
    if (const double unit = seconds_in(all.written[column + 1].text.text); unit > 0) {
      const std::vector<std::string> units = all.text_of({column + 1});
      if (std::ranges::count(units, units[0]) < std::ssize(units))
        return refused("its unit changes from row to row");
      return with_unit(unit, "as the next column says");
    }
  }
  const double unix_unit = unit_of_unix_times(numbers);
  const TitleUnit title{all, column};
  const bool is_contradicted = unix_unit > 0 && title.stated && title.seconds != unix_unit;
  Sighting line = title.doubted;
  if (!line && is_contradicted) line = title.stated;
  if (!line && !title.stated && unix_unit == 0) line = title.hinted;
  if (line)
    return refused("its unit may be the one that line ", line.line, " gives, \"", line.text, "\"");
  if (title.stated)
    return with_unit(title.seconds, Message{"as line ", title.stated.line, " says"}.c_str());
  // Unix time will not get to 2.2e9 s before 2039, so 2403151030 is more likely March 2024.
  if (all_between(numbers, 2.2e9, 3.3e9) && !unpacked(numbers, FormatReader{"%y%m%d%H%M"}).empty())
    return refused("it may be seconds, or a date of the form %y%m%d%H%M");
  if (unix_unit > 0) return with_unit(unix_unit, "as its numbers are those of a Unix time");
  const std::string doubt =
      doubt_of_seconds(numbers, heading, all.written[column].number.text, is_beside_date);
  if (!doubt.empty()) return refused(doubt);
  return {.reason =
              "which has no unit, so seconds were assumed; if they are not, set "
              "TableOptions::time_unit",
          .is_assumed = true};
}

/// Why the first column of numbers is no time, where no heading names one; nothing if it may be.
inline std::string doubt_of_first_column(const TimeCandidates& all, std::size_t column) {
  const TimeHeading& heading = all.headings[column];
  const std::vector<double> numbers = without_gaps(all.values(column));
  const auto is_later = [&](std::size_t other) {
    return other > column && (all.written[other].number || all.written[other].text);
  };
  const auto is_label = [&](std::size_t other) {
    return other < column && std::ranges::any_of(all.written[other].first().text, is_digit);
  };
  if (all.options.time_unit && column == 0) return {};
  if (!all.find(is_later) && (column > 0 || all.written.size() == 1) && heading.unit == 0)
    return "is its only column of numbers";
  if (all.find(is_label)) return "is not its first column";
  // A year, a day or an hour stays the same while the next column counts on.
  const bool has_finer_part = column + 2 < all.written.size() && all.has_numbers(column + 1) &&
                              all_between(all.values(column + 1), 0, 59) &&
                              all_whole(all.values(column + 1)) && all_between(numbers, 1, 31);
  if (has_repeats(numbers) && all_whole(numbers) &&
      (all_between(numbers, 1900, 2100) || has_finer_part))
    return "seems to be a part of one, which needs time_columns and time_format";
  if (!all.has_names) return {};
  const bool starts_at_0 = numbers[0] == 0;
  if (heading.names_temperature) {
    const bool is_symbol =
        all.table.names[column] == "T" && starts_at_0 && all.find([&](std::size_t other) {
          return other > column && all.headings[other].names_temperature;
        });
    return is_symbol ? "" : "is a temperature";
  }
  if (heading.names_reading) return "may be a reading";
  if (heading.unit > 0) return {};
  const bool counts = all_whole(numbers) && numbers.size() > 1 &&
                      numbers.back() - numbers[0] == static_cast<double>(numbers.size() - 1);
  if ((heading.names_counter && all_whole(numbers)) || (counts && heading.says("column ")))
    return "counts the rows";
  const bool is_abscissa = heading.text.starts_with("x ") || heading.text.starts_with("x_");
  const bool is_even = numbers.size() > 2 && 2 * even_steps(numbers) > numbers.size() - 2;
  const bool starts_early = numbers.size() > 1 && numbers[0] <= numbers[1] - numbers[0];
  if (is_abscissa || starts_at_0 || starts_early || is_even || unit_of_unix_times(numbers) > 0)
    return {};
  return "neither starts near 0 nor has even steps";
}

}  // namespace calor::detail
