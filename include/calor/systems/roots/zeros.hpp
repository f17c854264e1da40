#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/roots/ladder_zeros.hpp>
#include <calor/systems/roots/poles.hpp>

#include <algorithm>
#include <complex>
#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>

namespace calor::detail {

[[noreturn]] inline void fail_no_gain() {
  fail("this output does not depend on this input, so the channel has no zeros to list");
}

/// [a, b; c, d], of one channel.
inline Matrix balanced_pencil(const Matrices& channel) {
  const std::size_t n = channel.a.rows;
  Matrix pencil{n + 1, n + 1};
  pencil.set_block(0, 0, channel.a);
  pencil.set_block(0, n, channel.b);
  pencil.set_block(n, 0, channel.c);
  pencil.set_block(n, n, channel.d);
  balance(pencil);
  return pencil;
}

/// The matrix whose eigenvalues are the zeros of one channel.
///
/// While there is no feedthrough, the output is one state of a rotated system. Holding it at zero
/// removes that state and makes its derivative the output: one zero at infinity is gone, exactly.
/// A feedthrough that is only rounding counts as 0, except in a sampled system, where a tiny one is
/// the rule.
inline Matrix zero_dynamics(const Matrices& channel, bool is_sampled) {
  std::size_t n = channel.a.rows;
  const Matrix pencil = balanced_pencil(channel);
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

/// The `count` slowest zeros, two decades at a time from `shift` up. The corner of the inverse of
/// the shifted pencil has the eigenvalues 1 / (zero - shift), and those near the shift are
/// accurate. So no tiny feedthrough is divided by, and no fast zero swamps a slow one.
template <class Real>
RootList zeros_by_shifts(const Matrices& channel, std::size_t count, double shift) {
  const std::size_t n = channel.a.rows;
  const Matrix pencil = balanced_pencil(channel);
  RootList zeros;
  for (int turn = 0; turn < 40 && zeros.size() < count; ++turn, shift *= 100) {
    Matrix shifted = pencil;
    for (std::size_t i = 0; i < n; ++i) shifted(i, i) -= shift;
    const std::optional<Matrix> inverse = inverse_of(shifted);
    if (!inverse) break;
    RootList found = plain_eigenpairs<Real>(inverse->block(0, 0, n, n), false, true).roots;
    for (std::complex<double>& zero : found) zero += shift;
    found = slowest_first(std::move(found));
    // A conjugate pair or a cluster is taken whole.
    for (double reach = 10 * shift;
         zeros.size() < count && std::abs(found[zeros.size()]) <= reach;) {
      zeros.push_back(found[zeros.size()]);
      reach = std::max(reach, 1.001 * std::abs(zeros.back()));
    }
  }
  return zeros;
}

/// Whether two computations found the same zeros. One far below `slowest` is judged beside that.
inline bool zeros_agree(const RootList& zeros, const RootList& again, bool is_sampled,
                        double slowest) {
  if (zeros.size() != again.size()) return false;
  for (const std::complex<double>& zero : zeros) {
    const double moved = distance_to(again, zero);
    // A sampled system's zeros are those of its increments, z - 1, and z must keep its digits too.
    const double size = std::max(std::abs(zero), slowest / 10);
    const double scale = is_sampled ? std::min(size, std::abs(zero + 1.0) + 1e-4) : size;
    // A repeated zero splits by a root of the rounding.
    const auto is_close = [&](std::complex<double> other) {
      return std::abs(other - zero) <= 100 * moved;
    };
    const bool is_repeated = std::count_if(zeros.begin(), zeros.end(), is_close) > 1;
    if (moved > (is_repeated ? 1e-4 * size : 2e-6 * scale)) return false;
  }
  return true;
}

/// The modulus of the slowest pole that is not 0 or its rounding.
template <class Real>
double slowest_rate(const Matrix& a) {
  const RootList poles = dense_eigenvalues<Real>(a, false);
  for (std::size_t i = 0; i < poles.size(); ++i) {
    const double rate = std::abs(poles[i]);
    const bool is_noise = i + 1 < poles.size() && rate < 64 * epsilon * std::abs(poles.back()) &&
                          rate < 1e-8 * std::abs(poles[i + 1]);
    if (rate > 0 && !is_noise) return rate;
  }
  return 1e-6 * std::max(norm_of(a), 1e-100);
}

/// The zeros are found a second time with other rounding, and must come out the same.
template <class Real = double>
RootList dense_zeros(const Matrices& channel, Origin origin) {
  const bool is_sampled = origin != Origin::continuous;
  const auto blurred = [&](const Matrix& matrix) {
    return nudged(matrix, origin == Origin::sampled_coarsely ? matrix.largest_entry() : 0);
  };
  Matrices other{blurred(channel.a), blurred(channel.b), nudged(channel.c), nudged(channel.d)};
  if (origin == Origin::sampled_coarsely && channel.d(0, 0) != 0)
    other.d(0, 0) += epsilon * channel.b.largest_entry() * channel.c.largest_entry();
  Matrix dynamics = zero_dynamics(channel, is_sampled);
  const std::size_t count = dynamics.rows;
  if (count == 0) return {};
  balance(dynamics);
  RootList zeros = dense_eigenvalues<Real>(dynamics, false);
  if (std::abs(zeros.front()) >= 1e-7 * dynamics.largest_entry() &&
      zeros_agree(zeros, dense_eigenvalues<Real>(zero_dynamics(other, is_sampled), false),
                  is_sampled, 0))
    return zeros;
  const double slowest = slowest_rate<Real>(channel.a);
  zeros = zeros_by_shifts<Real>(channel, count, 1.2345 * slowest);
  if (zeros.size() < count ||
      !zeros_agree(zeros, zeros_by_shifts<Real>(other, count, 0.4321 * slowest), is_sampled,
                   slowest)) {
    fail("rounding decides the zeros of this channel of ", channel.a.rows,
         is_sampled ? " sampled states; reduce() the system before it is sampled"
                    : " states; reduce() the system to fewer first");
  }
  if (std::abs(zeros.front()) < 1e-13 * slowest) zeros.front() = 0;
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
