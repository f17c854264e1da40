#pragma once

#include <calor/engines/stages/linear_engine.hpp>
#include <calor/kernels/links/link_solver.hpp>
#include <calor/network/links.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <memory>
#include <utility>

namespace calor::detail {

/// Implicit stages and the steady state of any linear network, by a `LinkSolver`. Work is in
/// double.
template <class Real>
class IterativeEngine final : public LinearEngine<Real> {
 public:
  IterativeEngine(const std::shared_ptr<const Network>& body, Cloned<LinkSolver> solver)
      : LinearEngine<Real>{body},
        solver_{std::move(solver)},
        box_{links_of<double>(*body)},
        ground_(body->cells()),
        widened_(std::same_as<Real, double> ? 0 : body->cells()),
        power_(body->cells()),
        change_(body->cells()) {}

  [[nodiscard]] Engine<Real>* clone() const override { return new IterativeEngine{*this}; }

  bool run(const StageJob<Real>& job, StepNotes& notes) override {
    if (capacity_.empty()) capacity_ = capacities_of(network());
    double* const field = work_field(job.out);
    const Real* const first = job.terms[0].field;
    known_.assign(first, first + capacity_.size());
    for (const StageTerm<Real>& term : job.terms) {
      for (std::size_t i = 0; term.field != first && term.value != 0 && i < known_.size(); ++i)
        known_[i] +=
            term.value * (static_cast<double>(term.field[i]) - static_cast<double>(first[i]));
      if (term.rate == 0) continue;
      std::copy_n(term.field, known_.size(), field);
      find_power(field, term.at);
      for (std::size_t i = 0; i < known_.size(); ++i)
        known_[i] += term.rate * power_[i] / capacity_[i];
    }
    std::copy_n(job.terms.back().field, known_.size(), field);
    return solve(field, job.at, 1 / job.weight, job.out, notes);
  }

  SolveLog settle(const Moment& at, Real* out) override {
    require_tied(network(), at, out);
    // The temperature to which the faces are tied carries the offset.
    double drive = 0;
    double tie = 0;
    for_each_inflow(network(), at, [&](Face, std::size_t, const Inflow& inflow) {
      drive += inflow.conductance > 0 ? inflow.drive : 0;
      tie += inflow.conductance;
    });
    drive = network().window.sum(drive);
    double* const field = work_field(out);
    std::fill_n(field, power_.size(), drive / network().window.sum(tie));
    StepNotes notes;
    if (!solve(field, at, 0, out, notes)) notes.trouble();
    return notes.log;
  }

 private:
  using LinearEngine<Real>::network;

  double* work_field([[maybe_unused]] Real* out) {
    if constexpr (std::same_as<Real, double>) {
      return out;
    } else {
      return widened_.data();
    }
  }

  /// Sets `power_`, and returns the sum of the sizes of the supplies.
  double find_power(double* field, const Moment& at) {
    network().window.refresh(field);
    apply_links<double>(box_, nullptr, 1, field, power_.data());
    double throughput = 0;
    const auto add = [&](std::size_t cell, double watts) {
      power_[cell] += watts;
      throughput += std::abs(watts);
    };
    for_each_inflow(network(), at, [&](Face, std::size_t cell, const Inflow& inflow) {
      add(cell, inflow.at(field[cell]));
    });
    for (const Source& source : network().sources) for_each_heated(network(), source, at, add);
    return throughput;
  }

  void set_shift(double shift) {
    if (shift == shift_) return;
    if (std::abs(shift - shift_) > 1e-6 * std::min(shift, shift_)) solver_->forget();
    shift_ = shift;
    for (std::size_t i = 0; i < ground_.size(); ++i)
      ground_[i] = shift > 0 ? shift * capacity_[i] : 0;
    add_ground(network(), ground_.data());
  }

  /// Leaves each cell's imbalance in `power_`, and returns the relative residual.
  double find_imbalance(double* field, const Moment& at) {
    const Window& window = network().window;
    double throughput = find_power(field, at);
    double imbalance = 0;
    double drivable = 0;
    window.for_each_own([&](std::size_t i) {
      if (shift_ > 0) {
        const double storing = shift_ * capacity_[i] * (field[i] - known_[i]);
        power_[i] -= storing;
        throughput += std::abs(storing);
      }
      double conductance = ground_[i];
      for (std::size_t axis = 0; axis < box_.dimension; ++axis)
        conductance += 2 * box_.links[axis][i];
      imbalance += std::abs(power_[i]);
      drivable += conductance * std::abs(field[i]);
    });
    imbalance = window.sum(require_finite(imbalance, "the heat flow into a cell"));
    throughput = window.sum(throughput);
    return relative_residual(imbalance, throughput, window.sum(drivable));
  }

  /// Solves shift * C (known - Y) + P(Y) = 0 for the change in the field, so its offset does not
  /// matter. The solver's own measure of its error is not trusted: the true residual decides.
  bool solve(double* field, const Moment& at, double shift, Real* out, StepNotes& notes) {
    set_shift(shift);
    double residual = find_imbalance(field, at);
    std::size_t iterations = 0;
    for (int pass = 0; pass < 4; ++pass) {
      const SolveOutcome outcome =
          solver_->solve(box_, ground_.data(), power_, change_, pass == 0 ? 1e-11 : 1e-6);
      iterations += outcome.iterations;
      if (!outcome.converged) break;
      for (std::size_t i = 0; i < change_.size(); ++i) field[i] += change_[i];
      residual = find_imbalance(field, at);
      if (residual > 1e-7) continue;
      std::transform(widened_.begin(), widened_.end(), out,
                     [](double value) { return static_cast<Real>(value); });
      notes.log.add(iterations, residual);
      return true;
    }
    notes.trouble = [=] {
      fail("a linear solve did not converge: after ", iterations,
           " iterations its relative residual is ", residual,
           ". Use a shorter step, or less extreme cell shapes and conductivities");
    };
    return false;
  }

  Cloned<LinkSolver> solver_;
  LinkedBox<double> box_;
  Buffer<double> ground_;  // W/K, with the shift
  Buffer<double> capacity_;
  Buffer<double> widened_;
  Buffer<double> power_;
  Buffer<double> change_;
  Buffer<double> known_;
  double shift_ = -1;
};

}  // namespace calor::detail
