#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/newton/stage_equations.hpp>
#include <calor/kernels/functions/falling_root.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// Turns Newton's move in the potentials into new temperatures, cell by cell, so that no cell jumps
/// over a latent peak or over the switch of a thermostat. This is calor's own.
class CellMoves {
 public:
  /// Takes the equations' field as the one to move from. They must have been evaluated there, and
  /// their field is not valid until the next `move`.
  void anchor(const Network& network, StageEquations& equations) {
    const Balance& balance = equations.balance;
    if (anchor_.empty()) anchor_ = equations.field;
    anchor_.swap(equations.field);
    is_balance_at_anchor_ = true;
    if (equations.shift == 0 || network.variable_materials.empty()) return;
    conductances_.resize(anchor_.size());
    for_each_block(anchor_.size(), [&](IndexRange part) {
      for (std::size_t i = part.begin; i < part.end; ++i)
        conductances_[i] = equations.link_sums[i] + std::max(balance.ground[i], 0.0);
    });
    for (const SkewLink& link : balance.skews) {
      conductances_[link.first] += link.forward;
      conductances_[link.second] += link.backward;
    }
  }

  /// Sets the field by a share of `change`, within `bounds`. Returns the largest move in K.
  double move(const Network& network, StageEquations& equations, const Buffer<double>& change,
              double share, const Interval& bounds) {
    Buffer<double>& field = equations.field;
    largest_.assign(blocks_in(field.size()), 0);
    for_each_block(field.size(), [&](IndexRange part) {
      double largest = 0;
      for_each_stretch(
          network, part, [&](const Substance& substance, std::size_t first, std::size_t count) {
            move_cells(equations, substance, {first, first + count}, change, share);
            for (std::size_t i = first; i < std::min(first + count, network.first_radiant()); ++i) {
              field[i] = bounds.nearest_to(field[i]);
              largest = std::max(largest, std::abs(field[i] - anchor_[i]));
            }
          });
      largest_[part.begin / block_length] = largest;
    });
    // Near absolute zero these move far for no heat at all, so they do not count.
    for (std::size_t i = network.first_radiant(); i < field.size(); ++i)
      field[i] = bounds.nearest_to(moved_radiant(anchor_[i], share * change[i], network.floor));
    is_balance_at_anchor_ = false;
    network.share.refresh(field.data());
    return network.share.largest(*std::max_element(largest_.begin(), largest_.end()));
  }

  /// Newton's method circles around a source that falls steeply between two level stretches. So a
  /// cell that has crossed such a fall is put back on it, as in an active-set method. Returns
  /// whether any was.
  bool stop_on_falls(const Network& network, StageEquations& equations) const {
    Buffer<double>& field = equations.field;
    bool has_stopped = false;
    for (const Source& source : network.sources) {
      if (!source.law) continue;
      for (const HeatedRun& run : source.runs) {
        for (std::size_t cell = run.first; cell < run.first + run.count; ++cell) {
          const double stop = stop_between(source, equations.balance, anchor_[cell], field[cell]);
          has_stopped = has_stopped || stop != field[cell];
          field[cell] = stop;
        }
      }
    }
    return network.share.any(has_stopped);
  }

 private:
  /// About halfway down a fall that the slopes at the two ends do not foretell, or else `to`.
  static double stop_between(const Source& source, const Balance& balance, double from, double to) {
    const auto heat_at = [&](double temperature) {
      return source.heat_at(temperature, balance.loads.time, balance.blur);
    };
    const Interval way{std::min(from, to), std::max(from, to)};
    const Tangent low = heat_at(way.low);
    const Tangent high = heat_at(way.high);
    const double fall = low.value - high.value;
    const double foretold = std::max({-low.slope, -high.slope, 0.0}) * way.width();
    const double noise = 1e-9 * (std::abs(low.value) + std::abs(high.value));
    if (!is_finite(fall) || fall <= 2 * foretold + noise) return to;
    const auto above_halfway = [&](double temperature) {
      const Tangent heat = heat_at(temperature);
      return Descent{heat.value - (low.value + high.value) / 2, -heat.slope, fall / 4};
    };
    return falling_root(above_halfway, (from + to) / 2, way).value_or(to);
  }

  void move_cells(StageEquations& equations, const Substance& substance, IndexRange cells,
                  const Buffer<double>& changes, double share) const {
    const Balance& balance = equations.balance;
    Buffer<double>& field = equations.field;
    const IntegralTable* const potential = balance.tables.potential(substance);
    if (potential == nullptr) {
      for (std::size_t i = cells.begin; i < cells.end; ++i)
        field[i] = anchor_[i] + share * changes[i];
      return;
    }
    const IntegralTable* const enthalpy =
        equations.shift > 0 ? balance.tables.enthalpy(substance) : nullptr;
    // The linear model is good as it is over a move that changes no property by a thousandth, or
    // that the tables would round.
    double gentle = 512 * resolution_at(equations.temperature_size());
    if (enthalpy != nullptr) {
      gentle =
          std::max(gentle, 1e-3 / std::max({potential->steepest(), enthalpy->steepest(), 1e-100}));
    }
    for (std::size_t i = cells.begin; i < cells.end; ++i) {
      const double change = share * changes[i];
      const double rise = change / (is_balance_at_anchor_ ? balance.conductivity[i]
                                                          : potential->at(anchor_[i]).value);
      if (std::abs(rise) <= gentle) {
        field[i] = anchor_[i] + rise;
      } else if (enthalpy == nullptr) {
        field[i] = potential->inverse(potential->at(anchor_[i]).integral + change);
      } else {
        field[i] = moved_cell(*potential, *enthalpy, i, equations.shift * equations.sizes[i],
                              change, rise);
      }
    }
  }

  /// Moves a cell by the heat that the linear model gives it, to store and to pass on. So it moves
  /// in enthalpy in a short step and in potential in a long one, and jumps over no peak in either.
  [[nodiscard]] double moved_cell(const IntegralTable& potential, const IntegralTable& enthalpy,
                                  std::size_t cell, double storage, double change,
                                  double rise) const {
    constexpr double accuracy = 1e-7;  // of that heat; the next iteration mends the rest
    const double from = anchor_[cell];
    const double level = potential.at(from).integral;
    const IntegralTable::Reading held = enthalpy.at(from);
    const double conductance = conductances_[cell];
    const double heat = conductance * change + storage * held.value * rise;
    const double rounding =
        4 * epsilon * (conductance * std::abs(level) + storage * std::abs(held.integral));
    const auto shortfall = [&](double temperature) {
      const auto passed = potential.at(temperature);
      const auto stored = enthalpy.at(temperature);
      return Descent{heat - conductance * (passed.integral - level) -
                         storage * (stored.integral - held.integral),
                     conductance * passed.value + storage * stored.value,
                     accuracy * std::abs(heat) + rounding};
    };
    return falling_root(shortfall, from + rise).value_or(from + rise);
  }

  Buffer<double> anchor_;        // the field about which the equations were linearised
  Buffer<double> conductances_;  // there, of all a cell's links and surfaces, by its potential
  std::vector<double> largest_;  // move, by block
  bool is_balance_at_anchor_ = false;
};

}  // namespace calor::detail
