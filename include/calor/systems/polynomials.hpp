#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>
#include <calor/systems/roots.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <vector>

namespace calor {

/// Coefficients from the highest power of s down. The denominator starts with 1.
struct Polynomials {
  std::vector<double> numerator;
  std::vector<double> denominator;
};

namespace detail {

inline std::vector<double> expand(const Roots& roots, double leading) {
  std::vector<std::complex<double>> product{leading};
  for (const std::complex<double>& root : roots) {
    product.emplace_back(0);
    for (std::size_t i = product.size() - 1; i > 0; --i) product[i] -= root * product[i - 1];
  }
  std::vector<double> coefficients;
  coefficients.reserve(product.size());
  for (const std::complex<double>& term : product) {
    coefficients.push_back(require_finite(term.real(), "a coefficient of a transfer function"));
  }
  return coefficients;
}

/// c a^power b, of one channel.
inline double markov_parameter(const Matrices& channel, std::size_t power) {
  Matrix reach = channel.b;
  for (std::size_t i = 0; i < power; ++i) reach = product(channel.a, reach);
  return product(channel.c, reach)(0, 0);
}

/// Whether the two lists lie on the negative real axis and take turns.
inline bool take_turns(const Roots& first, const Roots& second) {
  if (first.size() != second.size() && first.size() != second.size() + 1) return false;
  double previous = 0;
  for (std::size_t i = 0; i < first.size() + second.size(); ++i) {
    const std::complex<double> root = (i % 2 == 0 ? first : second)[i / 2];
    // A layer behind a large resistance has pairs that differ only by rounding.
    if (root.imag() != 0 || root.real() > previous * (1 - 1e-11)) return false;
    previous = root.real();
  }
  return true;
}

}  // namespace detail

/// One channel as a ratio of polynomials, for at most 30 states: beyond that, coefficients in
/// `double` no longer fix the poles.
template <StateSpaceSystem System>
[[nodiscard]] Polynomials polynomials(const System& system, Eigen::Index output = 0,
                                      Eigen::Index input = 0) {
  if (system.states() > 30) {
    detail::fail("polynomials cannot represent ", system.states(),
                 " states; reduce() to 30 or fewer");
  }
  const Roots above = zeros(system, output, input);
  const Roots below = poles(system);
  // The leading coefficient is the first Markov parameter that is not zero.
  double leading = system.D()(output, input);
  if (above.size() < below.size()) {
    const detail::Matrices channel =
        detail::channel_of(detail::matrices_of(detail::plain(system)), output, input);
    leading = detail::markov_parameter(channel, below.size() - above.size() - 1);
  }
  return {detail::expand(above, leading), detail::expand(below, 1)};
}

/// Whether a channel's poles and zeros are real, not positive, and alternate, as those of an
/// impedance or an admittance of resistances and capacities do.
template <StateSpaceSystem System>
[[nodiscard]] bool interlaces(const System& system, Eigen::Index output = 0,
                              Eigen::Index input = 0) {
  const Roots above = zeros(system, output, input);
  const Roots below = poles(system);
  return detail::take_turns(below, above) || detail::take_turns(above, below);
}

}  // namespace calor
