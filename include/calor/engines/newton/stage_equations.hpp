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

  /// The arithmetic of `weigh`, on some cells of one substance. Each array starts at the first.
  struct Weighing {
    std::size_t count = 0;
    double rate = 0;            // the shift
    double of_temperature = 0;  // these three are resolutions
    double of_potential = 0;
    double of_enthalpy = 0;
    const double* power = nullptr;
    const double* ties = nullptr;
    const double* link_sums = nullptr;
    const double* conductivities = nullptr;  // none in a constant substance
    const double* sizes = nullptr;           // these four only with a shift
    const double* known = nullptr;
    const double* heats = nullptr;
    const double* capacities = nullptr;  // none in a constant substance
    double* residual = nullptr;
    double* ground = nullptr;
    Sums* sums = nullptr;

    template <std::size_t Lanes>
    CALOR_INLINE void run() const {
      const Weighing own = *this;  // The stores could alias the members.
      std::array<Pack<double, Lanes>, 4> wide{};
      std::array<Pack<double, 1>, 4> narrow{};
      std::size_t i = 0;
      for (; i + Lanes <= own.count; i += Lanes) own.weigh_pack(wide, i);
      for (; i < own.count; ++i) own.weigh_pack(narrow, i);
      for (std::size_t k = 0; k < sums->size(); ++k) {
        for (const double lane : wide[k].split()) (*sums)[k] += lane;
        (*sums)[k] += narrow[k].native;
      }
    }

    template <class P>
    CALOR_INLINE void weigh_pack(std::array<P, 4>& totals, std::size_t i) const {
      const auto size_of = [](const P& value)
                               CALOR_INLINE_LAMBDA { return value.greater(P{} - value); };
      const P conductivity = conductivities != nullptr ? P::load(conductivities + i) : P::filled(1);
      P left = P::load(power + i);
      P grounding = P::load(ties + i);
      P diagonal = P::load(link_sums + i) + size_of(grounding);
      P unresolved =
          diagonal * P::filled(of_potential).plus_product(conductivity, P::filled(of_temperature));
      if (rate > 0) {
        const P capacity = capacities != nullptr ? P::load(capacities + i) : P::filled(1);
        const P storage = P::filled(rate) * P::load(sizes + i);
        const P storing = storage * (P::load(heats + i) - P::load(known + i));
        const P by_potential =
            conductivities != nullptr ? storage * capacity / conductivity : storage;
        left = left - storing;
        totals[1] = totals[1] + size_of(storing);
        unresolved = unresolved.plus_product(
            storage, P::filled(of_enthalpy).plus_product(capacity, P::filled(of_temperature)));
        grounding = grounding + by_potential;
        diagonal = diagonal + by_potential;
      }
      left.store(residual + i);
      grounding.store(ground + i);
      totals[0] = totals[0] + size_of(left);
      totals[2] = totals[2] + unresolved;
      totals[3] = totals[3] + diagonal;
    }
  };

  void weigh_cells(const Substance& substance, IndexRange cells, Sums& sums) {
    const IntegralTable* const potential = balance.tables.potential(substance);
    const IntegralTable* const enthalpy = shift > 0 ? balance.tables.enthalpy(substance) : nullptr;
    std::array<double, readings_at_once> heats;       // NOLINT(*-member-init): written first
    std::array<double, readings_at_once> capacities;  // NOLINT(*-member-init)
    const std::size_t first = cells.begin;
    if (enthalpy != nullptr)
      read_integrals(*enthalpy, &field[first], cells.end - first, heats.data(), capacities.data());
    run_vectorised<double>(
        Weighing{.count = cells.end - first,
                 .rate = shift,
                 .of_temperature = resolution_at(temperature_size()),
                 .of_potential = resolution_of(potential),
                 .of_enthalpy = resolution_of(enthalpy),
                 .power = &balance.power[first],
                 .ties = &balance.ground[first],
                 .link_sums = &link_sums[first],
                 .conductivities = potential != nullptr ? &balance.conductivity[first] : nullptr,
                 .sizes = shift > 0 ? &sizes[first] : nullptr,
                 .known = shift > 0 ? &known[first] : nullptr,
                 .heats = enthalpy != nullptr ? heats.data() : &field[first],
                 .capacities = enthalpy != nullptr ? capacities.data() : nullptr,
                 .residual = &residual[first],
                 .ground = &ground[first],
                 .sums = &sums});
  }

  double absolute_zero_;     // from which radiation counts
  std::vector<Sums> parts_;  // by block
};

}  // namespace calor::detail
