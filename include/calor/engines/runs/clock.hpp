#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>

#include <algorithm>
#include <cstddef>

namespace calor::detail {

/// Whether two times, reckoned from `origin`, differ by no more than their rounding.
inline bool is_same_time(double first, double second, double origin) {
  return std::abs(first - second) <=
         8 * epsilon * std::max({std::abs(first), std::abs(second), std::abs(origin)});
}

/// Keeps time as origin + count * step, so that rounding does not add up over a run.
class Clock {
 public:
  Clock(double start, double step) : origin_{start}, step_{step}, now_{start} {
    require_resolved(start);
    if (step > 1e280)
      fail("a time step of ", step, " s would overflow the time; the most is 1e280 s");
  }

  [[nodiscard]] double now() const { return now_; }
  [[nodiscard]] double step() const { return step_; }
  [[nodiscard]] std::size_t steps_taken() const { return earlier_ + count_; }

  [[nodiscard]] double after(std::size_t steps) const {
    return steps == 0 ? now_ : origin_ + static_cast<double>(count_ + steps) * step_;
  }

  /// The same, for a run that is about to take those steps.
  [[nodiscard]] double checked_after(std::size_t steps) const {
    require_resolved(after(steps));
    return after(steps);
  }

  [[nodiscard]] bool is_same(double first, double second) const {
    return is_same_time(first, second, origin_);
  }

  struct Route {
    std::size_t whole_steps;
    bool ends_short;  // a shortened step follows
  };

  /// The way to a later time. One that lies within 1e-9 of a step of the grid counts as on it.
  [[nodiscard]] Route route_to(double target) const {
    require_resolved(target);
    const double steps = std::max(0.0, (target - now_) / step_);
    const auto nearest = static_cast<std::size_t>(std::round(steps));
    const double landing = after(nearest);
    if (is_same(landing, target) || (nearest > 0 && std::abs(landing - target) <= 1e-9 * step_)) {
      return {nearest, false};
    }
    return {landing > target ? nearest - 1 : nearest, true};
  }

  /// `time` is `after(steps)`, or a target that counts as the same.
  void tick(std::size_t steps, double time) {
    count_ += steps;
    now_ = time;
  }

  /// Counts a shortened step. The whole steps go on from its end.
  void tick_short(double time) {
    earlier_ += count_ + 1;
    count_ = 0;
    origin_ = time;
    now_ = time;
  }

  /// Whole steps of another length go on from now.
  void set_step(double step) {
    const std::size_t taken = steps_taken();
    *this = Clock{now_, step};
    earlier_ = taken;
  }

 private:
  void require_resolved(double time) const {
    if (step_ < 64 * epsilon * std::abs(time)) {
      fail("a time step of ", step_, " s is lost in the rounding of the time ", time,
           " s; use a longer step, or count time from a nearer origin");
    }
  }

  double origin_;
  double step_;
  double now_;
  std::size_t count_ = 0;
  std::size_t earlier_ = 0;
};

}  // namespace calor::detail
