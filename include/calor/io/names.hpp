#pragma once

#include <calor/io/text.hpp>
#include <calor/systems/sampled_system.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace calor {

/// What an exported system and its channels are called. Empty lists give the names and units of an
/// assembly's parts, or else u1, u2, ... and y1, y2, ... with no units. A channel's name is any one
/// line of UTF-8. In SPICE, C++ and FMUs the system's must be an identifier.
struct Names {
  std::string system = "thermal";
  std::vector<std::string> inputs = {};
  std::vector<std::string> outputs = {};
  std::vector<std::string> input_units = {};  // as FMI spells them: "K", "degC", "W/m2"
  std::vector<std::string> output_units = {};
};

namespace detail {

/// `member` is what the list holds of a channel.
inline void complete(std::vector<std::string>& list, std::span<const Channel> channels,
                     std::string Channel::* member, Eigen::Index count, bool are_inputs) {
  const bool are_names = member == &Channel::name;
  if (!list.empty() && list.size() != to_size(count)) {
    fail("the system has ", count, are_inputs ? " inputs, but " : " outputs, but ", list.size(),
         are_names ? " names were given" : " units were given");
  }
  for (std::size_t i = list.size(); i < to_size(count); ++i) {
    std::string& text = list.emplace_back(channels.empty() ? "" : channels[i].*member);
    if (text.empty() && are_names) append(text, are_inputs ? "u" : "y", i + 1);
  }
}

template <class System>
Names completed(Names names, const System& system) {
  const Legend legend = Access::legend_of(system);
  complete(names.inputs, legend.inputs(), &Channel::name, system.inputs(), true);
  complete(names.outputs, legend.outputs(), &Channel::name, system.outputs(), false);
  complete(names.input_units, legend.inputs(), &Channel::unit, system.inputs(), true);
  complete(names.output_units, legend.outputs(), &Channel::unit, system.outputs(), false);
  return names;
}

inline bool has_units(const Names& names) {
  const auto is_given = [](const std::string& unit) { return !unit.empty(); };
  return std::any_of(names.input_units.begin(), names.input_units.end(), is_given) ||
         std::any_of(names.output_units.begin(), names.output_units.end(), is_given);
}

/// For comments: "die [W]".
inline std::vector<std::string> with_units(std::vector<std::string> labels,
                                           const std::vector<std::string>& units) {
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (!units[i].empty()) append(labels[i], " [", units[i], "]");
  }
  return labels;
}

}  // namespace detail

/// The names and units that the exports give a system by default.
template <LinearSystem System>
[[nodiscard]] Names names_of(const System& system) {
  return detail::completed({}, system);
}

}  // namespace calor
