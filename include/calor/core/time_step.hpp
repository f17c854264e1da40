#pragma once

#include <calor/core/checks.hpp>

namespace calor {

/// The length of one step in time.
class TimeStep {
 public:
  constexpr explicit TimeStep(double seconds)
      : seconds_{detail::require_positive(seconds, "the time step (s)")} {}

  [[nodiscard]] constexpr double seconds() const { return seconds_; }

 private:
  double seconds_;
};

}  // namespace calor
