#pragma once

#include <calor/io/table/numbers.hpp>
#include <calor/io/table/time/instant_reader.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace calor::detail {

/// A clock time of three parts, such as 26:00:00, in s.
inline std::optional<double> read_stopwatch(std::string_view field) {
  const std::optional<WrittenInstant> clock = InstantReader::read(field);
  if (!clock || clock->has_date() || clock->has_zone || std::ranges::count(field, ':') != 2)
    return {};
  return clock->nanoseconds / 1e9;
}

/// In s: "4740 s", "1h 19m", ISO 8601's "PT1H19M", Python's "1 day, 2:00:00" or .NET's
/// "1.02:00:00".
inline std::optional<double> read_duration(std::string_view field) {
  Scanner text{field};
  const double sign = text.skip('-') ? -1 : 1;
  const bool is_iso = text.skip('P');
  // An m is minutes only beside hours or seconds.
  bool has_minutes = !is_iso && field.find_first_of("hs") != std::string_view::npos;
  double seconds = 0;
  bool has_term = false;
  for (; !text.is_done(); has_term = true) {
    if (is_iso && text.skip('T')) has_minutes = true;
    if (const std::optional<double> clock = read_stopwatch(text.rest))
      return sign * seconds + (has_term ? 1 : sign) * *clock;
    const std::string_view digits =
        text.rest.substr(0, text.rest.find_first_not_of("0123456789.,"));
    if (text.rest.substr(digits.size()).starts_with(':')) {
      int days = 0;
      if (has_term || text.read_integer(days, 6) == 0 || !text.skip('.')) return {};
      const std::optional<double> clock = read_stopwatch(text.rest);
      if (!clock) return {};
      return sign * (seconds_a_day * days + *clock);
    }
    NumberReader count;
    if (!count.read(digits) || (count.number.is_doubtful && count.number.decimal_mark == ','))
      return {};
    text.rest.remove_prefix(digits.size());
    text.skip_blanks();
    const std::string_view word = is_iso ? text.rest.substr(0, 1) : text.word_ahead();
    const double unit = has_minutes && folded(word) == "m" ? 60 : seconds_in(word);
    if (unit == 0) return {};
    seconds += count.number.value * unit;
    text.rest.remove_prefix(word.size());
    text.skip_any(" ,.+");
  }
  if (!has_term) return {};
  return sign * seconds;
}

/// Such as 03/15 10:30, 2024.075.10 or 4740 s, whether or not it can be read; but no sentence.
inline bool looks_like_time(std::string_view field) {
  constexpr std::ptrdiff_t most_letters = 20;  // Wednesday, September and a zone
  if (read_duration(field)) return true;
  if (std::ranges::count_if(field, is_word_letter) > most_letters) return false;
  std::size_t numbers = 0;
  for (std::size_t i = 1; i <= field.size(); ++i) {
    if (!is_digit(field[i - 1]) || (i < field.size() && is_digit(field[i]))) continue;
    if (i + 1 < field.size() && field[i] == ':' && is_digit(field[i + 1])) return true;
    ++numbers;
  }
  return numbers >= 3 && is_digit(field[0]) && std::ranges::count_if(field, is_digit) >= 6 &&
         field.find(',') == std::string_view::npos;
}

}  // namespace calor::detail
