#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/links/preconditioned_solver.hpp>
#include <calor/kernels/links/sparse_factors.hpp>
#include <calor/kernels/separable/layered_solver.hpp>
#include <calor/systems/large/large_body.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <type_traits>

namespace calor::detail {

/// Solves (K + shift C) x = load with the steady state's solvers. A failure is remembered.
class ShiftedSolver {
 public:
  explicit ShiftedSolver(const LargeBody& body)
      : body_{&body},
        ground_{&body.network.ground},
        link_sums_{links().sums()},
        diagonal_(size()),
        spare_(size()) {
    if (body.stack) direct_.emplace(*body.stack);
  }

  [[nodiscard]] const LargeBody& body() const { return *body_; }
  [[nodiscard]] std::size_t size() const { return body_->size(); }
  [[nodiscard]] const LongColumn& capacity() const { return body_->network.capacity; }
  [[nodiscard]] double shift() const { return shift_; }
  [[nodiscard]] bool has_failed() const { return has_failed_; }

  /// Other ties to the boundaries, in W/K. They must outlive their use.
  void set_ground(const LongColumn& ground) {
    ground_ = &ground;
    direct_.reset();
    shift_ = -1;
  }

  void set_shift(double shift) {
    if (shift == shift_) return;
    shift_ = shift;
    if (direct_) return;
    diagonal_ = *ground_;
    add_scaled(diagonal_.data(), shift, capacity().data(), size());
    // A balanced load sends nothing through such a tie.
    for (const std::size_t cell : body_->anchors)
      diagonal_[cell] += shift == 0 ? link_sums_[cell] : 0;
    iterative_.note(LinkSolver::Change::all);
  }

  /// losses = K field.
  void apply(const double* field, double* losses) const {
    LinkMatrix{links(), ground_->data()}.apply(field, losses);
  }

  /// heat = C field.
  void weigh(const double* field, double* heat) const {
    const double* const capacities = capacity().data();
    for_each_block(size(), [&](IndexRange part) {
      for (std::size_t i = part.begin; i < part.end; ++i) heat[i] = capacities[i] * field[i];
    });
  }

  [[nodiscard]] double overlap(const LongColumn& first, const LongColumn& second) const {
    return overlaps_of(std::array{first.data()}, std::array{second.data()}, size())(0, 0);
  }

  /// Takes out of a load what would only warm the floating parts.
  void balance(LongColumn& load) {
    for (const LongColumn& mode : body_->floating) {
      weigh(mode.data(), spare_.data());
      add_scaled(load.data(), -overlap(mode, load), spare_.data(), size());
    }
  }

  /// Returns the relative error that is left, as the solver sees it.
  double solve_roughly(const LongColumn& load, LongColumn& x, Accuracy wanted) {
    if (direct_) {
      for (std::size_t i = 0; i < size(); ++i) x[i] = load[i] / capacity()[i];
      direct_->solve(shift_, x.data());
      return 1e-9;
    }
    spare_ = load;
    const SolveOutcome outcome = iterative_.solve({links(), diagonal_.data()}, spare_, x, wanted);
    has_failed_ = has_failed_ || !outcome.converged;
    return outcome.error;
  }

  /// To a relative error in the energy norm, and until the heat adds up.
  LongColumn solve(const LongColumn& load, double relative) {
    LongColumn x(size());
    LongColumn residual = load;
    LongColumn change(size());
    double throughput = 0;
    for (const double watts : load) throughput += std::abs(watts);
    double first = 0;
    double before = 0;
    for (int pass = 0; throughput > 0 && !has_failed_; ++pass) {
      const Accuracy wanted{pass == 0 ? relative : 0, std::min(relative * first, before / 10)};
      const double left = solve_roughly(residual, change, wanted);
      const double error = std::sqrt(std::abs(overlap(residual, change)));
      if (pass == 0) first = error;
      add_scaled(x.data(), 1, change.data(), size());
      apply(x.data(), residual.data());
      double lost = 0;
      for (std::size_t i = 0; i < size(); ++i) {
        residual[i] = load[i] - residual[i] - shift_ * capacity()[i] * x[i];
        lost += residual[i];
      }
      if (error * left <= relative * first && std::abs(lost) <= 10 * relative * throughput) break;
      if (!is_finite(error) || (pass > 0 && error >= before / 4)) {
        has_failed_ = !is_finite(error) || error > std::max(relative, 1e-9) * first;
        break;
      }
      before = error;
    }
    return x;
  }

  /// To an absolute error in the energy norm, at a shift above 0. Sets `losses` to K x, and returns
  /// the error that it reached, which rounding may keep above the goal.
  double solve_within(const LongColumn& load, double goal, LongColumn& x, LongColumn& losses) {
    double error = solve_roughly(load, x, {0, goal}) * std::sqrt(std::abs(overlap(load, x)));
    for (double before = unbounded;;) {
      apply(x.data(), losses.data());
      error = std::max(error, least_error(load, x, losses));
      if (error <= goal || error > before / 2 || !is_finite(error) || has_failed_) return error;
      before = error;
      for (std::size_t i = 0; i < size(); ++i)
        losses[i] = load[i] - losses[i] - shift_ * capacity()[i] * x[i];
      LongColumn change(size());
      error = solve_roughly(losses, change, {0, std::min(goal, error / 4)});
      error *= std::sqrt(std::abs(overlap(losses, change)));
      add_scaled(x.data(), 1, change.data(), size());
    }
  }

  /// In 1/s. The first is within a small factor of the slowest rate that is not 0.
  Interval rates() {
    set_shift(0);
    LongColumn lags(size());
    solve_roughly(capacity(), lags, {0.05});
    double longest = 1e-300;
    double fastest = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      if (capacity()[i] == 0) continue;
      longest = std::max(longest, lags[i]);
      fastest = std::max(fastest, (2 * link_sums_[i] + (*ground_)[i]) / capacity()[i]);
    }
    return {std::min(1 / longest, fastest), fastest};
  }

 private:
  [[nodiscard]] const Links<double>& links() const { return body_->network.links; }

  /// A bound from below, by the true residual. It shows what a solver in float cannot see: its own
  /// rounding across strong links, and heat that does not add up.
  [[nodiscard]] double least_error(const LongColumn& load, const LongColumn& x,
                                   const LongColumn& losses) const {
    double rough = 0;
    double lost = 0;
    double ties = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      const double stored = shift_ * capacity()[i];
      const double residual = load[i] - losses[i] - stored * x[i];
      rough += square(residual) / (2 * link_sums_[i] + (*ground_)[i] + stored + 1e-290);
      lost += residual;
      ties += (*ground_)[i] + stored;
    }
    return std::sqrt(std::max(rough, square(lost) / ties));
  }

  const LargeBody* body_;
  const LongColumn* ground_;
  LongColumn link_sums_;
  LongColumn diagonal_;
  LongColumn spare_;
  double shift_ = -1;
  bool has_failed_ = false;
  std::optional<LayeredSolver> direct_;
  PreconditionedSolver<SparseFactors> iterative_;
};

}  // namespace calor::detail
