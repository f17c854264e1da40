#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/stages/acceptance.hpp>
#include <calor/network/nonlinear/balance.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// shift * (known - H(T)) + P(T) = 0 on a nonlinear network, where H is a cell's enthalpy and P the
/// heat that flows into it, with their residual at a field. With a shift of 0 that is the steady
/// state.
class StageEquations {
 public:
  /// With `has_enthalpy` false, a cell's enthalpy is its size times its temperature.
  StageEquations(const Network& network, AnyCells start, bool has_enthalpy)
      : balance{network, start, has_enthalpy},
        sizes{has_enthalpy ? capacities_of(network) : Buffer<double>{}},
        known(sizes.size()),
        field(network.cells()),
        absolute_zero_{network.floor > -unbounded ? network.floor : 0} {}

  /// The size of the temperatures whose rounding counts: those of the run so far, and of the field.
  [[nodiscard]] double temperature_size() const {
    return std::max(reached.size(), balance.cells_range.size()) + std::abs(absolute_zero_);
  }

  /// After the balance has been evaluated at `field`: sets `residual`, `ground` and `heat`.
  void weigh(const Network& network) {
    const Window& share = network.share;
    if (link_sums.empty()) {
      link_sums = balance.links.sums();
      residual.resize(field.size());
      ground.resize(field.size());
      parts_.resize(blocks_in(field.size()));
    }
    for_each_block(field.size(), [&](IndexRange part) {
      Sums sums{};
      share.for_each_run(part, [&](IndexRange run, bool is_own) {
        if (!is_own) return;
        for_each_stretch(network, run,
                         [&](const Substance& substance, std::size_t first, std::size_t count) {
                           weigh_cells(substance, {first, first + count}, sums);
                         });
      });
      parts_[part.begin / block_length] = sums;
    });
    share.clear_copies(residual.data());
    share.clear_copies(ground.data());
    heat = {};
    for (const auto& [imbalance, stored, unresolved, conductance] : parts_) {
      heat.imbalance += imbalance;
      heat.moving += stored;
      heat.unresolved += unresolved;
      heat.conductance += conductance;
    }
    const double resolution = resolution_at(temperature_size());
    // The rounding of a cell on a jump excuses its own imbalance, which the jump takes up, but no
    // other's.
    for (const Balance::Hold& hold : balance.holds) {
      const double noise = std::min(hold.steepness * resolution, heat.unresolved);
      heat.unresolved -= noise;
      heat.imbalance -=
          std::min({std::abs(residual[hold.cell]), Acceptance::roundings * noise, heat.imbalance});
    }
    const auto add_joint_side = [&](std::size_t cell, double link) {
      if (!share.owns(cell)) return;
      heat.unresolved += link * (resolution_of(balance.tables.potential(network.substance(cell))) +
                                 balance.conductivity[cell] * resolution);
      heat.conductance += link;
    };
    for (const SkewLink& link : balance.skews) {
      add_joint_side(link.first, 2 * link.forward);
      add_joint_side(link.second, 2 * link.backward);
    }
    Sums all{heat.imbalance, heat.moving, heat.unresolved, heat.conductance};
    share.add_up(all);
    heat = {all[0], all[1] + balance.throughput, all[2], all[3]};
  }

  void evaluate(const Network& network) {
    balance.evaluate(network, field.data());
    weigh(network);
  }

  Balance balance;
  Buffer<double> sizes;  // a cell's enthalpy in J is its size times its table's
  Buffer<double> known;  // in the table's units
  Buffer<double> field;
  double shift = 0;  // 1/s
  Interval reached;  // by the run so far, less its overshoots

  Buffer<double> residual;   // W into each cell
  Buffer<double> ground;     // what the Jacobian has on its diagonal beside the links
  Buffer<double> link_sums;  // of each cell's constant links
  HeatSums heat;

 private:
  using Sums = std::array<double, 4>;  // in the order of `HeatSums`

  /// A table adds to the integral at one of its corners, whatever the temperature that it is read
  /// at.
  static double resolution_of(const IntegralTable* table) {
    return table == nullptr
               ? 0
               : epsilon * std::max(-table->integral_at_end(0), table->integral_at_end(1));
  }

  void weigh_cells(const Substance& substance, IndexRange cells, Sums& sums) {
    const IntegralTable* const potential = balance.tables.potential(substance);
    const IntegralTable* const enthalpy = shift > 0 ? balance.tables.enthalpy(substance) : nullptr;
    std::array<double, readings_at_once> heats;       // NOLINT(*-member-init): written first
    std::array<double, readings_at_once> capacities;  // NOLINT(*-member-init)
    const std::size_t first = cells.begin;
    if (enthalpy != nullptr)
      read_integrals(*enthalpy, &field[first], cells.end - first, heats.data(), capacities.data());
    const double of_temperature = resolution_at(temperature_size());
    const double of_potential = resolution_of(potential);
    const double of_enthalpy = resolution_of(enthalpy);
    std::array<Pack<double, compiled_lanes<double>>, 4> wide{};
    std::array<Pack<double, 1>, 4> narrow{};
    const auto weigh_pack = [&, rate = shift]<class P>(std::array<P, 4>& totals,
                                                       std::size_t i) CALOR_INLINE_LAMBDA {
      const auto size_of = [](const P& value)
                               CALOR_INLINE_LAMBDA { return value.greater(P{} - value); };
      const P conductivity =
          potential != nullptr ? P::load(&balance.conductivity[i]) : P::filled(1);
      P left = P::load(&balance.power[i]);
      P grounding = P::load(&balance.ground[i]);
      P diagonal = P::load(&link_sums[i]) + size_of(grounding);
      P unresolved =
          diagonal * P::filled(of_potential).plus_product(conductivity, P::filled(of_temperature));
      if (rate > 0) {
        const P held = P::load(enthalpy != nullptr ? &heats[i - first] : &field[i]);
        const P capacity = enthalpy != nullptr ? P::load(&capacities[i - first]) : P::filled(1);
        const P storage = P::filled(rate) * P::load(&sizes[i]);
        const P storing = storage * (held - P::load(&known[i]));
        const P by_potential = potential != nullptr ? storage * capacity / conductivity : storage;
        left = left - storing;
        totals[1] = totals[1] + size_of(storing);
        unresolved = unresolved.plus_product(
            storage, P::filled(of_enthalpy).plus_product(capacity, P::filled(of_temperature)));
        grounding = grounding + by_potential;
        diagonal = diagonal + by_potential;
      }
      left.store(&residual[i]);
      grounding.store(&ground[i]);
      totals[0] = totals[0] + size_of(left);
      totals[2] = totals[2] + unresolved;
      totals[3] = totals[3] + diagonal;
    };
    std::size_t i = first;
    for (; i + compiled_lanes<double> <= cells.end; i += compiled_lanes<double>)
      weigh_pack(wide, i);
    for (; i < cells.end; ++i) weigh_pack(narrow, i);
    for (std::size_t k = 0; k < sums.size(); ++k) {
      for (const double lane : wide[k].split()) sums[k] += lane;
      sums[k] += narrow[k].native;
    }
  }

  double absolute_zero_;     // from which radiation counts
  std::vector<Sums> parts_;  // by block
};

}  // namespace calor::detail
