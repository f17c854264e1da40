#pragma once

#include <calor/core/band.hpp>
#include <calor/io/drawing/exhibits.hpp>
#include <calor/io/names.hpp>
#include <calor/io/response_files.hpp>
#include <calor/systems/networks.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <functional>
#include <map>
#include <numbers>
#include <optional>
#include <tuple>
#include <vector>

// What systems show. It is apart from exhibits.hpp, so that pictures.hpp alone compiles sooner.
namespace calor::detail {

inline std::vector<Chart> bode_charts() {
  constexpr const char* across = "frequency (rad/s)";
  return {{"Magnitude", across, "magnitude (dB)", {}, true},
          {"Phase", across, "phase (degrees)", {}, true}};
}

inline void add_exhibit(Sheet& sheet, const Bode& plot) {
  check_bode(plot);
  std::vector<Chart> charts = bode_charts();
  charts[0].traces.emplace_back("", plot.omega, plot.magnitude_db);
  charts[1].traces.emplace_back("", plot.omega, plot.phase_degrees);
  add_charts(sheet, charts);
}

/// The cumulative structure function: each capacity is a step up, at the resistance before it.
inline void add_exhibit(Sheet& sheet, const Cauer& ladder) {
  check_network(ladder);
  Trace steps{""};
  double resistance = 0;
  double capacity = 0;
  for (std::size_t i = 0; i < ladder.capacities.size(); ++i) {
    capacity += ladder.capacities[i];
    steps.add(resistance, capacity);
    resistance += ladder.resistances[i];
    steps.add(resistance, capacity);
  }
  add_exhibit(sheet, Chart{"Cumulative structure function",
                           "resistance from the source (K/W)",
                           "capacity (J/K)",
                           {steps},
                           false,
                           capacity > 0});
}

/// The rise for each watt after a step.
inline void add_exhibit(Sheet& sheet, const Foster& network) {
  check_network(network);
  Interval lags;
  for (const double lag : network.time_constants) lags.include(lag > 0 ? Interval{lag, lag} : lags);
  if (lags.is_empty()) lags = {1, 1};
  Trace rise{""};
  for (const double time : Band{lags.low / 10, 10 * lags.high}.frequencies(200)) {
    double sum = 0;
    for (std::size_t i = 0; i < network.resistances.size(); ++i) {
      const double lag = network.time_constants[i];
      sum += network.resistances[i] * (lag > 0 ? -std::expm1(-time / lag) : 1);
    }
    rise.add(time, sum);
  }
  add_exhibit(sheet, Chart{"Thermal impedance",
                           "time (s)",
                           "impedance (K/W)",
                           {rise},
                           true,
                           std::ranges::min(rise.y) > 0});
}

/// A system's gains by frequency. Each is found once, for all channels.
class GainSweep {
 public:
  struct Pair {
    Index output = 0;
    Index input = 0;
  };

  static constexpr double slowest = 1e-11;  // rad/s; a period of 20 000 years

  explicit GainSweep(std::function<Gains(double)> gains) : gains_{std::move(gains)} {}

  std::optional<std::complex<double>> at(Pair channel, double omega) {
    const auto [place, is_new] = known_.try_emplace(omega);
    if (is_new) place->second = gains_(omega);
    if (!place->second) return {};
    return (*place->second)(channel.output, channel.input);
  }

  /// The first decade in which a channel leaves the straight line that it starts on.
  double first_bend(const std::vector<Pair>& channels, double fastest) {
    constexpr double least_bend = 0.02;
    const auto step = [&](Pair channel, double omega) {
      const std::complex<double> before = at(channel, omega).value_or(0);
      return std::abs(before) > 0 ? at(channel, 10 * omega).value_or(0) / before : 0;
    };
    for (double omega = slowest; 10 * omega < fastest; omega *= 10) {
      for (const Pair channel : channels) {
        const std::complex<double> first = step(channel, slowest);
        if (std::abs(step(channel, omega) - first) > least_bend * std::abs(first)) return omega;
      }
    }
    return std::min(1e-3, fastest / 1e3);
  }

 private:
  std::function<Gains(double)> gains_;
  std::map<double, Gains> known_;
};

/// Of many channels it draws the strongest, those from heaters first.
template <class = void>
std::vector<Chart> system_charts(GainSweep sweep, const Names& names, double fastest) {
  constexpr std::size_t most_channels = 8;
  constexpr double deepest = 100;      // dB below a channel's peak, beyond which nobody looks
  constexpr double longest_lag = 720;  // degrees; a delay's would flatten the other curves
  std::vector<GainSweep::Pair> channels;
  for (Index input = 0; input < std::ssize(names.inputs); ++input) {
    for (Index output = 0; output < std::ssize(names.outputs); ++output)
      channels.push_back({output, input});
  }
  std::vector<Chart> charts = bode_charts();
  if (channels.size() > most_channels) {
    const auto rank = [&](GainSweep::Pair channel) {
      return std::tuple{names.input_units[to_size(channel.input)].starts_with('W'),
                        std::abs(sweep.at(channel, GainSweep::slowest).value_or(0)),
                        -channel.output, -channel.input};
    };
    std::ranges::sort(channels, std::greater{}, rank);
    append(charts[0].title, ": the strongest ", most_channels, " of ", channels.size(),
           " channels");
    channels.resize(most_channels);
  }
  Interval phases;
  const double low = sweep.first_bend(channels, fastest);
  const std::vector<double> omegas = Band{low, std::min(1e6 * low, fastest)}.frequencies(61);
  for (const GainSweep::Pair channel : channels) {
    BodeCurves curves = bode_curves([&](double omega) { return sweep.at(channel, omega); }, omegas);
    const double floor = std::ranges::max(curves.magnitude) - deepest;
    for (std::size_t i = 0; i < omegas.size(); ++i) {
      if (curves.magnitude[i] >= floor) continue;
      curves.magnitude[i] = std::nan("");
      curves.phase[i] = std::nan("");
    }
    const std::string label = names.inputs[to_size(channel.input)] + " \xe2\x86\x92 " +
                              names.outputs[to_size(channel.output)];
    charts[0].traces.emplace_back(label, omegas, curves.magnitude);
    charts[1].traces.emplace_back(label, omegas, curves.phase);
    for (const double phase : curves.phase)
      phases.include(is_finite(phase) ? Interval{phase, phase} : phases);
  }
  if (phases.low < -longest_lag && phases.high > -longest_lag)
    charts[1].y_range = {{-longest_lag, phases.high + 20}};
  return charts;
}

template <class System>
  requires TransferFunction<System> || std::derived_from<System, SampledSystem>
void add_exhibit(Sheet& sheet, const System& given) {
  const std::conditional_t<TransferFunction<System>, System, SampledSystem>& system = given;
  double fastest = 1e12;  // rad/s
  // Many a sampled system has a zero right at the Nyquist frequency.
  if constexpr (!TransferFunction<System>) fastest = 0.99 * std::numbers::pi / system.sample_time();
  const GainFunction gains = gain_function(system);
  add_charts(sheet,
             system_charts(GainSweep{[&](double omega) { return gains(point_at(system, omega)); }},
                           names_of(system), fastest));
}

}  // namespace calor::detail
