#pragma once

#include <calor/core/compiler.hpp>
#include <calor/kernels/simd.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <type_traits>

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
    // Left to itself, the compiler vectorises across the columns, which is several times slower.
    constexpr std::size_t lanes =
        std::min(detail::compiled_lanes<Real>, std::bit_floor(std::max<std::size_t>(Rows, 1)));
    std::size_t packed = 0;
    if (!std::is_constant_evaluated() && lanes > 1) {
      packed = Rows / lanes * lanes;
      using P = detail::Pack<Real, lanes>;
      CALOR_UNROLL
      for (std::size_t row = 0; row < packed; row += lanes) {
        // Two running sums halve the chain of latencies, which is what bounds a small model.
        P even = P::load(&sum[row]);
        P odd{};
        CALOR_UNROLL
        for (std::size_t column = 0; column < Columns; column += 2) {
          even = even.plus_product(P::load(&matrix[column][row]), P::filled(vector[column]));
          if (column + 1 == Columns) break;
          odd = odd.plus_product(P::load(&matrix[column + 1][row]), P::filled(vector[column + 1]));
        }
        (even + odd).store(&sum[row]);
      }
    }
    for (std::size_t row = packed; row < Rows; ++row) {
      for (std::size_t column = 0; column < Columns; ++column)
        sum[row] += matrix[column][row] * vector[column];
    }
    return sum;
  }
};

}  // namespace calor
