#pragma once

#include <calor/io/names.hpp>
#include <calor/io/text.hpp>

#include <algorithm>
#include <cstddef>
#include <set>
#include <string>
#include <string_view>
#include <utility>

namespace calor {
namespace detail {

constexpr bool is_ascii_digit(char byte) { return byte >= '0' && byte <= '9'; }

constexpr bool is_ascii_letter_or_digit(char byte) {
  return is_ascii_digit(byte) || (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
}

/// Modelica's keywords and built-in names, and the variables that an FMU or OpenModelica adds.
inline bool is_reserved_in_modelica(const std::string& name) {
  constexpr std::string_view words =
      " algorithm and annotation block break class connect connector constant constrainedby der"
      " discrete each else elseif elsewhen encapsulated end enumeration equation expandable extends"
      " external false final flow for function if import impure in initial inner input loop model"
      " not operator or outer output package parameter partial protected public pure record"
      " redeclare replaceable return stream then true type when while within"
      " Boolean Integer Real String Modelica time pre reinit size terminal noEvent"
      " start_settled start_at_zero logLevel debugLogging ";
  const bool is_state = name.size() > 1 && name[0] == 'x' &&
                        std::all_of(name.begin() + 1, name.end(), is_ascii_digit);
  return is_state || words.find(" " + name + " ") != std::string_view::npos;
}

/// The runs of ASCII letters and digits, joined by underscores. A number's minus sign becomes "m".
inline std::string joined_words(std::string_view label) {
  std::string name;
  for (std::size_t i = 0; i < label.size(); ++i) {
    const bool follows_word = i > 0 && is_ascii_letter_or_digit(label[i - 1]);
    if (!is_ascii_letter_or_digit(label[i])) continue;
    if (!follows_word && !name.empty()) name += '_';
    const bool is_negative = is_ascii_digit(label[i]) && i > 0 && label[i - 1] == '-' &&
                             (i == 1 || !is_ascii_letter_or_digit(label[i - 2]));
    if (is_negative) name += 'm';
    name += label[i];
  }
  return name;
}

/// `spare` stands for a label with no letters or digits, and before one that starts with a digit.
inline std::string identifier_for(std::string_view label, const std::string& spare) {
  std::string name = joined_words(label);
  if (name.empty()) return spare;
  if (is_ascii_digit(name[0])) return spare + "_" + name;
  return is_reserved_in_modelica(name) ? name + "_" : name;
}

}  // namespace detail

/// The names that the exports would give a system, as distinct identifiers, which Modelica tools
/// and python-control take: "die-1" becomes "die_1", and "T(0.015, 0.001)" becomes "T_0_015_0_001".
template <LinearSystem System>
[[nodiscard]] Names identifiers_of(const System& system, const Names& given = {}) {
  Names names = detail::completed(given, system);
  names.system = detail::identifier_for(names.system, Names{}.system);
  std::set<std::string> taken;
  for (const auto& [list, letter] : {std::pair{&names.inputs, "u"}, {&names.outputs, "y"}}) {
    for (std::size_t i = 0; i < list->size(); ++i) {
      std::string& name = (*list)[i];
      const std::string wanted = detail::identifier_for(name, letter + std::to_string(i + 1));
      name = wanted;
      for (int number = 2; !taken.insert(name).second; ++number)
        name = wanted + "_" + std::to_string(number);
    }
  }
  return names;
}

}  // namespace calor
