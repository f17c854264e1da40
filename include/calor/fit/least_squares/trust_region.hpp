#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/least_squares/linear_fit.hpp>
#include <calor/fit/least_squares/misfit.hpp>
#include <calor/fit/least_squares/slopes.hpp>
#include <calor/fit/least_squares/spread.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Levenberg and Marquardt's method with a trust region and bounds. Eigen's has no bounds, and
/// cannot take a refusal. Each unknown moves in units of its own scale, so their sizes and
/// offsets do not matter.
class TrustRegion {
 public:
  /// It gives up when only `spare_runs` are left, if that is not 0.
  TrustRegion(Misfit& misfit, FitPoint first, std::size_t spare_runs = 0)
      : best{std::move(first)}, slopes{misfit}, misfit_{misfit}, spare_runs_{spare_runs} {
    slopes.follow(best.values, best.values);
  }

  /// Returns why it stopped, or null if it found no minimum.
  const char* run() {
    for (;;) {
      const char* const reason = converge();
      if (must_give_up()) return nullptr;
      if (reason != nullptr ? !is_in_doubt() : was_refused_) return reason;
      if (!poll()) return reason;
      slopes.forget();
      radius_ = first_radius;
      sharpened_cost_ = unbounded;
    }
  }

  /// Whether the model refused a move from the last point.
  [[nodiscard]] bool was_refused() const { return was_refused_; }

  /// Whether it has moved from where the data told the unknowns apart to where they do not.
  [[nodiscard]] bool is_on_plateau() const {
    return was_determined_ && best.cost > square(rounding()) &&
           has_weak_direction(slopes.resolution);
  }

  [[nodiscard]] Spread spread() const {
    return spread_of(slopes.values, slopes.doubts, unit_scales(), best.residuals,
                     slopes.resolution);
  }

  /// Whether an unknown sits on a bound that it would cross.
  [[nodiscard]] bool is_held(std::size_t j) const {
    const double pull = dot_product(slope_of(j), best.residuals.data(), best.residuals.size());
    return (best.values[j] == misfit_.unknowns[j].low && pull <= 0) ||
           (best.values[j] == misfit_.unknowns[j].high && pull >= 0);
  }

  FitPoint best;
  Slopes slopes;

 private:
  static constexpr const char* no_gain = "no move could lower the residuals further";
  static constexpr const char* hidden_gain = "the model's own rounding hid any further gain";
  static constexpr double first_radius = 2;

  [[nodiscard]] std::size_t count() const { return misfit_.unknowns.size(); }

  [[nodiscard]] bool must_give_up() const { return misfit_.runs_left() < spare_runs_; }

  [[nodiscard]] double variance() const {
    return best.cost / std::max(static_cast<double>(best.residuals.size() - count()), 1.0);
  }

  /// By how much the model's own rounding may move the sum of squares.
  [[nodiscard]] double blur() const { return 2 * slopes.noise() * std::sqrt(variance()); }

  /// The length of the residuals that rounding in double leaves, that of the unknowns included.
  [[nodiscard]] double rounding() const {
    double sum = misfit_.rounding();
    for (std::size_t j = 0; j < count(); ++j)
      sum += epsilon * std::abs(best.values[j]) * length_of(slope_of(j), best.residuals.size());
    return sum;
  }

  [[nodiscard]] const double* slope_of(std::size_t j) const {
    return slopes.values.col(to_index(j)).data();
  }

  void accept(FitPoint point) {
    slopes.follow(best.values, point.values);
    best = std::move(point);
  }

  /// Follows the slopes to their end. Returns why it stopped, or null if they promise more.
  const char* converge() {
    slopes.take_at(best);
    for (double stalled_cost = unbounded;; radius_ = std::max(radius_, 0.1)) {
      const char* const reason = descend();
      if (must_give_up()) return nullptr;
      if (!slopes.is_sharp() && !slopes.confirm(best)) continue;
      if (sharpen_if_parallel()) continue;
      if (*reason != 0) return reason;
      const double promise = gauss_newton().promise();
      if (promise <= 1e-2 * variance() && !slopes.is_any_surveyed()) return hidden_gain;
      if (was_refused_ || promise <= 1e-2 * variance() || best.cost > 0.9 * stalled_cost)
        return finish();
      stalled_cost = best.cost;
      slopes.survey_all(best, std::sqrt(promise));
    }
  }

  /// Whether some direction of the free unknowns is weaker than that, or lost in the doubts.
  [[nodiscard]] bool has_weak_direction(double strength) const {
    const std::vector<double> scales = unit_scales();
    return std::cmp_less(
        spread_of(slopes.values, slopes.doubts, scales, best.residuals, strength).rank,
        std::ranges::count_if(scales, [](double scale) { return scale > 0; }));
  }

  /// True if the slopes are sharper now. It is tried once for each halving of the sum of squares.
  bool sharpen_if_parallel() {
    if (best.cost >= sharpened_cost_ / 2 || !has_weak_direction(Slopes::nearly_parallel))
      return false;
    sharpened_cost_ = best.cost;
    if (!slopes.sharpen(best, unit_scales())) return false;
    radius_ = std::max(radius_, first_radius);
    return true;
  }

  /// Whether the slopes are too poor to show that this is a minimum, as at a kink or on a plateau.
  [[nodiscard]] bool is_in_doubt() const {
    if (best.cost <= square(rounding())) return false;
    const std::size_t rows = best.residuals.size();
    for (std::size_t j = 0; j < count(); ++j) {
      if (slopes.doubts.col(to_index(j)).norm() >= 0.1 * length_of(slope_of(j), rows)) return true;
    }
    return has_weak_direction(slopes.resolution);
  }

  /// A compass search, which needs no slopes: moves each unknown alone, both ways, by shares of its
  /// scale. True if that has clearly lowered the sum of squares.
  bool poll() {
    const double goal = best.cost - std::max(1e-2 * variance(), square(rounding()));
    for (std::size_t j = 0; j < count(); ++j) {
      for (const double share : {0.1, -0.1, 3e-3, -3e-3}) {
        std::vector<double> values = best.values;
        values[j] = std::clamp(values[j] + share * slopes.scale_of(j), misfit_.unknowns[j].low,
                               misfit_.unknowns[j].high);
        if (values[j] == best.values[j]) continue;
        std::optional<FitPoint> trial = misfit_.at(std::move(values), best.values);
        if (trial && trial->cost < std::min(goal, best.cost)) accept(std::move(*trial));
      }
    }
    return best.cost < goal;
  }

  /// Moves for as long as that helps. Returns why no move is needed, or "" if none can be found.
  const char* descend() {
    while (!must_give_up()) {
      was_determined_ = was_determined_ || !has_weak_direction(Slopes::nearly_parallel);
      if (const char* const reason = try_moves()) return reason;
      slopes.take_at(best);
      if (sharpened_cost_ == unbounded) sharpen_if_parallel();
    }
    return "";
  }

  /// A model's rounding hides a gain in the sum of squares long before it hides the way to it. So
  /// the last moves are Gauss and Newton's, and each is judged by what the next one promises.
  const char* finish() {
    Vector explained = spread().explained;
    const auto promise = [&] { return explained.squaredNorm(); };
    for (double before = unbounded;
         !was_refused_ && promise() > 1e-10 * variance() && promise() < before / 2;) {
      before = promise();
      radius_ = 1;
      std::optional<FitPoint> trial = misfit_.at(moved(to_list(explained)), best.values);
      if (!trial || trial->cost > best.cost + 2 * blur() + square(slopes.noise())) break;
      accept(std::move(*trial));
      slopes.take_at(best);
      explained = spread().explained;
    }
    const double hidden =
        was_refused_ ? 0 : std::max(variance(), square(2 * slopes.noise() + rounding()));
    if (spread().rank > 0 || gauss_newton().promise() == 0) {
      if (promise() <= 1e-10 * variance()) return no_gain;
      if (promise() <= std::max(1e-2 * variance(), hidden)) return hidden_gain;
    }
    return nullptr;
  }

  [[nodiscard]] std::vector<double> free_scales() const {
    std::vector<double> scales(count());
    for (std::size_t j = 0; j < count(); ++j) scales[j] = is_held(j) ? 0 : slopes.scale_of(j);
    return scales;
  }

  /// Those that give the free unknowns' slopes a length of 1.
  [[nodiscard]] std::vector<double> unit_scales() const {
    std::vector<double> scales(count());
    for (std::size_t j = 0; j < count(); ++j) {
      const double length = length_of(slope_of(j), best.residuals.size());
      if (length > 0 && !is_held(j)) scales[j] = 1 / length;
    }
    return scales;
  }

  /// Only what the differences cannot resolve is left out.
  [[nodiscard]] LinearFit gauss_newton() const {
    return {slopes.values * to_vector(unit_scales()).asDiagonal(), best.residuals,
            10 * slopes.resolution};
  }

  /// An unknown that would cross a bound stops on it, and the others are found again.
  [[nodiscard]] std::vector<double> moved(std::vector<double> side) const {
    std::vector<double> scales = free_scales();
    std::vector<double> values = best.values;
    for (bool has_crossed = true; has_crossed;) {
      has_crossed = false;
      const std::vector<double> move =
          LinearFit{slopes.values * to_vector(scales).asDiagonal(), side, square(slopes.resolution)}
              .solution_within(radius_);
      for (std::size_t j = 0; j < count(); ++j) {
        if (scales[j] == 0) continue;
        const double wanted = best.values[j] + scales[j] * move[j];
        values[j] = std::clamp(wanted, misfit_.unknowns[j].low, misfit_.unknowns[j].high);
        if (values[j] == wanted) continue;
        add_scaled(side.data(), best.values[j] - values[j], slope_of(j), side.size());
        scales[j] = 0;
        has_crossed = true;
      }
    }
    return values;
  }

  /// What the slopes say that a move does to the predictions.
  [[nodiscard]] std::vector<double> change_at(const std::vector<double>& values) const {
    std::vector<double> change(best.residuals.size());
    for (std::size_t j = 0; j < count(); ++j)
      add_scaled(change.data(), values[j] - best.values[j], slope_of(j), change.size());
    return change;
  }

  [[nodiscard]] double distance(const std::vector<double>& from,
                                const std::vector<double>& to) const {
    double length = 0;
    for (std::size_t j = 0; j < count(); ++j)
      length = std::hypot(length, (to[j] - from[j]) / slopes.scale_of(j));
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
    if (best.cost <= square(rounding())) return "the model met the data to rounding";
    if (promise <= 1e-10 * variance()) return no_gain;
    for (was_refused_ = false; radius_ > 1e-11;) {
      std::vector<double> values = moved(best.residuals);
      const std::vector<double> change = change_at(values);
      const double length = distance(best.values, values);
      if (length <= 1e-11 && promise <= square(1e-9 * misfit_.spread(best)))
        return "the unknowns had stopped moving";
      const double expected = 2 * dot_product(change.data(), best.residuals.data(), change.size()) -
                              dot_product(change.data(), change.data(), change.size());
      if (expected > 0 && expected < blur() && length < 0.9 * radius_) break;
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
      if (promise <= 1e-4 * variance() || (trial && expected < blur())) break;
    }
    return "";
  }

  Misfit& misfit_;
  std::size_t spare_runs_;
  bool was_determined_ = false;
  double radius_ = first_radius;
  double sharpened_cost_ = unbounded;
  bool was_refused_ = false;
};

}  // namespace calor::detail
