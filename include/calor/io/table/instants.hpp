#pragma once

#include <calor/io/table/options.hpp>
#include <calor/io/table/records.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace calor::detail {

/// A date, a clock time or both, as written.
struct WrittenInstant {
  double nanoseconds = 0;               // from midnight, less the zone's offset
  std::array<std::int16_t, 3> parts{};  // of the date; all 0 if it has none
  DateOrder order = DateOrder::detect;  // if its form tells
  bool has_clock = false;
  bool has_zone = false;
  bool is_short = false;  // 12:30, taken as hours and minutes

  [[nodiscard]] bool has_date() const { return parts[1] != 0; }

  /// In the Gregorian calendar, from some day long ago. There are none if it is no date that way.
  [[nodiscard]] std::optional<int> days(DateOrder taken) const {
    int year = parts[taken == DateOrder::year_first ? 0 : 2];
    const int month = parts[taken == DateOrder::month_first ? 0 : 1];
    const int day = parts[std::array<std::size_t, 4>{0, 0, 1, 2}[static_cast<std::size_t>(taken)]];
    if (year < 100) year += year < 69 ? 2000 : 1900;
    const bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    const int length = month == 2 ? 28 + int{is_leap} : 30 + (month + month / 8) % 2;
    if (month < 1 || month > 12 || day < 1 || day > length) return {};
    // A year that starts in March has its leap day last.
    year -= month < 3 ? 1 : 0;
    return 365 * year + year / 4 - year / 100 + year / 400 + (153 * ((month + 9) % 12) + 2) / 5 +
           day;
  }
};

/// Reads one field.
class InstantReader {
 public:
  static std::optional<WrittenInstant> read(std::string_view text) {
    if (text.size() < 4 || text.size() > 64) return {};
    InstantReader reader{text};
    if (!reader.read_date()) {
      reader = InstantReader{text};
    } else if (reader.rest_.empty()) {
      return reader.found_;
    } else if (!reader.skip_any(" T,_-")) {
      return {};
    }
    if (!reader.read_clock() || !reader.read_zone() || !reader.rest_.empty()) return {};
    return reader.found_;
  }

 private:
  explicit InstantReader(std::string_view text) : rest_{text} {}

  bool skip(char letter) {
    if (rest_.empty() || rest_[0] != letter) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool skip_any(std::string_view letters) {
    const std::size_t before = rest_.size();
    while (!rest_.empty() && std::ranges::count(letters, rest_[0]) > 0) rest_.remove_prefix(1);
    return rest_.size() < before;
  }

  /// `word` is in lower case.
  bool skip_word(std::string_view word) {
    if (rest_.size() < word.size()) return false;
    for (std::size_t i = 0; i < word.size(); ++i) {
      if (rest_[i] != word[i] && (word[i] < 'a' || rest_[i] != word[i] - ('a' - 'A'))) return false;
    }
    rest_.remove_prefix(word.size());
    return true;
  }

  /// Returns how many digits it had, up to `most`.
  std::size_t read_integer(int& value, std::size_t most) {
    std::size_t count = 0;
    for (value = 0; count < most && count < rest_.size() && is_digit(rest_[count]); ++count)
      value = 10 * value + (rest_[count] - '0');
    rest_.remove_prefix(count);
    return count;
  }

  bool read_month(int& month) {
    constexpr std::array<std::string_view, 12> names{
        "january", "february", "march",     "april",   "may",      "june",
        "july",    "august",   "september", "october", "november", "december"};
    month = 0;
    for (const std::string_view name : names) {
      ++month;
      if (skip_word(name) || skip_word(name.substr(0, 3))) return true;
    }
    return false;
  }

  bool read_date() {
    std::array<int, 3> parts{};
    std::array<std::size_t, 3> digits{};
    char mark = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      if ((digits[i] = read_integer(parts[i], 4)) == 0) {
        if (i == 2 || found_.order != DateOrder::detect || !read_month(parts[i])) return false;
        found_.order = i == 0 ? DateOrder::month_first : DateOrder::day_first;
      }
      found_.parts[i] = static_cast<std::int16_t>(parts[i]);
      if (i == 2) break;
      if (i == 0 && !rest_.empty()) mark = rest_[0];
      const bool is_plain = (mark == '-' || mark == '/' || mark == '.') && skip(mark);
      const bool is_worded = skip_any(" ,");
      if (!is_plain && (!is_worded || (i == 1 && found_.order == DateOrder::detect))) return false;
    }
    if (digits[0] == 4) found_.order = DateOrder::year_first;
    if (mark == '.' && found_.order == DateOrder::detect) found_.order = DateOrder::day_first;
    const bool has_year = digits[0] == 4 ? digits[2] <= 2 : digits[2] % 2 == 0 && digits[0] <= 2;
    return has_year && digits[1] <= 2 && parts[1] > 0;
  }

  bool read_clock() {
    int first = 0;
    int second = 0;
    int third = 0;
    if (read_integer(first, 6) == 0 || !skip(':') || read_integer(second, 2) == 0) return false;
    const bool has_third = skip(':');
    if ((has_third && read_integer(third, 2) == 0) || second > 59 || third > 60) return false;
    double seconds = 3600.0 * first + 60 * second + third;
    int fraction = 0;
    std::size_t places = 0;
    if (skip('.') || skip(',')) {
      if ((places = read_integer(fraction, 9)) == 0) return false;
      skip_any("0123456789");
      if (!has_third) seconds /= 60;  // Only seconds have a fraction.
    }
    found_.is_short = !has_third && places == 0 && !found_.has_date();
    for (; places < 9; ++places) fraction *= 10;
    while (skip(' ') || skip_word("\xe2\x80\xaf") || skip_word("\xc2\xa0")) {
    }
    const bool is_morning = skip_word("am") || skip_word("a.m.");
    if (is_morning || skip_word("pm") || skip_word("p.m.")) {
      if (first > 12) return false;
      seconds += 43200 * ((is_morning ? 0 : 1) - (first == 12 ? 1 : 0));
      found_.is_short = false;
    }
    found_.nanoseconds = 1e9 * seconds + fraction;
    found_.has_clock = true;
    return !found_.has_date() || seconds <= 86400;
  }

  bool read_zone() {
    skip_any(" ");
    found_.has_zone = skip_word("z") || skip_word("utc") || skip_word("gmt");
    skip_any(" ");
    const bool is_west = skip('-');
    if (!is_west && !skip('+')) return true;
    int hours = 0;
    int minutes = 0;
    if (read_integer(hours, 2) == 0) return false;
    skip(':');
    read_integer(minutes, 2);
    found_.nanoseconds += (is_west ? 6e10 : -6e10) * (60 * hours + minutes);
    found_.has_zone = true;
    return hours <= 14 && minutes < 60;
  }

  std::string_view rest_;
  WrittenInstant found_;
};

}  // namespace calor::detail
