#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/large/port_basis.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>

namespace calor::detail {

/// The low-rank ADI iteration for one port, with inexact solves. It starts
/// with the steady state as its remainder u. A step at a shift r adds the field
/// v = (K + r C)^-1 K u to the basis, and leaves u - 2 v.
///
/// The fields combine to a state whose residual at any frequency is K u times an all-pass factor,
/// plus each solve's residual times at most 2. So one number bounds the miss at all frequencies,
/// and no solve is spent on measuring it.
class AdiIteration {
 public:
  /// The basis holds the steady state to within `error`, in the energy norm.
  AdiIteration(ShiftedSolver& solver, PortBasis& basis, const Load& load, double error, double goal)
      : solver_{&solver},
        basis_{&basis},
        goal_{goal},
        solve_errors_{error},
        weights_{basis.weights_at(load, 0).real()},
        losses_(solver.size()) {
    load.add_to(losses_.data());
    solver.balance(losses_);
    take_spectrum();
  }

  [[nodiscard]] double miss() const { return remainder_ + solve_errors_; }
  [[nodiscard]] bool has_arrived() const { return miss() <= goal_; }

  /// False once it has arrived, or if rounding keeps it from that.
  [[nodiscard]] bool can_go_on() const {
    return !has_arrived() && is_finite(miss()) && solve_errors_ < solves_share * goal_ &&
           steps_ < most_steps;
  }

  /// The share of the remainder's energy that a step would take, as the Ritz values foretell it.
  [[nodiscard]] double gain_at(double shift) const {
    return (energies_.array() * 4 * shift * rates_.array() / (rates_.array() + shift).square())
               .sum() /
           energies_.sum();
  }

  /// At the solver's shift. `losses` is scratch.
  void step(LongColumn& losses) {
    // A step takes about two fifths of the remainder. The steps to come share what is left.
    const double steps_left = std::max(2 * std::log(remainder_ / goal_) + 2, steps_ / 3.0);
    const double allowed = (solves_share * goal_ - solve_errors_) / std::max(steps_left, 2.0);
    LongColumn field(solver_->size());
    solve_errors_ += 2 * solver_->solve_within(losses_, allowed / 2, field, losses);
    add_scaled(losses_.data(), -2, losses.data(), losses.size());
    const Vector shares = basis_->extend(std::move(field));
    weights_.conservativeResizeLike(Vector::Zero(shares.size()));
    weights_ -= 2 * shares;
    take_spectrum();
    ++steps_;
  }

 private:
  static constexpr double solves_share = 0.25;  // of the goal
  static constexpr int most_steps = 150;

  void take_spectrum() {
    const Modes modes = symmetric_modes(basis_->stiffness());
    rates_ = modes.rates.cwiseAbs();
    energies_ = rates_.cwiseProduct(product(modes.vectors.transpose(), weights_).cwiseAbs2());
    remainder_ = std::sqrt(energies_.sum());
  }

  ShiftedSolver* solver_;
  PortBasis* basis_;
  double goal_;
  double solve_errors_;
  double remainder_ = 0;  // the energy norm of u
  int steps_ = 0;
  Vector weights_;     // of the fields in u
  LongColumn losses_;  // K u
  Vector rates_;       // the Ritz values of the basis
  Vector energies_;    // of u, by Ritz value
};

/// Takes one step of all the iterations that their best common shift suits, so that they share the
/// set-up of the solver. False if none can go on.
inline bool step_together(std::span<AdiIteration> iterations, ShiftedSolver& solver, Interval rates,
                          LongColumn& scratch) {
  constexpr double spacing = 1.3;  // of the shifts that are tried
  constexpr double suits = 0.9;    // a shift that gains this share of what the best one would
  const auto count = static_cast<Index>(std::log(rates.high / rates.low) / std::log(spacing)) + 2;
  const auto shift_at = [&](Index j) { return rates.low * std::pow(spacing, j); };
  Matrix merits = Matrix::Zero(to_index(iterations.size()), count);
  for (Index i = 0; i < merits.rows(); ++i) {
    if (!iterations[to_size(i)].can_go_on()) continue;
    for (Index j = 0; j < count; ++j) merits(i, j) = iterations[to_size(i)].gain_at(shift_at(j));
    merits.row(i) /= merits.row(i).maxCoeff();
  }
  Index best = 0;
  if (merits.size() == 0 || !all_finite(merits) ||
      (merits.array() >= suits).select(merits, 0).colwise().sum().maxCoeff(&best) == 0)
    return false;
  solver.set_shift(shift_at(best));
  for (Index i = 0; i < merits.rows() && !solver.has_failed(); ++i) {
    if (merits(i, best) >= suits) iterations[to_size(i)].step(scratch);
  }
  return !solver.has_failed();
}

}  // namespace calor::detail
