#pragma once

#include <calor/core/error.hpp>
#include <calor/io/text.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// A text file's bytes as UTF-8.
namespace calor::detail {

inline void append_utf8(std::string& text, std::uint32_t code) {
  if (code < 0x80) return text.push_back(static_cast<char>(code));
  const unsigned more = 1U + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
  text += static_cast<char>((0xff80U >> more & 0xffU) | code >> (6 * more));
  for (unsigned i = more; i-- > 0;) text += static_cast<char>(0x80U | (code >> (6 * i) & 0x3fU));
}

/// Half of a surrogate pair becomes the replacement character.
inline std::string from_utf16(std::string_view bytes, bool is_big_endian) {
  const auto unit = [&](std::size_t i) {
    const auto byte = [&](bool is_second) {
      return std::uint32_t{static_cast<unsigned char>(bytes[i + (is_second ? 1 : 0)])};
    };
    return i + 1 < bytes.size() ? byte(!is_big_endian) << 8U | byte(is_big_endian) : 0xfffdU;
  };
  std::string text;
  text.reserve(bytes.size() / 2);
  for (std::size_t i = 0; i < bytes.size(); i += 2) {
    std::uint32_t code = unit(i);
    if (code >> 10U == 0x36 && unit(i + 2) >> 10U == 0x37) {
      code = 0x10000 + ((code & 0x3ffU) << 10U | (unit(i + 2) & 0x3ffU));
      i += 2;
    }
    append_utf8(text, code >> 11U == 0x1b ? 0xfffd : code);
  }
  return text;
}

/// The first byte from `at` on that is above 127.
inline std::size_t end_of_ascii(std::string_view text, std::size_t at) {
  for (std::uint64_t word = 0; at + 8 <= text.size(); at += 8) {
    std::memcpy(&word, &text[at], 8);
    if ((word & 0x8080808080808080U) != 0) break;
  }
  while (at < text.size() && static_cast<unsigned char>(text[at]) < 0x80) ++at;
  return at;
}

inline bool is_utf8(std::string_view text) {
  for (std::size_t at = end_of_ascii(text, 0); at < text.size();) {
    const std::optional<Utf8Character> character = first_character(text.substr(at));
    if (!character) return false;
    at = end_of_ascii(text, at + character->length);
  }
  return true;
}

inline std::string from_windows_1252(std::string_view bytes) {
  constexpr std::array<std::uint16_t, 32> from_128{
      0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
      0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
      0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
  std::string text;
  for (std::size_t at = 0; at < bytes.size();) {
    const std::size_t end = end_of_ascii(bytes, at);
    text += bytes.substr(at, end - at);
    if (end == bytes.size()) break;
    const std::uint32_t code = static_cast<unsigned char>(bytes[end]);
    append_utf8(text, code < 160 ? from_128[code - 128] : code);
    at = end + 1;
  }
  return text;
}

/// UTF-16 with no mark shows by the zeros in its digits.
inline std::string as_utf8(std::string bytes, const char* file, std::vector<std::string>& notes) {
  const std::string_view start = std::string_view{bytes}.substr(0, 4096);
  if (start.starts_with("PK\3\4") || start.starts_with("\xd0\xcf\x11\xe0"))
    fail(file, " is a workbook or an archive, not text; save its sheet as CSV");
  std::array<std::size_t, 2> zeros{};
  const std::size_t used = start.find_last_not_of('\0') + 1;
  for (std::size_t i = 0; i < used; ++i) zeros[i % 2] += start[i] == 0 ? 1U : 0U;
  if (start.starts_with("\xff\xfe") || start.starts_with("\xfe\xff")) {
    bytes = from_utf16(bytes, start[0] == '\xfe');
  } else if (std::max(zeros[0], zeros[1]) > used / 4) {
    bytes = from_utf16(bytes, zeros[0] > zeros[1]);
  }
  while (bytes.starts_with("\xef\xbb\xbf")) {
    std::size_t marks = 3;
    while (bytes.compare(marks, 3, "\xef\xbb\xbf") == 0) marks += 3;
    bytes.erase(0, marks);
  }
  // Loggers pad their last block, and DOS ended a file with ^Z.
  bytes.erase(bytes.find_last_not_of(std::string_view{"\0\x1a", 2}) + 1);
  if (const std::size_t zero = bytes.find('\0'); zero != std::string::npos) {
    fail(file, " is not text in UTF-8, UTF-16 or Windows-1252: line ",
         std::count(bytes.data(), &bytes[zero], '\n') + 1, " has a zero byte");
  }
  if (is_utf8(bytes)) return bytes;
  notes.emplace_back("the file is not UTF-8, so it was read as Windows-1252");
  return from_windows_1252(bytes);
}

}  // namespace calor::detail
