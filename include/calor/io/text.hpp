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

/// A label must be one line of well-formed UTF-8, which every format can then quote.
inline void check_label(std::string_view label) {
  for (std::size_t i = 0; i < label.size();) {
    const auto lead = static_cast<unsigned char>(label[i]);
    const auto length = static_cast<std::size_t>(lead < 0x80 ? 1 : std::countl_one(lead));
    bool is_valid = lead < 0x80 || (length >= 2 && length <= 4 && i + length <= label.size());
    char32_t code = lead < 0x80 ? lead : lead & (0xffU >> (length + 1));
    for (std::size_t next = 1; is_valid && next < length; ++next) {
      const auto byte = static_cast<unsigned char>(label[i + next]);
      is_valid = is_continuation(label[i + next]);
      code = code << 6U | (byte & 0x3fU);
    }
    constexpr std::array<char32_t, 5> least{0, 0x20, 0xa0, 0x800, 0x10000};
    if (!is_valid || code < least[length] || code == 0x7f || code > 0x10ffff ||
        (code >= 0xd800 && code < 0xe000) || code == 0xfffe || code == 0xffff) {
      fail("a name must be UTF-8 with no control characters, but byte ", i,
           " of the one that starts \"", label.substr(0, i), "\" is ", int{lead});
    }
    i += length;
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
