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
#include <cstddef>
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
  const Matrix constant = is_step ? Matrix{} : real_part(gains_at(1 / time));
  Matrix result;
  talbot_contour(time, [&](std::complex<double> s, std::complex<double> weight) {
    const ComplexMatrix there = gains_at(s);
    if (result.values.empty()) result = Matrix{there.rows, there.columns};
    for (std::size_t i = 0; i < result.values.size(); ++i) {
      result.values[i] +=
          (is_step ? weight / s * there.values[i] : weight * (there.values[i] - constant.values[i]))
              .real();
    }
  });
  return result;
}

template <class>
std::optional<Matrix> large_unit_response(const Wired<SparseNetwork>& system, double time,
                                          bool is_step) {
  const ModalForm* const form = large_form(system);
  if (form == nullptr) return {};
  std::vector<double> factors = form->rates;
  for (double& each : factors)
    each = is_step ? exact_step(each, time).held : std::exp(-each * time);
  return form->weighted_sum(factors) + (is_step ? 1 : 0) * form->matrices.d;
}

/// Taylor's series in short steps. It costs about 12 disc_rate time products with A, and so beats a
/// dense exponential on all but tiny plants.
template <class>
Matrix marched_response(const std::vector<Entry>& a, const Wiring& wiring, double disc_rate,
                        double time, bool is_step) {
  const auto rate_of = [&](const Matrix& state) {
    Matrix rate{state.rows, state.columns};
    for (std::size_t j = 0; j < state.columns; ++j) {
      for (const Entry& entry : a)
        rate(to_size(entry.row()), j) += entry.value() * state(to_size(entry.col()), j);
    }
    return rate;
  };
  const Matrix b = dense_b(wiring);
  const auto steps = static_cast<long>(disc_rate * time / 2) + 1;
  const double step = time / static_cast<double>(steps);
  Matrix state = is_step ? 0 * b : b;
  for (long taken = 0; taken < steps; ++taken) {
    Matrix term = step * (is_step ? rate_of(state) + b : rate_of(state));
    for (int n = 2; norm_of(term) > 0.1 * epsilon * norm_of(state); ++n) {
      if (n == 100) fail("the series for the response at t = ", time, " s did not converge");
      add_scaled(state, 1, term);
      term = step / n * rate_of(term);
    }
  }
  return is_step ? wiring.d + dense_c(wiring) * state : dense_c(wiring) * state;
}

template <class Plain>
Matrix unit_response_of(const Plain& system, double time, bool is_step) {
  if constexpr (std::same_as<Plain, Wired<LinearisedNetwork>>) {
    if (const auto symmetric = symmetrised(system.network); symmetric && symmetric->is_whole) {
      return diffusive_response([&](std::complex<double> s) { return gains_of(system, s); }, time,
                                is_step);
    }
  }
  const Matrices dense = modal_form(system, Wanted::gains).matrices;
  // An impulse response that has died away is judged beside the step response's mean slope.
  const Matrix both = checked_against_rounding(dense.a, time, [&](const Matrix& a) {
    const OneStep<Matrix> step = exact_step(a, dense.b, time);
    Matrix result = dense.d + dense.c * step.held;
    if (!is_step) result.append_columns(time * (dense.c * (dense.b + step.change * dense.b)));
    return result;
  });
  return is_step ? both : 1 / time * both.block(0, dense.d.columns, both.rows, dense.d.columns);
}

}  // namespace calor::detail
