#pragma once

#include <calor/core/error.hpp>
#include <calor/io/table/time/instant_reader.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace calor::detail {

/// Reads fields by `TableOptions::time_format`, whose codes are those of strptime, with %f for a
/// fraction of a second, %L for a count of milliseconds, and %* for anything.
class FormatReader {
 public:
  explicit FormatReader(std::string_view format) {
    for (std::size_t i = 0; i < format.size(); ++i) {
      if (format[i] != '%') {
        format_ += format[i];
        continue;
      }
      const std::string_view code = format.substr(i, 2);
      ++i;
      if (code.size() < 2 || code.find_first_of("YymbBdejaAHIMSfLpzZFT*%", 1) != 1) {
        fail("TableOptions::time_format has \"", code,
             "\", but its codes are %Y %y %m %b %B %d %e %j %a %A %H %I %M %S %f %L %p %z %Z %F "
             "%T %* and %%");
      }
      if (code == "%F") {
        format_ += "%Y-%m-%d";
      } else {
        format_ += code == "%T" ? "%H:%M:%S" : code;
      }
    }
    if (!has("YymbBdejHIMSL")) fail("TableOptions::time_format has no code such as %d or %H");
    lacks_half_day_ = has("I") && !has("p");
    if (has("j") && has("mbBde"))
      fail("TableOptions::time_format has %j, so it may have no month and no other day");
    if (has("Yy") && has("de") && !has("mbB"))
      fail("TableOptions::time_format has a year and a day, so it needs a month, or %j for %d");
  }

  /// If so, `supply_years` must follow.
  [[nodiscard]] bool lacks_year() const { return has("mbB") && !has("Yy"); }

  /// If so, `supply_half_days` must follow.
  [[nodiscard]] bool lacks_half_day() const { return lacks_half_day_; }

  [[nodiscard]] std::optional<WrittenInstant> read(std::string_view field) const {
    if (field.size() > longest_field) return {};
    return read_on(format_, {{field}});
  }

 private:
  static constexpr std::size_t longest_field = 200;  // bytes; it bounds the search that %* makes

  struct Reading {
    Scanner text;
    WrittenInstant instant = {};
    DateFields date = {};
    int hours = 0;
    std::optional<int> half_day = {};
  };

  /// A %* takes as little as lets the rest fit, but never part of a number.
  [[nodiscard]] std::optional<WrittenInstant> read_on(std::string_view format,
                                                      Reading found) const {
    while (!format.empty()) {
      const std::size_t length = format[0] == '%' ? 2 : 1;
      if (format.starts_with("%*")) {
        const std::optional<WrittenInstant> instant = read_on(format.substr(2), found);
        if (instant || found.text.is_done()) return instant;
        found.text.rest.remove_prefix(std::max<std::size_t>(1, found.text.digits_ahead()));
        continue;
      }
      if (format[0] == ' ') {
        found.text.skip_blanks();
      } else if (!(length == 2 ? read_code(format, found) : found.text.skip(format[0]))) {
        return {};
      }
      format.remove_prefix(length);
    }
    if (!found.text.is_done() || !found.date.put_into(found.instant)) return {};
    if (lacks_half_day_) found.half_day = 0;
    if (found.half_day && found.hours > 12) return {};
    if (found.half_day) found.hours = found.hours % 12 + *found.half_day;
    found.instant.nanoseconds += 3600e9 * found.hours;
    return found.instant;
  }

  [[nodiscard]] bool has(std::string_view codes) const {
    return std::ranges::any_of(
        codes, [&](char code) { return format_.find(std::string{'%', code}) != format_.npos; });
  }

  /// Of the code that starts `format`; 0 if that is no whole number.
  static std::size_t width_of(std::string_view format) {
    if (format.size() < 2 || format[0] != '%') return 0;
    if (format[1] == 'Y') return 4;
    if (format[1] == 'j' || format[1] == 'L') return 3;
    return std::string_view{"ymdeHIMS"}.find(format[1]) == std::string_view::npos ? 0 : 2;
  }

  /// Numbers with nothing between them may lack their leading zeros, as 930 does for %H%M.
  static std::optional<int> read_number(std::string_view format, Scanner& text) {
    std::size_t later = 0;
    std::string_view rest = format.substr(2);
    for (; width_of(rest) > 0; rest.remove_prefix(2)) later += width_of(rest);
    const std::size_t digits = text.digits_ahead();
    if (digits == 0) return {};
    const std::size_t own =
        rest.starts_with("%f") ? width_of(format) : digits - std::min(digits, later);
    int number = 0;
    if (own > 9 || (later > 0 && own > width_of(format))) return {};
    text.read_integer(number, own);
    return number;
  }

  bool read_code(std::string_view format, Reading& found) const {
    const char code = format[1];
    const char after = format.size() > 2 ? format[2] : '\0';
    Scanner& text = found.text;
    if (width_of(format) > 0) {
      text.skip_blanks();
      const std::optional<int> number = read_number(format, text);
      if (!number || !take_number(code, *number, found)) return false;
      const bool has_fraction = code == 'S' && after != text.next() && text.rest.size() > 1 &&
                                is_digit(text.rest[1]) && (text.skip('.') || text.skip(','));
      if (has_fraction) found.instant.nanoseconds += text.read_fraction().value_or(0);
      return true;
    }
    switch (code) {
      case 'f': {
        // In a column of its own, 50 is more likely a count of milliseconds than half a second.
        if (text.digits_ahead() < 3 && format_.find(" %f") != std::string::npos) return false;
        const std::optional<int> billionths = text.read_fraction();
        found.instant.nanoseconds += billionths.value_or(0);
        return billionths.has_value();
      }
      case 'b':
      case 'B':
        found.date.month = text.read_month();
        return found.date.month.has_value();
      case 'a':
      case 'A':
        text.rest.remove_prefix(text.word_ahead().size());
        return true;
      case 'p':
        found.half_day = text.read_half_day();
        return found.half_day.has_value();
      case 'z':
      case 'Z':
        read_zone(text, found.instant);
        return found.instant.has_zone;
      default:
        return text.skip('%');
    }
  }

  /// The largest part of a clock has no upper limit, so that it can count a duration.
  bool take_number(char code, int number, Reading& found) const {
    found.instant.has_clock |= std::string_view{"HIMSL"}.find(code) != std::string_view::npos;
    switch (code) {
      case 'Y':
      case 'y':
        found.date.year = number;
        return code == 'Y' ? number >= 1000 : number < 100;
      case 'm':
        found.date.month = number;
        return true;
      case 'H':
      case 'I':
        found.hours = number;
        return number <= 24 || !has("dej");
      case 'M':
        found.instant.nanoseconds += 60e9 * number;
        return number < 60 || !has("HI");
      case 'S':
        found.instant.nanoseconds += 1e9 * number;
        return number <= 60 || !has("M");
      case 'L':
        found.instant.nanoseconds += 1e6 * number;
        return number < 1000 || !has("S");
      default:
        found.date.day = number;
        return true;
    }
  }

  std::string format_;  // with %F and %T written out
  bool lacks_half_day_ = false;
};

}  // namespace calor::detail
