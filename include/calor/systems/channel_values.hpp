#pragma once

#include <calor/network/description.hpp>
#include <calor/systems/plain/legend.hpp>

#include <cstddef>
#include <memory>
#include <span>
#include <utility>

// The values that a system's channels had in its body, for the exports.
namespace calor::detail {

/// A legend's own channels, or else channels with no names, of which the inputs are of no kind.
inline ChannelLists channels_or_blanks(const Legend& legend, std::size_t inputs,
                                       std::size_t outputs) {
  ChannelLists lists = legend.channels ? *legend.channels : ChannelLists{};
  lists.inputs.resize(inputs);
  lists.outputs.resize(outputs);
  return lists;
}

/// Marks an input as a temperature. Its value is known if it is a constant.
inline void note_temperature(Channel& channel, const Input& input) {
  channel.kind = Channel::Kind::temperature;
  channel.value = input.is_constant() ? input.constant : 0;
}

/// Marks the inputs of a linear body that are temperatures, and not fluxes or sources.
inline void note_temperatures(Legend& legend, const Assembled& body, std::size_t outputs) {
  const Network& network = *body.network;
  ChannelLists lists = channels_or_blanks(legend, network.numbered_inputs, outputs);
  for (const SurfacePart& part : network.parts) {
    if (part.draws()) note_temperature(lists.inputs[*part.input], body.inputs[*part.input]);
  }
  for (const Source& source : network.sources) {
    if (source.is_exchange) note_temperature(lists.inputs[source.input], body.inputs[source.input]);
  }
  for (std::size_t i = 0; network.nodes && i < network.nodes->ties.size(); ++i) {
    const std::size_t input = network.nodes->ties[i].from;
    note_temperature(lists.inputs[input], body.inputs[input]);
  }
  legend.channels = std::make_shared<const ChannelLists>(std::move(lists));
  legend.is_reciprocal = !network.nodes || network.nodes->flows.empty();
}

/// Marks the system as one of departures from the inputs at `time`, and from these outputs.
inline void note_operating_point(Legend& legend, const Assembled& body, double time,
                                 std::span<const double> outputs) {
  ChannelLists lists = channels_or_blanks(legend, body.network->numbered_inputs, outputs.size());
  for (std::size_t i = 0; i < lists.inputs.size(); ++i)
    lists.inputs[i].value = body.inputs[i].at(time);
  for (std::size_t i = 0; i < outputs.size(); ++i) lists.outputs[i].value = outputs[i];
  legend.channels = std::make_shared<const ChannelLists>(std::move(lists));
  legend.is_linearised = true;
  legend.is_reciprocal = body.network->form != Form::nonlinear &&
                         (!body.network->nodes || body.network->nodes->flows.empty());
}

}  // namespace calor::detail
