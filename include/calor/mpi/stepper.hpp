#pragma once

#include <calor/mpi/engines.hpp>
#include <calor/mpi/measure.hpp>
#include <calor/solve/stepper.hpp>

#include <mpi.h>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <memory>
#include <utility>

namespace calor::detail {

/// Observers may want different pauses on different ranks, so all take the earliest.
template <class Integrator>
struct CommonPauses {
  Integrator* integrator;
  const Team* team;

  [[nodiscard]] const Clock& clock() const { return integrator->clock(); }

  void run_until(const Pause& wish) const {
    const auto [time, steps] =
        team->reduce<2>({wish.time, std::min(static_cast<double>(wish.steps), 0x1p53)}, MPI_MIN);
    integrator->run_until({time, static_cast<std::size_t>(steps)});
  }
};

}  // namespace calor::detail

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
      : window_{std::make_unique<Window>(communicator, model.grid().shape(), Model::periodic,
                                         has_deep_halo)} {
    team().together([&] {
      auto start = detail::start_of<Real>(model.grid(), block(), initial, options...);
      start.cells = detail::with_halos(start.cells, *window_);
      team().require_same(start.settings.start, "the start time");
      if constexpr (std::same_as<Control, TimeStep>) {
        team().require_same(control.seconds(), "the time step");
      } else {
        team().require_same(control.value(), "the tolerance");
      }
      integrator_ = std::make_unique<Integrator>(Body{model, *window_}, control,
                                                 std::move(start.cells), start.settings);
    });
  }

  void step() { integrator_->advance(1); }

  template <std::integral Count>
  void advance(Count count) {
    team().require_same(static_cast<double>(count), "the number of steps");
    integrator_->advance(detail::require_count(count, 0, "the number of steps"));
  }

  /// Observers run on every rank, so they may measure and save.
  template <Observer<Stepper>... Observers>
  void advance_to(double end, Observers&&... observers) {
    team().together([&] {
      team().require_same(detail::require_finite(end, "the end time (s)"), "the end time");
      detail::CommonPauses<Integrator> integrator{integrator_.get(), &team()};
      detail::run_observed(*this, integrator, end, observers...);
    });
  }

  template <class... Others>
  void advance_to(double /*end*/, Others&&... /*others*/) {
    detail::refuse_observers<Others...>();
  }

  [[nodiscard]] double time() const { return integrator_->clock().now(); }
  [[nodiscard]] std::size_t steps() const { return integrator_->steps(); }
  [[nodiscard]] const Model& model() const { return integrator_->model(); }

  /// The stepper's own communicator, with a Cartesian topology. Ranks have the numbers they had.
  [[nodiscard]] MPI_Comm communicator() const { return team().communicator(); }

  /// Where this rank's cells lie in the grid.
  [[nodiscard]] CellBlock<Model::dimension> block() const { return window_->block(); }

  /// A read-only xtensor view of this rank's cells, indexed from the block's first. It follows the
  /// run, and is not contiguous. A temporary gives a copy.
  [[nodiscard]] auto field() const& { return detail::own_view_of(integrator_->field(), *window_); }
  [[nodiscard]] xt::xtensor<Real, Model::dimension> field() const&& { return field(); }

  /// Of the whole body, and the same on every rank.
  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe) const {
    return detail::measure_across_ranks(integrator_->model(), integrator_->field().data(), time(),
                                        probe);
  }

  /// Of the whole body. Needs the option `TrackEnergy{}`.
  [[nodiscard]] EnergyBalance energy_balance() const {
    EnergyBalance own;
    team().together([&] { own = integrator_->energy_balance(); });
    const auto sums =
        team().template reduce<3>({own.stored, own.through_faces, own.from_source}, MPI_SUM);
    return {sums[0], sums[1], sums[2]};
  }

 private:
  using Window = detail::Subdomain<Model::dimension>;
  using Body = detail::SpreadBody<Model>;
  using Integrator = typename detail::IntegratorFor<Scheme, Body, Real, Control>::Type;

  /// A solve or an estimate of the error needs all the ranks at every step anyway.
  static constexpr bool has_deep_halo = std::same_as<Control, TimeStep> &&
                                        detail::is_explicit<Scheme> &&
                                        detail::is_explicit<detail::StarterOf<Scheme>>;

  [[nodiscard]] const detail::Team& team() const { return window_->team(); }

  std::unique_ptr<Window> window_;
  std::unique_ptr<Integrator> integrator_;
};

template <class Scheme, class Model, class Control, class Initial, class... Options>
Stepper(MPI_Comm, Scheme, const Model&, Control, const Initial&, const Options&...)
    -> Stepper<Scheme, Model, detail::CheckedReal<Scheme, Model, Control, Initial, Options...>,
               Control>;

}  // namespace calor::mpi
