#pragma once

#include <calor/core/math.hpp>

#include <algorithm>

// How a goal for the error of a whole run is shared out among its steps. This is calor's own.
namespace calor::detail {

/// What chosen steps aim at: an error of the larger of the two, in every cell and at every time.
struct ErrorGoal {
  double kelvin = 0;
  double share = 0;        // of the range of temperatures so far
  bool is_retake = false;  // the steps are parts of a fixed one, and must keep to physics' range
  /// A retake that has taken long. Only each step's own error counts, and an implicit scheme gives
  /// way to `Backward`, which never leaves that range.
  bool is_rough = false;
  double reserve = 1;  // how many times the errors may yet be magnified
};

/// What is known of a step when its share is set.
struct StepClaim {
  double goal = 0;    // K
  double used = 0;    // K, by the errors of earlier steps as they are at its end
  double change = 0;  // its share of the range of temperatures so far
  double decay = 0;   // the share of those errors that dies away in it
};

/// The error in K that a step may add. It is a part of what the earlier ones leave: more if the
/// step makes much of the whole change, or if their errors are dying away. So the goal bounds the
/// result, however many steps and cycles it takes.
inline double allowance_of(const ErrorGoal& aim, const StepClaim& step) {
  constexpr double budget_share = 0.6;  // of the goal, since an estimate can be 40 % low
  constexpr double largest_part = 0.7;  // of what is left, for one step
  constexpr double decay_reused = 0.5;  // of what dies away, so that the errors level off
  constexpr double least_thrift = 0.05;
  // Where a cell meets a switch, a step's error is in proportion to its change however short it is.
  // A retake has too few steps to close in on that time.
  constexpr double least_part_in_retake = 0.01;
  if (aim.is_rough) return step.goal;
  const double budget = budget_share * step.goal / aim.reserve;
  // Beyond its budget a run goes on with a tenth of the rest. A retake has no accuracy to keep.
  const double last_resort =
      aim.is_retake ? step.goal / 5 : (step.goal - step.used) / (10 * aim.reserve);
  const double left = std::max(budget - step.used, last_resort);
  // Steps grow thriftier as the budget runs out, which spreads it over an unknown number of cycles.
  const double thrift = std::max(left / budget, least_thrift);
  const double part = largest_part * step.change * thrift + decay_reused * step.decay;
  return left * std::clamp(part, aim.is_retake ? least_part_in_retake : 0, largest_part);
}

}  // namespace calor::detail
