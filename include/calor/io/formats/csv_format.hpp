#pragma once

#include <calor/io/safe_file.hpp>
#include <calor/io/text.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// Quotes alone do not stop a spreadsheet from reading "=1+1" as a formula, or "Mar-1" as a date. An
// apostrophe does.
namespace calor::detail {

/// Whether `word` is among `words`, each of which stands between blanks, or with `is_whole` false
/// the start of one.
inline bool is_listed(const std::string& word, std::string_view words, bool is_whole = true) {
  return words.find(' ' + word + (is_whole ? " " : "")) != std::string_view::npos;
}

/// Whether text in lower case has digits, and besides them only what a number, a sum of money, a
/// date or a time of day may have.
inline bool is_number_or_date(const std::string& text) {
  constexpr std::string_view months =  // in English, German, French and Spanish
      " january february march april may june july august september october november december"
      " januar februar m\xc3\xa4rz mrz mai juni juli oktober dezember"
      " janvier f\xc3\xa9vrier mars avril juin juillet ao\xc3\xbbt septembre octobre novembre"
      " d\xc3\xa9\x63\x65mbre enero febrero marzo abril mayo junio julio agosto septiembre octubre"
      " noviembre diciembre ";
  constexpr std::string_view days = " monday tuesday wednesday thursday friday saturday sunday ";
  constexpr std::string_view signs = "0123456789 .,:/+-%$()'";
  const std::size_t first_digit = text.find_first_of(signs.substr(0, 10));
  if (first_digit == std::string::npos) return false;
  bool has_month = false;
  bool needs_month = false;
  for (std::size_t end = 0, start = text.find_first_not_of(signs); start < text.size();
       start = text.find_first_not_of(signs, end)) {
    end = std::min(text.find_first_of(signs, start), text.size());
    const std::string word = text.substr(start, end - start);
    const bool follows_digit = start > first_digit;
    if (word.size() >= 3 && is_listed(word, months, false)) {
      has_month = true;
    } else if ((word.size() >= 3 && is_listed(word, days, false)) ||
               (follows_digit && is_listed(word, " st nd rd th "))) {
      needs_month = true;
    } else if (word != "e" && !(follows_digit && is_listed(word, " a am p pm ")) &&
               !(follows_digit && is_listed(word, " t z ") &&
                 text.find(':') != std::string::npos)) {
      return false;
    }
  }
  return has_month || !needs_month;
}

/// Whether a spreadsheet may read `label` as a formula, a number, a date, a truth value or an
/// error.
inline bool is_converted(std::string_view label) {
  std::string text = lower_case(label);
  // No-break spaces; the euro, pound and yen; the minus sign; full-width =, +, - and @.
  constexpr std::array<std::array<std::string_view, 2>, 10> spellings{{{"\xc2\xa0", " "},
                                                                       {"\xe2\x80\xaf", " "},
                                                                       {"\xe2\x82\xac", "$"},
                                                                       {"\xc2\xa3", "$"},
                                                                       {"\xc2\xa5", "$"},
                                                                       {"\xe2\x88\x92", "-"},
                                                                       {"\xef\xbc\x9d", "="},
                                                                       {"\xef\xbc\x8b", "+"},
                                                                       {"\xef\xbc\x8d", "-"},
                                                                       {"\xef\xbc\xa0", "@"}}};
  for (const auto& [sign, plain] : spellings) {
    for (std::size_t at = text.find(sign); at != std::string::npos; at = text.find(sign, at))
      text.replace(at, sign.size(), plain);
  }
  text.erase(text.find_last_not_of(' ') + 1).erase(0, text.find_first_not_of(' '));
  if (text.empty()) return false;
  const bool is_formula = std::string_view{"=+-@"}.find(text[0]) != std::string_view::npos;
  const bool is_one_word = text.find(' ') == std::string::npos;
  const bool is_error = text[0] == '#' && (text.ends_with('!') || text.ends_with('?'));
  constexpr std::string_view constants =
      " true false wahr falsch vrai faux verdadero falso #n/a #nv #n/d #getting_data ";
  return is_formula || (is_one_word && (is_error || is_listed(text, constants))) ||
         is_number_or_date(text);
}

inline std::string csv_heading(std::string_view label) {
  return quote_label((is_converted(label) ? "'" : "") + std::string{label}, '"', '"');
}

/// `columns` has one for each label, with a value for each time, or whatever else `first` names.
inline void save_columns(const std::filesystem::path& path, const std::vector<std::string>& labels,
                         const std::vector<double>& times,
                         const std::vector<std::span<const double>>& columns,
                         const char* first = "time (s)") {
  std::string line = first;
  for (const std::string& label : labels) line += "," + csv_heading(label);
  SafeFile file{path};
  // Excel reads UTF-8 only after a byte-order mark.
  if (std::ranges::any_of(line, [](unsigned char byte) { return byte > 127; }))
    file.write("\xef\xbb\xbf");
  file.write(line + '\n');
  for (std::size_t row = 0; row < times.size(); ++row) {
    line.clear();
    append(line, times[row]);
    for (const std::span<const double> column : columns) append(line, ",", column[row]);
    file.write(line + '\n');
  }
  file.commit();
}

}  // namespace calor::detail
