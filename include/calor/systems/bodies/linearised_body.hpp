#pragma once

#include <calor/core/math.hpp>
#include <calor/network/nonlinear/balance.hpp>
#include <calor/network/nonlinear/readings.hpp>
#include <calor/network/nonlinear/symmetric_slopes.hpp>
#include <calor/systems/bodies/coupled_body.hpp>
#include <calor/systems/bodies/legend_of.hpp>
#include <calor/systems/bodies/linear_body.hpp>
#include <calor/systems/bodies/ports_of.hpp>
#include <calor/systems/linearised_system.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// A and B are the slopes of the network's own balance, so they hold those of the conductivity too.
/// The slope of a capacity, and those of a probe, are central differences, good to about 1e-7.
class Lineariser {
 public:
  Lineariser(Assembled body, Buffer<double>& cells, double time)
      : body_{held_at(std::move(body), time)},
        cells_{cells},
        time_{time},
        balance_{balance_about(network(), cells_.data(), HeldInputs{body_.inputs, time}.moment())} {
  }

  LinearisedSystem run(std::span<const Query> outputs) {
    SparseNetwork slopes = slopes_of_balance();
    Ports ports = ports_with_sources(body_, slopes.capacity.data(), outputs.size());
    ports.legend = legend_for(network(), outputs);
    InputSink of_nodes{{}, slopes.capacity.data(), &ports};
    balance_.emit_transfers(network(), cells_.data(), of_nodes);
    balance_.for_each_surface_flow(
        network(), cells_.data(),
        [&](const Surface& surface, std::size_t number, const SurfaceElement& element,
            const HalfCell& half, const SurfaceFlow& flow, SurfaceSolver& solver) {
          solver.tie_to(half.flow_from(flow.side).conductance, surface, number);
          add_surface_inputs(network(), surface, element, solver.ties(), slopes.capacity.data(),
                             ports);
          balance_.emit_ports(network(), surface, number, half, flow, of_nodes);
        });
    for (std::size_t output = 0; output < outputs.size(); ++output)
      add_output(outputs[output], to_index(output), ports);
    drop_voids(network(), slopes, ports);
    if (network().nodes) finish_nodes(slopes, ports);
    return {std::move(slopes), std::move(ports)};
  }

 private:
  /// Each input becomes a number, which can then be nudged.
  static Assembled held_at(Assembled body, double time) {
    for (std::size_t i = 0; i < body.network->numbered_inputs; ++i) body.inputs[i].hold_at(time);
    return body;
  }

  [[nodiscard]] const Network& network() const { return *body_.network; }

  template <class Function>
  static double slope(double& variable, double scale, const Function& function) {
    const double centre = variable;
    const double step = 1e-6 * std::max(std::abs(centre), scale);
    const double high = centre + step;
    const double low = centre - step;
    variable = high;
    const double above = function();
    variable = low;
    const double below = function();
    variable = centre;
    return (above - below) / (high - low);
  }

  SparseNetwork slopes_of_balance() {
    const Buffer<double> sizes = capacities_of(network());
    const Buffer<double>& conductivity = balance_.conductivity;
    SparseNetwork slopes;
    slopes.kind = SparseNetwork::Kind::linearised;
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
      slopes.capacity.push_back(sizes[cell]);
      slopes.ground.push_back(balance_.ground[cell] * conductivity[cell]);
      const auto number = network().substance(cell).variable;
      if (!number) continue;
      // dT/dt is the power over the capacity, so a cell that is warming feels the slope of that.
      const auto capacity = [&] {
        return capacity_of(*network().variable_materials[*number].get(), cells_[cell]);
      };
      slopes.capacity.back() *= capacity();
      if (std::abs(balance_.power[cell]) > 1e-12 * balance_.throughput)
        slopes.ground.back() +=
            balance_.power[cell] * slope(cells_[cell], 1, capacity) / capacity();
    }
    add_slopes_of_rules(slopes.ground);
    balance_.links.for_each_link([&](std::size_t first, std::size_t second, double strength) {
      slopes.links.push_back(
          {first, second, strength * conductivity[first], strength * conductivity[second]});
    });
    for (const SkewLink& link : balance_.skews)
      slopes.links.push_back({link.first, link.second, link.forward * conductivity[link.first],
                              link.backward * conductivity[link.second]});
    if (network().nodes) add_one_way_links(balance_.one_way, conductivity.data(), slopes);
    return slopes;
  }

  /// A user's own rule is told its cell's conductance, and may make more of it than a film in
  /// series would. Its flux then follows the cell's temperature through k too.
  void add_slopes_of_rules(std::vector<double>& ground) {
    constexpr double rounding = 1e-9;  // of a central difference
    for (std::size_t number = 0; number < network().surfaces.size(); ++number) {
      const Surface& surface = network().surfaces[number];
      for (std::size_t i = 0; i < surface.count; ++i) {
        const SurfaceElement element = surface.element(i);
        const auto material = network().substance(element.cell).variable;
        if (!material) continue;
        HalfCell half = half_cell_of(network(), balance_.tables, surface, element, cells_.data());
        const auto flux = [&] { return balance_.flow_through(network(), number, i, half).flux; };
        const double by_conductivity = slope(half.slope, 0, flux);
        const double terms = std::abs(flux()) + half.strength * half.slope * std::abs(half.centre);
        if (std::abs(by_conductivity * half.slope) <= rounding * terms) continue;
        ground[element.cell] -=
            element.area * by_conductivity * slope(cells_[element.cell], 1, [&] {
              return conductivity_of(*network().variable_materials[*material].get(), 0,
                                     cells_[element.cell]);
            });
      }
    }
  }

  void finish_nodes(SparseNetwork& slopes, Ports& ports) const {
    SymmetricSlopes symmetric;
    LinearNetwork like;
    symmetric.rates_into(network(), balance_, cells_.data(), capacities_of(network()), like);
    finish_coupled(
        network(), std::move(like),
        [&](std::size_t flat) {
          return symmetric.scale(network(), flat) / balance_.conductivity[flat];
        },
        slopes, ports);
  }

  /// Some cells, and the nodes that their surfaces read.
  [[nodiscard]] std::vector<std::size_t> with_ports(const std::vector<std::size_t>& cells) const {
    std::vector<std::size_t> all = cells;
    const auto add = [&](std::size_t node, double /*weight*/) {
      if (std::count(all.begin(), all.end(), node) == 0) all.push_back(node);
    };
    for (const Surface& surface : network().surfaces) {
      for (std::size_t i = 0; !surface.ports.empty() && i < cells.size() * surface.parts.size();
           ++i) {
        const std::size_t cell = cells[i / surface.parts.size()];
        for (std::size_t number = surface.number_on(cell).value_or(surface.count);
             number < surface.count && surface.elements[number].cell == cell; ++number) {
          if (const Port* const port =
                  port_of(network(), surface, number, i % surface.parts.size()))
            for_each_read(*port, 0, add);
        }
      }
    }
    return all;
  }

  /// `read(view)` must depend on few cells, which `cells` lists.
  template <class Read>
  void add_slopes(const std::vector<std::size_t>& cells, const Read& read, Eigen::Index row,
                  Ports& ports) {
    const Snapshot state{cells_.data(), body_.inputs.data(), time_};
    const NonlinearView view{network(), balance_.tables, state};
    const auto value = [&] { return read(view, state); };
    for (const std::size_t flat : cells)
      ports.c.emplace_back(row, to_index(flat), slope(cells_[flat], 1, value));
    for (std::size_t input = 0; input < network().numbered_inputs; ++input)
      ports.d(row, to_index(input)) += slope(body_.inputs[input].constant, 100, value);
  }

  /// A sink that lists each cell of a reading once.
  struct CellList : NoSink {
    const Block* block = nullptr;
    std::vector<std::size_t> flats = {};

    void cell(const CellIndex<3>& index, double /*weight*/) {
      const std::size_t flat = block->flat_of(index);
      if (std::ranges::count(flats, flat) == 0) flats.push_back(flat);
    }
  };

  [[nodiscard]] std::vector<std::size_t> cells_around(const LinearView& view,
                                                      const LocalReading& reading) const {
    const CellNodes nodes{view, reading.point, &reading.cell};
    CellList list{{}, view.block};
    nodes.emit_all(list);
    // These also set the conductances between the others.
    for (unsigned node = 0; node < nodes.count; ++node) {
      CellIndex<3> cell = nodes.home();
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const Face face =
            face_of(axis, reading.point[axis] < view.grid().centre(nodes.home())[axis] ? 0 : 1);
        if ((node >> axis & 1U) != 0) cell = neighbour_of(view.grid().shape(), cell, face);
      }
      if (!network().is_void(view.block->flat_of(cell))) list.cell(cell, 1);
    }
    return std::move(list.flats);
  }

  /// Those that a reading depends on.
  [[nodiscard]] std::vector<std::size_t> cells_of(const LocalReading& reading) const {
    using Kind = LocalReading::Kind;
    const LinearView view{&network()};
    const std::size_t cell = view.enter(reading.block)->flat_of(reading.cell);
    switch (reading.kind) {
      case Kind::point:
        return cells_around(view, reading);
      case Kind::side_flow: {
        const std::size_t other =
            view.block->flat_of(neighbour_of(view.grid().shape(), reading.cell, reading.side));
        if (touches_boundary(view, reading.cell, reading.side) || other == cell) break;
        return {cell, other};
      }
      case Kind::joint_temperature:
      case Kind::joint_flow:
        return {cell, reading.joint->next};
      case Kind::link_flow:
        if (reading.link->is_from_input) break;
        return {cell, reading.link->from};
      case Kind::cell:
      case Kind::surface_temperature:
      case Kind::held_temperature:
      case Kind::surface_flow:
      case Kind::heating:
        break;
    }
    return {cell};
  }

  void add_output(const Query& query, Eigen::Index row, Ports& ports) {
    if (network().form != Form::nonlinear) return add_linear_output(network(), query, row, ports);
    add_selection(network(), query, row, ports, [&](const LocalReading& reading) {
      if (reading.kind == LocalReading::Kind::cell)
        return OutputRow{&network().coarsest().window, &ports, row, reading.block}.cell(
            reading.cell, reading.weight);
      const auto read = [&](const NonlinearView& view, const Snapshot& state) {
        return reading.weight * value_of(reading, view, state);
      };
      add_slopes(with_ports(cells_of(reading)), read, row, ports);
    });
  }

  Assembled body_;
  Buffer<double>& cells_;
  double time_;
  Balance balance_;
};

template <class>
LinearisedSystem linearised_system(Assembled body, Buffer<double>& cells, double time,
                                   std::span<const Query> outputs) {
  return Lineariser{std::move(body), cells, time}.run(outputs);
}

}  // namespace calor::detail
