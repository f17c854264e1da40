#pragma once

#include <calor/network/node_flows.hpp>
#include <calor/network/nonlinear/surface_solver.hpp>

#include <algorithm>
#include <cstddef>
#include <span>

// The surfaces of a nonlinear network that touch a fluid or see each other.
namespace calor::detail {

/// Sets `values[slot * stride]` of an element, for the parts that have ports. `value_of(number)`
/// reads a shared input.
template <class ValueOf>
void read_ports(const Network& network, const Surface& surface, std::size_t number, AnyCells field,
                const ValueOf& value_of, double* values, std::size_t stride) {
  const std::size_t parts = surface.parts.size();
  for (std::size_t i = 0; i < parts; ++i) {
    const Port* const port = port_of(network, surface, number, i);
    if (port == nullptr) continue;
    values[i * stride] = value_at(*port, blend_at(network, *port, value_of), field);
    if (const SurfacePart& part = network.parts[surface.parts[i]]; part.is_mutual())
      values[(parts + i) * stride] =
          network.substance(surface.elements[number].cell).emissivity.value_or(part.coefficient);
  }
}

/// Hands a sink of network/node_flows.hpp what an element takes from nodes, with all the slopes
/// that involve one. `parts` are its `SurfaceSolver::split`.
template <class Sink>
void emit_port_flows(const Network& network, const Surface& surface, std::size_t number,
                     const HalfCell& half, const SurfaceFlow& flow, std::span<const PartFlux> parts,
                     const double* values, Sink& sink) {
  const SurfaceElement& element = surface.elements[number];
  const double inward = half.flow_from(flow.side).conductance;
  double films = 0;
  for (const PartFlux& part : parts) films += part.film;
  const double steepness = inward + std::max(films, -0.9 * inward);
  // How far the surface follows a part's value.
  const auto pull_of = [&](const PartFlux& part) {
    if (flow.is_held) return part.holds ? part.gain : 0;
    return part.gain / steepness;
  };
  const auto emit_by_value = [&](std::size_t flat, std::size_t part, double slope) {
    if (const Port* const port = port_of(network, surface, number, part)) {
      const double blend =
          blend_at(network, *port, [&](std::size_t input) { return values[input]; });
      for_each_read(*port, blend, [&](std::size_t node, double weight) {
        sink.slope(flat, node, weight * slope);
      });
    } else if (const auto input = network.parts[surface.parts[part]].input) {
      sink.input(flat, *input, slope);
    }
  };
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Port* const port = port_of(network, surface, number, i);
    if (port == nullptr) continue;
    const double film = element.area * parts[i].film;
    sink.heat(port->charged, -element.area * parts[i].flux);
    sink.slope(port->charged, element.cell,
               flow.is_held ? 0 : film * half.strength * half.slope / steepness);
    emit_by_value(element.cell, i, element.area * inward * pull_of(parts[i]));
    for (std::size_t j = 0; j < parts.size(); ++j)
      emit_by_value(port->charged, j,
                    film * pull_of(parts[j]) - (i == j ? element.area * parts[i].gain : 0));
  }
}

}  // namespace calor::detail
