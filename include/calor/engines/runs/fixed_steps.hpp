#pragma once

#include <calor/core/at_exit.hpp>
#include <calor/engines/runs/stage_walker.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

namespace calor::detail {

/// For engines whose stages cannot fail.
struct NoRetakes {
  template <class Walker, class State, class... Others>
  static double retake(const Walker& /*walker*/, const State& /*state*/, const StepPlan& plan,
                       const Others&... /*others*/) {
    return plan.end;
  }
};

/// Steps of one length. Stages write only to work fields, and a step is committed by swapping, so a
/// step that fails changes nothing. `Retakes` takes such a step again in shorter ones.
template <class Real, class Walker, class Retakes = NoRetakes>
class FixedSteps {
 public:
  /// The walker is built in place.
  template <class... Arguments>
  explicit FixedSteps(const RunState<Real>& state, Arguments&&... of_walker)
      : walker_{std::forward<Arguments>(of_walker)...},
        older_{work_fields<Real>(walker_.settings().method->history, state.field.size(), 1)},
        next_{Buffer<Real>(state.field.size())} {
    const RunSettings& settings = walker_.settings();
    if (settings.tracks_energy) initial_energy_ = walker_.stored(state.field.data());
    if constexpr (Walker::may_chain) {
      if (settings.method->is_forward_euler() && !settings.tracks_energy &&
          walker_.explicit_engine())
        chain_ = walker_.explicit_engine()->depth();
    }
  }

  [[nodiscard]] const Walker& walker() const { return walker_; }
  [[nodiscard]] Walker& walker() { return walker_; }

  [[nodiscard]] EnergyAccount energy(const RunState<Real>& state) const {
    require_tracking(walker_.settings().tracks_energy);
    return {walker_.stored(state.field.data()) - initial_energy_, supplied_[0]};
  }

  template <class Calls>
  void advance(RunState<Real>& state, std::size_t count, const Calls& calls) {
    take_steps(state, count, state.clock.checked_after(count), calls);
  }

  template <class Calls>
  void run_until(RunState<Real>& state, const Stop& stop, const Calls& calls) {
    run_fixed_steps(
        state.clock, stop,
        [&](std::size_t count, double end) { take_steps(state, count, end, calls); },
        [&](double end) {
          const double now = state.clock.now();
          end_short(state,
                    take_step(state, {walker_.settings().starter, now, end, end - now}, calls));
        });
  }

  // As those of a `Run`. Each starts a scheme's history again.

  [[nodiscard]] double longest_step() const { return walker_.settings().longest_step; }

  void restart(const RunState<Real>& state) {
    walker_.restart(state.inputs, nullptr);
    known_ = 1;
  }

  Buffer<Real>& spare() { return next_.field; }

  void take_spare(RunState<Real>& state) {
    walker_.restart(state.inputs, next_.field.data());
    if (walker_.settings().tracks_energy)
      initial_energy_ += walker_.stored(next_.field.data()) - walker_.stored(state.field.data());
    state.field.swap(next_.field);
    known_ = 1;
  }

  void mark(const RunState<Real>& state, Mark& mark) const {
    mark.field.assign(state.field.begin(), state.field.end());
    mark.clock = state.clock;
    mark.supplied = supplied_[0];
  }

  void go_back(RunState<Real>& state, const Mark& mark) {
    restore(state, mark);
    supplied_[0] = mark.supplied;
    restart(state);
  }

 private:
  /// Takes whole steps, the last of which ends at `end`.
  template <class Calls>
  void take_steps(RunState<Real>& state, std::size_t count, double end, const Calls& calls) {
    const RunSettings& settings = walker_.settings();
    Clock& clock = state.clock;
    if constexpr (Walker::may_chain) {
      while (chain_ > 0 && count > 0) take_chain(state, count, end, calls);
    }
    for (; count > 0; --count) {
      const double next = count == 1 ? end : clock.after(1);
      const std::size_t history = settings.method->history;
      const double earliest = clock.now() - static_cast<double>(history - 1) * clock.step();
      const bool has_history = known_ == history;
      const bool looks_back =
          has_history && (history == 1 || !has_nonlinear_corner(state.inputs, earliest, next));
      const double reached = take_step(
          state, {looks_back ? settings.method : settings.starter, clock.now(), next, clock.step()},
          calls);
      if (reached != next) return end_short(state, reached);
      if (!has_history) ++known_;
      clock.tick(1, next);
    }
  }

  void end_short(RunState<Real>& state, double time) {
    known_ = 1;  // The past fields are no longer evenly spaced.
    state.clock.tick_short(time);
  }

  /// Several steps in one pass through memory. If an input fails, the steps before it are taken.
  template <class Calls>
  void take_chain(RunState<Real>& state, std::size_t& count, double end, const Calls& calls) {
    Clock& clock = state.clock;
    auto& engine = walker_.explicit_engine();
    std::size_t loaded = 0;
    const AtExit take_loaded{[&] {
      if (loaded == 0) return;
      engine->sweep(loaded, state.field.data(), next_.field.data());
      state.field.swap(next_.field);
      count -= loaded;
      clock.tick(loaded, count == 0 ? end : clock.after(loaded));
    }};
    const auto load = [&] {
      for (const std::size_t wanted = std::min(count, chain_); loaded < wanted; ++loaded) {
        const StepPlan plan{walker_.settings().method, clock.after(loaded), clock.after(loaded + 1),
                            clock.step()};
        walker_.inputs().read(state.inputs, plan, calls);
        engine->load(loaded, plan.length, walker_.inputs().at(state.inputs, plan, 0),
                     next_.field.data());
      }
    };
    if constexpr (!Walker::is_direct) {
      // A constant can only overflow, so MPI ranks vote on it once.
      if (const Ranks* ranks = walker_.settings().window.ranks; ranks != nullptr && !has_passed_) {
        ranks->together(std::cref(load), loaded);
        has_passed_ = walker_.inputs().is_constant();
        return;
      }
    }
    load();
  }

  /// Returns the time that it has reached, which is before its end only if the run is watched.
  template <class Calls>
  double take_step(RunState<Real>& state, const StepPlan& plan, const Calls& calls) {
    walker_.read(state.inputs, plan, calls);
    return take_read_step(state, plan);
  }

  double take_read_step(RunState<Real>& state, const StepPlan& plan);

  Walker walker_;
  Retakes retakes_;
  std::vector<Buffer<Real>> older_;  // by steps before the newest, which is the state's
  std::array<Supply, most_slots> supplied_{};
  Level<Real> next_;
  std::size_t known_ = 1;  // past fields that are one whole step apart
  std::size_t chain_ = 0;
  bool has_passed_ = false;
  double initial_energy_ = 0;
};

/// Outside its class, so that `calor::compiled` can hold it.
template <class Real, class Walker, class Retakes>
double FixedSteps<Real, Walker, Retakes>::take_read_step(RunState<Real>& state,
                                                         const StepPlan& plan) {
  const std::size_t history = walker_.settings().method->history;
  std::array<const Real*, most_slots> pasts{state.field.data()};
  for (std::size_t past = 1; past < history; ++past) pasts[past] = older_[past].data();
  StepNotes notes;
  if (!walker_.settings().checks_limits) notes.range = StepNotes::Range::ignore;
  walker_.check_moving_limit(true);
  const double reached =
      walker_.walk(state.inputs, plan, pasts.data(), supplied_.data(), next_, notes)
          ? plan.end
          : retakes_.retake(walker_, state, plan, supplied_[0], next_, notes);
  state.log = notes.log;
  for (std::size_t past = 0; past < history; ++past) {
    (past == 0 ? state.field : older_[past]).swap(next_.field);
    std::swap(supplied_[past], next_.supplied);
  }
  return reached;
}

}  // namespace calor::detail
