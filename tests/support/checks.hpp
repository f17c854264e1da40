#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/model/material.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdlib>
#include <initializer_list>
#include <limits>
#include <numbers>
#include <random>
#include <string>
#include <string_view>

namespace test {

inline constexpr double stefan_boltzmann = 5.670374419e-8;  // W/(m^2 K^4), from CODATA

inline constexpr calor::Material steel{.conductivity = 35, .density = 7200, .specific_heat = 440.5};
inline constexpr calor::Material unit{.conductivity = 1, .density = 1, .specific_heat = 1};
// From their bits, since Clang warns of the usual spellings under -ffast-math.
inline constexpr double not_a_number = std::bit_cast<double>(0x7ff8ULL << 48U);
inline constexpr double infinite = std::bit_cast<double>(0x7ff0ULL << 48U);

/// `CHECK(x == within(expected, tolerance))`, for real and complex numbers.
struct Near {
  std::complex<double> expected;
  double tolerance;

  friend bool operator==(std::complex<double> value, const Near& near) {
    return std::abs(value - near.expected) <= near.tolerance;
  }

  friend doctest::String toString(const Near& near) {  // NOLINT(*-naming): doctest's name
    using calor::detail::Message;
    return Message{near.expected.real(), " + ", near.expected.imag(), "i within ", near.tolerance}
        .c_str();
  }
};

inline Near within(std::complex<double> expected, double tolerance) {
  return {expected, tolerance};
}

inline Near relative(std::complex<double> expected, double tolerance) {
  return {expected, tolerance * std::abs(expected)};
}

inline void check_message(const std::string& message,
                          std::initializer_list<std::string_view> parts) {
  for (const std::string_view part : parts) {
    CHECK_MESSAGE(message.find(part) != std::string::npos, "\"", std::string{part},
                  "\" is not in: ", message);
  }
}

/// Checks that `action` throws a `calor::Error` whose message holds all of `parts`.
template <class Action>
void check_error(const Action& action, std::initializer_list<std::string_view> parts) {
  try {
    static_cast<void>(action());
    check_message("(no error)", parts);
  } catch (const calor::Error& error) {
    check_message(error.what(), parts);
  }
}

/// Of two arrays with `data()`. It is infinite if either holds a NaN.
template <class First, class Second>
double largest_difference(const First& first, const Second& second) {
  const auto size = static_cast<std::size_t>(first.size());
  REQUIRE(size == static_cast<std::size_t>(second.size()));
  const auto* left = first.data();
  const auto* right = second.data();
  double largest = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const double gap = std::abs(static_cast<double>(left[i]) - static_cast<double>(right[i]));
    largest = calor::detail::is_finite(gap) ? std::max(largest, gap) : infinite;
  }
  return largest;
}

/// `full`, or `light` in a build that is not optimised, such as the sanitizers'.
template <class Size>
constexpr Size sized([[maybe_unused]] Size full, [[maybe_unused]] Size light) {
#ifdef __OPTIMIZE__
  return full;
#else
  return light;
#endif
}

/// How many seeds a property test tries, times the environment's CALOR_SEED_FACTOR.
inline unsigned seeds(unsigned full) {
  const unsigned usual = sized(full, (full + 3) / 4);
  const char* factor = std::getenv("CALOR_SEED_FACTOR");
  return factor == nullptr ? usual : usual * static_cast<unsigned>(std::stoul(factor));
}

/// Seeded, and the same with every standard library.
class Random {
 public:
  explicit Random(unsigned seed) : engine_{seed} {}

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_()) / 0x1p32;
  }
  double log_between(double low, double high) {
    return std::exp(between(std::log(low), std::log(high)));
  }
  /// Of mean 0 and deviation 1, by Box and Muller.
  double normal() {
    const double radius = std::sqrt(-2 * std::log(1 - between(0, 1)));
    return radius * std::cos(between(0, 2 * std::numbers::pi));
  }
  std::size_t count(std::size_t low, std::size_t high) {
    return low + engine_() % (high - low + 1);
  }

 private:
  std::mt19937 engine_;
};

}  // namespace test
