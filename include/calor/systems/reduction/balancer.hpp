#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/similarity.hpp>
#include <calor/systems/modes/modal_form.hpp>
#include <calor/systems/reduction/gramians.hpp>

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Balanced residualisation. It truncates G(1 / s), which has the same Gramians and whose
/// feedthrough is the static gain, and turns the result back. A floating body's integrators are set
/// aside and kept as they are.
class Balancer {
 public:
  explicit Balancer(const ModalForm& form) {
    balance_by(form.is_diagonal ? take_modes(form) : take_dense(form.matrices));
  }

  /// The Hankel values, falling.
  [[nodiscard]] const Vector& values() const { return values_; }
  [[nodiscard]] Index integrators() const { return integrator_b_.cols(); }

  /// Estimates for the poles that are not 0, if there are any.
  [[nodiscard]] const std::optional<RateRange>& rates() const { return rates_; }

  /// Whether the reduced states are graded, and not the balanced ones.
  [[nodiscard]] bool is_graded() const { return rates_ && rates_->fastest > 1e5 * rates_->slowest; }

  /// The static gain of all but the integrators and D, and the sum of the sizes of its terms.
  [[nodiscard]] Matrix static_part() const { return -product(c_, slowed(b_)); }
  [[nodiscard]] double static_terms() const {
    return largest_entry(product(c_.cwiseAbs(), slowed(b_).cwiseAbs()));
  }

  /// With `kept` states after the integrators. There is none if rounding has made it unstable.
  [[nodiscard]] std::optional<Matrices> reduced(Index kept, const Matrix& static_gain) const {
    const Matrix right = basis_for(right_, kept);
    const Matrix left = basis_for(left_, kept).transpose();
    if (right.cols() != kept || left.rows() != kept) return {};
    const Matrix slow_right = slowed(right);
    const PivotedLu slow{product(left, slow_right)};
    if (slow.is_singular()) return {};
    const Matrix a = slow.solved(product(left, right));
    const Matrix b = slow.solved(product(left, slowed(b_)));
    const Matrix c = product(product(c_, slow_right), a);
    const PivotedLu factors{a};
    if (!all_finite(a) || factors.is_singular() || !is_stable(a)) return {};
    const Index order = integrators() + kept;
    Matrices system{Matrix::Zero(order, order),
                    side_by_side(integrator_b_, b.transpose()).transpose(),
                    side_by_side(integrator_c_, c), static_gain + product(c, factors.solved(b))};
    system.a.bottomRightCorner(kept, kept) = a;
    return system;
  }

 private:
  void balance_by(const GramianFactors& factors) {
    ColumnSpan hankel = column_span(product(factors.sight.transpose(), factors.reach), 1e-15);
    Matrix right = hankel.shares.transpose();
    values_ = orthogonalise_columns(right, hankel.basis);
    const Vector scales = values_.cwiseSqrt().cwiseInverse();
    right_ = product(factors.reach, right * scales.asDiagonal());
    left_ = product(factors.sight, hankel.basis * scales.asDiagonal());
  }

  GramianFactors take_modes(const ModalForm& form) {
    const Matrix all_drives = form.matrices.b.transpose();
    const Matrix& all_views = form.matrices.c;
    integrator_b_ = all_drives.leftCols(form.integrators());
    integrator_c_ = all_views.leftCols(form.integrators());
    Matrix drives(all_drives.rows(), 0);
    c_.resize(all_views.rows(), 0);
    std::vector<double> kept;
    for (Index mode = integrators(); mode < form.rates.size(); ++mode) {
      const double drive = all_drives.col(mode).norm();
      const double view = all_views.col(mode).norm();
      if (drive == 0 || view == 0) continue;
      // Each mode is balanced by itself first, so that both Gramians rank it alike.
      const double scale = std::sqrt(view) / std::sqrt(drive);
      append_columns(drives, scale * all_drives.col(mode));
      append_columns(c_, 1 / scale * all_views.col(mode));
      kept.push_back(form.rates[mode]);
    }
    b_ = drives.transpose();
    if (!kept.empty()) rates_ = RateRange{kept.front(), kept.back()};
    const Vector rates = to_vector(kept);
    lags_ = -rates.cwiseInverse();
    weights_ = rates.cwiseSqrt().cwiseInverse();
    return {modal_gramian_factor(rates, drives), modal_gramian_factor(rates, c_)};
  }

  GramianFactors take_dense(Matrices system) {
    const Vector scales = balance(system.a);
    b_ = scales.cwiseInverse().asDiagonal() * system.b;
    c_ = system.c * scales.asDiagonal();
    integrator_b_.resize(b_.cols(), 0);
    integrator_c_.resize(c_.rows(), 0);
    inverse_ = inverse_of(system.a);
    const auto factors = inverse_ ? gramian_factors(system.a, {b_, c_.transpose()})
                                  : std::optional<GramianFactors>{};
    if (!factors) {
      fail(
          "only a stable system can be reduced, but this one has a pole that is not in the left "
          "half plane, or that rounding cannot tell from it");
    }
    if (system.a.rows() == 0) return *factors;
    rates_ = RateRange{1 / inverse_->norm(), system.a.norm()};
    const Vector rates = system.a.diagonal().cwiseAbs().cwiseMax(rates_->slowest);
    weights_ = rates.cwiseSqrt().cwiseInverse();
    return *factors;
  }

  /// A^-1 times states.
  [[nodiscard]] Matrix slowed(const Matrix& states) const {
    if (inverse_) return product(*inverse_, states);
    return lags_.asDiagonal() * states;
  }

  /// A balanced state can mix the slowest mode with the fastest, and then no A in `double` holds
  /// both. So a stiff system takes another basis of the same space, whose vectors each keep to one
  /// time scale. Where inputs and outputs coincide, that makes A diagonal.
  [[nodiscard]] Matrix basis_for(const Matrix& balanced, Index kept) const {
    Matrix basis = balanced.leftCols(kept);
    if (!is_graded()) return basis;
    basis = column_span(basis, 0).basis;
    Matrix weighted = weights_.asDiagonal() * basis;
    orthogonalise_columns(weighted, basis);
    return basis;
  }

  Matrix integrator_b_;  // transposed
  Matrix integrator_c_;
  Matrix b_;
  Matrix c_;
  std::optional<Matrix> inverse_;  // of a dense A
  Vector lags_;                    // of a diagonal one
  Vector weights_;                 // the root of each state's time scale
  std::optional<RateRange> rates_;
  Vector values_;
  Matrix right_;  // the balanced states, as columns
  Matrix left_;   // and what reads them
};

}  // namespace calor::detail
