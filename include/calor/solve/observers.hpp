#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/engines/runs/clock.hpp>

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <type_traits>
#include <utility>

namespace calor {

/// The times, in s, between which one call of `advance_to` runs.
struct RunSpan {
  double start;
  double end;
};

/// When an observer wants to look next: at a time, on which the run then lands exactly, or after
/// a number of whole steps. The earlier of the two counts.
struct Pause {
  double time = detail::unbounded;
  std::size_t steps = std::numeric_limits<std::size_t>::max();
};

/// `observe` is called at the start and the end of a run, and at every observer's pauses.
template <class Type, class StepperType>
concept Observer = requires(Type& observer, const StepperType& stepper, RunSpan run) {
  { observer.observe(stepper, run) } -> std::same_as<Pause>;
};

/// Calls `action(stepper)` at the start of a run, and then every `interval` seconds. If that is not
/// a whole number of steps, the step before each call is shortened.
template <std::move_constructible Action>
class Every {
 public:
  Every(double interval, Action action)
      : interval_{detail::require_positive(interval, "an observer's interval (s)")},
        action_{std::move(action)} {}

  template <class StepperType>
    requires std::invocable<Action&, const StepperType&>
  Pause observe(const StepperType& stepper, RunSpan run) const {
    const double now = stepper.time();
    if (const double latest = std::max(std::abs(run.start), std::abs(run.end));
        interval_ < 64 * detail::epsilon * latest) {
      detail::fail("an observer's interval of ", interval_,
                   " s is lost in the rounding of the time ", latest,
                   " s, so its next call is not after the present time; use a longer one");
    }
    const double count = std::round((now - run.start) / interval_);
    const double nearest = run.start + count * interval_;
    const bool is_due = detail::is_same_time(now, nearest, run.start);
    if (is_due) action_(stepper);
    return {.time = is_due || nearest < now ? run.start + (count + 1) * interval_ : nearest};
  }

 private:
  double interval_;
  mutable Action action_;  // so that a const Every may hold a mutable lambda
};

namespace detail {

/// The body of the `advance_to` that is left when an argument is no `Observer`.
template <class... Others>
void refuse_observers() {
  static_assert(never<Others...>,
                "calor: advance_to takes a time and observers; wrap a function in "
                "Every{interval, f}, where f takes (const auto& stepper)");
}

/// Runs a stepper to `end` by `run_until(pause)`, with a pause wherever an observer wants one.
/// If that returns true, the run ends where it is.
template <class StepperType, class RunUntil, class... Observers>
void run_observed([[maybe_unused]] const StepperType& stepper, const Clock& clock,
                  const RunUntil& run_until, double end, Observers&... observers) {
  require_finite(end, "the end time (s)");
  if (clock.is_same(end, clock.now())) run_until(Pause{.time = end});
  if (end < clock.now())
    fail("the end time ", end, " s is before the present time ", clock.now(), " s");
  [[maybe_unused]] RunSpan run{clock.now(), end};
  while (true) {
    Pause next{.time = end};
    [[maybe_unused]] const auto heed = [&](Pause wish) {
      // Infinity asks for no pause, and anything else that is not finite is refused below.
      if (!is_finite(wish.time))
        wish.time = std::bit_cast<std::uint64_t>(wish.time) == std::uint64_t{0x7ff} << 52U
                        ? end
                        : -unbounded;
      if (wish.time < end && !is_same_time(wish.time, end, run.start))
        next.time = std::min(wish.time, next.time);
      next.steps = std::min(wish.steps, next.steps);
    };
    (heed(observers.observe(stepper, run)), ...);
    if (clock.now() == end) return;
    if (!(next.time > clock.now()) || next.steps == 0) {
      fail("an observer asked for a pause at ", next.time, " s or after ", next.steps,
           " steps, which is not after the present time ", clock.now(), " s");
    }
    if constexpr (std::is_void_v<decltype(run_until(next))>) {
      run_until(next);
    } else if (run_until(next)) {
      end = clock.now();
      run.end = end;
    }
  }
}

}  // namespace detail
}  // namespace calor
