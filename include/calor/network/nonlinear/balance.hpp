#pragma once

#include <calor/kernels/links/rate_bounds.hpp>
#include <calor/kernels/links/skew_solver.hpp>
#include <calor/network/drives.hpp>
#include <calor/network/links.hpp>
#include <calor/network/nonlinear/half_cells.hpp>
#include <calor/network/nonlinear/tables.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace calor::detail {

/// The heat that flows into each cell of a nonlinear network at a field, and its slopes. The
/// stepper, the steady state, the step limits and the linearised system all read this.
///
/// Slopes are by each cell's potential: the integral of k in a variable material, and the
/// temperature in a constant one. In those a link inside a material is a constant, so a steady bar
/// is exact on any grid. Only joints and surfaces are nonlinear.
CALOR_LAZY
class Balance {
 public:
  Balance(const Network& network, AnyCells start, bool has_enthalpy)
      : tables{network, start, has_enthalpy},
        touched(network.variable_materials.size()),
        potential(network.cells()),
        conductivity(network.cells()),
        power(network.cells()),
        ground(network.cells()),
        heating_(network.sources.empty() ? 0 : network.cells()) {
    box = linked_box<double>(network, [&](const CellPair& pair) {
      if (network.substance_number(pair.flat) == network.substance_number(pair.next_flat) ||
          !(network.substance(pair.flat).variable || network.substance(pair.next_flat).variable))
        return link_conductance(network, pair);
      const Face high = face_of(pair.axis, 1);
      skews.push_back({pair.flat, pair.next_flat, pair.axis});
      joints_.push_back({network.mesh.area(pair.cell, high),
                         {network.mesh.half_width(pair.cell, high),
                          network.mesh.half_width(pair.next, opposite(high))}});
      return 0.0;
    });
    std::size_t values = 0;
    for (const Surface& surface : network.surfaces) values += surface.count * surface.parts.size();
    values_.resize(values);
  }

  /// All of the user's signals are read here.
  void read_inputs(const Network& network, const Moment& at) {
    double* values = values_.data();
    for (const Surface& surface : network.surfaces) {
      for (std::size_t part = 0; part < surface.parts.size(); ++part, values += surface.count)
        read_part(network, surface, part, at, 0, surface.count, values);
    }
    std::fill(heating_.begin(), heating_.end(), 0.0);
    for (const Source& source : network.sources)
      for_each_heated(network, source, at,
                      [&](std::size_t cell, double watts) { heating_[cell] += watts; });
    AccurateSum total;
    heating_range_ = {};
    heating_size_ = 0;
    for (const double watts : heating_) {
      total.add(watts);
      heating_size_ += std::abs(watts);
      if (watts != 0)
        (watts > 0 ? heating_range_.high : heating_range_.low) = std::copysign(unbounded, watts);
    }
    supply.source = total.value();
  }

  /// Sets the public members, with the tables as they are.
  void evaluate(const Network& network, const double* field) {
    std::fill(touched.begin(), touched.end(), Touched{});
    coldest = unbounded;
    for (std::size_t flat = 0; flat < potential.size(); ++flat) {
      const Substance& substance = network.substance(flat);
      IntegralTable::Reading reading{field[flat], 1};
      if (substance.variable) {
        reading = tables.potential(substance)->at(field[flat]);
        touched[*substance.variable].cells.include(field[flat]);
      }
      potential[flat] = reading.integral;
      conductivity[flat] = reading.value;
      coldest = std::min(coldest, field[flat]);
    }
    apply_links<double>(box, nullptr, 1, potential.data(), power.data());
    for (std::size_t flat = 0; flat < heating_.size(); ++flat) power[flat] += heating_[flat];
    throughput = heating_size_;
    drawn_to = heating_range_;
    add_joints(network, field);
    add_surfaces(network, field);
  }

  /// The same at a field that is given: the tables first grow over it, as far as `allowed`, which
  /// is widened by what the inputs draw toward.
  void evaluate_given(const Network& network, const double* field, Interval& allowed) {
    do {
      evaluate(network, field);
      allowed.include(drawn_to);
    } while (tables.grow(touched, allowed, true));
  }

  /// Of the last field.
  [[nodiscard]] std::optional<BadTemperature> fault(const Network& network,
                                                    const Interval& allowed) const {
    if (network.needs_kelvin && allowed.nearest_to(coldest) < 0) return BadTemperature{coldest};
    return tables.fault_in(touched, allowed);
  }

  /// Calls `visit(surface, number, element, half cell, flow, solver)` for each surface element.
  template <class Visit>
  void for_each_surface_flow(const Network& network, const double* field, const Visit& visit) {
    const double* values = values_.data();
    for (const Surface& surface : network.surfaces) {
      for (std::size_t number = 0; number < surface.count; ++number) {
        const SurfaceElement element = surface.element(number);
        const HalfCell half{network,       tables,
                            element.cell,  axis_of(surface.face),
                            element.depth, field[element.cell]};
        visit(surface, number, element, half,
              solver_.solve(network, surface, half, values + number, surface.count), solver_);
      }
      values += surface.count * surface.parts.size();
    }
  }

  /// A symmetric stand-in for the slopes, in `symmetric`, and `scaled_skews` for what it leaves
  /// out. Each variable material's potential is divided by `scales`, its mean conductivity on its
  /// joints, which makes those as nearly symmetric as one number can. With `is_bound`, no link of
  /// the stand-in is weaker than the true one in either direction.
  void symmetrise(const Network& network, bool is_bound, LinkedBox<double>& symmetric,
                  std::vector<SkewLink>& scaled_skews) {
    scales_.assign(network.substances.size(), 0);
    counts_.assign(network.substances.size(), 0);
    for (std::size_t i = 0; i < 2 * skews.size(); ++i) {
      const std::uint32_t number =
          network.substance_number(i % 2 == 0 ? skews[i / 2].first : skews[i / 2].second);
      scales_[number] += std::log(joints_[i / 2].slopes[i % 2]);
      ++counts_[number];
    }
    for (std::size_t i = 0; i < scales_.size(); ++i)
      scales_[i] = std::exp(scales_[i] / std::max(counts_[i], 1.0));
    symmetric = box;
    for (std::size_t axis = 0; axis < box.dimension && !skews.empty(); ++axis) {
      for (std::size_t flat = 0; flat < potential.size(); ++flat)
        symmetric.links[axis][flat] *= scale(network, flat);
    }
    scaled_skews = skews;
    for (SkewLink& link : scaled_skews) {
      link.forward *= scale(network, link.first);
      link.backward *= scale(network, link.second);
      symmetric.links[link.axis][link.first] = is_bound ? std::max(link.forward, link.backward)
                                                        : std::sqrt(link.forward * link.backward);
    }
  }

  [[nodiscard]] double scale(const Network& network, std::size_t flat) const {
    return scales_[network.substance_number(flat)];
  }

  /// A symmetric network whose rates are those of small departures from the last field: exactly
  /// within a material, and from above across joints.
  void rates_into(const Network& network, const double* field, const Buffer<double>& sizes,
                  BoxNetwork& rates) {
    symmetrise(network, true, rates.box, scratch_skews_);
    rates.has_odd_ring = has_odd_ring(network.mesh);
    rates.ground.resize(ground.size());
    rates.capacity.resize(ground.size());
    for (std::size_t flat = 0; flat < ground.size(); ++flat) {
      rates.ground[flat] = ground[flat] * scale(network, flat);
      rates.capacity[flat] = sizes[flat] * enthalpy_at(network, flat, field[flat]).value *
                             scale(network, flat) / conductivity[flat];
    }
  }

  /// A cell's heat and its slope by temperature, over the cell's entry in `capacities_of`.
  [[nodiscard]] IntegralTable::Reading enthalpy_at(const Network& network, std::size_t flat,
                                                   double temperature) const {
    const IntegralTable* table = tables.enthalpy(network.substance(flat));
    return table != nullptr ? table->at(temperature) : IntegralTable::Reading{temperature, 1};
  }

  PropertyTables tables;
  std::vector<Touched> touched;  // by variable material
  LinkedBox<double> box;         // the constant links; 0 at a joint
  std::vector<SkewLink> skews;   // the slopes of the joints' flows, by axis and then by cell
  Buffer<double> potential;
  Buffer<double> conductivity;  // the potential's slope by temperature
  Buffer<double> power;         // W into each cell
  Buffer<double> ground;        // minus the slope of each cell's surface flows
  Supply supply;                // W
  double throughput = 0;        // W: the sum of the sizes of the supplies
  Interval drawn_to;            // what the inputs draw toward; open on a side to which they push
  double coldest = 0;           // of the cells and surfaces

 private:
  struct Joint {
    double area = 0;
    std::array<double, 2> depths{};
    std::array<double, 2> slopes{};  // of the two potentials, on the joint
  };

  void note_side(const Network& network, std::size_t flat, double temperature, bool is_held) {
    const auto number = network.substance(flat).variable;
    if (number) touched[*number].sides.include(temperature);
    if (number && is_held) touched[*number].held.include(temperature);
    coldest = std::min(coldest, temperature);
  }

  void add_joints(const Network& network, const double* field) {
    for (std::size_t number = 0; number < joints_.size(); ++number) {
      SkewLink& link = skews[number];
      Joint& joint = joints_[number];
      const JointFlow flow =
          joint_flow({network, tables, link.first, link.axis, joint.depths[0], field[link.first]},
                     {network, tables, link.second, link.axis, joint.depths[1], field[link.second]},
                     network.contact(link.first, link.second));
      power[link.first] += joint.area * flow.flux;
      power[link.second] -= joint.area * flow.flux;
      joint.slopes = flow.slopes;
      link.forward = joint.area * flow.conductance / flow.slopes[0];
      link.backward = joint.area * flow.conductance / flow.slopes[1];
      note_side(network, link.first, flow.sides[0], false);
      note_side(network, link.second, flow.sides[1], false);
    }
  }

  void add_surfaces(const Network& network, const double* field) {
    std::fill(ground.begin(), ground.end(), 0.0);
    AccurateSum total;
    for_each_surface_flow(
        network, field,
        [&](const Surface&, std::size_t, const SurfaceElement& element, const HalfCell&,
            const SurfaceFlow& flow, const SurfaceSolver<>& solver) {
          power[element.cell] += element.area * flow.flux;
          ground[element.cell] += element.area * flow.loss;
          total.add(element.area * flow.flux);
          throughput += element.area * std::abs(flow.flux);
          solver.widen(drawn_to);
          note_side(network, element.cell, flow.side, flow.is_held);
          if (const auto outer = solver.extension_end())
            note_side(network, element.cell, *outer, true);
        });
    supply.faces = total.value();
  }

  std::vector<Joint> joints_;
  std::vector<double> values_;  // of the inputs: by surface, part and element
  Buffer<double> heating_;      // W from the sources
  Interval heating_range_;
  double heating_size_ = 0;
  SurfaceSolver<> solver_;
  std::vector<double> scales_;  // by substance
  std::vector<double> counts_;
  std::vector<SkewLink> scratch_skews_;
};

/// Evaluated at a field that a user gave.
CALOR_LAZY
Balance<> balance_about(const Network& network, const double* cells, const Moment& at) {
  check_state(network, cells);
  Balance<> balance{network, cells, true};
  balance.read_inputs(network, at);
  Interval allowed = any_temperature;
  balance.evaluate_given(network, cells, allowed);
  if (const auto bad = balance.fault(network, allowed)) report(network, *bad);
  return balance;
}

}  // namespace calor::detail
