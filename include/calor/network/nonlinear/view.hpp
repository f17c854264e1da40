#pragma once

#include <calor/network/nonlinear/joint_flow.hpp>
#include <calor/network/nonlinear/ported_surfaces.hpp>
#include <calor/network/nonlinear/surface_solver.hpp>
#include <calor/network/nonlinear/tables.hpp>
#include <calor/network/probes/linear_view.hpp>

#include <cstddef>
#include <optional>
#include <vector>

namespace calor::detail {

/// A nonlinear network at one state, as a view for network/probes/probe_terms.hpp. Its conductances
/// are those that carry the true flows there. What a boundary's tangent leaves out goes to
/// `sink.constant`.
class NonlinearView : public LinearView {
 public:
  NonlinearView(const Network& body, const PropertyTables& tables, const Snapshot& state)
      : LinearView{&body},
        touched(body.variable_materials.size()),
        tables_{&tables},
        state_{&state} {}

  [[nodiscard]] double half(const CellIndex<3>& cell, Face face) const {
    const HalfCell own = half_cell(cell, face);
    if (own.table == nullptr) return own.strength;
    if (!touches_boundary(*this, cell, face)) return own.secant_to(joint(cell, face).sides[0]);
    double flux = 0;
    for_each_element_on(cell, face, [&](const Surface& surface, std::size_t number, double share) {
      flux += share * solve(surface, number, cell).flux;
    });
    return own.secant_to(own.table->inverse(own.level + flux / own.strength));
  }

  [[nodiscard]] double link(const CellIndex<3>& cell, Face face) const {
    const CellIndex<3> other = neighbour_of(grid().shape(), cell, face);
    const JointFlow flow = joint(cell, face);
    return in_series(half_cell(cell, face).secant_to(flow.sides[0]),
                     half_cell(other, opposite(face)).secant_to(flow.sides[1]), flow.contact);
  }

  template <class Sink>
  double tie(const CellIndex<3>& cell, Face face, const Point<3>& point, double weight,
             Sink& sink) const {
    const double secant = half(cell, face);
    double conductance = 0;
    for_each_element_on(cell, face, [&](const Surface& surface, std::size_t number, double share) {
      const double flux = solve(surface, number, cell).flux;
      const double tie = solver_.tie_to(secant, surface, number);
      conductance += share * tie;
      sink.constant(weight * share * flux);
      sink.constant(weight * share * tie * state_->cells[block->flat_of(cell)]);
      if (point == grid().centre(cell)) return;
      emit_inputs(surface, number, solver_.ties(), point, weight * share, sink);
      emit_inputs(surface, number, solver_.ties(), grid().centre(cell), -weight * share, sink);
    });
    return conductance;
  }

  /// Between a cell's centre and its sides it is the potential that is linear.
  [[nodiscard]] double temperature_at(const Point<3>& point, const CellIndex<3>* cell) const {
    const CellNodes nodes{*this, point, cell};
    const HalfCell home = half_cell(nodes.home(), Face::x_low);
    AccurateSum potential;
    for (unsigned node = 0; node < nodes.count; ++node) {
      if (nodes.weight(node) == 0) continue;
      Measurement measurement = new_measurement();
      nodes.emit(nodes.home(), node, 1, measurement);
      if (nodes.weight(node) == 1) return measurement.sum.value();
      note(nodes.home(), measurement.sum.value());  // A corner may lie beyond all the sides.
      potential.add(nodes.weight(node) * home.potential(measurement.sum.value()).integral);
    }
    return home.table != nullptr ? home.table->inverse(potential.value()) : potential.value();
  }

  /// Through a side of a cell, in W.
  [[nodiscard]] double inflow(const CellIndex<3>& cell, Face face) const {
    Measurement measurement = new_measurement();
    emit_inflow(*this, cell, face, 1, measurement);
    return measurement.sum.value();
  }

  /// Into the cell, in W/m^2.
  [[nodiscard]] SurfaceFlow flow_through(const Surface& surface, std::size_t number) const {
    const PlacedCell cell = network->cell(surface.element(number).cell);
    enter(cell.block);
    return solve(surface, number, cell.index);
  }

  /// Between two cells of different substances.
  [[nodiscard]] JointFlow flow_across(std::size_t axis, const CellPair& pair) const {
    const auto side = [&](std::size_t flat, double depth) {
      return HalfCell{*network, *tables_, flat, axis, depth, state_->cells[flat]};
    };
    const JointFlow flow =
        joint_flow(*network, {pair.flat, pair.next}, side(pair.flat, pair.depths[0]),
                   side(pair.next, pair.depths[1]), pair.contact);
    note(pair.flat, flow.sides[0]);
    note(pair.next, flow.sides[1]);
    return flow;
  }

  [[nodiscard]] double contact_in(std::size_t axis, const CellPair& pair) const {
    return pair.contact > 0 ? flow_across(axis, pair).contact : 0;
  }

  mutable std::vector<Touched> touched;  // the sides that were looked up, by variable material

 private:
  /// On a rank it reads the halo too.
  [[nodiscard]] Measurement new_measurement() const {
    window_ = network->coarsest().window;
    window_.ranks = nullptr;
    return {.window = &window_, .state = state_, .block = block};
  }

  [[nodiscard]] HalfCell half_cell(const CellIndex<3>& cell, Face face) const {
    const std::size_t flat = block->flat_of(cell);
    return {*network,           *tables_, flat, axis_of(face), grid().half_width(cell, face),
            state_->cells[flat]};
  }

  [[nodiscard]] double contact(const CellIndex<3>& cell, const CellIndex<3>& other) const {
    return network->contact(block->flat_of(cell), block->flat_of(other));
  }

  void note(std::size_t flat, double side) const {
    if (const auto number = network->substance(flat).variable) touched[*number].sides.include(side);
  }

  void note(const CellIndex<3>& cell, double side) const { note(block->flat_of(cell), side); }

  [[nodiscard]] JointFlow joint(const CellIndex<3>& cell, Face face) const {
    const CellIndex<3> other = neighbour_of(grid().shape(), cell, face);
    const JointFlow flow =
        joint_flow(*network, {block->flat_of(cell), block->flat_of(other)}, half_cell(cell, face),
                   half_cell(other, opposite(face)), contact(cell, other));
    note(cell, flow.sides[0]);
    note(other, flow.sides[1]);
    return flow;
  }

  SurfaceFlow solve(const Surface& surface, std::size_t number, const CellIndex<3>& cell) const {
    values_.assign(surface.slots(), 0);
    for (std::size_t slot = 0; slot < values_.size(); ++slot) {
      const std::size_t part = slot % surface.parts.size();
      const SurfacePart& reader = network->parts[surface.parts[part]];
      const auto input = slot == part ? reader.input : reader.film_input;
      if (!input) continue;
      values_[slot] = state_->inputs[*input].at(
          state_->time, network->input_point(surface, number, grid().centre(cell),
                                             surface.ties_of(number)[part].offset));
    }
    read_ports(
        *network, surface, number, state_->cells,
        [&](std::size_t input) { return state_->inputs[input].at(state_->time); }, values_.data(),
        1);
    const SurfaceElement element = surface.element(number);
    const SurfaceFlow flow = solver_.solve(
        *network, surface, half_cell_of(*network, *tables_, surface, element, state_->cells),
        values_.data(), 1);
    if (flow.flux == overflowed)
      fail("the flux through face ", name_of(surface.face), " overflows");
    note(cell, flow.side);
    if (const auto outer = solver_.extension_end()) note(cell, *outer);
    return flow;
  }

  const PropertyTables* tables_;
  const Snapshot* state_;
  mutable Window window_;
  mutable SurfaceSolver solver_;
  mutable Buffer<double> values_;
};

/// An input may have moved a surface beyond the tables since the last step. A copy of them grows.
template <class Read>
double read_nonlinear(const Network& network, const PropertyTables& tables, const Snapshot& state,
                      const Read& read) {
  std::optional<PropertyTables> grown;
  while (true) {
    const PropertyTables& used = grown ? *grown : tables;
    const NonlinearView view{network.geometry(), used, state};
    const double value = read(view);
    if (!network.share.any(!used.cover(view.touched, any_temperature))) {
      // A step may leave the range that physics allows by a little.
      if (const auto bad = used.fault_in(view.touched, any_temperature, 1e-5))
        report(network, *bad);
      return value;
    }
    if (!grown) grown = tables;
    grown->grow(view.touched, any_temperature, true);
  }
}

}  // namespace calor::detail
