#pragma once

#include <calor/io/table/column_names.hpp>
#include <calor/io/table/time/durations.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// What a column's heading says about time.
namespace calor::detail {

/// In lower case. "ElapsedTime_ms2" is elapsed, time and ms, but "mSec" is one word.
inline std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words;
  const auto is_small = [](char letter) { return letter >= 'a' && letter <= 'z'; };
  while (!text.empty()) {
    // Full-width brackets and commas part words too.
    const std::string_view letters = Scanner{text.substr(0, text.find("\xef\xbc"))}.word_ahead();
    std::size_t end = std::min<std::size_t>(2, letters.size());
    while (end < letters.size() &&
           !(is_small(letters[end - 1]) && letters[end] >= 'A' && letters[end] <= 'Z'))
      ++end;
    if (end > 0) words.push_back(folded(letters.substr(0, end)));
    const std::size_t mark = text.starts_with("\xef\xbc") ? 3 : 1;
    text.remove_prefix(std::min(end > 0 ? end : mark, text.size()));
  }
  return words;
}

inline bool has_word(const std::vector<std::string>& words, std::string_view list) {
  return std::ranges::any_of(words, [&](const std::string& word) { return is_listed(word, list); });
}

inline constexpr std::string_view time_words =
    " time times timestamp timestamps elapsed seconds zeit uhrzeit zeitstempel temps heure tiempo"
    " hora tempo ora tijd tid aika czas \xd0\x92\xd1\x80\xd0\xb5\xd0\xbc\xd1\x8f"
    " \xd0\xb2\xd1\x80\xd0\xb5\xd0\xbc\xd1\x8f \xe6\x97\xb6\xe9\x97\xb4 "
    "\xe6\x99\x82\xe9\x96\x93 ";
/// Julian days, with their modified, heliocentric and barycentric kinds, and MATLAB's.
inline constexpr std::string_view day_counts = " julian jd jdn jday mjd hjd bjd datenum ";

/// In rising order of weight.
enum class TimeName : unsigned char {
  none,
  unit,       // Minutes
  qualified,  // Test time
  plain       // Time, t, Time since start
};

/// One of the columns over which a time may be spread.
enum class TimePart : unsigned char { none, year, month, day, hour, minute, second, millisecond };

class TimeHeading {
 public:
  /// `given` is the column's unit, from its name or from a row of units.
  TimeHeading(std::string_view heading, std::string_view given)
      : words_{words_of(name_and_unit(heading).first.substr(0, longest))} {
    text = folded(heading.substr(0, longest)) + ' ' + folded(given.substr(0, longest));
    const std::vector<std::string> unit_words = words_of(given.substr(0, longest));
    const std::string_view short_name = name_and_unit(heading).first;
    const bool has_degrees =
        given.starts_with("\xc2\xb0") ||
        has_word(unit_words, " c f k deg degc degf celsius kelvin \xc2\xba\x63 \xe2\x84\x83 ");
    find_unit(heading.substr(0, longest), given.substr(0, longest));
    for (const std::string& word : words_) {
      if (seconds_in(word) == 0) stem += word;
    }
    if (!has_degrees) find_name(short_name);
    names_date = !has_degrees && (has_word(words_, date_words) || text.starts_with("yyyymm"));
    counts_days =
        has_word(unit_words, day_counts) ||
        (unknown_unit.empty() && (has_word(words_, day_counts) || stem.ends_with("datenum")));
    if (counts_days) unknown_unit.clear();
    if (counts_days && unit == 0 && !names_date) {
      unit = seconds_a_day;
      name = std::max(name, TimeName::unit);
    }
    if (unknown_unit.empty() || has_word(unit_words, " utc lst mst ")) find_part();
    const bool is_symbol =
        !words_.empty() && ((short_name.starts_with('T') && is_listed(words_[0], " t ts tf ")) ||
                            is_listed(words_[0], " tc tin tout tamb tmin tmax tavg tmean "));
    names_temperature =
        name == TimeName::none && (has_degrees || text.find("temp") != std::string::npos ||
                                   (is_symbol && !(words_.size() == 1 && has_own_unit)));
    names_counter = short_name == "#" ||
                    has_word(words_,
                             " scan sweep no nr num number n i index idx id sample record rec row "
                             "line count counter point reading frame cycle step seq unnamed "
                             "\xe5\xba\x8f\xe5\x8f\xb7 ");
  }

  std::string text;  // all of it, in lower case
  std::string stem;  // its name, but for units of time
  TimeName name = TimeName::none;
  TimePart part = TimePart::none;
  double unit = 0;            // s, or 0 if it gives none that is known
  bool has_own_unit = false;  // in brackets or a row of units, and not as a word of the name
  std::string unknown_unit;
  bool is_bare = false;  // it says "time", and not of what
  bool names_date = false;
  bool counts_days = false;  // Julian ones, or MATLAB's
  bool names_temperature = false;
  bool names_counter = false;
  bool names_reading = false;   // though it looks like a part of a time
  bool may_be_reading = false;  // so that it is a part of the time only if the options say so

  [[nodiscard]] bool says(std::string_view piece) const {
    return text.find(piece) != std::string::npos;
  }

  /// As in "Date (DD/MM/YY)".
  [[nodiscard]] DateOrder date_order() const {
    const std::size_t day = text.find("dd");
    const std::size_t month = text.find("mm");
    const std::size_t year = text.find("yy");
    if (std::max({day, month, year}) == std::string::npos) return DateOrder::detect;
    if (year < month) return DateOrder::year_first;
    return day < month ? DateOrder::day_first : DateOrder::month_first;
  }

 private:
  static constexpr std::size_t longest = 200;  // bytes that are looked at

  static constexpr std::string_view date_words = " date datetime datum fecha dato ";
  /// They say which time it is, but nothing of its unit.
  static constexpr std::string_view neutral_words =
      " time date stamp ts utc gmt unix epoch posix local elapsed relative rel absolute abs clock "
      "in decimal ";

  static bool is_neutral(const std::string& word) { return is_listed(word, neutral_words); }

  /// Of "min.", "100 ms", "unix s" or "hours since 2024-01-01"; otherwise 0.
  static double seconds_of(std::string_view given) {
    if (given == "a" || given == "y") return seconds_in("year");
    if (given.find(':') != std::string_view::npos && !has_word(words_of(given), " since "))
      return 0;
    if (const auto duration = read_duration(given); duration && *duration > 0) return *duration;
    const std::string lower = folded(given);
    std::size_t end = lower.size();
    for (const char* const origin : {" since ", " from ", " after ", " seit "})
      end = std::min(end, lower.find(origin));
    const std::string_view own = std::string_view{lower}.substr(0, end);
    std::vector<std::string> words = words_of(own);
    std::erase_if(words, is_neutral);
    return words.size() == 1 && std::ranges::none_of(own, is_digit) ? seconds_in(words[0]) : 0;
  }

  void find_unit(std::string_view heading, std::string_view given) {
    unit = seconds_of(given);
    // "Time (probe 1) [min]"
    if (const std::size_t last = heading.find_last_of("[("); unit == 0 && last < heading.size())
      unit = seconds_of(name_and_unit(heading.substr(last)).second);
    // "T (10 s)" is a temperature at that time.
    has_own_unit = unit > 0 && std::ranges::none_of(given, is_digit);
    if (unit > 0) return;
    for (std::size_t i = 0; i < words_.size(); ++i) {
      const std::string& word = words_[i];
      const bool is_last = i + 1 == words_.size();
      if ((i > 0 && words_[i - 1] == "of") || (word.size() == 1 && !is_last)) continue;
      const double seconds = seconds_in(word.starts_with("time") ? word.substr(4) : word);
      if (seconds > 0 && (unit == 0 || is_last)) unit = seconds;
      if (i > 0 && is_listed(word, " m y mo month months ticks samples cycles frames "))
        unknown_unit = word;
    }
    const std::vector<std::string> words = words_of(given);
    const bool is_factor = words.empty() && given != "1" && std::ranges::any_of(given, is_digit);
    if (is_factor || !std::ranges::all_of(words, is_neutral)) unknown_unit = given;
  }

  void find_name(std::string_view short_name) {
    std::vector<std::string> words = words_;
    if (words.empty() || has_word(words, " constant step delta interval zone offset ")) return;
    const auto is_time = [](const std::string& word) {
      return is_listed(word, time_words) ||
             (word.starts_with("time") && seconds_in(word.substr(4)) > 0);
    };
    // A capital T is a temperature.
    const bool is_symbol = short_name == "t" || short_name == "ts" ||
                           (short_name.starts_with('t') && words.size() == 2 && words[0] == "t" &&
                            seconds_in(words[1]) > 0);
    const bool leads = is_symbol || is_time(words[0]);
    const bool has_time = std::ranges::any_of(words, is_time);
    std::erase_if(words, [&](const std::string& word) {
      return is_time(word) || is_neutral(word) || seconds_in(word) > 0 || word == "of";
    });
    is_bare = is_symbol || (words.empty() && (has_time || has_word(words_, " clock utc ")));
    const auto is_compound = [](const std::string& word) {
      return word.ends_with("time") || word.ends_with("zeit") || word == "timer";
    };
    if (leads) {
      name = TimeName::plain;
    } else if (has_time || (!words.empty() && is_compound(words.back())) ||
               has_word(words_, " unix epoch utc ")) {
      name = TimeName::qualified;
    } else if (words.empty() && unit > 0 && std::ranges::none_of(short_name, is_digit)) {
      name = TimeName::unit;
    }
  }

  void find_part() {
    constexpr std::array<std::pair<TimePart, std::string_view>, 7> parts{
        {{TimePart::year, " year yr yyyy yy jahr ann\xc3\xa9\x65 "},
         {TimePart::month, " month mon mo monat mois "},
         {TimePart::day, " day days dd dy tag jour doy dayofyear julianday jday jd "},
         {TimePart::hour, " hour hours hr hh stunde std "},
         {TimePart::minute, " minute minutes min mn mm "},
         {TimePart::second, " second seconds sec ss sekunde sek "},
         {TimePart::millisecond, " ms msec millis millisecond milliseconds millitm "}}};
    std::string joined;
    for (const std::string& word : words_) joined += word;
    for (const auto& [each, names] : parts) {
      if (is_listed(joined, names)) part = each;
    }
    if (is_listed(joined, " hourminute hourmin hrmin hrmn ")) {
      text += " hhmm";
      unit = 0;
    } else if (is_listed(joined, " doy dayofyear ")) {
      name = TimeName::unit;
      unit = seconds_a_day;
    } else if (part == TimePart::millisecond && unit == 0) {
      unit = 1e-3;
    } else if (part == TimePart::month) {
      unknown_unit = "month";
    }
  }

  std::vector<std::string> words_;  // of the name
};

}  // namespace calor::detail
