#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <algorithm>
#include <complex>
#include <functional>
#include <limits>
#include <optional>
#include <span>

namespace calor::detail {

/// Follows a gain's phase continuously up in frequency, in steps that its slope allows.
class PhaseTracker {
 public:
  using Gain = std::function<std::optional<std::complex<double>>(double)>;

  /// Starts far below `first`, at the lowest decade where the phase is flat and not just noise.
  PhaseTracker(const Gain& gain, double first) : gain_{&gain}, omega_{first} {
    for (int decades = 14; decades > 0; --decades) {
      const double omega = first * std::pow(10.0, -decades);
      const std::optional<double> angle = angle_of_gain(gain(omega));
      const auto is_flat = [&](double nudge) {
        return angle && std::abs(slope_at(omega, *angle, nudge).value_or(1)) < 0.05;
      };
      if (is_flat(1e-6) && is_flat(3e-7)) {
        omega_ = omega;
        break;
      }
    }
    const std::optional<double> angle = angle_of_gain(gain(omega_));
    is_at_zero_ = !angle;
    phase_ = angle.value_or(0);
    // A negative gain starts at +180 degrees, on whichever side of the cut it lies.
    if (phase_ < -0.95 * pi) phase_ += 2 * pi;
  }

  /// In radians, given the gain there. A gain that is 0, or has underflowed, has none.
  std::optional<double> advance_to(double omega, std::complex<double> gain) {
    for (int steps = 0; omega_ < omega; ++steps) {
      if (steps == 1000000) fail("the phase turns too fast to follow near ", omega_, " rad/s");
      const double slope = is_at_zero_ ? 0 : slope_at(omega_, phase_, 1e-7).value_or(0);
      const double stride = std::max(0.5 / std::max(std::abs(slope), 2.0), 1e-5);
      const double next = std::min(omega, omega_ * std::exp(stride));
      // Through a notch the phase rises by 180 degrees, as it does with a little damping.
      const double expected = phase_ + (is_at_zero_ ? pi / 2 : slope * std::log(next / omega_));
      const std::optional<std::complex<double>> there = next == omega ? gain : (*gain_)(next);
      if (!there) fail_at_pole(next);
      const std::optional<double> angle = angle_of_gain(there);
      is_at_zero_ = !angle;
      if (angle) phase_ = expected + std::remainder(*angle - expected, 2 * pi);
      omega_ = next;
    }
    return is_at_zero_ ? std::nullopt : std::optional{phase_};
  }

 private:
  static std::optional<double> angle_of_gain(std::optional<std::complex<double>> gain) {
    if (!gain || std::abs(*gain) < 1e-300) return {};
    return std::arg(*gain);
  }

  /// By the logarithm of the frequency.
  [[nodiscard]] std::optional<double> slope_at(double omega, double angle, double nudge) const {
    const std::optional<double> beside = angle_of_gain((*gain_)(omega * (1 + nudge)));
    if (!beside) return {};
    return std::remainder(*beside - angle, 2 * pi) / nudge;
  }

  const Gain* gain_;
  double omega_;
  double phase_ = 0;  // of the last gain that had one
  bool is_at_zero_ = false;
};

template <class>
BodeCurves bode_curves(const PhaseTracker::Gain& gain, std::span<const double> omegas) {
  constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
  BodeCurves curves;
  if (omegas.empty()) return curves;
  PhaseTracker tracker{gain, omegas.front()};
  for (const double omega : omegas) {
    const std::optional<std::complex<double>> there = gain(omega);
    if (!there) fail_at_pole(omega);
    curves.magnitude.push_back(20 * std::log10(std::abs(*there)));
    const std::optional<double> phase = tracker.advance_to(omega, *there);
    curves.phase.push_back(not_a_number);
    if (phase) curves.phase.back() = *phase * 180 / pi;
  }
  return curves;
}

}  // namespace calor::detail
