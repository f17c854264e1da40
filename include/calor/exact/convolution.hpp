#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/core/search.hpp>
#include <calor/exact/input_signal.hpp>
#include <calor/kernels/functions/inverse_laplace.hpp>
#include <calor/kernels/functions/quadrature.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

// Duhamel's integral, a decade of the input's age at a time. In each decade the input is a level,
// which acts through the step response, and a departure from it, which acts through the impulse
// response. So a recent change is never the difference of two old and large responses.
namespace calor::detail {

/// A transfer function whose singularities all lie on the negative real axis.
using DiffusiveGain = std::function<std::complex<double>(std::complex<double>)>;

/// Responses at the ages from `oldest` / 10 to `oldest`, as sums of exponentials.
class DecadeResponse {
 public:
  /// Enough for a stretch of ages whose ends are in a ratio of up to 1.26.
  static constexpr std::size_t moment_count = 16;
  using Moments = std::array<double, moment_count>;

  DecadeResponse(const DiffusiveGain& gain, double oldest) {
    hyperbolic_contour(oldest, [&](std::complex<double> s, std::complex<double> weight) {
      const std::complex<double> value = gain(s);
      if (std::abs(s) * oldest < 40) size_ = std::max(size_, std::abs(value));
      terms_.push_back({s, weight * value});
    });
  }

  /// Of the gain on this time scale. Responses are exact to about 1e-14 of it.
  [[nodiscard]] double size() const { return size_; }

  /// To an impulse (0 integrations), a step (1) or a ramp (2).
  [[nodiscard]] double at(double age, int integrations) const {
    double sum = 0;
    for (auto [s, weight] : terms_) {
      for (int i = 0; i < integrations; ++i) weight /= s;
      sum += (weight * std::exp(s * age)).real();
    }
    return sum;
  }

  /// To an input u, given the integrals of u x^n / n! for x = (age - centre) / radius.
  [[nodiscard]] double to_moments(const Moments& moments, double centre, double radius) const {
    double sum = 0;
    for (const auto& [s, weight] : terms_) {
      std::complex<double> series = 0;
      for (std::size_t n = moment_count; n-- > 0;) series = series * (s * radius) + moments[n];
      sum += (weight * std::exp(s * centre) * series).real();
    }
    return sum;
  }

 private:
  struct Term {
    std::complex<double> s;
    std::complex<double> weight;
  };

  std::vector<Term> terms_;
  double size_ = 0;
};

/// The response at `now` to (samples - level) between two times, whose ages are within a ratio of
/// 1.26. A sample costs only its share of the moments.
inline double respond_to_panel(const DecadeResponse& response, const Samples& samples, double level,
                               double from, double to, double now) {
  const double radius = difference(to, from) / 2;
  DecadeResponse::Moments moments{};
  for_each_piece(samples, from, to, [&](double start, double end, const SampleLine& line) {
    const std::array values{difference(end, start) * line.above(level, start),
                            difference(end, start) * line.above(level, end)};
    const std::array places{1 - difference(start, from) / radius,
                            1 - difference(end, from) / radius};
    // The mean of x^n times a hat at one end is the sum of (i + 1) own^i other^(n - i), over
    // (n + 1) (n + 2). No difference of powers is taken, so a narrow piece keeps its digits.
    std::array powers{1.0, 1.0};
    std::array sums{0.0, 0.0};
    double count = 0;
    for (double& moment : moments) {
      ++count;
      sums = {places[1] * sums[0] + count * powers[0], places[0] * sums[1] + count * powers[1]};
      powers = {powers[0] * places[0], powers[1] * places[1]};
      moment += values[0] * sums[0] + values[1] * sums[1];
    }
  });
  if (moments == DecadeResponse::Moments{}) return 0;
  double factorial = 1;
  double count = 1;
  for (double& moment : moments) {
    factorial *= ++count;
    moment /= factorial;
  }
  return response.to_moments(moments, difference(now, to) + radius, radius);
}

/// What passes at once; none if that has no bound, as the flux into a held face.
inline std::optional<double> direct_gain(const DiffusiveGain& gain) {
  const double limit = gain(1e80).real();
  if (std::abs(limit) > 1e3 * std::abs(gain(1e60))) return {};
  return limit;
}

[[noreturn]] inline void refuse_jump(double time) {
  fail("a held temperature jumps at t = ", time,
       " s, so the heat flow has no bound then; ask for a time after it");
}

inline double convolve_samples(const DiffusiveGain& gain, const Samples& samples, double now) {
  double sum = 0;
  if (const double jump = samples(now) - value_before(samples, now); jump != 0) {
    const std::optional<double> direct = direct_gain(gain);
    if (!direct) refuse_jump(now);
    sum = jump * *direct;
  }
  // Since its last corner the input is one ramp.
  const std::span<const double> times = samples.times();
  const std::size_t next = count_below(times, now);
  const SampleLine latest{samples, next};
  double to = next == 0 ? 0 : std::max(latest.time, 0.0);
  double level = latest.above(0, to);
  DecadeResponse response{gain, to == 0 ? now : 10 * difference(now, to)};
  sum += latest.slope * response.at(difference(now, to), 2);

  for (bool is_first = true; to > 0; is_first = false) {
    const double youngest = difference(now, to);
    if (!is_first) response = {gain, 10 * youngest};
    const double from = std::max(now - 10 * youngest, 0.0);
    // Over a whole decade, so that a brief pulse at the start is no high level.
    const double width = from > 0 ? difference(to, from) : 9 * youngest;
    double mean = 0;
    for_each_piece(samples, from, to, [&](double start, double end, const SampleLine& line) {
      mean += difference(end, start) / width * (line.above(0, start) + line.above(0, end)) / 2;
    });
    sum += (level - mean) * response.at(youngest, 1);
    level = mean;
    for (int panel = 1; to > from; ++panel) {
      const double start =
          panel == 10 ? from : std::max(now - youngest * std::pow(10.0, panel / 10.0), from);
      if (start < to) sum += respond_to_panel(response, samples, level, start, to, now);
      to = start;
    }
  }
  return sum + level * response.at(now, 1);
}

/// How far a function strays from a straight line between two times, and how far rounding may take
/// it. The points crowd toward the later time.
inline std::array<double, 2> bend_of(const InputSignal& input, double from, double now) {
  const double last = input(now);
  const double slope = (last - input(from)) / difference(now, from);
  double bend = 0;
  for (double age = 0.9 * difference(now, from); age > epsilon * now; age *= 0.6) {
    const double time = now - age;
    bend = std::max(bend, std::abs(input(time) - last + slope * difference(now, time)));
  }
  return {bend, 16 * epsilon * (std::abs(last) + std::abs(slope) * now)};
}

/// Goes from the oldest decade to the first in which the function is straight.
inline double convolve_function(const DiffusiveGain& gain, const InputSignal& input, double now) {
  double sum = 0;
  double level = 0;
  double largest = 0;
  for (double from = 0;;) {
    const double oldest = difference(now, from);
    const DecadeResponse response{gain, oldest};
    if (oldest < 0.02 * now) {
      const auto [bend, rounding] = bend_of(input, from, now);
      const bool is_straight = bend <= rounding || (oldest < 1e-8 * now && bend < 1e-11 * largest);
      const bool is_instant = oldest < 640 * epsilon * now;
      if (is_instant && !is_straight && !direct_gain(gain)) refuse_jump(now);
      if (is_straight || is_instant) {
        return sum + (input(from) - level) * response.at(oldest, 1) +
               (input(now) - input(from)) / oldest * response.at(oldest, 2);
      }
    }
    const double to = now - oldest / 10;
    sum += (input(to) - level) * response.at(oldest, 1);
    level = input(to);
    const int pieces = from == 0 ? 64 : 16;
    std::vector<double> breaks{from};
    double variation = 0;
    for (int piece = 1; piece <= pieces; ++piece) {
      const double earlier = input(breaks.back());
      breaks.push_back(piece == pieces ? to : from + difference(to, from) * piece / pieces);
      variation += std::abs(input(breaks.back()) - earlier);
      largest = std::max(largest, std::abs(earlier));
    }
    // The rounding of the function's values, and of the times at which it is read.
    const double noise = 4 * epsilon * (largest + variation * to / difference(to, from));
    sum += integrate(
        [&](double time) {
          const double departure = input(time) - level;
          return departure == 0 ? 0 : departure * response.at(difference(now, time), 0);
        },
        breaks, response.size() * (variation / 10 + 1e11 * noise));
    from = to;
  }
}

/// The output at `now` > 0, from rest at time 0. `Samples` cost 37 gains for each decade between
/// the age of their last corner and `now`, and a few dozen products for each sample.
inline double convolve(const DiffusiveGain& gain, const InputSignal& input, double now) {
  if (input.is_function()) return convolve_function(gain, input, now);
  if (input.samples() != nullptr) return convolve_samples(gain, *input.samples(), now);
  if (input(now) == 0) return 0;
  double step = 0;
  talbot_contour(now, [&](std::complex<double> s, std::complex<double> weight) {
    step += (weight / s * gain(s)).real();
  });
  return input(now) * step;
}

}  // namespace calor::detail
