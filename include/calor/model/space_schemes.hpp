#pragma once

#include <concepts>

namespace calor {

/// The rise across a cell, as weights on the differences behind it and ahead of it.
struct SlopeWeights {
  double behind = 0;
  double ahead = 0;
};

/// How a stream's temperature is carried to a cell's downstream face. The weights must be the
/// derivatives of the slope by the two differences. `transport_factor` bounds how many times faster
/// than upwind a cell can change, and sets the stable step.
template <class Type>
concept SpaceScheme = requires(double difference) {
  { Type::weights(difference, difference) } -> std::same_as<SlopeWeights>;
  { Type::is_linear } -> std::convertible_to<bool>;
  { Type::transport_factor } -> std::convertible_to<double>;
};

/// First order: each cell is a stirred zone. It never overshoots, and it smears fronts.
struct Upwind {
  static constexpr bool is_linear = true;
  static constexpr double transport_factor = 1;
  static constexpr SlopeWeights weights(double /*behind*/, double /*ahead*/) { return {}; }
};

/// Second order, with sharp fronts and no overshoot: the slope is the harmonic mean of the two
/// differences, and 0 at an extreme.
struct VanLeer {
  static constexpr bool is_linear = false;
  static constexpr double transport_factor = 2;
  static constexpr SlopeWeights weights(double behind, double ahead) {
    if (behind * ahead <= 0) return {};
    const double share = ahead / (behind + ahead);
    return {2 * share * share, 2 * (1 - share) * (1 - share)};
  }
};

}  // namespace calor
