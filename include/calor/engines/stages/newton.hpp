#pragma once

#include <calor/engines/stages/engine.hpp>
#include <calor/kernels/functions/falling_root.hpp>
#include <calor/kernels/links/skew_solver.hpp>
#include <calor/network/nonlinear/balance.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Solves shift * (known - H(T)) + P(T) = 0 on a nonlinear network, where H is a cell's enthalpy
/// and P the heat that flows into it. With a shift of 0 that is the steady state.
///
/// It is Newton's method in the cells' potentials, damped by halving, and accepted on its residual.
/// A trial reads only the tables, so the user's properties are not called at temperatures that the
/// solution does not come near.
CALOR_LAZY
class Newton {
 public:
  /// `solver` may be empty for a bar with two ends. With `has_enthalpy` false, the shift must be 0.
  Newton(const Network& network, AnyCells start, Cloned<LinkSolver> solver, bool has_enthalpy)
      : balance{network, start, has_enthalpy},
        sizes{has_enthalpy ? capacities_of(network) : Buffer<double>{}},
        known(sizes.size()),
        field(network.cells()),
        solver_{std::move(solver)} {}

  /// Starts from `field`, and leaves the solution there and in `balance`. The inputs must have been
  /// read. Tables grow only within `allowed`, which is widened by what the inputs draw toward.
  bool solve(const Network& network, double shift, Interval& allowed) {
    prepare(shift);
    balance.evaluate_given(network, field.data(), allowed);
    find_imbalance(network);
    // A front moves by about a cell in an iteration.
    const CellIndex<3>& shape = network.window.shape;
    const std::size_t most =
        100 + std::min<std::size_t>(4 * std::max({shape[0], shape[1], shape[2]}), 400);
    std::array<double, 3> recent{};
    double moved = unbounded;
    double moved_before = unbounded;
    std::size_t growths = 0;
    for (iterations = 0; is_finite(imbalance_) && iterations < most + 4 * growths;) {
      if (imbalance_ == 0 || (residual <= 1e-10 && is_settled(moved, moved_before))) {
        if (!grow_tables(network, allowed)) return true;
        ++growths;
        recent = {};
        moved = moved_before = unbounded;
        continue;
      }
      recent[iterations++ % recent.size()] = imbalance_;
      if (!find_change(network)) return false;
      moved_before = std::exchange(
          moved, move(network, *std::max_element(recent.begin(), recent.end()), allowed));
    }
    return false;
  }

  Balance<> balance;
  Buffer<double> sizes;  // a cell's enthalpy in J is its size times its table's
  Buffer<double> known;  // in the table's units
  Buffer<double> field;
  std::size_t iterations = 0;
  double residual = 0;  // relative

 private:
  /// A cell at the point about which the equations were linearised.
  struct Anchor {
    double temperature = 0;
    IntegralTable::Reading potential;
    IntegralTable::Reading enthalpy;
    double conductance = 0;  // of all its links and surfaces, by its potential
  };

  void prepare(double shift) {
    if (solver_ && std::abs(shift - shift_) > 0.5 * std::min(shift, shift_)) solver_->forget();
    shift_ = shift;
    if (anchors_.empty()) {
      anchors_.resize(field.size());
      for (Buffer<double>* each : {&imbalances_, &ground_, &change_, &link_sums_})
        each->resize(field.size());
      for_each_index(balance.box.shape, [&](const CellIndex<3>& cell, std::size_t flat) {
        link_sums_[flat] = balance.box.link_sum(cell, flat);
      });
    }
    start_ = {};
    for (const double temperature : field) start_.include(temperature);
  }

  /// After the balance has been evaluated at `field`.
  void find_imbalance(const Network& network) {
    double throughput = balance.throughput;
    double drivable = 0;
    imbalance_ = 0;
    range_ = start_;
    const auto level_of = [&](std::size_t i) {
      return std::abs(balance.potential[i]) + balance.conductivity[i] * std::abs(field[i]);
    };
    for (std::size_t i = 0; i < field.size(); ++i) {
      imbalances_[i] = balance.power[i];
      drivable += (link_sums_[i] + balance.ground[i]) * level_of(i);
      if (shift_ > 0) {
        const auto [heat, capacity] = balance.enthalpy_at(network, i, field[i]);
        const double storing = shift_ * sizes[i] * (heat - known[i]);
        imbalances_[i] -= storing;
        throughput += std::abs(storing);
        drivable += shift_ * sizes[i] * (std::abs(heat) + capacity * std::abs(field[i]));
      }
      imbalance_ += std::abs(imbalances_[i]);
      range_.include(field[i]);
    }
    for (const SkewLink& link : balance.skews)
      drivable += 2 * (link.forward * level_of(link.first) + link.backward * level_of(link.second));
    residual = relative_residual(imbalance_, throughput, drivable);
  }

  /// A small residual can hide a large error in a part that is weakly tied, so the last move must
  /// be small too: beside the differences in the field, or else down to where rounding stops it.
  [[nodiscard]] bool is_settled(double moved, double moved_before) const {
    return moved <= 1e-7 * range_.width() + 1e-13 * range_.size() ||
           (moved <= 1e-9 * range_.size() && moved > moved_before / 2);
  }

  /// False if the tables already cover the solution.
  bool grow_tables(const Network& network, const Interval& allowed) {
    if (!balance.tables.grow(balance.touched, allowed, false)) return false;
    for (std::size_t i = 0; i < field.size(); ++i) {
      if (allowed.nearest_to(field[i]) == field[i])
        field[i] = balance.tables.span_of(network.substance(i)).nearest_to(field[i]);
    }
    balance.evaluate(network, field.data());
    find_imbalance(network);
    return true;
  }

  /// Sets `change_` to Newton's move in the potentials, and `anchors_`.
  bool find_change(const Network& network) {
    for (std::size_t i = 0; i < field.size(); ++i) {
      Anchor& anchor = anchors_[i] = {field[i],
                                      {balance.potential[i], balance.conductivity[i]},
                                      {},
                                      link_sums_[i] + balance.ground[i]};
      ground_[i] = balance.ground[i];
      if (shift_ == 0) continue;
      anchor.enthalpy = balance.enthalpy_at(network, i, field[i]);
      ground_[i] += shift_ * sizes[i] * anchor.enthalpy.value / anchor.potential.value;
    }
    for (const SkewLink& link : balance.skews) {
      anchors_[link.first].conductance += link.forward;
      anchors_[link.second].conductance += link.backward;
    }
    if (!solver_) {
      solve_line(balance.box, balance.skews, ground_.data(), imbalances_, change_);
    } else if (balance.skews.empty()) {
      solver_->solve(balance.box, ground_.data(), imbalances_, change_, 1e-6);
    } else {
      balance.symmetrise(network, false, symmetric_, skews_);
      for (std::size_t i = 0; i < field.size(); ++i) ground_[i] *= balance.scale(network, i);
      skew_solver_.solve(*solver_, symmetric_, skews_, ground_.data(), imbalances_, change_, 1e-6);
      for (std::size_t i = 0; i < field.size(); ++i) change_[i] *= balance.scale(network, i);
    }
    // A linear solve that fell short is still worth a try, since the residual judges the move.
    return std::all_of(change_.begin(), change_.end(),
                       [](double change) { return is_finite(change); });
  }

  /// Takes as much of the change as brings the imbalance below `worst_recent`; a front can raise it
  /// for a while. Returns the largest move in K that the whole change asked for.
  double move(const Network& network, double worst_recent, const Interval& allowed) {
    double asked = 0;
    for (int halvings = 0;; ++halvings) {
      const double share = std::ldexp(1.0, -halvings);
      for (std::size_t i = 0; i < field.size(); ++i) {
        field[i] = moved_cell(network, i, share * change_[i]);
        if (shift_ == 0) field[i] = allowed.nearest_to(field[i]);
        if (halvings == 0) asked = std::max(asked, std::abs(field[i] - anchors_[i].temperature));
      }
      balance.evaluate(network, field.data());
      find_imbalance(network);
      const bool is_better = is_finite(imbalance_) &&
                             (imbalance_ <= (1 - share / 8) * worst_recent || residual <= 1e-10);
      if (is_better || halvings == 40) return asked;
    }
  }

  /// Moves a cell by the heat that the linear model gives it, to store and to pass on. So it moves
  /// in enthalpy in a short step and in potential in a long one, and jumps over no peak in either.
  [[nodiscard]] double moved_cell(const Network& network, std::size_t cell, double change) const {
    const Anchor& from = anchors_[cell];
    const double rise = change / from.potential.value;
    const IntegralTable* potential = balance.tables.potential(network.substance(cell));
    if (potential == nullptr || std::abs(rise) <= 1e-13 * std::abs(from.temperature))
      return from.temperature + rise;
    if (shift_ == 0) return potential->inverse(from.potential.integral + change);
    const double storage = shift_ * sizes[cell];
    const double heat = from.conductance * change + storage * from.enthalpy.value * rise;
    const double rounding = 4 * epsilon *
                            (from.conductance * std::abs(from.potential.integral) +
                             storage * std::abs(from.enthalpy.integral));
    const auto shortfall = [&](double temperature) {
      const auto passed = potential->at(temperature);
      const auto stored = balance.enthalpy_at(network, cell, temperature);
      return Descent{heat - from.conductance * (passed.integral - from.potential.integral) -
                         storage * (stored.integral - from.enthalpy.integral),
                     from.conductance * passed.value + storage * stored.value,
                     1e-7 * std::abs(heat) + rounding};
    };
    return falling_root(shortfall, from.temperature + rise).value_or(from.temperature + rise);
  }

  Cloned<LinkSolver> solver_;
  SkewSolver<> skew_solver_;
  LinkedBox<double> symmetric_;
  std::vector<SkewLink> skews_;
  std::vector<Anchor> anchors_;
  Buffer<double> link_sums_;
  Buffer<double> imbalances_;  // W
  Buffer<double> ground_;
  Buffer<double> change_;
  double shift_ = 0;
  double imbalance_ = 0;  // the sum of their sizes
  Interval start_;        // of the first guess
  Interval range_;        // of that and the field
};

}  // namespace calor::detail
