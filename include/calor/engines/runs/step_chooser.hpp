#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/runs/error_budget.hpp>
#include <calor/engines/runs/pulse_finder.hpp>
#include <calor/engines/runs/stage_walker.hpp>
#include <calor/engines/runs/step_ceiling.hpp>
#include <calor/schemes/standard.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

namespace calor::detail {

/// A time as a sum of two numbers, so that steps below the rounding of the first still add up. Thin
/// cells need those after a jump late in a run.
struct FineTime {
  double now = 0;
  double rest = 0;

  [[nodiscard]] double until(double stop) const { return (stop - now) - rest; }

  [[nodiscard]] FineTime after(double step) const {
    const double moved = as_written(rest + step);
    const double next = as_written(now + moved);
    return {next, moved - as_written(next - now)};
  }
};

/// Chooses steps by step doubling: each is taken whole and as two halves, and the difference gives
/// its local error.
///
/// The global error is kept as a field, and one more whole step carries that forward, so it decays,
/// cancels and travels as it really does.
///
/// An embedded estimate would cost TrBdf2 three solves for each step, with the filter that stiff
/// modes need. That is what each of the two halves costs here.
template <class Real>
class StepChooser {
  using Walker = StageWalker<Real>;

 public:
  StepChooser(const Buffer<Real>& field, const Window& window, PulseFinder pulses = {})
      : whole_{field},
        halfway_{field},
        halves_{field},
        astray_{field},
        carried_{field},
        error_(field.size()),
        window_{window},
        pulses_{std::move(pulses)} {}

  /// Forgets the errors so far.
  void restart(const Buffer<Real>& field, double time, const ErrorGoal& goal, double first_step) {
    std::fill(error_.begin(), error_.end(), 0.0);
    error_size_ = 0;
    goal_ = goal;
    time_ = {time};
    next_step_ = first_step;
    ceiling_ = {};
    range_ = {};
    resolution_ = 0;
    accepted_ = 0;
    stalls_ = 0;
    note_range(field);
  }

  /// Goes on from another field or time, with the errors so far or with none.
  void resume(const Buffer<Real>& field, double time, bool keeps_errors) {
    if (!keeps_errors) return restart(field, time, goal_, next_step_);
    place_astray(field);
    time_ = {time};
  }

  [[nodiscard]] double now() const { return time_.now; }
  [[nodiscard]] const Interval& range() const { return range_; }

  [[nodiscard]] const ErrorGoal& goal() const { return goal_; }
  void set_goal(const ErrorGoal& goal) { goal_ = goal; }
  void set_watched(bool is_watched) { is_watched_ = is_watched; }
  void limit_next_step(double longest) { next_step_ = std::min(next_step_, longest); }

  /// A body that may magnify its errors steps on while they are beyond the goal, since they often
  /// die away again, as after the peak of a boiling curve. This is for whoever shows its field.
  void require_within_goal() const {
    if (error_size_ <= spent_share * goal_.kelvin || goal_.is_retake) return;
    fail("a tolerance of ", goal_.kelvin, " K cannot be met at t = ", time_.now,
         " s: the model magnifies the errors of earlier steps, which have grown to ",
         Rounded{error_size_, 2},
         " K, as near a thermal runaway or at the peak of a boiling curve. Use advance_until for "
         "the "
         "time of such an event, run past it, or take fixed steps and compare two lengths");
  }

  /// Takes one step from `level`, and at most to `stop`. If it throws, nothing has changed.
  void step(Walker& walker, const std::vector<Input>& inputs, Level<Real>& level, double stop,
            SolveLog& log) {
    if (!walker.settings().may_magnify) require_within_goal();
    walker.check_moving_limit(false);
    const double remaining = stop < unbounded ? time_.until(stop) : unbounded;
    double step =
        std::min({next_step_, ceiling_.longest(), limit_margin * walker.settings().longest_step});
    for (int tries = 0; tries < most_tries && step > step_range.low; ++tries) {
      step = stable_step(walker, inputs, level, step);
      if (step <= step_range.low) break;
      if (goal_.is_retake) step = on_ladder(step);
      // Two equal steps reach a stop that one would just miss.
      const bool lands = step >= remaining;
      const double length = lands ? remaining : std::min(step, remaining / 2);
      const FineTime end = lands ? FineTime{stop} : time_.after(length);
      const double excess = try_step(walker, inputs, level, length, end.now, log);
      const int order = std::max(method_for(walker).order, 2);
      const double factor = factor_range.nearest_to(
          excess > 0 ? safety * std::pow(excess, -1.0 / order) : factor_range.high);
      if (excess > 1) {
        step = factor * length;
        continue;
      }
      // Steps too short for the clock are needed after a jump, but they grow. These close in on a
      // time.
      stalls_ = length < epsilon * std::abs(time_.now) && factor < 1 ? stalls_ + 1 : 0;
      if (stalls_ > (is_watched_ ? most_watched_stalls : most_stalls)) fail_to_meet(walker, length);
      next_step_ = std::min(std::max(factor * length, factor >= 1 ? step : 0), step_range.high);
      accept(walker, level, end);
      return;
    }
    fail_to_meet(walker, step);
  }

  /// Right after a `step`: puts back the level from which it started. The chooser must then
  /// restart.
  void take_back(Level<Real>& level) { std::swap(level, halves_); }

  /// The largest difference between two fields, or `unbounded` if one has overflowed.
  [[nodiscard]] double distance(const Walker& walker, const Level<Real>& first,
                                const Level<Real>& second) const {
    double largest = goal_.is_rough
                         ? 0
                         : walker.hidden_gap(first.field.data(), second.field.data(),
                                             reach_beyond_peak * range_.width() + tolerance(0));
    window_.for_each_own([&](std::size_t i) {
      const auto difference = static_cast<double>(first.field[i] - second.field[i]);
      largest = is_finite(difference) ? std::max(largest, std::abs(difference)) : unbounded;
    });
    return window_.largest(largest);
  }

 private:
  // The usual controller of a step's length (Hairer, Norsett and Wanner, section II.4).
  static constexpr double safety = 0.85;
  static constexpr Interval factor_range{0.2, 4};
  static constexpr Interval step_range{1e-200, 1e30};  // s
  static constexpr int most_tries = 200;
  static constexpr std::size_t most_stalls = 50;
  /// A crossing may lie far up a blow-up, within one tick of the clock.
  static constexpr std::size_t most_watched_stalls = 2000;
  /// Of an explicit scheme's stable step, at which its fastest mode still decays.
  static constexpr double limit_margin = 0.9;
  /// Of the goal. With more than that used, too little is left to go on.
  static constexpr double spent_share = 0.9;
  /// Of the goal. Errors that are smaller are kept as they are, which saves carrying them, and are
  /// taken to die away at `assumed_decay` a step.
  static constexpr double least_carried = 0.01;
  static constexpr double assumed_decay = 0.002;
  /// A difference of this many roundings of a temperature may be noise, and no goal can be met that
  /// is below the next.
  static constexpr double noise_roundings = 4;
  static constexpr double least_goal_roundings = 16;
  /// Of the temperatures' range. Heat that hides in a latent peak counts at the capacity this far
  /// away.
  static constexpr double reach_beyond_peak = 0.1;
  /// Halfway through a step, a cell may be off the straight path by this share of the change, or of
  /// the goal.
  static constexpr double bend_of_change = 0.1;
  static constexpr double bend_of_goal = 0.5;
  /// A retake aims no lower than this many resolutions of a temperature.
  static constexpr double retake_floor = 4096;
  /// In place of a step's error over its allowance: so large that the next try is the shortest.
  static constexpr double rejected = 1e6;
  /// The same for a retake's step that leaves physics' range, which halving mends.
  static constexpr double out_of_range = 4;

  /// The next length below that is a power of the fourth root of 2. A switch or a front magnifies
  /// the least change in a step, so lengths that followed the errors smoothly would make a retake
  /// depend on the rounding, and so on where the temperatures have their 0.
  static double on_ladder(double step) {
    constexpr double rungs = 4;     // to a doubling
    constexpr double slack = 1e-6;  // of a rung, so that a length on one stays there
    return std::exp2(std::floor(rungs * std::log2(step) + slack) / rungs);
  }

  [[noreturn]] void fail_to_meet(const Walker& walker, double step) const {
    if (walker.settings().may_magnify || goal_.is_retake) {
      fail("no step can be taken at t = ", time_.now, " s, not even one of ", step, " s: ",
           walker.settings().may_magnify
               ? "the body or an input blows up there, as in a thermal runaway"
               : "an input blows up there");
    }
    fail("a tolerance of ", tolerance(0), " K cannot be met at t = ", time_.now,
         " s, even by a step of ", step, " s; loosen it, or see whether an input blows up there");
  }

  [[nodiscard]] const Method& method_for(const Walker& walker) const {
    const Method& own = *walker.settings().starter;
    return goal_.is_rough && own.has_stage(true) ? method_of<Backward> : own;
  }

  [[nodiscard]] double rounding(double change) const {
    return std::max(resolution_, static_cast<double>(std::numeric_limits<Real>::epsilon()) *
                                     (range_.size() + change));
  }

  [[nodiscard]] double tolerance(double change) const {
    if (!goal_.is_retake) return goal_.kelvin;
    return std::max(goal_.share * std::max(range_.width(), change),
                    retake_floor * rounding(change));
  }

  void note_range(const Buffer<Real>& field) {
    window_.for_each_own([&](std::size_t i) { range_.include(static_cast<double>(field[i])); });
    range_.low = -window_.largest(-range_.low);
    range_.high = window_.largest(range_.high);
  }

  void place_astray(const Buffer<Real>& field) {
    for (std::size_t i = 0; i < error_.size(); ++i)
      astray_.field[i] = static_cast<Real>(static_cast<double>(field[i]) + error_[i]);
  }

  double stable_step(Walker& walker, const std::vector<Input>& inputs, const Level<Real>& level,
                     double step) const {
    if (walker.settings().moving_limit == unbounded) return step;
    const StepPlan plan{&method_of<Forward>, time_.now, time_.now, 0};
    walker.read(inputs, plan);
    const double limit = walker.limit_at(level.field.data(), walker.inputs().at(inputs, plan, 0),
                                         step / limit_margin);
    return std::min(step, limit_margin * limit);
  }

  /// Reads the inputs, and takes one step of the scheme.
  bool walk(Walker& walker, const std::vector<Input>& inputs, const StepPlan& plan,
            const Level<Real>& from, Level<Real>& to, StepNotes& notes, SolveLog& log) {
    notes = {};
    notes.range = StepNotes::Range::note;
    const Real* const past = from.field.data();
    walker.read(inputs, plan);
    const bool has_passed = walker.walk(inputs, plan, &past, &from.supplied, to, notes);
    log.add(notes.log.iterations, notes.log.residual);
    resolution_ = std::max(resolution_, notes.resolution);
    for (const IndexRange& run : walker.settings().voids)
      std::copy(past + run.begin, past + run.end, to.field.data() + run.begin);
    return has_passed;
  }

  /// Returns the step's error over what it is allowed.
  double try_step(Walker& walker, const std::vector<Input>& inputs, const Level<Real>& level,
                  double length, double end, SolveLog& log) {
    const Method* method = &method_for(walker);
    const double middle = time_.after(length / 2).now;
    const StepPlan whole{method, time_.now, end, length, goal_.is_retake};
    const StepPlan first{method, time_.now, middle, length / 2, goal_.is_retake};
    const StepPlan second{method, middle, end, length / 2, goal_.is_retake};
    StepNotes notes;
    if (!walk(walker, inputs, whole, level, whole_, notes, log) ||
        !walk(walker, inputs, first, level, halfway_, notes, log) ||
        !walk(walker, inputs, second, halfway_, halves_, notes, log)) {
      ceiling_.note_failure(notes, length);
      return rejected;
    }
    const bool has_left_range = goal_.is_retake && notes.has_left_range;
    const double unseen = goal_.is_retake ? 0 : unseen_error(walker, inputs, whole, level, log);
    is_carried_ = !goal_.is_rough && error_size_ > least_carried * tolerance(0) / goal_.reserve &&
                  walk(walker, inputs, whole, astray_, carried_, notes, log);
    return std::max(excess_of(walker, level, unseen), has_left_range ? out_of_range : 0);
  }

  /// A bound in K on the effect of what the functions do between the times that a step reads: that
  /// of their largest departures, if those lasted for the whole step. It uses `carried_` up.
  double unseen_error(Walker& walker, const std::vector<Input>& inputs, StepPlan plan,
                      const Level<Real>& level, SolveLog& log) {
    walker.reading_inputs([&] {
      pulses_.look(inputs, level.field.data(), plan.start, plan.end, plan.method->order);
    });
    if (!pulses_.finds_one(inputs, window_, least_carried * goal_.kelvin)) return 0;
    plan.offsets = pulses_.offsets();
    StepNotes notes;
    if (!walk(walker, inputs, plan, level, carried_, notes, log)) return unbounded;
    const double effect = distance(walker, carried_, whole_) - noise_roundings * rounding(0);
    return std::clamp(effect, 0.0, unbounded / PulseFinder::looks) * PulseFinder::looks;
  }

  /// Of the gap between the whole step and the halves, the part that is the halves' error
  /// (Richardson).
  [[nodiscard]] double error_share(const Walker& walker) const {
    return 1 / (std::ldexp(1.0, method_for(walker).order) - 1);
  }

  [[nodiscard]] double excess_of(const Walker& walker, const Level<Real>& level,
                                 double unseen) const {
    const double gap = distance(walker, halves_, whole_);
    if (gap == unbounded || unseen > unbounded / 2) return rejected;
    double change = 0;
    double bend = 0;
    window_.for_each_own([&](std::size_t i) {
      const auto end = static_cast<double>(halves_.field[i]);
      const auto start = static_cast<double>(level.field[i]);
      change = std::max(change, std::abs(end - start));
      bend = std::max(bend, std::abs(static_cast<double>(halfway_.field[i]) - (start + end) / 2));
    });
    change = window_.largest(change);
    bend = window_.largest(bend);
    double goal = tolerance(change);
    if (goal < least_goal_roundings * rounding(change)) return rejected;
    if (goal == 0) return 0;
    const double carried = is_carried_ ? distance(walker, carried_, whole_) : error_size_;
    // Rounding adds up like a random walk.
    const double used = carried + std::sqrt(static_cast<double>(accepted_)) * rounding(0) / 2;
    // Errors that have been magnified beyond the goal are not worth adding much finer ones to.
    if (walker.settings().may_magnify && !goal_.is_retake && used < unbounded / 2)
      goal = std::max(goal, 2 * used);
    if (used > (1 + spent_share) / 2 * goal && !goal_.is_retake) return rejected;
    const double allowed = allowance_of(
        goal_, {.goal = goal,
                .used = used,
                .change = change == 0 ? 1 : change / std::max(range_.width(), change),
                .decay = is_carried_ ? std::max(0.0, 1 - carried / error_size_) : assumed_decay});
    // Steps that are far too long agree too, since both settle on the last input. The path's bend
    // tells.
    return std::max(std::max(error_share(walker) * gap, unseen) /
                        (allowed + noise_roundings * rounding(change)),
                    square(bend / std::max(bend_of_change * change, bend_of_goal * goal)));
  }

  void accept(const Walker& walker, Level<Real>& level, const FineTime& end) {
    const double share = error_share(walker);
    for (std::size_t i = 0; i < error_.size(); ++i) {
      if (is_carried_) error_[i] = static_cast<double>(carried_.field[i] - whole_.field[i]);
      error_[i] += share * static_cast<double>(whole_.field[i] - halves_.field[i]);
    }
    place_astray(halves_.field);
    error_size_ = distance(walker, halves_, astray_);
    std::swap(level, halves_);
    note_range(level.field);
    time_ = end;
    ++accepted_;
    ceiling_.note_success();
  }

  Level<Real> whole_;
  Level<Real> halfway_;
  Level<Real> halves_;
  Level<Real> astray_;    // the field plus its error
  Level<Real> carried_;   // the whole step from that
  Buffer<double> error_;  // K, the field less the true one
  Window window_;
  PulseFinder pulses_;
  ErrorGoal goal_;
  StepCeiling ceiling_;
  FineTime time_;
  Interval range_;         // of the temperatures so far
  double resolution_ = 0;  // K, of the engine
  double error_size_ = 0;
  double next_step_ = 0;
  std::size_t accepted_ = 0;
  std::size_t stalls_ = 0;
  bool is_carried_ = false;
  bool is_watched_ = false;
};

}  // namespace calor::detail
