#pragma once

#include <calor/mpi/engines.hpp>
#include <calor/mpi/measure.hpp>
#include <calor/solve/options.hpp>

#include <mpi.h>

#include <cstddef>
#include <memory>

namespace calor::mpi {

/// A `calor::SteadyState` whose cells are shared out among ranks, as those of `mpi::Stepper` are.
template <SpreadableModel Model, FieldScalar Real = double>
class SteadyState {
 public:
  SteadyState(MPI_Comm communicator, const Model& model, double time = 0)
      : window_{std::make_unique<Window>(communicator, model.grid().shape(), Model::periodic,
                                         false)},
        body_{model, *window_},
        time_{time} {
    window_->team().together([&] {
      detail::require_finite(time, "the time of the steady state's inputs (s)");
      cells_.resize(window_->cells());
      detail::HypreStages<Model, Real>{body_}.settle(body_, time, cells_.data());
      window_->for_each_own(cells_.size(), [&](std::size_t flat) {
        detail::require_finite(static_cast<double>(cells_[flat]), "the steady temperature");
      });
    });
  }

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] const Model& model() const { return body_; }
  [[nodiscard]] MPI_Comm communicator() const { return window_->team().communicator(); }
  [[nodiscard]] CellBlock<Model::dimension> block() const { return window_->block(); }
  [[nodiscard]] auto field() const& { return detail::own_view_of(cells_, *window_); }
  [[nodiscard]] xt::xtensor<Real, Model::dimension> field() const&& { return field(); }

  /// Collective.
  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe) const {
    return detail::measure_across_ranks(body_, cells_.data(), time_, probe);
  }

 private:
  using Window = detail::Subdomain<Model::dimension>;

  std::unique_ptr<Window> window_;
  detail::SpreadBody<Model> body_;
  double time_;
  detail::Buffer<Real> cells_;
};

/// Collective, and needs hypre. The inputs are held at their values at `time`.
template <FieldScalar Real = double, SpreadableModel Model>
[[nodiscard]] SteadyState<Model, Real> steady_state(MPI_Comm communicator, const Model& model,
                                                    double time = 0) {
  return {communicator, model, time};
}

}  // namespace calor::mpi
