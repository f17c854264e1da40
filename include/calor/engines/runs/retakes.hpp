#pragma once

#include <calor/engines/newton/troubles.hpp>
#include <calor/engines/runs/step_chooser.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>

namespace calor::detail {

/// Takes a fixed step again in chosen ones. They need no tolerance of the user's: a step that was
/// too long for its scheme has no accuracy to keep, so they aim at a small share of the range.
template <class Real>
class Retakes {
 public:
  /// Returns the time that it has reached. That is the step's end, unless the state's `watch` comes
  /// to hold: it then stops before the shorter step in which it does, or after that if it is the
  /// first. So a crossing is found even if the body blows up later in the step.
  double retake(StageWalker<Real>& walker, const RunState<Real>& state, const StepPlan& plan,
                const Supply& supplied, Level<Real>& result, StepNotes& notes) {
    const RunSettings& settings = walker.settings();
    if (!chooser_) chooser_.emplace(state.field, settings.window);
    const ErrorGoal goal{.share = settings.starter->order > 1 ? 1e-3 : 1e-2, .is_retake = true};
    chooser_->restart(state.field, plan.start, goal, plan.length / 4);
    chooser_->set_watched(bool{state.watch});
    result.field = state.field;
    result.supplied = supplied;
    first_size_ = std::max(chooser_->range().size(), 100.0);
    Lap lap{result, plan.start};
    for (notes.log = {}; chooser_->now() != plan.end;) {
      const double before = chooser_->now();
      chooser_->step(walker, state.inputs, result, plan.end, notes.log);
      ++notes.log.substeps;
      if (state.watch && state.watch(result.field.data(), chooser_->now())) {
        if (before == plan.start || before == chooser_->now()) return chooser_->now();
        chooser_->take_back(result);
        return before;
      }
      if (notes.log.substeps % lap_length != 0) continue;
      chooser_->set_goal({.share = rough_share, .is_retake = true, .is_rough = true});
      require_progress(walker, plan, result, lap, notes.log.substeps);
    }
    return plan.end;
  }

 private:
  /// After one lap of this many steps the goal is loosened, which bounds the work.
  static constexpr std::size_t lap_length = 40;
  static constexpr double rough_share = 0.1;
  /// Temperatures that have grown this many times, in laps of this share of the step, run away.
  static constexpr double runaway_growth = 100;
  static constexpr double runaway_pace = 1e-6;

  struct Lap {
    Level<Real> level;  // at its start
    double start = 0;
    double before = 0;  // s, that the lap before it took
  };

  /// A lap must bring the end a hundredth nearer, outdo the one before it, or move the field by a
  /// hundredth of its range, as a flame does in no time at all.
  void require_progress(const StageWalker<Real>& walker, const StepPlan& plan,
                        const Level<Real>& level, Lap& lap, std::size_t steps) const {
    const double now = chooser_->now();
    const double gained = now - lap.start;
    if (walker.settings().may_magnify && gained < runaway_pace * plan.length &&
        chooser_->range().size() > runaway_growth * first_size_)
      fail_in_step({.time = now, .is_runaway = true});
    if (gained <= std::min((plan.end - now) / 100, 2 * lap.before) &&
        chooser_->distance(walker, level, lap.level) <= chooser_->range().width() / 100) {
      fail("the step from t = ", plan.start, " s failed, and ", steps, " shorter ones reach only ",
           now, " s, where the body chatters: see whether a property, an h or a source is erratic");
    }
    lap = {level, now, gained};
  }

  std::optional<StepChooser<Real>> chooser_;
  double first_size_ = 0;  // of the temperatures, and at least 100 K since their 0 may be anywhere
};

}  // namespace calor::detail
