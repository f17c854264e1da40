#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix_arithmetic.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// x[k + 1] - x[k] = change x[k] + held u[k] + lead (u[k + 1] - u[k]).
template <class Value>
struct OneStep {
  Value change;
  Value held;
  Value lead;
};

/// The largest sum of the sizes of a row's entries.
inline double row_norm(const Matrix& matrix) {
  std::vector<double> sums(matrix.rows + 1);
  for (std::size_t i = 0; i < matrix.values.size(); ++i)
    sums[i % matrix.rows] += std::abs(matrix.values[i]);
  return *std::max_element(sums.begin(), sums.end());
}

/// Of dx/dt = -rate x + u, with u linear over the step.
inline OneStep<double> exact_step(double rate, double step) {
  const double decay = rate * step;
  if (!is_finite(decay)) fail("a step of ", step, " s overflows this system's matrix");
  const double change = std::expm1(-decay);
  if (decay > 0.5) return {change, -change / rate, (1 + change / decay) / rate};
  double series = 1;  // becomes 2 (change + decay) / decay^2
  for (int n = 17; n > 2; --n) series = 1 - decay * series / n;
  return {change, step * (1 - decay * series / 2), step * series / 2};
}

/// Taylor's series on a short step, then at least `least_doublings` of it. It never inverts A, and
/// doubling exp(A t) - I instead of exp(A t) keeps a slow mode's digits when a fast one forces
/// many.
inline OneStep<Matrix> exact_step(const Matrix& a, const Matrix& b, double step,
                                  int least_doublings = 0) {
  const double norm = step * row_norm(a);
  if (!is_finite(norm)) fail("a step of ", step, " s overflows this system's matrix");
  const int doublings = std::max(norm > 0.125 ? std::ilogb(norm) + 4 : 0, least_doublings);
  double part = std::ldexp(1.0, -doublings);
  const Matrix scaled = part * step * a;
  const Matrix identity = identity_matrix(a.rows);
  Matrix series = identity;  // becomes 2 (exp(X) - I - X) / X^2
  for (int n = 11; n > 2; --n) series = identity + 1.0 / n * (scaled * series);
  const Matrix integral = identity + 0.5 * (scaled * series);
  OneStep<Matrix> result{scaled * integral, part * step * (integral * b),
                         part * part * step / 2 * (series * b)};
  for (int i = 0; i < doublings; ++i, part *= 2) {
    result.lead = 2 * result.lead + result.change * result.lead + part * result.held;
    result.held = 2 * result.held + result.change * result.held;
    result.change = 2 * result.change + result.change * result.change;
  }
  return result;
}

/// Each stage's difference from x[k] is a matrix on (x[k], u[k], u[k + 1] - u[k]).
inline OneStep<Matrix> scheme_step(const SamplingRule& rule, const Matrix& a, const Matrix& b,
                                   double step) {
  const auto rate_at_start = [&](std::size_t slot) {
    Matrix rate = a;
    rate.append_columns(b);
    rate.append_columns(rule.times[slot] * b);
    return step * rate;
  };
  std::vector<Matrix> rises{Matrix{a.rows, a.columns + 2 * b.columns}};
  for (const Stage& stage : rule.stages) {
    Matrix sum = stage.implicit * rate_at_start(rises.size());
    for (std::size_t j = 0; j < rises.size(); ++j) {
      add_scaled(sum, stage.values[j], rises[j]);
      add_scaled(sum, stage.rates[j], rate_at_start(j) + step * (a * rises[j]));
    }
    const PivotedLu implicit{identity_matrix(a.rows) - stage.implicit * step * a};
    if (implicit.is_singular())
      fail("a sample time of ", step, " s puts a stage of the scheme on a pole of the system");
    rises.push_back(implicit.solved(sum));
  }
  const Matrix& last = rises.back();
  return {last.block(0, 0, a.rows, a.columns), last.block(0, a.columns, a.rows, b.columns),
          last.block(0, a.columns + b.columns, a.rows, b.columns)};
}

/// `compute(a)` follows a system for `time` s. Rounding a dense A can shift its slow rates by
/// epsilon times its fastest. Where that could show, this computes again with other rounding, and
/// compares.
template <class Compute>
Matrix checked_against_rounding(const Matrix& a, double time, const Compute& compute) {
  Matrix result = compute(a);
  if (!result.is_all_finite() || epsilon * row_norm(a) * time < 1e-8) return result;
  const double doubt = (compute(nudged(a)) - result).largest_entry();
  if (!is_finite(doubt) || doubt > 2e-6 * result.largest_entry()) {
    fail("rounding decides how this dense system moves over ", time, " s, since its rates reach ",
         row_norm(a), " 1/s. Use the state_space() of the body itself, or reduce() that");
  }
  return result;
}

}  // namespace calor::detail
