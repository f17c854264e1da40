#pragma once

#include <calor/core/append.hpp>
#include <calor/core/band.hpp>
#include <calor/core/math.hpp>
#include <calor/systems/gains/gains.hpp>
#include <calor/systems/gains/peak_search.hpp>
#include <calor/systems/large/large_form.hpp>
#include <calor/systems/modes/modal_form.hpp>
#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/reduction/balancer.hpp>

#include <algorithm>
#include <complex>
#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Reduces, and holds each result against the full system. The bound of theory is twice the Hankel
/// values left out. To that come the projection's bound, an allowance for rounding, and twice
/// whatever the comparison finds beyond them.
class CheckedReduction {
 public:
  /// `full` gives the true gains. All three must outlive this.
  CheckedReduction(const ModalForm& form, const Balancer& balancer, const GainFunction& full)
      : form_{&form}, full_{&full}, balancer_{&balancer} {
    const Vector& values = balancer_->values();
    while (most_ < values.size() && values[most_] > 1e-13 * values[0]) ++most_;
    const Matrix modal_gain = form.matrices.d + balancer_->static_part();
    static_gain_ = balancer_->integrators() > 0 ? modal_gain : Matrix{true_gains(0).real()};
    rounding_ = (values.size() == 0 ? 0 : 2e-12 * values[0]) +
                64 * epsilon * (largest_entry(form.matrices.d) + balancer_->static_terms());
    if (!balancer_->rates()) return;
    const Band band{balancer_->rates()->slowest / 30, balancer_->rates()->fastest * 30};
    append(omegas_, band.frequencies(std::lround(6 * band.decades())));
    for (const double omega : omegas_) references_.push_back(reference_gains(omega));
  }

  /// States whose rounding would do more harm than they do good are left out.
  [[nodiscard]] Reduction with_order(Index order) const {
    if (order < balancer_->integrators()) {
      fail("the order ", order, " is below the ", balancer_->integrators(),
           " parts of this body that float, each of which needs a state");
    }
    Index kept = std::min(order - balancer_->integrators(), most_);
    if (!can_cut_at(kept)) {
      fail("order ", order, " would split two equal Hankel values of ", balancer_->values()[kept],
           ", so the result might not be stable; take one state more or fewer");
    }
    std::optional<Reduction> best;
    for (Index tries = 0; !best || 2 * expected_bound(kept) < best->bound; ++tries) {
      std::optional<Reduction> next = checked(kept);
      if (next && (!best || next->bound < best->bound)) best = std::move(next);
      if (kept == 0) break;
      kept -= std::min<Index>(kept, 1 + tries / 2);
    }
    if (!best) fail("rounding decides every reduced model of this system");
    return std::move(*best);
  }

  [[nodiscard]] Reduction with_tolerance(double tolerance) const {
    std::optional<double> least;
    for (Index kept = 0, tries = 0; kept <= most_ && tries < 12; ++kept) {
      if (expected_bound(kept) > tolerance || !can_cut_at(kept)) continue;
      ++tries;
      std::optional<Reduction> result = checked(kept);
      if (result && result->bound <= tolerance) return std::move(*result);
      if (result) least = std::min(least.value_or(result->bound), result->bound);
    }
    fail("a tolerance of ", tolerance, " is below the rounding of this system's gains, ",
         least.value_or(std::max(tolerance, expected_bound(most_))));
  }

 private:
  [[nodiscard]] bool can_cut_at(Index kept) const {
    const Vector& values = balancer_->values();
    return kept == 0 || kept == most_ || values[kept] < (1 - 1e-10) * values[kept - 1];
  }

  [[nodiscard]] double expected_bound(Index kept) const {
    double sum = rounding_ + form_->projection_error.value_or(0);
    for (Index i = balancer_->values().size() - 1; i >= kept; --i)
      sum += 2 * balancer_->values()[i];
    return sum;
  }

  [[nodiscard]] ComplexMatrix true_gains(double omega) const {
    Gains gains = (*full_)({0, omega});
    if (!gains) fail_at_pole(omega);
    return std::move(*gains);
  }

  /// A projected body is costly to solve, so its modes stand in for it in the search.
  [[nodiscard]] ComplexMatrix reference_gains(double omega) const {
    return form_->projection_error ? modal_gains(*form_, {0, omega}) : true_gains(omega);
  }

  /// An integrator's gain grows without end towards 0 rad/s, and so does its rounding.
  [[nodiscard]] double gap(const ComplexMatrix& gains, const ComplexMatrix& reference) const {
    const double forgiven = balancer_->integrators() > 0 ? 1e-13 : 0;
    double largest = 0;
    for (Index i = 0; i < gains.size(); ++i) {
      largest =
          std::max(largest, std::abs(gains(i) - reference(i)) - forgiven * std::abs(reference(i)));
    }
    return largest;
  }

  /// Frequencies on the peak and the flanks of each resonance that the grid could miss. Rounding
  /// moves a pole, which matters the more the less it is damped.
  [[nodiscard]] std::vector<double> resonances_of(const Matrix& a) const {
    constexpr double least_resolved_damping = 0.3;
    std::vector<double> omegas;
    if (form_->is_diagonal || a.size() == 0) return omegas;
    for (const std::complex<double>& pole : eigensystem_of(a, false).values) {
      if (std::abs(pole.real()) >= least_resolved_damping * pole.imag()) continue;
      for (const double side : {-1.0, 0.0, 1.0}) omegas.push_back(pole.imag() + side * pole.real());
    }
    return omegas;
  }

  [[nodiscard]] std::optional<Reduction> checked(Index kept) const {
    std::optional<Matrices> system = balancer_->reduced(kept, static_gain_);
    if (!system) return {};
    const DenseGains reduced{*system, !balancer_->is_graded()};
    bool is_sound = true;
    const auto error_at = [&](double omega, const ComplexMatrix& reference) {
      const Gains gains = reduced({0, omega});
      is_sound = is_sound && gains;
      return gains ? gap(*gains, reference) : 0;
    };
    double bound = expected_bound(kept);
    double worst = gap(system->d, form_->matrices.d);
    if (balancer_->integrators() == 0) worst = std::max(worst, error_at(0, static_gain_));
    if (!omegas_.empty()) {
      std::vector<double> errors(omegas_.size());
      for (std::size_t i = 0; i < errors.size(); ++i)
        errors[i] = error_at(omegas_[i], references_[i]);
      const auto [omega, peak] = peak_of(
          [&](double each) { return error_at(each, reference_gains(each)); }, omegas_, errors);
      worst = std::max(worst, peak);
      // The body itself is solved where the error is worst, and what its modes miss there counts
      // too.
      if (form_->projection_error) bound += gap(reference_gains(omega), true_gains(omega));
    }
    for (const double omega : resonances_of(system->a))
      worst = std::max(worst, error_at(omega, reference_gains(omega)));
    if (!is_sound) return {};
    bound += 2 * std::max(worst - (expected_bound(kept) - rounding_ / 2), 0.0);
    return Reduction{std::move(*system), bound, to_list(balancer_->values().head(most_))};
  }

  const ModalForm* form_;
  const GainFunction* full_;
  const Balancer* balancer_;
  Index most_ = 0;  // Hankel values above rounding
  Matrix static_gain_;
  double rounding_ = 0;
  std::vector<double> omegas_;
  std::vector<ComplexMatrix> references_;
};

inline Reduction reduction_to(const ModalForm& form, const GainFunction& full,
                              const ReductionGoal& goal) {
  const Balancer balancer{form};
  const CheckedReduction reduction{form, balancer, full};
  return goal.order ? reduction.with_order(to_index(*goal.order))
                    : reduction.with_tolerance(goal.tolerance);
}

/// The projection may take a quarter of the bound. Its misses were measured on all the cells, so
/// its modes stand in for them.
inline std::optional<Reduction> large_reduction(const Wired<SparseNetwork>& system,
                                                const ReductionGoal& goal) {
  std::optional<Reduction> result;
  const auto error_for = [&](const ModalForm& form) {
    if (!goal.order) return goal.tolerance / 8;
    if (result) return std::max(result->bound - *form.projection_error, 0.0) / 8;
    return 1e-4 * sizes_of(form).largest();
  };
  const auto is_enough = [&](const ModalForm& form) {
    const double hidden = *form.projection_error;
    if (!goal.order && hidden > goal.tolerance / 4) return false;
    const std::optional<Reduction> before = std::move(result);
    result = reduction_to(form, [&](std::complex<double> s) { return modal_gains(form, s); }, goal);
    return !goal.order || hidden <= result->bound / 4 ||
           (before && result->bound > before->bound / 2);
  };
  const auto ones = [&](const ModalForm&) { return ChannelSizes::ones(system.wiring.d); };
  if (!form_until(system, goal.progress, ones, error_for, is_enough) && !result)
    require_factorable(system.network);
  return result;
}

/// The projection may take a quarter of a tolerance.
inline Reduction coupled_reduction(const Wired<SparseNetwork>& system, ReductionGoal goal) {
  constexpr double error_for_order = 1e-6;  // of the channels' peaks
  const auto [small, sizes, error] = CoupledProjection{system}.within(
      goal.order ? error_for_order : goal.tolerance / 4, goal.order.has_value(), goal.progress);
  const double hidden = error * sizes.largest();
  goal.tolerance -= hidden;
  Reduction result = reduction_to(modal_form(small, Wanted::gains), prepared_gains(small), goal);
  result.bound += hidden;
  return result;
}

/// Of a system whose B or C is so far from 1 that the Gramians' squares would leave the range of
/// `double`. Powers of 2 bring them there, and round nothing.
inline std::optional<Reduction> reduction_in_scale(const Matrices& system, ReductionGoal goal) {
  constexpr int widest_exponent = 100;
  const auto unit_of = [](const Matrix& matrix) {
    const double size = largest_entry(matrix);
    return size > 0 && std::abs(std::ilogb(size)) > widest_exponent
               ? std::ldexp(1.0, std::ilogb(size))
               : 1;
  };
  const double of_b = unit_of(system.b);
  const double of_c = unit_of(system.c);
  if (of_b == 1 && of_c == 1) return {};
  const double of_gain = require_positive(of_b * of_c, "the size of B times that of C");
  goal.tolerance /= of_gain;
  Reduction result = reduction_of(Matrices{system.a, system.b / of_b, system.c / of_c,
                                           Matrix::Zero(system.d.rows(), system.d.cols())},
                                  goal);
  result.system.b *= of_b;
  result.system.c *= of_c;
  result.system.d = system.d + of_gain * result.system.d;
  result.bound = of_gain * result.bound + epsilon * largest_entry(system.d);
  for (double& value : result.hankel_values) value *= of_gain;
  return result;
}

template <class Plain>
Reduction reduction_of(const Plain& system, const ReductionGoal& goal) {
  GainFunction full;
  if constexpr (std::same_as<Plain, Matrices>) {
    if (const auto scaled = reduction_in_scale(system, goal)) return *scaled;
    full = prepared_gains(system);
  } else {
    full = [&](std::complex<double> s) { return gains_of(system, s); };
  }
  if constexpr (std::same_as<Plain, Wired<SparseNetwork>>) {
    if (is_projected(system.network)) return coupled_reduction(system, goal);
    if (auto result = large_reduction(system, goal)) return std::move(*result);
  }
  return reduction_to(modal_form(system, Wanted::gains), full, goal);
}

}  // namespace calor::detail
