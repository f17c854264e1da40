#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/gains/gains.hpp>
#include <calor/systems/large/large_form.hpp>
#include <calor/systems/modes/modal_form.hpp>
#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/responses/one_step.hpp>

#include <concepts>
#include <span>
#include <utility>
#include <vector>

// Exact responses to inputs that are linear between times. A repeated time is a jump.
namespace calor::detail {

/// Evenly spaced times differ by rounding, which must not cost an exponential each.
inline bool is_other_length(double length, double prepared) {
  return std::abs(length - prepared) > 1e-11 * length;
}

inline Vector rise_to(const Matrix& inputs, Index k) {
  if (k == 0) return inputs.col(0);
  return inputs.col(k) - inputs.col(k - 1);
}

/// The time from the sample before.
inline double length_to(std::span<const double> times, Index k) {
  return k == 0 ? 0 : times[to_size(k)] - times[to_size(k - 1)];
}

inline Matrix dense_response(const Matrices& system, std::span<const double> times,
                             const Matrix& inputs) {
  return checked_against_rounding(system.a, times.back() - times.front(), [&](const Matrix& a) {
    Matrix outputs = product(system.d, inputs);
    Vector state = Vector::Zero(a.rows());
    Vector change(a.rows());
    OneStep<Matrix> step;
    double prepared = 0;
    for (Index k = 1; k < inputs.cols(); ++k) {
      if (const double length = length_to(times, k); length > 0) {
        if (is_other_length(length, prepared)) {
          prepared = length;
          step = exact_step(a, system.b, length);
        }
        change.noalias() = step.change * state;
        change.noalias() += step.held * inputs.col(k - 1);
        change.noalias() += step.lead * rise_to(inputs, k);
        state += change;
      }
      outputs.col(k).noalias() += system.c * state;
    }
    return outputs;
  });
}

/// The modes from `first_settled` on hold their departure from where the inputs would settle them,
/// and `direct` is D plus those settled parts.
inline Matrix modal_response(const ModalForm& form, Index first_settled, const Matrix& direct,
                             std::span<const double> times, const Matrix& inputs) {
  const Vector& rates = form.rates;
  const Matrices& system = form.matrices;
  const Matrix views = system.c.transpose();
  Matrix outputs = product(direct, inputs);
  Vector state = Vector::Zero(rates.size());
  Vector drive = state;
  Vector rise = state;
  const auto steps_of = [&](double length) {
    std::vector<OneStep<double>> steps;
    for (Index mode = 0; mode < rates.size(); ++mode) {
      OneStep<double>& step = steps.emplace_back(exact_step(rates[mode], length));
      if (mode >= first_settled)
        step = {step.change, 0, -(length > 0 ? step.held / length : 1) / rates[mode]};
    }
    return steps;
  };
  const std::vector<OneStep<double>> jumps = steps_of(0);
  std::vector<OneStep<double>> strides;
  double prepared = 0;
  for (Index k = 0; k < inputs.cols(); ++k) {
    const double length = length_to(times, k);
    if (length > 0 && is_other_length(length, prepared)) {
      prepared = length;
      strides = steps_of(length);
    }
    const std::vector<OneStep<double>>& steps = length > 0 ? strides : jumps;
    rise.noalias() = system.b * rise_to(inputs, k);
    for (Index mode = 0; mode < rates.size(); ++mode) {
      const OneStep<double>& step = steps[to_size(mode)];
      state[mode] = as_written(state[mode] + step.change * state[mode]) +
                    (step.held * drive[mode] + step.lead * rise[mode]);
    }
    drive.noalias() = system.b * inputs.col(k);
    for (Index output = 0; output < outputs.rows(); ++output)
      outputs(output, k) += views.col(output).dot(state);
  }
  // Until the clock moves the states are 0, and that needs no sum.
  for (Index k = 0; k < inputs.cols() && length_to(times, k) == 0; ++k)
    outputs.col(k).noalias() = system.d * inputs.col(k);
  return outputs;
}

template <class Plain>
ModalForm form_for_gains(const Plain& system) {
  if constexpr (std::same_as<Plain, Wired<SparseNetwork>>) {
    if (const ModalForm* form = large_form(system)) return *form;
    require_factorable(system.network);
  }
  return modal_form(system, Wanted::gains);
}

/// In the heat flow into a thin film, the fast modes cancel nearly all of a huge D. Such an output
/// takes that difference from the true gain at one slow s, and so keeps no rounding of D.
template <class Plain>
Matrix response_of(const Plain& system, std::span<const double> times, const Matrix& inputs) {
  const ModalForm form = form_for_gains(system);
  if (!form.is_diagonal) return dense_response(form.matrices, times, inputs);
  const Matrix& d = form.matrices.d;
  Matrix outputs = modal_response(form, form.rates.size(), d, times, inputs);
  if (times.back() == times.front()) return outputs;
  const double s = 1 / (times.back() - times.front());
  const Matrix rough = modal_gains(form, s).real();
  std::vector<Index> cancelled;
  for (Index i = 0; i < d.size(); ++i) {
    if (std::abs(rough(i)) < 1e-2 * std::abs(d(i))) cancelled.push_back(i % d.rows());
  }
  if (cancelled.empty()) return outputs;

  const Gains gains = gains_of(system, s);
  if (!gains) fail("the response over ", 1 / s, " s overflows");
  Index slow = 0;
  Vector shares = form.rates;
  for (double& share : shares) {
    const double rate = share;
    slow += rate > s ? 0 : 1;
    share = (rate > s ? s / rate : -1) / (s + rate);
  }
  const Matrix direct = gains->real() + form.weighted_sum(shares);
  const Matrix mended = modal_response(form, slow, direct, times, inputs);
  for (const Index output : cancelled) outputs.row(output) = mended.row(output);
  return outputs;
}

template <class>
Matrix sampled_response(const Matrices& increments, const Matrix& lead, const Matrix& inputs) {
  Vector state = -product(lead, inputs.col(0));
  Vector change(state.size());
  Matrix outputs = product(increments.d, inputs);
  for (Index k = 0; k < inputs.cols(); ++k) {
    outputs.col(k).noalias() += increments.c * state;
    change.noalias() = increments.a * state;
    change.noalias() += increments.b * inputs.col(k);
    state += change;
  }
  return outputs;
}

}  // namespace calor::detail
