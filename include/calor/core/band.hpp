#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>

#include <concepts>
#include <cstddef>
#include <vector>

namespace calor {

/// A range of angular frequencies, in rad/s.
class Band {
 public:
  constexpr Band(double low, double high)
      : low_{detail::require_positive(low, "the low end of a band (rad/s)")},
        high_{detail::require_positive(high, "the high end of a band (rad/s)")} {
    if (high <= low) {
      detail::fail("a band must run from a lower to a higher frequency, but runs from ", low,
                   " to ", high, " rad/s");
    }
  }

  [[nodiscard]] constexpr double low() const { return low_; }
  [[nodiscard]] constexpr double high() const { return high_; }
  [[nodiscard]] double decades() const { return std::log10(high_) - std::log10(low_); }

  /// `count` frequencies, evenly spaced in their logarithm, with both ends.
  template <std::integral Count>
  [[nodiscard]] std::vector<double> frequencies(Count count) const {
    std::vector<double> omegas(detail::require_count(count, 2, "the number of frequencies"));
    const double step = decades() / static_cast<double>(omegas.size() - 1);
    for (std::size_t i = 0; i < omegas.size(); ++i) {
      omegas[i] = std::pow(10.0, std::log10(low_) + step * static_cast<double>(i));
    }
    omegas.front() = low_;
    omegas.back() = high_;
    return omegas;
  }

 private:
  double low_;
  double high_;
};

}  // namespace calor
