#pragma once

#include <calor/network/inputs.hpp>
#include <calor/network/layers_of.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

// The last step of making any network, from a box or from parts.
namespace calor::detail {

/// Puts the films' coefficients after the other inputs.
inline void add_films(Network& network, std::vector<Input>& inputs,
                      const std::vector<Input>& films) {
  for (SurfacePart& part : network.parts) {
    if (!part.film_input) continue;
    *part.film_input += inputs.size();
    if (part.input) inputs[*part.input].factor = *part.film_input;
  }
  if (network.nodes) {
    for (ChannelFlow& flow : network.nodes->flows) {
      if (flow.input) *flow.input += inputs.size();
    }
    for (const Transfer& tie : network.nodes->ties) {
      if (tie.flow != no_number) inputs[tie.from].factor = network.nodes->flows[tie.flow].input;
    }
  }
  for (Surface& surface : network.surfaces) {
    for (const std::size_t part : surface.parts)
      surface.has_films = surface.has_films || network.parts[part].film_input;
  }
  for (const Input& film : films) inputs.push_back(film);
}

/// Lets an input follow a source f(temperature, t) in one of its cells. On an MPI rank there may be
/// none.
inline void watch(const Source& source, Input& input) {
  input.watched_cell = source.runs.empty() ? 0 : source.runs[source.runs.size() / 2].first;
  input.watched = [law = source.law, has_cells = !source.runs.empty()](double temperature,
                                                                       double time) {
    const double heat = has_cells ? law(temperature, time, 0).value : 0;
    return is_finite(heat) ? heat : 0;
  };
}

/// Gives each such source an input, through which steps look for its pulses.
inline void add_watches(Network& network, std::vector<Input>& inputs) {
  for (Source& source : network.sources) {
    if (!source.is_timed) continue;
    source.input = inputs.size();
    watch(source, inputs.emplace_back());
  }
}

inline bool is_linear(const Network& network) {
  bool linear = network.variable_materials.empty() && !network.has_contact_laws;
  if (network.nodes) {
    for (const ChannelFlow& flow : network.nodes->flows) linear = linear && !flow.input;
  }
  for (const SurfacePart& part : network.parts) linear = linear && part.is_linear();
  for (const Source& source : network.sources) linear = linear && !source.law;
  return linear;
}

/// Whether the solids fill one box, and the same boundaries act on all of each face.
inline bool is_plain_box(const Network& network) {
  if (!network.is_one_box() || !network.voids.empty() || !network.cut_marks.empty()) return false;
  std::array<bool, 6> is_taken{};  // by face
  for (const Surface& surface : network.surfaces) {
    const auto face = static_cast<std::size_t>(surface.face);
    if (is_taken[face] || !surface.rectangles.empty() ||
        surface.count != network.cells() / network.box().window.shape[axis_of(surface.face)])
      return false;
    is_taken[face] = true;
  }
  return true;
}

/// Also finds the axis of the layers.
inline Form form_of(Network& network) {
  network.layer_axis.reset();
  if (!is_linear(network)) return Form::nonlinear;
  if (network.has_feedback() || !is_plain_box(network)) return Form::linked;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    // Only a ring of equal cells has known modes.
    if (network.box().mesh.periodic[axis] && !network.box().mesh.is_even(axis)) return Form::linked;
  }
  if (network.substance_numbers.empty()) return Form::separable;
  if (network.share.ranks == nullptr) network.layer_axis = layer_axis_of(network);
  if (!network.layer_axis) return Form::linked;
  return network.dimension() == 1 ? Form::separable : Form::layered;
}

/// Sets what follows from the cells, surfaces and sources, and appends `films` to the `inputs`.
inline void finish(Network& network, std::vector<Input>& inputs, const std::vector<Input>& films) {
  network.form = form_of(network);
  for (const Input& input : inputs) network.floor = std::max(network.floor, input.floor);
  network.numbered_inputs = inputs.size();
  add_films(network, inputs, films);
  add_watches(network, inputs);
}

}  // namespace calor::detail
