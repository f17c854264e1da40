#pragma once

#include <calor/core/point.hpp>
#include <calor/core/signal.hpp>
#include <calor/model/face.hpp>

#include <concepts>
#include <cstddef>

namespace calor {

/// The temperature at a point inside the body or on its surface.
template <std::size_t Dim>
struct TemperatureAt {
  constexpr explicit TemperatureAt(const Point<Dim>& where) : point{where} {}

  template <Number... Coordinates>
    requires(sizeof...(Coordinates) == Dim)
  constexpr explicit TemperatureAt(Coordinates... coordinates)
      : point{static_cast<double>(coordinates)...} {}

  Point<Dim> point;
};

template <Number... Coordinates>
TemperatureAt(Coordinates...) -> TemperatureAt<sizeof...(Coordinates)>;

/// The heat flow into the body through a whole face: W/m^2 in 1D, W/m in 2D and W in 3D.
struct HeatFlowInto {
  constexpr explicit HeatFlowInto(Face through) : face{through} {}

  Face face;
};

/// The temperature averaged over the body's volume.
struct MeanTemperature {};

namespace detail {

template <class Type>
inline constexpr bool is_probe =
    std::same_as<Type, HeatFlowInto> || std::same_as<Type, MeanTemperature>;

template <std::size_t Dim>
inline constexpr bool is_probe<TemperatureAt<Dim>> = true;

}  // namespace detail

template <class Type>
concept Probe = detail::is_probe<Type>;

}  // namespace calor
