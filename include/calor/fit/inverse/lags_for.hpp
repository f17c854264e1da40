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
inline std::vector<std::size_t> telling_columns(Matrix terms, Vector wanted, double tolerance) {
  const double enough = tolerance * wanted.norm();
  std::vector<std::size_t> chosen;
  while (wanted.norm() > enough) {
    Index best = 0;
    double most = 0;
    for (Index j = 0; j < terms.cols(); ++j) {
      const double length = terms.col(j).norm();
      const double share = length < 1e-11 ? 0 : std::abs(terms.col(j).dot(wanted)) / length;
      if (share > most) best = j;
      most = std::max(most, share);
    }
    if (most == 0) break;
    chosen.push_back(to_size(best));
    const Matrix taken = 1 / terms.col(best).norm() * terms.col(best);
    for (Index j = 0; j < terms.cols(); ++j) remove_span(taken, terms.col(j));
    remove_span(taken, wanted);
  }
  return chosen;
}

/// Least squares on some of seven fixed rates a decade. The gain is matched right of the imaginary
/// axis by one over the record's length, which is all that a record of that length can tell.
inline Matrices channel_lags(const GainFunction& gains, const Readings& readings, Index output,
                             Index input) {
  const std::vector<double>& times = readings.times;
  const double slowest = 1 / (times.back() - times.front());
  const double fastest = 3 * slowest * static_cast<double>(times.size());
  const Band lags{slowest / 10, 100 * fastest};
  std::vector<double> rates = lags.frequencies(std::lround(7 * lags.decades()));
  rates.insert(rates.begin(), 0);
  const Band band{slowest / 30, 30 * fastest};
  const std::vector<double> omegas = band.frequencies(std::lround(16 * band.decades()));
  Matrix terms(to_index(2 * omegas.size()), to_index(rates.size() + 1));
  std::vector<double> wanted;
  for (const double omega : omegas) {
    const Gains found = gains({slowest, omega});
    if (!found) fail_at_pole(omega);
    for (std::size_t j = 0; j <= rates.size(); ++j) {
      const std::complex<double> term =
          j < rates.size() ? (slowest + rates[j]) / std::complex{slowest + rates[j], omega} : 1;
      terms(to_index(wanted.size()), to_index(j)) = term.real();
      terms(to_index(wanted.size() + 1), to_index(j)) = term.imag();
    }
    wanted.insert(wanted.end(), {(*found)(output, input).real(), (*found)(output, input).imag()});
  }
  const double tolerance = std::clamp(
      readings.noise / (300 * largest_size(readings.values) + readings.noise), 1e-10, 5e-6);
  std::vector<std::size_t> chosen = telling_columns(terms, to_vector(wanted), tolerance);
  std::erase(chosen, rates.size());
  Matrix kept(terms.rows(), 0);
  for (const std::size_t j : chosen) append_columns(kept, terms.col(to_index(j)));
  append_columns(kept, terms.col(terms.cols() - 1));
  const std::vector<double> weights = LinearFit{kept, wanted, 1e-14}.solution(1e-20);
  Vector left = to_vector(wanted);
  const double size = left.norm();
  left.noalias() -= kept * to_vector(weights);
  if (const double error = left.norm(); error > 1e-5 * size) {
    fail("lags match this system only to ", error / size, " of its gain; use its state_space");
  }
  Matrices system = blank_channel(to_index(chosen.size()));
  for (Index j = 0; j < system.a.rows(); ++j) {
    const double rate = rates[chosen[to_size(j)]];
    system.a(j, j) = -rate;
    system.b(j, 0) = slowest + rate;
    system.c(0, j) = weights[to_size(j)];
  }
  system.d(0, 0) = weights.back();
  return system;
}

/// Each channel has lags of its own.
template <class>
Matrices lags_for(const GainFunction& gains, const Readings& readings) {
  const Gains any = gains(1 / (readings.times.back() - readings.times.front()));
  if (!any) fail("the system's gains overflow over the time of the readings");
  Matrices all{
      {}, Matrix(0, any->cols()), Matrix(any->rows(), 0), Matrix(any->rows(), any->cols())};
  for (Index input = 0; input < any->cols(); ++input) {
    for (Index output = 0; output < any->rows(); ++output) {
      const auto [a, b, c, d] = channel_lags(gains, readings, output, input);
      const Index states = all.a.rows() + a.rows();
      all.a.conservativeResizeLike(Matrix::Zero(states, states));
      all.b.conservativeResizeLike(Matrix::Zero(states, any->cols()));
      all.c.conservativeResizeLike(Matrix::Zero(any->rows(), states));
      all.a.bottomRightCorner(a.rows(), a.rows()) = a;
      all.b.block(states - a.rows(), input, a.rows(), 1) = b;
      all.c.block(output, states - a.rows(), 1, a.rows()) = c;
      all.d(output, input) = d(0, 0);
    }
  }
  return all;
}

}  // namespace calor::detail
