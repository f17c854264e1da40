#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace calor {

/// A row of a `Summary`. It lacks the figures that mean nothing for its kind.
struct PartSummary {
  std::string name;
  std::string kind;  // solid, space, node, channel, heater, face or stream
  /// Those of a space or a face are of the surfaces that it touches.
  std::optional<double> lowest = {};
  std::optional<double> mean = {};
  std::optional<double> highest = {};
  /// What it gets from its heaters and from the parts that warm it, and what it gives to the
  /// others.
  std::optional<double> heat_in = {};
  std::optional<double> heat_out = {};
  std::size_t cells = 0;
  std::optional<double> volume = {};  // m^3, or m^2 in a plane and m in a bar
  std::optional<double> area = {};    // m^2, or m in a plane
};

/// What `summary` finds. It prints as a table.
struct Summary {
  std::string heading;
  std::string temperature_unit;  // known only where something radiates
  std::string heat_unit;
  std::string volume_unit;
  std::string area_unit;
  std::vector<PartSummary> parts;
  /// Of all the solids together. In a steady state they are equal, and in a run the difference is
  /// being stored.
  std::optional<double> heat_in;
  std::optional<double> heat_out;
  bool is_steady = false;
  std::vector<std::string> notes;  // what deserves a second look
};

}  // namespace calor
