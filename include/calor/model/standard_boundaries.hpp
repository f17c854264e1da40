#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/signal.hpp>
#include <calor/model/boundary.hpp>
#include <calor/model/of_temperature.hpp>

#include <concepts>
#include <type_traits>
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

/// A flux that follows the temperature of the surface. It is no input of a system.
template <class Function>
struct Flux<OfTemperature<Function>> {
  constexpr explicit Flux(OfTemperature<Function> flux) : curve{std::move(flux)} {}

  [[nodiscard]] detail::SurfaceFlux flux_at(double surface, double /*value*/) const {
    const detail::Tangent flux = detail::tangent_of(curve, surface, "a flux");
    return {flux.value, -flux.slope};
  }

  OfTemperature<Function> curve;
};

struct Insulated {
  [[nodiscard]] static constexpr Tie tie(EndCell /*cell*/) { return {}; }
};

/// Exchanges `coefficient` W/(m^2 K) with surroundings at `value`.
/// The coefficient is a number, a signal, or `OfTemperature` of the surface.
template <std::copy_constructible Value, std::copy_constructible Film = double>
struct Convection {
  using FilmSignal = Film;

  template <std::convertible_to<Value> Given>
  constexpr Convection(std::type_identity_t<Film> h, Given ambient)
      : coefficient{std::move(h)}, value{static_cast<Value>(std::move(ambient))} {}

  Film coefficient;
  Value value;
};

template <std::copy_constructible Value, class Function>
struct Convection<Value, OfTemperature<Function>> {
  template <std::convertible_to<Value> Given>
  constexpr Convection(OfTemperature<Function> h, Given ambient)
      : coefficient{std::move(h)}, value{static_cast<Value>(std::move(ambient))} {}

  [[nodiscard]] detail::SurfaceFlux flux_at(double surface, double ambient) const {
    const detail::Tangent film =
        detail::tangent_of(coefficient, surface, "a convection coefficient", ambient - surface);
    const double h = film.value;
    if (detail::is_finite(h) && h < 0)
      detail::fail("a convection coefficient must not be negative, but is ", h,
                   " at a temperature of ", surface);
    return {h * (ambient - surface), h + film.slope * (surface - ambient), h};
  }

  OfTemperature<Function> coefficient;
  Value value;
};

template <std::copy_constructible Value>
struct Convection<Value, double> {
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
template <std::copy_constructible Film, std::copy_constructible Value>
  requires(!std::convertible_to<Film, double>)
Convection(Film, Value) -> Convection<detail::Stored<Value>, Film>;

}  // namespace calor
