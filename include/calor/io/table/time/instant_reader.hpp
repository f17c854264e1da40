#pragma once

#include <calor/io/table/time/instants.hpp>
#include <calor/io/table/time/scanner.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

namespace calor::detail {

/// Reads a zone, if there is one: Z, +01:00, GMT+1, CET, +0100 CET or +01:00[Europe/Berlin].
inline void read_zone(Scanner& text, WrittenInstant& instant) {
  const std::string_view name = text.word_ahead();
  std::optional<int> minutes;
  if (text.skip_word("z") || text.skip_word("utc") || text.skip_word("gmt")) {
    text.skip_blanks();
    minutes = text.read_offset().value_or(0);
  } else if (name.empty()) {
    minutes = text.read_offset();
  } else {
    minutes = zone_offset(name);
    const auto is_capital = [](char letter) { return letter >= 'A' && letter <= 'Z'; };
    if (!minutes && name.size() >= 3 && name.size() <= 5 && name.ends_with('T') &&
        std::ranges::all_of(name, is_capital)) {
      minutes = 0;
      const std::size_t hash = std::hash<std::string_view>{}(name);
      instant.unknown_zone = static_cast<std::uint16_t>(1 + hash % 0xffffU);
    }
    if (minutes) text.rest.remove_prefix(name.size());
  }
  if (!minutes) return;
  instant.nanoseconds -= 60e9 * *minutes;
  instant.has_zone = true;
  if (text.is_done()) return;
  const std::string_view remark = trimmed(text.rest);
  if ((remark.starts_with('[') && remark.ends_with(']')) ||
      (remark.starts_with('(') && remark.ends_with(')')) || zone_offset(remark))
    text.rest = {};
}

/// Reads one field that is a date, a clock time or both, in a form that shows by itself.
class InstantReader {
 public:
  static std::optional<WrittenInstant> read(std::string_view field) {
    if (field.size() < 4 || field.size() > 80) return {};
    Scanner text{field};
    if (!is_digit(field[0])) {
      if (std::ranges::none_of(field, is_digit)) return {};
      if (field.starts_with('[') && field.ends_with(']'))
        text.rest = field.substr(1, field.size() - 2);
      if (text.read_weekday()) text.skip_any(" ,.");
    }
    if (InstantReader reader{text}; reader.read_date_first()) return reader.found_;
    if (InstantReader reader{text}; reader.read_clock_first()) return reader.found_;
    if (InstantReader reader{text}; reader.read_year_last()) return reader.found_;
    return {};
  }

 private:
  explicit InstantReader(Scanner text) : text_{text} {}

  bool read_date_first() {
    const std::string_view field = text_.rest;
    const bool is_packed = field.size() > 8 && is_digit(field[4]) && text_.digits_ahead() == 8;
    if (!(is_packed ? read_packed_date() : read_date())) return false;
    if (text_.is_done()) {
      const std::size_t size = field.size();
      found_.may_be_clock = size >= 7 && size <= 8 && field[size - 3] == '.' &&
                            field[size - 6] == '.' && found_.parts[0] <= 24 &&
                            found_.parts[1] <= 59 && found_.parts[2] <= 59;
      return true;
    }
    if (!text_.skip_any(" T,_-:")) return false;
    if (!is_digit(text_.next()) && text_.skip_word("at")) text_.skip_blanks();
    return read_clock(/*starts_with_hours=*/true) && text_.is_done();
  }

  /// ISO 8601 puts a T before a time of day.
  bool read_clock_first() {
    const bool is_iso = text_.skip('T') && text_.rest.find(':') != std::string_view::npos;
    if (!read_clock(is_iso)) return false;
    if (text_.is_done()) return true;
    text_.skip_any(" ,");
    if (found_.has_fraction || !read_date()) return false;
    found_.is_short = false;
    return text_.is_done();
  }

  /// As C's ctime and the date command write it: Mar 15 10:30:00 CET 2024.
  bool read_year_last() {
    const std::optional<int> month = text_.read_month();
    int day = 0;
    int year = 0;
    if (!month || !text_.skip_any(" ") || text_.read_integer(day, 2) == 0 || !text_.skip_any(" ") ||
        !read_clock(/*starts_with_hours=*/true))
      return false;
    text_.skip_blanks();
    if (text_.read_integer(year, 4) != 4) return false;
    found_.set_date(year, *month, day);
    return text_.is_done();
  }

  bool read_packed_date() {
    int digits = 0;
    text_.read_integer(digits, 8);
    found_.set_date(digits / 10000, digits / 100 % 100, digits % 100);
    return digits / 10000 >= 1900 && found_.day(DateOrder::year_first);
  }

  bool read_date() {
    std::array<int, 3> parts{};
    std::array<std::size_t, 3> digits{};
    char mark = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      digits[i] = text_.read_integer(parts[i], 4);
      if (digits[i] == 0) {
        if (i == 2 || found_.order != DateOrder::detect) return false;
        parts[i] = text_.read_month().value_or(0);
        if (parts[i] == 0) return false;
        if (mark != '.') text_.skip('.');
        found_.order = i == 0 ? DateOrder::month_first : DateOrder::day_first;
      }
      found_.parts[i] = static_cast<std::int16_t>(parts[i]);
      if (i == 2) break;
      if (i == 0) mark = text_.next();
      const bool is_plain = (mark == '-' || mark == '/' || mark == '.') && text_.skip(mark);
      const bool is_worded = text_.skip_any(" ,");
      if (!is_plain && (!is_worded || (i == 1 && found_.order == DateOrder::detect))) return false;
    }
    if (digits[0] == 4) found_.order = DateOrder::year_first;
    if (mark == '.' && found_.order == DateOrder::detect) found_.order = DateOrder::day_first;
    const bool has_year = digits[0] == 4 ? digits[2] <= 2 : digits[2] % 2 == 0 && digits[0] <= 2;
    return has_year && digits[1] <= 2 && parts[1] > 0;
  }

  /// Hours, minutes and perhaps seconds. Returns how many of them there are, or 0 for no clock.
  std::size_t read_clock_parts(std::array<int, 3>& parts, bool starts_with_hours) {
    const std::size_t digits = text_.read_integer(parts[0], 6);
    const char mark = text_.next();
    if (digits == 0) return 0;
    if (mark == ':') {
      text_.skip(':');
      if (text_.read_integer(parts[1], 2) == 0) return 0;
      if (!text_.skip(':')) return 2;
      return text_.read_integer(parts[2], 2) == 0 ? 0 : 3;
    }
    if (starts_with_hours && (digits == 4 || digits == 6)) {
      const int packed = digits == 4 ? 100 * parts[0] : parts[0];
      parts = {packed / 10000, packed / 100 % 100, packed % 100};
      return digits / 2;
    }
    // 10.30 might be a fraction of an hour, so other marks than colons need all three parts.
    if (digits > 2 || (mark != '.' && !(starts_with_hours && (mark == '-' || mark == '_'))))
      return 0;
    const auto read_next = [&](int& part) {
      return text_.skip(mark) && text_.read_integer(part, 2) == 2;
    };
    return read_next(parts[1]) && read_next(parts[2]) ? 3 : 0;
  }

  bool read_clock(bool starts_with_hours) {
    std::array<int, 3> parts{};
    const std::size_t count = read_clock_parts(parts, starts_with_hours);
    const auto [hours, minutes, seconds] = parts;
    if (count == 0 || minutes > 59 || seconds > 60) return false;
    found_.nanoseconds = 1e9 * (3600.0 * hours + 60 * minutes + seconds);
    found_.has_clock = true;
    found_.is_short = count == 2 && !starts_with_hours;
    if (!text_.is_done() && !read_clock_ending(hours, count == 3)) return false;
    return !found_.has_date() || 3600.0 * hours + 60 * minutes + seconds <= seconds_a_day;
  }

  /// A fraction of the last part, AM or PM, and a zone.
  bool read_clock_ending(int hours, bool has_seconds) {
    // Two digits after a third colon might be hundredths, frames, or the seconds after days.
    const bool has_colon = has_seconds && text_.skip(':');
    if (has_colon && text_.digits_ahead() < 3) return false;
    const bool has_mark = text_.rest.size() > 1 && is_digit(text_.rest[1]);
    if (has_colon || (has_mark && (text_.skip('.') || text_.skip(',')))) {
      found_.nanoseconds += (has_seconds ? 1.0 : 60.0) * text_.read_fraction().value_or(0);
      found_.has_fraction = found_.is_short;
    }
    text_.skip_blanks();
    if (text_.is_done()) return true;
    if (const std::optional<int> half = text_.read_half_day()) {
      if (hours > 12) return false;
      found_.nanoseconds += 3600e9 * (*half - (hours == 12 ? 12 : 0));
      found_.is_short = false;
      text_.skip_blanks();
    }
    if (text_.skip_word("uhr")) found_.is_short = false;
    read_zone(text_, found_);
    found_.is_short = found_.is_short && !found_.has_zone;
    return true;
  }

  Scanner text_;
  WrittenInstant found_;
};

}  // namespace calor::detail
