#pragma once

#include <calor/core/compiler.hpp>

#include <array>
#include <charconv>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Enough of XML to read calor's own indices again, after an editor or a script has saved them.
namespace calor::detail {

inline constexpr std::string_view xml_blanks = " \t\r\n";

/// What stands between "<" and ">".
struct XmlTag {
  std::string text;

  [[nodiscard]] bool is(std::string_view name) const {
    return std::string_view{text}.substr(0, text.find_first_of(" \t\r\n/", 1)) == name;
  }

  /// The value of an attribute in double quotes, with its references to characters replaced.
  [[nodiscard]] std::optional<std::string> attribute(std::string_view name) const {
    std::string_view rest = text;
    for (std::size_t open = rest.find('"'); open != std::string_view::npos; open = rest.find('"')) {
      const std::size_t close = rest.find('"', open + 1);
      if (close == std::string_view::npos) break;
      const std::string_view key = rest.substr(0, rest.find_last_not_of(" \t\r\n=", open - 1) + 1);
      if (key.substr(key.find_last_of(xml_blanks) + 1) == name)
        return unescaped(rest.substr(open + 1, close - open - 1));
      rest.remove_prefix(close + 1);
    }
    return {};
  }

 private:
  static std::optional<std::string> unescaped(std::string_view value) {
    std::string plain;
    for (std::size_t start = value.find('&'); start != std::string_view::npos;
         start = value.find('&')) {
      const std::size_t end = value.find(';', start);
      if (end == std::string_view::npos) return {};
      const std::string letter = character(value.substr(start + 1, end - start - 1));
      if (letter.empty()) return {};
      plain.append(value.substr(0, start)).append(letter);
      value.remove_prefix(end + 1);
    }
    return plain.append(value);
  }

  /// What "&name;" stands for, in UTF-8. It is empty if that is nothing.
  static std::string character(std::string_view name) {
    constexpr std::array<std::string_view, 5> names{"quot", "amp", "apos", "lt", "gt"};
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (name == names[i]) return {"\"&'<>"[i]};
    }
    if (!name.starts_with('#')) return {};
    const bool is_hex = name.starts_with("#x");
    const char* end = name.data() + name.size();
    unsigned code = 0;
    const char* read =
        std::from_chars(name.data() + (is_hex ? 2 : 1), end, code, is_hex ? 16 : 10).ptr;
    if (read != end || code == 0 || code > 0x10ffff) return {};
    std::string bytes;
    unsigned lead = 0;
    for (unsigned room = 0x80; code >= room; room = 0x40U >> bytes.size(), code >>= 6U) {
      bytes.insert(bytes.begin(), static_cast<char>(0x80U | (code & 0x3fU)));
      lead = 0xff80U >> bytes.size();
    }
    return static_cast<char>((lead | code) & 0xffU) + bytes;
  }
};

/// The tags of a file in order, without its comments. It is empty if the file cannot be read, or
/// ends within a tag or a comment.
inline std::vector<XmlTag> read_xml_tags(const std::filesystem::path& path) {
  std::ostringstream contents;
  contents << std::ifstream{path, std::ios::binary}.rdbuf();
  const std::string text = std::move(contents).str();
  std::vector<XmlTag> tags;
  for (std::size_t start = text.find('<'); start != std::string::npos;) {
    const bool is_comment = text.compare(start, 4, "<!--") == 0;
    std::size_t end = is_comment ? text.find("-->", start + 4) : text.find_first_of("\">", start);
    while (end != std::string::npos && text[end] == '"') {
      end = text.find('"', end + 1);
      if (end != std::string::npos) end = text.find_first_of("\">", end + 1);
    }
    if (end == std::string::npos) return {};
    if (!is_comment) tags.push_back({text.substr(start + 1, end - start - 1)});
    start = text.find('<', end);
  }
  return tags;
}

}  // namespace calor::detail
