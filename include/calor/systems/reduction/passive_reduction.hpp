#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/decompositions.hpp>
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
///
/// `Balancer` has a bound from theory and takes any A, but gives neither real poles nor passivity.
class PassiveReduction {
 public:
  struct Candidate {
    ModalForm form;
    double error = 0;
    double worst_omega = 0;
  };

  /// `form` is diagonal, and must outlive this. `static_gain` leaves out its integrators.
  /// `tolerance` is about the least error that will be asked for.
  PassiveReduction(const ModalForm& form, ChannelSizes sizes, Matrix static_gain, double tolerance)
      : form_{&form},
        sizes_{std::move(sizes)},
        static_gain_{std::move(static_gain)},
        floating_{form.integrators()},
        omegas_{frequencies_around(form, 10)},
        rates_{form.rates.tail(form.rates.size() - floating_)},
        shares_{side_by_side(form.matrices.b, form.matrices.c.transpose()).transpose()} {
    const Matrix decaying = shares_.rightCols(rates_.size());
    needs_all_digits_ =
        rates_.size() <= few_modes || 1e4 * epsilon * rates_.maxCoeff() > tolerance * rates_[0];
    balance(port_weights(decaying).asDiagonal() * decaying);
    settled_ = decaying * rates_.cwiseInverse().asDiagonal();
    for (const double omega : omegas_)
      references_.push_back(modal_gains(form, {0, omega}, floating_));
  }

  /// The Hankel values of the weighted system, falling.
  [[nodiscard]] const Vector& values() const { return values_; }

  /// By bisection. If none is good enough, the largest.
  [[nodiscard]] Candidate smallest_within(double error) const {
    Index too_few = 0;
    Index enough = 0;
    Candidate best = with_states(0);
    while (best.error > error && enough < values_.size()) {
      too_few = enough;
      enough = std::min(2 * enough + 4, values_.size());
      best = with_states(enough);
    }
    while (best.error <= error && enough > too_few + 1) {
      const Index middle = (too_few + enough) / 2;
      Candidate next = with_states(middle);
      if (next.error <= error) {
        enough = middle;
        best = std::move(next);
      } else {
        too_few = middle;
      }
    }
    return best;
  }

 private:
  static constexpr Index few_modes = 64;  // on which Jacobi's method costs little

  void balance(const Matrix& drives) {
    if (needs_all_digits_) {
      directions_ = modal_gramian_factor(rates_, drives);
      values_ = orthogonalise_columns(directions_).cwiseAbs2();
      return;
    }
    Matrix gramian = product(drives.transpose(), drives);
    for (Index j = 0; j < rates_.size(); ++j) gramian.col(j).array() /= rates_.array() + rates_[j];
    directions_ = Matrix::Identity(rates_.size(), rates_.size());
    values_ = diagonalise(gramian, directions_);
    values_.conservativeResize((values_.array() > 1e-13 * values_[0]).count());
  }

  /// The time constants within the first balanced states, falling, and their settled shares.
  [[nodiscard]] std::pair<Vector, Matrix> modes_within(Index kept) const {
    Matrix basis = directions_.leftCols(kept);
    Matrix slowed = rates_.cwiseSqrt().cwiseInverse().asDiagonal() * basis;
    if (needs_all_digits_) {
      const Vector lags = orthogonalise_columns(slowed, basis).cwiseAbs2();
      return {lags, product(settled_, basis)};
    }
    Matrix settled = product(settled_, basis);
    const Vector lags = diagonalise(product(slowed.transpose(), slowed), settled);
    return {lags, settled};
  }

  /// Each port's own gain is brought to what the gains that it takes part in ask of it.
  [[nodiscard]] Vector port_weights(const Matrix& shares) const {
    const Vector lags = rates_.cwiseSqrt().cwiseInverse();
    const Matrix ports = (shares * lags.asDiagonal()).transpose();
    const Index inputs = sizes_.inputs.size();
    const Vector reaches = ports.colwise().norm();
    Vector demands(ports.cols());
    for (Index port = 0; port < ports.cols(); ++port) {
      demands[port] =
          reaches[port] / (port < inputs ? sizes_.inputs[port] : sizes_.outputs[port - inputs]);
    }
    const double of_inputs = demands.head(inputs).minCoeff();
    const double of_outputs = demands.tail(sizes_.outputs.size()).minCoeff();
    Vector weights(ports.cols());
    for (Index port = 0; port < ports.cols(); ++port) {
      const double demand = demands[port] * (port < inputs ? of_outputs : of_inputs);
      weights[port] = reaches[port] > 0 ? std::sqrt(std::max(demand, 1.0)) / reaches[port] : 0;
    }
    return weights;
  }

  /// Galerkin's method on G(1 / s), whose feedthrough is the static gain.
  [[nodiscard]] Candidate with_states(Index kept) const {
    const auto [lags, settled] = modes_within(kept);
    const Vector rates = lags.cwiseInverse();
    const Matrix shares = side_by_side(shares_.leftCols(floating_), settled * rates.asDiagonal());
    Candidate found{diagonal_form(after_zeros(floating_, rates), shares, 0 * static_gain_)};
    found.form.matrices.d = static_gain_ - modal_gains(found.form, 0, floating_).real();
    found.error = scaled_gap(found.form.matrices.d, form_->matrices.d, sizes_);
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
  Index floating_;
  std::vector<double> omegas_;
  Vector rates_;       // that are not 0
  Matrix shares_;      // of (port, mode)
  Matrix settled_;     // those of the decaying modes, over their rates
  Matrix directions_;  // the balanced states
  Vector values_;
  bool needs_all_digits_ = true;  // of fast rates and small Hankel values
  std::vector<ComplexMatrix> references_;
};

}  // namespace calor::detail
