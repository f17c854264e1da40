#pragma once

#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/roots/ladder_zeros.hpp>
#include <calor/systems/roots/poles.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

[[noreturn]] inline void fail_no_gain() {
  fail("this output does not depend on this input, so the channel has no zeros to list");
}

/// The matrix whose eigenvalues are the zeros of one channel.
///
/// While there is no feedthrough, the output is one state of a rotated system. Holding it at zero
/// removes that state and makes its derivative the output: one zero at infinity is gone, exactly.
/// A feedthrough that is only rounding counts as 0, except in a sampled system, where a tiny one is
/// the rule.
inline Matrix zero_dynamics(const Matrices& channel, bool is_sampled) {
  std::size_t n = channel.a.rows;
  Matrix pencil{n + 1, n + 1};
  pencil.set_block(0, 0, channel.a);
  pencil.set_block(0, n, channel.b);
  pencil.set_block(n, 0, channel.c);
  balance(pencil);
  Matrix a = pencil.block(0, 0, n, n);
  Matrix b = pencil.block(0, n, n, 1);
  Matrix c = pencil.block(n, 0, 1, n);
  double d = channel.d(0, 0);
  const double rounding = 8 * epsilon * static_cast<double>(n);
  // Only a true reflection rounds. A probe on one state, and a chain after it, need none.
  double least_row = 0;
  double least_gain = 0;
  while (d == 0) {
    if (n == 0 || norm_of(c) <= least_row) fail_no_gain();
    std::size_t largest = 0;
    for (std::size_t i = 0; i < n; ++i)
      largest = std::abs(c(0, i)) > std::abs(c(0, largest)) ? i : largest;
    a.swap_rows(0, largest);
    a.swap_columns(0, largest);
    b.swap_rows(0, largest);
    c.swap_columns(0, largest);
    if (length_of(c.column(1), n - 1) > 0) {
      least_row = std::max(least_row, rounding * norm_of(a));
      least_gain = std::max(least_gain, is_sampled ? 0 : rounding * norm_of(b));
    }
    const Reflection reflection{c.column(0), 0, n};
    reflection.apply_to_columns(a);
    reflection.apply_to_rows(a);
    reflection.apply_to_columns(b);
    --n;
    d = std::abs(b(0, 0)) <= least_gain ? 0 : b(0, 0);
    c = a.block(0, 1, 1, n);
    b = b.block(1, 0, n, 1);
    a = a.block(1, 1, n, n);
  }
  return a - 1 / d * (b * c);
}

/// The zeros are found a second time with other rounding, and must come out the same.
template <class Real = double>
RootList dense_zeros(const Matrices& channel, Origin origin) {
  const bool is_sampled = origin != Origin::continuous;
  const auto blurred = [&](const Matrix& matrix) {
    return nudged(matrix, origin == Origin::sampled_by_mode ? matrix.largest_entry() : 0);
  };
  Matrices other{blurred(channel.a), blurred(channel.b), nudged(channel.c), nudged(channel.d)};
  if (origin == Origin::sampled_by_mode && channel.d(0, 0) != 0)
    other.d(0, 0) += epsilon * channel.b.largest_entry() * channel.c.largest_entry();
  const RootList zeros = dense_eigenvalues<Real>(zero_dynamics(channel, is_sampled));
  const RootList again = dense_eigenvalues<Real>(zero_dynamics(other, is_sampled));
  bool agree = zeros.size() == again.size();
  for (std::size_t i = 0; agree && i < zeros.size(); ++i) {
    const double moved = distance_to(again, zeros[i]);
    // A sampled system's zeros are those of its increments, z - 1, and z must keep its digits too.
    const double size = std::abs(zeros[i]);
    const double scale = is_sampled ? std::min(size, std::abs(zeros[i] + 1.0) + 1e-4) : size;
    const auto is_close = [&](std::complex<double> zero) {
      return std::abs(zero - zeros[i]) <= 100 * moved;
    };
    // A repeated zero splits by a root of the rounding, and a zero at 0 has no size of its own.
    const bool is_repeated = std::count_if(zeros.begin(), zeros.end(), is_close) > 1;
    const bool is_at_origin = i == 0 && size <= 1e-14 * norm_of(channel.a) &&
                              (zeros.size() == 1 || size < 1e-6 * std::abs(zeros[1]));
    agree = moved <= (is_repeated ? 1e-4 * size : 2e-6 * scale) || is_at_origin;
  }
  if (!agree) {
    fail("rounding decides the zeros of this channel of ", channel.a.rows,
         is_sampled ? " sampled states; reduce() the system before it is sampled"
                    : " states; reduce() the system first");
  }
  return zeros;
}

template <class Plain>
RootList zeros_of(const Plain& system, std::size_t output, std::size_t input, Origin origin) {
  Matrices all;
  if constexpr (std::same_as<Plain, Wired<Ladder>>) {
    all = {{}, dense_b(system.wiring), dense_c(system.wiring), system.wiring.d};
  } else {
    all = matrices_of(system);
  }
  const Matrices channel = channel_of(std::move(all), output, input);
  if (channel.b.largest_entry() == 0 || channel.c.largest_entry() == 0) {
    if (channel.d(0, 0) == 0) fail_no_gain();
    return poles_of(system);
  }
  if constexpr (std::same_as<Plain, Wired<Ladder>>) {
    return slowest_first(
        ladder_zeros({system.network, channel.b.values, channel.c.values, channel.d(0, 0)}));
  } else {
    return dense_zeros(channel, origin);
  }
}

}  // namespace calor::detail
