#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix.hpp>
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
  return largest_entry(matrix.cwiseAbs().rowwise().sum());
}

/// Of dx/dt = -rate x + u, with u linear over the step.
inline OneStep<double> exact_step(double rate, double step) {
  const double decay = rate * step;
  if (!is_finite(decay)) fail("a step of ", step, " s overflows this system's matrix");
  const double change = std::expm1(-decay);
  if (std::abs(decay) > 0.5) return {change, -change / rate, (1 + change / decay) / rate};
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
  const Matrix identity = Matrix::Identity(a.rows(), a.rows());
  Matrix series = identity;  // becomes 2 (exp(X) - I - X) / X^2
  for (int n = 11; n > 2; --n) series = identity + 1.0 / n * product(scaled, series);
  const Matrix integral = identity + 0.5 * product(scaled, series);
  OneStep<Matrix> result{product(scaled, integral), part * step * product(integral, b),
                         part * part * step / 2 * product(series, b)};
  for (int i = 0; i < doublings; ++i, part *= 2) {
    result.lead = 2 * result.lead + product(result.change, result.lead);
    result.lead += part * result.held;
    result.held = 2 * result.held + product(result.change, result.held);
    result.change = 2 * result.change + product(result.change, result.change);
  }
  return result;
}

/// Each stage's difference from x[k] is a matrix on (x[k], u[k], u[k + 1] - u[k]).
inline OneStep<Matrix> scheme_step(const SamplingRule& rule, const Matrix& a, const Matrix& b,
                                   double step) {
  const auto rate_at_start = [&](std::size_t slot) -> Matrix {
    return step * side_by_side(side_by_side(a, b), rule.times[slot] * b);
  };
  const Matrix identity = Matrix::Identity(a.rows(), a.rows());
  std::vector<Matrix> rises(1, Matrix::Zero(a.rows(), a.cols() + 2 * b.cols()));
  for (const Stage& stage : rule.stages) {
    Matrix sum = stage.implicit * rate_at_start(rises.size());
    for (std::size_t j = 0; j < rises.size(); ++j) {
      const Matrix rate = rate_at_start(j) + step * product(a, rises[j]);
      sum += stage.values[j] * rises[j];
      sum += stage.rates[j] * rate;
    }
    const PivotedLu<double> implicit{identity - stage.implicit * step * a};
    if (implicit.is_singular())
      fail("a sample time of ", step, " s puts a stage of the scheme on a pole of the system");
    rises.push_back(implicit.solved(sum));
  }
  const Matrix& last = rises.back();
  return {last.leftCols(a.cols()), last.middleCols(a.cols(), b.cols()), last.rightCols(b.cols())};
}

/// `compute(a)` follows a system for `time` s. Rounding a dense A can shift its slow rates by
/// epsilon times its fastest. Where that could show, this computes again with other rounding, and
/// compares.
template <class Compute>
Matrix checked_against_rounding(const Matrix& a, double time, const Compute& compute) {
  Matrix result = compute(a);
  if (!all_finite(result) || epsilon * row_norm(a) * time < 1e-8) return result;
  const double doubt = largest_entry(compute(nudged(a)) - result);
  if (!is_finite(doubt) || doubt > 2e-6 * largest_entry(result)) {
    fail("rounding decides how this dense system moves over ", time, " s, since its rates reach ",
         row_norm(a), " 1/s. Use the state_space() of the body itself, or reduce() that");
  }
  return result;
}

}  // namespace calor::detail
