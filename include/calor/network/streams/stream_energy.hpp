#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/network/streams/stream_network.hpp>
#include <calor/network/supply.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <limits>
#include <vector>

// The heat that streams carry. It is W (T_out - T_in), and it is also what a stream gains from the
// rest of the plant less what it stores. The first cancels when W is far above the stream's
// conductances, and the second when it is far below.
namespace calor::detail {

/// Of a stream to the zones, in W/K.
template <StreamModel Plant>
double zone_conductance_of(const Plant& plant, std::size_t stream) {
  double sum = 0;
  for_each_in(plant.zones(), [&](const auto& zone, std::size_t) {
    sum += zone.per_length(stream) * (zone.to - zone.from);
  });
  return sum;
}

/// Of a stream to the other streams and to the zones, in W/K.
template <StreamModel Plant>
double conductance_of(const Plant& plant, std::size_t stream) {
  double sum = zone_conductance_of(plant, stream);
  for (std::size_t other = 0; other < Plant::stream_count; ++other)
    sum += plant.coupling(stream, other);
  return sum;
}

/// Whether a stream's rise in temperature may keep too few of the digits of `Real`.
template <class Real, StreamModel Plant>
bool is_overwhelming(const Plant& plant, std::size_t stream, double capacity_rate) {
  return std::abs(capacity_rate) >
         (std::same_as<Real, float> ? 16 : 1e4) * conductance_of(plant, stream);
}

/// W (T_out - T_in).
template <StreamModel Plant, class State>
double duty_by_rise(const Plant& plant, const State& state, std::size_t stream) {
  const double outlet = state[cell_along(plant, state, stream, plant.axis().cells() - 1)];
  return std::abs(state.rates[stream]) * (outlet - state.inlets[stream]);
}

/// What a stream gains from the other streams, in W.
template <StreamModel Plant, class Field>
double gain_from_streams(const Plant& plant, const Field& field, std::size_t stream) {
  const std::size_t cells = plant.axis().cells();
  double gain = 0;
  for (std::size_t other = 0; other < Plant::stream_count; ++other) {
    if (plant.coupling(stream, other) == 0) continue;
    double sum = 0;
    for (std::size_t i = 0; i < cells; ++i)
      sum += as_written(field[other * cells + i] - field[stream * cells + i]);
    gain += plant.coupling(stream, other) * sum / static_cast<double>(cells);
  }
  return gain;
}

/// What each stream gains from the zones, in W.
template <StreamModel Plant, class State>
auto gains_from_zones(const Plant& plant, const State& state, const Moment& at) {
  std::array<double, Plant::stream_count> gains{};
  for_each_exposure(plant, at,
                    [&](std::size_t stream, std::size_t cell, double conductance, double value) {
                      gains[stream] += conductance * (value - state[cell]);
                    });
  return gains;
}

/// It is also what the zones give less the other streams' duties. Each of the three readings
/// multiplies the temperatures' rounding by some W/K, and the least is taken.
template <StreamModel Plant, class State>
double steady_duty(const Plant& plant, const State& state, double time, std::size_t stream) {
  const auto from_zones = gains_from_zones(plant, state, time);
  double remainder = 0;
  double remainder_weight = 0;
  for (std::size_t other = 0; other < Plant::stream_count; ++other) {
    remainder += from_zones[other];
    remainder_weight += zone_conductance_of(plant, other);
    if (other == stream) continue;
    remainder -= duty_by_rise(plant, state, other);
    remainder_weight += std::abs(state.rates[other]);
  }
  const double conductance = conductance_of(plant, stream);
  if (std::abs(state.rates[stream]) <= std::min(conductance, remainder_weight))
    return duty_by_rise(plant, state, stream);
  if (remainder_weight < conductance) return remainder;
  return gain_from_streams(plant, state, stream) + from_zones[stream];
}

/// A value and an estimate of its error.
struct Estimate {
  double value;
  double error;
};

/// The duty of a stream whose temperatures follow its inlet's: its gain, less what it stores as
/// that rises. The error is how much this can have changed while the stream crossed the plant.
template <StreamModel Plant, class State>
Estimate duty_by_balance(const Plant& plant, const State& state, double time, std::size_t stream,
                         double elapsed) {
  const double capacity = plant.streams()[stream].heat_capacity;
  const double crossing = capacity / std::abs(state.rates[stream]);
  const double gain =
      gain_from_streams(plant, state, stream) + gains_from_zones(plant, state, time)[stream];
  if (elapsed < 8 * crossing) return {gain, std::abs(gain)};  // It still holds its first filling.

  // Inputs are read just before `time`, since one that jumps then has not yet acted.
  const double moment = std::min(elapsed / 4, 1e-7 * std::max(elapsed, std::abs(time)));
  const double then = time - moment;
  const auto inlets_at = [&](double when) { return state_at(plant, state.cells, when).inlets; };
  const auto inlets = inlets_at(then);
  const auto warming_at = [&](double when) {
    return (inlets_at(when)[stream] - inlets_at(when - moment)[stream]) / moment;
  };
  const double warming = warming_at(then);
  const double entered = then - 2 * crossing;

  std::vector<double> rates(state.count);
  add_stream_rates<typename Plant::Space>(plant, state, then, 1, rates.data());
  const std::size_t cells = plant.axis().cells();
  std::fill_n(&rates[stream * cells], cells, warming);
  double error = crossing * std::abs(gain_from_streams(plant, rates, stream)) +
                 capacity * std::abs(warming - warming_at(entered)) +
                 std::abs(gains_from_zones(plant, state, then)[stream] -
                          gains_from_zones(plant, state, entered)[stream]);
  const auto earlier = inlets_at(entered);
  for (std::size_t other = 0; other < Plant::inlet_count; ++other)
    error += plant.coupling(stream, other) * std::abs(inlets[other] - earlier[other]);
  return {gain - capacity * warming, error};
}

/// The better of the two readings, `elapsed` s into a run.
template <StreamModel Plant, class Real>
double duty_in_run(const Plant& plant, const PlantState<Plant, Real>& state, double time,
                   std::size_t stream, double elapsed) {
  const double by_rise = duty_by_rise(plant, state, stream);
  if (elapsed == 0 || !is_overwhelming<Real>(plant, stream, state.rates[stream])) return by_rise;
  const double rounding = 4 * static_cast<double>(std::numeric_limits<Real>::epsilon()) *
                          std::abs(state.rates[stream] * state.inlets[stream]);
  if (rounding <= 1e-10 * std::abs(by_rise)) return by_rise;
  const Estimate balance = duty_by_balance(plant, state, time, stream, elapsed);
  // Beyond what rounding can add up to along the stream, the field itself shows a transient.
  if (std::abs(by_rise - balance.value) > rounding * static_cast<double>(plant.axis().cells()))
    return by_rise;
  double hottest = 0;
  for (std::size_t cell = 0; cell < state.count; ++cell)
    hottest = std::max(hottest, std::abs(state[cell] - state.inlets[stream]));
  const double scale = std::max(std::abs(balance.value), conductance_of(plant, stream) * hottest);
  if (scale > 0 && std::min(balance.error, rounding) > 1e-3 * scale) {
    fail("the duty of stream ", stream, " at t = ", time, " s is lost in rounding: at ",
         std::abs(state.rates[stream]), " W/K its temperature hardly changes, and it takes ",
         plant.streams()[stream].heat_capacity / std::abs(state.rates[stream]),
         " s to cross the plant. Lower its heat capacity, or make it a Zone");
  }
  return balance.error < rounding ? balance.value : by_rise;
}

/// In J, above a level of each stream's own: its inlet's temperature if that is a number. A stream
/// of a huge heat capacity that stays there then hides none of the others' energy.
template <StreamModel Plant, class Real>
double plant_energy(const Plant& plant, const Real* cells) {
  std::array<double, Plant::stream_count> levels{};
  for_each_in(plant.inlets(), [&]<class Value>(const Value& inlet, std::size_t stream) {
    if constexpr (Number<Value>) levels[stream] = static_cast<double>(static_cast<Real>(inlet));
  });
  AccurateSum sum;
  for (std::size_t cell = 0; cell < cell_count(plant); ++cell) {
    const std::size_t stream = cell / plant.axis().cells();
    sum.add(cell_capacity(plant, stream) * (static_cast<double>(cells[cell]) - levels[stream]));
  }
  return sum.value();
}

/// What entered the plant in the stage out = sum of (value V + rate f(V)) + weight f(at, out),
/// beyond the sum of value * (what had entered by V). Each of `terms` has a `field` V, its inputs
/// `at`, and the coefficients `value` and `rate`.
template <StreamModel Plant, class Terms, class Real>
Supply supply_in_stage(const Plant& plant, const Terms& terms, const Moment& at, double weight,
                       const Real* out) {
  Supply supply;
  std::array<double, Plant::stream_count> by_rise{};
  std::array<double, Plant::stream_count> gained{};
  std::array<bool, Plant::stream_count> needs_balance{};
  const auto add = [&](const Real* field, const Moment& when, double seconds) {
    if (seconds == 0) return;
    const auto state = state_at(plant, field, when);
    const auto from_zones = gains_from_zones(plant, state, when);
    for (const double gain : from_zones) supply.source += seconds * gain;
    for (std::size_t stream = 0; stream < Plant::inlet_count; ++stream) {
      by_rise[stream] -= seconds * duty_by_rise(plant, state, stream);
      gained[stream] += seconds * (from_zones[stream] + gain_from_streams(plant, state, stream));
      if (is_overwhelming<Real>(plant, stream, state.rates[stream])) needs_balance[stream] = true;
    }
  };
  for (const auto& term : terms) add(term.field, term.at, term.rate);
  add(out, at, weight);
  const std::size_t cells = plant.axis().cells();
  for (std::size_t stream = 0; stream < Plant::inlet_count; ++stream) {
    double rise = 0;
    for (std::size_t i = stream * cells; needs_balance[stream] && i < (stream + 1) * cells; ++i) {
      for (const auto& term : terms)
        rise += term.value * (static_cast<double>(out[i]) - static_cast<double>(term.field[i]));
    }
    supply.faces += needs_balance[stream] ? cell_capacity(plant, stream) * rise - gained[stream]
                                          : by_rise[stream];
  }
  return supply;
}

}  // namespace calor::detail
