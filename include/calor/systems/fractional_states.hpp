#pragma once

#include <calor/core/band.hpp>
#include <calor/core/tolerance.hpp>
#include <calor/systems/dense_system.hpp>
#include <calor/systems/fractional_forms.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <vector>

namespace calor {
namespace detail {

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
      (series.at(-middle) > -1 ? below : above) = middle;
    }
    lag.poles.push_back(above);
  }
  lag.gain = form.gain / lag.at(0.0);
  return lag;
}

/// The partial fractions, as a diagonal system.
inline DenseSystem diagonal_system(const Rational& rational) {
  const Eigen::Index size = to_index(rational.poles.size());
  Eigen::MatrixXd a = Eigen::MatrixXd::Zero(size, size);
  Eigen::MatrixXd b(size, 1);
  Eigen::MatrixXd c(1, size);
  for (std::size_t i = 0; i < rational.poles.size(); ++i) {
    const double pole = rational.poles[i];
    double residue = rational.gain * (rational.zeros[i] - pole);
    for (std::size_t j = 0; j < rational.poles.size(); ++j) {
      if (j != i) residue *= (rational.zeros[j] - pole) / (rational.poles[j] - pole);
    }
    const Eigen::Index state = to_index(i);
    a(state, state) = -pole;
    b(state, 0) = std::sqrt(std::abs(residue));
    c(0, state) = std::copysign(b(state, 0), residue);
  }
  return {a, b, c, Eigen::MatrixXd::Constant(1, 1, rational.gain)};
}

/// The largest relative error of the matrices themselves, at sixteen points in each ripple.
template <class Form>
double relative_error(const DenseSystem& system, const Form& form, const Band& band) {
  const Eigen::MatrixXd a = system.A();
  const Eigen::MatrixXd b = system.B();
  const Eigen::MatrixXd c = system.C();
  const double d = system.D()(0, 0);
  double worst = 0;
  for (const double omega : band.frequencies(16 * system.states() + 16)) {
    const std::complex<double> s{0, omega};
    std::complex<double> gain = d;
    for (Eigen::Index i = 0; i < a.rows(); ++i) gain += c(0, i) * b(i, 0) / (s - a(i, i));
    worst = std::max(worst, std::abs(gain / form.at(s) - 1.0));
  }
  return worst;
}

}  // namespace detail

/// An ordinary, stable system with real poles, whose complex gain is within a relative `tolerance`
/// of the form's over the band. A lag keeps its static gain. It takes the fewest states that a
/// search finds: about ln(10) / pi^2 * ln(5 / tolerance) for each decade, and a few more.
template <FractionalForm Form>
[[nodiscard]] DenseSystem state_space(const Form& form, const Band& band, Tolerance tolerance) {
  form.check();
  if constexpr (LagForm<Form>) {
    if (form.order > 1 - 1e-12 || form.gain == 0) {
      const auto single = [](double value) { return Eigen::MatrixXd::Constant(1, 1, value); };
      return {single(-form.corner), single(form.corner), single(form.gain), single(0)};
    }
  }
  double least = detail::infinity;
  for (std::size_t pairs = 2; pairs <= 200; pairs += 1 + pairs / 25) {
    for (const double margin : {1.5, 3.0, 8.0, 25.0, 100.0, 1e3, 1e4, 1e6}) {
      const detail::Rational rational = detail::rational_for(form, band, pairs, margin);
      if (!detail::is_finite(rational.gain + rational.poles.back() + rational.zeros.back()))
        continue;
      DenseSystem system = detail::diagonal_system(rational);
      // The allowance covers the peaks of the ripple between the points that are checked.
      least = std::min(least, 1.03 * detail::relative_error(system, form, band));
      if (least <= tolerance.value()) return system;
    }
  }
  detail::fail("a relative tolerance of ", tolerance.value(),
               " is out of reach over this band; the best with 200 states is ", least);
}

}  // namespace calor
