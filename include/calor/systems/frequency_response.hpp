#pragma once

#include <calor/core/checks.hpp>
#include <calor/systems/concepts.hpp>
#include <calor/systems/sampled_system.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>
#include <vector>

namespace calor {
namespace detail {

/// Not finite at a pole.
template <LinearSystem System>
Eigen::MatrixXcd gains_at(const System& system, double omega) {
  if constexpr (TransferFunction<System>) {
    return system.transfer({0, omega});
  } else {
    const double angle = omega * system.sample_time();
    return system.increments().transfer({-2 * square(std::sin(angle / 2)), std::sin(angle)});
  }
}

/// Follows a gain's phase continuously up in frequency, in steps that its slope allows.
template <class Gain>
class PhaseTracker {
 public:
  /// Starts far below `first`, at the lowest decade where the phase is flat and not just noise.
  PhaseTracker(Gain gain, double first) : gain_{gain}, omega_{first} {
    for (int decades = 14; decades > 0; --decades) {
      const double omega = first * std::pow(10.0, -decades);
      if (std::abs(slope_at(omega, 1e-6)) < 0.05 && std::abs(slope_at(omega, 3e-7)) < 0.05) {
        omega_ = omega;
        break;
      }
    }
    phase_ = std::arg(gain_(omega_));
    // A negative gain starts at +180 degrees, on whichever side of the cut it lies.
    if (phase_ < -0.95 * pi) phase_ += 2 * pi;
  }

  /// In radians; NaN once the gain has underflowed.
  double advance_to(double omega) {
    for (int steps = 0; omega_ < omega && is_finite(phase_); ++steps) {
      if (steps == 1000000) fail("the phase turns too fast to follow near ", omega_, " rad/s");
      const double slope = slope_at(omega_, 1e-7);
      const double stride = std::clamp(0.5 / std::abs(slope), 1e-5, 0.25);
      const double next = is_finite(slope) ? std::min(omega, omega_ * std::exp(stride)) : omega;
      const double expected = phase_ + slope * std::log(next / omega_);
      phase_ = expected + std::remainder(angle_at(next) - expected, 2 * pi);
      omega_ = next;
    }
    return phase_;
  }

 private:
  [[nodiscard]] double angle_at(double omega) const {
    const std::complex<double> gain = gain_(omega);
    return std::abs(gain) < 1e-300 ? std::numeric_limits<double>::quiet_NaN() : std::arg(gain);
  }

  /// By the logarithm of the frequency.
  [[nodiscard]] double slope_at(double omega, double nudge) const {
    return std::remainder(angle_at(omega * (1 + nudge)) - angle_at(omega), 2 * pi) / nudge;
  }

  Gain gain_;
  double omega_;
  double phase_ = 0;
};

}  // namespace detail

/// The complex gains at `omega` rad/s, as a matrix of (output, input).
template <LinearSystem System>
[[nodiscard]] Eigen::MatrixXcd frequency_response(const System& system, double omega) {
  detail::require_finite(omega, "the frequency (rad/s)");
  Eigen::MatrixXcd gains = detail::gains_at(system, omega);
  if (!detail::all_finite(gains)) {
    detail::fail("the system has a pole at ", omega, " rad/s, so its gain there is not finite",
                 omega == 0 ? "; nothing ties the model to a temperature" : "");
  }
  return gains;
}

/// The static gains, as a matrix of (output, input).
template <LinearSystem System>
[[nodiscard]] Eigen::MatrixXd dc_gain(const System& system) {
  return detail::Deferred<Eigen::MatrixXcd, System>{frequency_response(system, 0)}.real();
}

struct Bode {
  std::vector<double> omega;  // rad/s
  std::vector<double> magnitude_db;
  /// Continuous from low frequencies, however far apart the points are. It is NaN from where the
  /// magnitude falls below -6000 dB.
  std::vector<double> phase_degrees;
};

/// One channel at rising frequencies, such as `Band{low, high}.frequencies(200)`.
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
  Bode plot{omegas, {}, {}};
  if (omegas.empty()) return plot;
  detail::PhaseTracker tracker{
      [&](double omega) { return detail::gains_at(system, omega)(output, input); }, omegas.front()};
  for (const double omega : omegas) {
    plot.magnitude_db.push_back(
        20 * std::log10(std::abs(frequency_response(system, omega)(output, input))));
    plot.phase_degrees.push_back(tracker.advance_to(omega) * 180 / detail::pi);
  }
  return plot;
}

}  // namespace calor
