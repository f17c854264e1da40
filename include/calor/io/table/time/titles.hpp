#pragma once

#include <calor/io/table/time/candidates.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// What the titles and comments of a table say about the unit of its time.
namespace calor::detail {

/// A word in lower case, or a run of digits.
struct TitleWord {
  std::string text = {};
  std::string_view marks = {};  // between it and the one before

  [[nodiscard]] bool is_number() const { return !text.empty() && is_digit(text[0]); }
  [[nodiscard]] bool follows(std::string_view any) const {
    return marks.find_first_of(any) != std::string_view::npos;
  }
};

/// An empty word stands at either end.
inline std::vector<TitleWord> words_of_title(std::string_view text) {
  const auto is_mark = [](char letter) { return !is_word_letter(letter) && !is_digit(letter); };
  std::vector<TitleWord> words(1);
  do {
    const std::string_view marks{text.begin(), std::ranges::find_if_not(text, is_mark)};
    const Scanner ahead{text.substr(marks.size())};
    const std::size_t length = std::max(ahead.digits_ahead(), ahead.word_ahead().size());
    const std::string_view word = ahead.rest.substr(0, length);
    words.push_back({word == "US" ? "usa" : folded(word), marks});  // and not microseconds
    text = ahead.rest.substr(length);
  } while (!words.back().text.empty());
  return words;
}

/// Finds "Time in minutes", "t [h]" or "Units: ms, K", but not "Interval: 5 min" or "Flow, l/min".
class TitleUnit {
 public:
  /// For the time in a column.
  TitleUnit(const TimeCandidates& all, std::size_t column) {
    constexpr std::size_t longest = 2000;  // bytes of a line that are looked at
    own_words_ = words_of(all.table.names[column]);
    for (const SampledRecord& record : all.layout.sample) {
      if (record.line >= all.table.lines[0] && !record.is_comment()) continue;
      if (!std::ranges::binary_search(all.table.skipped_lines, record.line)) continue;
      const std::string_view text = record.text.substr(0, longest);
      words_ = words_of_title(text);
      for (std::size_t i = 1; i + 1 < words_.size(); ++i)
        weigh(i, {record.line, text.substr(0, 60)});
    }
  }

  double seconds = 0;    // in the unit that is stated, if one is
  double of_clocks = 0;  // the same for what stands before the colon of a clock time
  Sighting stated;
  Sighting doubted;  // the time's unit, but one that is not known or contradicts another
  Sighting hinted;   // a unit other than seconds that may be the time's

 private:
  /// The first word from `i` backward that only leads from a name to its unit.
  [[nodiscard]] std::size_t start_of_link(std::size_t i) const {
    while (
        i > 1 &&
        is_listed(words_[i - 1].text,
                  " in en unit units einheit is are ist of as given measured column "
                  "axis stamp stamps values decimal elapsed since the start test matlab modified "))
      --i;
    return i;
  }

  [[nodiscard]] bool is_own(const std::string& word) const {
    return std::ranges::count(own_words_, word) > 0;
  }

  void weigh(std::size_t i, const Sighting& line) {
    const TitleWord& word = words_[i];
    const TitleWord& next = words_[i + 1];
    const double unit = is_listed(word.text, day_counts) ? seconds_a_day : seconds_in(word.text);
    if (word.marks != ":" && next.marks == ":" && is_listed(word.text, " m mm min ") &&
        is_listed(next.text, " s ss sec "))
      of_clocks = 60;
    if (unit == 0 && !is_listed(word.text, " months ticks samples cycles frames ")) return;
    std::size_t first = i;  // of its factor, as in "0.1 s"
    while (words_[first - 1].is_number()) --first;
    const std::size_t link = start_of_link(first);
    const auto links_by = [&](std::string_view list) {
      return std::any_of(words_.data() + link, words_.data() + first,
                         [&](const TitleWord& each) { return is_listed(each.text, list); });
    };
    const bool says_unit = links_by(" in en unit units einheit ");
    const bool is_bracketed = words_[first].follows("([") && next.follows(")]");
    const bool is_alone =
        (i == 1 || word.follows(",;:=\t")) && (next.text.empty() || next.follows(",;\t"));
    const std::string& subject = words_[link - 1].text;
    const bool is_of_time = is_listed(subject, time_words) || is_own(subject) || subject == "t";
    // A setting has its value after its unit, and a rate has its unit after a slash.
    const bool is_setting =
        (next.is_number() && (is_bracketed || next.follows(":=") || !is_of_time)) ||
        is_listed(subject,
                  " interval step rate period duration constant delay every per intervall ");
    const bool is_rate =
        next.marks == "/" || (word.follows("/") && (!is_of_time || (subject == "t" && link > 2)));
    if (is_setting || is_rate || word.follows("'")) return;
    if (first < i) {
      if (says_unit && is_of_time) doubted.note(line.line, line.text);
      return;
    }
    // "Dwell time" may be another than the table's.
    const std::string& before = words_[std::max<std::size_t>(link, 2) - 2].text;
    const bool is_plain =
        before.empty() || words_[link - 1].follows(",;:=.(\t") || is_own(before) ||
        is_listed(before, " all the elapsed relative vs versus over against and with of ");
    const bool is_worded = says_unit || is_bracketed || is_alone || word.follows("/");
    if (is_of_time && is_plain && unit > 0 && (is_worded || word.text.size() > 3) &&
        next.marks != ":") {
      if (stated && unit != seconds) doubted.note(line.line, line.text);
      if (!stated) seconds = unit;
      if (unit == 60) of_clocks = unit;
      stated.note(line.line, line.text);
    } else if (is_of_time && is_plain && is_worded) {
      doubted.note(line.line, line.text);
    } else if (unit != 1 && unit > 0 && is_worded) {
      // Elsewhere "Min", "day" and "JD" are as likely to be something else.
      const bool is_plural =
          word.text.size() > 3 && (word.text.ends_with('s') || word.text.ends_with("en"));
      const bool is_unit =
          is_of_time || is_plural || links_by(" unit units einheit ") ||
          ((is_bracketed || (says_unit && next.marks != " ")) && !is_listed(word.text, day_counts));
      if (is_unit) hinted.note(line.line, line.text);
    }
  }

  std::vector<std::string> own_words_;  // of the column's name
  std::vector<TitleWord> words_;        // of a line
};

}  // namespace calor::detail
