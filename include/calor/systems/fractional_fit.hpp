#pragma once

#include <calor/core/band.hpp>
#include <calor/kernels/functions/golden_section.hpp>
#include <calor/systems/fractional_forms.hpp>
#include <calor/systems/frequency_response.hpp>
#include <calor/systems/peak_search.hpp>
#include <calor/systems/polynomials.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <numeric>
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

/// For each corner the error has one valley in the order. The corner is scanned, from twelve
/// decades below the band to three above it, and then narrowed.
template <LagForm Form>
Form minimax_form(const Bode& target, double gain) {
  for (std::size_t i = 0; i < target.omega.size(); ++i) {
    if (!is_finite(target.magnitude_db[i] + target.phase_degrees[i])) {
      fail("the gain at ", target.omega[i],
           " rad/s is 0 or not finite, so it cannot be fitted in dB");
    }
  }
  const double gain_db = decibels(gain);
  std::vector<double> terms(target.omega.size());
  const auto best_at = [&](double log_corner, int sections) {
    constexpr bool is_lag = std::same_as<Form, FractionalLag>;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      const double ratio = target.omega[i] * std::pow(10.0, -log_corner);
      terms[i] = is_lag ? decibels({1, ratio}) : std::log(ratio);
    }
    const auto merit = [&](double order) {
      const double twice_cosine = 2 * std::cos(order * pi / 2);
      double worst = 0;
      for (std::size_t i = 0; i < terms.size(); ++i) {
        double fall = order * terms[i];
        if constexpr (!is_lag)
          fall = 10 * std::log10(1 + std::exp(fall) * (twice_cosine + std::exp(fall)));
        worst = std::max(worst, std::abs(target.magnitude_db[i] - gain_db + fall));
      }
      return -worst;
    };
    const double order = place_of_maximum(merit, 0, 1, sections);
    return std::pair{merit(order), order};
  };
  const double lowest = std::log10(target.omega.front()) - 12;
  const auto tries = static_cast<int>(5 * (std::log10(target.omega.back()) + 3 - lowest));
  std::pair best{-infinity, 0.0};
  for (int i = 0; i <= tries; ++i)
    best = std::max(best, {best_at(lowest + 0.2 * i, 25).first, lowest + 0.2 * i});
  const double log_corner = place_of_maximum([&](double each) { return best_at(each, 50).first; },
                                             best.second - 0.2, best.second + 0.2, 45);
  return {gain, std::pow(10.0, log_corner), best_at(log_corner, 50).second};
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
