#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/impedance/lag_fit.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// The places of the local maxima that reach `least`.
inline std::vector<std::size_t> peaks_of(const Vector& values, double least) {
  std::vector<std::size_t> places;
  for (Index i = 0; i < values.size(); ++i) {
    if (values[i] >= least && (i == 0 || values[i] > values[i - 1]) &&
        (i + 1 == values.size() || values[i] >= values[i + 1]))
      places.push_back(to_size(i));
  }
  return places;
}

/// Among sums of any number of positive lags, the sum of squares is convex. So adding the most
/// promising terms and moving all, until none promises anything, finds its least from no guess (the
/// sliding Frank-Wolfe method). Terms are then taken out again for as long as the noise hides that.
class FosterSearch {
 public:
  explicit FosterSearch(const ImpedanceCurve& curve)
      : curve_{curve}, bounds_{std::log(curve.first_time / 30), std::log(curve.last_time)} {}

  /// With every term that gains `least_gain`. Time constants beyond the last time are let in only
  /// as far as the curve demands, since a faint drift would otherwise count as a huge resistance.
  LagFit fullest(double least_gain) {
    constexpr int most_widenings = 24;  // by when a lag is a ramp, under the finest noise
    LagFit fit = grown({curve_, {}}, least_gain);
    if (fit.logs.empty() || to_vector(curve_.values).squaredNorm() - fit.cost < price(fit))
      fail("the impedance does not rise above its noise; it is the rise in K for each W");
    for (int round = 0; round < most_widenings && fit.logs.back() == bounds_.high; ++round) {
      bounds_.high += 1;
      LagFit wider = grown(polished(fit), least_gain);
      if (fit.cost - wider.cost < curve_.variance(wider.cost)) {
        bounds_.high = fit.logs.back();
        break;
      }
      fit = std::move(wider);
    }
    return fit;
  }

  LagFit fewest() {
    LagFit fit = polished(fullest(0.5));
    while (fit.terms() > 1) {
      LagFit fewer = best_with_fewer(fit);
      if (fewer.cost - fit.cost > price(fit) * static_cast<double>(fit.terms() - fewer.terms()))
        break;
      fit = std::move(fewer);
    }
    return shortened(refined(curve_, fit, bounds_, {1e-7}));
  }

  /// A curve that still rises hardly bounds its slowest time constant from above, nor the
  /// resistance that grows with it. So one beyond the last time is cut by a tenth at a time, while
  /// the fit stays within two deviations of the best. One that the curve fixes closer is kept.
  [[nodiscard]] LagFit shortened(LagFit fit) const {
    constexpr double cut = 0.1;  // of the logarithm
    const double allowed = fit.cost + 4 * curve_.variance(fit.cost);
    for (double high = fit.logs.back() - cut; high > std::log(curve_.last_time); high -= cut) {
      std::vector<double> logs = fit.logs;
      for (double& each : logs) each = std::min(each, high);
      LagFit next = refined(curve_, {curve_, logs}, {bounds_.low, high}, {1e-3, 1e-5});
      if (next.cost > allowed) break;
      fit = std::move(next);
    }
    return fit;
  }

 private:
  /// What a term must gain, by Schwarz's criterion for its two numbers. Few rows count as 100, so
  /// that chance seldom adds a term.
  [[nodiscard]] double price(const LagFit& fit) const {
    return 2 * std::log(std::max(curve_.rows(), 100.0)) * curve_.variance(fit.cost);
  }

  [[nodiscard]] LagFit polished(LagFit fit) const {
    return refined(curve_, std::move(fit), bounds_, {1e-3, 1e-5});
  }

  [[nodiscard]] LagFit grown(LagFit fit, double least_gain) const {
    constexpr double spacing = 0.5;  // of the logarithms that are tried
    constexpr int most_rounds = 200;
    std::vector<double> tried;
    Matrix columns(to_index(curve_.times.size()), 0);
    for (double log = bounds_.high; log >= bounds_.low; log -= spacing)
      append_columns(columns, curve_.rise(std::exp(tried.emplace_back(log))));
    bool is_polished = false;
    // Terms are moved only roughly, unless the search would otherwise end short of the noise.
    const auto is_last_chance = [&] { return is_polished && curve_.variance(fit.cost) > 1.2; };
    const auto try_logs = [&](const std::vector<double>& logs) {
      const Effort effort =
          is_last_chance() ? Effort{least_gain / 100, 1e-5} : Effort{least_gain / 4, 0.2, 12};
      LagFit next = refined(curve_, {curve_, logs}, bounds_, effort);
      if (next.cost < fit.cost) fit = std::move(next);
    };
    const auto try_terms = [&](std::span<const std::size_t> places) {
      std::vector<double> logs = fit.logs;
      for (const std::size_t place : places) logs.push_back(tried[place]);
      try_logs(logs);
    };
    for (int round = 0; round < most_rounds; ++round) {
      const std::vector<std::size_t> places = peaks_of(fit.promises(columns), least_gain / 2);
      const double before = fit.cost;
      const auto is_stuck = [&] { return before - fit.cost < least_gain * curve_.variance(0); };
      // Together they may only drive each other out.
      if (places.size() > 1) try_terms(places);
      for (std::size_t i = 0; i < places.size() && is_stuck(); ++i) try_terms({&places[i], 1});
      // Two terms that have run together hide what splitting them would gain.
      for (std::size_t i = 0; i < fit.logs.size() && is_stuck() && is_last_chance(); ++i) {
        std::vector<double> logs = fit.logs;
        logs.push_back(std::max(logs[i] - spacing / 2, bounds_.low));
        logs[i] = std::min(logs[i] + spacing / 2, bounds_.high);
        try_logs(logs);
      }
      if (is_stuck() && is_polished) break;
      is_polished = is_stuck();
      if (is_polished) fit = polished(std::move(fit));
    }
    return fit;
  }

  /// The best of all ways to merge two neighbours, or to drop the first or the last term.
  [[nodiscard]] LagFit best_with_fewer(const LagFit& fit) const {
    std::optional<LagFit> best;
    for (Index gap = 0; gap <= fit.terms(); ++gap) {
      std::vector<double> logs = fit.logs;
      if (gap > 0 && gap < fit.terms()) {
        const double share = fit.resistances[gap] / fit.resistances.segment(gap - 1, 2).sum();
        logs[to_size(gap - 1)] = std::lerp(logs[to_size(gap - 1)], logs[to_size(gap)], share);
      }
      logs.erase(logs.begin() + std::min(gap, fit.terms() - 1));
      LagFit next = refined(curve_, {curve_, logs}, bounds_, {0.01, 1e-2, 30});
      if (!best || next.cost < best->cost) best = std::move(next);
    }
    return polished(std::move(*best));
  }

  const ImpedanceCurve& curve_;
  Interval bounds_;  // of the time constants' logarithms
};

template <class>
Foster fewest_terms(const MeasuredImpedance& measured) {
  const ImpedanceCurve curve{measured, 1e-8};
  Foster network = FosterSearch{curve}.fewest().network();
  curve.require_met_by(network);
  return network;
}

}  // namespace calor::detail
