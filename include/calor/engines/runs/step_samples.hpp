#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/core/samples.hpp>
#include <calor/core/search.hpp>
#include <calor/engines/runs/method.hpp>
#include <calor/network/inputs.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

// How a step reads `Samples`. A scheme looks at a signal at a few times only, so it can miss a
// pulse. Where corners lie inside a step, the values that it is given are therefore shifted, until
// its own weighted sum of them is the true integral. The shift is the scheme's error of quadrature,
// so it keeps its order. What is matched is what brings the heat: the fourth power of radiating
// surroundings, and a temperature times its h or its capacity rate.
namespace calor::detail {

/// The stretch of `Samples` between two times. A jump on either end lies outside it.
class SampleStretch {
 public:
  /// The search starts at `cursor`, and leaves it for the next stretch.
  SampleStretch(const Samples& samples, double from, double to, std::size_t& cursor)
      : samples_{&samples},
        times_{samples.times().data()},
        values_{samples.values().data()},
        count_{samples.times().size()},
        from_{from},
        to_{to},
        first_{first_after(from + corner_slack(from), cursor)},
        end_{std::max(first_, first_after(to - corner_slack(to), first_))} {
    while (end_ > first_ && times_[end_ - 1] >= to) --end_;
    cursor = end_;
  }

  [[nodiscard]] double at(double time) const {
    if (time < from_ - corner_slack(from_) || time > to_ + corner_slack(to_))
      return (*samples_)(time);
    return before(first_ + count_up_to({times_ + first_, end_ - first_}, time), time);
  }

  /// The first corner in it after a time, or else its end.
  [[nodiscard]] double corner_after(double time) const {
    const std::size_t next = first_ + count_up_to({times_ + first_, end_ - first_}, time);
    return next < end_ ? times_[next] : to_;
  }

  /// Its values at the two ends of a piece that has no corner inside.
  [[nodiscard]] std::array<double, 2> ends_of(double from, double to) const {
    const std::size_t next = first_ + count_up_to({times_ + first_, end_ - first_}, from);
    return {before(next, from), before(next, to)};
  }

  /// Also true of corners that lie on a straight line.
  [[nodiscard]] bool is_straight() const {
    if (first_ == end_) return true;
    const double start = before(first_, from_);
    const double rise = before(end_, to_) - start;
    for (std::size_t i = first_; i < end_; ++i) {
      const double line = start + rise * ((times_[i] - from_) / (to_ - from_));
      if (std::abs(values_[i] - line) > 1e-9 * std::abs(rise) + 4 * epsilon * std::abs(line))
        return false;
    }
    return true;
  }

  /// The mean over the stretch, in O(its corners). Adds its values to `range`.
  double mean(Interval& range) const {
    const double start = before(first_, from_);
    const double last = before(end_, to_);
    range.include({std::min(start, last), std::max(start, last)});
    if (first_ == end_) return (start + last) / 2;
    // Four sums, and a range of its own, do not wait for each other.
    std::array<double, 4> sums{(times_[first_] - from_) * (start + values_[first_]),
                               (to_ - times_[end_ - 1]) * (values_[end_ - 1] + last)};
    std::array<Interval, 4> ranges{};
    const auto add = [&](std::size_t lane, std::size_t i) {
      sums[lane] += (times_[i] - times_[i - 1]) * (values_[i] + values_[i - 1]);
      ranges[lane].include(values_[i]);
    };
    std::size_t i = first_ + 1;
    for (; i + 4 <= end_; i += 4) {
      CALOR_UNROLL
      for (std::size_t lane = 0; lane < 4; ++lane) add(lane, i + lane);
    }
    for (; i < end_; ++i) add(0, i);
    range.include(values_[first_]);
    for (const Interval& each : ranges) range.include(each);
    return ((sums[0] + sums[1]) + (sums[2] + sums[3])) / (2 * (to_ - from_));
  }

 private:
  /// Gallops, so a run that moves forward pays O(log of the corners that it passes).
  [[nodiscard]] std::size_t first_after(double time, std::size_t guess) const {
    std::size_t low = guess > 0 && times_[guess - 1] > time ? 0 : guess;
    std::size_t stride = 1;
    for (; low + stride <= count_ && times_[low + stride - 1] <= time; stride *= 2) low += stride;
    return low + count_up_to({times_ + low, std::min(count_ - low, stride - 1)}, time);
  }

  /// On the piece that ends at sample `next`.
  [[nodiscard]] double before(std::size_t next, double time) const {
    if (next == count_ || (next > 0 && time <= times_[next - 1])) return values_[next - 1];
    if (next == 0 || time >= times_[next]) return values_[next];
    const double share = (time - times_[next - 1]) / (times_[next] - times_[next - 1]);
    return values_[next - 1] + share * (values_[next] - values_[next - 1]);
  }

  const Samples* samples_;
  const double* times_;
  const double* values_;
  std::size_t count_;
  double from_;
  double to_;
  std::size_t first_;  // the corners inside it
  std::size_t end_;
};

using SlotValues = std::array<double, most_slots>;

/// Shifts the values until their sum with some weights is `wanted`. As far as can be they stay in
/// `range`, so that a held face makes no new extreme, and the last stays as it is, since thin cells
/// follow it.
inline void make_up(const Method& method, const SlotValues& weights, double wanted,
                    const Interval& range, SlotValues& values) {
  double missing = wanted;
  for (std::size_t slot = 0; slot < method.slots; ++slot) missing -= weights[slot] * values[slot];
  for (std::size_t round = 0; round <= 2 * method.slots; ++round) {
    const bool is_forced = round == 2 * method.slots;
    const std::size_t slots = round < method.slots ? method.slots - 1 : method.slots;
    const auto can_move = [&](std::size_t slot) {
      return is_forced ||
             (weights[slot] > 0 && values[slot] != (missing > 0 ? range.high : range.low));
    };
    double weight = 0;
    for (std::size_t slot = 0; slot < slots; ++slot) weight += can_move(slot) ? weights[slot] : 0;
    if (weight == 0) continue;
    const double shift = missing / weight;
    double left = 0;
    for (std::size_t slot = 0; slot < slots; ++slot) {
      if (!can_move(slot)) continue;
      const double shifted = values[slot] + shift;
      values[slot] = is_forced ? shifted : range.nearest_to(shifted);
      left += weights[slot] * (shifted - values[slot]);
    }
    if (left == 0) return;
    missing = left;
  }
}

/// `Samples` over all the times that a step reads.
class SamplesInStep {
 public:
  /// The search starts at `cursor`, and moves it on.
  SamplesInStep(const Samples& samples, const StepPlan& plan, std::size_t& cursor)
      : samples_{samples},
        plan_{plan},
        cursor_{cursor},
        reach_{samples, plan.time(plan.method->history - 1), plan.end, cursor} {
    for (std::size_t slot = 0; slot < plan.method->slots; ++slot) {
      if (plan.method->reads_inputs[slot]) values[slot] = reach_.at(plan.time(slot));
    }
  }

  /// Otherwise they are read as a function is.
  [[nodiscard]] bool needs_matching() const { return plan_.is_part || !reach_.is_straight(); }

  void match_mean() {
    Interval range;
    const double mean = owed([&](double from, double to) { return stretch(from, to).mean(range); });
    make_up(*plan_.method, plan_.method->weights, mean, range, values);
  }

  void match_fourth_power(double absolute_zero) {
    Interval range;
    const double mean = owed([&](double from, double to) {
      const SampleStretch own = stretch(from, to);
      return mean_by_pieces(own, own, from, to, [&](double low, double high) {
        const auto [first, last] = own.ends_of(low, high);
        const double a = first - absolute_zero;
        const double b = last - absolute_zero;
        range.include(square(a * a));
        range.include(square(b * b));
        return (square(a * a) + square(b * b) + a * b * (a * a + a * b + b * b)) / 5;
      });
    });
    for (double& value : values) value = square(square(value - absolute_zero));
    make_up(*plan_.method, plan_.method->weights, mean, range, values);
    for (double& value : values) value = absolute_zero + std::sqrt(std::sqrt(std::max(value, 0.0)));
  }

  /// The factor's own mean must have been matched.
  void match_product(const SamplesInStep& factor) {
    const double origin = reach_.at(plan_.end);
    Interval range;
    const double mean = owed([&](double from, double to) {
      const SampleStretch own = stretch(from, to);
      const SampleStretch other = factor.stretch(from, to);
      return mean_by_pieces(own, other, from, to, [&](double low, double high) {
        const auto [a, b] = own.ends_of(low, high);
        const auto [f, g] = other.ends_of(low, high);
        range.include({std::min(a, b), std::max(a, b)});
        return ((a - origin) * (2 * f + g) + (b - origin) * (f + 2 * g)) / 6;
      });
    });
    SlotValues weights{};
    double at_origin = 0;
    for (std::size_t slot = 0; slot < plan_.method->slots; ++slot) {
      weights[slot] = plan_.method->weights[slot] * factor.values[slot];
      at_origin += weights[slot] * origin;
    }
    make_up(*plan_.method, weights, at_origin + mean, range, values);
  }

  SlotValues values{};

 private:
  [[nodiscard]] SampleStretch stretch(double from, double to) const {
    return plan_.method->history == 1 ? reach_ : SampleStretch{samples_, from, to, cursor_};
  }

  /// What the step owes of something whose mean between two times is `mean_between`. Each earlier
  /// step counts as far as the fields before it do.
  template <class MeanBetween>
  [[nodiscard]] double owed(const MeanBetween& mean_between) const {
    const Method& method = *plan_.method;
    double sum = 0;
    double share = 1;
    for (std::size_t past = 0; past < method.history; ++past) {
      sum += share * mean_between(plan_.time(past), past == 0 ? plan_.end : plan_.time(past - 1));
      share -= method.pasts[past];
    }
    return sum;
  }

  /// Over the pieces on which two stretches are both straight.
  template <class MeanOfPiece>
  static double mean_by_pieces(const SampleStretch& first, const SampleStretch& second, double from,
                               double to, const MeanOfPiece& mean_of_piece) {
    if (from == to) return mean_of_piece(from, to);
    double sum = 0;
    for (double low = from; low < to;) {
      const double high = std::min(first.corner_after(low), second.corner_after(low));
      sum += (high - low) * mean_of_piece(low, high);
      low = high;
    }
    return sum / (to - from);
  }

  const Samples& samples_;
  const StepPlan& plan_;
  std::size_t& cursor_;
  SampleStretch reach_;
};

template <class>
void read_samples(const std::vector<Input>& inputs, const StepPlan& plan, std::size_t* cursors,
                  double* values) {
  const auto write = [&](std::size_t number, const SamplesInStep& step) {
    const Input& input = inputs[number];
    for (std::size_t slot = 0; slot < plan.method->slots; ++slot) {
      // Matching the heat of a step can take a value beyond those of the samples.
      if (plan.method->reads_inputs[slot])
        values[slot * inputs.size() + number] = std::max(step.values[slot], input.floor);
    }
  };
  // A factor comes after its input, which therefore has the last word on it.
  for (std::size_t number = inputs.size(); number-- > 0;) {
    const Input& input = inputs[number];
    if (!input.samples) continue;
    SamplesInStep step{*input.samples, plan, cursors[number]};
    if (input.factor && inputs[*input.factor].samples) {
      SamplesInStep factor{*inputs[*input.factor].samples, plan, cursors[*input.factor]};
      if (step.needs_matching() || factor.needs_matching()) {
        factor.match_mean();
        step.match_product(factor);
        write(*input.factor, factor);
      }
    } else if (step.needs_matching()) {
      input.is_radiant() ? step.match_fourth_power(input.floor) : step.match_mean();
    }
    write(number, step);
  }
}

}  // namespace calor::detail
