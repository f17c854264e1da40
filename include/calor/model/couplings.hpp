#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/point.hpp>
#include <calor/core/signal.hpp>

#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

// What an `Assembly` takes for its nodes, channels, radiation and moving heat.
namespace calor {

/// Of a node, in J/K, or J/(m K) in a plane. It may be 0.
class HeatCapacity {
 public:
  constexpr explicit HeatCapacity(double joules_per_kelvin)
      : value_{detail::require_not_negative(joules_per_kelvin, "a heat capacity (J/K)")} {}

  [[nodiscard]] constexpr double value() const { return value_; }

 private:
  double value_;
};

/// The h in W/(m^2 K) between a fluid and the solids that it touches: a number, f(t) or Samples.
template <std::copy_constructible Value>
struct Film {
  static_assert(detail::SameEverywhere<Value>,
                "calor: the h of a Film is a number, f(t) or Samples");

  template <std::convertible_to<Value> Given>
  constexpr explicit Film(Given h) : coefficient{static_cast<Value>(std::move(h))} {}

  Value coefficient;
};

template <std::copy_constructible Value>
Film(Value) -> Film<detail::Stored<Value>>;

/// Of a grey and diffuse surface, from 0 to 1.
class Emissivity {
 public:
  constexpr explicit Emissivity(double share) : value_{share} {
    if (!detail::is_finite(share) || share < 0 || share > 1)
      detail::fail("an emissivity must be from 0 to 1, but is ", share);
  }

  [[nodiscard]] constexpr double value() const { return value_; }

 private:
  double value_;
};

/// Heat that falls off as a normal distribution around its centre.
template <std::size_t Dim>
struct GaussianSpot {
  Point<Dim> deviations;  // m, standard ones; with 0 across a surface it is a flux on it
};

/// A point that moves straight and evenly from each place to the next. As `Samples` do, it rests at
/// its ends before and after, and jumps at a time that is given twice.
template <std::size_t Dim>
struct Track {
  std::vector<double> times;  // s
  std::vector<Point<Dim>> points;
};

}  // namespace calor
