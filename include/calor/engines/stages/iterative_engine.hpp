#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/stages/acceptance.hpp>
#include <calor/engines/stages/forecast.hpp>
#include <calor/engines/stages/linear_engine.hpp>
#include <calor/kernels/dense/extent.hpp>
#include <calor/kernels/links/link_solver.hpp>
#include <calor/kernels/links/skew_solver.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/algebraic_nodes.hpp>
#include <calor/network/links.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Implicit stages and the steady state of any linear network, by a `LinkSolver`. With nodes it
/// takes the explicit stages too. Work is in double.
template <class Real>
class IterativeStages {
 public:
  IterativeStages(const SharedNetwork& body, Cloned<LinkSolver> solver)
      : network_{body},
        solver_{body->nodes ? skew_solver(std::move(solver)) : std::move(solver)},
        links_{links_of<double>(*body)},
        live_{body->voids, body->cells(), block_length, 32},
        ground_(body->cells()),
        widened_(std::same_as<Real, double> ? 0 : body->cells()),
        power_{links_.sums()},
        change_(body->cells()),
        parts_(blocks_in(body->cells())) {
    link_sum_ = summed([&](std::size_t i) { return power_[i]; });
  }

  bool run(const StageJob<Real>& job, StepNotes& notes) {
    if (capacity_.empty()) capacity_ = capacities_of(network());
    double* const field = work_field(job.out);
    known_.resize(capacity_.size());
    const Real* const first = job.terms[0].field;
    live_.for_each(known_.size(), [&](IndexRange part) {
      std::copy(first + part.begin, first + part.end, &known_[part.begin]);
      for (const StageTerm<Real>& term : job.terms) {
        if (term.field == first || term.value == 0) continue;
        for (std::size_t i = part.begin; i < part.end; ++i)
          known_[i] +=
              term.value * (static_cast<double>(term.field[i]) - static_cast<double>(first[i]));
      }
    });
    for (const StageTerm<Real>& term : job.terms) {
      if (term.rate == 0) continue;
      live_.for_each(known_.size(), [&](IndexRange part) {
        std::copy(term.field + part.begin, term.field + part.end, field + part.begin);
      });
      find_settled_power(field, term.at);
      live_.for_each(known_.size(), [&](IndexRange part) {
        for (std::size_t i = part.begin; i < part.end; ++i)
          known_[i] += term.rate * power_[i] / capacity_[i];
      });
    }
    if (job.weight == 0) {
      for (std::size_t i = 0; i < known_.size(); ++i) job.out[i] = static_cast<Real>(known_[i]);
      return true;
    }
    const Real* const latest = job.terms.back().field;
    const bool has_guessed =
        forecast_.guess(job.terms.size(), job.weight, latest, known_.size(), field, live_);
    if (!solve(field, job.at, 1 / job.weight, has_guessed ? latest : nullptr, job.out, notes)) {
      forecast_.forget();
      return false;
    }
    // A rank's answer must not depend on the size of its share.
    if (network().share.ranks == nullptr) forecast_.learn(latest, known_.size(), field, live_);
    return true;
  }

  SolveLog settle(const Moment& at, Real* out) {
    require_tied(network(), at);
    // The temperature to which the faces are tied carries the offset.
    const Inflow tied = total_inflow(network(), at).tied;
    double* const field = work_field(out);
    std::fill_n(field, power_.size(), tied.drive / tied.conductance);
    StepNotes notes;
    if (!solve(field, at, 0, nullptr, out, notes)) notes.trouble();
    return notes.log;
  }

  void settle_nodes(Real* cells, const Moment& at) {
    std::copy_n(cells, change_.size(), change_.begin());
    find_settled_power(change_.data(), at);
    for (std::size_t i = network().states(); i < change_.size(); ++i)
      cells[i] = static_cast<Real>(change_[i]);
  }

  void restart(bool has_new_field) {
    forecast_.forget();
    if (has_new_field) largest_ = 0;
  }

 private:
  /// The energy norm of the error is the strict test here. The imbalance weighs the ripples of
  /// single cells far more, and only guards against a solver that misjudges that norm.
  static constexpr Acceptance acceptance{.heat_share = 1e-7, .field_share = 1e-10};
  /// A pass aims at this share of the error that is allowed, so that its estimate may be off.
  static constexpr double first_aim = 0.1;
  static constexpr double aim_after_forecast = 0.3;
  /// Each gains some five digits, so more than three are needed only to close a leak.
  static constexpr int most_passes = 8;

  using Sums = std::array<double, 2>;

  [[nodiscard]] const Network& network() const { return *network_; }

  double* work_field([[maybe_unused]] Real* out) {
    if constexpr (std::same_as<Real, double>) {
      return out;
    } else {
      return widened_.data();
    }
  }

  /// Sets `power_`, and returns the sum of the sizes of the supplies.
  double find_power(double* field, const Moment& at) {
    network().share.refresh(field);
    links_.sweep(field, {power_.data()});
    double throughput = 0;
    for_each_supply(network(), at, [&](std::size_t cell, const Inflow& inflow) {
      const double watts = inflow.at(field[cell]);
      power_[cell] += watts;
      throughput += std::abs(watts);
    });
    for_each_node_flow(network(), static_cast<const double*>(field),
                       [&](std::size_t flat, double watts) {
                         power_[flat] += watts;
                         throughput += std::abs(watts);
                       });
    return throughput;
  }

  /// The same, once the field's algebraic nodes are in balance.
  void find_settled_power(double* field, const Moment& at) {
    if (network().states() < power_.size() && shift_ < 0) set_shift(0);
    algebraic_.settle(network(), field, [&] {
      const double throughput = find_power(field, at);
      return AlgebraicNodes::State{power_.data(), ground_.data(), one_way_, throughput};
    });
    std::fill(power_.data() + network().states(), power_.data() + power_.size(), 0.0);
  }

  void set_shift(double shift) {
    if (shift == shift_) return;
    solver_->note(LinkSolver::change_between(shift, shift_));
    shift_ = shift;
    for (std::size_t i = 0; i < ground_.size(); ++i)
      ground_[i] = shift > 0 ? shift * capacity_[i] : 0;
    one_way_ = add_ground(network(), ground_.data());
    for (const IndexRange& run : network().voids)
      std::fill(&ground_[run.begin], ground_.data() + run.end, 0.0);
    conductance_ =
        network().share.sum(link_sum_ + summed([&](std::size_t i) { return ground_[i]; }));
  }

  /// Leaves each cell's imbalance in `power_`, and returns the sums over all ranks.
  HeatSums find_imbalance(double* field, const Moment& at) {
    const Window& window = network().share;
    double moving = find_power(field, at);
    if (shift_ > 0) {
      moving += summed([&, shift = shift_](std::size_t i) {
        const double storing = shift * capacity_[i] * (field[i] - known_[i]);
        power_[i] -= storing;
        return std::abs(storing);
      });
    }
    const double imbalance = require_finite(
        summed([&](std::size_t i) { return std::abs(power_[i]); }), "the heat flow into a cell");
    return {window.sum(imbalance), window.sum(moving), conductance_ * resolution_at(largest_),
            conductance_};
  }

  /// Over this process's own cells.
  template <class Term>
  double summed(const Term& term) {
    const Window& window = network().share;
    parts_.assign(parts_.size(), {});
    live_.for_each(power_.size(), [&, is_whole = window.ranks == nullptr](IndexRange part) {
      double sum = 0;
      for (std::size_t i = part.begin; i < part.end; ++i)
        sum += is_whole || window.owns(i) ? term(i) : 0;
      parts_[part.begin / block_length][0] += sum;
    });
    double total = 0;
    for (const Sums& part : parts_) total += part[0];
    return total;
  }

  /// After `find_imbalance`: whether what enters a steady body differs from what leaves by more
  /// than 1e-8, and that still falls. Very good conductors hide it from the residual.
  bool is_leaking(const HeatSums& heat, double& leak) {
    const double before = leak;
    leak = std::abs(network().share.sum(summed([&](std::size_t i) { return power_[i]; })));
    return leak > 1e-8 * heat.moving && leak < before / 2;
  }

  /// Takes a field into `largest_`.
  void note_size(const double* field) {
    parts_.assign(parts_.size(), {});
    live_.for_each(change_.size(), [&](IndexRange part) {
      double& size = parts_[part.begin / block_length][0];
      size = std::max(size, extent_of(field + part.begin, part.end - part.begin).range.size());
    });
    for (const Sums& part : parts_) largest_ = std::max(largest_, part[0]);
    largest_ = network().share.largest(largest_);
  }

  /// field += change. Returns the largest change over the field's largest distance from `start`.
  double apply_change(double* field, const Real* start) {
    parts_.assign(parts_.size(), {});
    live_.for_each(change_.size(), [&](IndexRange part) {
      Sums largest = parts_[part.begin / block_length];
      for (std::size_t i = part.begin; i < part.end; ++i) {
        field[i] += change_[i];
        if (start == nullptr) continue;
        largest[0] = std::max(largest[0], std::abs(change_[i]));
        largest[1] = std::max(largest[1], std::abs(field[i] - static_cast<double>(start[i])));
      }
      parts_[part.begin / block_length] = largest;
    });
    Sums largest{};
    for (const Sums& part : parts_)
      largest = {std::max(largest[0], part[0]), std::max(largest[1], part[1])};
    return largest[0] < largest[1] ? largest[0] / largest[1] : 1;
  }

  /// Solves shift * C (known - Y) + P(Y) = 0 by iterative refinement: each pass solves for the
  /// change in the field from the true residual, so the field's offset does not matter.
  ///
  /// If the field is a forecast from `start`, the digits that it got right need not be found again.
  bool solve(double* field, const Moment& at, double shift, const Real* start, Real* out,
             StepNotes& notes) {
    set_shift(shift);
    if (largest_ == 0) note_size(field);
    HeatSums heat = find_imbalance(field, at);
    const double aim = start != nullptr ? aim_after_forecast : first_aim;
    Accuracy wanted{aim * acceptance.field_share, heat.rounding_in_energy()};
    if (start != nullptr) wanted.relative = std::min(1e-5, wanted.relative / missed_);
    std::size_t iterations = 0;
    FieldError error;
    double leak = unbounded;
    for (int pass = 1; pass <= most_passes; ++pass) {
      const SolveOutcome outcome =
          solver_->solve({links_, ground_.data(), {}, one_way_}, power_, change_, wanted);
      iterations += outcome.iterations;
      if (!outcome.converged) break;
      const double share = apply_change(field, pass == 1 ? start : nullptr);
      if (pass == 1) {
        missed_ = std::max(share, 1e-8);
        error.change = outcome.size / missed_;
        note_size(field);
      }
      heat = find_imbalance(field, at);
      error.left = outcome.error * outcome.size;
      error.rounding = heat.rounding_in_energy();
      if (!acceptance.is_balanced(heat)) {
        wanted = {1e-6, aim * error.rounding};
      } else if (!acceptance.accepts(heat, error)) {
        wanted = {0, std::max(aim * acceptance.allowed_error(error), error.rounding)};
      } else if (shift == 0 && pass < most_passes && is_leaking(heat, leak)) {
        wanted = {1e-3};
      } else {
        std::transform(widened_.begin(), widened_.end(), out,
                       [](double value) { return static_cast<Real>(value); });
        notes.log.add(iterations, acceptance.residual(heat));
        return true;
      }
    }
    notes.trouble = [iterations, residual = acceptance.residual(heat)] {
      fail("a linear solve did not converge: after ", iterations,
           " iterations its relative residual is ", residual,
           ". Use a shorter step, or less extreme cell shapes and conductivities");
    };
    return false;
  }

  SharedNetwork network_;
  Cloned<LinkSolver> solver_;
  Links<double> links_;
  std::vector<OneWayLink> one_way_;
  AlgebraicNodes algebraic_;
  LiveRuns live_;          // by block
  Buffer<double> ground_;  // W/K, with the shift
  Buffer<double> capacity_;
  Buffer<double> widened_;
  Buffer<double> power_;
  Buffer<double> change_;
  Buffer<double> known_;
  std::vector<Sums> parts_;  // by block
  Forecast forecast_;
  double missed_ = 1;  // by the last forecast, as a share of the change
  double shift_ = -1;
  double largest_ = 0;      // of the sizes of the temperatures since the field was given
  double link_sum_ = 0;     // W/K, on this process's own cells
  double conductance_ = 0;  // W/K: that and the ground, on all ranks
};

}  // namespace calor::detail
