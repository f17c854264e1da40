#pragma once

#include <calor/core/checks.hpp>

namespace calor {

/// The largest error that is acceptable, in the units of what it bounds.
class Tolerance {
 public:
  constexpr explicit Tolerance(double value)
      : value_{detail::require_positive(value, "the tolerance")} {}

  [[nodiscard]] constexpr double value() const { return value_; }

 private:
  double value_;
};

}  // namespace calor
