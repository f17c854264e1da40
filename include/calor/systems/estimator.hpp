#pragma once

#include <calor/core/error.hpp>
#include <calor/systems/noise.hpp>
#include <calor/systems/sampled_system.hpp>

#include <concepts>
#include <limits>
#include <utility>
#include <vector>

namespace calor {

/// An output that is measured. Several sensors may read the same one.
struct Sensor {
  Eigen::Index output;
  Noise noise;
};

/// An input that is not known. It is held over a step, and then changes at random.
struct UnknownInput {
  Eigen::Index input = 0;
  double drift = 0;  // the standard deviation of that change, in the input's unit
};

class Estimator;

namespace detail {
template <std::floating_point Real>
void require_held_by(const Estimator& filter);
}  // namespace detail

/// A steady Kalman filter. Its inputs are the known inputs, in the system's order, and then the
/// sensors' readings. Its outputs are the system's and then the unknown inputs, all corrected by
/// the present readings. Its states are its own, and not the system's.
class Estimator : public SampledSystem {
 public:
  Estimator(SampledSystem system, std::vector<double> deviations, double rounding_gain = 0)
      : SampledSystem{std::move(system)},
        deviations_{std::move(deviations)},
        rounding_gain_{rounding_gain} {}

  /// The standard deviation of each output's error, once the start is forgotten.
  [[nodiscard]] std::vector<double> deviations() const { return deviations_; }

 private:
  template <std::floating_point Real>
  friend void detail::require_held_by(const Estimator& filter);

  std::vector<double> deviations_;
  double rounding_gain_;  // from the coefficients' relative error to that of a settled estimate
};

namespace detail {

/// It is an error if rounding the coefficients to `Real` could bias the estimates.
template <std::floating_point Real>
void require_held_by(const Estimator& filter) {
  constexpr double most_bias = 1e-3;
  const double bias =
      filter.rounding_gain_ * static_cast<double>(std::numeric_limits<Real>::epsilon()) / 2;
  if (bias <= most_bias) return;
  fail("this filter needs more digits than ", std::same_as<Real, float> ? "float" : "its type",
       " has: its terms cancel, so that rounding could bias an unknown input by ",
       Rounded{100 * bias, 2}, " %. Give more noise or less drift",
       std::same_as<Real, float> ? ", or use double" : "");
}

}  // namespace detail
}  // namespace calor
