#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/least_squares/linear_fit.hpp>
#include <calor/fit/least_squares/misfit.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Levenberg and Marquardt's method with a trust region and bounds. Eigen's has no bounds, and
/// cannot take a refusal. Each unknown moves in units of its own size, so their sizes do not
/// matter.
template <class Lazy>
class TrustRegion {
 public:
  explicit TrustRegion(Misfit<Lazy>& misfit) : misfit_{misfit}, nudges_(count(), 1e-7) {
    for (const Unknown& unknown : misfit.unknowns) {
      const double width = unknown.high / 2 - unknown.low / 2;
      best.values.push_back(unknown.guess);
      floors_.push_back(unknown.guess != 0 ? std::abs(unknown.guess) : std::min(width, 1.0));
    }
    std::optional<FitPoint> first = misfit.at(best.values, best.values);
    if (!first) fail("the model refuses the guesses: ", misfit.refusal.c_str());
    accept(std::move(*first));
  }

  /// Returns why it stopped.
  const char* run() {
    for (;;) {
      slopes = slopes_toward(1);
      const char* reason = try_moves();
      if (reason == nullptr) continue;
      if (!confirm_slopes()) {
        radius_ = std::max(radius_, 0.1);
        continue;
      }
      if (*reason != 0) return reason;
      if (gauss_newton().promise() <= std::max(1e-2 * variance(), square(1e-7 * misfit_.size)))
        return "the model's own rounding hid any further gain";
      fail("the fit did not converge: no move from ", misfit_.described(best.values).c_str(),
           " lowers the residuals as its slopes promise. ",
           was_refused_ ? "The model refuses such moves, so give bounds: "
                        : "Make the model smooth in its unknowns, or give better guesses",
           was_refused_ ? misfit_.refusal.c_str() : "");
    }
  }

  /// Whether an unknown sits on a bound that it would cross.
  [[nodiscard]] bool is_held(std::size_t j) const {
    const double pull = dot_product(slopes.column(j), best.residuals.data(), slopes.rows);
    return (best.values[j] == misfit_.unknowns[j].low && pull <= 0) ||
           (best.values[j] == misfit_.unknowns[j].high && pull >= 0);
  }

  FitPoint best;
  Matrix slopes;  // of the weighted predictions, by each unknown
  Matrix doubts;  // the difference between their two sides

 private:
  [[nodiscard]] std::size_t count() const { return misfit_.unknowns.size(); }

  [[nodiscard]] double variance() const {
    return best.cost / std::max(static_cast<double>(best.residuals.size() - count()), 1.0);
  }

  /// An unknown that passes through 0 must not lose its scale.
  [[nodiscard]] double scale_of(std::size_t j) const {
    return std::max(std::abs(best.values[j]), floors_[j]);
  }

  void accept(FitPoint point) {
    for (std::size_t j = 0; j < count(); ++j) {
      const double ratio = best.values[j] == 0 ? 0 : point.values[j] / best.values[j];
      if (ratio > 0)
        floors_[j] = std::min(floors_[j], std::max(std::abs(point.values[j]), floors_[j] / 2));
    }
    best = std::move(point);
  }

  /// By a difference to one side, or to the other if that is barred.
  [[nodiscard]] std::vector<double> slope_of(std::size_t j, double nudge) {
    const Unknown& unknown = misfit_.unknowns[j];
    for (const double sign : {1.0, -1.0}) {
      std::vector<double> values = best.values;
      values[j] = std::clamp(values[j] + sign * nudge * scale_of(j), unknown.low, unknown.high);
      const double shift = values[j] - best.values[j];
      if (std::abs(shift) <
          0.5 * std::min(std::abs(nudge) * scale_of(j), unknown.high / 2 - unknown.low / 2))
        continue;
      std::optional<FitPoint> beside = misfit_.at(std::move(values), best.values);
      if (!beside) continue;
      for (std::size_t k = 0; k < best.residuals.size(); ++k)
        beside->residuals[k] = (best.residuals[k] - beside->residuals[k]) / shift;
      return std::move(beside->residuals);
    }
    fail("the model refuses any change of \"", unknown.name.c_str(), "\" from ", best.values[j],
         ": ", misfit_.refusal.c_str());
  }

  [[nodiscard]] Matrix slopes_toward(double side) {
    Matrix found{best.residuals.size(), 0};
    for (std::size_t j = 0; j < count(); ++j) {
      double nudge = nudges_[j];
      std::vector<double> slope = slope_of(j, side * nudge);
      // A model in float, or a guess that is far too small, does not feel the least nudge.
      while (length_of(slope.data(), slope.size()) * nudge * scale_of(j) <= 1e-14 * misfit_.size &&
             nudge < 5e-3)
        slope = slope_of(j, side * (nudge *= 100));
      found.append_column(slope.data());
    }
    return found;
  }

  /// Takes the slopes to the other side too. Where the two differ, the model has noise of its own,
  /// and the descent must go on with larger nudges.
  bool confirm_slopes() {
    const Matrix other = slopes_toward(-1);
    doubts = slopes - other;
    slopes = 0.5 * (slopes + other);
    bool are_sound = true;
    for (std::size_t j = 0; j < count(); ++j) {
      const double doubt = length_of(doubts.column(j), doubts.rows);
      if (doubt <= 1e-2 * length_of(slopes.column(j), slopes.rows) || nudges_[j] > 5e-3) continue;
      nudges_[j] *= 30;
      are_sound = false;
    }
    return are_sound;
  }

  [[nodiscard]] std::vector<double> free_scales() const {
    std::vector<double> scales(count());
    for (std::size_t j = 0; j < count(); ++j) scales[j] = is_held(j) ? 0 : scale_of(j);
    return scales;
  }

  /// With columns of length 1, so that only what the differences cannot resolve is left out.
  [[nodiscard]] LinearFit<Lazy> gauss_newton() const {
    std::vector<double> scales = free_scales();
    for (std::size_t j = 0; j < count(); ++j) {
      const double length = length_of(slopes.column(j), slopes.rows);
      scales[j] = scales[j] > 0 && length > 0 ? 1 / length : 0;
    }
    return {scaled_columns(slopes, scales), best.residuals, 1e-6};
  }

  /// An unknown that would cross a bound stops on it, and the others are found again.
  [[nodiscard]] std::vector<double> moved(std::vector<double> side) const {
    std::vector<double> scales = free_scales();
    std::vector<double> values = best.values;
    for (bool has_crossed = true; has_crossed;) {
      has_crossed = false;
      const std::vector<double> move =
          LinearFit<Lazy>{scaled_columns(slopes, scales), side, 1e-14}.solution_within(radius_);
      for (std::size_t j = 0; j < count(); ++j) {
        if (scales[j] == 0) continue;
        const double wanted = best.values[j] + scales[j] * move[j];
        values[j] = std::clamp(wanted, misfit_.unknowns[j].low, misfit_.unknowns[j].high);
        if (values[j] == wanted) continue;
        add_scaled(side.data(), best.values[j] - values[j], slopes.column(j), side.size());
        scales[j] = 0;
        has_crossed = true;
      }
    }
    return values;
  }

  /// What the slopes say that a move does to the predictions.
  [[nodiscard]] std::vector<double> change_at(const std::vector<double>& values) const {
    std::vector<double> change(slopes.rows);
    for (std::size_t j = 0; j < count(); ++j)
      add_scaled(change.data(), values[j] - best.values[j], slopes.column(j), change.size());
    return change;
  }

  [[nodiscard]] double distance(const std::vector<double>& from,
                                const std::vector<double>& to) const {
    double length = 0;
    for (std::size_t j = 0; j < count(); ++j)
      length = std::hypot(length, (to[j] - from[j]) / scale_of(j));
    return length;
  }

  /// A move that gained less than `expected` has shown how the model bends. One more run, where
  /// new slopes would take one for each unknown, then follows a curved valley. Near the end, where
  /// large residuals make moves overshoot, it goes to the vertex of the parabola instead.
  void refine(FitPoint& trial, double expected) {
    for (int round = 0; round < 3; ++round) {
      const double quality = (best.cost - trial.cost) / expected;
      const double length = distance(best.values, trial.values);
      const bool is_near_end = expected < variance() && length < 0.9 * radius_;
      if (is_near_end ? std::abs(quality - 1) < 0.2 || quality > 1.8 || round > 0 : quality > 0.75)
        return;
      std::vector<double> values = change_at(trial.values);
      add_scaled(values.data(), 1, trial.residuals.data(), values.size());
      values = moved(std::move(values));
      for (std::size_t j = 0; is_near_end && j < count(); ++j) {
        values[j] = std::clamp(best.values[j] + (trial.values[j] - best.values[j]) / (2 - quality),
                               misfit_.unknowns[j].low, misfit_.unknowns[j].high);
      }
      if (!is_near_end && distance(trial.values, values) > length / 2) return;
      std::optional<FitPoint> next = misfit_.at(std::move(values), best.values);
      if (!next || next->cost >= trial.cost) return;
      trial = std::move(*next);
    }
  }

  /// Null after a move, a reason if none is needed, and "" if none can be found.
  const char* try_moves() {
    const double promise = gauss_newton().promise();
    if (best.cost <= square(1e-14 * misfit_.size)) return "the model met the data to rounding";
    if (promise <= 1e-10 * variance()) return "no move could lower the residuals further";
    for (was_refused_ = false; radius_ > 1e-11;) {
      std::vector<double> values = moved(best.residuals);
      const std::vector<double> change = change_at(values);
      const double length = distance(best.values, values);
      if (length <= 1e-11 && length < radius_ / 2) return "the unknowns had stopped moving";
      const double expected = 2 * dot_product(change.data(), best.residuals.data(), change.size()) -
                              dot_product(change.data(), change.data(), change.size());
      std::optional<FitPoint> trial;
      if (expected > 0) trial = misfit_.at(std::move(values), best.values);
      if (trial) refine(*trial, expected);
      was_refused_ = was_refused_ || (expected > 0 && !trial);
      const double quality = trial ? (best.cost - trial->cost) / expected : -1;
      if (quality < 0.25) radius_ = std::min(radius_, length) / 2;
      if (quality > 0.75) radius_ = std::max(radius_, 3 * length);
      if (quality > 1e-4) {
        accept(std::move(*trial));
        return nullptr;
      }
      if (promise <= 1e-4 * variance()) break;
    }
    return "";
  }

  Misfit<Lazy>& misfit_;
  std::vector<double> nudges_;  // of the differences, in each unknown's scale
  std::vector<double> floors_;  // of the scales
  double radius_ = 2;
  bool was_refused_ = false;
};

}  // namespace calor::detail
