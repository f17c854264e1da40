#pragma once

#include <calor/analysis/stability.hpp>
#include <calor/core/at_exit.hpp>
#include <calor/core/checks.hpp>
#include <calor/core/holders.hpp>
#include <calor/core/time_step.hpp>
#include <calor/core/tolerance.hpp>
#include <calor/engines/choose.hpp>
#include <calor/model/initial_value.hpp>
#include <calor/model/probes.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/network/signals.hpp>
#include <calor/network/voids.hpp>
#include <calor/schemes/scheme.hpp>
#include <calor/solve/crossing.hpp>
#include <calor/solve/energy_balance.hpp>
#include <calor/solve/field_view.hpp>
#include <calor/solve/observers.hpp>
#include <calor/solve/options.hpp>
#include <calor/solve/solve_report.hpp>
#include <calor/solve/start.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

namespace calor {

/// A fixed `TimeStep`, or a `Tolerance` in K by which the steps are chosen.
template <class Type>
concept StepControl = std::same_as<Type, TimeStep> || std::same_as<Type, Tolerance>;

namespace detail {

/// Under a tolerance the clock takes no whole steps, and any length that it can resolve will do.
template <StepControl Control>
Clock clock_for([[maybe_unused]] Control control, double start) {
  if constexpr (std::same_as<Control, TimeStep>) {
    return {start, control.seconds()};
  } else {
    return {start, std::max(1.0, 0x1p-40 * magnitude(start))};
  }
}

/// Refuses a fixed step that is unstable.
template <TimeScheme Scheme, class Real, class Model, StepControl Control>
RunSettings checked_settings(const Model& model, const Network* network, Control control,
                             const Start<Real>& start) {
  static_assert(
      std::is_same_v<Real, double> ||
          !requires { requires is_variable<typename Model::MediumType>; },
      "calor: a VariableMaterial needs a field of double, since float would lose the heat that "
      "enters a peak");
  if constexpr (std::same_as<Control, Tolerance>) {
    static_assert(OneStepScheme<Scheme>,
                  "calor: a Tolerance needs a one-step scheme, such as TrBdf2");
    return settings_for<Scheme>(model, network, start.tracks_energy, true);
  } else {
    const RunSettings settings = settings_for<Scheme>(model, network, start.tracks_energy,
                                                      start.checks_limits, control.seconds());
    require_stable(Scheme::name, control.seconds(), settings.longest_step, "on this model");
    return settings;
  }
}

template <class Scheme, class Model, class Real, StepControl Control>
auto make_run(const Model& model, const SharedNetwork& network, [[maybe_unused]] Control control,
              const Start<Real>& start, const RunState<Real>& state) {
  if constexpr (std::same_as<Scheme, Exponential>) {
    static_assert(std::same_as<Control, TimeStep>,
                  "calor: Exponential takes a TimeStep, since it has no error in time to control");
    static_assert(
        requires { requires MaybeSeparable<Model>; },
        "calor: Exponential needs a separable body, which is linear and has no Patch and no "
        "Exchange");
    require_linear(model, "Exponential");
    return IndirectRun{exponential_run(network, start.tracks_energy, state)};
  } else {
    [[maybe_unused]] constexpr StageKinds kinds = kinds_of<Scheme>;
    const RunSettings settings = checked_settings<Scheme>(model, network.get(), control, start);
    if constexpr (std::same_as<Control, Tolerance>) {
      const Buffer<double> initial(state.field.begin(), state.field.end());
      InputPlaces places;
      if constexpr (StreamModel<Model>) {
        places = places_of(model, state.inputs);
      } else {
        places = places_of(*network, state.inputs);
      }
      return IndirectRun{
          chosen_run(engines_for<double, kinds>(model, network, state.inputs, initial.data()),
                     settings, control.value(), std::move(places), state,
                     leaping_body<Scheme, Model>(network, state.inputs, start.tracks_energy))};
    } else if constexpr (requires { requires UniformBox<Model>; }) {
      return DirectRunFor<Real, Model, Scheme>{network, settings, state};
    } else {
      return IndirectRun{
          fixed_run(engines_for<Real, kinds>(model, network, state.inputs, state.field.data()),
                    settings, state)};
    }
  }
}

template <class Scheme, class Model, class Real, class Control>
struct RunFor {
  using Type = IndirectRun<Real>;
};

template <TimeScheme Scheme, UniformBox Model, class Real>
struct RunFor<Scheme, Model, Real, TimeStep> {
  using Type = DirectRunFor<Real, Model, Scheme>;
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

  void step() { advance(1); }

  /// Gives the same field as `count` calls of `step()`, and is faster on large grids.
  template <std::integral Count>
  void advance(Count count) {
    const std::size_t steps = detail::require_count(count, 0, "the number of steps");
    [[maybe_unused]] const auto filled = fill_voids();
    run_.advance(model(), state_, steps);
    settle_nodes();
  }

  /// Runs to `end` exactly; the last step is shortened if it has to be.
  template <Observer<Stepper>... Observers>
  void advance_to(double end, Observers&&... observers) {
    detail::run_observed(
        *this, state_.clock, [&](Pause pause) { run_until(pause); }, end, observers...);
  }

  /// Runs until a `Below` or an `Above` holds, and stops on the time at which it began to, which it
  /// returns. If that is not by `latest`, it stops there and returns none. It looks after each
  /// step, and finds the time by taking that step again, shorter.
  template <Crossing Condition, Observer<Stepper>... Observers>
  std::optional<double> advance_until(const Condition& condition, double latest,
                                      Observers&&... observers) {
    const auto look = [&] {
      return detail::Trial{time(), condition.excess_at(measure(condition.probe))};
    };
    const auto holds_on = [&](const Real* cells, double when) {
      return condition.excess_at(measure_on(cells, when, condition.probe)) >= 0;
    };
    const auto never_holds = [](const Real* /*cells*/, double /*when*/) { return false; };
    detail::Trial now = look();
    detail::Mark mark{state_.clock};
    const auto run_to_crossing = [&](Pause pause) {
      for (std::size_t taken = 0; now.excess < 0 && taken < pause.steps && time() != pause.time;
           ++taken) {
        const detail::Trial before = now;
        steer([&](auto& run) { run.mark(state_, mark); });
        run_watched({pause.time, 1}, holds_on);
        now = look();
        if (now.excess < 0) continue;
        detail::land_on_crossing(before, now, [&](double trial) {
          steer([&](auto& run) { run.go_back(state_, mark); });
          run_watched({trial}, never_holds);
          return look().excess;
        });
      }
      return now.excess >= 0;
    };
    const bool holds_already = now.excess >= 0 && detail::is_finite(latest) && latest >= time();
    detail::run_observed(*this, state_.clock, run_to_crossing, holds_already ? time() : latest,
                         observers...);
    return now.excess >= 0 ? std::optional{time()} : std::nullopt;
  }

  /// Holds an input at a value from now on. Inputs are numbered as in `state_space`.
  template <std::integral Count>
  void set_input(Count number, double value) {
    static_assert(ConductionModel<Model>,
                  "calor: set_input is for solid bodies; let a plant's f(t) read a variable");
    const std::size_t input = detail::require_count(number, 0, "the number of an input");
    if (input >= network_->numbered_inputs) {
      detail::fail("there is no input ", input, ": the body has ", network_->numbered_inputs,
                   ", numbered from 0");
    }
    state_.inputs[input].set(value);
    run_.steering().restart(state_);
    if (has_algebraic_nodes()) steer([](auto& /*run*/) {});
  }

  /// Refuses a step that is unstable, as the constructor does.
  void set_step(TimeStep step) {
    static_assert(std::same_as<Control, TimeStep>,
                  "calor: under a Tolerance the stepper chooses its steps");
    if constexpr (TimeScheme<Scheme>) {
      if (step.seconds() > run_.steering().longest_step())
        detail::checked_settings<Scheme>(model(), network_.get(), step, detail::Start<Real>{});
    }
    state_.clock.set_step(step.seconds());
    run_.steering().restart(state_);
  }

  /// Takes anything that can be an initial value, and keeps the time. The energy balance leaves out
  /// the heat that this adds.
  template <InitialValue<Model> Field>
  void set_field(const Field& field) {
    detail::read_field(detail::layout_of(model()), field, run_.steering().spare());
    steer([&](auto& run) {
      run.take_spare(state_);
      note_filler();
    });
  }

  template <class... Others>
  void advance_to(double /*end*/, Others&&... /*others*/) {
    detail::refuse_observers<Others...>();
  }

  /// In s.
  [[nodiscard]] double time() const { return state_.clock.now(); }

  /// How many steps have been taken, shortened ones included.
  [[nodiscard]] std::size_t steps() const { return state_.clock.steps_taken(); }

  [[nodiscard]] const Model& model() const { return *model_; }

  /// Of the latest step.
  [[nodiscard]] SolveReport report() const {
    return {state_.log.iterations, state_.log.residual, state_.log.substeps};
  }

  /// A read-only xtensor view of the cells, row-major and contiguous. It follows the run, and is
  /// valid while this stepper stays where it is.
  [[nodiscard]] auto field() const& {
    return detail::view_of(state_.field, detail::layout_of(model()));
  }

  /// A temporary gives a copy, which cannot dangle.
  [[nodiscard]] auto field() const&& {
    return detail::copy_of(state_.field, detail::layout_of(model()));
  }
  /// The same of one block of a `Body`, whose cells are those of `grid(block)`.
  [[nodiscard]] auto field(std::size_t block) const& {
    return detail::view_of(state_.field, model().grid(block));
  }
  [[nodiscard]] auto field(std::size_t block) const&& {
    return detail::copy_of(state_.field, model().grid(block));
  }

  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe) const {
    return measure_on(state_.field.data(), time(), probe);
  }

  template <ProbeRange Probes>
  [[nodiscard]] std::vector<double> measure(const Probes& probes) const {
    return detail::measure_each(*this, probes);
  }

  /// Needs the option `TrackEnergy{}`.
  [[nodiscard]] EnergyBalance energy_balance() const {
    const auto [stored, supplied] = run_.energy(state_);
    return {stored, supplied.faces, supplied.source};
  }

 private:
  Stepper(const Model& model, Control control, detail::Start<Real> start)
      : Stepper{model, control, start, detail::assembled(model)} {}

  Stepper(const Model& model, Control control, detail::Start<Real>& start, detail::Assembled body)
      : model_{model},
        network_{std::move(body.network)},
        state_{std::move(start.cells), detail::clock_for(control, start.time),
               std::move(body.inputs)},
        run_{detail::make_run<Scheme>(model, network_, control, start, state_)},
        start_time_{start.time} {
    note_filler();
    steer([](auto& /*run*/) {});
  }

  void run_until(Pause pause) {
    [[maybe_unused]] const auto filled = fill_voids();
    run_.run_until(model(), state_, {pause.time, pause.steps});
    settle_nodes();
  }

  template <class Watch>
  void run_watched(Pause pause, const Watch& watch) {
    state_.watch = std::cref(watch);
    const detail::AtExit stop_watching{[&] { state_.watch = nullptr; }};
    run_until(pause);
  }

  template <Probe Type>
  [[nodiscard]] double measure_on(const Real* cells, double when, const Type& probe) const {
    return detail::measure(model(), network_.get(), run_.tables(), state_.inputs, cells, when,
                           probe, when - start_time_);
  }

  template <class Action>
  void steer(const Action& action) {
    [[maybe_unused]] const auto filled = fill_voids();
    action(run_.steering());
    settle_nodes();
  }

  [[nodiscard]] bool has_algebraic_nodes() const {
    return detail::MadeOfParts<Model> && network_->states() < network_->cells();
  }

  void settle_nodes() {
    if constexpr (detail::MadeOfParts<Model>) {
      if (has_algebraic_nodes()) run_.steering().settle_nodes(state_);
    }
  }

  void note_filler() {
    if constexpr (detail::MadeOfParts<Model>) filler_ = detail::filler_in(*network_, state_.field);
  }

  auto fill_voids() {
    if constexpr (detail::MadeOfParts<Model>) {
      return detail::FilledVoids<Real>{*network_, state_.field, filler_};
    } else {
      return false;
    }
  }

  detail::Assignable<Model> model_;
  detail::SharedNetwork network_;
  detail::RunState<Real> state_;
  typename detail::RunFor<Scheme, Model, Real, Control>::Type run_;
  double start_time_;
  Real filler_ = 0;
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
