#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/signal.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <tuple>
#include <utility>

// The parts of a plant of streams.
namespace calor {

/// A fluid or a load that moves along the axis; with no capacity rate, a wall that stores heat.
struct Stream {
  double capacity_rate = 0;     // mass flow times specific heat, W/K; negative toward x = 0
  double heat_capacity = 0;     // of all of it that is in the plant, J/K
  double axial_conduction = 0;  // conductivity times cross-section, W m/K
};

/// A conductance in W/K, spread evenly along a plant or a zone.
class Conductance {
 public:
  constexpr explicit Conductance(double watts_per_kelvin)
      : value_{detail::require_not_negative(watts_per_kelvin, "a conductance (W/K)")} {}

  [[nodiscard]] constexpr double value() const { return value_; }

 private:
  double value_;
};

/// Joins two streams, which are numbered from 0, along the whole plant.
struct Coupling {
  std::size_t first;
  std::size_t second;
  Conductance conductance;
};

/// The temperature at which each stream enters, at whichever end that is: a number, f(t) or
/// Samples.
template <std::copy_constructible... Values>
struct Inlets {
  template <class... Given>
    requires(sizeof...(Given) == sizeof...(Values) && (... && std::convertible_to<Given, Values>))
  constexpr explicit Inlets(Given... temperatures)
      : values{static_cast<Values>(std::move(temperatures))...} {}

  std::tuple<Values...> values;
};

template <std::copy_constructible... Values>
Inlets(Values...) -> Inlets<detail::Stored<Values>...>;

/// A stretch of the plant, from one position in m to another, where the first `Count` streams each
/// have a conductance to a temperature: a number, f(t), f(t, Point<1>) or Samples.
template <std::size_t Count, std::copy_constructible Value>
struct Zone {
  template <std::convertible_to<Value> Given>
  constexpr Zone(double start, double end, const std::array<Conductance, Count>& to_streams,
                 Given temperature)
      : from{start},
        to{end},
        conductances{to_streams},
        value{static_cast<Value>(std::move(temperature))} {}

  template <std::convertible_to<Value> Given>
  constexpr Zone(double start, double end, Conductance to_stream, Given temperature)
    requires(Count == 1)
      : Zone{start, end, std::array{to_stream}, std::move(temperature)} {}

  /// In W/(m K).
  [[nodiscard]] constexpr double per_length(std::size_t stream) const {
    return stream < Count ? conductances[stream].value() / (to - from) : 0;
  }

  double from;
  double to;
  std::array<Conductance, Count> conductances;
  Value value;
};

template <std::copy_constructible Value>
Zone(double, double, Conductance, Value) -> Zone<1, detail::Stored<Value>>;

template <std::size_t Count, std::copy_constructible Value>
Zone(double, double, const std::array<Conductance, Count>&, Value)
    -> Zone<Count, detail::Stored<Value>>;

namespace detail {

template <class Type>
inline constexpr bool is_zone = false;

template <std::size_t Count, class Value>
inline constexpr bool is_zone<Zone<Count, Value>> = true;

}  // namespace detail

template <class Type>
concept AnyZone = detail::is_zone<Type>;

}  // namespace calor
