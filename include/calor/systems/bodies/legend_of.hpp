#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/network/probes/query.hpp>
#include <calor/systems/plain/legend.hpp>

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

namespace calor::detail {

/// A name that is taken gets the lowest number that is free.
inline void number_repeats(std::vector<Channel>& channels) {
  std::unordered_map<std::string, int> last_numbers;  // of each name that is taken
  for (Channel& channel : channels) {
    const std::string name = channel.name;
    while (!last_numbers.try_emplace(channel.name, 1).second)
      channel.name = name + " " + std::to_string(++last_numbers[name]);
  }
}

inline Channel output_channel(const Query& query, std::size_t dimension, const char* watts) {
  const bool is_flow = query.kind == Query::Kind::selected_flow;
  bool is_whole = true;
  for (const Interval& range : query.region)
    is_whole = is_whole && range.low == -unbounded && range.high == unbounded;
  std::string place = is_whole ? "body" : "box";
  if (query.name != nullptr) {
    place = query.name;
    if (query.subject == Query::Subject::outlet) place += " outlet";
  } else if (query.kind == Query::Kind::temperature || query.kind == Query::Kind::listed) {
    place.clear();
    for (std::size_t axis = 0; axis < dimension; ++axis)
      place += Message{axis == 0 ? "" : ", ", query.point[axis]}.c_str();
  }
  // A heater's box is the region of its own probes.
  const bool covers = query.name != nullptr && (is_whole || query.subject == Query::Subject::all);
  return {(is_flow ? "Q(" : "T(") + place + ")", is_flow ? watts : "K",
          is_flow ? Channel::Kind::heat_flow : Channel::Kind::temperature, covers ? place : ""};
}

inline Legend legend_for(const Network& network, std::span<const Query> outputs) {
  using Kind = Channel::Kind;
  Legend legend;
  if (!network.assembly) return legend;
  const auto shared = std::make_shared<ChannelLists>();
  legend.channels = shared;
  ChannelLists& channels = *shared;
  const PartList& list = *network.assembly;
  const bool is_plane =
      network.dimension() == 2 && network.blocks.front().mesh.curvature() == Curvature{};
  const char* const watts = is_plane ? "W/m" : "W";
  for (const Part& part : list.parts) {
    for (std::size_t i = part.boundaries.begin; i < part.boundaries.end; ++i) {
      const SurfacePart& boundary = list.boundaries[i];
      if (!boundary.input) continue;
      const bool is_flux = boundary.kind == BoundaryKind::flux;
      channels.inputs.push_back({*part.name, is_flux ? "W/m2" : "K",
                                 is_flux ? Kind::other : Kind::temperature, *part.name});
    }
    if (part.fluid && part.fluid->inlet)
      channels.inputs.push_back({*part.name, "K", Kind::temperature, *part.name});
  }
  for (const Heater& heater : list.heaters) {
    if (heater.term.source.law) continue;
    const std::string name = heater.part == no_part ? "source" : list.name_of(heater.part);
    Channel channel{name, "W/m3", Kind::other, name};
    // An exchange has no part: the `HeatFlowFrom` its solid is what the other solids get.
    if (heater.term.source.is_exchange) channel = {name, "K", Kind::temperature};
    if (heater.is_in_watts) channel = {name, watts, Kind::heater, name};
    channels.inputs.push_back(std::move(channel));
  }
  for (const Query& query : outputs)
    channels.outputs.push_back(output_channel(query, network.dimension(), watts));
  number_repeats(channels.inputs);
  number_repeats(channels.outputs);
  return legend;
}

}  // namespace calor::detail
