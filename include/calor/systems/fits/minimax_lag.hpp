#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/functions/golden_section.hpp>
#include <calor/systems/fractional_forms.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// For each corner the error has one valley in the order. The corner is scanned, from twelve
/// decades below the band to three above it, and then narrowed.
template <LagForm Form>
Form minimax_lag(std::span<const double> omegas, std::span<const double> magnitudes_db,
                 double gain) {
  const double gain_db = 20 * std::log10(std::abs(gain));
  std::vector<double> terms(omegas.size());
  const auto best_at = [&](double log_corner, int sections) {
    constexpr bool is_lag = std::same_as<Form, FractionalLag>;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      const double ratio = omegas[i] * std::pow(10.0, -log_corner);
      terms[i] = is_lag ? 20 * std::log10(std::hypot(1.0, ratio)) : std::log(ratio);
    }
    const auto merit = [&](double order) {
      const double twice_cosine = 2 * std::cos(order * pi / 2);
      double worst = 0;
      for (std::size_t i = 0; i < terms.size(); ++i) {
        double fall = order * terms[i];
        if constexpr (!is_lag)
          fall = 10 * std::log10(1 + std::exp(fall) * (twice_cosine + std::exp(fall)));
        worst = std::max(worst, std::abs(magnitudes_db[i] - gain_db + fall));
      }
      return -worst;
    };
    const double order = place_of_maximum(merit, 0, 1, sections);
    return std::pair{merit(order), order};
  };
  const double lowest = std::log10(omegas.front()) - 12;
  const auto tries = static_cast<int>(5 * (std::log10(omegas.back()) + 3 - lowest));
  std::pair best{best_at(lowest, 25).first, lowest};
  for (int i = 1; i <= tries; ++i)
    best = std::max(best, {best_at(lowest + 0.2 * i, 25).first, lowest + 0.2 * i});
  const double log_corner = place_of_maximum([&](double each) { return best_at(each, 50).first; },
                                             best.second - 0.2, best.second + 0.2, 45);
  return {gain, std::pow(10.0, log_corner), best_at(log_corner, 50).second};
}

}  // namespace calor::detail
