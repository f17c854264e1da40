#pragma once

#include <calor/core/math.hpp>
#include <calor/network/network.hpp>
#include <calor/network/node_flows.hpp>
#include <calor/network/probes/join_terms.hpp>
#include <calor/network/probes/probe_terms.hpp>
#include <calor/network/probes/snapshot.hpp>

#include <cstddef>
#include <optional>
#include <utility>

namespace calor::detail {

/// Hands a sink that takes cells the temperature at any flat index.
template <class Sink>
void emit_flat(const Network& network, std::size_t flat, double weight, Sink& sink) {
  if constexpr (requires { sink.block; }) {
    const PlacedCell cell = network.cell(flat);
    const Block* const before = std::exchange(sink.block, cell.block);
    sink.cell(cell.index, weight);
    sink.block = before;
  }
}

/// One block of a linear network as a view for network/probes/probe_terms.hpp. A join to another
/// block is a boundary with no tie there, to which `emit_rise_to_join` adds.
struct LinearView {
  static constexpr std::size_t rank = 3;

  const Network* network;
  mutable const Block* block = &network->coarsest();
  mutable int joins_crossed = 0;  // on the way to the reading that is being emitted

  /// Turns to the block of a reading, if that names one.
  const Block* enter(const Block* other) const {
    if (other != nullptr) block = other;
    return block;
  }

  [[nodiscard]] const Mesh& grid() const { return block->mesh; }
  [[nodiscard]] bool is_periodic(std::size_t axis) const { return grid().periodic[axis]; }

  /// Whether a void lies beyond the side of a cell that is not on that face.
  [[nodiscard]] bool faces_void(const CellIndex<3>& cell, Face face) const {
    return !network->voids.empty() &&
           network->is_void(block->flat_of(neighbour_of(block->window.whole, cell, face)));
  }

  /// By a finer block.
  [[nodiscard]] bool is_covered(const CellIndex<3>& cell) const {
    return !network->couplings.empty() && network->is_void(block->flat_of(cell)) &&
           network->cell_at(grid().centre(cell)).block != block;
  }

  [[nodiscard]] double half(const CellIndex<3>& cell, Face face) const {
    return network->half_conductance({block, cell}, face);
  }

  [[nodiscard]] double link(const CellIndex<3>& cell, Face face) const {
    return network->link_conductance({block, cell}, face);
  }

  /// In m^2 K/W.
  [[nodiscard]] static double contact_in(std::size_t /*axis*/, const CellPair& pair) {
    return pair.contact;
  }

  /// Calls `visit(surface, the element's number, its share of the cell's side)`.
  template <class Visit>
  void for_each_element_on(const CellIndex<3>& cell, Face face, const Visit& visit) const {
    const std::size_t flat = block->flat_of(cell);
    for (const Surface& surface : network->surfaces) {
      if (surface.face != face || surface.is_cut) continue;
      for (std::size_t number = surface.number_on(flat).value_or(surface.count);
           number < surface.count && surface.element(number).cell == flat; ++number)
        visit(surface, number, surface.element(number).area / grid().area(cell, face));
    }
  }

  /// Emits `weight` times the gain of each part that has an input or a port.
  template <class Sink>
  void emit_inputs(const Surface& surface, std::size_t number, const Tie* ties,
                   const Point<3>& point, double weight, Sink& sink) const {
    for (std::size_t part = 0; part < surface.parts.size(); ++part) {
      if (const Port* const port = port_of(*network, surface, number, part)) {
        for_each_read(*port, port->blend, [&](std::size_t node, double share) {
          emit_flat(*network, node, share * weight * ties[part].gain, sink);
        });
      }
      const auto input = network->parts[surface.parts[part]].input;
      if (input && ties[part].gain != 0)
        sink.input(*input, network->input_point(surface, number, point, ties[part].offset),
                   weight * ties[part].gain);
    }
  }

  template <class Sink>
  double tie(const CellIndex<3>& cell, Face face, const Point<3>& point, double weight,
             Sink& sink) const {
    double conductance = 0;
    for_each_element_on(cell, face, [&](const Surface& surface, std::size_t number, double share) {
      conductance += share * surface.element(number).conductance;
      emit_inputs(surface, number, surface.ties_of(number), point, weight * share, sink);
    });
    return conductance;
  }
};

/// Where a field holds a cell of a block. `window` is that of the coarsest in this process.
inline std::size_t flat_in(const Window& window, const Block* block, const CellIndex<3>& cell) {
  return block != nullptr && block->first > 0 ? block->flat_of(cell) : window.flat_of(cell);
}

/// The sink that adds a probe's terms up. It takes only this process's own cells.
struct Measurement {
  const Window* window = nullptr;
  const Snapshot* state = nullptr;
  bool takes_inputs = true;
  AccurateSum sum{};
  std::optional<std::size_t> last_input = {};  // a shared one, so that a face reads it once
  double last_value = 0;
  const Block* block = nullptr;  // of the cells that come

  void cell(const CellIndex<3>& index, double weight) {
    if (window->ranks == nullptr || window->block().contains(index))
      sum.add(weight * state->cells[flat_in(*window, block, index)]);
  }

  void input(std::size_t number, const Point<3>& point, double weight) {
    if (!takes_inputs) return;
    const Input& signal = state->inputs[number];
    if (last_input != number || signal.of_place) last_value = signal.at(state->time, point);
    last_input = number;
    sum.add(weight * last_value);
  }

  void constant(double value) { sum.add(value); }
};

template <std::size_t Axes>
double linear_temperature(const Network& network, const Snapshot& state, const Point<3>& point) {
  const LinearView view{&network};
  Measurement measurement{&network.box().window, &state};
  CellNodes<LinearView, Axes>{view, point}.emit_all(measurement);
  return measurement.sum.value();
}

}  // namespace calor::detail
