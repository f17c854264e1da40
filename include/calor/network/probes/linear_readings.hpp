#pragma once

#include <calor/network/probes/linear_view.hpp>
#include <calor/network/probes/selection.hpp>
#include <calor/network/probes/spot_readings.hpp>
#include <calor/network/probes/totals.hpp>

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

namespace calor::detail {

/// The part of `emit_reading` for heaters, links, joints and surfaces.
template <class Sink>
void emit_network_reading(const LinearView& view, const LocalReading& reading, double weight,
                          Sink& sink) {
  using Kind = LocalReading::Kind;
  const Network& network = *view.network;
  const CellIndex<3>& cell = reading.cell;
  const std::size_t flat = view.block->flat_of(cell);
  if (reading.kind == Kind::held_temperature)
    return sink.input(reading.wall->input, reading.point, weight);
  if (reading.kind == Kind::heating) {
    sink.input(reading.source->input, network.source_point(flat), weight);
    if (reading.source->is_exchange) sink.cell(cell, -weight);
    return;
  }
  if (reading.kind == Kind::link_flow) {
    const Transfer& link = *reading.link;
    sink.cell(cell, -weight * link.strength);
    if (link.is_from_input) return sink.input(link.from, {}, weight * link.strength);
    return emit_flat(network, link.from, weight * link.strength, sink);
  }
  const bool is_flow = reading.kind == Kind::surface_flow || reading.kind == Kind::joint_flow;
  if (!is_flow) sink.cell(cell, weight);
  // A side is warmer than the centre by the flux that enters, over the half cell's conductance.
  const std::array<double, 3>& k = network.substance(flat).conductivity;
  if (reading.kind == Kind::joint_flow || reading.kind == Kind::joint_temperature) {
    const CellPair& joint = *reading.joint;
    weight *= strength_of(network, reading.number, joint) *
              (is_flow ? joint.area : joint.depths[0] / k[reading.number]);
    sink.cell(cell, -weight);
    const PlacedCell beyond = network.cell(joint.next);
    sink.block = beyond.block;
    return sink.cell(beyond.index, weight);
  }
  const Surface& surface = *reading.surface;
  const SurfaceElement element = surface.element(reading.number);
  weight *= is_flow ? element.area : element.depth / k[axis_of(surface.face)];
  sink.cell(cell, -weight * element.conductance);
  view.emit_inputs(surface, reading.number, surface.ties_of(reading.number),
                   view.grid().centre(cell), weight, sink);
}

template <class>
double measure_selection(const Network& network, Snapshot state, const Query& query) {
  // A rank reads its neighbours' cells from a copy whose halo is up to date.
  std::vector<double> copy(network.share.ranks != nullptr ? network.cells() : 0);
  for (std::size_t flat = 0; flat < copy.size(); ++flat) copy[flat] = state.cells[flat];
  network.share.refresh(copy.data());
  if (!copy.empty()) state.cells = copy.data();
  Window with_halo = network.coarsest().window;
  with_halo.ranks = nullptr;
  const LinearView view{&network.geometry()};
  Measurement measurement{&with_halo, &state};
  const SpotGradients spots{network, state};
  return tally(*view.network, network.share, query, [&](const LocalReading& reading) {
    measurement.sum = {};
    emit_reading(view, reading, 1, measurement);
    return measurement.sum.value() + spots.rise_of(reading);
  });
}

/// What a rank's own cells add to a probe that is no selection. It needs no halo of the field, and
/// so does not copy it.
inline double share_of_rank(const Network& network, const Snapshot& state, const Query& query) {
  if (query.is_selection()) fail("the ranks must read a part or a box together");
  const LinearView view{&network.geometry()};
  CellBlock<3> block = network.box().window.block();
  Measurement measurement{&network.box().window, &state};
  if (query.kind == Query::Kind::temperature) {
    const CellNodes nodes{view, query.point, query.home_cell()};
    bool has_terms = false;
    for (unsigned node = 0; node < nodes.count; ++node)
      has_terms = has_terms || block.contains(nodes.beyond(node));
    if (!has_terms) return 0;
    measurement.takes_inputs = block.contains(nodes.home());
    block = {nodes.home(), {1, 1, 1}};
  } else if (query.kind == Query::Kind::heat_flow) {
    // A rank has terms if it lies on the face, or across the seam from it.
    const std::size_t axis = axis_of(query.face);
    const std::size_t side = side_of(query.face);
    const std::array touches{block.first[axis] == 0, block.first[axis] + block.shape[axis] ==
                                                         network.box().window.whole[axis]};
    if (!touches[side] && !(view.is_periodic(axis) && touches[1 - side])) return 0;
    block.first[axis] = 0;
    block.shape[axis] = network.box().window.whole[axis];
  }
  emit_terms(view, query, block, measurement);
  return measurement.sum.value();
}

template <class>
double measure_linear(const Network& network, const Snapshot& state, const Query& query) {
  if (network.share.ranks != nullptr) return share_of_rank(network, state, query);
  if (query.kind == Query::Kind::mean) return mean_temperature(network, state);
  if (const std::optional<double> watts = spot_power(network, state, query)) return *watts;
  if (query.kind == Query::Kind::heat_flow) {
    if (const std::optional<double> flow = shared_inflow(network, state, query.face)) return *flow;
  }
  if (query.kind == Query::Kind::temperature && !network.has_spots()) {
    const LinearView view{&network};
    Measurement measurement{&network.box().window, &state};
    CellNodes{view, query.point, query.home_cell()}.emit_all(measurement);
    return measurement.sum.value();
  }
  return measure_selection<void>(network, state, query);
}

}  // namespace calor::detail
