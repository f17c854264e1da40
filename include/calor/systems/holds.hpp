#pragma once

#include <calor/schemes/scheme.hpp>
#include <calor/systems/concepts.hpp>

#include <Eigen/LU>

#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>

namespace calor {

/// Exact if the inputs are constant between samples.
struct ZeroOrderHold {};

/// Exact if the inputs are linear between samples.
struct FirstOrderHold {};

/// A hold, or a one-step time scheme, which takes the inputs as linear between samples.
template <class Type>
concept SamplingMethod =
    std::same_as<Type, ZeroOrderHold> || std::same_as<Type, FirstOrderHold> || OneStepScheme<Type>;

namespace detail {

/// x[k + 1] - x[k] = change x[k] + held u[k] + lead (u[k + 1] - u[k]).
template <class Matrix>
struct OneStep {
  Matrix change;
  Matrix held;
  Matrix lead;
};

/// Taylor's series on a short step, then doubling. It never inverts A, and doubling exp(A t) - I
/// instead of exp(A t) keeps a slow mode's digits when a fast one forces many doublings.
template <class Matrix>
OneStep<Matrix> one_step(FirstOrderHold /*method*/, const Matrix& a, const Matrix& b, double step) {
  const double norm = a.size() == 0 ? 0 : step * a.cwiseAbs().rowwise().sum().maxCoeff();
  if (!is_finite(norm)) fail("a step of ", step, " s overflows this system's matrix");
  const int doublings = norm > 0.125 ? std::ilogb(norm) + 4 : 0;
  double part = std::ldexp(1.0, -doublings);
  const Matrix scaled = part * step * a;
  const Matrix identity = Matrix::Identity(a.rows(), a.cols());
  Matrix series = identity;  // becomes 2 (exp(X) - I - X) / X^2
  for (int n = 11; n > 2; --n) series = identity + scaled * series / n;
  const Matrix integral = identity + scaled * series / 2;
  OneStep<Matrix> result{scaled * integral, part * step * integral * b,
                         part * part * step / 2 * series * b};
  for (int i = 0; i < doublings; ++i, part *= 2) {
    result.lead = 2 * result.lead + result.change * result.lead + part * result.held;
    result.held = 2 * result.held + result.change * result.held;
    result.change = 2 * result.change + result.change * result.change;
  }
  return result;
}

template <class Matrix>
OneStep<Matrix> one_step(ZeroOrderHold /*method*/, const Matrix& a, const Matrix& b, double step) {
  OneStep<Matrix> result = one_step(FirstOrderHold{}, a, b, step);
  result.lead.setZero();
  return result;
}

/// Each stage's difference from x[k] is a matrix on (x[k], u[k], u[k + 1] - u[k]).
template <OneStepScheme Scheme, class Matrix>
OneStep<Matrix> one_step(Scheme /*method*/, const Matrix& a, const Matrix& b, double step) {
  check_scheme<Scheme>();
  constexpr auto times = slot_times<Scheme>();
  const auto rate_at_start = [&](double time) {
    Matrix rate(a.rows(), a.cols() + 2 * b.cols());
    rate << step * a, step * b, step * time * b;
    return rate;
  };
  std::array<Matrix, times.size()> rises;
  rises.fill(0 * rate_at_start(0));
  for (std::size_t slot = 1; slot < times.size(); ++slot) {
    const Stage& stage = stage_for<Scheme>(slot);
    Matrix sum = stage.implicit * rate_at_start(times[slot]);
    for (std::size_t j = 0; j < slot; ++j) {
      sum += stage.values[j] * rises[j] +
             stage.rates[j] * (rate_at_start(times[j]) + step * a * rises[j]);
    }
    const Matrix implicit = Matrix::Identity(a.rows(), a.cols()) - stage.implicit * step * a;
    rises[slot] = a.size() == 0 ? sum : Matrix{implicit.partialPivLu().solve(sum)};
  }
  const Matrix& last = rises.back();
  return {last.leftCols(a.cols()), last.middleCols(a.cols(), b.cols()), last.rightCols(b.cols())};
}

}  // namespace detail
}  // namespace calor
