#pragma once

#include <calor/analysis/stability.hpp>
#include <calor/core/checks.hpp>
#include <calor/core/time_step.hpp>
#include <calor/model/probes.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/schemes/scheme.hpp>
#include <calor/solve/field_view.hpp>
#include <calor/solve/initial_value.hpp>
#include <calor/solve/integrator.hpp>
#include <calor/solve/measure.hpp>
#include <calor/solve/observers.hpp>
#include <calor/solve/options.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <type_traits>
#include <utility>

namespace calor {

/// Steps a model through time. It owns a copy of the model, and allocates only when it is built.
/// If a step fails, the field and the time are those before that step, and the run can go on.
template <TimeScheme Scheme, ThermalModel Model, FieldScalar Real = double>
class Stepper {
 public:
  template <InitialValue<Model> Initial, StepperOption... Options>
  Stepper(Scheme /*scheme*/, const Model& model, TimeStep step, const Initial& initial,
          const Options&... options)
      : integrator_{model,
                    detail::Clock{
                        detail::option_or(StartTime{0}, options...).seconds,
                        checked(model, step, detail::count_option<AllowUnstable, Options...> > 0)},
                    detail::read_initial<Real>(detail::layout_of(model), initial),
                    detail::count_option<TrackEnergy, Options...> > 0,
                    detail::count_option<AllowUnstable, Options...> == 0} {
    using Other = std::conditional_t<std::same_as<Real, float>, double, float>;
    static_assert(detail::count_option<Precision<Other>, Options...> == 0,
                  "calor: the Precision option contradicts the stepper's type");
  }

  void step() { integrator_.take_steps(1, integrator_.clock().after(1)); }

  /// Gives the same field as `count` calls of `step()`, and is faster on large grids.
  template <std::integral Count>
  void advance(Count count) {
    const std::size_t steps = detail::require_count(count, 0, "the number of steps");
    integrator_.take_steps(steps, integrator_.clock().after(steps));
  }

  /// Runs to `end` exactly; the last step is shortened if it has to be.
  template <Observer<Stepper>... Observers>
  void advance_to(double end, Observers&&... observers) {
    const detail::Clock& clock = integrator_.clock();
    detail::require_finite(end, "the end time (s)");
    if (end < time() && !clock.is_same(end, time())) {
      detail::fail("the end time ", end, " s is before the present time ", time(), " s");
    }
    if (clock.is_same(end, time())) integrator_.take_steps(0, end);
    [[maybe_unused]] const RunSpan run{time(), end};
    while (true) {
      Pause next{.time = end};
      [[maybe_unused]] const auto heed = [&](Pause wish) {
        if (!detail::is_same_time(wish.time, end, run.start))
          next.time = std::min(wish.time, next.time);
        next.steps = std::min(wish.steps, next.steps);
      };
      (heed(observers.observe(std::as_const(*this), run)), ...);
      if (time() == end) return;
      run_until(next);
    }
  }

  /// In s.
  [[nodiscard]] double time() const { return integrator_.clock().now(); }

  /// How many steps have been taken, shortened ones included.
  [[nodiscard]] std::size_t steps() const { return integrator_.clock().steps_taken(); }

  [[nodiscard]] const Model& model() const { return integrator_.model(); }

  /// A read-only xtensor view of the cells, row-major and contiguous. It follows the run, and is
  /// valid while this stepper stays where it is.
  [[nodiscard]] auto field() const& {
    return detail::view_of(integrator_.field(), detail::layout_of(model()).shape());
  }

  /// A temporary gives a copy, which cannot dangle.
  [[nodiscard]] auto field() const&& {
    return detail::copy_of(integrator_.field(), detail::layout_of(model()).shape());
  }

  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe) const {
    return detail::measure(model(), integrator_.field().data(), time(), probe);
  }

  /// Needs the option `TrackEnergy{}`.
  [[nodiscard]] EnergyBalance energy_balance() const { return integrator_.energy_balance(); }

 private:
  static double checked(const Model& model, TimeStep step, bool allows_unstable) {
    if (!allows_unstable)
      detail::require_stable<Scheme>(step.seconds(), max_stable_step(Scheme{}, model),
                                     "on this model");
    return step.seconds();
  }

  void run_until(Pause pause) {
    if (!(pause.time > time()) || pause.steps == 0) {
      detail::fail("an observer asked for a pause at ", pause.time, " s or after ", pause.steps,
                   " steps, which is not after the present time ", time(), " s");
    }
    const detail::Clock::Route route = integrator_.clock().route_to(pause.time);
    if (route.whole_steps + (route.ends_short ? 1 : 0) > pause.steps) return advance(pause.steps);
    if (!route.ends_short) return integrator_.take_steps(route.whole_steps, pause.time);
    advance(route.whole_steps);
    integrator_.take_short_step(pause.time);
  }

  detail::Integrator<Scheme, Model, Real> integrator_;
};

template <class Scheme, class Model, class Initial, class... Options>
Stepper(Scheme, const Model&, TimeStep, const Initial&, const Options&...)
    -> Stepper<Scheme, Model, detail::RealOf<Options...>>;

}  // namespace calor
