#pragma once

#include <calor/mpi/engines.hpp>
#include <calor/mpi/spread_body.hpp>
#include <calor/solve/stepper.hpp>

#include <mpi.h>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace calor::mpi {

/// A `calor::Stepper` whose cells are shared out among the ranks of a communicator.
///
/// Building it, stepping, `measure` and `energy_balance` are collective: every rank makes the same
/// calls in the same order. An error on one rank is thrown on all of them, with the field and the
/// time as they were before the step that failed.
template <TimeScheme Scheme, SpreadableModel Model, FieldScalar Real = double,
          StepControl Control = TimeStep>
class Stepper {
 public:
  /// A rank reads only its own cells from a function or a `SavedField`. An array is the whole
  /// grid's.
  template <InitialValue<Model> Initial, StepperOption... Options>
  Stepper(MPI_Comm communicator, Scheme /*scheme*/, const Model& model, Control control,
          const Initial& initial, const Options&... options)
      : window_{detail::subdomain_for(communicator, model, has_deep_halo)}, model_{model} {
    team().together([&] {
      detail::Assembled body = detail::assembled_on(model, *window_);
      network_ = body.network;
      auto start = read_start(initial, options...);
      team().check();
      window_->exchange(start.cells.data());
      team().require_same(start.time, "the start time");
      if constexpr (std::same_as<Control, TimeStep>) {
        team().require_same(control.seconds(), "the time step");
      } else {
        team().require_same(control.value(), "the tolerance");
      }
      state_ = std::make_unique<detail::RunState<Real>>(detail::RunState<Real>{
          std::move(start.cells), detail::clock_for(control, start.time), std::move(body.inputs)});
      start_run(control, detail::checked_settings<Scheme>(model, network_.get(), control, start));
      filler_ = detail::filler_in(*network_, state_->field);
      detail::mark_voids(*network_, state_->field);
    });
  }

  void step() {
    const auto filled = fill_voids();
    run_->advance(*state_, 1);
  }

  template <std::integral Count>
  void advance(Count count) {
    team().require_same(static_cast<double>(count), "the number of steps");
    const auto filled = fill_voids();
    run_->advance(*state_, detail::require_count(count, 0, "the number of steps"));
  }

  /// Observers run on every rank, so they may measure and save.
  template <Observer<Stepper>... Observers>
  void advance_to(double end, Observers&&... observers) {
    team().together([&] {
      team().require_same(detail::require_finite(end, "the end time (s)"), "the end time");
      // Observers may want different pauses on different ranks, so all take the earliest.
      const auto run_until = [&](Pause wish) {
        const auto [time, steps] = team().template reduce<2>(
            {wish.time, std::min(static_cast<double>(wish.steps), 0x1p53)}, MPI_MIN);
        const auto filled = fill_voids();
        run_->run_until(*state_, {time, static_cast<std::size_t>(steps)});
      };
      detail::run_observed(*this, state_->clock, run_until, end, observers...);
    });
  }

  template <class... Others>
  void advance_to(double /*end*/, Others&&... /*others*/) {
    detail::refuse_observers<Others...>();
  }

  [[nodiscard]] double time() const { return state_->clock.now(); }
  [[nodiscard]] std::size_t steps() const { return state_->clock.steps_taken(); }
  [[nodiscard]] const Model& model() const { return *model_; }

  [[nodiscard]] SolveReport report() const {
    return {state_->log.iterations, state_->log.residual, state_->log.substeps};
  }

  /// The stepper's own communicator, with a Cartesian topology. Ranks have the numbers they had.
  [[nodiscard]] MPI_Comm communicator() const { return team().communicator(); }

  /// Where this rank's cells lie in the grid.
  [[nodiscard]] CellBlock<Model::dimension> block() const { return window_->block(); }

  /// A read-only xtensor view of this rank's cells, indexed from the block's first. It follows the
  /// run, and is not contiguous. A temporary gives a copy.
  [[nodiscard]] auto field() const& { return detail::own_view_of(state_->field, *window_); }
  [[nodiscard]] xt::xtensor<Real, Model::dimension> field() const&& { return field(); }

  /// Of the whole body, and the same on every rank.
  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe) const {
    return detail::measure_across_ranks(team(), *model_, network_, run_->tables(), state_->inputs,
                                        state_->field.data(), time(), probe);
  }

  template <ProbeRange Probes>
  [[nodiscard]] std::vector<double> measure(const Probes& probes) const {
    return detail::measure_each(*this, probes);
  }

  /// Of the whole body. Needs the option `TrackEnergy{}`.
  [[nodiscard]] EnergyBalance energy_balance() const {
    detail::EnergyAccount own;
    team().together([&] { own = run_->energy(*state_); });

    const auto sums =
        team().template reduce<3>({own.stored, own.supplied.faces, own.supplied.source}, MPI_SUM);
    return {sums[0], sums[1], sums[2]};
  }

 private:
  using Window = detail::Subdomain<Model::dimension>;

  /// A solve or an estimate of the error needs all the ranks at every step anyway.
  static constexpr bool has_deep_halo = std::same_as<Control, TimeStep> &&
                                        detail::is_explicit<Scheme> &&
                                        detail::is_explicit<detail::StarterOf<Scheme>>;

  friend const detail::Network& network_on_rank(const Stepper& run) { return *run.network_; }

  [[nodiscard]] const detail::Team& team() const { return window_->team(); }

  /// With room for the halo. A `Body`'s is read too, since a saved field may have other blocks.
  template <class Initial, class... Options>
  [[nodiscard]] detail::Start<Real> read_start(const Initial& initial,
                                               const Options&... options) const {
    if constexpr (detail::MadeOfParts<Model>) {
      const typename Model::GridType grid{network_};
      return detail::start_of<Real>(grid, {{}, grid.shape()}, initial, options...);
    } else {
      auto start = detail::start_of<Real>(model().grid(), block(), initial, options...);
      start.cells = detail::with_halos(start.cells, *window_);
      return start;
    }
  }

  [[nodiscard]] detail::FilledVoids<Real> fill_voids() {
    return {*network_, state_->field, filler_};
  }

  void start_run([[maybe_unused]] Control control, detail::RunSettings settings) {
    settings.window.ranks = window_.get();
    constexpr detail::StageKinds kinds = detail::kinds_of<Scheme>;
    if constexpr (std::same_as<Control, TimeStep>) {
      const bool chains_steps = settings.method->is_forward_euler() && !settings.tracks_energy;
      run_ = detail::fixed_run(detail::spread_engines<Real, kinds, Model>(
                                   *window_, network_, state_->inputs, state_->field, chains_steps),
                               settings, *state_);
    } else {
      run_ = detail::chosen_run(detail::spread_engines<double, kinds, Model>(
                                    *window_, network_, state_->inputs, state_->field, false),
                                settings, control.value(),
                                detail::places_of(*network_, state_->inputs), *state_);
    }
  }

  std::unique_ptr<Window> window_;
  detail::Assignable<Model> model_;
  detail::SharedNetwork network_;
  std::unique_ptr<detail::RunState<Real>> state_;
  detail::AnyRun<Real> run_;
  Real filler_ = 0;
};

template <class Scheme, class Model, class Control, class Initial, class... Options>
Stepper(MPI_Comm, Scheme, const Model&, Control, const Initial&, const Options&...)
    -> Stepper<Scheme, Model, detail::CheckedReal<Scheme, Model, Control, Initial, Options...>,
               Control>;

}  // namespace calor::mpi
