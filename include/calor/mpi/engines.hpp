#pragma once

#include <calor/mpi/halo_stages.hpp>
#include <calor/mpi/spread_body.hpp>
#include <calor/solve/engines.hpp>

#ifdef CALOR_WITH_HYPRE
#include <calor/mpi/hypre_solver.hpp>
#endif

#include <array>
#include <cstddef>

namespace calor::detail {

#ifdef CALOR_WITH_HYPRE
inline constexpr bool has_hypre = true;
#else
inline constexpr bool has_hypre = false;
template <std::size_t Dim>
class HypreSolver;
#endif

/// Implicit stages and the steady state: those of a single process, with hypre for the solve.
template <class Model, class Real>
class HypreStages {
  using Body = SpreadBody<Model>;
  using Solver = HypreSolver<Model::dimension>;
  static_assert(has_hypre || sizeof(Model) == 0,
                "calor: implicit schemes and the steady state need hypre under MPI; install it and "
                "configure again, or use Forward or Heun");

 public:
  explicit HypreStages(const Body& body) : local_{body, false, Solver{body.window()}} {}

  template <std::size_t Terms>
  void stage(const Body& body, const std::array<StageTerm<Real>, Terms>& terms, double time,
             double weight, Real* out) {
    body.window().team().together([&] { local_.stage(body, terms, time, weight, out); });
  }

  void settle(const Body& body, double time, Real* out) {
    body.window().team().together([&] { local_.settle(body, time, out); });
  }

 private:
  NetworkStages<Body, Real, Solver> local_;
};

template <class Model, class Real>
struct Engines<SpreadBody<Model>, Real> {
  using Explicit = HaloStages<Model, Real>;
  using Implicit = HypreStages<Model, Real>;
};

}  // namespace calor::detail
