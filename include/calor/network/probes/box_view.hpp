#pragma once

#include <calor/network/probes/linear_view.hpp>
#include <calor/network/probes/totals.hpp>

#include <cstddef>
#include <optional>

// Probes on a uniform box, on one process. They take a fraction of the time that they would through
// a `LinearView`, which is the plain twin.
namespace calor::detail {

/// The network of a uniform box as a view for network/probes/probe_terms.hpp.
template <std::size_t Dim>
struct BoxView {
  static constexpr std::size_t rank = Dim;

  const CellGeometry<Axis, Dim>* cells;
  const Network* network;

  [[nodiscard]] const CellGeometry<Axis, Dim>& grid() const { return *cells; }
  [[nodiscard]] bool is_periodic(std::size_t axis) const {
    return network->box().mesh.periodic[axis];
  }

  [[nodiscard]] double half(const CellIndex<Dim>& /*cell*/, Face face) const {
    const std::size_t axis = axis_of(face);
    return network->substances[0].conductivity[axis] / (cells->axis(axis).width(0) / 2);
  }

  [[nodiscard]] double link(const CellIndex<Dim>& cell, Face face) const {
    return half(cell, face) / 2;
  }

  /// A face has at most one surface, whose elements are alike.
  template <class Sink>
  double tie(const CellIndex<Dim>& /*cell*/, Face face, const Point<Dim>& point, double weight,
             Sink& sink) const {
    for (const Surface& surface : network->surfaces) {
      if (surface.face != face) continue;
      for (std::size_t part = 0; part < surface.parts.size(); ++part) {
        const Tie& tie = surface.ties[part];
        if (const auto input = network->parts[surface.parts[part]].input; input && tie.gain != 0)
          sink.input(*input, input_point(*cells, point, face, tie.offset), weight * tie.gain);
      }
      return surface.elements[0].conductance;
    }
    return 0;
  }
};

template <std::size_t Dim>
struct BoxMeasurement {
  CellIndex<Dim> shape;
  Measurement terms;

  void cell(const CellIndex<Dim>& index, double weight) {
    terms.sum.add(weight * terms.state->cells[flat_index(shape, index)]);
  }

  void input(std::size_t number, const Point<Dim>& point, double weight) {
    terms.input(number, with_axes<3>(point, 0.5), weight);
  }
};

template <std::size_t Dim>
double box_temperature(const CellGeometry<Axis, Dim>& cells, const Network& network,
                       const Snapshot& state, const Point<3>& point) {
  const BoxView<Dim> view{&cells, &network};
  BoxMeasurement<Dim> measurement{cells.shape(), {&network.box().window, &state}};
  CellNodes{view, point}.emit_all(measurement);
  return measurement.terms.sum.value();
}

template <std::size_t Dim>
double box_inflow(const CellGeometry<Axis, Dim>& cells, const Network& network,
                  const Snapshot& state, Face face) {
  if (const std::optional<double> flow = shared_inflow(network, state, face)) return *flow;
  const BoxView<Dim> view{&cells, &network};
  BoxMeasurement<Dim> measurement{cells.shape(), {&network.box().window, &state}};
  for_each_in_block(cells_on(cells.shape(), face), [&](const CellIndex<Dim>& cell) {
    emit_inflow(view, cell, face, 1, measurement);
  });
  return measurement.terms.sum.value();
}

template <class>
double box_mean(const Network& network, const Snapshot& state) {
  const std::size_t count = network.cells();
  const double share = 1 / static_cast<double>(count);
  AccurateSum sum;
  for (std::size_t cell = 0; cell < count; ++cell) sum.add(share * state.cells[cell]);
  return sum.value();
}

}  // namespace calor::detail
