#pragma once

#include <calor/engines/choose.hpp>
#include <calor/mpi/halo_engine.hpp>

#ifdef CALOR_WITH_HYPRE
#include <calor/mpi/boomer_solver.hpp>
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
template <std::size_t Dim>
class BoomerSolver;
#endif

template <std::size_t Dim>
Cloned<LinkSolver> hypre_solver(const Subdomain<Dim>& window) {
  static_assert(has_hypre || Dim == 0,
                "calor: implicit schemes and the steady state need hypre under MPI; install it and "
                "configure again, or use Forward or Heun");
  if (window.block_share()) return Cloned<LinkSolver>{new BoomerSolver<Dim>{window}};
  return Cloned<LinkSolver>{new HypreSolver<Dim>{window}};
}

/// The stages of a single process, which for implicit ones has hypre for its solver. What fails on
/// one rank fails on all.
template <class Real>
class JointEngine final : public Engine<Real> {
 public:
  JointEngine(const Team& team, AnyEngine<Real> local) : team_{&team}, local_{std::move(local)} {}

  [[nodiscard]] Engine<Real>* clone() const override { return new JointEngine{*this}; }

  bool run(const StageJob<Real>& job, StepNotes& notes) override {
    bool has_passed = false;
    team_->together([&] { has_passed = local_->run(job, notes); });
    return has_passed;
  }

  [[nodiscard]] Supply supplied_in(const StageJob<Real>& job) const override {
    return local_->supplied_in(job);
  }
  [[nodiscard]] double stored(const Real* cells) const override { return local_->stored(cells); }

  double fastest_rate(const Real* cells, const Moment& at, double enough) override {
    double rate = 0;
    team_->together([&] { rate = local_->fastest_rate(cells, at, enough); });
    return rate;
  }
  [[nodiscard]] double hidden_gap(const Real* first, const Real* second,
                                  double reach) const override {
    return local_->hidden_gap(first, second, reach);
  }
  void blur_jumps(double kelvin) override { local_->blur_jumps(kelvin); }
  [[nodiscard]] const PropertyTables* tables() const override { return local_->tables(); }

 private:
  const Team* team_;
  AnyEngine<Real> local_;
};

/// `initial` is the first field of the run.
template <class Real, StageKinds Kinds, class Model, class Stored>
Engines<Real> spread_engines(const Subdomain<Model::dimension>& window,
                             const SharedNetwork& network,
                             [[maybe_unused]] const std::vector<Input>& inputs,
                             [[maybe_unused]] const Buffer<Stored>& initial,
                             [[maybe_unused]] bool chains_steps) {
  constexpr std::size_t dimension = Model::dimension;
  if constexpr (MaybeNonlinear<Model>) {
    if (network->form == Form::nonlinear) {
      Cloned<LinkSolver> solver;
      if constexpr (Kinds.has_implicit) solver = hypre_solver(window);
      const Buffer<Real> field(initial.begin(), initial.end());
      return {
          {},
          AnyEngine<Real>{new JointEngine<Real>{
              window.team(), nonlinear_engine<Real>(network, std::move(solver), field.data())}}};
    }
  }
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
    engines.implicit_stages = AnyEngine<Real>{new JointEngine<Real>{
        window.team(), iterative_engine<Real>(network, hypre_solver(window))}};
  return engines;
}

}  // namespace calor::detail
