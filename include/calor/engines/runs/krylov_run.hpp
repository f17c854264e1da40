#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/runs/krylov_transient.hpp>
#include <calor/engines/runs/run.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>

namespace calor::detail {

/// Meets a tolerance on a large linear body whose inputs are numbers or `Samples`. It goes from
/// corner to corner by a `KrylovTransient`, and forms the field only where the run stops. Steps are
/// taken only for whoever counts or watches them. Its heat balance holds to the tolerance and not
/// to rounding, so it tracks no energy.
template <class Real>
class KrylovRun final : public Run<Real> {
 public:
  KrylovRun(SharedNetwork network, Cloned<LinkSolver> solver, double tolerance,
            const RunState<Real>& state)
      : transient_{std::move(network), std::move(solver)},
        inputs_{state.inputs},
        field_(state.field.begin(), state.field.end()),
        tolerance_{tolerance} {}

  [[nodiscard]] Run<Real>* clone() const override { return new KrylovRun{*this}; }

  void advance(RunState<Real>& state, std::size_t count) override {
    for (; count > 0; --count) leap(state, unbounded, true);
  }

  void run_until(RunState<Real>& state, const Stop& stop) override {
    Clock& clock = state.clock;
    const auto has_landed = [&] { return clock.is_same(clock.now(), stop.time); };
    for (std::size_t taken = 0; taken < stop.steps && !has_landed(); ++taken)
      leap(state, stop.time, stop.steps != Stop{}.steps);
    if (has_landed()) clock.tick(0, stop.time);
  }

  [[nodiscard]] EnergyAccount energy(const RunState<Real>& /*state*/) const override {
    require_tracking(false);
    return {};
  }

  void restart(const RunState<Real>& state) override {
    inputs_.read_constants(state.inputs);
    stretch_ = {};
  }

  Buffer<Real>& spare() override { return spare_; }

  void take_spare(RunState<Real>& state) override {
    state.field.swap(spare_);
    field_.assign(state.field.begin(), state.field.end());
    stretch_ = {};
    starts_ = 0;
  }

  void mark(const RunState<Real>& state, Mark& mark) const override {
    mark.field = field_;
    mark.clock = state.clock;
  }

  void go_back(RunState<Real>& state, const Mark& mark) override {
    restore(state, mark);
    field_ = mark.field;
  }

 private:
  /// The last fields may move a cell by this share of the tolerance. What they leave is less than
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
  static constexpr double least_goal_roundings = 1024;

  void start(const RunState<Real>& state) {
    const double now = state.clock.now();
    const double corner = next_corner(state.inputs, now);
    stretch_ = {};
    const StepPlan line =
        line_between(now, corner < unbounded ? corner : now + std::max(1.0, std::abs(now)));
    inputs_.read(state.inputs, line);
    const Moment first = inputs_.at(state.inputs, line, 0);
    const Moment second = inputs_.at(state.inputs, line, 1);
    const bool is_level =
        std::equal(first.values, first.values + state.inputs.size(), second.values);
    transient_.start(field_, first, is_level ? nullptr : &second);
    stretch_ = {now, corner};

    quiet_time_.reset();
    ++starts_;
  }

  /// The end of one step from now.
  double after_step(const Clock& clock) {
    if (!quiet_time_) quiet_time_ = transient_.time_to_move(tolerance_);
    const double now = clock.now();
    const double step = std::min(
        {std::max(*quiet_time_, step_share * (now - stretch_.low)), growth * step_, longest_step});
    step_ = std::max(step, 0x1p-44 * std::abs(now));  // so that the clock moves
    return now + step_;
  }

  /// Goes to `stop` or to the next corner, or at most one step toward them.
  void leap(RunState<Real>& state, double stop, bool is_step) {
    const double now = state.clock.now();
    if (now < stretch_.low || now >= stretch_.high || state.clock.is_same(now, stretch_.high))
      start(state);
    const double end =
        std::min({stop, stretch_.high, is_step ? after_step(state.clock) : unbounded});
    const double size = extent_of(field_.data(), field_.size()).range.size();
    require_resolved<Real>(tolerance_, size, now);
    SolveLog log;
    if (!transient_.resolve(end - stretch_.low, goal_beside(size), log)) {
      fail("a tolerance of ", tolerance_, " K cannot be met at t = ", end,
           " s, since the rounding of this body's solves is larger; loosen it");
    }
    transient_.write_field(end - stretch_.low, next_);
    require_resolved<Real>(tolerance_, extent_of(next_.data(), next_.size()).range.size(), end);
    field_.swap(next_);

    std::transform(field_.begin(), field_.end(), state.field.begin(),
                   [](double value) { return static_cast<Real>(value); });
    state.clock.tick_short(end);
    state.log = log;
  }

  [[nodiscard]] double goal_beside(double temperature) const {
    return std::max(
        first_share * tolerance_ / std::pow(static_cast<double>(starts_), fall_of_goals),
        std::min(first_share * tolerance_, least_goal_roundings * epsilon * temperature));
  }

  KrylovTransient transient_;
  StepInputs inputs_;
  Buffer<double> field_;  // the state's, before it is rounded
  Buffer<double> next_;
  Buffer<Real> spare_ = Buffer<Real>(field_.size());
  double tolerance_;
  Interval stretch_;  // the times that the transient covers
  std::size_t starts_ = 0;
  std::optional<double> quiet_time_;  // s after the start, in which nothing moves by the tolerance
  double step_ = first_step / growth;
};

}  // namespace calor::detail
