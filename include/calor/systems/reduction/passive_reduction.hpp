#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/orthogonal_factors.hpp>
#include <calor/systems/modes/diagonal_form.hpp>
#include <calor/systems/reduction/gramians.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Balanced residualisation of the system that has each port both as an input and as an output.
/// That one is symmetric, so the result has real poles, and is passive where its ports coincide.
/// Integrators are kept as they are. Errors are measured, in the channels' sizes.
class PassiveReduction {
 public:
  struct Candidate {
    ModalForm form;
    double error = 0;
    double worst_omega = 0;
  };

  /// `form` is diagonal, and must outlive this. `static_gain` leaves out its integrators.
  PassiveReduction(const ModalForm& form, ChannelSizes sizes, Matrix static_gain)
      : form_{&form},
        sizes_{std::move(sizes)},
        static_gain_{std::move(static_gain)},
        floating_{form.integrators()},
        omegas_{frequencies_around(form, 10)},
        rates_(form.rates.begin() + to_index(floating_), form.rates.end()),
        shares_{sizes_.inputs.size() + sizes_.outputs.size(), form.rates.size()} {
    shares_.set_block(0, 0, transposed(form.matrices.b));
    shares_.set_block(sizes_.inputs.size(), 0, form.matrices.c);
    const Matrix decaying = shares_.block(0, floating_, shares_.rows, rates_.size());
    directions_ = modal_gramian_factor(rates_, scaled_rows(decaying, port_weights(decaying)));
    values_ = orthogonalise_columns(directions_);
    for (double& value : values_) value *= value;
    settled_ = scaled_columns(decaying, reciprocals(rates_));
    for (const double omega : omegas_)
      references_.push_back(modal_gains(form, {0, omega}, floating_));
  }

  /// The Hankel values of the weighted system, falling.
  [[nodiscard]] const std::vector<double>& values() const { return values_; }

  /// By bisection. If none is good enough, the largest.
  [[nodiscard]] Candidate smallest_within(double error) const {
    std::size_t too_few = 0;
    std::size_t enough = 0;
    Candidate best = with_states(0);
    while (best.error > error && enough < values_.size()) {
      too_few = enough;
      best = with_states(enough = std::min(2 * enough + 4, values_.size()));
    }
    while (best.error <= error && enough > too_few + 1) {
      const std::size_t middle = (too_few + enough) / 2;
      Candidate next = with_states(middle);
      (next.error <= error ? enough : too_few) = middle;
      if (enough == middle) best = std::move(next);
    }
    return best;
  }

 private:
  /// Each port's own gain is brought to what the gains that it takes part in ask of it.
  [[nodiscard]] std::vector<double> port_weights(const Matrix& shares) const {
    const Matrix ports = transposed(scaled_columns(shares, reciprocals(square_roots(rates_))));
    const std::size_t inputs = sizes_.inputs.size();
    std::vector<double> reaches(ports.columns);
    std::vector<double> demands(ports.columns);
    for (std::size_t port = 0; port < ports.columns; ++port) {
      reaches[port] = length_of(ports.column(port), ports.rows);
      demands[port] =
          reaches[port] / (port < inputs ? sizes_.inputs[port] : sizes_.outputs[port - inputs]);
    }
    const auto first_output = demands.begin() + to_index(inputs);
    const double of_inputs = *std::min_element(demands.begin(), first_output);
    const double of_outputs = *std::min_element(first_output, demands.end());
    std::vector<double> weights(ports.columns);
    for (std::size_t port = 0; port < ports.columns; ++port) {
      const double demand = demands[port] * (port < inputs ? of_outputs : of_inputs);
      weights[port] = reaches[port] > 0 ? std::sqrt(std::max(demand, 1.0)) / reaches[port] : 0;
    }
    return weights;
  }

  /// Galerkin's method on G(1 / s), whose feedthrough is the static gain.
  [[nodiscard]] Candidate with_states(std::size_t kept) const {
    Matrix basis = directions_.block(0, 0, directions_.rows, kept);
    Matrix slowed = scaled_rows(basis, reciprocals(square_roots(rates_)));
    std::vector<double> rates = orthogonalise_columns(slowed, basis);
    for (double& rate : rates) rate = 1 / square(rate);
    Matrix shares = shares_.block(0, 0, shares_.rows, floating_);
    shares.append_columns(scaled_columns(settled_ * basis, rates));
    rates.insert(rates.begin(), floating_, 0.0);
    Candidate found{diagonal_form(std::move(rates), shares, 0 * static_gain_)};
    found.form.matrices.d = static_gain_ - real_part(modal_gains(found.form, 0, floating_));
    found.error =
        scaled_gap(ComplexMatrix{found.form.matrices.d}, ComplexMatrix{form_->matrices.d}, sizes_);
    double largest = -1;
    for (std::size_t i = 0; i < omegas_.size(); ++i) {
      const double gap =
          scaled_gap(modal_gains(found.form, {0, omegas_[i]}, floating_), references_[i], sizes_);
      if (gap > largest && omegas_[i] > 0) found.worst_omega = omegas_[i];
      largest = std::max(largest, gap);
    }
    // With real poles, a peak between two of the frequencies is hardly higher.
    found.error = 1.03 * std::max(found.error, largest) + 64 * epsilon;
    return found;
  }

  const ModalForm* form_;
  ChannelSizes sizes_;
  Matrix static_gain_;
  std::size_t floating_;
  std::vector<double> omegas_;
  std::vector<double> rates_;  // that are not 0
  Matrix shares_;              // of (port, mode)
  Matrix settled_;             // those of the decaying modes, over their rates
  Matrix directions_;          // the balanced states
  std::vector<double> values_;
  std::vector<ComplexMatrix> references_;
};

}  // namespace calor::detail
