#pragma once

#include <calor/network/probes/linear_view.hpp>
#include <calor/network/probes/selection.hpp>

#include <cstddef>

namespace calor::detail {

/// Hands `weight` times a reading of a linear network to a sink of network/probes/probe_terms.hpp.
template <class Sink>
void emit_reading(const LinearView& view, const LocalReading& reading, double weight, Sink& sink) {
  using Kind = LocalReading::Kind;
  const Network& network = *view.network;
  const CellIndex<3>& cell = reading.cell;
  if (reading.kind == Kind::point)
    return CellNodes{view, reading.point, &cell}.emit_all(sink, weight);
  if (reading.kind == Kind::heating) {
    sink.input(reading.source->input, network.mesh.centre(cell), weight);
    if (reading.source->is_exchange) sink.cell(cell, -weight);
    return;
  }
  const bool is_flow = reading.kind == Kind::surface_flow || reading.kind == Kind::joint_flow;
  if (!is_flow) sink.cell(cell, weight);
  if (reading.kind == Kind::cell) return;
  // A side is warmer than the centre by the flux that enters, over the half cell's conductance.
  const std::array<double, 3>& k = network.substance(network.window.flat_of(cell)).conductivity;
  if (reading.kind == Kind::joint_flow || reading.kind == Kind::joint_temperature) {
    const CellPair& joint = reading.joint;
    weight *= strength_of(network, reading.number, joint) *
              (is_flow ? joint.area : joint.depths[0] / k[reading.number]);
    sink.cell(index_at(network.window.shape, joint.next), weight);
    return sink.cell(cell, -weight);
  }
  const Surface& surface = *reading.surface;
  const SurfaceElement element = surface.element(reading.number);
  const double depth = surface.is_beyond(reading.number) ? -element.depth : element.depth;
  weight *= is_flow ? element.area : depth / k[axis_of(surface.face)];
  sink.cell(cell, -weight * element.conductance);
  view.emit_inputs(surface, reading.number, surface.ties_of(reading.number),
                   network.mesh.centre(cell), weight, sink);
}

template <class>
double measure_selection(const Network& network, Snapshot state, const Query& query) {
  // A rank reads its neighbours' cells from a copy whose halo is up to date.
  Buffer<double> copy(network.window.ranks != nullptr ? network.cells() : 0);
  for (std::size_t flat = 0; flat < copy.size(); ++flat) copy[flat] = state.cells[flat];
  network.window.refresh(copy.data());
  if (!copy.empty()) state.cells = copy.data();
  Window with_halo = network.window;
  with_halo.ranks = nullptr;
  const LinearView view{&network.geometry()};
  Measurement measurement{&with_halo, &state};
  return tally(*view.network, network.window, query, [&](const LocalReading& reading) {
    measurement.sum = {};
    emit_reading(view, reading, 1, measurement);
    return measurement.sum.value();
  });
}

}  // namespace calor::detail
