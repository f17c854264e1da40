#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/signal.hpp>
#include <calor/model/boundary.hpp>

#include <concepts>
#include <utility>

namespace calor {

/// Holds the face itself at `value`.
template <std::copy_constructible Value>
struct Temperature {
  template <std::convertible_to<Value> Given>
  constexpr explicit Temperature(Given temperature)
      : value{static_cast<Value>(std::move(temperature))} {}

  [[nodiscard]] constexpr Tie tie(EndCell cell) const {
    return {.conductance = cell.conductance, .gain = cell.conductance};
  }

  Value value;
};

/// Holds a point one whole cell beyond the last centre: the textbook finite-difference end.
template <std::copy_constructible Value>
struct HeldNode {
  template <std::convertible_to<Value> Given>
  constexpr explicit HeldNode(Given temperature)
      : value{static_cast<Value>(std::move(temperature))} {}

  [[nodiscard]] constexpr Tie tie(EndCell cell) const {
    return {.conductance = cell.conductance / 2,
            .gain = cell.conductance / 2,
            .offset = cell.width / 2};
  }

  Value value;
};

/// Sends `value` W/m^2 into the body.
template <std::copy_constructible Value>
struct Flux {
  template <std::convertible_to<Value> Given>
  constexpr explicit Flux(Given flux) : value{static_cast<Value>(std::move(flux))} {}

  [[nodiscard]] constexpr Tie tie(EndCell /*cell*/) const { return {.gain = 1}; }

  Value value;
};

struct Insulated {
  [[nodiscard]] static constexpr Tie tie(EndCell /*cell*/) { return {}; }
};

/// Exchanges `coefficient` W/(m^2 K) with surroundings at `value`.
template <std::copy_constructible Value>
struct Convection {
  template <std::convertible_to<Value> Given>
  constexpr Convection(double h, Given ambient)
      : coefficient{detail::require_not_negative(h, "the convection coefficient (W/(m^2 K))")},
        value{static_cast<Value>(std::move(ambient))} {}

  /// The film and the half cell in series.
  [[nodiscard]] constexpr Tie tie(EndCell cell) const {
    const double series = cell.conductance * (coefficient / (coefficient + cell.conductance));
    return {.conductance = series, .gain = series};
  }

  double coefficient;
  Value value;
};

template <std::copy_constructible Value>
Temperature(Value) -> Temperature<detail::Stored<Value>>;
template <std::copy_constructible Value>
HeldNode(Value) -> HeldNode<detail::Stored<Value>>;
template <std::copy_constructible Value>
Flux(Value) -> Flux<detail::Stored<Value>>;
template <std::copy_constructible Value>
Convection(double, Value) -> Convection<detail::Stored<Value>>;

}  // namespace calor
