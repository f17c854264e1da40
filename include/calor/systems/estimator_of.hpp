#pragma once

#include <calor/core/compiler.hpp>
#include <calor/systems/estimator.hpp>

#include <vector>

namespace calor {
namespace detail {

/// estimation/steady_estimator.hpp
CALOR_LAZY
Estimator steady_estimator(const SampledSystem& system, const std::vector<Sensor>& sensors,
                           const std::vector<UnknownInput>& unknowns);

}  // namespace detail

/// Estimates a system's outputs and its unknown inputs from noisy sensors. Unknown inputs that the
/// sensors cannot tell apart are an error. It costs O(states^3) to make.
CALOR_LAZY
[[nodiscard]] Estimator estimator_of(const SampledSystem& system,
                                     const std::vector<Sensor>& sensors,
                                     const std::vector<UnknownInput>& unknowns) {
  return detail::steady_estimator(system, sensors, unknowns);
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/estimation/steady_estimator.hpp>
#endif
