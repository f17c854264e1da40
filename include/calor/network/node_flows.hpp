#pragma once

#include <calor/kernels/links/one_way_links.hpp>
#include <calor/network/network.hpp>
#include <calor/network/probes/snapshot.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

// The heat that nodes exchange, with its slopes. A `Sink` takes what it needs of them:
//
//   heat(flat, watts)
//   slope(flat, other, W/K)   of that heat, by the temperature at another flat index or its own
//   input(flat, number, gain) the same by an input
namespace calor::detail {

/// Takes nothing. Other sinks derive from it.
struct NodeSink {
  static void heat(std::size_t /*flat*/, double /*watts*/) {}
  static void slope(std::size_t /*flat*/, std::size_t /*other*/, double /*slope*/) {}
  static void input(std::size_t /*flat*/, std::size_t /*number*/, double /*gain*/) {}
};

/// What a black body sends, in W/m^2.
inline Tangent emission_at(double temperature, double absolute_zero) {
  constexpr double stefan_boltzmann = 5.670374419e-8;  // W/(m^2 K^4)
  constexpr double least_for_slope =
      0.01;  // K, which keeps a patch in the dark from being singular
  const double kelvin = temperature - absolute_zero;
  const double warm = std::max(magnitude(kelvin), least_for_slope);
  return {stefan_boltzmann * kelvin * kelvin * kelvin * magnitude(kelvin),
          4 * stefan_boltzmann * warm * warm * warm};
}

/// Moves a radiant node so that its emission changes as its slope foretells, since its balance is
/// linear in that.
inline double moved_radiant(double temperature, double rise, double absolute_zero) {
  const Tangent before = emission_at(temperature, absolute_zero);
  const double after = std::max(before.value + before.slope * rise, 0.0);
  if (magnitude(after - before.value) < 1e-8 * after) return temperature + rise;
  return absolute_zero + std::sqrt(std::sqrt(after / emission_at(1, 0).value));
}

/// A segment's wall sees a blend of its inlet and its outlet. This share of the inlet is exact for
/// a wall at one temperature, of second order for any, and never makes a new extreme. It falls from
/// a half to 0 as the flow stops.
inline double blend_for(const Port& port, double h, double capacity_rate) {
  const double film = h * port.area;
  const double wall = port.half_cells > 0 ? film / (1 + film / port.half_cells) : film;
  constexpr double least_units = 1e-4;  // below which the formula cancels
  constexpr double most_units = 40;     // beyond which its exponential is lost
  if (wall >= most_units * capacity_rate) return wall > 0 ? capacity_rate / wall : 0;
  const double units = wall / capacity_rate;
  return units < least_units ? 0.5 - units / 12 : 1 / units - 1 / std::expm1(units);
}

/// `value_of(number)` reads a shared input.
template <class ValueOf>
double blend_at(const Network& network, const Port& port, const ValueOf& value_of) {
  if (port.flow == no_number) return 0;
  const ChannelFlow& flow = network.nodes->flows[port.flow];
  const SurfacePart& film = network.parts[flow.film];
  if (!flow.input && !film.film_input) return port.blend;
  return blend_for(port, film.film_input ? value_of(*film.film_input) : film.coefficient,
                   flow.input ? value_of(*flow.input) : flow.rate);
}

/// The port of an element's part, if that has one.
inline const Port* port_of(const Network& network, const Surface& surface, std::size_t element,
                           std::size_t part) {
  if (surface.ports.empty()) return nullptr;
  const std::uint32_t number = surface.ports[element * surface.parts.size() + part];
  return number != no_number ? &network.nodes->ports[number] : nullptr;
}

/// Calls `visit(flat, weight)` for the nodes that make up a port's value.
template <class Visit>
void for_each_read(const Port& port, double blend, const Visit& visit) {
  visit(std::size_t{port.read}, 1 - blend);
  if (port.flow != no_number) visit(std::size_t{port.upstream}, blend);
}

inline double value_at(const Port& port, double blend, AnyCells field) {
  const double own = field[port.read];
  return blend > 0 ? own + blend * (field[port.upstream] - own) : own;
}

/// `values` are the shared inputs'. A linear network needs none for a transfer that is no tie.
template <class Sink>
void emit_transfer(const Network& network, const Transfer& transfer, AnyCells field,
                   const double* values, Sink& sink) {
  double strength = transfer.strength;
  if (transfer.flow != no_number) {
    const ChannelFlow& flow = network.nodes->flows[transfer.flow];
    strength *= flow.input ? values[*flow.input] : flow.rate;
  }
  const auto potential = [&](double temperature) {
    return transfer.kind == Transfer::Kind::radiation ? emission_at(temperature, network.floor)
                                                      : Tangent{temperature, 1};
  };
  const Tangent own = potential(field[transfer.to]);
  const Tangent other =
      potential(transfer.is_from_input ? values[transfer.from] : field[transfer.from]);
  sink.heat(transfer.to, strength * (other.value - own.value));
  sink.slope(transfer.to, transfer.to, -strength * own.slope);
  if (transfer.is_from_input) return sink.input(transfer.to, transfer.from, strength * other.slope);
  sink.slope(transfer.to, transfer.from, strength * other.slope);
}

// The rest are of a linear network, in which a surface with ports has no boundary but its film.

/// In W/K.
inline double conductance_of(const Network& network, const Transfer& transfer) {
  return transfer.strength *
         (transfer.flow != no_number ? network.nodes->flows[transfer.flow].rate : 1);
}

/// Into the cell of an element that has a port, in W/m^2.
inline double flux_from_port(const Network& network, const Surface& surface, std::size_t number,
                             AnyCells field) {
  const Port& port = *port_of(network, surface, number, 0);
  const SurfaceElement& element = surface.elements[number];
  return element.conductance * (value_at(port, port.blend, field) - field[element.cell]);
}

/// All but the ties, and the slope of a film by its own cell, which count as any boundary's do.
template <class Sink>
void emit_node_flows(const Network& network, AnyCells field, Sink& sink) {
  if (!network.nodes) return;
  for (const Surface& surface : network.surfaces) {
    for (std::size_t number = 0; !surface.ports.empty() && number < surface.count; ++number) {
      const Port& port = *port_of(network, surface, number, 0);
      const SurfaceElement& element = surface.elements[number];
      const double watts = element.area * flux_from_port(network, surface, number, field);
      const double conductance = element.area * element.conductance;
      sink.heat(element.cell, watts);
      sink.heat(port.charged, -watts);
      sink.slope(port.charged, element.cell, conductance);
      for_each_read(port, port.blend, [&](std::size_t node, double weight) {
        sink.slope(element.cell, node, weight * conductance);
        sink.slope(port.charged, node, -weight * conductance);
      });
    }
  }
  const double none = 0;
  for (const Transfer& transfer : network.nodes->transfers)
    emit_transfer(network, transfer, field, &none, sink);
}

/// Calls `visit(flat, watts)` for those.
template <class Visit>
void for_each_node_flow(const Network& network, AnyCells field, const Visit& visit) {
  struct Sink : NodeSink {
    const Visit& heat;
  } sink{{}, visit};
  emit_node_flows(network, field, sink);
}

/// Keeps the slopes as a matrix has them.
struct SlopeSink : NodeSink {
  double* ground;
  std::vector<OneWayLink>* one_way;

  void slope(std::size_t flat, std::size_t other, double value) const {
    if (flat == other) {
      ground[flat] -= value;
    } else {
      one_way->push_back(
          {static_cast<std::uint32_t>(flat), static_cast<std::uint32_t>(other), value});
    }
  }
};

/// Adds the nodes' part of the ground, and returns the one-way links.
inline std::vector<OneWayLink> add_node_slopes(const Network& network, double* ground) {
  std::vector<OneWayLink> one_way;
  if (!network.nodes) return one_way;
  const std::vector<double> field(network.cells());  // Any has these slopes.
  SlopeSink sink{{}, ground, &one_way};
  emit_node_flows(network, field.data(), sink);
  for (const Transfer& tie : network.nodes->ties) ground[tie.to] += conductance_of(network, tie);
  return one_way;
}

}  // namespace calor::detail
