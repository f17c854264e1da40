#pragma once

#include <calor/core/compiler.hpp>
#include <calor/kernels/machine/simd.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <type_traits>

namespace calor::detail {

/// A matrix of compile-time size, as an array of its columns, times a vector.
template <std::floating_point Real, std::size_t Rows, std::size_t Columns>
struct SmallProduct {
  const std::array<std::array<Real, Rows>, Columns>& matrix;
  const std::array<Real, Columns>& vector;

  /// `sum` plus the terms of columns [Begin, End), for the rows of one pack.
  template <std::size_t Begin, std::size_t End, class P>
  [[nodiscard]] CALOR_INLINE P added_to(P sum, [[maybe_unused]] std::size_t row) const {
    if constexpr (Begin < End) {
      CALOR_UNROLL_LONG
      for (std::size_t column = Begin; column < End; ++column)
        sum = sum.plus_product(P::load(&matrix[column][row]), P::filled(vector[column]));
    }
    return sum;
  }

  /// Those terms alone. A compiler may not drop an addition to 0, so the sum starts from a term.
  template <std::size_t Begin, std::size_t End, class P>
  [[nodiscard]] CALOR_INLINE P terms([[maybe_unused]] std::size_t row) const {
    if constexpr (Begin < End) {
      return added_to<Begin + 1, End>(P::load(&matrix[Begin][row]) * P::filled(vector[Begin]), row);
    } else {
      return P{};
    }
  }
};

/// Calls `body(Pack{}, row)` over [Begin, Rows), with packs that narrow to fit the last rows.
template <class Real, std::size_t Rows, std::size_t Lanes = compiled_lanes<Real>,
          std::size_t Begin = 0, class Body>
CALOR_INLINE void for_each_fitting_pack(const Body& body) {
  constexpr std::size_t end = Rows - (Rows - Begin) % Lanes;
  if constexpr (Begin < end) {
    CALOR_UNROLL
    for (std::size_t row = Begin; row < end; row += Lanes) body(Pack<Real, Lanes>{}, row);
  }
  constexpr std::size_t narrower = Lanes * sizeof(Real) > narrowest_pack_bytes ? Lanes / 2 : 1;
  if constexpr (end < Rows) for_each_fitting_pack<Real, Rows, narrower, end>(body);
}

/// The plain twin of `sum_of_products`.
template <class Real, std::size_t Rows, std::size_t Early, std::size_t Late>
CALOR_INLINE constexpr std::array<Real, Rows> plain_sum_of_products(
    SmallProduct<Real, Rows, Early> early, SmallProduct<Real, Rows, Late> late) {
  std::array<Real, Rows> sums{};
  for (std::size_t row = 0; row != Rows; ++row) {
    Real sum = 0;
    for (std::size_t j = 0; j != Early; ++j) sum += early.matrix[j][row] * early.vector[j];
    for (std::size_t j = 0; j != Late; ++j) sum += late.matrix[j][row] * late.vector[j];
    sums[row] = sum;
  }
  return sums;
}

/// `early + late`. When the result feeds back as `late`'s vector, the cost is the chain of
/// operations that wait for that vector, so its terms come last, and in two halves.
template <class Real, std::size_t Rows, std::size_t Early, std::size_t Late>
CALOR_INLINE constexpr std::array<Real, Rows> sum_of_products(SmallProduct<Real, Rows, Early> early,
                                                              SmallProduct<Real, Rows, Late> late) {
  if (std::is_constant_evaluated() || compiled_lanes<Real> == 1)
    return plain_sum_of_products(early, late);
  // Left to itself, the compiler vectorises across the columns, which is several times slower.
  std::array<Real, Rows> sums{};
  for_each_fitting_pack<Real, Rows>([&]<class P>(P, std::size_t row) CALOR_INLINE_LAMBDA {
    constexpr std::size_t half = Rows > 1 && Late > 3 ? (Late + 1) / 2 : Late;
    P sum = late.template added_to<0, half>(early.template terms<0, Early, P>(row), row);
    if constexpr (half < Late) sum = sum + late.template terms<half, Late, P>(row);
    sum.store(&sums[row]);
  });
  return sums;
}

/// `to = from`, or `to += from`. It stores whole packs, since a load that spans two recent stores
/// stalls.
template <bool Adds, class Real, std::size_t Rows>
CALOR_INLINE constexpr void store_packs(const std::array<Real, Rows>& from,
                                        std::array<Real, Rows>& to) {
  if (std::is_constant_evaluated() || compiled_lanes<Real> == 1) {
    for (std::size_t row = 0; row != Rows; ++row) to[row] = Adds ? to[row] + from[row] : from[row];
    return;
  }
  for_each_fitting_pack<Real, Rows>([&]<class P>(P, std::size_t row) CALOR_INLINE_LAMBDA {
    (Adds ? P::load(&to[row]) + P::load(&from[row]) : P::load(&from[row])).store(&to[row]);
  });
}

}  // namespace calor::detail
