#pragma once

#include <calor/engines/entry_points.hpp>
#include <calor/engines/newton/nonlinear_steady.hpp>
#include <calor/engines/runs/chosen_run.hpp>
#include <calor/engines/runs/exponential_run.hpp>
#include <calor/engines/runs/fixed_run.hpp>
#include <calor/engines/stages/film_bar_engine.hpp>
#include <calor/engines/stages/iterative_engine.hpp>
#include <calor/engines/stages/linked_engine.hpp>
#include <calor/engines/stages/nonlinear_engine.hpp>
#include <calor/engines/stages/separable_engine.hpp>
#include <calor/kernels/links/preconditioned_solver.hpp>
#include <calor/kernels/links/sparse_factors.hpp>
#include <calor/kernels/separable/layered_solver.hpp>

#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

// The bodies of engines/entry_points.hpp.
namespace calor::detail {

template <class>
Cloned<LinkSolver> preconditioned_solver() {
  return Cloned<LinkSolver>{new PreconditionedSolver<SparseFactors>};
}

template <class Real, class Solver>
AnyEngine<Real> separable_engine(const SharedNetwork& network) {
  return AnyEngine<Real>{new ImplicitEngine<Real, SeparableStages<Real, Solver>>{network}};
}

template <class Real>
AnyEngine<Real> linked_engine(const SharedNetwork& network, const std::vector<Input>& inputs,
                              bool chains_steps) {
  return AnyEngine<Real>{new LinkedEngine<Real>{network, inputs, chains_steps}};
}

template <class Real>
AnyEngine<Real> iterative_engine(const SharedNetwork& network, Cloned<LinkSolver> solver) {
  return AnyEngine<Real>{
      new ImplicitEngine<Real, IterativeStages<Real>>{network, std::move(solver)}};
}

template <class Real>
AnyEngine<Real> nonlinear_engine(const SharedNetwork& network, Cloned<LinkSolver> solver,
                                 const Real* initial) {
  return AnyEngine<Real>{new NonlinearEngine<Real>{network, std::move(solver), initial}};
}

template <class Real>
AnyEngine<Real> film_bar_engine(const SharedNetwork& network, const Real* initial) {
  return AnyEngine<Real>{new FilmBarEngine<Real>{network, initial}};
}

template <class Real, class Solver>
Settled settle_separable(const Assembled& body, double time, Buffer<Real>& cells) {
  SeparableStages<Real, Solver> stages{body.network};
  return {settle_by(stages, body.inputs, time, cells)};
}

template <class Real>
Settled settle_linked(const Assembled& body, double time, Buffer<Real>& cells) {
  IterativeStages<Real> stages{body.network, preconditioned_solver()};
  return {settle_by(stages, body.inputs, time, cells)};
}

template <class Real>
Settled settle_nonlinear(const Assembled& body, Cloned<LinkSolver> solver, double time,
                         Buffer<Real>& cells) {
  NonlinearSteady<Real> steady{*body.network, std::move(solver)};
  return {settle_by(steady, body.inputs, time, cells), steady.take_tables()};
}

template <class Real>
AnyRun<Real> fixed_run(Engines<Real> engines, const RunSettings& settings,
                       const RunState<Real>& state) {
  return AnyRun<Real>{
      new FixedRun<Real>{{std::move(engines.explicit_stages), std::move(engines.implicit_stages),
                          settings, state.inputs, state.field.size()},
                         state}};
}

template <class Real>
AnyRun<Real> chosen_run(Engines<double> engines, const RunSettings& settings, double tolerance,
                        InputPlaces places, const RunState<Real>& state, LeapingBody body) {
  std::optional<KrylovLeaps> leaps;
  if (body.network)
    leaps.emplace(std::move(body.network), std::move(body.solver), tolerance, state.inputs);
  // The ramp takes an eighth of the tolerance, which a body that may magnify has to spare.
  if (engines.implicit_stages && !settings.method->has_stage(true))
    engines.implicit_stages->blur_jumps(tolerance / 8);
  return AnyRun<Real>{
      new ChosenRun<Real>{{std::move(engines.explicit_stages), std::move(engines.implicit_stages),
                           settings, state.inputs, state.field.size()},
                          tolerance,
                          std::move(places),
                          std::move(leaps),
                          state}};
}

template <class Real>
AnyRun<Real> exponential_run(const SharedNetwork& network, bool tracks_energy,
                             const RunState<Real>& state) {
  if (network->has_spots()) fail("Exponential cannot follow a heater that moves; use TrBdf2");
  return AnyRun<Real>{new ExponentialRun<Real>{network, tracks_energy, state}};
}

}  // namespace calor::detail
