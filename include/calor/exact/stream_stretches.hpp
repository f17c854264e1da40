#pragma once

#include <calor/network/stream_probes.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// A part of a plant of one or two streams along which nothing changes.
struct Stretch {
  static constexpr std::size_t no_zone = ~std::size_t{0};

  double from;
  double to;
  std::array<double, 2> exposure{};  // W/(m K), of each stream to its zone
  std::array<std::size_t, 2> zone{no_zone, no_zone};
};

/// Cuts the plant at the zones' edges and at `cuts`.
template <StreamModel Plant>
std::vector<Stretch> stretches_of(const Plant& plant, std::vector<double> cuts) {
  static_assert(Plant::stream_count <= 2,
                "calor: exact solutions are for plants of one or two streams");
  for (const Stream& stream : plant.streams()) {
    if (stream.axial_conduction > 0) {
      fail("exact solutions are for streams without axial conduction, but one has ",
           stream.axial_conduction, " W m/K");
    }
  }
  const double length = plant.axis().length();
  for_each_in(plant.zones(), [&](const auto& zone, std::size_t) {
    cuts.insert(cuts.end(), {zone.from, zone.to});
  });
  cuts.push_back(length);
  std::ranges::sort(cuts);
  std::vector<Stretch> stretches;
  double from = 0;
  for (const double cut : cuts) {
    if (cut - from <= rounding_of(plant.axis())) continue;
    Stretch stretch{from, std::min(cut, length)};
    const double middle = (from + cut) / 2;
    for_each_in(plant.zones(), [&](const auto& zone, std::size_t number) {
      for (std::size_t stream = 0;
           stream < Plant::stream_count && zone.from < middle && middle < zone.to; ++stream) {
        if (zone.per_length(stream) == 0) continue;
        stretch.exposure[stream] = zone.per_length(stream);
        stretch.zone[stream] = number;
      }
    });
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
  Reading reading{probe.stream, rate < 0 ? 0 : plant.axis().length()};
  if constexpr (std::same_as<Type, TemperatureAlong>)
    reading.position = std::clamp(probe.position, 0.0, plant.axis().length());
  if constexpr (std::same_as<Type, Duty>)
    reading = {reading.stream, reading.position, magnitude(rate), true};
  return reading;
}

/// One stretch on the way of a single stream to a place.
struct Leg {
  double age;       // s before arrival at which the parcel leaves the stretch
  double duration;  // s; infinite if the stream stands still
  double rate;      // 1/s, toward the zone's temperature
  std::size_t zone;
};

/// The way back from `position` to the inlet.
inline std::vector<Leg> legs_to(double position, const Stream& stream,
                                std::vector<Stretch> stretches) {
  const double per_length = stream.heat_capacity / stretches.back().to;
  if (stream.capacity_rate > 0) std::ranges::reverse(stretches);
  std::vector<Leg> legs;
  double age = 0;
  for (const Stretch& stretch : stretches) {
    const double rate = stretch.exposure[0] / per_length;
    if (stream.capacity_rate == 0) {
      if (position <= stretch.to) return {{0, infinity, rate, stretch.zone[0]}};
      continue;
    }
    const double distance = stream.capacity_rate > 0
                                ? std::min(position, stretch.to) - stretch.from
                                : stretch.to - std::max(position, stretch.from);
    if (distance <= 0) continue;
    legs.push_back(
        {age, distance * per_length / magnitude(stream.capacity_rate), rate, stretch.zone[0]});
    age += legs.back().duration;
  }
  return legs;
}

}  // namespace calor::detail
