#pragma once

#include <calor/core/band.hpp>
#include <calor/core/math.hpp>
#include <calor/systems/fractional_forms.hpp>
#include <calor/systems/frequency_response.hpp>
#include <calor/systems/gains/peak_search.hpp>
#include <calor/systems/polynomials.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace calor {

/// The method of Alcorta García, Cedillo Garza and Castillo Martínez: an order and a corner from
/// each pole and the zero after it, averaged.
struct PoleZeroAverage {};

/// The smallest possible largest error in magnitude, in dB, from one frequency to another.
struct Minimax : Band {
  using Band::Band;
};

/// Measured gains at rising frequencies in rad/s, and the static gain that a fit keeps.
struct FrequencyData {
  std::vector<double> omega;
  std::vector<std::complex<double>> gains;
  double static_gain = 0;
};

/// A fractional model, usable as one, and how far it is from what it was fitted to.
template <LagForm Form = FractionalLag>
struct FractionalFit : Form {
  Band band{1, 10};  // over which the errors are taken
  double max_error_db = 0;
  double max_phase_error_degrees = 0;
  /// For `PoleZeroAverage`, the values that were averaged, slowest pole first.
  std::vector<double> pair_orders = {};
  std::vector<double> pair_corners = {};
};

namespace detail {

inline double decibels(std::complex<double> gain) { return 20 * std::log10(std::abs(gain)); }

/// In degrees, from +180 for a negative gain, as `bode` counts it.
template <LagForm Form>
double phase_of(const Form& form, double omega) {
  return std::arg(form.at({0, omega}) / form.gain) * 180 / pi + (form.gain < 0 ? 180 : 0);
}

inline double require_static_gain(double gain) {
  if (!is_finite(gain) || gain == 0) {
    fail("a fractional fit keeps the static gain, which must be finite and not 0, but is ", gain);
  }
  return gain;
}

/// The lag of that static gain whose largest error in dB is least. fits/minimax_lag.hpp
template <LagForm Form>
Form minimax_lag(std::span<const double> omegas, std::span<const double> magnitudes_db,
                 double gain);

template <LagForm Form>
Form minimax_form(const Bode& target, double gain) {
  for (std::size_t i = 0; i < target.omega.size(); ++i) {
    if (!is_finite(target.magnitude_db[i]) || !is_finite(target.phase_degrees[i])) {
      fail("the gain at ", target.omega[i],
           " rad/s is 0 or not finite, so it cannot be fitted in dB");
    }
  }
  const auto best = minimax_lag<BaseForm<Form>>(target.omega, target.magnitude_db, gain);
  return {best.gain, best.corner, best.order};
}

/// `actual(omega)` gives the true gain between the target's frequencies, where it is known.
template <LagForm Form, class Actual>
FractionalFit<Form> judged(const Form& form, const Band& band, const Bode& target,
                           const Actual& actual) {
  std::vector<double> magnitude;
  std::vector<double> phase;
  for (std::size_t i = 0; i < target.omega.size(); ++i) {
    magnitude.push_back(std::abs(target.magnitude_db[i] - decibels(form.at({0, target.omega[i]}))));
    phase.push_back(std::abs(target.phase_degrees[i] - phase_of(form, target.omega[i])));
  }
  const auto ratio = [&](double omega) { return actual(omega) / form.at({0, omega}); };
  // The principal angle never exceeds the unwrapped one, so it can only refine a peak.
  return {form, band,
          peak_of([&](double omega) { return std::abs(decibels(ratio(omega))); }, target.omega,
                  magnitude)
              .second,
          peak_of([&](double omega) { return std::abs(std::arg(ratio(omega))) * 180 / pi; },
                  target.omega, phase)
              .second};
}

template <class System>
auto channel_gain(const System& system, Eigen::Index output, Eigen::Index input) {
  return [&system, output, input](double omega) {
    return frequency_response(system, omega)(output, input);
  };
}

}  // namespace detail

/// The paper's fit, with its errors between the first and the last pole. It can be far from the
/// best one: look at `max_error_db`.
template <StateSpaceSystem System>
[[nodiscard]] FractionalFit<> fit_fractional(const System& system, PoleZeroAverage /*method*/,
                                             Eigen::Index output = 0, Eigen::Index input = 0) {
  const Roots above = zeros(system, output, input);
  const Roots below = poles(system);
  if (below.size() < 2)
    detail::fail("PoleZeroAverage needs at least 2 poles, but has ", below.size());
  const auto refuse = [&] {
    detail::fail(
        "PoleZeroAverage needs poles and zeros that interlace on the negative real axis, a pole "
        "first, "
        "and these ",
        below.size(), " poles and ", above.size(), " zeros do not. Use Minimax{low, high}");
  };
  if (!detail::take_turns(below, above) || below[0] == 0.0) refuse();
  std::vector<double> orders;
  std::vector<double> corners;
  for (std::size_t i = 0; i + 1 < below.size(); ++i) {
    const double pole = -below[i].real();
    const double zero = -above[i].real();
    const double next = -below[i + 1].real();
    if (zero <= pole || next <= zero) refuse();
    orders.push_back(std::log(zero / pole) / std::log(next / pole));
    corners.push_back(pole * std::pow(next / zero, -1 / (2 * orders.back())));
  }
  const auto mean = [](const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  };
  const FractionalLag form{detail::require_static_gain(dc_gain(system)(output, input)),
                           mean(corners), mean(orders)};
  const Band band{-below.front().real(), -below.back().real()};
  FractionalFit<> fit =
      detail::judged(form, band, bode(system, detail::search_grid(band), output, input),
                     detail::channel_gain(system, output, input));
  fit.pair_orders = std::move(orders);
  fit.pair_corners = std::move(corners);
  return fit;
}

/// The best fit to a model or an exact bar. `fit_fractional<CaputoLag>` fits the other form.
template <LagForm Form = FractionalLag, LinearSystem System>
[[nodiscard]] FractionalFit<Form> fit_fractional(const System& system, const Minimax& band,
                                                 Eigen::Index output = 0, Eigen::Index input = 0) {
  const Bode target = bode(system, detail::search_grid(band), output, input);
  const Form form = detail::minimax_form<Form>(
      target, detail::require_static_gain(dc_gain(system)(output, input)));
  return detail::judged(form, band, target, detail::channel_gain(system, output, input));
}

/// The best fit to the measurements that lie in the band. Their phase must move by less than 180
/// degrees from one to the next.
template <LagForm Form = FractionalLag>
[[nodiscard]] FractionalFit<Form> fit_fractional(const FrequencyData& data, const Minimax& band) {
  if (data.omega.size() != data.gains.size()) {
    detail::fail("the data have ", data.omega.size(), " frequencies but ", data.gains.size(),
                 " gains");
  }
  Bode target;
  double phase = detail::require_static_gain(data.static_gain) < 0 ? 180 : 0;
  for (std::size_t i = 0; i < data.omega.size(); ++i) {
    const double omega = detail::require_positive(data.omega[i], "a measured frequency (rad/s)");
    if (i > 0 && omega <= data.omega[i - 1]) {
      detail::fail("the frequencies must rise, but ", omega, " follows ", data.omega[i - 1]);
    }
    const std::complex<double> gain = data.gains[i];
    if (!detail::is_finite(gain.real()) || !detail::is_finite(gain.imag())) {
      detail::fail("the gain at ", omega, " rad/s must be finite, but is ",
                   std::array{gain.real(), gain.imag()});
    }
    phase += std::remainder(std::arg(gain) * 180 / detail::pi - phase, 360);
    if (omega < band.low() || omega > band.high()) continue;
    target.omega.push_back(omega);
    target.magnitude_db.push_back(detail::decibels(gain));
    target.phase_degrees.push_back(phase);
  }
  if (target.omega.size() < 3) {
    detail::fail("a fit needs at least 3 measurements from ", band.low(), " to ", band.high(),
                 " rad/s, but has ", target.omega.size());
  }
  const Form form = detail::minimax_form<Form>(target, data.static_gain);
  // Nothing is known between the measurements, so there the fit counts as exact.
  return detail::judged(form, Band{target.omega.front(), target.omega.back()}, target,
                        [&](double omega) { return form.at({0, omega}); });
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/fits/minimax_lag.hpp>
#endif
