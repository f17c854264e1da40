#pragma once

#include <calor/core/compiler.hpp>
#include <calor/systems/estimator.hpp>
#include <calor/systems/time_response.hpp>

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

CALOR_LAZY
[[nodiscard]] Eigen::MatrixXd response(const Estimator& filter, const Eigen::MatrixXd& inputs,
                                       StartState start = StartState::zero) {
  return response(static_cast<const SampledSystem&>(filter), inputs, start);
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/estimation/steady_estimator.hpp>
#endif
