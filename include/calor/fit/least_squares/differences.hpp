#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/least_squares/misfit.hpp>

#include <algorithm>
#include <cstddef>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

inline double length_of(const std::vector<double>& vector) {
  return length_of(vector.data(), vector.size());
}

/// The slope of the weighted predictions by one unknown, from the parabola through three runs.
struct Parabola {
  std::vector<double> slope;
  double bend = 0;  // the change of the unknown over which the slope changes by its own size
};

/// The step that suits one unknown.
struct Survey {
  double step = 0;
  Parabola parabola;
  std::vector<double> doubt;  // two to four times the error of the slope
  double noise = 0;           // the length of the model's own rounding, or a little more
};

/// Finite differences of a model by one unknown, about one point.
class Differences {
 public:
  Differences(Misfit& misfit, const FitPoint& point, std::size_t number)
      : misfit_{misfit}, point_{point}, number_{number}, unknown_{misfit.unknowns[number]} {}

  /// To one side, or to the other if that is barred.
  [[nodiscard]] std::vector<double> one_sided(double step) {
    const double allowed = std::copysign(std::min(std::abs(step), room()), step);
    for (const double shift : {allowed, -allowed}) {
      if (std::optional<Chord> found = chord(shift)) return std::move(found->slope);
    }
    fail("the model refuses any change of \"", unknown_.name.c_str(), "\" from ", value(), ": ",
         misfit_.refusal.c_str());
  }

  /// Central, or by two steps to one side if the other is barred.
  [[nodiscard]] std::optional<Parabola> parabola(double step) {
    std::optional<Chord> first = chord(step);
    std::optional<Chord> second = chord(-step);
    if (!first) std::swap(first, second);
    if (first && !second) second = chord(2 * first->shift);
    if (!second) return {};
    Parabola found{first->slope};
    const std::vector<double> turn = difference(second->slope, first->slope);
    const double gap = second->shift - first->shift;
    add_scaled(found.slope.data(), -first->shift / gap, turn.data(), turn.size());
    const double size = length_of(found.slope);
    found.bend = size > 0 ? std::abs(gap) / 2 / std::max(length_of(turn) / size, epsilon) : 0;
    return found;
  }

  /// Stepleman and Winarsky's method. Short steps magnify the model's rounding and long ones feel
  /// its bends, so of a series of steps the best is that whose slope agrees best with both
  /// its neighbours.
  /// It starts where the predictions change by `least_change`, which it looks for from `step` on.
  /// There is none if no step up to `longest` changes them.
  [[nodiscard]] std::optional<Survey> survey(double step, double longest, double least_change) {
    longest = std::min(longest, room() / 2);
    const std::optional<double> start = step_for(least_change, step, longest);
    if (!start) return {};
    std::vector<Rung> rungs;
    climb(rungs, *start, ratio, longest);
    if (best_share_ > good_enough && !rungs.empty() &&
        (best_share_ > telling || best_->step < square(ratio) * *start * 0.99)) {
      std::ranges::reverse(rungs);
      climb(rungs, *start / ratio, 1 / ratio, longest);
    }
    return best_;
  }

  /// The slope to as many digits as the model allows: the step grows for as long as the slopes of
  /// two steps agree ever better, as they do up to `longest` if the model is linear.
  [[nodiscard]] std::optional<Survey> sharpest(double step, double longest) {
    constexpr double stride = square(square(ratio));
    std::optional<Survey> best;
    std::optional<Parabola> shorter = parabola(step);
    for (; shorter && stride * step <= std::min(longest, room() / 2); step *= stride) {
      std::optional<Parabola> longer = parabola(stride * step);
      if (!longer || length_of(shorter->slope) == 0) break;
      std::vector<double> doubt = difference(shorter->slope, longer->slope);
      for (double& each : doubt) each *= 4;
      if (best && length_of(doubt) > length_of(best->doubt)) break;
      best = {step, std::move(*shorter), std::move(doubt)};
      shorter = std::move(longer);
    }
    return best;
  }

 private:
  /// Between steps. It is irrational, so that they do not span whole numbers of a model's stairs.
  static constexpr double ratio = std::numbers::phi + std::numbers::inv_sqrt3;
  /// Shares by which two slopes differ: no better is needed; and it is more than chance.
  static constexpr double good_enough = 1e-4;
  static constexpr double telling = 0.1;
  static constexpr int most_steps = 26;  // each way, which is nine decades

  struct Chord {
    double shift = 0;
    std::vector<double> slope;
  };

  struct Rung {
    double step = 0;
    Parabola parabola;
  };

  static std::vector<double> difference(std::vector<double> one, const std::vector<double>& other) {
    add_scaled(one.data(), -1, other.data(), one.size());
    return one;
  }

  [[nodiscard]] double value() const { return point_.values[number_]; }
  [[nodiscard]] double room() const {
    return 0.99 * std::max(unknown_.high / 2 - value() / 2, value() / 2 - unknown_.low / 2);
  }
  /// A few units in the unknown's last place.
  [[nodiscard]] double shortest() const { return 8 * epsilon * std::abs(value()); }

  [[nodiscard]] std::optional<Chord> chord(double shift) {
    std::vector<double> values = point_.values;
    values[number_] += std::copysign(std::max(std::abs(shift), shortest()), shift);
    if (values[number_] < unknown_.low || values[number_] > unknown_.high) return {};
    Chord found{values[number_] - value(), {}};
    const std::optional<FitPoint> beside = misfit_.at(std::move(values), point_.values);
    if (!beside) return {};
    found.slope = difference(point_.residuals, beside->residuals);
    for (double& each : found.slope) each /= found.shift;
    return found;
  }

  /// One that changes the predictions by about that much, or as nearly as it may.
  [[nodiscard]] std::optional<double> step_for(double wanted, double step, double longest) {
    const double most = longest / square(ratio);
    std::optional<double> felt;
    for (bool has_grown = false;;) {
      step = std::min(step, most);
      std::optional<Chord> found = chord(step);
      if (!found) found = chord(-step);
      if (!found) return felt;
      const double change = step * length_of(found->slope);
      if (change > misfit_.rounding()) felt = step;
      if (change > 10 * wanted && !has_grown && step > shortest()) {
        step = std::max(step * wanted / change, shortest());
      } else if (change < wanted / 10 && step < most) {
        step *= wanted / std::max(change, wanted / 100);
        has_grown = true;
      } else {
        return felt;
      }
    }
  }

  /// Adds steps that differ by a factor, until they are clearly worse than the best.
  void climb(std::vector<Rung>& rungs, double step, double factor, double longest) {
    for (int tried = 0; tried < most_steps && step <= 1.01 * longest && step >= shortest();
         ++tried, step *= factor) {
      std::optional<Parabola> next = parabola(step);
      if (!next) return;
      const double change = step * length_of(next->slope);
      rungs.push_back({step, std::move(*next)});
      if (rungs.size() < 3) continue;
      const double share = judge(rungs.end()[-2], factor > 1 ? rungs.end()[-3] : rungs.back(),
                                 factor > 1 ? rungs.back() : rungs.end()[-3]);
      if (share <= good_enough || (best_share_ < telling && share > 5 * best_share_)) return;
      if (factor > 1 ? change > 3 * misfit_.spread(point_) : change <= misfit_.rounding()) return;
    }
  }

  /// Returns the share by which a slope differs from its neighbours, and keeps the best.
  double judge(const Rung& rung, const Rung& shorter, const Rung& longer) {
    const std::vector<double>& slope = rung.parabola.slope;
    const std::vector<double> below = difference(slope, shorter.parabola.slope);
    const std::vector<double> above = difference(slope, longer.parabola.slope);
    const std::vector<double>& doubt = length_of(below) > length_of(above) ? below : above;
    if (length_of(slope) == 0) return 1;
    const double share = length_of(doubt) / length_of(slope);
    if (share >= best_share_) return share;
    best_share_ = share;
    // One jump of that length between the runs would give about this difference.
    best_ = {rung.step, rung.parabola, doubt, 1.5 * rung.step * length_of(below)};
    return share;
  }

  Misfit& misfit_;
  const FitPoint& point_;
  std::size_t number_;
  const Unknown& unknown_;
  std::optional<Survey> best_;
  double best_share_ = unbounded;
};

}  // namespace calor::detail
