#pragma once

#include <calor/core/math.hpp>
#include <calor/core/point.hpp>

#include <algorithm>
#include <cstddef>

// Points as vectors.
namespace calor::detail {

constexpr double dot_of(const Point<3>& first, const Point<3>& second) {
  return first[0] * second[0] + first[1] * second[1] + first[2] * second[2];
}

constexpr Point<3> cross_of(const Point<3>& first, const Point<3>& second) {
  return {first[1] * second[2] - first[2] * second[1], first[2] * second[0] - first[0] * second[2],
          first[0] * second[1] - first[1] * second[0]};
}

/// from + factor * direction.
constexpr Point<3> moved(const Point<3>& from, double factor, const Point<3>& direction) {
  return {from[0] + factor * direction[0], from[1] + factor * direction[1],
          from[2] + factor * direction[2]};
}

inline double length_of(const Point<3>& vector) { return std::sqrt(dot_of(vector, vector)); }

/// Of length 1, or else 0. One along an axis comes out exact, which a reciprocal would spoil.
inline Point<3> unit_along(const Point<3>& vector) {
  const double length = length_of(vector);
  return length > 0 ? Point<3>{vector[0] / length, vector[1] / length, vector[2] / length} : vector;
}

/// The first of those along which a vector is longest.
inline std::size_t main_axis_of(const Point<3>& vector) {
  return static_cast<std::size_t>(
      std::max_element(vector.begin(), vector.end(),
                       [](double a, double b) { return magnitude(a) < magnitude(b); }) -
      vector.begin());
}

}  // namespace calor::detail
