#pragma once

#include <calor/kernels/ladder/uniform_operator.hpp>
#include <calor/model/boundary.hpp>
#include <calor/model/detail/body_checks.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

// Conductances in series and side by side, in W/(m^2 K). The network and the direct path of a
// uniform box both use these.
namespace calor::detail {

/// Two half cells and the contact between them, in m^2 K/W, so that flux is continuous.
constexpr double in_series(double first, double second, double contact = 0) {
  const double series = first * (second / (first + second));
  return contact == 0 ? series : series / (1 + series * contact);
}

/// Lets several ties act on one surface, behind a contact. They share one half cell, which each has
/// counted as its own. Scales their gains, and returns the conductance of them all.
constexpr double join_ties(Tie* ties, std::size_t count, double half, double contact, Face face) {
  double conductance = 0;
  for (std::size_t number = 0; number < count; ++number) {
    const double earlier_grip = conductance / half;
    const double grip = ties[number].conductance / half;
    const double joint = 1 - earlier_grip * grip;
    if (joint < 8 * epsilon) fail_held_twice(face);
    for (std::size_t earlier = 0; earlier < number; ++earlier)
      ties[earlier].gain *= (1 - grip) / joint;
    ties[number].gain *= (1 - earlier_grip) / joint;
    conductance =
        ((1 - grip) * conductance + (1 - earlier_grip) * ties[number].conductance) / joint;
  }
  const double passed = 1 / (1 + conductance * contact);
  for (std::size_t number = 0; number < count; ++number) ties[number].gain *= passed;
  return conductance * passed;
}

template <class Ties>
constexpr double join_ties(Ties& ties, double half, double contact, Face face) {
  return join_ties(ties.data(), ties.size(), half, contact, face);
}

/// One axis of C^-1 K for cells that are all alike. `per_capacity` is the area of a cell's side
/// over its heat capacity.
constexpr UniformOperator even_operator(std::size_t cells, bool is_periodic, double link,
                                        std::array<double, 2> ties, double per_capacity) {
  return {.modes = {.size = cells,
                    .low_leak = std::min(2.0, ties[0] / link),
                    .high_leak = std::min(2.0, ties[1] / link),
                    .periodic = is_periodic},
          .scale = link * per_capacity};
}

}  // namespace calor::detail
