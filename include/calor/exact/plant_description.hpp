#pragma once

#include <calor/core/append.hpp>
#include <calor/core/math.hpp>
#include <calor/exact/input_signal.hpp>
#include <calor/network/streams/stream_probes.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

// A plant of one or two streams, and its probes, as plain data.
namespace calor::detail {

/// A part of a plant along which nothing changes; also a zone.
struct Stretch {
  double from;
  double to;
  std::array<double, 2> exposure{};   // W/(m K), of each stream to its zone
  std::array<std::size_t, 2> zone{};  // where there is an exposure
};

struct PlantDescription {
  Axis axis;
  std::size_t count;              // of streams
  std::array<Stream, 2> streams;  // a single one is there twice
  double coupling;                // W/K
  std::vector<Stretch> zones = {};
  std::vector<InputSignal> inputs = {};  // the inlets, and then the zones

  [[nodiscard]] const InputSignal& zone_input(std::size_t zone) const {
    return inputs[inputs.size() - zones.size() + zone];
  }
};

template <StreamModel Plant>
PlantDescription describe_plant(const Plant& plant) {
  static_assert(Plant::stream_count <= 2,
                "calor: exact solutions are for plants of one or two streams");
  constexpr std::size_t last = Plant::stream_count - 1;
  PlantDescription description{
      plant.axis(), last + 1, {plant.streams()[0], plant.streams()[last]}, plant.coupling(0, last)};
  for (const Stream& stream : description.streams) {
    if (stream.axial_conduction > 0) {
      fail("exact solutions are for streams without axial conduction, but one has ",
           stream.axial_conduction, " W m/K");
    }
  }
  for_each_in(plant.inlets(), [&](const auto& inlet, std::size_t) {
    description.inputs.emplace_back(inlet, "an inlet temperature");
  });
  for_each_in(plant.zones(), [&](const auto& zone, std::size_t number) {
    description.zones.push_back(
        {zone.from, zone.to, {zone.per_length(0), zone.per_length(1)}, {number, number}});
    description.inputs.emplace_back(zone.value, "a zone's temperature");
  });
  return description;
}

template <StreamModel Plant>
void require_constant_inputs(const Plant& plant) {
  const auto check = []<class Value>(const Value&, std::size_t) {
    static_assert(Number<Value>, "calor: this closed form needs inlets and zones that are numbers");
  };
  for_each_in(plant.inlets(), check);
  for_each_in(plant.zones(), [&](const auto& zone, std::size_t) { check(zone.value, 0); });
}

/// Cuts the plant at the zones' edges and at `cuts`.
inline std::vector<Stretch> stretches_of(const PlantDescription& plant, std::vector<double> cuts) {
  const double length = plant.axis.length();
  for (const Stretch& zone : plant.zones) append(cuts, std::array{zone.from, zone.to});
  cuts.push_back(length);
  std::sort(cuts.begin(), cuts.end());
  std::vector<Stretch> stretches;
  double from = 0;
  for (const double cut : cuts) {
    if (cut - from <= rounding_of(plant.axis)) continue;
    Stretch stretch{from, std::min(cut, length)};
    const double middle = (from + cut) / 2;
    for (const Stretch& zone : plant.zones) {
      for (std::size_t stream = 0; stream < 2 && zone.from < middle && middle < zone.to; ++stream) {
        if (zone.exposure[stream] == 0) continue;
        stretch.exposure[stream] = zone.exposure[stream];
        stretch.zone[stream] = zone.zone[stream];
      }
    }
    stretches.push_back(stretch);
    from = cut;
  }
  return stretches;
}

/// A probe as scale * (the temperature at a place - the inlet's, if it is a duty).
struct Reading {
  std::size_t stream;
  double position;
  double scale = 1;
  bool is_duty = false;
};

template <StreamModel Plant, Probe Type>
Reading reading_of(const Plant& plant, const Type& probe) {
  check_probe(plant, probe);
  const double rate = plant.streams()[probe.stream].capacity_rate;
  Reading reading{probe.stream, std::signbit(rate) ? 0 : plant.axis().length()};
  if constexpr (std::same_as<Type, TemperatureAlong>)
    reading.position = std::clamp(probe.position, 0.0, plant.axis().length());
  if constexpr (std::same_as<Type, Duty>)
    reading = {reading.stream, reading.position, magnitude(rate), true};
  return reading;
}

/// One stretch on the way of a stream to a place.
struct Leg {
  double age = 0;                  // s before arrival at which the parcel leaves the stretch
  std::optional<double> duration;  // s; none if the stream stands still
  double rate = 0;                 // 1/s, toward the zone's temperature
  std::size_t zone = 0;
};

/// The way back from a reading's place to its stream's inlet.
inline std::vector<Leg> legs_to(const PlantDescription& plant, const Reading& reading) {
  const Stream& stream = plant.streams[reading.stream];
  const double per_length = stream.heat_capacity / plant.axis.length();
  std::vector<Stretch> stretches = stretches_of(plant, {});
  if (stream.capacity_rate > 0) std::reverse(stretches.begin(), stretches.end());
  std::vector<Leg> legs;
  double age = 0;
  for (const Stretch& stretch : stretches) {
    const double rate = stretch.exposure[reading.stream] / per_length;
    const std::size_t zone = stretch.zone[reading.stream];
    if (stream.capacity_rate == 0) {
      if (reading.position <= stretch.to || &stretch == &stretches.back())
        return {{0, {}, rate, zone}};
      continue;
    }
    const double distance = stream.capacity_rate > 0
                                ? std::min(reading.position, stretch.to) - stretch.from
                                : stretch.to - std::max(reading.position, stretch.from);
    if (distance <= 0) continue;
    const double duration = distance * per_length / magnitude(stream.capacity_rate);
    legs.push_back({age, duration, rate, zone});
    age += duration;
  }
  return legs;
}

}  // namespace calor::detail
