#pragma once

#include <calor/core/error.hpp>
#include <calor/kernels/dense/extent.hpp>
#include <calor/kernels/links/linear_network.hpp>
#include <calor/kernels/links/preconditioned_solver.hpp>
#include <calor/kernels/links/skew_solver.hpp>

#include <concepts>
#include <cstddef>

namespace calor::detail {

/// By inverse iteration, until it changes by less than 1e-6 of itself. Rates that lie too close to
/// tell apart soon are also too close to matter: the change after n solves is below 1 / n^2.
inline double slowest_rate(const LinearNetwork& network) {
  const Interval grounds = extent_of(network.ground.data(), network.ground.size()).range;
  if (network.has_loose_part || grounds.size() == 0) return 0;
  SkewSolver solver{Cloned<LinkSolver>{new PreconditionedSolver<>}};
  // The segments of a channel have all but the same rate, and part far more slowly.
  const double accuracy = network.one_way.empty() ? 1e-6 : 1e-5;
  Buffer<double> mode = network.links.sums();
  for (std::size_t i = 0; i < mode.size(); ++i) {
    const bool is_void = network.ground[i] == 0 && mode[i] == 0;
    mode[i] = is_void ? 0 : 1;
  }
  Buffer<double> load = mode;
  Buffer<double> next = mode;
  double rate = unbounded;
  for (int solve = 0; solve < 2000; ++solve) {
    for (std::size_t i = 0; i < mode.size(); ++i) load[i] = network.capacity[i] * mode[i];
    if (!solver.solve(network.matrix(), load, next, {1e-7}).converged) break;
    const Interval range = extent_of(next.data(), next.size()).range;
    if (grounds.low < 0 && range.low < -1e-4 * range.high)
      fail("this state has no slowest decay: it is unstable, as on the way to a thermal runaway");
    double above = 0;
    double below = 0;
    for (std::size_t i = 0; i < mode.size(); ++i) {
      above += network.capacity[i] * next[i] * mode[i];
      below += network.capacity[i] * next[i] * next[i];
    }
    const double change = rate - above / below;
    rate = above / below;
    if ((network.one_way.empty() ? change : std::abs(change)) < accuracy * rate) return rate;
    for (std::size_t i = 0; i < mode.size(); ++i) mode[i] = rate * next[i];
  }
  fail("the slowest decay rate did not converge; max_stable_step() does not need it");
}

}  // namespace calor::detail
