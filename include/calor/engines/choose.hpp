#pragma once

#include <calor/analysis/stability.hpp>
#include <calor/engines/entry_points.hpp>
#include <calor/engines/runs/direct_run.hpp>
#include <calor/engines/stages/separable_engine.hpp>
#include <calor/engines/stages/stencil_engine.hpp>
#include <calor/engines/stages/stream_engine.hpp>
#include <calor/network/streams/stream_probes.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

// Which engine takes a model's stages. Its type says what it may be, and only those engines are
// compiled; its network says what it is.
namespace calor::detail {

template <class Model>
concept HasTwoEnds = Model::dimension == 1 && !Model::periodic[0];

/// While it is linear. A bar with an exchange is not separable, but is still one tridiagonal line.
template <class Model>
concept SolvedDirectly = Separable<Model> || (HasTwoEnds<Model> && !Model::boundaries.has_patch);

template <class Model>
using DirectSolverFor = std::conditional_t<HasTwoEnds<Model>, LineSolver, SeparableSolver>;

template <class Model>
using SeparableSolverFor = std::conditional_t<HasTwoEnds<Model>, LineSolver, LayeredSolver>;

/// Newton's method on a bar with two ends needs none.
template <class Model>
Cloned<LinkSolver> newton_solver_for() {
  if constexpr (HasTwoEnds<Model>) {
    return {};
  } else {
    return preconditioned_solver();
  }
}

template <class Real, class Model>
AnyEngine<Real> linear_implicit_engine(const SharedNetwork& network) {
  if constexpr (!SolvedDirectly<Model>) {
    if (network->form == Form::linked)
      return iterative_engine<Real>(network, preconditioned_solver());
  }
  return separable_engine<Real, SeparableSolverFor<Model>>(network);
}

/// Whether a network is linear at any one time, and has no exchange.
inline bool varies_only_in_time(const Network& network) {
  for (const SurfacePart& part : network.parts) {
    if (!part.is_linear() && part.kind != BoundaryKind::timed_film) return false;
  }
  return network.variable_materials.empty() && !network.has_feedback();
}

/// Which kinds of stage a run has.
struct StageKinds {
  bool has_explicit = false;
  bool has_implicit = false;
  bool is_forward_euler = false;
};

template <TimeScheme Scheme>
inline constexpr StageKinds kinds_of{
    method_of<Scheme>.has_stage(false) || method_of<StarterOf<Scheme>>.has_stage(false),
    method_of<Scheme>.has_stage(true) || method_of<StarterOf<Scheme>>.has_stage(true),
    method_of<Scheme>.is_forward_euler()};

/// `initial` is the first field of the run.
template <class Real, StageKinds Kinds, ThermalModel Model>
Engines<Real> engines_for([[maybe_unused]] const Model& model,
                          [[maybe_unused]] const SharedNetwork& network,
                          [[maybe_unused]] const std::vector<Input>& inputs,
                          [[maybe_unused]] const Real* initial) {
  Engines<Real> engines;
  if constexpr (StreamModel<Model>) {
    engines.implicit_stages =
        AnyEngine<Real>{new StreamEngine<Model, Real, Kinds.has_implicit>{model}};
  } else {
    if constexpr (HasTwoEnds<Model> && Model::boundaries.films > 0 && !Kinds.has_explicit) {
      if (varies_only_in_time(*network)) return {{}, film_bar_engine<Real>(network, initial)};
    }
    if constexpr (MaybeNonlinear<Model>) {
      Cloned<LinkSolver> solver;
      if constexpr (Kinds.has_implicit) solver = newton_solver_for<Model>();
      if (!Model::is_linear || network->form == Form::nonlinear)
        return {{}, nonlinear_engine<Real>(network, std::move(solver), initial)};
    }
    if constexpr (MadeOfParts<Model>) {
      if (network->nodes) return {{}, iterative_engine<Real>(network, preconditioned_solver())};
    }
    if constexpr (Kinds.has_explicit && UniformBox<Model>) {
      engines.explicit_stages =
          AnyEngine<Real>{new StencilEngine<Model::dimension, Real>{network, inputs, false}};
    } else if constexpr (Kinds.has_explicit && Model::is_linear) {
      engines.explicit_stages = linked_engine<Real>(network, inputs, Kinds.is_forward_euler);
    }
    if constexpr (Kinds.has_implicit && Model::is_linear)
      engines.implicit_stages = linear_implicit_engine<Real, Model>(network);
  }
  return engines;
}

/// Writes the steady field to `cells`, with the inputs held at their values at `time`.
template <ThermalModel Model, class Real>
Settled settle([[maybe_unused]] const Model& model, const Assembled& body, double time,
               Buffer<Real>& cells) {
  if constexpr (StreamModel<Model>) {
    StreamEngine<Model, Real, true> engine{model};
    return {settle_by(engine, body.inputs, time, cells)};
  } else if constexpr (!Model::is_linear) {
    return settle_nonlinear(body, newton_solver_for<Model>(), time, cells);
  } else {
    if constexpr (MaybeNonlinear<Model>) {
      if (body.network->form == Form::nonlinear)
        return settle_nonlinear(body, newton_solver_for<Model>(), time, cells);
    }
    if constexpr (!SolvedDirectly<Model>) {
      if (body.network->form == Form::linked) return settle_linked(body, time, cells);
    }
    return settle_separable<Real, SeparableSolverFor<Model>>(body, time, cells);
  }
}

/// Whether a tolerance is met sooner by `KrylovLeaps` than by steps. They start afresh at each
/// corner of an input, which is cheap beside the steps that follow a jump, but not beside those of
/// a long and smooth record.
inline bool suits_leaps(const Network& network, const std::vector<Input>& inputs) {
  constexpr std::size_t most_ramps = 100;
  std::size_t ramps = 0;
  for (const Input& input : inputs) {
    if (input.of_time || input.of_place || input.is_moving) return false;
    for (std::size_t i = 1; input.samples && i < input.samples->times().size(); ++i) {
      if (input.samples->times()[i] > input.samples->times()[i - 1] &&
          input.samples->values()[i] != input.samples->values()[i - 1])
        ++ramps;
    }
  }
  return network.form != Form::nonlinear && !network.nodes && network.cells() > small_body &&
         ramps <= most_ramps;
}

template <class Scheme, class Model>
LeapingBody leaping_body([[maybe_unused]] const SharedNetwork& network,
                         [[maybe_unused]] const std::vector<Input>& inputs,
                         [[maybe_unused]] bool tracks_energy) {
  if constexpr (StableAtAnyStep<Scheme> && requires {
                  requires ConductionModel<Model> && Model::is_linear && !HasTwoEnds<Model>;
                }) {
    if (tracks_energy || !suits_leaps(*network, inputs)) return {};
    if constexpr (Separable<Model>) {
      return {network};
    } else {
      return {network, preconditioned_solver()};
    }
  } else {
    return {};
  }
}

/// On a mode's rate times the step, for a scheme and its starter.
template <TimeScheme Scheme>
double stable_limit_of_run() {
  return std::min(limits_of<Scheme>().stable, limits_of<StarterOf<Scheme>>().stable);
}

/// What steps are judged by. An algebraic node jumps with its inputs, and has no error of its own.
inline Window states_of(const Network& network) {
  return network.nodes ? Window{{network.states(), 1, 1}} : network.share;
}

/// `wanted` is the step that will be taken, if it is known; a limit above it may be given too low.
template <TimeScheme Scheme, ThermalModel Model>
RunSettings settings_for([[maybe_unused]] const Model& model,
                         [[maybe_unused]] const Network* network, bool tracks_energy,
                         bool checks_limits, [[maybe_unused]] double wanted = unbounded) {
  using Starter = StarterOf<Scheme>;
  static_assert(OneStepScheme<Starter> && Starter::order + 1 >= Scheme::order,
                "calor: this scheme needs a one-step Starter of at most one order less");
  RunSettings settings{&method_of<Scheme>, &method_of<Starter>, {}, tracks_energy, checks_limits};
  if constexpr (requires { requires MaybeNonlinear<Model>; })
    settings.may_magnify = network->may_magnify();
  if constexpr (requires { requires MadeOfParts<Model>; })
    settings.voids = {network->voids.data(), network->voids.size()};
  if constexpr (StreamModel<Model>) {
    settings.window = Window{{cell_count(model), 1, 1}};
    if (Model::has_varying_flow) settings.moving_limit = disc_limit<Scheme>();
    if (!Model::has_varying_flow && checks_limits)
      settings.longest_step = plant_step<Scheme>(model);
  } else if constexpr (StableAtAnyStep<Scheme>) {
    settings.window = states_of(*network);
  } else {
    settings.window = states_of(*network);
    const double limit = stable_limit_of_run<Scheme>();
    if (!Model::is_linear || network->form == Form::nonlinear) {
      settings.moving_limit = limit;
    } else if (checks_limits && limit < unbounded) {
      if constexpr (UniformBox<Model>) {
        settings.longest_step = step_at(limit, uniform_fastest_rate(*network));
      } else if constexpr (Model::is_linear) {
        settings.longest_step = step_at(limit, fastest_rate(*network, limit / wanted));
      }
    }
  }
  return settings;
}

template <class Real, class Model, TimeScheme Scheme>
using DirectRunFor =
    DirectRun<Real,
              std::conditional_t<kinds_of<Scheme>.has_explicit, HeldStencil<Model::dimension, Real>,
                                 NoEngine>,
              std::conditional_t<kinds_of<Scheme>.has_implicit,
                                 HeldSeparable<Real, DirectSolverFor<Model>>, NoEngine>>;

/// Any other run, with the calls of a `DirectRun`.
template <class Real>
class IndirectRun {
 public:
  explicit IndirectRun(AnyRun<Real> run) : run_{std::move(run)} {}

  template <class Model>
  void advance(const Model& /*model*/, RunState<Real>& state, std::size_t count) {
    run_->advance(state, count);
  }

  template <class Model>
  void run_until(const Model& /*model*/, RunState<Real>& state, const Stop& stop) {
    run_->run_until(state, stop);
  }

  [[nodiscard]] EnergyAccount energy(const RunState<Real>& state) const {
    return run_->energy(state);
  }
  [[nodiscard]] const PropertyTables* tables() const { return run_->tables(); }
  Run<Real>& steering() { return *run_; }

 private:
  AnyRun<Real> run_;
};

/// `elapsed` is the time since the start of a run, and none for a steady state.
template <ThermalModel Model, class Real, Probe Type>
double measure(const Model& model, [[maybe_unused]] const Network* network,
               [[maybe_unused]] const PropertyTables* tables,
               [[maybe_unused]] const std::vector<Input>& inputs, const Real* cells, double time,
               const Type& probe, [[maybe_unused]] std::optional<double> elapsed = {}) {
  if constexpr (StreamModel<Model>) {
    return require_finite_reading(measure_plant(model, cells, time, probe, elapsed), time);
  } else {
    return require_finite_reading(
        measure_body(model, *network, tables, {cells, inputs.data(), time}, probe), time);
  }
}

}  // namespace calor::detail
