#pragma once

#include <calor/core/point.hpp>
#include <calor/core/signal.hpp>
#include <calor/model/face.hpp>

#include <concepts>
#include <cstddef>
#include <iterator>
#include <type_traits>
#include <vector>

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

/// The temperature at which a stream leaves the plant, at whichever end that is.
struct Outlet {
  template <std::integral Count>
  constexpr explicit Outlet(Count number)
      : stream{detail::require_count(number, 0, "the number of a stream")} {}

  std::size_t stream;
};

/// The heat that a stream takes up, in W: its capacity rate times its outlet minus its inlet.
struct Duty {
  template <std::integral Count>
  constexpr explicit Duty(Count number)
      : stream{detail::require_count(number, 0, "the number of a stream")} {}

  std::size_t stream;
};

/// A stream's temperature at a position on the axis.
struct TemperatureAlong {
  template <std::integral Count>
  constexpr TemperatureAlong(Count number, double x)
      : stream{detail::require_count(number, 0, "the number of a stream")}, position{x} {}

  std::size_t stream;
  double position;  // m
};

namespace detail {

template <class Type>
concept StreamProbe =
    std::same_as<Type, Outlet> || std::same_as<Type, Duty> || std::same_as<Type, TemperatureAlong>;

template <class Type>
inline constexpr bool is_probe =
    std::same_as<Type, HeatFlowInto> || std::same_as<Type, MeanTemperature> || StreamProbe<Type>;

template <std::size_t Dim>
inline constexpr bool is_probe<TemperatureAt<Dim>> = true;

}  // namespace detail

template <class Type>
concept Probe = detail::is_probe<Type>;

template <class Type>
concept ProbeRange = requires(const Type& range) {
  requires Probe<std::remove_cvref_t<decltype(*std::begin(range))>>;
  std::end(range);
};

/// A range of probes stands wherever several do.
template <class Type>
concept ProbeOrRange = Probe<Type> || ProbeRange<Type>;

namespace detail {

template <class Visit, ProbeOrRange... Probes>
constexpr void for_each_probe(const Visit& visit, const Probes&... probes) {
  [[maybe_unused]] const auto take = [&]<class Type>(const Type& given) {
    if constexpr (Probe<Type>) {
      visit(given);
    } else {
      for (const auto& probe : given) visit(probe);
    }
  };
  (take(probes), ...);
}

template <class Solution, ProbeRange Probes>
std::vector<double> measure_each(const Solution& solution, const Probes& probes) {
  std::vector<double> readings;
  for_each_probe([&](const auto& probe) { readings.push_back(solution.measure(probe)); }, probes);
  return readings;
}

/// A system needs at least one.
template <ProbeOrRange... Probes>
std::size_t count_outputs(const Probes&... probes) {
  std::size_t count = 0;
  for_each_probe([&](const auto&) { ++count; }, probes...);
  if (count == 0) fail("a system needs at least one probe as an output, but the list is empty");
  return count;
}

}  // namespace detail

}  // namespace calor
