#pragma once

#include <calor/core/compiler.hpp>

#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <limits>
#include <numbers>
#include <type_traits>

// C++20's <cmath> is not constexpr. These call it at run time and sum a series at compile time.
namespace calor::detail {

inline constexpr double pi = std::numbers::pi;
// From its bits, since Clang warns of the usual spelling under -ffast-math.
inline constexpr double infinity = std::bit_cast<double>(std::uint64_t{0x7ff} << 52U);
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// Reads the exponent's bits, because -ffast-math compiles `std::isfinite` to `true`. Clang would
/// do the same to this test if it knew the bits to be those of a number.
constexpr bool is_finite(double x) {
  constexpr std::uint64_t exponent = 0x7ffULL << 52U;
  auto bits = std::bit_cast<std::uint64_t>(x);
  if (!std::is_constant_evaluated()) CALOR_HIDE_BITS(bits);
  return (bits & exponent) != exponent;
}

inline bool is_infinite(double x) {
  auto bits = std::bit_cast<std::uint64_t>(x);
  CALOR_HIDE_BITS(bits);
  return bits << 1U == 0x7ffULL << 53U;
}

/// `x`, rounded as it is written: -ffast-math cannot merge it with the arithmetic around it.
constexpr double as_written(double x) {
  if (!std::is_constant_evaluated()) CALOR_HIDE_DOUBLE(x);
  return x;
}

constexpr double magnitude(double x) { return x < 0 ? -x : x; }

constexpr double square(double x) { return x * x; }

/// For finite x >= 0.
constexpr double square_root(double x) {
  if (!std::is_constant_evaluated()) return std::sqrt(x);
  if (x == 0) return 0;
  // Halving the exponent gives a guess within 6 %; Newton's method then falls to the root.
  auto root = std::bit_cast<double>((std::bit_cast<std::uint64_t>(x) >> 1U) + (0x3ffULL << 51U));
  root = (root + x / root) / 2;
  while (true) {
    const double next = (root + x / root) / 2;
    if (next >= root) return root;
    root = next;
  }
}

/// For |x| <= pi / 2.
constexpr double sine(double x) {
  if (!std::is_constant_evaluated()) return std::sin(x);
  double series = 1;
  for (int n = 24; n > 0; n -= 2) series = 1 - series * x * x / (n * (n + 1));
  return x * series;
}

/// For |x| up to a few turns.
constexpr double cosine(double x) {
  if (!std::is_constant_evaluated()) return std::cos(x);
  x = magnitude(x);
  while (x > pi) x = magnitude(x - 2 * pi);
  return sine(pi / 2 - x);
}

/// exp(x) - 1, for x <= 0.
constexpr double exp_minus_one(double x) {
  if (!std::is_constant_evaluated()) return std::expm1(x);
  int halvings = 0;
  for (; x < -0.125; ++halvings) x /= 2;
  double series = 1;
  for (int n = 12; n > 1; --n) series = 1 + series * x / n;
  double result = x * series;
  for (; halvings > 0; --halvings) result *= 2 + result;
  return result;
}

/// The angle of the point (x, y), for x, y >= 0.
constexpr double angle_of(double x, double y) {
  if (!std::is_constant_evaluated()) return std::atan2(y, x);
  if (y == 0) return 0;
  const bool steep = y > x;
  double tangent = steep ? x / y : y / x;
  for (int halving = 0; halving < 2; ++halving) tangent /= 1 + square_root(1 + square(tangent));
  double series = 0;
  for (int n = 25; n > 0; n -= 2) series = 1.0 / n - series * square(tangent);
  const double angle = 4 * tangent * series;
  return steep ? pi / 2 - angle : angle;
}

/// A running sum whose error does not grow with the number of terms (Knuth's two-sum).
class AccurateSum {
 public:
  constexpr void add(double term) {
    term = as_written(term);
    const double next = as_written(sum_ + term);
    const double term_kept = as_written(next - sum_);
    const double sum_kept = as_written(next - term_kept);
    lost_ += as_written(as_written(sum_ - sum_kept) + as_written(term - term_kept));
    sum_ = next;
  }

  [[nodiscard]] constexpr double value() const { return as_written(sum_ + lost_); }

 private:
  double sum_ = 0;
  double lost_ = 0;
};

}  // namespace calor::detail
