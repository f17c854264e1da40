#pragma once

#include <calor/engines/choose.hpp>
#include <calor/mpi/halo_engine.hpp>

#ifdef CALOR_WITH_HYPRE
#include <calor/mpi/hypre_solver.hpp>
#endif

#include <array>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

#ifdef CALOR_WITH_HYPRE
inline constexpr bool has_hypre = true;
#else
inline constexpr bool has_hypre = false;
template <std::size_t Dim>
class HypreSolver;
#endif

template <std::size_t Dim>
Cloned<LinkSolver> hypre_solver(const Subdomain<Dim>& window) {
  static_assert(has_hypre || Dim == 0,
                "calor: implicit schemes and the steady state need hypre under MPI; install it and "
                "configure again, or use Forward or Heun");
  return Cloned<LinkSolver>{new HypreSolver<Dim>{window}};
}

/// The implicit stages of a single process, with hypre for the solve. What fails on one rank fails
/// on all.
template <std::size_t Dim, class Real>
class HypreEngine final : public Engine<Real> {
 public:
  HypreEngine(const Subdomain<Dim>& window, const SharedNetwork& network)
      : team_{&window.team()}, local_{iterative_engine<Real>(network, hypre_solver(window))} {}

  [[nodiscard]] Engine<Real>* clone() const override { return new HypreEngine{*this}; }

  bool run(const StageJob<Real>& job, StepNotes& notes) override {
    bool has_passed = false;
    team_->together([&] { has_passed = local_->run(job, notes); });
    return has_passed;
  }

  [[nodiscard]] Supply supplied_in(const StageJob<Real>& job) const override {
    return local_->supplied_in(job);
  }
  [[nodiscard]] double stored(const Real* cells) const override { return local_->stored(cells); }

 private:
  const Team* team_;
  AnyEngine<Real> local_;
};

template <class Real, StageKinds Kinds, class Model>
Engines<Real> spread_engines(const Subdomain<Model::dimension>& window,
                             const SharedNetwork& network,
                             [[maybe_unused]] const std::vector<Input>& inputs,
                             [[maybe_unused]] bool chains_steps) {
  constexpr std::size_t dimension = Model::dimension;
  Engines<Real> engines;
  if constexpr (Kinds.has_explicit) {
    AnyEngine<Real> local;
    if constexpr (UniformBox<Model>) {
      local = AnyEngine<Real>{new StencilEngine<dimension, Real>{network, inputs, chains_steps}};
    } else {
      local = linked_engine<Real>(network, inputs, chains_steps);
    }
    engines.explicit_stages = AnyEngine<Real>{
        new HaloEngine<dimension, Real>{window, std::move(local), are_constant(inputs)}};
  }
  if constexpr (Kinds.has_implicit)
    engines.implicit_stages = AnyEngine<Real>{new HypreEngine<dimension, Real>{window, network}};
  return engines;
}

}  // namespace calor::detail
