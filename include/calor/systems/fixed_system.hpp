#pragma once

#include <calor/core/compiler.hpp>
#include <calor/kernels/dense/small_product.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace calor {
namespace detail {

/// Whether rounding A would cost a time constant of so many samples over a third of its digits.
template <std::floating_point Real>
constexpr bool is_long_memory(double samples) {
  return samples > static_cast<double>(std::uint64_t{1} << (std::numeric_limits<Real>::digits / 3));
}

}  // namespace detail

/// A sampled system of fixed size for a controller. It needs no heap, exceptions, RTTI or Eigen,
/// and a `constexpr` one lives in flash. The state is yours, so one model can run many bodies.
///
///     y = c x + d u,    x = a x + b u
///
/// Each matrix is an array of its columns.
template <std::floating_point Real, std::size_t States, std::size_t Inputs, std::size_t Outputs>
struct FixedSystem {
  using State = std::array<Real, States>;
  using Input = std::array<Real, Inputs>;
  using Output = std::array<Real, Outputs>;

  std::array<State, States> a{};
  std::array<State, Inputs> b{};
  std::array<Output, States> c{};
  std::array<Output, Inputs> d{};
  Real sample_time = 0;  // s
  /// If set, `a` holds A - I and x += a x + b u. That keeps slow poles, for one more addition.
  bool is_incremental = false;

  /// The outputs now, without moving on.
  [[nodiscard]] CALOR_INLINE constexpr Output output(const State& state, const Input& input) const {
    return detail::sum_of_products<Real, Outputs, Inputs, States>({d, input}, {c, state});
  }

  /// Returns the outputs now, and moves the state on by one sample.
  CALOR_INLINE constexpr Output step(State& state, const Input& input) const {
    const State before = state;  // Without a copy, Clang reads it by slow, overlapping loads.
    const Output now = output(before, input);
    const State sum =
        detail::sum_of_products<Real, States, Inputs, States>({b, input}, {a, before});
    // The hint keeps this a branch; a conditional move would wait for the addition either way.
    if (is_incremental) [[unlikely]] {
      detail::store_packs<true>(sum, state);
    } else {
      detail::store_packs<false>(sum, state);
    }
    return now;
  }
};

}  // namespace calor
