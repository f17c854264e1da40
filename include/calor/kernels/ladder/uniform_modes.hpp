#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/core/search.hpp>

#include <algorithm>
#include <cstddef>

namespace calor::detail {

/// The eigenpairs of the second difference (-1, 2, -1) on `size` cells, each in O(1).
///
/// The ghost beyond an end is (1 - leak) times the end cell, for a leak in [0, 2]. Mode m is then
/// cos(theta (i + 1/2) - phase_low), with eigenvalue 4 sin^2(theta / 2), where
///
///     size * theta = m pi + phase_low + phase_high,
///     tan(phase) = leak / (2 - leak) * cot(theta / 2).
///
/// Modes are numbered by rising eigenvalue. Every eigenvalue has full relative accuracy.
struct UniformModes {
  std::size_t size = 1;
  double low_leak = 0;
  double high_leak = 0;
  bool periodic = false;

  [[nodiscard]] constexpr double eigenvalue(std::size_t mode) const {
    if (!periodic) return 4 * square(half_angle(mode, phase_sum(mode)).sine);
    const std::size_t waves = (mode + 1) / 2;
    return 4 * square(sine(pi * static_cast<double>(waves) / cells()));
  }

  /// How many eigenvalues lie below `value`. One within rounding of it may fall on either side.
  [[nodiscard]] constexpr std::size_t count_below(double value) const {
    if (value <= 0) return 0;
    if (value > 4) return size;
    const HalfAngle half{square_root(value / 4), square_root(1 - value / 4)};
    const double turns = 2 * cells() * angle_of(half.cosine, half.sine) / pi;
    if (periodic) return std::min(size, 2 * static_cast<std::size_t>(turns / 2) + 1);
    const double modes = turns - (phase(low_leak, half) + phase(high_leak, half)) / pi;
    return modes <= 0 ? 0 : std::min(size, static_cast<std::size_t>(modes) + 1);
  }

  [[nodiscard]] constexpr double largest_diagonal() const {
    if (periodic) return size == 1 ? 0 : 2;
    if (size == 1) return low_leak + high_leak;
    return std::max(size == 2 ? 0.0 : 2.0, 1 + std::max(low_leak, high_leak));
  }

  /// Writes the mode's `size` entries, scaled to length 1.
  constexpr void eigenvector(std::size_t mode, double* entries) const {
    const std::size_t half_waves = periodic ? (mode + 1) / 2 * 2 : mode;
    const double extra = periodic ? 0 : phase_sum(mode);
    // A ring has a cosine and a sine for each wavelength. The sine comes first, because on an even
    // ring the shortest cosine is zero at every cell centre.
    const double ring_shift = mode % 2 == 1 ? pi / 2 : 0;
    const double shift = periodic ? ring_shift : phase(low_leak, half_angle(mode, extra));
    double norm = 0;
    for (std::size_t i = 0; i < size; ++i) {
      // Whole turns are removed in integers, so the angle's error does not grow with the size.
      const auto quarter_turns = static_cast<double>(half_waves * (2 * i + 1) % (4 * size));
      const double angle = (pi * quarter_turns + extra * static_cast<double>(2 * i + 1)) / 2;
      entries[i] = cosine(angle / cells() - shift);
      norm += square(entries[i]);
    }
    for (std::size_t i = 0; i < size; ++i) entries[i] /= square_root(norm);
  }

 private:
  struct HalfAngle {
    double sine;
    double cosine;
  };

  [[nodiscard]] constexpr double cells() const { return static_cast<double>(size); }

  /// Of theta = (mode * pi + extra) / size.
  [[nodiscard]] constexpr HalfAngle half_angle(std::size_t mode, double extra) const {
    return {sine((static_cast<double>(mode) * pi + extra) / (2 * cells())),
            sine((static_cast<double>(size - mode) * pi - extra) / (2 * cells()))};
  }

  static constexpr bool has_fixed_phase(double leak) { return leak == 0 || leak == 2; }

  static constexpr double phase(double leak, HalfAngle half) {
    if (has_fixed_phase(leak)) return leak * pi / 4;
    return angle_of((2 - leak) * half.sine, leak * half.cosine);
  }

  /// Minus the derivative of the phase by theta.
  static constexpr double phase_slope(double leak, HalfAngle half) {
    if (has_fixed_phase(leak)) return 0;
    return leak * (2 - leak) / (2 * (square(leak * half.cosine) + square((2 - leak) * half.sine)));
  }

  /// phase_low + phase_high, in [0, pi], by Newton's method inside a bracket.
  [[nodiscard]] constexpr double phase_sum(std::size_t mode) const {
    if (has_fixed_phase(low_leak) && has_fixed_phase(high_leak)) {
      return (low_leak + high_leak) * pi / 4;
    }
    double below = 0;
    double above = pi;
    // A weakly tied body's first mode is nearly uniform, which gives a close first guess.
    double sum = mode == 0 ? std::min(pi / 2, square_root((low_leak + high_leak) * cells())) : 1.5;
    for (int iteration = 0; iteration < 100; ++iteration) {
      const HalfAngle half = half_angle(mode, sum);
      const double excess = sum - phase(low_leak, half) - phase(high_leak, half);
      (excess > 0 ? above : below) = sum;
      const double slope =
          1 + (phase_slope(low_leak, half) + phase_slope(high_leak, half)) / cells();
      const double next = sum - excess / slope;
      if (magnitude(next - sum) <= 4 * epsilon * (sum + static_cast<double>(mode != 0))) {
        return std::clamp(next, 0.0, pi);
      }
      if (above - below <= 4 * epsilon * above) return sum;  // Rounding hides the rest.
      sum = next > below && next < above ? next : (below + above) / 2;
    }
    fail("mode ", mode, " of a uniform axis of ", size, " cells did not converge");
  }
};

}  // namespace calor::detail
