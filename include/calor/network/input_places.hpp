#pragma once

#include <calor/network/drives.hpp>
#include <calor/network/streams/stream_network.hpp>

#include <cstddef>
#include <vector>

namespace calor::detail {

/// By input, all the points at which a function f(t, Point) is read. Other inputs have none.
using InputPlaces = std::vector<std::vector<Point<3>>>;

inline InputPlaces places_of(const Network& network, const std::vector<Input>& inputs) {
  InputPlaces places(inputs.size());
  for (const Surface& surface : network.surfaces) {
    for (std::size_t slot = 0; slot < surface.slots(); ++slot) {
      const auto input = input_in(network, surface, slot);
      if (!input || !inputs[*input].of_place) continue;
      for (std::size_t element = 0; element < surface.count; ++element)
        places[*input].push_back(place_of(network, surface, slot, element));
    }
  }
  for (const Source& source : network.sources) {
    if (source.law || !inputs[source.input].of_place) continue;
    for (const HeatedRun& run : source.runs) {
      for (std::size_t cell = run.first; cell < run.first + run.count; ++cell)
        places[source.input].push_back(network.source_point(cell));
    }
  }
  return places;
}

template <StreamModel Plant>
InputPlaces places_of(const Plant& plant, const std::vector<Input>& inputs) {
  InputPlaces places(inputs.size());
  for_each_in(plant.zones(), [&](const auto& zone, std::size_t number) {
    const std::size_t input = Plant::inlet_count + number;
    for_each_cell_in(plant, zone, [&](std::size_t stream, std::size_t, double, double x) {
      if (stream == 0 && inputs[input].of_place) places[input].push_back({x});
    });
  });
  return places;
}

}  // namespace calor::detail
