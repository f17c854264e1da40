#pragma once

#include <calor/systems/fixed_system.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <type_traits>
#include <utility>

namespace calor {
namespace detail {

/// Gaussian elimination with partial pivoting, on an array of columns.
template <std::floating_point Real, std::size_t Size>
constexpr std::array<Real, Size> solved_in_place(std::array<std::array<Real, Size>, Size>& columns,
                                                 std::array<Real, Size> side) {
  const auto size_of = [](Real value) { return value < 0 ? -value : value; };
  for (std::size_t k = 0; k != Size; ++k) {
    std::array<Real, Size>& column = columns[k];
    std::size_t best = k;
    for (std::size_t i = k; i != Size; ++i) {
      if (size_of(column[i]) > size_of(column[best])) best = i;
    }
    std::swap(column[k], column[best]);
    const auto eliminate = [&](std::array<Real, Size>& other) {
      std::swap(other[k], other[best]);
      for (std::size_t i = k + 1; i < Size; ++i) other[i] -= column[i] / column[k] * other[k];
    };
    for (std::size_t j = k + 1; j < Size; ++j) eliminate(columns[j]);
    eliminate(side);
  }
  for (std::size_t k = Size; k-- != 0;) {
    side[k] /= columns[k][k];
    for (std::size_t i = 0; i != k; ++i) side[i] -= columns[k][i] * side[k];
  }
  return side;
}

/// `value`, rounded as it is written, also under -ffast-math and on any processor.
template <std::floating_point Real>
Real stored(Real value) {
  const volatile Real kept = value;
  return kept;
}

}  // namespace detail

/// A `FixedSystem` for an estimator, which can start settled and whose state does not stall.
///
/// A plain state stops when its change in a sample is below its rounding. A filter takes that for a
/// heat flow, so in `float` a slow body's estimates would be off by per cents. This state carries
/// what rounding leaves out on to the next sample (Kahan's summation).
template <std::floating_point Real, std::size_t States, std::size_t Inputs, std::size_t Outputs>
struct FixedEstimator : FixedSystem<Real, States, Inputs, Outputs> {
  using Plain = FixedSystem<Real, States, Inputs, Outputs>;
  using Input = typename Plain::Input;
  using Output = typename Plain::Output;

  struct State : Plain::State {
    typename Plain::State carry{};
  };

  using Plain::step;

  /// Returns the outputs now, and moves the state on by one sample.
  constexpr Output step(State& state, const Input& input) const {
    if (!this->is_incremental) return Plain::step(state, input);
    const auto rounded = [](Real value) {
      return std::is_constant_evaluated() ? value : detail::stored(value);
    };
    const Output now = this->output(state, input);
    const auto change = driven(state, input);
    for (std::size_t i = 0; i != States; ++i) {
      const Real wanted = rounded(change[i] + state.carry[i]);
      const Real next = rounded(state[i] + wanted);
      state.carry[i] = wanted - rounded(next - state[i]);
      state[i] = next;
    }
    return now;
  }

  /// The state after those inputs and readings have always been there. It costs O(States^3), and a
  /// copy of `a` on the stack.
  [[nodiscard]] constexpr State settled_state(const Input& input) const {
    auto losses = this->a;  // becomes I - A
    for (std::size_t j = 0; j != States; ++j) {
      for (Real& entry : losses[j]) entry = -entry;
      if (!this->is_incremental) losses[j][j] += 1;
    }
    return {detail::solved_in_place(losses, driven({}, input))};
  }

 private:
  [[nodiscard]] constexpr typename Plain::State driven(const State& state,
                                                       const Input& input) const {
    return detail::sum_of_products<Real, States, Inputs, States>({this->b, input},
                                                                 {this->a, state});
  }
};

}  // namespace calor
