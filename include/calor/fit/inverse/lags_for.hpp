#pragma once

#include <calor/core/band.hpp>
#include <calor/fit/inverse/entry_points.hpp>
#include <calor/fit/least_squares/linear_fit.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// Least squares on seven fixed rates a decade. The gain is matched right of the imaginary axis by
/// one over the record's length, which is all that a record of that length can tell.
template <class Lazy>
Matrices lags_for(const GainFunction& gains, const std::vector<double>& times) {
  const double slowest = 1 / (times.back() - times.front());
  const double fastest = 3 * slowest * static_cast<double>(times.size());
  const Band lags{slowest / 10, 100 * fastest};
  std::vector<double> rates = lags.frequencies(std::lround(7 * lags.decades()));
  rates.insert(rates.begin(), 0);
  const Band band{slowest / 30, 30 * fastest};
  const std::vector<double> omegas = band.frequencies(std::lround(16 * band.decades()));
  Matrix terms{2 * omegas.size(), rates.size() + 1};
  std::vector<double> wanted;
  for (const double omega : omegas) {
    const Gains found = gains({slowest, omega});
    if (!found) fail_at_pole(omega);
    for (std::size_t j = 0; j <= rates.size(); ++j) {
      const std::complex<double> term =
          j < rates.size() ? (slowest + rates[j]) / std::complex{slowest + rates[j], omega} : 1;
      terms(wanted.size(), j) = term.real();
      terms(wanted.size() + 1, j) = term.imag();
    }
    wanted.insert(wanted.end(), {(*found)(0, 0).real(), (*found)(0, 0).imag()});
  }
  const std::vector<double> weights = LinearFit<Lazy>{terms, wanted, 1e-14}.solution(1e-20);
  std::vector<double> left = wanted;
  add_product(left.data(), -1 * terms, weights.data());
  const double error =
      length_of(left.data(), left.size()) / length_of(wanted.data(), wanted.size());
  if (error > 1e-5) {
    fail("lags match this system only to ", error,
         " of its gain; give recover_input its state_space");
  }
  Matrices system{{rates.size(), rates.size()}, {rates.size(), 1}, {1, rates.size()}, {1, 1}};
  for (std::size_t j = 0; j < rates.size(); ++j) {
    system.a(j, j) = -rates[j];
    system.b(j, 0) = slowest + rates[j];
    system.c(0, j) = weights[j];
  }
  system.d(0, 0) = weights.back();
  return system;
}

}  // namespace calor::detail
