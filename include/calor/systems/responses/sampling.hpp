#pragma once

#include <calor/systems/modes/modal_form.hpp>
#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/responses/one_step.hpp>

#include <concepts>
#include <optional>
#include <utility>

namespace calor::detail {

/// Up to this size, a hold starts from a step so short that even the little heat that crosses the
/// whole system in it comes out accurately. The zeros depend on that.
inline constexpr Index most_finely_sampled = 100;

inline OneStep<Matrix> dense_step(const SamplingRule& rule, const Matrix& a, const Matrix& b,
                                  double step) {
  if (!rule.stages.empty()) return scheme_step(rule, a, b, step);
  OneStep<Matrix> result =
      exact_step(a, b, step, a.rows() > 2 && a.rows() <= most_finely_sampled ? 12 : 0);
  if (!rule.reads_next_input) result.lead.setZero();
  return result;
}

/// The states and the inputs have units of their own, so only the change is judged.
inline OneStep<Matrix> checked_step(const SamplingRule& rule, const Matrices& system, double step) {
  std::optional<OneStep<Matrix>> result;
  checked_against_rounding(system.a, step, [&](const Matrix& a) {
    OneStep<Matrix> found = dense_step(rule, a, system.b, step);
    if (!result) result = found;
    return found.change;
  });
  return std::move(*result);
}

/// Of dx/dt = -rate x + u.
inline OneStep<double> scalar_step(const SamplingRule& rule, double rate, double step) {
  if (rule.stages.empty()) {
    const auto [change, held, lead] = exact_step(rate, step);
    return {change, held, rule.reads_next_input ? lead : 0};
  }
  const Matrix one = Matrix::Identity(1, 1);
  const auto [change, held, lead] = scheme_step(rule, -rate * one, one, step);
  return {change(0, 0), held(0, 0), lead(0, 0)};
}

inline OneStep<Matrix> diagonal_step(const SamplingRule& rule, const ModalForm& form, double step) {
  const Index size = form.rates.size();
  Matrix change = Matrix::Zero(size, size);
  Vector held(size);
  Vector lead(size);
  for (Index mode = 0; mode < size; ++mode) {
    const OneStep<double> scalar = scalar_step(rule, form.rates[mode], step);
    change(mode, mode) = scalar.change;
    held[mode] = scalar.held;
    lead[mode] = scalar.lead;
  }
  return {change, held.asDiagonal() * form.matrices.b, lead.asDiagonal() * form.matrices.b};
}

/// With the state x - lead u, the next input drops out of the update.
inline Matrices increments_of(const OneStep<Matrix>& step, const Matrix& c, const Matrix& d) {
  return {step.change, step.held + product(step.change, step.lead), c, d + product(c, step.lead)};
}

template <class Plain>
Sampling sampling_of(const Plain& system, const SamplingRule& rule, double step) {
  if constexpr (std::same_as<Plain, Wired<SparseNetwork>>) {
    // The modes of a large network cost ten times its dense exponential.
    if (system.wiring.states > 200 && system.network.is_symmetric() && !is_stiff(system.network))
      return sampling_of(matrices_of(system), rule, step);
  }
  ModalForm form = modal_form(system, Wanted::states);
  const bool is_small = form.matrices.b.rows() <= most_finely_sampled;
  const Matrices& modal = form.matrices;
  const OneStep<Matrix> in_modes =
      form.is_diagonal ? diagonal_step(rule, form, step) : checked_step(rule, modal, step);
  Sampling sampling{increments_of(in_modes, modal.c, modal.d),
                    in_modes.lead,
                    is_small ? Origin::sampled : Origin::sampled_coarsely,
                    {}};
  if (form.to_cells.size() == 0) return sampling;

  // A sum over the modes buries small entries in rounding, so where it is cheap and safe the cells
  // are stepped themselves.
  const Matrices cells = matrices_of(system);
  const bool is_direct = is_small && step * row_norm(cells.a) < 1e3;
  const OneStep<Matrix> in_cells =
      is_direct ? dense_step(rule, cells.a, cells.b, step)
                : OneStep<Matrix>{product(product(form.to_cells, in_modes.change), form.from_cells),
                                  product(form.to_cells, in_modes.held),
                                  product(form.to_cells, in_modes.lead)};
  return {increments_of(in_cells, cells.c, cells.d), in_cells.lead,
          is_direct ? Origin::sampled : Origin::sampled_coarsely,
          SampledModes{std::move(sampling.increments), std::move(sampling.lead),
                       std::move(form.to_cells)}};
}

template <class>
std::optional<double> norm_of_inverse(const Matrix& matrix) {
  const std::optional<Matrix> inverse = inverse_of(matrix);
  if (!inverse) return {};
  return row_norm(*inverse);
}

}  // namespace calor::detail
