#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>
#include <calor/systems/channels.hpp>
#include <calor/systems/concepts.hpp>
#include <calor/systems/sampled_system.hpp>

#include <complex>
#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor {
namespace detail {

/// The variable of a system's matrices at a frequency: s, or z - 1.
template <LinearSystem System>
std::complex<double> point_at(const System& system, double omega) {
  if constexpr (TransferFunction<System>) {
    return {0, omega};
  } else {
    const double angle = omega * system.sample_time();
    return {-2 * square(std::sin(angle / 2)), std::sin(angle)};
  }
}

template <std::derived_from<SampledSystem> System>
Gains gains_at(const System& system, std::complex<double> point) {
  return gains_of(Access::accurate_increments(system), point);
}

/// For a sweep over frequencies. It may refer to the system.
template <LinearSystem System>
GainFunction gain_function(const System& system) {
  if constexpr (std::derived_from<System, SampledSystem>) {
    return prepared_gains(Access::accurate_increments(system));
  } else if constexpr (OwnDenseSystem<System>) {
    return prepared_gains(plain(system));
  } else {
    return [&system](std::complex<double> s) { return gains_at(system, s); };
  }
}

inline ComplexMatrix require_gains(Gains gains, double omega) {
  if (!gains) fail_at_pole(omega);
  return std::move(*gains);
}

CALOR_LAZY
Matrix require_static_gains(Gains&& gains) { return require_gains(std::move(gains), 0).real(); }

#ifdef CALOR_COMPILED
extern template Matrix require_static_gains<void>(Gains&&);
#endif

template <LinearSystem System>
Matrix static_gains(const System& system) {
  return require_static_gains(gains_at(system, 0));
}

}  // namespace detail

/// The complex gains at `omega` rad/s, as a matrix of (output, input).
template <LinearSystem System>
[[nodiscard]] Eigen::MatrixXcd frequency_response(const System& system, double omega) {
  detail::require_finite(omega, "the frequency (rad/s)");
  return detail::require_gains(detail::gains_at(system, detail::point_at(system, omega)), omega);
}

/// The static gains, as a matrix of (output, input).
template <LinearSystem System>
[[nodiscard]] Eigen::MatrixXd dc_gain(const System& system) {
  return detail::static_gains(system);
}

struct Bode {
  std::vector<double> omega;  // rad/s
  std::vector<double> magnitude_db;
  /// Continuous from low frequencies, however far apart the points are. It is NaN from where the
  /// magnitude falls below -6000 dB.
  std::vector<double> phase_degrees;
};

/// One channel at rising frequencies, such as `Band{low, high}.frequencies(200)`. For a dense
/// system a frequency costs O(states^2).
template <LinearSystem System>
[[nodiscard]] Bode bode(const System& system, const std::vector<double>& omegas,
                        Eigen::Index output = 0, Eigen::Index input = 0) {
  detail::check_channel(system, output, input);
  for (std::size_t i = 0; i < omegas.size(); ++i) {
    detail::require_positive(omegas[i], "a frequency of a Bode plot (rad/s)");
    if (i > 0 && omegas[i] < omegas[i - 1]) {
      detail::fail("the frequencies must rise, but ", omegas[i], " follows ", omegas[i - 1]);
    }
  }
  if constexpr (std::same_as<System, NetworkSystem>) {
    // Then a large body resolves this gain, however small it is beside the others.
    if (detail::Access::structure(system).large && system.outputs() * system.inputs() > 1)
      return bode(channels_of(system, {output}, {input}), omegas);
  }
  const detail::GainFunction gains = detail::gain_function(system);
  detail::BodeCurves curves = detail::bode_curves(
      [&](double omega) -> std::optional<std::complex<double>> {
        const detail::Gains all = gains(detail::point_at(system, omega));
        if (!all) return {};
        return (*all)(output, input);
      },
      omegas);
  return {omegas, curves.magnitude, curves.phase};
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/gains/bode_curves.hpp>
#endif
