#pragma once

#include <calor/core/interval.hpp>
#include <calor/engines/stages/engine.hpp>

#include <algorithm>

namespace calor::detail {

/// Keeps chosen steps below a length at which a solve has failed, and ends a run in which they keep
/// failing.
class StepCeiling {
 public:
  /// In s.
  [[nodiscard]] double longest() const { return longest_; }

  /// Throws the stage's own error once there have been too many.
  void note_failure(const StepNotes& notes, double length) {
    longest_ = length / 2;
    growth_ = first_growth;
    double& failures = notes.is_physical ? physical_failures_ : solver_failures_;
    if (++failures <= most_failures) return;
    *this = {};
    notes.trouble();
  }

  void note_success() {
    longest_ = longest_ < unbounded / growth_ ? longest_ * growth_ : unbounded;
    growth_ = std::min(growth_ * first_growth, fastest_growth);
    solver_failures_ = std::max(0.0, solver_failures_ - solver_forgiven);
    physical_failures_ = std::max(0.0, physical_failures_ - physical_forgiven);
  }

 private:
  /// The ceiling rises slowly at first, since the cause may still be there.
  static constexpr double first_growth = 1.1;
  static constexpr double fastest_growth = 4;
  /// In a row, they shorten a step by 17 decades.
  static constexpr double most_failures = 24;
  /// Failures that each good step makes up for. Where a step fails on a temperature with no
  /// meaning, the good ones only creep nearer to that.
  static constexpr double solver_forgiven = 0.25;
  static constexpr double physical_forgiven = 0.02;

  double longest_ = unbounded;
  double growth_ = first_growth;
  double solver_failures_ = 0;
  double physical_failures_ = 0;
};

}  // namespace calor::detail
