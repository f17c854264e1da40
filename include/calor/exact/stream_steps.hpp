#pragma once

#include <calor/core/math.hpp>
#include <calor/exact/plant_description.hpp>
#include <calor/exact/stream_transfer.hpp>
#include <calor/kernels/functions/inverse_laplace.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <vector>

// Exact step responses of streams, with an entry at output * inputs + input.
namespace calor::detail {

inline std::vector<double> single_stream_steps(const PlantDescription& plant,
                                               const std::vector<Reading>& readings, double time) {
  std::vector<double> steps(readings.size() * plant.inputs.size());
  double* row = steps.data();
  for (const Reading& reading : readings) {
    double exponent = 0;
    bool has_arrived = true;
    for (const Leg& leg : legs_to(plant, reading)) {
      const double duration = leg.duration.value_or(time);
      const double gained = -std::expm1(-leg.rate * std::clamp(time - leg.age, 0.0, duration));
      if (gained > 0) row[1 + leg.zone] += reading.scale * std::exp(-exponent) * gained;
      exponent += leg.rate * duration;
      has_arrived = has_arrived && time >= leg.age + duration;
    }
    if (has_arrived) {
      row[0] = reading.scale * (reading.is_duty ? std::expm1(-exponent) : std::exp(-exponent));
    } else if (reading.is_duty) {
      row[0] = -reading.scale;
    }
    row += plant.inputs.size();
  }
  return steps;
}

/// When the front from a stream's inlet reaches a reading, and its NTU on the way.
struct Front {
  Front(const PlantDescription& plant, const Reading& reading) {
    const double coupled = plant.coupling / plant.streams[reading.stream].heat_capacity;
    for (const Leg& leg : legs_to(plant, reading)) {
      delay += leg.duration.value_or(0);
      exponent += (leg.rate + coupled) * leg.duration.value_or(0);
    }
  }

  /// A time on the front has half of its jump.
  [[nodiscard]] double share_by(double time) const {
    if (delay > 0 && std::abs(time - delay) <= 8 * epsilon * delay) return 0.5;
    return time >= delay ? 1 : 0;
  }

  double delay = 0;
  double exponent = 0;
};

/// The most that a unit step of an input can change a reading by, apart from its own front.
inline double step_size(const PlantDescription& plant, const Reading& reading, std::size_t input) {
  if (!reading.is_duty) return 1;
  double conductance = plant.coupling;
  for (const Stretch& zone : plant.zones)
    conductance += zone.exposure[reading.stream] * (zone.to - zone.from);
  if (conductance == 0) return reading.scale;
  const double supplied = input < 2 ? std::abs(plant.streams[input].capacity_rate) : conductance;
  return std::min({reading.scale, conductance, supplied});
}

/// Only a stream's own front is a jump, and it is added in closed form; the rest is continuous and
/// comes from a Fourier series. Streams that travel together have one front, which carries all of
/// their inlets' effect.
inline std::vector<double> two_stream_steps(const PlantDescription& plant,
                                            const std::vector<Reading>& readings, double time) {
  const std::size_t inputs = plant.inputs.size();
  const StreamTransfer transfer{plant, readings};
  const auto speed = [&](std::size_t i) {
    return plant.streams[i].capacity_rate / plant.streams[i].heat_capacity;
  };
  const bool are_abreast = std::abs(speed(0) - speed(1)) <= 8 * epsilon * std::abs(speed(0));
  std::vector<double> sizes;
  for (const Reading& reading : readings) {
    for (std::size_t input = 0; input < inputs; ++input)
      sizes.push_back(step_size(plant, reading, input));
  }
  std::vector<double> steps(sizes.size());
  if (time > 0) {
    steps = fourier_inverse(time, [&](std::complex<double> s) {
      auto gains = transfer.gains(s, StreamTransfer::Without::front);
      for (std::size_t i = 0; i < gains.size(); ++i)
        gains[i] = are_abreast && i % inputs < 2 ? 0 : gains[i] / (s * sizes[i]);
      return gains;
    });
  }
  const auto settled = transfer.gains(0, StreamTransfer::Without::front);
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const Reading& reading = readings[i / inputs];
    const Front front{plant, reading};
    const double share = front.share_by(time);
    steps[i] *= sizes[i];
    if (are_abreast && i % inputs < 2) steps[i] = share * settled[i].real();
    if (i % inputs != reading.stream) continue;
    steps[i] += reading.is_duty
                    ? reading.scale * (share * std::expm1(-front.exponent) + difference(share, 1))
                    : share * std::exp(-front.exponent);
  }
  return steps;
}

}  // namespace calor::detail
