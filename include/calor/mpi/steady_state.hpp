#pragma once

#include <calor/engines/stages/iterative_engine.hpp>
#include <calor/mpi/engines.hpp>
#include <calor/mpi/spread_body.hpp>
#include <calor/network/voids.hpp>
#include <calor/solve/options.hpp>
#include <calor/solve/solve_report.hpp>

#include <mpi.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace calor::mpi {

/// A `calor::SteadyState` whose cells are shared out among ranks, as those of `mpi::Stepper` are.
template <SpreadableModel Model, FieldScalar Real = double>
class SteadyState {
 public:
  SteadyState(MPI_Comm communicator, const Model& model, double time = 0)
      : window_{detail::subdomain_for(communicator, model, false)}, model_{model}, time_{time} {
    window_->team().together([&] {
      detail::require_finite(time, "the time of the steady state's inputs (s)");
      body_ = detail::assembled_on(model, *window_);
      cells_.resize(body_.network->cells());
      window_->team().together([&] { settle(); });
      body_.network->share.for_each_own([&](std::size_t flat) {
        detail::require_finite(static_cast<double>(cells_[flat]), "the steady temperature");
      });
      detail::mark_voids(*body_.network, cells_);
    });
  }

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] const Model& model() const { return *model_; }
  [[nodiscard]] SolveReport report() const { return {log_.iterations, log_.residual}; }
  [[nodiscard]] MPI_Comm communicator() const { return window_->team().communicator(); }
  [[nodiscard]] CellBlock<Model::dimension> block() const { return window_->block(); }
  [[nodiscard]] auto field() const& { return detail::own_view_of(cells_, *window_); }
  [[nodiscard]] xt::xtensor<Real, Model::dimension> field() const&& { return field(); }

  template <ProbeRange Probes>
  [[nodiscard]] std::vector<double> measure(const Probes& probes) const {
    return detail::measure_each(*this, probes);
  }

  /// Collective.
  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe) const {
    return detail::measure_across_ranks(window_->team(), *model_, body_.network, tables_.get(),
                                        body_.inputs, cells_.data(), time_, probe);
  }

 private:
  using Window = detail::Subdomain<Model::dimension>;

  friend const detail::Network& network_on_rank(const SteadyState& state) {
    return *state.body_.network;
  }

  void settle() {
    if constexpr (detail::MaybeNonlinear<Model>) {
      if (body_.network->form == detail::Form::nonlinear) {
        const detail::Settled settled =
            detail::settle_nonlinear(body_, detail::hypre_solver(*window_), time_, cells_);
        log_ = settled.log;
        tables_ = settled.tables;
        return;
      }
    }
    detail::IterativeStages<Real> stages{body_.network, detail::hypre_solver(*window_)};
    log_ = stages.settle(detail::HeldInputs{body_.inputs, time_}.moment(), cells_.data());
  }

  std::unique_ptr<Window> window_;
  detail::Assignable<Model> model_;
  detail::Assembled body_;
  detail::SolveLog log_;
  std::shared_ptr<const detail::PropertyTables> tables_;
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
