#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/model/probes.hpp>
#include <calor/network/probes/query.hpp>
#include <calor/network/signals.hpp>
#include <calor/network/streams/stream_energy.hpp>
#include <calor/network/streams/stream_network.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <optional>
#include <tuple>

namespace calor::detail {

template <StreamModel Plant, Probe Type>
void check_probe(const Plant& plant, const Type& probe) {
  static_assert(StreamProbe<Type>,
                "calor: the probes of a plant of streams are Outlet, Duty and TemperatureAlong");
  if (probe.stream >= Plant::stream_count) {
    fail("there is no stream ", probe.stream, ": the plant has ", Plant::stream_count,
         ", numbered from 0");
  }
  if constexpr (std::same_as<Type, TemperatureAlong>) {
    check_inside(plant.axis(), 0, Point<1>{probe.position});
  } else if (probe.stream >= Plant::inlet_count) {
    fail("stream ", probe.stream,
         " is a wall, so it has no outlet and no duty; use TemperatureAlong");
  }
}

/// How many inputs a plant has as a system: its inlets, and then its zones.
template <StreamModel Plant>
std::ptrdiff_t plant_inputs(const Plant& plant) {
  for_each_in(plant.zones(),
              [](const auto& zone, std::size_t) { require_one_input<decltype(zone.value)>(); });
  return Plant::inlet_count + std::tuple_size_v<typename Plant::Zones>;
}

/// Calls `term(node, weight)` for the terms of a probe. A stream that flows is linear between its
/// cells' faces, and one that stands is linear between their centres.
template <StreamModel Plant, class State, Probe Type, class Term>
void stream_terms(const Plant& plant, const State& state, const Type& probe, const Term& term) {
  check_probe(plant, probe);
  const std::size_t stream = probe.stream;
  const std::size_t cells = plant.axis().cells();
  const double rate = state.rates[stream];
  const auto add_face = [&](std::size_t face, double share) {
    if (share == 0) return;
    if (face == 0) return term(state.count + stream, share);
    face_terms<typename Plant::Space>(
        plant, state, stream, face - 1,
        [&](std::size_t node, double weight) { term(node, share * weight); });
  };
  if constexpr (std::same_as<Type, Outlet>) {
    // A stream that has stopped keeps the outlet of its own direction.
    const double direction = rate != 0 ? rate : plant.streams()[stream].capacity_rate;
    term(stream * cells + (std::signbit(direction) ? 0 : cells - 1), 1.0);
  } else if constexpr (std::same_as<Type, Duty>) {
    add_face(cells, std::abs(rate));
    add_face(0, -std::abs(rate));
  } else {
    const auto count = static_cast<double>(cells);
    double place = std::clamp(probe.position / plant.axis().length(), 0.0, 1.0) * count;
    if (rate < 0) place = count - place;
    if (rate == 0) place = std::clamp(place - 0.5, 0.0, count - 1);
    if (std::abs(place - std::round(place)) < 8 * epsilon * count) place = std::round(place);
    const auto before = static_cast<std::size_t>(place);
    const double share = place - std::floor(place);
    if (rate != 0) {
      add_face(before, 1 - share);
      add_face(before + 1, share);
    } else {
      term(stream * cells + before, 1 - share);
      if (share > 0) term(stream * cells + before + 1, share);
    }
  }
}

/// `elapsed` is the time since the start of a run, and none for a steady state.
template <StreamModel Plant, class Real, Probe Type>
double measure_plant(const Plant& plant, const Real* cells, double time, const Type& probe,
                     [[maybe_unused]] std::optional<double> elapsed) {
  check_probe(plant, probe);
  const auto state = state_at(plant, cells, time);
  if constexpr (std::same_as<Type, Duty>) {
    return elapsed ? duty_in_run(plant, state, time, probe.stream, *elapsed)
                   : steady_duty(plant, state, time, probe.stream);
  } else {
    double value = 0;
    stream_terms(plant, state, probe,
                 [&](std::size_t node, double weight) { value += weight * state[node]; });
    return value;
  }
}

}  // namespace calor::detail
