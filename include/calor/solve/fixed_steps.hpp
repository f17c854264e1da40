#pragma once

#include <calor/engines/clock.hpp>
#include <calor/solve/observers.hpp>

#include <cstddef>

namespace calor::detail {

struct RunSettings {
  double start;
  bool tracks_energy;
  bool checks_limit;
};

/// Takes whole steps toward a pause, and a shortened one if that is needed to land on it.
template <class Integrator>
void run_fixed_steps(Integrator& integrator, const Pause& pause) {
  const Clock& clock = integrator.clock();
  if (clock.is_same(pause.time, clock.now())) return integrator.take_steps(0, pause.time);
  const Clock::Route route = clock.route_to(pause.time);
  if (route.whole_steps + (route.ends_short ? 1 : 0) > pause.steps)
    return integrator.advance(pause.steps);
  if (!route.ends_short) return integrator.take_steps(route.whole_steps, pause.time);
  integrator.advance(route.whole_steps);
  integrator.take_short_step(pause.time);
}

/// The stepping calls of an integrator that keeps no history. Its `run_steps(most, length, end of
/// the first)` takes at least one step, or none if it fails, and returns how many.
template <class Derived>
class SingleSteps {
 public:
  [[nodiscard]] const Clock& clock() const { return clock_; }
  [[nodiscard]] std::size_t steps() const { return clock_.steps_taken(); }

  void advance(std::size_t count) { take_steps(count, clock_.after(count)); }
  void run_until(const Pause& pause) { run_fixed_steps(*this, pause); }

  void take_steps(std::size_t count, double end) {
    if (count == 0) clock_.tick(0, end);
    while (count > 0) {
      const std::size_t taken =
          self().run_steps(count, clock_.step(), count == 1 ? end : clock_.after(1));
      count -= taken;
      clock_.tick(taken, count == 0 ? end : clock_.after(taken));
    }
  }

  void take_short_step(double end) {
    self().run_steps(1, end - clock_.now(), end);
    clock_.tick_short(end);
  }

 private:
  friend Derived;

  explicit SingleSteps(Clock clock) : clock_{clock} {}

  Derived& self() { return static_cast<Derived&>(*this); }

  Clock clock_;
};

}  // namespace calor::detail
