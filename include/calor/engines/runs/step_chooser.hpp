#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/runs/hidden_pulses.hpp>
#include <calor/engines/runs/stage_walker.hpp>
#include <calor/schemes/standard.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <optional>
#include <utility>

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

/// What chosen steps aim at: an error of the larger of the two, in every cell and at every time.
struct ErrorGoal {
  double kelvin = 0;
  double share = 0;        // of the range of temperatures so far
  bool is_retake = false;  // the steps are parts of a fixed one, and must keep to physics' range
  double reserve = 1;      // how many times the errors may yet be magnified
};

/// Chooses steps. Each is taken whole and as two halves, and the difference gives its error.
///
/// The errors so far are kept as a field, and one more whole step carries that forward, so it
/// decays, cancels and travels as they really do. A step may use a part of what they leave of the
/// goal: more if it is a large share of the whole change, or if the earlier errors are dying away.
/// So the goal bounds the result, however many steps and cycles it takes.
///
/// An embedded estimate would cost TrBdf2 three solves for each step, with the filter that stiff
/// modes need. That is what each of the two halves costs here.
template <class Real>
class StepChooser {
  using Walker = StageWalker<Real>;

 public:
  StepChooser(const Buffer<Real>& field, const Window& window)
      : whole_{field},
        halfway_{field},
        halves_{field},
        astray_{field},
        carried_{field},
        error_(field.size()),
        window_{window} {}

  /// Forgets the errors so far.
  void restart(const Buffer<Real>& field, double time, const ErrorGoal& goal, double first_step) {
    std::fill(error_.begin(), error_.end(), 0.0);
    error_size_ = 0;
    goal_ = goal;
    time_ = {time};
    next_step_ = first_step;
    ceiling_ = unbounded;
    range_ = {};
    accepted_ = stalls_ = 0;
    troubles_ = {};
    note_range(field);
  }

  /// Goes on from another field or time, with the errors so far or with none.
  void resume(const Buffer<Real>& field, double time, bool keeps_errors) {
    if (!keeps_errors) return restart(field, time, goal_, next_step_);
    for (std::size_t i = 0; i < error_.size(); ++i)
      astray_.field[i] = static_cast<Real>(static_cast<double>(field[i]) + error_[i]);
    time_ = {time};
  }

  [[nodiscard]] double now() const { return time_.now; }

  [[nodiscard]] const Interval& range() const { return range_; }

  void limit_next_step(double longest) { next_step_ = std::min(next_step_, longest); }

  /// Takes one step from `level`, and at most to `stop`. If it throws, nothing has changed.
  void step(Walker& walker, const Buffer<Input>& inputs, Level<Real>& level, double stop,
            SolveLog& log) {
    if (error_size_ > 0.9 * goal_.kelvin && !goal_.is_retake) {
      fail("a tolerance of ", goal_.kelvin, " K cannot be met after t = ", time_.now,
           " s: the model magnifies the errors of earlier steps, which have grown to ",
           Rounded{error_size_, 2},
           " K, as near a thermal runaway. Take fixed steps, and compare two lengths");
    }
    walker.check_moving_limit(false);
    const double remaining = stop < unbounded ? time_.until(stop) : unbounded;
    double step = std::min({next_step_, ceiling_, 0.9 * walker.settings().longest_step});
    for (int tries = 0; tries < 200; ++tries) {
      step = stable_step(walker, inputs, level, step);
      if (step <= 1e-200) break;
      // Two equal steps reach a stop that one would just miss.
      const bool lands = step >= remaining;
      const double length = lands ? remaining : std::min(step, remaining / 2);
      const FineTime end = lands ? FineTime{stop} : time_.after(length);
      const double excess = try_step(walker, inputs, level, length, end.now, log);
      const int order = walker.settings().starter->order;
      const double factor =
          std::clamp(0.85 * std::pow(std::max(excess, 1e-6), -1.0 / std::max(order, 2)), 0.2, 4.0);
      if (excess > 1) {
        step = factor * length;
        continue;
      }
      // Steps too short for the clock are needed after a jump, but they grow. These close in on a
      // time.
      stalls_ = length < epsilon * std::abs(time_.now) && factor < 1 ? stalls_ + 1 : 0;
      if (stalls_ > 50) fail_to_meet(length);
      next_step_ = std::min(std::max(factor * length, factor >= 1 ? step : 0), 1e30);
      accept(walker, level, end);
      return;
    }
    fail_to_meet(step);
  }

 private:
  /// The goal is split so: an estimate can be 40 % low on stiff modes.
  static constexpr double budget_share = 0.6;
  static constexpr double rejected = 1e6;

  [[noreturn]] void fail_to_meet(double step) const {
    if (goal_.is_retake) {
      fail("no step can be taken at t = ", time_.now, " s, not even one of ", step,
           " s: an input or the body itself blows up there, as in a thermal runaway");
    }
    fail("a tolerance of ", tolerance(0), " K cannot be met at t = ", time_.now,
         " s, even by a step of ", step,
         " s; loosen it, or see whether an input or the body itself blows up there, as in a "
         "thermal runaway");
  }

  [[nodiscard]] double rounding(double change) const {
    return static_cast<double>(std::numeric_limits<Real>::epsilon()) * (range_.size() + change);
  }

  [[nodiscard]] double tolerance(double change) const {
    if (!goal_.is_retake) return goal_.kelvin;
    return std::max(goal_.share * std::max(range_.width(), change), 4096 * rounding(change));
  }

  void note_range(const Buffer<Real>& field) {
    window_.for_each_own([&](std::size_t i) { range_.include(static_cast<double>(field[i])); });
    range_.low = -window_.largest(-range_.low);
    range_.high = window_.largest(range_.high);
  }

  double stable_step(Walker& walker, const Buffer<Input>& inputs, const Level<Real>& level,
                     double step) const {
    if (walker.settings().moving_limit == unbounded) return step;
    const StepPlan plan{&method_of<Forward>, time_.now, time_.now, 0};
    walker.read(inputs, plan);
    return std::min(step, 0.9 * walker.limit_at(level.field.data(),
                                                walker.inputs().at(inputs, plan, 0), step / 0.9));
  }

  bool walk(Walker& walker, const Buffer<Input>& inputs, const StepPlan& plan,
            const Level<Real>& from, Level<Real>& to, StepNotes& notes, SolveLog& log) const {
    notes = {};
    notes.range = StepNotes::Range::note;
    const Real* const past = from.field.data();
    const bool has_passed = walker.walk(inputs, plan, &past, &from.supplied, to, notes);
    log.add(notes.log.iterations, notes.log.residual);
    for (const IndexRange& run : walker.settings().voids)
      std::copy(past + run.begin, past + run.end, to.field.data() + run.begin);
    return has_passed;
  }

  /// A solve that fails is tried again shorter, but not for ever. Where it fails on a temperature
  /// with no meaning, each try only creeps nearer to that.
  double count_trouble(const StepNotes& notes, double length) {
    ceiling_ = length / 2;
    if (++troubles_[notes.is_physical ? 1 : 0] > 24) {
      troubles_ = {};
      ceiling_ = unbounded;
      notes.trouble();
    }
    return rejected;
  }

  /// Returns the step's error over what it is allowed.
  double try_step(Walker& walker, const Buffer<Input>& inputs, const Level<Real>& level,
                  double length, double end, SolveLog& log) {
    bool has_pulse = false;
    if (!goal_.is_retake) {
      const double share = std::min(1e-3, goal_.kelvin / std::max(range_.size(), goal_.kelvin));
      walker.reading_inputs([&] { has_pulse = pulses_.finds_one(inputs, time_.now, end, share); });
      if (window_.largest(has_pulse ? 1 : 0) > 0) return rejected;
    }
    const Method* method = walker.settings().starter;
    const double middle = time_.after(length / 2).now;
    const StepPlan whole{method, time_.now, end, length, goal_.is_retake};
    const StepPlan first{method, time_.now, middle, length / 2, goal_.is_retake};
    const StepPlan second{method, middle, end, length / 2, goal_.is_retake};
    StepNotes notes;
    walker.read(inputs, whole);
    if (!walk(walker, inputs, whole, level, whole_, notes, log))
      return count_trouble(notes, length);
    // Errors too small to matter are not carried, but kept as they are.
    is_carried_ = error_size_ > 0.01 * tolerance(0) / goal_.reserve;
    if (is_carried_) is_carried_ = walk(walker, inputs, whole, astray_, carried_, notes, log);
    walker.read(inputs, first);
    if (!walk(walker, inputs, first, level, halfway_, notes, log))
      return count_trouble(notes, length);
    walker.read(inputs, second);
    if (!walk(walker, inputs, second, halfway_, halves_, notes, log))
      return count_trouble(notes, length);
    const double excess = excess_of(walker, level);
    return goal_.is_retake && notes.has_left_range ? std::max(excess, 4.0) : excess;
  }

  /// The largest difference between two fields, or `unbounded` if one has overflowed.
  [[nodiscard]] double distance(const Walker& walker, const Level<Real>& first,
                                const Level<Real>& second) const {
    double largest = walker.hidden_gap(first.field.data(), second.field.data(),
                                       0.1 * range_.width() + tolerance(0));
    window_.for_each_own([&](std::size_t i) {
      const auto difference = static_cast<double>(first.field[i] - second.field[i]);
      largest = is_finite(difference) ? std::max(largest, std::abs(difference)) : unbounded;
    });
    return window_.largest(largest);
  }

  /// Of the gap between the whole step and the halves, the part that is the halves' error.
  static double error_share(const Walker& walker) {
    return 1 / (std::ldexp(1.0, walker.settings().starter->order) - 1);
  }

  [[nodiscard]] double excess_of(const Walker& walker, const Level<Real>& level) const {
    const double gap = distance(walker, halves_, whole_);
    if (gap == unbounded) return rejected;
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
    const double goal = tolerance(change);
    if (goal < 16 * rounding(change)) return rejected;
    if (goal == 0) return 0;
    const double carried = is_carried_ ? distance(walker, carried_, whole_) : error_size_;
    // Rounding adds up like a random walk.
    const double used = carried + std::sqrt(static_cast<double>(accepted_)) * rounding(0) / 2;
    if (used > 0.95 * goal && !goal_.is_retake) return rejected;
    const double budget = budget_share * goal / goal_.reserve;
    const double left =
        std::max(budget - used, goal_.is_retake ? 0.2 * goal : 0.1 * (goal - used) / goal_.reserve);
    const double share = change == 0 ? 1 : change / std::max(range_.width(), change);
    const double decay = is_carried_ ? std::max(0.0, 1 - carried / error_size_) : 0.002;
    const double thrift = std::max(left / budget, 0.05);
    const double allowed = left * std::min(0.7, 0.7 * share * thrift + 0.5 * decay);
    // Steps that are far too long agree too, since both settle on the last input. The path's bend
    // tells.
    return std::max(error_share(walker) * gap / (allowed + 4 * rounding(change)),
                    square(bend / std::max(0.1 * change, goal / 2)));
  }

  void accept(const Walker& walker, Level<Real>& level, const FineTime& end) {
    const double share = error_share(walker);
    for (std::size_t i = 0; i < error_.size(); ++i) {
      if (is_carried_) error_[i] = static_cast<double>(carried_.field[i] - whole_.field[i]);
      error_[i] += share * static_cast<double>(whole_.field[i] - halves_.field[i]);
      astray_.field[i] = static_cast<Real>(static_cast<double>(halves_.field[i]) + error_[i]);
    }
    error_size_ = distance(walker, halves_, astray_);
    std::swap(level, halves_);
    note_range(level.field);
    time_ = end;
    ++accepted_;
    if (ceiling_ < 1e30) ceiling_ *= 1.1;
    troubles_ = {std::max(0.0, troubles_[0] - 0.25), std::max(0.0, troubles_[1] - 0.02)};
  }

  Level<Real> whole_;
  Level<Real> halfway_;
  Level<Real> halves_;
  Level<Real> astray_;    // the field plus its error
  Level<Real> carried_;   // the whole step from that
  Buffer<double> error_;  // K, the field less the true one
  Window window_;
  PulseFinder<VoidFor<Real>> pulses_;
  ErrorGoal goal_;
  FineTime time_;
  Interval range_;  // of the temperatures so far
  double error_size_ = 0;
  double next_step_ = 0;
  double ceiling_ = unbounded;  // on the step, since a longer one failed
  std::size_t accepted_ = 0;
  std::size_t stalls_ = 0;
  std::array<double, 2> troubles_{};  // the solver's, and the physical ones, which fade more slowly
  bool is_carried_ = false;
};

/// Takes a fixed step again in chosen ones. They need no tolerance of the user's: a step that was
/// too long for its scheme has no accuracy to keep, so they aim at a small share of the range.
template <class Real>
class Retakes {
 public:
  void retake(StageWalker<Real>& walker, const RunState<Real>& state, const StepPlan& plan,
              const Supply& supplied, Level<Real>& result, StepNotes& notes) {
    const RunSettings& settings = walker.settings();
    if (!chooser_) chooser_.emplace(state.field, settings.window);
    const ErrorGoal goal{.share = settings.starter->order > 1 ? 1e-3 : 1e-2, .is_retake = true};
    chooser_->restart(state.field, plan.start, goal, plan.length / 4);
    result.field = state.field;
    result.supplied = supplied;
    for (notes.log = {}; chooser_->now() != plan.end; ++notes.log.substeps) {
      if (notes.log.substeps == 1000000) {
        fail("the step from t = ", plan.start, " s failed, and a million shorter ones reach only ",
             chooser_->now(), " s");
      }
      chooser_->step(walker, state.inputs, result, plan.end, notes.log);
    }
  }

 private:
  std::optional<StepChooser<Real>> chooser_;
};

}  // namespace calor::detail
