#pragma once

#include <calor/engines/runs/clock.hpp>
#include <calor/engines/runs/method.hpp>
#include <calor/engines/stages/engine.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/machine/threads.hpp>
#include <calor/kernels/machine/window.hpp>

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace calor::detail {

/// What a stepper shows. It lives in the stepper, so a view of the field follows it there.
template <class Real>
struct RunState {
  Buffer<Real> field;
  Clock clock;
  std::vector<Input> inputs;
  SolveLog log = {};
  /// While a run seeks the time at which some condition comes to hold: whether it does on a field.
  std::function<bool(const Real* cells, double time)> watch = {};
};

struct RunSettings {
  const Method* method = nullptr;
  const Method* starter = nullptr;  // fills the history, and takes shortened steps
  Window window = {};
  bool tracks_energy = false;
  bool checks_limits = true;
  /// The scheme's limit on the engine's fastest rate times the step, if that rate moves.
  double moving_limit = unbounded;
  double longest_step = unbounded;  // s, if it does not
  bool may_magnify = false;         // the errors of earlier steps

  /// Engines may leave any finite number in these cells.
  std::span<const IndexRange> voids = {};
};

/// A time on which to land, or a number of steps. The earlier counts.
struct Stop {
  double time = 0;
  std::size_t steps = ~std::size_t{0};
};

/// In J since the start.
struct EnergyAccount {
  double stored = 0;
  Supply supplied;
};

inline void require_tracking(bool is_tracking) {
  if (!is_tracking) fail("energy_balance() needs a Stepper built with TrackEnergy{}");
}

/// A run as it was, to which it can go back.
struct Mark {
  Clock clock;
  Buffer<double> field = {};
  Supply supplied = {};
};

/// A way to move a state through time. If a step fails, the state is as it was before that step.
template <class Real>
class Run {
 public:
  virtual ~Run() = default;
  [[nodiscard]] virtual Run* clone() const = 0;
  virtual void advance(RunState<Real>& state, std::size_t count) = 0;
  virtual void run_until(RunState<Real>& state, const Stop& stop) = 0;
  [[nodiscard]] virtual EnergyAccount energy(const RunState<Real>& state) const = 0;
  /// Of a nonlinear body.
  [[nodiscard]] virtual const PropertyTables* tables() const { return nullptr; }

  // Steering. None of these allocates, but for a mark's first field and for nodes.

  /// In s: a step up to this long is known to be stable.
  [[nodiscard]] virtual double longest_step() const { return unbounded; }
  /// After the state's inputs or its step have been set.
  virtual void restart(const RunState<Real>& state) = 0;
  /// Brings the state's algebraic nodes into balance with its cells and its inputs.
  virtual void settle_nodes(RunState<Real>& /*state*/) {}
  /// A field that may be written to, and then put in place of the state's.
  virtual Buffer<Real>& spare() = 0;
  /// The heat that this adds is neither stored nor supplied.
  virtual void take_spare(RunState<Real>& state) = 0;
  virtual void mark(const RunState<Real>& state, Mark& mark) const = 0;
  virtual void go_back(RunState<Real>& state, const Mark& mark) = 0;
};

template <class Real>
using AnyRun = Cloned<Run<Real>>;

template <class Real>
void restore(RunState<Real>& state, const Mark& mark) {
  state.field.assign(mark.field.begin(), mark.field.end());
  state.clock = mark.clock;
}

/// Takes whole steps toward a stop by `take_whole(count, end of the last)`, and then
/// `take_short(end)` if that is needed to land on it.
template <class TakeWhole, class TakeShort>
void run_fixed_steps(Clock& clock, const Stop& stop, const TakeWhole& take_whole,
                     const TakeShort& take_short) {
  if (clock.is_same(stop.time, clock.now())) return clock.tick(0, stop.time);
  const Clock::Route route = clock.route_to(stop.time);
  const bool is_cut = route.whole_steps + (route.ends_short ? 1 : 0) > stop.steps;
  const std::size_t count = is_cut ? stop.steps : route.whole_steps;
  take_whole(count, is_cut || route.ends_short ? clock.after(count) : stop.time);
  if (route.ends_short && !is_cut) take_short(stop.time);
}

/// The same for `run_steps(most, length, end of the first)`, which takes at least one step, or none
/// if it fails, and returns how many.
template <class RunSteps>
void take_single_steps(Clock& clock, std::size_t count, double end, const RunSteps& run_steps) {
  while (count > 0) {
    const std::size_t taken = run_steps(count, clock.step(), count == 1 ? end : clock.after(1));
    count -= taken;
    clock.tick(taken, count == 0 ? end : clock.after(taken));
  }
}

template <class RunSteps>
void run_single_steps(Clock& clock, const Stop& stop, const RunSteps& run_steps) {
  run_fixed_steps(
      clock, stop,
      [&](std::size_t count, double end) { take_single_steps(clock, count, end, run_steps); },
      [&](double end) {
        run_steps(1, end - clock.now(), end);
        clock.tick_short(end);
      });
}

}  // namespace calor::detail
