#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>

#include <array>
#include <bit>
#include <charconv>
#include <cstddef>
#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <type_traits>

namespace calor::detail {

/// Appends text and numbers. A number gets the shortest digits that read back exactly, whatever
/// the locale.
template <class... Parts>
void append(std::string& text, const Parts&... parts) {
  const auto add = [&]<class Part>(const Part& part) {
    if constexpr (std::is_arithmetic_v<Part>) {
      std::array<char, 32> digits{};
      text.append(digits.data(), std::to_chars(digits.data(), &digits.back(), part).ptr);
    } else {
      text += part;
    }
  };
  (add(parts), ...);
}

/// A finite number in the C locale. libc++ before 20 has no `from_chars` for a `double`.
inline std::optional<double> read_number(const std::string& text) {
  std::istringstream stream{text};
  stream.imbue(std::locale::classic());
  double number = 0;
  char rest = 0;
  if (!(stream >> number) || stream >> rest || !is_finite(number)) return {};
  return number;
}

/// Changes only ASCII letters, whatever the locale.
inline std::string lower_case(std::string_view text) {
  std::string lower{text};
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

/// Whether a byte of UTF-8 is not the first of its character.
constexpr bool is_continuation(char byte) { return static_cast<unsigned char>(byte) >> 6U == 2; }

struct Utf8Character {
  char32_t code = 0;
  std::size_t length = 0;  // in bytes
};

/// The first of a text that is not empty. There is none if it is not well formed, as RFC 3629 has
/// it.
inline std::optional<Utf8Character> first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return Utf8Character{lead, 1};
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length < 2 || length > 4 || length > text.size()) return {};
  char32_t code = lead & (0xffU >> (length + 1));
  for (const char byte : text.substr(1, length - 1)) {
    if (!is_continuation(byte)) return {};
    code = code << 6U | (static_cast<unsigned char>(byte) & 0x3fU);
  }
  constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
  if (code < least[length] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) return {};
  return Utf8Character{code, length};
}

constexpr bool is_control(char32_t code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || code == 0xfffe || code == 0xffff;
}

/// A label must be one line of well-formed UTF-8, which every format can then quote.
inline void check_label(std::string_view label) {
  for (std::size_t i = 0; i < label.size();) {
    const std::optional<Utf8Character> character = first_character(label.substr(i));
    if (!character || is_control(character->code)) {
      fail("a name must be UTF-8 with no control characters, but byte ", i,
           " of the one that starts \"", label.substr(0, i), "\" is ",
           int{static_cast<unsigned char>(label[i])});
    }
    i += character->length;
  }
}

/// A label in XML's double quotes, with each of the `special` letters as its number.
inline std::string xml_quoted(std::string_view label, std::string_view special) {
  check_label(label);
  std::string text = "\"";
  for (const char letter : label) {
    if (special.find(letter) == std::string_view::npos) {
      text += letter;
    } else {
      append(text, "&#", int{letter}, ";");
    }
  }
  return text + '"';
}

/// `label` between two `quote`s, with `escape` before each of those and before itself.
inline std::string quote_label(std::string_view label, char quote, char escape) {
  check_label(label);
  std::string text{quote};
  for (const char letter : label) {
    if (letter == quote || letter == escape) text += escape;
    text += letter;
  }
  return text + quote;
}

inline void check_identifier(std::string_view name) {
  constexpr std::string_view allowed =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
  if (name.empty() || allowed.find(name[0]) >= allowed.find('0') ||
      name.find_first_not_of(allowed) != std::string_view::npos) {
    check_label(name);
    fail("the name \"", name, "\" must be a letter and then letters, digits or underscores");
  }
}

}  // namespace calor::detail
