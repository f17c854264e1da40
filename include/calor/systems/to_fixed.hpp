#pragma once

#include <calor/core/checks.hpp>
#include <calor/systems/fixed_system.hpp>
#include <calor/systems/sampled_system.hpp>

#include <concepts>
#include <cstddef>

namespace calor {

/// Copies a sampled system into one of fixed size.
template <std::floating_point Real, std::size_t States, std::size_t Inputs, std::size_t Outputs>
[[nodiscard]] FixedSystem<Real, States, Inputs, Outputs> to_fixed(const SampledSystem& sampled) {
  using detail::to_index;
  if (sampled.states() != to_index(States) || sampled.inputs() != to_index(Inputs) ||
      sampled.outputs() != to_index(Outputs)) {
    detail::fail("to_fixed was given the sizes ", States, ", ", Inputs, ", ", Outputs,
                 ", but the system has ", sampled.states(), " states, ", sampled.inputs(),
                 " inputs and ", sampled.outputs(), " outputs");
  }
  const auto copy = [](const Eigen::MatrixXd& matrix, auto& columns) {
    const double* entry = matrix.data();
    for (auto& column : columns) {
      for (Real& value : column) value = detail::narrow<Real>(*entry++, "a coefficient");
    }
  };
  FixedSystem<Real, States, Inputs, Outputs> fixed{.sample_time =
                                                       static_cast<Real>(sampled.sample_time())};
  copy(sampled.increments().A(), fixed.a_minus_identity);
  copy(sampled.B(), fixed.b);
  copy(sampled.C(), fixed.c);
  copy(sampled.D(), fixed.d);
  return fixed;
}

}  // namespace calor
