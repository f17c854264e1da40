#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/gains/gains.hpp>
#include <calor/systems/large/large_form.hpp>
#include <calor/systems/modes/modal_form.hpp>
#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/responses/one_step.hpp>

#include <concepts>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

// Exact responses to inputs that are linear between times. A repeated time is a jump.
namespace calor::detail {

/// Evenly spaced times differ by rounding, which must not cost an exponential each.
inline bool is_other_length(double length, double prepared) {
  return std::abs(length - prepared) > 1e-11 * length;
}

inline std::vector<double> rise_to(const Matrix& inputs, std::size_t k) {
  std::vector<double> rise(inputs.column(k), inputs.column(k + 1));
  if (k > 0) add_scaled(rise.data(), -1, inputs.column(k - 1), rise.size());
  return rise;
}

/// The states at each time but the first, from rest, go to `visit(k, state)`.
template <class Visit>
void follow_states(const Matrix& a, const Matrix& b, std::span<const double> times,
                   const Matrix& inputs, const Visit& visit) {
  std::vector<double> state(a.rows);
  OneStep<Matrix> step;
  double prepared = 0;
  for (std::size_t k = 1; k < times.size(); ++k) {
    if (const double length = times[k] - times[k - 1]; length > 0) {
      if (is_other_length(length, prepared)) step = exact_step(a, b, prepared = length);
      std::vector<double> change(a.rows);
      add_product(change.data(), step.change, state.data());
      add_product(change.data(), step.held, inputs.column(k - 1));
      add_product(change.data(), step.lead, rise_to(inputs, k).data());
      add_scaled(state.data(), 1, change.data(), a.rows);
    }
    visit(k, state.data());
  }
}

inline Matrix dense_response(const Matrices& system, std::span<const double> times,
                             const Matrix& inputs) {
  return checked_against_rounding(system.a, times.back() - times.front(), [&](const Matrix& a) {
    Matrix outputs = system.d * inputs;
    follow_states(a, system.b, times, inputs, [&](std::size_t k, const double* state) {
      add_product(outputs.column(k), system.c, state);
    });
    return outputs;
  });
}

/// The modes from `first_settled` on hold their departure from where the inputs would settle them,
/// and `direct` is D plus those settled parts.
inline Matrix modal_response(const ModalForm& form, std::size_t first_settled, const Matrix& direct,
                             std::span<const double> times, const Matrix& inputs) {
  const std::vector<double>& rates = form.rates;
  const Matrices& system = form.matrices;
  const Matrix views = transposed(system.c);
  Matrix outputs = direct * inputs;
  std::vector<double> state(rates.size());
  std::vector<OneStep<double>> steps(rates.size());
  std::vector<double> drive(rates.size());
  double prepared = -1;
  for (std::size_t k = 0; k < times.size(); ++k) {
    const double length = k == 0 ? 0 : times[k] - times[k - 1];
    if (is_other_length(length, prepared)) {
      prepared = length;
      for (std::size_t mode = 0; mode < rates.size(); ++mode) {
        OneStep<double>& step = steps[mode] = exact_step(rates[mode], length);
        if (mode >= first_settled)
          step = {step.change, 0, -(length > 0 ? step.held / length : 1) / rates[mode]};
      }
    }
    std::vector<double> rise(rates.size());
    add_product(rise.data(), system.b, rise_to(inputs, k).data());
    for (std::size_t mode = 0; mode < rates.size(); ++mode) {
      const OneStep<double>& step = steps[mode];
      state[mode] = as_written(state[mode] + step.change * state[mode]) +
                    (step.held * drive[mode] + step.lead * rise[mode]);
      drive[mode] = 0;
    }
    add_product(drive.data(), system.b, inputs.column(k));
    for (std::size_t output = 0; output < outputs.rows; ++output)
      outputs(output, k) += dot_product(views.column(output), state.data(), state.size());
  }
  // Until the clock moves the states are 0, and that needs no sum.
  for (std::size_t k = 0; k < times.size() && times[k] == times[0]; ++k)
    outputs.set_block(0, k, system.d * inputs.block(0, k, inputs.rows, 1));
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
  const Matrix rough = real_part(modal_gains(form, s));
  std::vector<std::size_t> cancelled;
  for (std::size_t i = 0; i < d.values.size(); ++i) {
    if (std::abs(rough.values[i]) < 1e-2 * std::abs(d.values[i])) cancelled.push_back(i % d.rows);
  }
  if (cancelled.empty()) return outputs;

  const Gains gains = gains_of(system, s);
  if (!gains) fail("the response over ", 1 / s, " s overflows");
  std::size_t slow = 0;
  std::vector<double> shares;
  for (const double rate : form.rates) {
    slow += rate > s ? 0 : 1;
    shares.push_back((rate > s ? s / rate : -1) / (s + rate));
  }
  const Matrix direct = real_part(*gains) + form.matrices.c * scaled_rows(form.matrices.b, shares);
  const Matrix mended = modal_response(form, slow, direct, times, inputs);
  for (const std::size_t output : cancelled)
    outputs.set_block(output, 0, mended.block(output, 0, 1, mended.columns));
  return outputs;
}

template <class>
Matrix sampled_response(const Matrices& increments, const Matrix& lead, const Matrix& inputs) {
  Matrix state = -1 * (lead * inputs.block(0, 0, inputs.rows, 1));
  Matrix outputs = increments.d * inputs;
  std::vector<double> change(state.rows);
  for (std::size_t k = 0; k < inputs.columns; ++k) {
    add_product(outputs.column(k), increments.c, state.column(0));
    change.assign(state.rows, 0);
    add_product(change.data(), increments.a, state.column(0));
    add_product(change.data(), increments.b, inputs.column(k));
    add_scaled(state.column(0), 1, change.data(), state.rows);
  }
  return outputs;
}

}  // namespace calor::detail
