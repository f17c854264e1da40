#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/modes/modal_form.hpp>
#include <calor/systems/reduction/gramians.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Balanced residualisation. It truncates G(1 / s), which has the same Gramians and whose
/// feedthrough is the static gain, and turns the result back. A floating body's integrators are set
/// aside and kept as they are.
class Balancer {
 public:
  /// Compiles less than `of`, for a form that is known to be diagonal.
  static Balancer of_modes(const ModalForm& form) {
    if (!form.is_diagonal) fail("a system must be in its modes to be balanced by them");
    Balancer balancer;
    balancer.balance_by(balancer.take_modes(form));
    return balancer;
  }

  static Balancer of(const ModalForm& form) {
    if (form.is_diagonal) return of_modes(form);
    Balancer balancer;
    balancer.balance_by(balancer.take_dense(form.matrices));
    return balancer;
  }

  /// The Hankel values, falling.
  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  [[nodiscard]] std::size_t integrators() const { return integrator_b_.columns; }

  /// Estimates for the poles that are not 0, if there are any.
  [[nodiscard]] const std::optional<RateRange>& rates() const { return rates_; }

  /// Whether the reduced states are graded, and not the balanced ones.
  [[nodiscard]] bool is_graded() const { return rates_ && rates_->fastest > 1e5 * rates_->slowest; }

  /// The static gain of all but the integrators and D, and the sum of the sizes of its terms.
  [[nodiscard]] Matrix static_part() const { return -1 * (c_ * slowed(b_)); }
  [[nodiscard]] double static_terms() const {
    const auto sizes = [](Matrix matrix) {
      for (double& value : matrix.values) value = std::abs(value);
      return matrix;
    };
    return (sizes(c_) * sizes(slowed(b_))).largest_entry();
  }

  /// With `kept` states after the integrators. There is none if rounding has made it unstable.
  [[nodiscard]] std::optional<Matrices> reduced(std::size_t kept, const Matrix& static_gain) const {
    const Matrix right = basis_for(right_, kept);
    const Matrix left = transposed(basis_for(left_, kept));
    if (right.columns != kept || left.rows != kept) return {};
    const Matrix slow_right = slowed(right);
    const PivotedLu slow{left * slow_right};
    if (slow.is_singular()) return {};
    const Matrix a = slow.solved(left * right);
    const Matrix b = slow.solved(left * slowed(b_));
    const Matrix c = c_ * slow_right * a;
    const PivotedLu factors{a};
    if (!a.is_all_finite() || factors.is_singular() || !is_stable(a)) return {};
    const std::size_t order = integrators() + kept;
    Matrices system{Matrix{order, order}, Matrix{order, b.columns}, integrator_c_,
                    static_gain + c * factors.solved(b)};
    system.a.set_block(integrators(), integrators(), a);
    system.b.set_block(0, 0, transposed(integrator_b_));
    system.b.set_block(integrators(), 0, b);
    system.c.append_columns(c);
    return system;
  }

 private:
  Balancer() = default;

  void balance_by(const GramianFactors& factors) {
    ColumnSpan hankel = column_span(transposed(factors.sight) * factors.reach, 1e-15);
    Matrix right = transposed(hankel.shares);
    values_ = orthogonalise_columns(right, hankel.basis);
    const std::vector<double> scales = reciprocals(square_roots(values_));
    right_ = factors.reach * scaled_columns(right, scales);
    left_ = factors.sight * scaled_columns(hankel.basis, scales);
  }

  GramianFactors take_modes(const ModalForm& form) {
    const Matrix all_drives = transposed(form.matrices.b);
    const Matrix& all_views = form.matrices.c;
    Matrix drives = integrator_b_ = Matrix{all_drives.rows, 0};
    c_ = integrator_c_ = Matrix{all_views.rows, 0};
    std::vector<double> rates;
    std::vector<double> scales;
    for (std::size_t mode = 0; mode < form.rates.size(); ++mode) {
      const double drive = length_of(all_drives.column(mode), all_drives.rows);
      const double view = length_of(all_views.column(mode), all_views.rows);
      if (form.rates[mode] == 0) {
        integrator_b_.append_column(all_drives.column(mode));
        integrator_c_.append_column(all_views.column(mode));
      } else if (drive > 0 && view > 0) {
        // Each mode is balanced by itself first, so that both Gramians rank it alike.
        drives.append_column(all_drives.column(mode));
        c_.append_column(all_views.column(mode));
        scales.push_back(std::sqrt(view) / std::sqrt(drive));
        rates.push_back(form.rates[mode]);
        lags_.push_back(-1 / rates.back());
      }
    }
    drives = scaled_columns(drives, scales);
    b_ = transposed(drives);
    c_ = scaled_columns(c_, reciprocals(scales));
    if (!rates.empty()) rates_ = RateRange{rates.front(), rates.back()};
    weights_ = reciprocals(square_roots(rates));
    return {modal_gramian_factor(rates, drives), modal_gramian_factor(rates, c_)};
  }

  GramianFactors take_dense(Matrices system) {
    const std::vector<double> scales = balance(system.a);
    b_ = scaled_rows(system.b, reciprocals(scales));
    c_ = scaled_columns(system.c, scales);
    integrator_b_ = Matrix{b_.columns, 0};
    integrator_c_ = Matrix{c_.rows, 0};
    inverse_ = inverse_of(system.a);
    const auto factors = inverse_ ? gramian_factors(system.a, {b_, transposed(c_)})
                                  : std::optional<GramianFactors>{};
    if (!factors) {
      fail(
          "only a stable system can be reduced, but this one has a pole that is not in the left "
          "half plane, or that rounding cannot tell from it");
    }
    if (system.a.rows > 0) rates_ = RateRange{1 / norm_of(*inverse_), norm_of(system.a)};
    for (std::size_t i = 0; i < system.a.rows; ++i)
      weights_.push_back(1 / std::sqrt(std::max(std::abs(system.a(i, i)), rates_->slowest)));
    return *factors;
  }

  /// A^-1 times states.
  [[nodiscard]] Matrix slowed(const Matrix& states) const {
    return inverse_ ? *inverse_ * states : scaled_rows(states, lags_);
  }

  /// A balanced state can mix the slowest mode with the fastest, and then no A in `double` holds
  /// both. So a stiff system takes another basis of the same space, whose vectors each keep to one
  /// time scale. Where inputs and outputs coincide, that makes A diagonal.
  [[nodiscard]] Matrix basis_for(const Matrix& balanced, std::size_t kept) const {
    Matrix basis = balanced.block(0, 0, balanced.rows, kept);
    if (!is_graded()) return basis;
    basis = column_span(std::move(basis), 0).basis;
    Matrix weighted = scaled_rows(basis, weights_);
    orthogonalise_columns(weighted, basis);
    return basis;
  }

  Matrix integrator_b_;  // transposed
  Matrix integrator_c_;
  Matrix b_;
  Matrix c_;
  std::optional<Matrix> inverse_;  // of a dense A
  std::vector<double> lags_;       // of a diagonal one
  std::vector<double> weights_;    // the root of each state's time scale
  std::optional<RateRange> rates_;
  std::vector<double> values_;
  Matrix right_;  // the balanced states, as columns
  Matrix left_;   // and what reads them
};

}  // namespace calor::detail
