#pragma once

#include <calor/core/compiler.hpp>
#include <calor/core/error.hpp>
#include <calor/io/table/contents.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace calor::detail {

constexpr bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
constexpr bool is_blank(char letter) { return letter == ' ' || letter == '\t'; }
constexpr bool ends_line(char letter) { return letter == '\n' || letter == '\r'; }

/// Without blanks and no-break spaces at its ends.
constexpr std::string_view without_outer_blanks(std::string_view text) {
  while (!text.empty() && (is_blank(text.front()) || text.starts_with("\xc2\xa0")))
    text.remove_prefix(is_blank(text.front()) ? 1 : 2);
  while (!text.empty() && (is_blank(text.back()) || text.ends_with("\xc2\xa0")))
    text.remove_suffix(is_blank(text.back()) ? 1 : 2);
  return text;
}

/// The same, and quick where there are none.
CALOR_INLINE constexpr std::string_view trimmed(std::string_view text) {
  const auto is_ink = [](char letter) { return static_cast<signed char>(letter) > ' '; };
  return !text.empty() && is_ink(text.front()) && is_ink(text.back()) ? text
                                                                      : without_outer_blanks(text);
}

/// A line, or several if a quoted field holds line ends.
struct Record {
  std::size_t line = 0;
  std::string_view text;
  std::vector<std::string_view> fields;  // without their quotes; those inside are still doubled

  [[nodiscard]] std::string_view field(std::size_t column) const {
    return column < fields.size() ? trimmed(fields[column]) : std::string_view{};
  }

  [[nodiscard]] bool is_comment() const {
    if (!text.empty() && is_digit(text[0])) return false;
    const std::string_view start = trimmed(text);
    if (start.starts_with("#DIV/0!") || start.starts_with("#VALUE!") || start.starts_with("#REF!"))
      return false;
    return (start.starts_with('#') && !start.starts_with("#N") && !start.starts_with("##")) ||
           start.starts_with("## ") || start.starts_with('%') || start.starts_with("//");
  }
};

/// Splits a text into records, in one pass. A quote that does not enclose a field is plain text.
class RecordReader {
 public:
  RecordReader(std::string_view text, char separator, const char* file, std::size_t line = 1)
      : text_{text}, separator_{separator}, file_{file}, line_{line} {
    for (const char letter : {'\n', '\r', separator, separator == ' ' ? '\t' : separator})
      stops_[static_cast<unsigned char>(letter)] = true;
  }

  /// False at the end.
  bool read(Record& record) {
    if (at_ == text_.size()) return false;
    const std::size_t start = at_;
    limit_ = std::min(text_.size(), start + most_line_bytes + 1);
    record.line = line_;
    record.fields.clear();
    for (bool has_more = true; has_more;) {
      skip_blanks();
      if (separator_ == ' ' && is_at_end()) break;
      const std::string_view field = next_field();
      if (separator_ == ' ' && !record.fields.empty() && ends_clock(record.fields.back(), field)) {
        record.fields.back() = {record.fields.back().data(), field.data() + field.size()};
      } else {
        record.fields.emplace_back(field.data(), field.size());
      }
      has_more = !is_at_end();
      at_ += has_more ? 1U : 0U;
    }
    if (at_ - start > most_line_bytes)
      fail(file_, ", line ", record.line, ": a line may have at most ", most_line_bytes, " bytes");
    record.text = text_.substr(start, at_ - start);
    end_line();
    return true;
  }

 private:
  [[nodiscard]] bool is_at_end() const { return at_ == limit_ || ends_line(text_[at_]); }

  [[nodiscard]] bool separates(char letter) const {
    return letter == separator_ || (separator_ == ' ' && letter == '\t');
  }

  void skip_blanks() {
    while (at_ < limit_ && (text_[at_] == ' ' || (text_[at_] == '\t' && separator_ != '\t'))) ++at_;
  }

  void end_line() {
    if (at_ < text_.size() && text_[at_] == '\r') {
      if (text_.substr(at_, 3) == "\r\r\n") ++at_;
      if (text_.substr(at_, 2) == "\r\n") ++at_;
    }
    at_ = std::min(at_ + 1, text_.size());
    ++line_;
  }

  /// There is none if the quote does not enclose a field.
  std::optional<std::string_view> quoted_field() {
    const std::size_t start = at_;
    std::size_t lines = 0;
    for (++at_; at_ < limit_ && (text_[at_] != '"' || text_.substr(at_, 2) == "\"\""); ++at_) {
      lines += text_[at_] == '\n' ? 1U : 0U;
      at_ += text_[at_] == '"' ? 1U : 0U;
    }
    if (const std::size_t close = at_++; close < limit_) {
      if (separator_ != ' ') skip_blanks();
      if (is_at_end() || separates(text_[at_])) {
        line_ += lines;
        return text_.substr(start + 1, close - start - 1);
      }
    }
    at_ = start;
    return {};
  }

  CALOR_INLINE std::string_view next_field() {
    if (at_ < limit_ && text_[at_] == '"') {
      if (const std::optional<std::string_view> field = quoted_field()) return *field;
    }
    const char* const start = text_.data() + at_;
    const char* const limit = text_.data() + limit_;
    const char* end = start;
    while (end != limit && !stops_[static_cast<unsigned char>(*end)]) ++end;
    at_ += static_cast<std::size_t>(end - start);
    return trimmed({start, end});
  }

  /// Between blanks, "PM" or a zone belongs to the time before it.
  static bool ends_clock(std::string_view before, std::string_view word) {
    if (word.empty() || is_digit(word[0]) || before.size() > 32 ||
        before.find(':') == std::string_view::npos)
      return false;
    for (const std::string_view known : {"AM", "PM", "am", "pm", "Z", "UTC", "GMT"}) {
      if (word == known) return true;
    }
    return (word[0] == '+' || word[0] == '-') && word.size() == 6 && word[3] == ':';
  }

  std::string_view text_;
  char separator_;
  const char* file_;
  std::size_t line_;
  std::array<bool, 256> stops_{};  // the bytes that end a field
  std::size_t at_ = 0;
  std::size_t limit_ = 0;  // of this record
};

}  // namespace calor::detail
