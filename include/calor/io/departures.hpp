#pragma once

#include <calor/io/text.hpp>
#include <calor/systems/plain/legend.hpp>

#include <cstddef>
#include <span>
#include <string>

// How the export of a linearised system says what its signals are.
namespace calor::detail {

inline constexpr const char* departures_notice =
    "Linearised: each signal is a departure from its value at the operating point.";

/// Comments that start with `mark`, with the channels numbered from `first`. None for other
/// systems.
inline std::string departures_comment(const Legend& legend, const char* mark, std::size_t first) {
  std::string text;
  if (!legend.is_linearised) return text;
  append(text, mark, " ", departures_notice, "\n");
  const auto add = [&](const char* kind, std::span<const Channel> channels) {
    for (std::size_t i = 0; i < channels.size(); ++i)
      append(text, mark, " ", kind, " ", first + i, " departs from ", channels[i].value, "\n");
  };
  add("input", legend.inputs());
  add("output", legend.outputs());
  return text;
}

/// What follows a label: ", as a departure from 300". Nothing for other systems. `sign` is -1 for a
/// label that counts the channel the other way.
inline std::string departure_from(const Legend& legend, std::span<const Channel> channels,
                                  std::size_t number, double sign = 1) {
  std::string text;
  if (!legend.is_linearised) return text;
  const double value = channels[number].value;
  append(text, ", as a departure from ", value == 0 ? 0.0 : sign * value);
  return text;
}

/// The operating point as two lists, in a syntax that MATLAB and Python share.
inline std::string departures_script(const Legend& legend, const char* mark, const char* line_end) {
  std::string text;
  if (!legend.is_linearised) return text;
  append(text, mark, " ", departures_notice, "\n");
  const auto add = [&](const char* variable, std::span<const Channel> channels) {
    append(text, variable, " = [");
    for (std::size_t i = 0; i < channels.size(); ++i)
      append(text, i == 0 ? "" : ", ", channels[i].value);
    append(text, "]", line_end);
  };
  add("input_offsets", legend.inputs());
  add("output_offsets", legend.outputs());
  return text;
}

}  // namespace calor::detail
