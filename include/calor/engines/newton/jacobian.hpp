#pragma once

#include <calor/core/holders.hpp>
#include <calor/core/math.hpp>
#include <calor/engines/newton/stage_equations.hpp>
#include <calor/kernels/links/skew_solver.hpp>
#include <calor/network/nonlinear/symmetric_slopes.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>

namespace calor::detail {

/// Solves with the Jacobian of a stage's equations by the cells' potentials: the constant links,
/// the joints' and the nodes' slopes, and the equations' `ground`.
class Jacobian {
 public:
  /// `solver` may be empty for a bar with two ends.
  Jacobian(Cloned<LinkSolver> solver, const Window& share)
      : solver_{skew_solver(std::move(solver), share)} {}

  /// The relative accuracy to which joints that are not symmetric are solved. Their iteration goes
  /// by the residual, which overstates what it has gained.
  static constexpr double skew_accuracy = 1e-6;

  /// Before the first solve of a stage. The preconditioner stays while the shift is much the same.
  void set_shift(double shift) {
    if (solver_ && std::abs(shift - shift_) > std::min(shift, shift_) / 2)
      solver_->note(LinkSolver::change_between(shift, shift_));
    shift_ = shift;
  }

  /// The ground is no longer near that of the last solve.
  void renew_preconditioner() {
    if (solver_) solver_->note(LinkSolver::Change::all);
  }

  /// Writes Newton's move to `change`, and uses the equations' residual and ground up. Returns
  /// false if the matrix is singular or has shown that it is not positive. A solve that only fell
  /// short is still worth a try, since the next residual judges the move.
  bool solve(const Network& network, StageEquations& equations, Accuracy wanted,
             Buffer<double>& change) {
    const Balance& balance = equations.balance;
    Buffer<double>& ground = equations.ground;
    change.resize(ground.size());
    SolveOutcome outcome;
    if (!solver_) {
      solve_line({balance.links, ground.data(), balance.skews}, equations.residual, change);
    } else if (!balance.has_joints) {
      solver_->note(LinkSolver::Change::ground);
      outcome = solver_->solve({balance.links, ground.data(), {}, balance.one_way},
                               equations.residual, change, wanted);
    } else {
      slopes_.links_into(network, balance, false, symmetric_);
      for (std::size_t i = 0; i < ground.size(); ++i) ground[i] *= slopes_.scale(network, i);
      solver_->note(LinkSolver::Change::links);
      outcome = solver_->solve({symmetric_, ground.data(), slopes_.skews, slopes_.one_way},
                               equations.residual, change, {skew_accuracy, wanted.absolute});
      for (std::size_t i = 0; i < change.size(); ++i) change[i] *= slopes_.scale(network, i);
    }
    return !network.share.any(outcome.is_indefinite ||
                              !extent_of(change.data(), change.size()).is_finite());
  }

  /// Whether heat that is put into every cell warms them all, which makes the matrix an M-matrix:
  /// no disturbance then grows. It uses the equations' residual and ground up, and `work`.
  bool is_positive(const Network& network, StageEquations& equations, Buffer<double>& work) {
    constexpr double accuracy = 1e-6;
    constexpr double slack = 100 * accuracy;  // of the largest rise
    for (std::size_t i = 0; i < equations.field.size(); ++i)
      equations.residual[i] = equations.link_sums[i] + std::abs(equations.balance.ground[i]);
    network.share.clear_copies(equations.residual.data());
    if (!solve(network, equations, {accuracy}, work)) return false;
    const Interval rise = network.share.joined(extent_of(work.data(), work.size()).range);
    return rise.low >= -slack * rise.size();
  }

 private:
  Cloned<LinkSolver> solver_;

  Links<double> symmetric_;
  SymmetricSlopes slopes_;
  double shift_ = 0;
};

}  // namespace calor::detail
