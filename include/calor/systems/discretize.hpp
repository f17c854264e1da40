#pragma once

#include <calor/core/math.hpp>
#include <calor/core/time_step.hpp>
#include <calor/schemes/standard.hpp>
#include <calor/systems/holds.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/roots.hpp>
#include <calor/systems/sampled_system.hpp>

#include <complex>
#include <concepts>

namespace calor {
namespace detail {

/// Refuses a scheme that would make a mode grow where the system's own does not.
template <OneStepScheme Scheme, class System>
void require_stable_sampling(const System& system, double step) {
  const auto refuse = [&](const auto&... reason) {
    fail("a sample time of ", step, " s is unstable for ", Scheme::name, reason...,
         ". Shorten it, or use ZeroOrderHold or an implicit scheme");
  };
  if constexpr (std::same_as<System, StreamSystem>) {
    const double limit = step_at(disc_limit<Scheme>(), Access::structure(system).disc_rate);
    if (!is_within(step, limit)) refuse(": the largest stable one is ", limit, " s");
  } else {
    for (const std::complex<double>& pole : poles(system)) {
      const double growth = complex_growth<Scheme>({-step * pole.real(), -step * pole.imag()});
      if (pole.real() < 0 && growth > 1 + 1e-12)
        refuse(": the pole at ", pole.real(), " 1/s grows by ", growth, " in each step");
    }
  }
}

}  // namespace detail

/// Samples a system. The result is dense, and costs O(states^3) to make.
template <StateSpaceSystem System, SamplingMethod Method = ZeroOrderHold>
[[nodiscard]] SampledSystem discretize(const System& system, TimeStep period,
                                       Method /*method*/ = {}) {
  if constexpr (OneStepScheme<Method> && !detail::StableAtAnyStep<Method>)
    detail::require_stable_sampling<Method>(system, period.seconds());
  return {detail::sampling_of(detail::plain(system), detail::rule_of<Method>(), period.seconds()),
          period, detail::Access::legend_of(system)};
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/responses/sampling.hpp>
#endif
