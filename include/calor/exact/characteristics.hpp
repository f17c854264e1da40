#pragma once

#include <calor/core/math.hpp>
#include <calor/exact/input_signal.hpp>
#include <calor/exact/plant_description.hpp>
#include <calor/kernels/functions/quadrature.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

// A single stream, by following a parcel back to where it came from. Inputs are read by their age,
// since now - age would round a brief change late in a run, and above a level, since a duty is a
// small difference from the inlet.
namespace calor::detail {

/// The integral of z x exp(-z x) from 0 to 1.
inline double ramp_weight(double z) {
  if (z > 0.01) return -std::expm1(-z) / z - std::exp(-z);
  return z * (1.0 / 2 - z * (1.0 / 3 - z * (1.0 / 8 - z * (1.0 / 30 - z * (1.0 / 144 - z / 840)))));
}

/// The integral of rate exp(-rate x) (samples - level) at the ages leg.age + x, up to x = `span`.
inline double gather_samples(const Samples& samples, double level, double now, const Leg& leg,
                             double span) {
  const std::span<const double> times = samples.times();
  auto next = static_cast<std::size_t>(
      std::partition_point(times.begin(), times.end(),
                           [&](double time) { return difference(now, time) > leg.age; }) -
      times.begin());
  double sum = 0;
  double done = 0;
  for (bool is_first = true; done < span; is_first = false, --next) {
    const SampleLine line{samples, next};
    double length =
        is_first ? difference(now, line.time) - leg.age : difference(times[next], line.time);
    const bool is_last = next == 0 || length >= span - done;
    if (is_last) length = span - done;
    const double latest =
        is_first ? line.above(level, now, leg.age) : difference(samples.values()[next], level);
    sum -= std::exp(-leg.rate * done) * (latest * std::expm1(-leg.rate * length) +
                                         line.slope * length * ramp_weight(leg.rate * length));
    done = is_last ? span : done + length;
  }
  return sum;
}

/// The same of `value(x)`, which was read at a time near `now`.
template <class Value>
double gather_function(const Value& value, double level, double now, double rate, double span) {
  std::vector<double> breaks{0};
  double earlier = value(0);
  double largest = std::abs(earlier);
  double variation = 0;
  for (int part = 1; part <= 32; ++part) {
    breaks.push_back(span * part / 32);
    const double next = value(breaks.back());
    variation += std::abs(next - earlier);
    largest = std::max(largest, std::abs(next));
    earlier = next;
  }
  // The rounding of the function's values, and of the times at which it is read.
  const double noise = 4 * epsilon * rate * (largest * span + variation * std::abs(now));
  return integrate([&](double x) { return rate * std::exp(-rate * x) * (value(x) - level); },
                   breaks, 1e11 * noise);
}

/// input(now - age) - input(now), also for an age below the rounding of `now`.
inline double change_back(const InputSignal& input, double now, double age) {
  if (const Samples* samples = input.samples()) {
    const std::span<const double> times = samples->times();
    const auto next = static_cast<std::size_t>(
        std::partition_point(times.begin(), times.end(),
                             [&](double time) { return difference(now, time) >= age; }) -
        times.begin());
    const double slope = SampleLine{*samples, next}.slope;
    if (next == times.size() || times[next] > now) return -slope * age;
    return difference(samples->values()[next], input(now)) -
           slope * (age - difference(now, times[next]));
  }
  const double change = input(now - age) - input(now);
  const double moment = 0x1p-26 * now;
  if (age >= moment || std::abs(change) > 1e-8 * std::abs(input(now))) return change;
  return difference(input(now - moment), input(now)) * (age / difference(now, now - moment));
}

inline double value_back(const InputSignal& input, double now, double age) {
  if (input.samples() == nullptr) return input(now - age);
  return input(now) + change_back(input, now, age);
}

/// The reading at `now`, from the profile `initial` at time 0. With no `initial` it is the steady
/// state, with the inputs held at their values at `now`.
inline double trace_back(const PlantDescription& plant, const Reading& reading, double now,
                         const InputSignal* initial) {
  const bool is_steady = initial == nullptr;
  const Stream& stream = plant.streams[0];
  const double speed = stream.capacity_rate * plant.axis.length() / stream.heat_capacity;
  const double level = reading.is_duty ? plant.inputs[0](now) : 0;
  double sum = 0;
  double kept = 1;
  double age = 0;
  for (const Leg& leg : legs_to(plant, reading)) {
    if (is_steady && !leg.duration && leg.rate == 0) {
      fail("this plant has no unique steady state: no flow and no zone reaches x = ",
           reading.position, " m");
    }
    if (is_steady && !leg.duration)
      return reading.scale * (plant.zone_input(leg.zone)(now, reading.position) - level);
    const bool starts_here = !is_steady && (!leg.duration || *leg.duration > now - age);
    const double duration = starts_here ? std::max(now - age, 0.0) : leg.duration.value_or(0);
    if (leg.rate > 0) {
      const InputSignal& zone = plant.zone_input(leg.zone);
      const double span = std::min(duration, 40 / leg.rate);  // Beyond that the parcel forgets.
      const auto value = [&](double more) {
        return zone(is_steady ? now : std::max(now - (age + more), 0.0),
                    reading.position - speed * (age + more));
      };
      if (zone.is_function()) {
        sum += kept * gather_function(value, level, is_steady ? 0 : now, leg.rate, span);
      } else if (zone.samples() != nullptr && !is_steady) {
        sum += kept * gather_samples(*zone.samples(), level, now, leg, span);
      } else {
        sum -= kept * (zone(now) - level) * std::expm1(-leg.rate * duration);
      }
    }
    kept *= std::exp(-leg.rate * duration);
    if (starts_here)
      return reading.scale * (sum + kept * ((*initial)(0, reading.position - speed * now) - level));
    age += duration;
  }
  if (is_steady) age = 0;
  const InputSignal& inlet = plant.inputs[0];
  return reading.scale * (sum + kept * (reading.is_duty ? change_back(inlet, now, age)
                                                        : value_back(inlet, now, age)));
}

}  // namespace calor::detail
