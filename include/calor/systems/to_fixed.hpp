#pragma once

#include <calor/core/checks.hpp>
#include <calor/systems/estimator.hpp>
#include <calor/systems/fixed_estimator.hpp>
#include <calor/systems/fixed_system.hpp>
#include <calor/systems/sampled_system.hpp>

#include <concepts>
#include <cstddef>
#include <optional>

namespace calor {
namespace detail {

/// Whether a `FixedSystem` of `Real` must hold A - I, in O(states^3). An error made at every step
/// builds up by (I - A)^-1, whose norm, unlike a pole, is well defined for a stream too.
template <std::floating_point Real>
bool needs_increments(const SampledSystem& sampled) {
  const std::optional<double> memory = norm_of_inverse(plain(sampled.increments()).a);
  return !memory || is_long_memory<Real>(*memory);
}

}  // namespace detail

/// Copies a sampled system into one of fixed size, which is incremental if it settles slowly.
template <std::floating_point Real, std::size_t States, std::size_t Inputs, std::size_t Outputs>
[[nodiscard]] FixedSystem<Real, States, Inputs, Outputs> to_fixed(const SampledSystem& sampled) {
  using detail::to_index;
  if (sampled.states() != to_index(States) || sampled.inputs() != to_index(Inputs) ||
      sampled.outputs() != to_index(Outputs)) {
    detail::fail("to_fixed was given the sizes ", States, ", ", Inputs, ", ", Outputs,
                 ", but the system has ", sampled.states(), " states, ", sampled.inputs(),
                 " inputs and ", sampled.outputs(), " outputs");
  }
  const auto copy = [](const detail::Matrix& matrix, auto& columns) {
    const double* entry = matrix.data();
    for (auto& column : columns) {
      for (Real& value : column) value = detail::narrow<Real>(*entry++, "a coefficient");
    }
  };
  FixedSystem<Real, States, Inputs, Outputs> fixed{
      .sample_time = static_cast<Real>(sampled.sample_time()),
      .is_incremental = detail::needs_increments<Real>(sampled)};
  copy(fixed.is_incremental ? sampled.increments().A() : sampled.A(), fixed.a);
  copy(sampled.B(), fixed.b);
  copy(sampled.C(), fixed.c);
  copy(sampled.D(), fixed.d);
  return fixed;
}

/// A filter whose estimates the rounding to `Real` could bias by over 0.1 % is an error.
template <std::floating_point Real, std::size_t States, std::size_t Inputs, std::size_t Outputs>
[[nodiscard]] FixedEstimator<Real, States, Inputs, Outputs> to_fixed(const Estimator& filter) {
  detail::require_held_by<Real>(filter);
  return {to_fixed<Real, States, Inputs, Outputs>(static_cast<const SampledSystem&>(filter))};
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/responses/sampling.hpp>
#endif
