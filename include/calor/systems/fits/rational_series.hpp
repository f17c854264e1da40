#pragma once

#include <calor/core/band.hpp>
#include <calor/core/math.hpp>
#include <calor/systems/fractional_forms.hpp>
#include <calor/systems/plain/structures.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <optional>
#include <vector>

namespace calor::detail {

/// gain * product of (s + zeros[i]) / (s + poles[i]), with both lists rising and interlaced.
struct Rational {
  std::vector<double> zeros;
  std::vector<double> poles;
  double gain = 1;

  template <class Scalar>
  [[nodiscard]] Scalar at(Scalar s) const {
    Scalar product = gain;
    for (std::size_t i = 0; i < poles.size(); ++i) product *= (s + zeros[i]) / (s + poles[i]);
    return product;
  }

  [[nodiscard]] Rational inverse() const { return {poles, zeros, 1 / gain}; }
};

/// s^order for 0 < order < 1, as `pairs` zeros and poles from `low` to `high`.
///
/// Charef's endless geometric series of pairs has only a ripple for its error; cutting it off is
/// what spoils the ends of the band. So the outermost pairs stand for the whole of their tails, and
/// match two moments of them. With `through_origin` the first zero is 0 and matches one.
inline Rational power_series(double order, double low, double high, std::size_t pairs,
                             bool through_origin) {
  const double ratio = std::pow(high / low, 1 / static_cast<double>(pairs - 1));
  const double spread = std::pow(ratio, order / 2);
  Rational series;
  for (std::size_t i = 0; i < pairs; ++i) {
    const double middle = low * std::pow(ratio, static_cast<double>(i));
    series.zeros.push_back(middle / spread);
    series.poles.push_back(middle * spread);
  }
  const double tail = ratio / (ratio * ratio - 1);
  const double inner = tail * (ratio * spread - 1 / spread);
  const double outer = tail * (ratio / spread - spread);
  series.zeros.front() = through_origin ? 0 : low * outer;
  series.poles.front() = low * (through_origin ? inner - outer : inner);
  series.zeros.back() = high / inner;
  series.poles.back() = high / outer;
  // The ripple in magnitude has a node between a pair's zero and its pole.
  const double node = low * std::pow(ratio, std::floor(static_cast<double>(pairs - 1) / 2));
  series.gain = std::pow(node, order) / std::abs(series.at(std::complex<double>{0, node}));
  return series;
}

/// Each takes the number of pairs, and the factor by which they reach beyond the band.
inline Rational rational_for(const FractionalPower& form, const Band& band, std::size_t pairs,
                             double margin) {
  const Rational series =
      power_series(std::abs(form.order), band.low() / margin, band.high() * margin, pairs, false);
  return form.order > 0 ? series : series.inverse();
}

/// (s + corner)^-order is the series with s shifted.
inline Rational rational_for(const FractionalLag& form, const Band& band, std::size_t pairs,
                             double margin) {
  const double high = std::hypot(band.high(), form.corner) * margin;
  Rational lag = power_series(form.order, form.corner / margin, high, pairs, false).inverse();
  for (double& zero : lag.zeros) zero += form.corner;
  for (double& pole : lag.poles) pole += form.corner;
  lag.gain *= form.gain / lag.at(0.0);
  return lag;
}

/// 1 / (1 + series) has a pole between each zero of the series and the pole after it.
inline Rational rational_for(const CaputoLag& form, const Band& band, std::size_t pairs,
                             double margin) {
  Rational series = power_series(form.order, std::min(band.low(), form.corner) / margin,
                                 band.high() * margin, pairs, true);
  series.gain /= std::pow(form.corner, form.order);
  Rational lag{series.poles, {}, 1};
  for (std::size_t i = 0; i < pairs; ++i) {
    double below = series.zeros[i];
    double above = series.poles[i];
    for (double middle = (below + above) / 2; middle > below && middle < above;
         middle = (below + above) / 2) {
      if (series.at(-middle) > -1) {
        below = middle;
      } else {
        above = middle;
      }
    }
    lag.poles.push_back(above);
  }
  lag.gain = form.gain / lag.at(0.0);
  return lag;
}

/// The partial fractions, as a diagonal system.
inline Matrices diagonal_system(const Rational& rational) {
  Matrices system = blank_channel(to_index(rational.poles.size()));
  auto& [a, b, c, d] = system;
  for (std::size_t i = 0; i < rational.poles.size(); ++i) {
    const double pole = rational.poles[i];
    double residue = rational.gain * (rational.zeros[i] - pole);
    for (std::size_t j = 0; j < rational.poles.size(); ++j) {
      if (j != i) residue *= (rational.zeros[j] - pole) / (rational.poles[j] - pole);
    }
    const Index state = to_index(i);
    a(state, state) = -pole;
    b(state, 0) = std::sqrt(std::abs(residue));
    c(0, state) = std::copysign(b(state, 0), residue);
  }
  d(0, 0) = rational.gain;
  return system;
}

/// The largest relative error of the matrices themselves, at sixteen points in each ripple.
template <class Form>
double relative_error(const Matrices& system, const Form& form, const Band& band) {
  const auto& [a, b, c, d] = system;
  double worst = 0;
  for (const double omega : band.frequencies(16 * a.rows() + 16)) {
    const std::complex<double> s{0, omega};
    std::complex<double> gain = d(0, 0);
    for (Index i = 0; i < a.rows(); ++i) gain += c(0, i) * b(i, 0) / (s - a(i, i));
    worst = std::max(worst, std::abs(gain / form.at(s) - 1.0));
  }
  return worst;
}

template <FractionalForm Form>
Matrices rational_system(const Form& form, const Band& band, double tolerance) {
  std::optional<double> least;
  for (std::size_t pairs = 2; pairs <= 200; pairs += 1 + pairs / 25) {
    for (const double margin : {1.5, 3.0, 8.0, 25.0, 100.0, 1e3, 1e4, 1e6}) {
      const Rational rational = rational_for(form, band, pairs, margin);
      if (!is_finite(rational.gain + rational.poles.back() + rational.zeros.back())) continue;
      Matrices system = diagonal_system(rational);
      if (!all_finite(system.b)) continue;
      // The allowance covers the peaks of the ripple between the points that are checked.
      const double error = 1.03 * relative_error(system, form, band);
      if (error <= tolerance) return system;
      least = std::min(least.value_or(error), error);
    }
  }
  fail("a relative tolerance of ", tolerance,
       " is out of reach over this band; the best with 200 states is ", least.value_or(1));
}

}  // namespace calor::detail
