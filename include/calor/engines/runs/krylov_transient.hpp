#pragma once

#include <calor/core/holders.hpp>
#include <calor/engines/runs/step_inputs.hpp>
#include <calor/engines/stages/engine.hpp>
#include <calor/kernels/links/krylov_space.hpp>
#include <calor/kernels/links/link_solver.hpp>
#include <calor/kernels/separable/layered_solver.hpp>
#include <calor/network/axis_operators.hpp>
#include <calor/network/drives.hpp>
#include <calor/network/links.hpp>
#include <calor/network/voids.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// A linear body's field at any time of a stretch over which its inputs are lines, with no steps.
///
/// It is a shift-and-invert Krylov method for the matrix exponential (van den Eshof and Hochbruck).
/// Each new field is the solve of what the answer so far leaves out of balance, as in residual
/// Arnoldi, so an error of the solves shows. It ends when two fields in a row have hardly moved any
/// cell. That takes about ten, however fine or stiff the body is, and they serve for about a decade
/// of time.
class KrylovTransient {
 public:
  /// `solver` may be empty if the body is separable or a stack of layers.
  KrylovTransient(SharedNetwork network, Cloned<LinkSolver> solver)
      : network_{std::move(network)},
        body_{linear_network_of(*network_)},
        solver_{std::move(solver)} {
    fill_voids(*network_, body_.capacity, 0.0);
    fill_voids(*network_, body_.ground, 0.0);
    if (network_->form != Form::linked) direct_.emplace(layered_operator(*network_));
  }

  /// From a field at `first.time`. `second` is a later moment, if the inputs are not level.
  void start(const Buffer<double>& field, const Moment& first, const Moment* second) {
    origin_ = field;
    LongColumn load(field.size());
    body_.links.sweep(field.data(), {load.data()});
    for_each_supply(*network_, first, [&](std::size_t cell, const Inflow& inflow) {
      load[cell] += inflow.at(field[cell]);
    });
    for (const double watts : load) require_finite(watts, "the heat flow into a cell");
    spaces_.clear();
    spaces_.emplace_back(std::move(load), false);
    served_ = {};
    if (second == nullptr) return;
    LongColumn slope(field.size());
    const auto add_drives = [&](const Moment& at, double weight) {
      for_each_supply(*network_, at, [&](std::size_t cell, const Inflow& inflow) {
        slope[cell] += weight * inflow.drive;
      });
    };
    add_drives(*second, 1 / (second->time - first.time));
    add_drives(first, -1 / (second->time - first.time));
    spaces_.emplace_back(std::move(slope), true);
  }

  /// In s: no cell moves by more than about `kelvin` in this time from the start.
  [[nodiscard]] double time_to_move(double kelvin) const {
    return std::min(spaces_.front().time_to_move(body_, kelvin),
                    spaces_.back().time_to_move(body_, kelvin));
  }

  /// Adds fields until the last ones move no cell by more than `goal` K at a time after the start.
  /// False if that does not come about.
  bool resolve(double time, double goal, SolveLog& log) {
    const double share = goal / static_cast<double>(spaces_.size());
    const auto grows = [&](KrylovSpace& space) { return grow(space, time, share, log); };
    const Interval served = std::exchange(served_, {});  // unless all goes well
    if (served.nearest_to(time) == time && std::all_of(spaces_.begin(), spaces_.end(), grows)) {
      served_ = served;
      return true;
    }
    set_shift(shift_by_time / time);
    accuracy_ = roughest_accuracy;
    for (KrylovSpace& space : spaces_) seed(space, time, share, log);
    if (!std::all_of(spaces_.begin(), spaces_.end(), grows)) return false;
    served_ = {reach.low * time, reach.high * time};
    return true;
  }

  /// After `resolve` for that time.
  void write_field(double time, Buffer<double>& field) const {
    field = origin_;
    for (const KrylovSpace& space : spaces_) space.add_answer(time, field.data());
  }

 private:
  /// Each takes 8 bytes a cell.
  static constexpr std::size_t most_fields = 40;
  /// Two to judge by, beside an even one.
  static constexpr std::size_t fewest_fields = 3;
  /// The shift times the time. Near this the moves fall fastest, by about 3 times for each field.
  static constexpr double shift_by_time = 6;
  /// One shift serves times from this share of the one that it was made for, to this many times it.
  static constexpr Interval reach{0.5, 8};
  /// The solves' errors may move the answer by this share of the goal.
  static constexpr double share_of_goal = 0.02;
  /// One pass of a solver in float reaches this. Two more reach the rounding.
  static constexpr double roughest_accuracy = 1e-5;
  static constexpr int most_passes = 3;

  /// Starts a space anew. Its first field tells the size of the answer, and so how exact the solves
  /// must be.
  void seed(KrylovSpace& space, double time, double goal, SolveLog& log) {
    for (double used = unbounded; used > 2 * accuracy_;) {
      used = accuracy_;
      space.clear(body_);
      extend(space, time, false, log);
      const double size = space.last_moves(time)[0];
      if (!direct_ && size * accuracy_ > share_of_goal * goal)
        accuracy_ = std::max(share_of_goal * goal / size, epsilon);
    }
  }

  bool grow(KrylovSpace& space, double time, double goal, SolveLog& log) {
    for (std::size_t idle = 0; idle < 2;) {
      const auto [last, before] = space.last_moves(time);
      if (has_failed_) return false;
      if (std::max(last, before) <= goal && space.size() >= fewest_fields) break;
      const std::size_t size = space.size();
      if (size == most_fields) return false;
      // The two residuals are alike but for the solves' errors, and do not pass through 0 together.
      extend(space, time, (size + idle) % 2 == 1, log);
      idle = space.size() == size ? idle + 1 : 0;
    }
    return !has_failed_;
  }

  void set_shift(double shift) {
    shift_ = require_finite(shift, "one over the time step");
    if (direct_) return;
    ground_ = body_.ground;
    add_scaled(ground_.data(), shift_, body_.capacity.data(), ground_.size());
    solver_->note(LinkSolver::Change::all);
  }

  /// Adds (K + shift C)^-1 times a space's residual to it.
  void extend(KrylovSpace& space, double time, bool is_sum, SolveLog& log) {
    space.find_residual(body_, time, is_sum, heat_);
    LongColumn field(body_.size());
    if (direct_) {
      for (std::size_t i = 0; i < field.size(); ++i) field[i] = heat_[i] / body_.capacity[i];
      direct_->solve(shift_, field.data());
    } else {
      iterate(field, log);
    }
    space.add(body_, std::move(field));
  }

  /// Solves for `heat_`, by iterative refinement.
  void iterate(LongColumn& field, SolveLog& log) {
    const LinkMatrix matrix{body_.links, ground_.data()};
    change_.resize(field.size());
    left_ = heat_;
    double error = 1;
    for (int pass = 0; pass < most_passes && error > 2 * accuracy_; ++pass) {
      if (pass > 0) {
        matrix.apply(field.data(), left_.data());
        for (std::size_t i = 0; i < left_.size(); ++i) left_[i] = heat_[i] - left_[i];
      }
      const SolveOutcome outcome = solver_->solve(matrix, left_, change_, {accuracy_ / error});
      has_failed_ = has_failed_ || !outcome.converged;
      if (has_failed_) break;
      log.add(outcome.iterations, 0);
      error *= outcome.error;
      add_scaled(field.data(), 1, change_.data(), field.size());
    }
    fill_voids(*network_, field, 0.0);
  }

  SharedNetwork network_;
  LinearNetwork body_;
  Cloned<LinkSolver> solver_;
  std::optional<LayeredSolver> direct_;
  std::vector<KrylovSpace> spaces_;  // of the first load, and of its slope
  Buffer<double> origin_;            // the field at the start
  Buffer<double> ground_;            // W/K, with the shift
  LongColumn heat_;
  LongColumn left_;
  LongColumn change_;
  double accuracy_ = roughest_accuracy;  // of the solves, in the energy norm
  double shift_ = 0;                     // 1/s
  bool has_failed_ = false;              // a solve
  Interval served_;                      // the times for which that will do
};

}  // namespace calor::detail
