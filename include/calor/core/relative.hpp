#pragma once

#include <calor/core/checks.hpp>

#include <functional>

namespace calor {

/// A tolerance that does not depend on units.
///   - Of a reduced model: scale each input, and then each output, so that its largest gain is 1.
///   No
///     gain is then off by more than this, at any frequency.
///   - Of a mesh: a temperature is within this share of the span of the temperatures in the body
///   and
///     around it, and a heat flow within this share of itself.
class Relative {
 public:
  constexpr explicit Relative(double value)
      : value_{detail::require_positive(value, "the relative tolerance")} {
    if (value >= 1) detail::fail("a relative tolerance must be below 1, but is ", value);
  }

  [[nodiscard]] constexpr double value() const { return value_; }

 private:
  double value_;
};

/// Is called now and then with an estimate of the share of the work that is done, and last with 1.
using ProgressReport = std::function<void(double)>;

}  // namespace calor
