#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/core/samples.hpp>
#include <calor/engines/runs/method.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

// How a step reads `Samples`. A scheme looks at a signal at a few times only, so it can miss a
// pulse. Where corners lie inside a step, the values that it is given are therefore shifted, until
// its own weighted sum of them is the true integral. The shift is the scheme's error of quadrature,
// so it keeps its order.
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
  [[nodiscard]] CALOR_APART std::size_t first_after(double time, std::size_t guess) const {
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

/// Shifts the values by `missing` in their weighted sum. As far as can be they stay in `range`, so
/// that a held face makes no new extreme, and the last stays as it is, since thin cells follow it.
inline void make_up(const Method& method, double missing, const Interval& range,
                    std::array<double, most_slots>& values) {
  for (std::size_t round = 0; round <= 2 * method.slots; ++round) {
    const bool is_forced = round == 2 * method.slots;
    const std::size_t slots = round < method.slots ? method.slots - 1 : method.slots;
    const auto can_move = [&](std::size_t slot) {
      return is_forced ||
             (method.weights[slot] > 0 && values[slot] != (missing > 0 ? range.high : range.low));
    };
    double weight = 0;
    for (std::size_t slot = 0; slot < slots; ++slot)
      weight += can_move(slot) ? method.weights[slot] : 0;
    if (weight == 0) continue;
    const double shift = missing / weight;
    double left = 0;
    for (std::size_t slot = 0; slot < slots; ++slot) {
      if (!can_move(slot)) continue;
      const double wanted = values[slot] + shift;
      values[slot] = is_forced ? wanted : range.nearest_to(wanted);
      left += method.weights[slot] * (wanted - values[slot]);
    }
    if (left == 0) return;
    missing = left;
  }
}

template <class>
std::array<double, most_slots> read_for_step(const Samples& samples, const StepPlan& plan,
                                             std::size_t& cursor) {
  const Method& method = *plan.method;
  const SampleStretch reach{samples, plan.time(method.history - 1), plan.end, cursor};
  std::array<double, most_slots> values{};
  for (std::size_t slot = 0; slot < method.slots; ++slot) {
    if (method.reads_inputs[slot]) values[slot] = reach.at(plan.time(slot));
  }
  if (!plan.is_part && reach.is_straight()) return values;
  Interval range;
  double missing = 0;
  // Each earlier step counts as far as the fields before it do.
  double owed = 1;
  for (std::size_t past = 0; past < method.history; owed -= method.pasts[past++]) {
    const SampleStretch step =
        method.history == 1 ? reach
                            : SampleStretch{samples, plan.time(past),
                                            past == 0 ? plan.end : plan.time(past - 1), cursor};
    missing += owed * step.mean(range);
  }
  for (std::size_t slot = 0; slot < method.slots; ++slot)
    missing -= method.weights[slot] * values[slot];
  make_up(method, missing, range, values);
  return values;
}

}  // namespace calor::detail
