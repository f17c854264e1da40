#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/runs/clock.hpp>
#include <calor/engines/runs/krylov_transient.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Meets a tolerance on a large linear body whose inputs are numbers or `Samples`, with no steps.
/// It goes from corner to corner by a `KrylovTransient`, and forms the field only where the run
/// stops. Its heat balance holds to the tolerance, and not to rounding.
class KrylovLeaps {
 public:
  KrylovLeaps(SharedNetwork network, Cloned<LinkSolver> solver, double tolerance,
              const std::vector<Input>& inputs)
      : transient_{std::move(network), std::move(solver)}, inputs_{inputs}, tolerance_{tolerance} {}

  /// After the inputs or the field have been set. A new field has no error yet.
  void restart(const std::vector<Input>& inputs, bool has_new_field) {
    inputs_.read_constants(inputs);
    stretch_ = {};
    if (has_new_field) starts_ = 0;
  }

  /// Takes a field to `stop` or to the next corner, or with `is_step` only as far as a step would
  /// go. Returns the time that it has reached. There is none, and the field is as it was, if the
  /// body's solves are not exact enough.
  std::optional<double> leap(const std::vector<Input>& inputs, const Clock& clock, double stop,
                             bool is_step, Buffer<double>& field, SolveLog& log) {
    const double now = clock.now();
    if (now < stretch_.low || now >= stretch_.high || clock.is_same(now, stretch_.high))
      start(inputs, now, field);
    const double end = std::min({stop, stretch_.high, is_step ? after_step(now) : unbounded});
    const double goal =
        first_share * tolerance_ / std::pow(static_cast<double>(starts_), fall_of_goals);
    if (!transient_.resolve(end - stretch_.low, goal, log)) return {};
    transient_.write_field(end - stretch_.low, field);
    return end;
  }

 private:
  /// The last fields may move a cell by this share of the tolerance. They leave about a quarter of
  /// that.
  static constexpr double first_share = 0.125;
  /// Each start keeps the error so far, so the goals fall by this power of their count. They then
  /// add up to 0.6 of the tolerance.
  static constexpr double fall_of_goals = 1.25;
  /// Of the time since the start. The path over such a step is off a line by about a tenth of its
  /// change.
  static constexpr double step_share = 0.3;
  /// A body at rest steps on as it does under any other tolerance.
  static constexpr double first_step = 1e-6;  // s
  static constexpr double growth = 4;
  static constexpr double longest_step = 1e30;  // s

  void start(const std::vector<Input>& inputs, double now, const Buffer<double>& field) {
    const double corner = next_corner(inputs, now);
    stretch_ = {};
    const StepPlan line =
        line_between(now, corner < unbounded ? corner : now + std::max(1.0, std::abs(now)));
    inputs_.read(inputs, line);
    const Moment first = inputs_.at(inputs, line, 0);
    const Moment second = inputs_.at(inputs, line, 1);
    const bool is_level = std::equal(first.values, first.values + inputs.size(), second.values);
    transient_.start(field, first, is_level ? nullptr : &second);
    stretch_ = {now, corner};
    quiet_time_.reset();
    ++starts_;
  }

  /// The end of one step from now.
  double after_step(double now) {
    if (!quiet_time_) quiet_time_ = transient_.time_to_move(tolerance_);
    const double step = std::min(
        {std::max(*quiet_time_, step_share * (now - stretch_.low)), growth * step_, longest_step});
    step_ = std::max(step, 0x1p-44 * std::abs(now));  // so that the clock moves
    return now + step_;
  }

  KrylovTransient transient_;
  StepInputs inputs_;
  double tolerance_;
  Interval stretch_;  // the times that the transient covers
  std::size_t starts_ = 0;
  std::optional<double> quiet_time_;  // s after the start, in which nothing moves by the tolerance
  double step_ = first_step / growth;
};

}  // namespace calor::detail
