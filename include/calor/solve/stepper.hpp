#pragma once

#include <calor/analysis/stability.hpp>
#include <calor/core/checks.hpp>
#include <calor/core/time_step.hpp>
#include <calor/model/initial_value.hpp>
#include <calor/model/probes.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/schemes/scheme.hpp>
#include <calor/solve/adaptive_integrator.hpp>
#include <calor/solve/exponential_integrator.hpp>
#include <calor/solve/field_view.hpp>
#include <calor/solve/integrator.hpp>
#include <calor/solve/measure.hpp>
#include <calor/solve/observers.hpp>
#include <calor/solve/options.hpp>
#include <calor/solve/start.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <type_traits>
#include <utility>

namespace calor {

/// A fixed `TimeStep`, or a `Tolerance` in K by which the steps are chosen.
template <class Type>
concept StepControl = std::same_as<Type, TimeStep> || std::same_as<Type, Tolerance>;

namespace detail {

template <class Scheme, class Model, class Real, class Control>
struct IntegratorFor {
  using Type = std::conditional_t<std::same_as<Control, TimeStep>, Integrator<Scheme, Model, Real>,
                                  AdaptiveIntegrator<Scheme, Model, Real>>;
};

template <class Model, class Real, class Control>
struct IntegratorFor<Exponential, Model, Real, Control> {
  static_assert(std::same_as<Control, TimeStep>,
                "calor: Exponential takes a TimeStep, since it has no error in time to control");
  using Type = ExponentialIntegrator<Model, Real>;
};

/// Names the first argument of a stepper that is wrong.
template <class Scheme, class Model, class Control, class Initial = void, class... Options>
constexpr bool check_stepper_arguments() {
  if constexpr (!SteppingMethod<Scheme> || !ThermalModel<Model>) {
    static_assert(never<Model>,
                  "calor: a Stepper takes a scheme, a model, a step and an initial value, in that "
                  "order");
  } else if constexpr (!StepControl<Control>) {
    static_assert(never<Model>, "calor: the step is a TimeStep{seconds} or a Tolerance{kelvin}");
  } else if constexpr (std::is_void_v<Initial> || StepperOption<Initial>) {
    static_assert(never<Model>, "calor: a Stepper takes its step and then an initial value");
  } else if constexpr (!InitialValue<Initial, Model>) {
    static_assert(never<Model>,
                  "calor: an initial value must be a number, f(Point<Dim>), an array of the cells "
                  "or a SavedField");
  } else {
    static_assert((StepperOption<Options> && ...),
                  "calor: the options are StartTime, Precision, TrackEnergy and AllowUnstable; "
                  "observers go to advance_to");
  }
  return true;
}

template <class Scheme, class Model, class Control, class... Rest>
using CheckedReal =
    std::enable_if_t<check_stepper_arguments<Scheme, Model, Control, Rest...>(), RealOf<Rest...>>;

}  // namespace detail

/// Steps a model through time. It owns a copy of the model.
/// If a step fails, the field and the time are those before that step, and the run can go on.
template <SteppingMethod Scheme, ThermalModel Model, FieldScalar Real = double,
          StepControl Control = TimeStep>
class Stepper {
 public:
  template <InitialValue<Model> Initial, StepperOption... Options>
  Stepper(Scheme /*scheme*/, const Model& model, Control control, const Initial& initial,
          const Options&... options)
      : Stepper{
            model, control,
            detail::start_of<Real>(detail::layout_of(model), {{}, detail::layout_of(model).shape()},
                                   initial, options...)} {}

  void step() { integrator_.advance(1); }

  /// Gives the same field as `count` calls of `step()`, and is faster on large grids.
  template <std::integral Count>
  void advance(Count count) {
    integrator_.advance(detail::require_count(count, 0, "the number of steps"));
  }

  /// Runs to `end` exactly; the last step is shortened if it has to be.
  template <Observer<Stepper>... Observers>
  void advance_to(double end, Observers&&... observers) {
    detail::run_observed(*this, integrator_, end, observers...);
  }

  template <class... Others>
  void advance_to(double /*end*/, Others&&... /*others*/) {
    detail::refuse_observers<Others...>();
  }

  /// In s.
  [[nodiscard]] double time() const { return integrator_.clock().now(); }

  /// How many steps have been taken, shortened ones included.
  [[nodiscard]] std::size_t steps() const { return integrator_.steps(); }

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
    return detail::measure(model(), integrator_.field().data(), time(), probe,
                           time() - start_time_);
  }

  /// Needs the option `TrackEnergy{}`.
  [[nodiscard]] EnergyBalance energy_balance() const { return integrator_.energy_balance(); }

 private:
  Stepper(const Model& model, Control control, detail::Start<Real> start)
      : integrator_{model, control, std::move(start.cells), start.settings},
        start_time_{start.settings.start} {}

  typename detail::IntegratorFor<Scheme, Model, Real, Control>::Type integrator_;
  double start_time_;
};

template <class Scheme, class Model, class Control, class Initial, class... Options>
Stepper(Scheme, const Model&, Control, const Initial&, const Options&...)
    -> Stepper<Scheme, Model, detail::CheckedReal<Scheme, Model, Control, Initial, Options...>,
               Control>;

// Only to say that the initial value is missing.
template <class Scheme, class Model, StepControl Control>
Stepper(Scheme, const Model&, Control)
    -> Stepper<Scheme, Model, detail::CheckedReal<Scheme, Model, Control>>;

}  // namespace calor
