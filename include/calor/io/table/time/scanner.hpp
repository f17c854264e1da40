#pragma once

#include <calor/io/table/column_names.hpp>
#include <calor/io/table/records.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

// The pieces of which dates, clock times and durations are written.
namespace calor::detail {

/// A byte above 127 counts as part of a letter.
constexpr bool is_word_letter(char letter) {
  const auto byte = static_cast<unsigned char>(letter);
  return byte > 127 || (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
}

/// In minutes east of Greenwich. A name that several zones share, such as CST, has the offset that
/// fits the name of its summer time, since only changes within a file matter.
inline std::optional<int> zone_offset(std::string_view name) {
  struct Zones {
    std::string_view names;
    int hours;
  };
  constexpr std::array<Zones, 16> zones{{{" Z UT UTC GMT WET ", 0},
                                         {" CET MEZ MET BST WEST ", 1},
                                         {" CEST MESZ MEST EET ", 2},
                                         {" EEST MSK ", 3},
                                         {" JST KST ", 9},
                                         {" AEST ", 10},
                                         {" AEDT ", 11},
                                         {" NZST ", 12},
                                         {" NZDT ", 13},
                                         {" ADT ", -3},
                                         {" AST EDT ", -4},
                                         {" EST CDT ", -5},
                                         {" CST MDT ", -6},
                                         {" MST PDT ", -7},
                                         {" PST AKDT ", -8},
                                         {" AKST ", -9}}};
  const std::string word{name};
  for (const auto& [names, hours] : zones) {
    if (is_listed(word, names)) return 60 * hours;
  }
  return {};
}

/// Reads a field from the left. A step that fails consumes nothing.
struct Scanner {
  std::string_view rest;

  [[nodiscard]] bool is_done() const { return rest.empty(); }
  [[nodiscard]] char next() const { return rest.empty() ? '\0' : rest[0]; }

  [[nodiscard]] std::size_t digits_ahead() const {
    return static_cast<std::size_t>(std::ranges::find_if_not(rest, is_digit) - rest.begin());
  }

  [[nodiscard]] std::string_view word_ahead() const {
    return {rest.begin(), std::ranges::find_if_not(rest, is_word_letter)};
  }

  bool skip(char letter) {
    if (rest.empty() || rest[0] != letter) return false;
    rest.remove_prefix(1);
    return true;
  }

  bool skip_any(std::string_view letters) {
    const std::size_t before = rest.size();
    while (!rest.empty() && std::ranges::count(letters, rest[0]) > 0) rest.remove_prefix(1);
    return rest.size() < before;
  }

  /// `word` is in lower case.
  bool skip_word(std::string_view word) {
    if (rest.size() < word.size()) return false;
    for (std::size_t i = 0; i < word.size(); ++i) {
      if (rest[i] != word[i] && (word[i] < 'a' || rest[i] != word[i] - ('a' - 'A'))) return false;
    }
    rest.remove_prefix(word.size());
    return true;
  }

  /// No-break spaces too.
  void skip_blanks() {
    while (skip(' ') || skip_word("\xe2\x80\xaf") || skip_word("\xc2\xa0")) {
    }
  }

  /// Returns how many digits it had, up to `most`, which is at most 9.
  std::size_t read_integer(int& value, std::size_t most) {
    std::size_t count = 0;
    for (value = 0; count < most && count < rest.size() && is_digit(rest[count]); ++count)
      value = 10 * value + (rest[count] - '0');
    rest.remove_prefix(count);
    return count;
  }

  /// The digits after a decimal mark, in billionths.
  std::optional<int> read_fraction() {
    int billionths = 0;
    std::size_t places = read_integer(billionths, 9);
    if (places == 0) return {};
    skip_any("0123456789");
    for (; places < 9; ++places) billionths *= 10;
    return billionths;
  }

  /// From 1. In English, German, French, Spanish, Italian, Portuguese or Dutch, whole or cut short.
  std::optional<int> read_month() {
    constexpr std::array<std::string_view, 12> months{
        " january januar januari j\xc3\xa4nner janvier enero gennaio janeiro ",
        " february februar februari f\xc3\xa9vrier febrero febbraio fevereiro ",
        " march m\xc3\xa4rz mrz mars marzo mar\xc3\xa7o maart mrt ",
        " april aprile avril abril ",
        " may mai mayo maggio maio mei ",
        " june juni juin junio giugno junho ",
        " july juli juillet julio luglio julho ",
        " august augustus ao\xc3\xbbt agosto ",
        " september septembre septiembre settembre setembro ",
        " october oktober octobre octubre ottobre outubro ",
        " november novembre noviembre novembro ",
        " december dezember d\xc3\xa9\x63\x65mbre diciembre dicembre dezembro "};
    const std::string_view word = word_ahead();
    if (word.size() < 3) return {};
    const std::string start = folded(word);
    const auto fits = [&](std::string_view names) { return is_listed(start, names, false); };
    if (std::ranges::count_if(months, fits) != 1) return {};
    rest.remove_prefix(word.size());
    return static_cast<int>(std::ranges::find_if(months, fits) - months.begin()) + 1;
  }

  /// From 0 for Monday. In English or German, whole or cut short.
  std::optional<int> read_weekday() {
    constexpr std::array<std::string_view, 7> days{
        " monday montag ",  " tuesday dienstag ", " wednesday mittwoch ", " thursday donnerstag ",
        " friday freitag ", " saturday samstag ", " sunday sonntag "};
    const std::string word = lower_case(word_ahead());
    const auto fits = [&](std::string_view names) { return is_listed(word, names, false); };
    if (word.size() < 2 || std::ranges::none_of(days, fits)) return {};
    rest.remove_prefix(word.size());
    return static_cast<int>(std::ranges::find_if(days, fits) - days.begin());
  }

  /// AM is 0 hours, and PM is 12.
  std::optional<int> read_half_day() {
    if (skip_word("am") || skip_word("a.m.") || skip_word("a. m.")) return 0;
    if (skip_word("pm") || skip_word("p.m.") || skip_word("p. m.")) return 12;
    return {};
  }

  /// As in +01:00, -0530 or +1; in minutes east of Greenwich.
  std::optional<int> read_offset() {
    Scanner ahead = *this;
    const bool is_west = ahead.skip('-');
    int hours = 0;
    int minutes = 0;
    if ((!is_west && !ahead.skip('+')) || ahead.read_integer(hours, 2) == 0) return {};
    ahead.skip(':');
    ahead.read_integer(minutes, 2);
    if (hours > 14 || minutes > 59) return {};
    *this = ahead;
    return (is_west ? -1 : 1) * (60 * hours + minutes);
  }
};

}  // namespace calor::detail
