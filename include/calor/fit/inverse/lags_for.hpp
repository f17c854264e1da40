#pragma once

#include <calor/core/band.hpp>
#include <calor/core/math.hpp>
#include <calor/fit/inverse/entry_points.hpp>
#include <calor/fit/least_squares/linear_fit.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// Takes the columns that explain most of what is left of `wanted`, until that is down to the share
/// `tolerance`, or nothing more helps.
inline std::vector<std::size_t> telling_columns(Matrix terms, std::vector<double> wanted,
                                                double tolerance) {
  const double enough = tolerance * length_of(wanted.data(), terms.rows);
  std::vector<std::size_t> chosen;
  while (length_of(wanted.data(), terms.rows) > enough) {
    std::size_t best = 0;
    double most = 0;
    for (std::size_t j = 0; j < terms.columns; ++j) {
      const double length = length_of(terms.column(j), terms.rows);
      const double share =
          length < 1e-11
              ? 0
              : std::abs(dot_product(terms.column(j), wanted.data(), terms.rows)) / length;
      if (share > most) best = j;
      most = std::max(most, share);
    }
    if (most == 0) break;
    chosen.push_back(best);
    const Matrix taken =
        1 / length_of(terms.column(best), terms.rows) * terms.block(0, best, terms.rows, 1);
    for (std::size_t j = 0; j < terms.columns; ++j) remove_span(taken, terms.column(j));
    remove_span(taken, wanted.data());
  }
  return chosen;
}

/// Least squares on some of seven fixed rates a decade. The gain is matched right of the imaginary
/// axis by one over the record's length, which is all that a record of that length can tell.
template <class>
Matrices lags_for(const GainFunction& gains, const Readings& readings) {
  const std::vector<double>& times = readings.times;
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
  const double tolerance = std::clamp(
      readings.noise / (300 * largest_size(readings.values) + readings.noise), 1e-10, 5e-6);
  std::vector<std::size_t> chosen = telling_columns(terms, wanted, tolerance);
  std::erase(chosen, rates.size());
  Matrix kept{terms.rows, 0};
  for (const std::size_t j : chosen) kept.append_column(terms.column(j));
  kept.append_column(terms.column(rates.size()));
  const std::vector<double> weights = LinearFit{kept, wanted, 1e-14}.solution(1e-20);
  std::vector<double> left = wanted;
  add_product(left.data(), -1 * kept, weights.data());
  const double error = length_of(left.data(), left.size());
  if (const double size = length_of(wanted.data(), wanted.size()); error > 1e-5 * size) {
    fail("lags match this system only to ", error / size,
         " of its gain; give recover_input its state_space");
  }
  const std::size_t states = chosen.size();
  Matrices system{{states, states}, {states, 1}, {1, states}, {1, 1}};
  for (std::size_t j = 0; j < states; ++j) {
    system.a(j, j) = -rates[chosen[j]];
    system.b(j, 0) = slowest + rates[chosen[j]];
    system.c(0, j) = weights[j];
  }
  system.d(0, 0) = weights.back();
  return system;
}

}  // namespace calor::detail
