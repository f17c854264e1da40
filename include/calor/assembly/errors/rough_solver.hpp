#pragma once

#include <calor/engines/entry_points.hpp>
#include <calor/kernels/links/skew_solver.hpp>
#include <calor/network/drives.hpp>
#include <calor/network/links.hpp>
#include <calor/network/voids.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

namespace calor::detail {

/// Solves with K + shift C of a linear network, only as closely as an estimate of an error needs.
class RoughSolver {
 public:
  explicit RoughSolver(const Network& network)
      : network_{&network}, links_{links_of<double>(network)}, solver_{preconditioned_solver()} {
    set_shift(0);
  }

  [[nodiscard]] const Links<double>& links() const { return links_; }

  /// Of the last solve, in W. No heat flow is off by more.
  [[nodiscard]] double imbalance() const { return imbalance_; }

  /// In 1/s.
  void set_shift(double shift) {
    if (shift == shift_) return;
    shift_ = shift;
    ground_ = shift > 0 ? solid_capacities() : Buffer<double>(network_->cells());
    for (double& each : ground_) each *= shift;
    one_way_ = add_ground(*network_, ground_.data());
    reversed_.clear();
    solver_.renew_nodes();
    solver_.note(LinkSolver::Change::all);
  }

  [[nodiscard]] Buffer<double> solid_capacities() const {
    Buffer<double> capacities = capacities_of(*network_);
    fill_voids(*network_, capacities, 0.0);
    return capacities;
  }

  /// `accuracy` is relative to the energy in the links, since that in a strong tie hides their
  /// errors. An adjoint field flows upstream.
  Buffer<double> solve(const Buffer<double>& load, double accuracy, bool is_adjoint = false) {
    if (is_adjoint && reversed_.empty()) reversed_ = reversed(one_way_);
    if (std::exchange(was_adjoint_, is_adjoint) != is_adjoint) solver_.reverse_nodes();
    const std::vector<OneWayLink>& one_way = is_adjoint ? reversed_ : one_way_;
    constexpr int most_passes = 6;
    constexpr double least_in_links = 1e-4;  // of the whole norm, for a field that is all but even
    Buffer<double> x(load.size());
    Buffer<double> change(load.size());
    Buffer<double> residual = load;
    // With nodes the solver goes by the residual, which a weakly tied one hides its error from.
    Accuracy wanted{one_way.empty() ? accuracy / 4 : std::max(accuracy / 400, 1e-13)};
    double size = 0;
    for (int pass = 0; pass < most_passes; ++pass) {
      const SolveOutcome outcome =
          solver_.solve({links_, ground_.data(), {}, one_way}, residual, change, wanted);
      if (!outcome.converged) break;
      for (std::size_t i = 0; i < x.size(); ++i) x[i] += change[i];
      size = std::max(size, outcome.size);
      links_.sweep(x.data(), {residual.data()});
      const double in_links =
          std::sqrt(std::abs(std::inner_product(x.begin(), x.end(), residual.begin(), 0.0)));
      const double allowed =
          std::max(accuracy * std::max(in_links, least_in_links * size), 1e-13 * size);
      for (const auto& [to, from, strength] : one_way) residual[to] += strength * x[from];
      imbalance_ = 0;
      for (std::size_t i = 0; i < x.size(); ++i) {
        residual[i] += load[i] - ground_[i] * x[i];
        imbalance_ += magnitude(residual[i]);
      }
      if (outcome.error * outcome.size <= allowed) return x;
      wanted = {0, allowed / 2};
    }
    fail("a linear solve did not converge on a trial mesh of ", load.size(),
         " cells. Use less extreme shapes and conductivities");
  }

  /// The field that some inputs drive. Under a shift it starts from 0, and is the Laplace transform
  /// of the step response, times the shift.
  Buffer<double> field_for(const Moment& at, double accuracy) {
    const Inflow tied = total_inflow(*network_, at).tied;
    const double level = shift_ > 0 ? 0 : tied.drive / tied.conductance;
    Buffer<double> load(network_->cells());
    for_each_supply(*network_, at, [&](std::size_t cell, const Inflow& inflow) {
      load[cell] += inflow.at(level);
    });
    Buffer<double> field = solve(load, accuracy);
    for (double& cell : field) cell += level;
    return field;
  }

 private:
  const Network* network_;
  Links<double> links_;
  SkewSolver solver_;
  std::vector<OneWayLink> one_way_;
  std::vector<OneWayLink> reversed_;  // once an adjoint needs them
  bool was_adjoint_ = false;
  Buffer<double> ground_;
  double shift_ = -1;
  double imbalance_ = 0;
};

}  // namespace calor::detail
