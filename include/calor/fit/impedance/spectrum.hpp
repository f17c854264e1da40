#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/impedance/foster_search.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>

#include <algorithm>
#include <cstddef>
#include <numbers>
#include <utility>
#include <vector>

// An impedance is its spectrum of time constants, blurred in log time. Of all the spectra that meet
// it within the noise, that of the most entropy has no peak which the curve does not demand.
namespace calor::detail {

/// Minimises |kernel x - values|^2 / 2 + weight * sum(x log(x / prior) - x) by Newton's method on
/// the dual problem, as Bryan does: x = prior exp(kernel' u), in the few directions that the kernel
/// has.
class MaximumEntropy {
 public:
  MaximumEntropy(const Matrix& kernel, const Vector& values, Vector prior, double cut)
      : prior_{std::move(prior)} {
    ColumnSpan span = column_span(kernel, cut);
    kernel_ = std::move(span.shares);
    transposed_ = kernel_.transpose();
    values_ = span.basis.transpose() * values;
    outside_ = (values - span.basis * values_).squaredNorm();
    dual_ = Vector::Zero(values_.size());
  }

  /// Lowers the weight until the sum of squares is down to `goal`, or no longer falls.
  Vector solution(double goal) {
    double weight = (kernel_.row(0).cwiseAbs2() * prior_).value();
    for (double before = unbounded; weight > 1e-12 / prior_.sum();) {
      settle(weight);
      const double cost = outside_ + (kernel_ * spectrum_at(dual_) - values_).squaredNorm();
      if (cost <= goal || (cost < 2 * goal && before - cost < 0.1)) break;
      before = cost;
      weight /= cost > 30 * goal ? 20 : 3;
    }
    return spectrum_at(dual_);
  }

 private:
  [[nodiscard]] Vector spectrum_at(const Vector& dual) const {
    const Vector logs = transposed_ * dual;
    return prior_.array() * logs.array().max(-200).min(200).exp();
  }

  void settle(double weight) {
    constexpr int most_steps = 50;
    Vector spectrum = spectrum_at(dual_);
    for (int step = 0; step < most_steps; ++step) {
      const Vector slope = kernel_ * spectrum - values_ + weight * dual_;
      if (slope.norm() < 0.1 * (1 + weight * dual_.norm())) return;
      Matrix curvature = product(kernel_ * spectrum.asDiagonal(), transposed_);
      curvature.diagonal().array() += weight;
      const PivotedLu<double> factors{std::move(curvature)};
      if (factors.is_singular()) return;
      Vector move = -factors.solved(slope);
      // The dual's change is summed from small terms, since its own value has too few digits.
      const auto rise = [&] {
        const Vector logs = transposed_ * move;
        const Vector next = spectrum_at(dual_ + move);
        double sum = slope.dot(move) + weight * move.squaredNorm() / 2;
        for (Index i = 0; i < logs.size(); ++i) {
          sum += std::abs(logs[i]) < 1e-3 ? spectrum[i] * square(logs[i]) / 2
                                          : next[i] - spectrum[i] * (1 + logs[i]);
        }
        return sum;
      };
      for (int halving = 0; rise() > 0.1 * slope.dot(move); ++halving) {
        if (halving == 40) return;
        move /= 2;
      }
      dual_ += move;
      spectrum = spectrum_at(dual_);
    }
  }

  Matrix kernel_;
  Matrix transposed_;
  Vector values_;
  Vector prior_;
  Vector dual_;
  double outside_ = 0;  // the part of the sum of squares that no spectrum changes
};

/// The time constants of a fit, without which a sharp peak could not be met, and then a grid.
inline std::vector<double> spectrum_nodes(const ImpedanceCurve& curve, const LagFit& fit,
                                          double spacing) {
  std::vector<double> logs = fit.logs;
  const double last = std::min(logs.back() + 1, std::max(logs.back(), std::log(curve.last_time)));
  for (double log = std::log(curve.first_time / 100); log < last; log += spacing) {
    const auto is_close = [&](double other) { return std::abs(other - log) < spacing / 10; };
    if (std::ranges::none_of(fit.logs, is_close)) logs.push_back(log);
  }
  for (double& each : logs) each = std::exp(each);
  return logs;
}

template <class>
Cauer deconvolved_ladder(const MeasuredImpedance& measured) {
  constexpr double spacing = std::numbers::ln10 / 12;  // of the time constants' logarithms
  const ImpedanceCurve curve{measured, 1e-7};
  FosterSearch search{curve};
  const LagFit fit = search.shortened(search.fullest(4));
  const Foster lags = fit.network();
  curve.require_met_by(lags);

  // Where the curve says nothing, the spectrum is that of a uniform line, whose rise is the root of
  // the time and twice its own slope in log time.
  const std::vector<double> nodes = spectrum_nodes(curve, fit, spacing);
  Matrix kernel(to_index(curve.times.size()), to_index(nodes.size()));
  Vector prior = Vector::Zero(kernel.cols());
  for (Index j = 0; j < kernel.cols(); ++j) {
    const double node = nodes[to_size(j)];
    const double time = std::max(node, curve.first_time);
    kernel.col(j) = curve.rise(node);
    for (std::size_t i = 0; i < lags.resistances.size(); ++i)
      prior[j] -= lags.resistances[i] * std::expm1(-time / lags.time_constants[i]);
    prior[j] *= std::sqrt(node / time) * spacing / 2;
  }

  // The fit has followed the noise a little, and the truth would be worse by about 2 a term.
  const double goal = fit.cost + 2 * static_cast<double>(fit.terms()) * curve.variance(fit.cost);
  const double faintest = 0.01 / to_vector(curve.weights).norm();  // K/W that no row could show
  const double cut = faintest / fit.resistances.sum();
  const Vector values = to_vector(curve.values);
  Vector spectrum = MaximumEntropy{kernel, values, prior, cut}.solution(goal);
  // Peaks that are known to many digits may be too sharp for that. The sum of squares is convex, so
  // a blend with the fit's own then meets the goal.
  if (const double cost = (kernel * spectrum - values).squaredNorm(); cost > 2 * goal - fit.cost) {
    const double share = (goal - fit.cost) / (cost - fit.cost);
    spectrum *= share;
    spectrum.head(fit.terms()) += (1 - share) * fit.resistances;
  }
  Foster fine;
  for (Index j = 0; j < spectrum.size(); ++j) {
    if (spectrum[j] < faintest) continue;
    fine.resistances.push_back(spectrum[j]);
    fine.time_constants.push_back(nodes[to_size(j)]);
  }
  curve.require_met_by(fine);
  return to_cauer(fine);
}

}  // namespace calor::detail
