#pragma once

#include <calor/core/math.hpp>
#include <calor/io/formats/csv_format.hpp>
#include <calor/io/table/records.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace calor::detail {

struct WrittenNumber {
  double value = 0;
  char decimal_mark = 0;  // that it has, or that its marks between thousands imply
  /// As in 1,234, which `value` takes as a fraction: the mark might stand between thousands.
  bool is_doubtful = false;
};

/// Correctly rounded. `plain` has no other mark than a decimal point.
inline std::optional<double> exact_number(const std::string& plain) {
#if defined(__cpp_lib_to_chars)
  double value = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  if (error != std::errc{} || end != plain.data() + plain.size()) return {};
  return value;
#else
  return read_number(plain);
#endif
}

/// Reads numbers in any of the usual styles. It keeps its scratch between them.
class NumberReader {
 public:
  /// Whether the text is a number, which `number` then holds.
  CALOR_INLINE bool read(std::string_view text) {
    bool is_negative = false;
    if (text.empty()) return false;
    if (text[0] == '-' || text[0] == '+' ||
        (text[0] == '\xe2' && text.starts_with("\xe2\x88\x92"))) {
      is_negative = text[0] != '+';
      text.remove_prefix(text[0] == '\xe2' ? 3 : 1);
      // Some loggers keep the sign at the left of a field of fixed width.
      while (text.starts_with(' ')) text.remove_prefix(1);
    }
    if (!without_groups(text) && !with_groups(text)) return false;
    if (is_negative) number.value = -number.value;
    return true;
  }

  WrittenNumber number;

 private:
  static constexpr bool is_mark(char letter) { return letter == '.' || letter == ','; }

  /// Appends those from `at` on to `digits`, and returns where they end.
  CALOR_INLINE static std::size_t read_digits(std::string_view text, std::size_t at,
                                              std::uint64_t& digits) {
    for (; at < text.size() && is_digit(text[at]); ++at)
      digits = digits * 10 + static_cast<unsigned>(text[at] - '0');
    return at;
  }

  CALOR_INLINE bool without_groups(std::string_view text) {
    static constexpr std::array<double, 16> powers{1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                   1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    std::uint64_t digits = 0;
    const std::size_t whole = read_digits(text, 0, digits);
    const bool has_mark = whole < text.size() && is_mark(text[whole]);
    const std::size_t end = has_mark ? read_digits(text, whole + 1, digits) : whole;
    const std::size_t fraction = has_mark ? end - whole - 1 : 0;
    number.decimal_mark = has_mark ? text[whole] : '\0';
    if (whole + fraction == 0 || (fraction == 0 && number.decimal_mark == ',')) return false;
    const bool is_short = end == text.size() && whole + fraction < powers.size();
    number.is_doubtful = is_short && fraction == 3 && whole >= 1 && whole <= 3 && text[0] != '0';
    if (!is_short) return read_long(text, whole, end);
    // Both are exact, so their quotient is rounded once.
    number.value =
        as_written(static_cast<double>(static_cast<std::int64_t>(digits)) / powers[fraction]);
    return true;
  }

  /// Its decimal mark, if any, is at `point`, and its fraction ends at `exponent`.
  bool read_long(std::string_view text, std::size_t point, std::size_t exponent) {
    if (exponent < text.size() && (text[exponent] | ' ') != 'e' && (text[exponent] | ' ') != 'd')
      return false;
    plain_ = text;
    if (point < exponent) plain_[point] = '.';
    if (exponent < text.size()) plain_[exponent] = 'e';
    const std::optional<double> value = exact_number(plain_);
    number.value = value.value_or(0);
    return value.has_value();
  }

  /// Such as 1,234,567.8, 1.234,5, 1 234 and 1'234.5.
  bool with_groups(std::string_view text) {
    const std::size_t first = text.find_first_not_of("0123456789");
    if (first == 0 || first > 3 || text[0] == '0') return false;
    std::string joined{text.substr(0, first)};
    text.remove_prefix(first);
    for (const std::string_view mark :
         {",", ".", " ", "'", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x89", "\xe2\x80\x99"}) {
      if (!text.starts_with(mark)) continue;
      for (; text.starts_with(mark); text.remove_prefix(mark.size() + 3)) {
        const std::string_view group = text.substr(mark.size(), 4);
        if (std::min(group.find_first_not_of("0123456789"), group.size()) != 3) return false;
        joined += group.substr(0, 3);
      }
      if (!without_groups(joined.append(text))) return false;
      if (is_mark(mark[0])) number.decimal_mark = mark[0] == '.' ? ',' : '.';
      return true;
    }
    return false;
  }

  std::string plain_;
};

/// The usual spellings of a missing value, and the errors that spreadsheets leave in a cell.
inline bool is_gap_word(std::string_view text) {
  if (text.empty()) return true;
  if (text.size() > 12 || text.find(' ') != std::string_view::npos) return false;
  return text.find_first_not_of('-') == std::string_view::npos ||
         is_listed(
             lower_case(text),
             " nan -nan +nan -nan(ind) na n/a n.a. <na> nat null none nil missing ? . \\n #n/a "
             "unavailable unknown #na #nv #n/d #div/0! #value! #num! #ref! \xe2\x80\x93 "
             "\xe2\x80\x94 ");
}

}  // namespace calor::detail
