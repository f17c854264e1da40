#pragma once

#include <calor/model/stream_plant.hpp>

#include <array>
#include <concepts>
#include <utility>

// The five standard plants. Streams are numbered in the order of the arguments.
namespace calor {

struct ParallelFlow {
  static constexpr double direction = 1;
};

struct CounterFlow {
  static constexpr double direction = -1;
};

template <class Type>
concept FlowArrangement = std::same_as<Type, ParallelFlow> || std::same_as<Type, CounterFlow>;

/// A liquid that gains or loses heat to its surroundings along the whole pipe.
template <std::copy_constructible Surroundings, class Inlet>
[[nodiscard]] auto heated_pipe(Axis axis, Stream liquid, Conductance loss,
                               Surroundings surroundings, Inlets<Inlet> inlet) {
  return StreamPlant{axis, std::array{liquid}, {}, std::move(inlet)}.with_zones(
      Zone{0, axis.length(), loss, std::move(surroundings)});
}

/// A load that moves through zones of furnace wall.
template <class Inlet, AnyZone... Zones>
[[nodiscard]] auto tunnel_furnace(Axis axis, Stream load, Inlets<Inlet> inlet, Zones... zones) {
  return StreamPlant{axis, std::array{load}, {}, std::move(inlet)}.with_zones(std::move(zones)...);
}

/// `hot` enters at x = 0. The arrangement gives `cold` its direction, so neither rate is negative.
template <FlowArrangement Arrangement, class HotInlet, class ColdInlet>
[[nodiscard]] auto heat_exchanger(Arrangement /*arrangement*/, Axis axis, Stream hot, Stream cold,
                                  Conductance conductance, Inlets<HotInlet, ColdInlet> inlets) {
  detail::require_not_negative(hot.capacity_rate, "the first stream's capacity rate (W/K)");
  detail::require_not_negative(cold.capacity_rate, "the second stream's capacity rate (W/K)");
  cold.capacity_rate *= Arrangement::direction;
  return StreamPlant{axis, std::array{hot, cold}, {{0, 1, conductance}}, std::move(inlets)};
}

/// A tunnel furnace with gas against the load. A zone has one conductance, to the load, or an
/// array of two, to the load and to the gas.
template <class LoadInlet, class GasInlet, AnyZone... Zones>
[[nodiscard]] auto counterflow_furnace(Axis axis, Stream load, Stream gas, Conductance conductance,
                                       Inlets<LoadInlet, GasInlet> inlets, Zones... zones) {
  return heat_exchanger(CounterFlow{}, axis, load, gas, conductance, std::move(inlets))
      .with_zones(std::move(zones)...);
}

}  // namespace calor
