#pragma once

#include <calor/systems/noise.hpp>
#include <calor/systems/sampled_system.hpp>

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

/// A steady Kalman filter. Its inputs are the known inputs, in the system's order, and then the
/// sensors' readings. Its outputs are the system's and then the unknown inputs, all corrected by
/// the present readings. Its states are its own, and not the system's.
class Estimator : public SampledSystem {
 public:
  Estimator(SampledSystem system, std::vector<double> deviations)
      : SampledSystem{std::move(system)}, deviations_{std::move(deviations)} {}

  /// The standard deviation of each output's error, once the start is forgotten.
  [[nodiscard]] std::vector<double> deviations() const { return deviations_; }

 private:
  std::vector<double> deviations_;
};

}  // namespace calor
