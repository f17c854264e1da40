#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/functions/inverse_laplace.hpp>
#include <calor/systems/gains/gains.hpp>
#include <calor/systems/large/large_form.hpp>
#include <calor/systems/modes/modal_form.hpp>
#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/responses/one_step.hpp>

#include <complex>
#include <concepts>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

template <class>
Matrix diffusive_response(const GainFunction& gains, double time, bool is_step) {
  const auto gains_at = [&](std::complex<double> s) {
    Gains found = gains(s);
    if (!found) fail("the response at t = ", time, " s overflows");
    return std::move(*found);
  };
  // Any constant drops out of an impulse response; this one leaves the least rounding.
  const Matrix constant = is_step ? Matrix{} : Matrix{gains_at(1 / time).real()};
  Matrix result;
  talbot_contour(time, [&](std::complex<double> s, std::complex<double> weight) {
    const ComplexMatrix there = gains_at(s);
    if (result.size() == 0) result = Matrix::Zero(there.rows(), there.cols());
    for (Index i = 0; i < result.size(); ++i)
      result(i) += (is_step ? weight / s * there(i) : weight * (there(i) - constant(i))).real();
  });
  return result;
}

/// From the modes of a large body, or else from the gains of one that is symmetric in some scale.
inline std::optional<Matrix> symmetric_response(const Wired<SparseNetwork>& system, double time,
                                                bool is_step) {
  if (const ModalForm* const form = large_form(system)) {
    Vector factors = form->rates;
    for (double& each : factors)
      each = is_step ? exact_step(each, time).held : std::exp(-each * time);
    return form->weighted_sum(factors) + (is_step ? 1.0 : 0.0) * form->matrices.d;
  }
  if (!system.network.is_symmetric()) {
    const std::optional<Symmetrised> symmetric = symmetrised(system.network);
    if (!symmetric || !symmetric->is_whole) return {};
  }
  return diffusive_response([&](std::complex<double> s) { return gains_of(system, s); }, time,
                            is_step);
}

/// Taylor's series in short steps. It costs about 12 disc_rate time products with A, and so beats a
/// dense exponential on all but tiny plants.
template <class>
Matrix marched_response(const std::vector<Entry>& a, const Wiring& wiring, double disc_rate,
                        double time, bool is_step) {
  const auto rate_of = [&](const Matrix& state) {
    Matrix rate = Matrix::Zero(state.rows(), state.cols());
    for (Index j = 0; j < state.cols(); ++j) {
      for (const Entry& entry : a) rate(entry.row(), j) += entry.value() * state(entry.col(), j);
    }
    return rate;
  };
  const Matrix b = dense_b(wiring);
  const auto steps = static_cast<long>(disc_rate * time / 2) + 1;
  const double step = time / static_cast<double>(steps);
  Matrix state = (is_step ? 0.0 : 1.0) * b;
  for (long taken = 0; taken < steps; ++taken) {
    Matrix term = rate_of(state);
    if (is_step) term += b;
    term *= step;
    for (int n = 2; term.norm() > 0.1 * epsilon * state.norm(); ++n) {
      if (n == 100) fail("the series for the response at t = ", time, " s did not converge");
      state += term;
      term = step / n * rate_of(term);
    }
  }
  Matrix outputs = product(dense_c(wiring), state);
  if (is_step) outputs += wiring.d;
  return outputs;
}

template <class Plain>
Matrix unit_response_of(const Plain& system, double time, bool is_step) {
  if constexpr (std::same_as<Plain, Wired<SparseNetwork>>) {
    if (auto found = symmetric_response(system, time, is_step)) return std::move(*found);
  }
  const Matrices dense = modal_form(system, Wanted::gains).matrices;
  // An impulse response that has died away is judged beside the step response's mean slope.
  Matrix both = checked_against_rounding(dense.a, time, [&](const Matrix& a) {
    const OneStep<Matrix> step = exact_step(a, dense.b, time);
    Matrix result = dense.d + product(dense.c, step.held);
    if (!is_step)
      append_columns(result, time * product(dense.c, dense.b + product(step.change, dense.b)));
    return result;
  });
  if (is_step) return both;
  return 1 / time * both.rightCols(dense.d.cols());
}

}  // namespace calor::detail
