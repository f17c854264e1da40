#pragma once

#include <calor/network/description.hpp>
#include <calor/network/drives.hpp>

#include <cstddef>
#include <vector>

// The inputs for which a mesh is made.
namespace calor::detail {

/// By input, whether it is a temperature toward which a boundary or an exchange draws.
inline std::vector<bool> drawing_inputs(const Assembled& body) {
  std::vector<bool> draws(body.inputs.size());
  for (const SurfacePart& part : body.network->parts) {
    if (part.draws()) draws[*part.input] = true;
  }
  for (const Source& source : body.network->sources) {
    if (source.is_exchange) draws[source.input] = true;
  }
  for (std::size_t i = 0; body.network->nodes && i < body.network->nodes->ties.size(); ++i)
    draws[body.network->nodes->ties[i].from] = true;
  return draws;
}

/// The value that is farthest from the one at time 0.
inline double peak_of(const Samples& samples) {
  const auto [low, high] = std::minmax_element(samples.values().begin(), samples.values().end());
  return *high - samples(0) >= samples(0) - *low ? *high : *low;
}

enum class Loading : unsigned char {
  at_start,
  at_peaks,  // of the `Samples`
  // These two are steps from rest at 0, in a linear body.
  heat_step,         // of the heaters and the fluxes; by 1 where they are 0
  surroundings_step  // by 1 K
};

inline std::vector<Input> inputs_for(const Assembled& body, Loading loading, double time = 0) {
  const std::vector<bool> draws = drawing_inputs(body);
  std::vector<Input> inputs = body.inputs;
  for (std::size_t number = 0; number < inputs.size() && loading != Loading::at_start; ++number) {
    Input& input = inputs[number];
    if (input.samples && !input.is_film) input.set(peak_of(*input.samples));
    if (loading == Loading::at_peaks || input.is_film) continue;
    if (draws[number] != (loading == Loading::surroundings_step)) {
      input = {};
    } else if (draws[number] || (!input.of_place && input.at(time) == 0)) {
      input = {.constant = 1};
    }
  }
  return inputs;
}

/// Whether a heater or a flux changes with time, and so may matter more than it does at time 0.
inline bool has_later_heat(const Assembled& body) {
  const std::vector<bool> draws = drawing_inputs(body);
  for (std::size_t number = 0; number < body.network->numbered_inputs; ++number) {
    if (!draws[number] && (body.inputs[number].samples || body.inputs[number].of_time)) return true;
  }
  return false;
}

/// Of the temperatures in a body and around it.
inline Interval temperature_range(const Network& network, const Moment& at,
                                  const Buffer<double>& field) {
  Interval range;
  for (std::size_t flat = 0; flat < network.first_radiant(); ++flat) {
    if (!network.is_void(flat)) range.include(field[flat]);
  }
  std::vector<double> values;
  for (const Surface& surface : network.surfaces) {
    for (std::size_t part = 0; part < surface.parts.size(); ++part) {
      if (!network.parts[surface.parts[part]].draws()) continue;
      values.resize(surface.count);
      read_part(network, surface, part, at, 0, surface.count, values.data());
      for (const double value : values) range.include(value);
    }
  }
  for (const Source& source : network.sources) {
    if (source.is_exchange && !at.inputs[source.input].of_place)
      range.include(at.values[source.input]);
  }
  for (std::size_t i = 0; network.nodes && i < network.nodes->ties.size(); ++i)
    range.include(at.values[network.nodes->ties[i].from]);
  return range;
}

/// Whether they differ by more than a solve's rounding.
inline bool is_driven(const Interval& temperatures) {
  return temperatures.width() > 1e-10 * temperatures.size();
}

}  // namespace calor::detail
