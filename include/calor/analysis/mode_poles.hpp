#pragma once

#include <calor/kernels/functions/polynomial_roots.hpp>
#include <calor/schemes/scheme.hpp>

#include <array>
#include <complex>
#include <cstddef>

namespace calor::detail {

/// The recurrence of a scheme on one mode. `decay` is the mode's rate of decay times the step. On
/// that mode each stage is a weighted sum of the past fields, and these are the last stage's
/// weights.
template <TimeScheme Scheme, class Scalar>
constexpr std::array<Scalar, history_of<Scheme>> mode_recurrence(Scalar decay) {
  check_scheme<Scheme>();
  constexpr std::size_t history = history_of<Scheme>;
  std::array<std::array<Scalar, history>, slots_of<Scheme>> weights{};
  for (std::size_t past = 0; past < history; ++past) {
    weights[past][past] = Scalar{1};
    for (std::size_t slot = history; slot < weights.size(); ++slot) {
      const Stage& stage = stage_for<Scheme>(slot);
      Scalar sum{};
      for (std::size_t j = 0; j < slot; ++j) {
        sum = sum + (Scalar{stage.values[j]} - decay * Scalar{stage.rates[j]}) * weights[j][past];
      }
      weights[slot][past] = sum / (Scalar{1} + decay * Scalar{stage.implicit});
    }
  }
  return weights.back();
}

/// By falling modulus.
template <TimeScheme Scheme>
constexpr std::array<std::complex<double>, history_of<Scheme>> mode_poles(double decay) {
  return recurrence_roots(mode_recurrence<Scheme>(decay));
}

/// The growth in a step of a wave that both decays and travels.
template <TimeScheme Scheme>
constexpr double complex_growth(Complex decay) {
  const auto weights = mode_recurrence<Scheme>(decay);
  return square_root((weights.size() == 1 ? weights : iterated_roots(weights))[0].norm());
}

/// The factor by which the mode grows in a step, in the long run.
template <TimeScheme Scheme>
constexpr double mode_growth(double decay) {
  return modulus(mode_poles<Scheme>(decay)[0]);
}

/// A mode of conduction only decays, so a negative or complex pole is the scheme's own doing.
template <TimeScheme Scheme>
constexpr bool mode_rings(double decay) {
  bool rings = false;
  for (const std::complex<double>& pole : mode_poles<Scheme>(decay)) {
    rings = rings || pole.real() < 0 || pole.imag() != 0;
  }
  return rings;
}

}  // namespace calor::detail
