#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/roots/ladder_zeros.hpp>
#include <calor/systems/roots/poles.hpp>

#include <Eigen/Householder>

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
  const Index n = channel.a.rows();
  Matrix pencil(n + 1, n + 1);
  pencil.topRows(n) = side_by_side(channel.a, channel.b);
  pencil.bottomRows(1) = side_by_side(channel.c, channel.d);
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
  Index n = channel.a.rows();
  const Matrix pencil = balanced_pencil(channel);
  Matrix a = pencil.topLeftCorner(n, n);
  Matrix b = pencil.topRightCorner(n, 1);
  Vector c = pencil.row(n).head(n);
  double d = channel.d(0, 0);
  const double rounding = 8 * epsilon * static_cast<double>(n);
  // Only a true reflection rounds. A probe on one state, and a chain after it, need none.
  double least_row = 0;
  double least_gain = 0;
  while (d == 0) {
    if (n == 0 || c.norm() <= least_row) fail_no_gain();
    Index largest = 0;
    c.cwiseAbs().maxCoeff(&largest);
    a.row(0).swap(a.row(largest));
    a.col(0).swap(a.col(largest));
    b.row(0).swap(b.row(largest));
    std::swap(c[0], c[largest]);
    Vector normal;
    Vector work(n);
    double factor = 0;
    double image = 0;
    c.makeHouseholder(normal, factor, image);
    if (factor != 0) {
      least_row = std::max(least_row, rounding * a.norm());
      least_gain = std::max(least_gain, is_sampled ? 0 : rounding * b.norm());
      a.applyHouseholderOnTheLeft(normal, factor, work.data());
      a.applyHouseholderOnTheRight(normal, factor, work.data());
      b.applyHouseholderOnTheLeft(normal, factor, work.data());
    }
    --n;
    d = std::abs(b(0, 0)) <= least_gain ? 0 : b(0, 0);
    c = a.row(0).tail(n);
    b = Matrix{b.bottomRightCorner(n, 1)};
    a = Matrix{a.bottomRightCorner(n, n)};
  }
  return a - 1 / d * product(b, c.transpose());
}

/// The `count` slowest zeros, two decades at a time from `shift` up. The corner of the inverse of
/// the shifted pencil has the eigenvalues 1 / (zero - shift), and those near the shift are
/// accurate. So no tiny feedthrough is divided by, and no fast zero swamps a slow one.
inline RootList zeros_by_shifts(const Matrices& channel, std::size_t count, double shift) {
  const Index n = channel.a.rows();
  const Matrix pencil = balanced_pencil(channel);
  RootList zeros;
  for (int turn = 0; turn < 40 && zeros.size() < count; ++turn, shift *= 100) {
    Matrix shifted = pencil;
    for (Index i = 0; i < n; ++i) shifted(i, i) -= shift;
    const std::optional<Matrix> inverse = inverse_of(shifted);
    if (!inverse) break;
    RootList found = plain_eigenpairs(inverse->topLeftCorner(n, n), false, true).roots;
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
inline double slowest_rate(const Matrix& a) {
  const RootList poles = dense_eigenvalues(a, false);
  for (std::size_t i = 0; i < poles.size(); ++i) {
    const double rate = std::abs(poles[i]);
    const bool is_noise = i + 1 < poles.size() && rate < 64 * epsilon * std::abs(poles.back()) &&
                          rate < 1e-8 * std::abs(poles[i + 1]);
    if (rate > 0 && !is_noise) return rate;
  }
  return 1e-6 * std::max(a.norm(), 1e-100);
}

/// The zeros are found a second time with other rounding, and must come out the same.
inline RootList dense_zeros(const Matrices& channel, Origin origin) {
  const bool is_sampled = origin != Origin::continuous;
  const auto blurred = [&](const Matrix& matrix) {
    return nudged(matrix, origin == Origin::sampled_coarsely ? largest_entry(matrix) : 0);
  };
  Matrices other{blurred(channel.a), blurred(channel.b), nudged(channel.c), nudged(channel.d)};
  if (origin == Origin::sampled_coarsely && channel.d(0, 0) != 0)
    other.d(0, 0) += epsilon * largest_entry(channel.b) * largest_entry(channel.c);
  Matrix dynamics = zero_dynamics(channel, is_sampled);
  const std::size_t count = to_size(dynamics.rows());
  if (count == 0) return {};
  balance(dynamics);
  RootList zeros = dense_eigenvalues(dynamics, false);
  if (std::abs(zeros.front()) >= 1e-7 * largest_entry(dynamics) &&
      zeros_agree(zeros, dense_eigenvalues(zero_dynamics(other, is_sampled), false), is_sampled, 0))
    return zeros;
  const double slowest = slowest_rate(channel.a);
  zeros = zeros_by_shifts(channel, count, 1.2345 * slowest);
  if (zeros.size() < count ||
      !zeros_agree(zeros, zeros_by_shifts(other, count, 0.4321 * slowest), is_sampled, slowest)) {
    fail("rounding decides the zeros of this channel of ", channel.a.rows(),
         is_sampled ? " sampled states; reduce() the system before it is sampled"
                    : " states; reduce() the system to fewer first");
  }
  if (std::abs(zeros.front()) < 1e-13 * slowest) zeros.front() = 0;
  return zeros;
}

template <class Plain>
RootList zeros_of(const Plain& system, Index output, Index input, Origin origin) {
  Matrices all;
  if constexpr (std::same_as<Plain, Wired<Ladder>>) {
    all = {{}, dense_b(system.wiring), dense_c(system.wiring), system.wiring.d};
  } else {
    all = matrices_of(system);
  }
  const Matrices channel = channel_of(std::move(all), output, input);
  if (largest_entry(channel.b) == 0 || largest_entry(channel.c) == 0) {
    if (channel.d(0, 0) == 0) fail_no_gain();
    return poles_of(system);
  }
  if constexpr (std::same_as<Plain, Wired<Ladder>>) {
    return slowest_first(ladder_zeros(
        {system.network, to_list(channel.b), to_list(channel.c.transpose()), channel.d(0, 0)}));
  } else {
    return dense_zeros(channel, origin);
  }
}

}  // namespace calor::detail
