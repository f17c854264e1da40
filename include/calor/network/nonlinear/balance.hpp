#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/functions/chebyshev_fit.hpp>
#include <calor/kernels/links/link_matrix.hpp>
#include <calor/network/algebraic_nodes.hpp>
#include <calor/network/links.hpp>
#include <calor/network/nonlinear/joint_flow.hpp>
#include <calor/network/nonlinear/loads.hpp>
#include <calor/network/nonlinear/ported_surfaces.hpp>
#include <calor/network/nonlinear/scattered_heat.hpp>
#include <calor/network/nonlinear/stretches.hpp>
#include <calor/network/nonlinear/surface_solver.hpp>
#include <calor/network/nonlinear/tables.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <vector>

namespace calor::detail {

/// The heat that flows into each cell of a nonlinear network at a field, and its slopes. The
/// stepper, the steady state, the step limits and the linearised system all read this.
///
/// Slopes are by each cell's potential: the integral of k in a variable material, and the
/// temperature in a constant one. In those a link inside a material is a constant, so a steady bar
/// is exact on any grid. Only joints and surfaces are nonlinear.
///
/// On MPI ranks every call is collective, and a field's halo must be up to date. `power` then holds
/// in a rank's own cells, and `supply` is of those. All ranges and sizes are of the whole body, so
/// all ranks decide alike and grow the same tables.
class Balance {
 public:
  Balance(const Network& network, AnyCells start, bool has_enthalpy)
      : share{network.share},
        loads{network},
        tables{network, start, has_enthalpy},
        touched(network.variable_materials.size()),
        links{links_of<double>(network)},
        potential(network.cells()),
        conductivity(network.cells(), 1),
        power(network.cells()),
        ground(network.cells()),
        ranges_{network, blocks_in(network.cells())} {
    std::vector<LocalTerms::Run> runs;
    std::size_t flows = 0;
    for (const Surface& surface : network.surfaces) {
      for (std::size_t number = 0; number < surface.count; ++number)
        LocalTerms::append(runs, {surface.element(number).cell, 1, flows++, true, 1});
    }
    first_feedback_ = flows;
    for (const Source& source : network.sources) {
      for (std::size_t i = 0; (source.law || source.is_exchange) && i < source.runs.size(); ++i) {
        runs.push_back({source.runs[i].first, source.runs[i].count, flows, true, 1});
        flows += source.runs[i].count;
      }
    }
    if (network.nodes || network.has_spots()) scattered_ = ScatteredHeat{network.cells()};
    if (!network.substance_numbers.empty() && (!touched.empty() || network.has_contact_laws)) {
      for_each_pair(network, [&](const CellPair& pair, const LinkName& name) {
        if (!is_joint(network, pair) || pair.area == 0) return;
        skews.push_back({name});
        joints.push_back({pair.area, pair.depths, network.contact(pair)});
        runs.push_back({pair.flat, 1, flows, true, 1});
        runs.push_back({pair.next, 1, flows++, true, -1});
      });
    }
    has_joints = share.any(!joints.empty());
    flows_.resize(flows);
    flow_terms_ = {runs, links.layout()};
  }

  /// Sets the public members, with the tables as they are.
  void evaluate(const Network& network, const double* field) {
    find_potentials(network, field, true);
    find_flows(network, field);
    find_power();
  }

  /// The same at a field that is given: the tables first grow over it, as far as `allowed`, which
  /// is widened by what the inputs draw toward.
  void evaluate_given(const Network& network, const double* field, Interval& allowed) {
    prepare_given(network, field, allowed, Potentials::with_conductivity);
    find_power();
  }

  /// The same, after it has brought the field's algebraic nodes into balance.
  void settle_given(const Network& network, double* field, Interval& allowed) {
    algebraic_.settle(network, field, [&] {
      evaluate_given(network, field, allowed);
      return AlgebraicNodes::State{power.data(), ground.data(), one_way, throughput};
    });
  }

  /// `smooth` ones may come from the tables' Chebyshev fits, and so agree with them only to 1e-7.
  enum class Potentials : unsigned char { with_conductivity, alone, smooth };

  /// The same, but for `power` and perhaps `conductivity`. Then `write_power` can be called.
  void prepare_given(const Network& network, const double* field, Interval& allowed,
                     Potentials kind) {
    bool are_potentials_good = kind == Potentials::smooth && find_smooth_potentials(network, field);
    do {
      if (!are_potentials_good)
        find_potentials(network, field, kind == Potentials::with_conductivity);
      find_flows(network, field);
      allowed.include(drawn_to);
      are_potentials_good = true;
      for (std::size_t number = 0; number < touched.size(); ++number)
        are_potentials_good =
            are_potentials_good && tables.span_of(number).holds(touched[number].cells);
    } while (tables.grow(touched, allowed, true));
  }

  /// Takes in the temperatures of a field that is not evaluated, and returns their range.
  Interval note_cells(const TaskRanges& ranges) {
    take_ranges(ranges);
    join_ranges();
    return cells_range;
  }

  /// Writes the power of some rows into a field. Threads may call it for different rows.
  void write_power(const Rows& rows, double* out) const {
    links.sweep(rows, potential.data(), {out});
    for (std::size_t i = 0; i < rows.count; ++i) {
      const std::size_t first = rows.first + i * rows.length;
      const LocalTerms::Row<double> row{
          rows.number + i, {0, rows.length}, &potential[first], out + first, nullptr};
      if (flow_terms_.touches(row.number, 1)) flow_terms_.add(row, 1, flows_.data());
      loads.add_heat(row);
    }
    scattered_.add_to(rows.cells(), out);
  }

  /// Through one element of a surface.
  SurfaceFlow flow_through(const Network& network, std::size_t surface_number, std::size_t number,
                           const HalfCell& half) {
    const Surface& surface = network.surfaces[surface_number];
    return solver_.solve(network, surface, half, loads.values_on(surface_number) + number,
                         surface.count);
  }

  /// It holds the parts of the element that was solved last.
  SurfaceSolver& surface_solver() { return solver_; }

  /// Of the last field.
  [[nodiscard]] std::optional<BadTemperature> fault(const Network& network,
                                                    const Interval& allowed) const {
    if (allowed.nearest_to(coldest) < network.floor) return BadTemperature{coldest};
    if (undefined_at) return BadTemperature{*undefined_at, {}, true};
    if (cells_range.size() >= runaway_temperature && network.has_feedback())
      return BadTemperature{cells_range.high, {}, true};
    return tables.fault_in(touched, allowed);
  }

  /// Calls `visit(surface, number, element, half cell, flow, solver)` for each surface element.
  template <class Visit>
  void for_each_surface_flow(const Network& network, const double* field, const Visit& visit) {
    for (std::size_t i = 0; i < network.surfaces.size(); ++i) {
      const Surface& surface = network.surfaces[i];
      const double* const values = loads.values_on(i);
      for (std::size_t number = 0; number < surface.count; ++number) {
        const SurfaceElement element = surface.element(number);
        const HalfCell half = half_cell_of(network, tables, surface, element, field);
        visit(surface, number, element, half,
              solver_.solve(network, surface, half, values + number, surface.count), solver_);
      }
    }
  }

  /// Hands a sink of network/node_flows.hpp the flows of an element that has ports.
  template <class Sink>
  void emit_ports(const Network& network, const Surface& surface, std::size_t number,
                  const HalfCell& half, const SurfaceFlow& flow, Sink& sink) {
    if (surface.ports.empty()) return;
    emit_port_flows(network, surface, number, half, flow, solver_.split(flow, half),
                    loads.node_inputs.data(), sink);
  }

  /// The same for all the transfers.
  template <class Sink>
  void emit_transfers(const Network& network, const double* field, Sink& sink) const {
    if (!network.nodes) return;
    for (const std::vector<Transfer>* list : {&network.nodes->transfers, &network.nodes->ties}) {
      for (const Transfer& transfer : *list)
        emit_transfer(network, transfer, field, loads.node_inputs.data(), sink);
    }
  }

  /// A cell's heat and its slope by temperature, over the cell's entry in `capacities_of`.
  [[nodiscard]] IntegralTable::Reading enthalpy_at(const Network& network, std::size_t flat,
                                                   double temperature) const {
    const IntegralTable* table = tables.enthalpy(network.substance(flat));
    return table != nullptr ? table->at(temperature) : IntegralTable::Reading{temperature, 1};
  }

  struct Joint {
    double area = 0;
    std::array<double, 2> depths{};
    double contact = 0;
    std::array<double, 2> slopes{};  // of the two potentials, on the joint
  };

  /// A cell that rests on a source's jump.
  struct Hold {
    std::size_t cell = 0;
    Interval leeway;       // W, by which the source can change there
    double steepness = 0;  // W/K
  };

  Window share;
  Loads loads;  // which must be read before a field is evaluated

  /// K to either side, over which a source's jump is spread.
  double blur = 0;
  /// An explicit step only chatters about a jump that is not spread, so its slope sets no limit.
  bool has_slopes_of_jumps = true;
  PropertyTables tables;
  std::vector<Touched> touched;  // by variable material
  Links<double> links;           // the constant ones; 0 at a joint
  std::vector<SkewLink> skews;   // the slopes of the joints' flows, in the order of `for_each_pair`
  std::vector<Joint> joints;     // one for each of those
  bool has_joints = false;       // on any rank
  std::vector<Hold> holds;
  std::vector<OneWayLink> one_way;  // the slopes of what nodes exchange
  Buffer<double> potential;
  Buffer<double> conductivity;  // the potential's slope by temperature
  Buffer<double> power;         // W into each cell
  Buffer<double> ground;        // minus the slope of each cell's surface flows
  Supply supply;                // W
  double throughput = 0;        // W: the sum of the sizes of the supplies
  Interval drawn_to;            // what the inputs draw toward; open on a side to which they push
  Interval cells_range;
  std::optional<double> undefined_at;  // a temperature at which a source is not finite
  double coldest = 0;                  // of the cells and surfaces

 private:
  /// Takes what nodes exchange into the balance.
  struct Exchanges : NodeSink {
    Balance* balance;
    AccurateSum* total;

    void heat(std::size_t flat, double watts) const {
      balance->scattered_.add(flat, watts);
      balance->throughput += std::abs(watts);
      total->add(watts);
    }
    void slope(std::size_t flat, std::size_t other, double value) const {
      SlopeSink{{}, balance->ground.data(), &balance->one_way}.slope(
          flat, other, value / balance->conductivity[other]);
    }
  };

  /// Gives the ports their values, and clears what the last field left.
  void start_nodes(const Network& network, const double* field) {
    one_way.clear();
    std::fill(&ground[network.first_node()], ground.data() + ground.size(), 0.0);
    for (const Transfer& transfer : network.nodes->transfers) ground[transfer.to] = 0;
    for (const Transfer& tie : network.nodes->ties) drawn_to.include(loads.node_inputs[tie.from]);
    loads.follow_nodes(network, field);
  }

  void find_potentials(const Network& network, const double* field, bool needs_conductivity) {
    for_each_block(potential.size(), [&](IndexRange part) {
      const std::size_t block = part.begin / block_length;
      ranges_.clear(block);
      for_each_stretch(
          network, part, [&](const Substance& substance, std::size_t first, std::size_t count) {
            const IntegralTable* const table = tables.potential(substance);
            if (table == nullptr) std::copy_n(field + first, count, &potential[first]);
            ranges_.include(
                block, substance,
                table == nullptr
                    ? extent_of(field + first, count).range
                    : read_integrals(*table, field + first, count, &potential[first],
                                     needs_conductivity ? &conductivity[first] : nullptr));
          });
    });
  }

  /// False if a material has no fit over its temperatures. A link joins cells of one material, so
  /// the origin of a potential does not matter.
  bool find_smooth_potentials(const Network& network, const double* field) {
    fits_.resize(touched.size());
    for (std::size_t number = 0; number < fits_.size(); ++number) {
      fits_[number].follow(*tables.potential(variable_substance(number)));
      if (!fits_[number].covers({})) return false;
    }
    for_each_block(potential.size(), [&](IndexRange part) {
      const std::size_t block = part.begin / block_length;
      ranges_.clear(block);
      for_each_stretch(
          network, part, [&](const Substance& substance, std::size_t first, std::size_t count) {
            if (!substance.variable) std::copy_n(field + first, count, &potential[first]);
            ranges_.include(block, substance,
                            substance.variable ? fits_[*substance.variable].read(
                                                     field + first, count, &potential[first])
                                               : extent_of(field + first, count).range);
          });
    });
    for (std::size_t number = 0; number < fits_.size(); ++number) {
      if (!fits_[number].covers(ranges_.of(number))) return false;
    }
    return true;
  }

  /// Across the surfaces and the joints.
  void find_flows(const Network& network, const double* field) {
    take_ranges(ranges_);
    throughput = 0;
    drawn_to = {};
    scattered_.clear();
    for (const auto& [flat, watts] : loads.spot_heat) scattered_.add(flat, watts);
    if (network.nodes) start_nodes(network, field);
    add_surfaces(network, field);
    add_feedback(network, field);
    add_joints(network, field);
    join_ranges();
    throughput = share.sum(throughput);
  }

  void take_ranges(const TaskRanges& ranges) {
    for (std::size_t number = 0; number < touched.size(); ++number)
      touched[number] = {ranges.of(number), {}, {}};
    cells_range = ranges.of_all();
    coldest = cells_range.low;
  }

  /// Over the ranks.
  void join_ranges() {
    if (share.ranks == nullptr) return;
    Interval cold{coldest, coldest};
    Interval undefined;
    if (undefined_at) undefined.include(*undefined_at);
    std::vector ranges{&cells_range, &drawn_to, &cold, &undefined};
    for (Touched& each : touched)
      ranges.insert(ranges.end(), {&each.cells, &each.sides, &each.held});
    share.join(ranges);
    coldest = cold.low;
    if (!undefined.is_empty()) undefined_at = undefined.high;
  }

  void find_power() {
    const std::vector<Rows>& tasks = links.tasks();
    run_tasks(tasks.size(), power.size(),
              [&](std::size_t task) { write_power(tasks[task], power.data()); });
  }

  void note_side(const Network& network, std::size_t flat, double temperature, bool is_held) {
    const auto number = network.substance(flat).variable;
    if (number) touched[*number].sides.include(temperature);
    if (number && is_held) touched[*number].held.include(temperature);
    coldest = std::min(coldest, temperature);
  }

  /// The sources that follow the temperature, and what the exchanges take back.
  void add_feedback(const Network& network, const double* field) {
    double* flows = flows_.data() + first_feedback_;
    Loads::Heating heating = loads.heating;
    undefined_at.reset();
    holds.clear();
    const double* next_pulse = loads.pulses.data();
    for (const Source& source : network.sources) {
      const double pulse = *next_pulse++;
      for (std::size_t i = 0; (source.law || source.is_exchange) && i < source.runs.size(); ++i) {
        const HeatedRun& run = source.runs[i];
        for (std::size_t cell = run.first; cell < run.first + run.count; ++cell) {
          Tangent heat = source.law ? source.heat_at(field[cell], loads.time, blur)
                                    : Tangent{-field[cell], -1};
          if (!is_finite(heat.value) || std::abs(heat.value) > 1e150) {
            undefined_at = field[cell];
            heat = {1e150};
          }
          const double watts = run.volume * (heat.value + pulse);
          *flows++ = watts;
          if (heat.is_on_ramp() && share.owns(cell))
            holds.push_back({cell,
                             {run.volume * (heat.ramp.low - heat.value),
                              run.volume * (heat.ramp.high - heat.value)},
                             -run.volume * heat.slope});
          if (has_slopes_of_jumps || !heat.is_on_ramp())
            ground[cell] -= run.volume * heat.slope / conductivity[cell];
          if (share.owns(cell)) heating.add(watts);
        }
      }
    }
    supply.source = heating.total.value();
    throughput += heating.size;
    drawn_to.include(heating.pushes);
  }

  void add_joints(const Network& network, const double* field) {
    for (std::size_t number = 0; number < joints.size(); ++number) {
      SkewLink& link = skews[number];
      Joint& joint = joints[number];
      const JointFlow flow =
          joint_flow(network, {link.first, link.second},
                     {network, tables, link.first, link.axis, joint.depths[0], field[link.first]},
                     {network, tables, link.second, link.axis, joint.depths[1], field[link.second]},
                     joint.contact);
      flows_[flows_.size() - joints.size() + number] = joint.area * flow.flux;
      joint.slopes = flow.slopes;
      link.forward = joint.area * flow.conductance * flow.tilts[0] / flow.slopes[0];
      link.backward = joint.area * flow.conductance * flow.tilts[1] / flow.slopes[1];
      note_side(network, link.first, flow.sides[0], false);
      note_side(network, link.second, flow.sides[1], false);
    }
  }

  void add_surfaces(const Network& network, const double* field) {
    // Most cells keep their ground of 0.
    flow_terms_.for_each_gain(flows_.data(),
                              [&](std::size_t cell, std::size_t, double) { ground[cell] = 0; });
    double* flows = flows_.data();
    AccurateSum total;
    Exchanges exchanges{{}, this, &total};
    for_each_surface_flow(
        network, field,
        [&](const Surface& surface, std::size_t number, const SurfaceElement& element,
            const HalfCell& half, const SurfaceFlow& flow, const SurfaceSolver& solver) {
          *flows++ = element.area * flow.flux;
          ground[element.cell] += element.area * flow.loss;
          if (share.owns(element.cell)) {
            total.add(element.area * flow.flux);
            throughput += element.area * std::abs(flow.flux);
          }
          solver.widen(drawn_to);
          note_side(network, element.cell, flow.side, flow.is_held);
          if (const auto outer = solver.extension_end())
            note_side(network, element.cell, *outer, true);
          emit_ports(network, surface, number, half, flow, exchanges);
        });
    emit_transfers(network, field, exchanges);
    supply.faces = total.value();
  }

  Buffer<double>
      flows_;  // W: of the surfaces' elements, the sources that follow cells, and the joints
  LocalTerms flow_terms_;
  ScatteredHeat scattered_;  // of spots and nodes
  AlgebraicNodes algebraic_;

  TaskRanges ranges_;               // of the cells
  std::vector<ChebyshevFit> fits_;  // of the potentials

  std::size_t first_feedback_ = 0;  // among the flows
  SurfaceSolver solver_;
};

/// Evaluated at a field that a user gave, whose algebraic nodes it settles.
inline Balance balance_about(const Network& network, double* cells, const Moment& at) {
  check_state(network, static_cast<const double*>(cells));
  Balance balance{network, static_cast<const double*>(cells), true};
  balance.loads.read(network, at);
  Interval allowed = any_temperature;
  balance.settle_given(network, cells, allowed);
  if (const auto bad = balance.fault(network, allowed)) report(network, *bad);
  return balance;
}

}  // namespace calor::detail
