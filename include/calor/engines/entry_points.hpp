#pragma once

#include <calor/engines/runs/run.hpp>
#include <calor/kernels/links/link_solver.hpp>
#include <calor/network/entry_points.hpp>
#include <calor/network/input_places.hpp>

#include <memory>
#include <vector>

// The ways into this folder. They take no type of the user's, so `calor::compiled` holds their
// bodies, and a header-only program compiles only those that it calls.
namespace calor::detail {

class LayeredSolver;

/// An engine that takes both kinds of stage is the implicit one.
template <class Real>
struct Engines {
  AnyEngine<Real> explicit_stages;
  AnyEngine<Real> implicit_stages;
};

CALOR_LAZY
Cloned<LinkSolver> preconditioned_solver();

template <class Real, class Solver>
AnyEngine<Real> separable_engine(const SharedNetwork& network);

template <class Real>
AnyEngine<Real> linked_engine(const SharedNetwork& network, const std::vector<Input>& inputs,
                              bool chains_steps);

template <class Real>
AnyEngine<Real> iterative_engine(const SharedNetwork& network, Cloned<LinkSolver> solver);

/// `solver` may be empty for a bar with two ends. `initial` is the first field of the run.
template <class Real>
AnyEngine<Real> nonlinear_engine(const SharedNetwork& network, Cloned<LinkSolver> solver,
                                 const Real* initial);

template <class Real>
AnyEngine<Real> film_bar_engine(const SharedNetwork& network, const Real* initial);

/// What a steady state leaves beside its field.
struct Settled {
  SolveLog log;
  std::shared_ptr<const PropertyTables> tables = {};  // of a nonlinear body
};

template <class Real, class Solver>
Settled settle_separable(const Assembled& body, double time, Buffer<Real>& cells);

template <class Real>
Settled settle_linked(const Assembled& body, double time, Buffer<Real>& cells);

template <class Real>
Settled settle_nonlinear(const Assembled& body, Cloned<LinkSolver> solver, double time,
                         Buffer<Real>& cells);

template <class Real>
AnyRun<Real> fixed_run(Engines<Real> engines, const RunSettings& settings,
                       const RunState<Real>& state);

/// A body that may go by `KrylovLeaps`, if any. It needs no solver if it is separable.
struct LeapingBody {
  SharedNetwork network = {};
  Cloned<LinkSolver> solver = {};
};

template <class Real>
AnyRun<Real> chosen_run(Engines<double> engines, const RunSettings& settings, double tolerance,
                        InputPlaces places, const RunState<Real>& state, LeapingBody body = {});

template <class Real>
AnyRun<Real> exponential_run(const SharedNetwork& network, bool tracks_energy,
                             const RunState<Real>& state);

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/engines/entry_bodies.hpp>
#endif
