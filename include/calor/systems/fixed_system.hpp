#pragma once

#include <calor/core/compiler.hpp>

#include <array>
#include <concepts>
#include <cstddef>

namespace calor {

/// A sampled system of fixed size for a controller. It needs no heap, exceptions, RTTI or Eigen,
/// and a `constexpr` one lives in flash. The state is yours, so one model can run many bodies.
///
///     y = C x + D u,    x += (A - I) x + B u
///
/// Holding A - I keeps slow poles in `float`. Each matrix is an array of its columns.
template <std::floating_point Real, std::size_t States, std::size_t Inputs, std::size_t Outputs>
struct FixedSystem {
  using State = std::array<Real, States>;
  using Input = std::array<Real, Inputs>;
  using Output = std::array<Real, Outputs>;

  std::array<State, States> a_minus_identity{};
  std::array<State, Inputs> b{};
  std::array<Output, States> c{};
  std::array<Output, Inputs> d{};
  Real sample_time = 0;  // s

  /// The outputs now, without moving on.
  [[nodiscard]] CALOR_INLINE constexpr Output output(const State& state, const Input& input) const {
    return plus_product(plus_product(Output{}, d, input), c, state);
  }

  /// Returns the outputs now, and moves the state on by one sample.
  CALOR_INLINE constexpr Output step(State& state, const Input& input) const {
    const Output now = output(state, input);
    const State change = plus_product(plus_product(State{}, b, input), a_minus_identity, state);
    CALOR_UNROLL
    for (std::size_t i = 0; i < States; ++i) state[i] += change[i];
    return now;
  }

 private:
  template <std::size_t Rows, std::size_t Columns>
  CALOR_INLINE static constexpr std::array<Real, Rows> plus_product(
      std::array<Real, Rows> sum, const std::array<std::array<Real, Rows>, Columns>& matrix,
      const std::array<Real, Columns>& vector) {
    CALOR_UNROLL
    for (std::size_t column = 0; column < Columns; ++column) {
      for (std::size_t row = 0; row < Rows; ++row) sum[row] += matrix[column][row] * vector[column];
    }
    return sum;
  }
};

}  // namespace calor
