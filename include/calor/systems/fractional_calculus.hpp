#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>
#include <calor/core/time_step.hpp>
#include <calor/kernels/functions/power_memory.hpp>

// Both take the signal as linear between its samples, and start at the first one. Each sample costs
// the same, and nothing is allocated.
namespace calor {
namespace detail {

template <bool IsDerivative>
class FractionalStream {
 public:
  FractionalStream(double order, TimeStep period)
      : memory_{IsDerivative ? 1 - checked(order) : checked(order)},
        scale_{std::pow(period.seconds(), IsDerivative ? -order : order)} {}

  /// Takes the next sample and returns the value at its time. A bad sample changes nothing.
  double push(double sample) {
    require_finite(sample, "a sample");
    const double rise = require_finite(sample - previous_, "the difference of two samples");
    double value = 0;
    // The Caputo derivative is the integral of the complementary order, of the slope.
    if (has_started_)
      value = IsDerivative ? memory_.push(rise, rise) : memory_.push(previous_, sample);
    has_started_ = true;
    previous_ = sample;
    return require_finite(scale_ * value, "the fractional derivative or integral");
  }

 private:
  static double checked(double order) {
    if (!is_finite(order) || 1 - order >= 1 || order >= 1) {
      fail("the order of a fractional derivative or integral must lie between 0 and 1, but is ",
           order);
    }
    return order;
  }

  PowerMemory memory_;
  double scale_;
  double previous_ = 0;
  bool has_started_ = false;
};

}  // namespace detail

/// The Caputo derivative of a sampled signal: `CaputoDerivative{order, TimeStep{dt}}.push(sample)`.
struct CaputoDerivative : detail::FractionalStream<true> {
  using FractionalStream::FractionalStream;
};

/// The Riemann-Liouville integral of a sampled signal.
struct FractionalIntegral : detail::FractionalStream<false> {
  using FractionalStream::FractionalStream;
};

}  // namespace calor
