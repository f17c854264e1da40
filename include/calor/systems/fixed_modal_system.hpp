#pragma once

#include <calor/systems/fixed_system.hpp>

#include <array>
#include <concepts>
#include <cstddef>

namespace calor {

/// A `FixedSystem` whose A is diagonal, so that its size and a step's cost are O(states *
/// channels).
///
///     y = c x + d u,    x += decay * x + b u
template <std::floating_point Real, std::size_t States, std::size_t Inputs, std::size_t Outputs>
struct FixedModalSystem {
  using State = std::array<Real, States>;
  using Input = std::array<Real, Inputs>;
  using Output = std::array<Real, Outputs>;

  State decay{};  // the diagonal of A - I, which keeps the digits of a slow pole
  std::array<State, Inputs> b{};
  std::array<Output, States> c{};
  std::array<Output, Inputs> d{};
  Real sample_time = 0;  // s

  /// The outputs now, without moving on.
  [[nodiscard]] CALOR_INLINE constexpr Output output(const State& state, const Input& input) const {
    return detail::sum_of_products<Real, Outputs, Inputs, States>({d, input}, {c, state});
  }

  /// Returns the outputs now, and moves the state on by one sample.
  CALOR_INLINE constexpr Output step(State& state, const Input& input) const {
    const Output now = output(state, input);
    State change{};
    for (std::size_t i = 0; i < States; ++i) change[i] = decay[i] * state[i];
    for (std::size_t j = 0; j < Inputs; ++j) {
      for (std::size_t i = 0; i < States; ++i) change[i] += b[j][i] * input[j];
    }
    for (std::size_t i = 0; i < States; ++i) state[i] += change[i];
    return now;
  }

  /// With the same states.
  constexpr operator FixedSystem<Real, States, Inputs, Outputs>() const {
    FixedSystem<Real, States, Inputs, Outputs> dense{{}, b, c, d, sample_time, true};
    for (std::size_t i = 0; i < States; ++i) dense.a[i][i] = decay[i];
    return dense;
  }
};

}  // namespace calor
