#pragma once

#include <calor/io/at_rest.hpp>
#include <calor/io/coolant_start.hpp>
#include <calor/io/insulated_start.hpp>
#include <calor/io/spice.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace calor {

/// Asks `save_spice` for pins that act as places on the body. A system from an assembly needs no
/// lists: each heater is paired with the `MeanTemperatureOf` its name.
struct ThermalPins {
  struct Heater {
    std::size_t input = 0;   // its watts
    std::size_t output = 0;  // its temperature
  };

  std::vector<Heater> heaters = {};
  std::vector<std::size_t> coolants = {};  // the inputs that are temperatures
};

namespace detail {

/// What the pins need to know of a system's response.
struct PinGains {
  Matrix at_rest;           // only the coolants' columns are read
  Eigen::MatrixXd at_once;  // D
  Drift drift;
  double sample_time = 0;
};

/// The output of that kind which covers an input's part, or else the number of outputs.
inline std::size_t output_on(const Legend& legend, std::size_t input, Channel::Kind kind) {
  if (legend.inputs().empty() || legend.inputs()[input].part.empty())
    return legend.outputs().size();
  return to_size(std::find_if(legend.outputs().begin(), legend.outputs().end(),
                              [&](const Channel& output) {
                                return output.kind == kind &&
                                       output.part == legend.inputs()[input].part;
                              }) -
                 legend.outputs().begin());
}

inline ThermalPins completed(ThermalPins pins, const Legend& legend, const Names& names) {
  const bool finds_heaters = pins.heaters.empty();
  const bool finds_coolants = pins.coolants.empty();
  for (std::size_t input = 0; input < legend.inputs().size(); ++input) {
    const Channel& channel = legend.inputs()[input];
    if (finds_coolants && !channel.name.empty() && channel.kind == Channel::Kind::temperature)
      pins.coolants.push_back(input);
    if (!finds_heaters || channel.kind != Channel::Kind::heater) continue;
    pins.heaters.push_back({input, output_on(legend, input, Channel::Kind::temperature)});
    if (pins.heaters.back().output == legend.outputs().size()) {
      fail("a thermal pin needs its heater's temperature: add the probe MeanTemperatureOf{\"",
           channel.part.c_str(), "\"}, or leave the heater out with channels_of");
    }
  }
  if (pins.heaters.empty())
    fail("thermal pins need a heater: use an assembly's add_heater, or list ThermalPins::heaters");
  std::vector<std::size_t> inputs = pins.coolants;
  for (const auto& [input, output] : pins.heaters) {
    if (output >= names.outputs.size())
      fail("a thermal pin reads output ", output, ", but the system has ", names.outputs.size());
    inputs.push_back(input);
  }
  for (const std::size_t input : inputs) {
    if (input >= names.inputs.size())
      fail("a thermal pin drives input ", input, ", but the system has ", names.inputs.size());
    if (std::count(inputs.begin(), inputs.end(), input) > 1)
      fail("input ", input, " has two thermal pins");
  }
  return pins;
}

/// Drives an input from its coolant's pin, as io/coolant_start.hpp explains.
inline std::string coolant_from_rest(std::size_t input, const Matrix& static_gains, double time) {
  const std::size_t i = input + 1;
  std::string text = coolant_sampler(i, time);
  append(text, "Ec", i, " u", i, " 0 c", i, " held", i, " 1\n");
  for (std::size_t output = 0; output < to_size(static_gains.rows()); ++output)
    append(text, "Gs", output + 1, "_", i, " 0 s", output + 1, " held", i, " 0 ",
           static_gains(to_index(output), to_index(input)), "\n");
  return text;
}

/// The coolants that are terms of one space's boundary with `input`, which is among them.
inline std::vector<std::size_t> coolants_with(const Legend& legend, const ThermalPins& pins,
                                              std::size_t input) {
  if (legend.inputs().empty() || legend.inputs()[input].part.empty()) return {input};
  std::vector<std::size_t> terms = pins.coolants;
  std::erase_if(terms, [&](std::size_t other) {
    return legend.inputs()[other].part != legend.inputs()[input].part;
  });
  return terms;
}

/// The share of a space's heat flow that leaves by one of its `terms`. In a linear body each term
/// draws heat as strongly as its temperature drives the flow. In a linearised one it does not, and
/// the first takes all.
inline double share_of_flow(const Legend& legend, const Eigen::MatrixXd& at_once, std::size_t flow,
                            const std::vector<std::size_t>& terms, std::size_t input) {
  double sum = 0;
  for (const std::size_t term : terms) sum += at_once(to_index(flow), to_index(term));
  if (!legend.is_reciprocal || sum == 0) return input == terms.front() ? 1 : 0;
  return at_once(to_index(flow), to_index(input)) / sum;
}

/// A nonlinear body is not reciprocal. But where a heater follows one space's temperature kelvin
/// for kelvin, nothing else takes or adds heat, so that space gets it all.
inline void require_known_heat(const Names& names, const Legend& legend, const ThermalPins& pins,
                               const Matrix& static_gains, std::size_t input) {
  constexpr double accuracy_of_slopes = 1e-6;
  for (const ThermalPins::Heater& heater : pins.heaters) {
    double gain = 0;
    for (const std::size_t term : coolants_with(legend, pins, input))
      gain += static_gains(to_index(heater.output), to_index(term));
    if (std::abs(gain - 1) <= accuracy_of_slopes) continue;
    const std::string& space = legend.inputs()[input].part;
    const std::string remedy =
        space.empty() ? "leave that input out of ThermalPins::coolants, or out of the system with "
                        "channels_of"
                      : "add the probe HeatFlowFrom{\"" + space + "\"}";
    fail(legend.is_linearised ? "a linearised system's" : "with a channel, a system's",
         " temperatures do not tell the heat that leaves by the pin \"",
         names.inputs[input].c_str(), "\": ", remedy.c_str());
  }
}

/// Adds the ".ic" of the pins of each insulated part to the outputs that the part sets.
inline std::string insulated_starts(std::vector<ThermalPins::Heater> heaters, const Drift& drift,
                                    std::size_t outputs) {
  constexpr double least_ratio = 1e-3;  // on one part it is about 1, and else it is rounding
  std::erase_if(heaters, [&](const ThermalPins::Heater& heater) {
    return !drift.integrates(heater.output, heater.input);
  });
  std::string text = heaters.empty() ? "" : transient_flag;
  for (const auto& [input, output] : heaters)
    text += runaway_clamp(input + 1, output + 1) + start_keeper(input + 1);
  while (!heaters.empty()) {
    const ThermalPins::Heater first = heaters.front();
    const auto ratio = [&](std::size_t output) {
      return drift.ratio(output, first.output, first.input);
    };
    const auto is_on_part = [&](const ThermalPins::Heater& heater) {
      return heater.input == first.input || std::abs(ratio(heater.output)) > least_ratio;
    };
    std::string start = "a" + std::to_string(first.input + 1);
    for (const ThermalPins::Heater& heater : std::span{heaters}.subspan(1)) {
      if (!is_on_part(heater)) continue;
      text += joined_start(heater.input + 1, start, ratio(heater.output));
      start = "b" + std::to_string(heater.input + 1);
    }
    for (std::size_t output = 0; output < outputs; ++output) {
      if (ratio(output) != 0)
        append(text, "Go", output + 1, "_", first.input + 1, " 0 s", output + 1, " ", start, " 0 ",
               ratio(output), "\n");
    }
    std::erase_if(heaters, is_on_part);
  }
  return text;
}

/// Wraps the pins of `spice_elements`.
inline void save_thermal_pins(const std::filesystem::path& path, const Names& names,
                              const Legend& legend, const ThermalPins& given, std::string elements,
                              const PinGains& gains) {
  const ThermalPins wanted = completed(given, legend, names);
  std::vector<bool> has_input(names.inputs.size());
  std::vector<bool> has_output(names.outputs.size());
  std::string pins;
  std::vector<std::string> labels;
  for (const auto& [input, output] : wanted.heaters) {
    const std::size_t i = input + 1;
    const std::string clamp = gains.drift.integrates(output, input) ? "r" + std::to_string(i) : "0";
    append(pins, " h", i);
    append(elements, "Vh", i, " h", i, " m", i, " 0\nEh", i, " m", i, " 0 y", output + 1,
           " 0 1\nHh", i, " u", i, " ", clamp, " Vh", i, " 1\n");
    labels.push_back(names.inputs[input] + ": watts in" +
                     departure_from(legend, legend.inputs(), input) + ", temperature out" +
                     departure_from(legend, legend.outputs(), output));
    has_input[input] = true;
    has_output[output] = true;
  }
  elements += insulated_starts(wanted.heaters, gains.drift, names.outputs.size());
  // Departures start from 0, which is the operating point.
  if (!wanted.coolants.empty() && !legend.is_linearised)
    elements += sampling_gate(gains.sample_time);
  for (const std::size_t input : wanted.coolants) {
    const std::size_t i = input + 1;
    append(pins, " c", i);
    append(elements, "Rc", i, " c", i, " 0 1e12\n");
    if (legend.is_linearised) {
      append(elements, "Ec", i, " u", i, " 0 c", i, " 0 1\n");
    } else {
      elements += coolant_from_rest(input, gains.at_rest, gains.sample_time);
    }
    labels.push_back(names.inputs[input] + ": temperature in" +
                     departure_from(legend, legend.inputs(), input));
    has_input[input] = true;
    if (const std::size_t flow = output_on(legend, input, Channel::Kind::heat_flow);
        flow < legend.outputs().size()) {
      const std::vector<std::size_t> terms = coolants_with(legend, wanted, input);
      const double share = share_of_flow(legend, gains.at_once, flow, terms, input);
      has_output[flow] = true;
      if (share == 0) {
        labels.back() += ", no current: the heat leaves by its space's other pin";
        continue;
      }
      append(elements, "Gc", i, " c", i, " 0 y", flow + 1, " 0 ", share, "\n");
      labels.back() += ", watts out" + departure_from(legend, legend.outputs(), flow, -1);
      continue;
    }
    if (!legend.is_reciprocal) require_known_heat(names, legend, wanted, gains.at_rest, input);
    labels.back() += ", watts out";
    // By reciprocity, a coolant gets as much of a heater's watts as it sets of its temperature.
    for (const auto& [heater, output] : wanted.heaters)
      append(elements, "Fc", i, "_", heater + 1, " 0 c", i, " Vh", heater + 1, " ",
             gains.at_rest(to_index(output), to_index(input)), "\n");
  }
  const auto add_others = [&](const std::vector<bool>& is_used, const char* node,
                              const std::vector<std::string>& all,
                              std::span<const Channel> channels) {
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (is_used[i]) continue;
      append(pins, node, i + 1);
      labels.push_back(all[i] + departure_from(legend, channels, i));
    }
  };
  add_others(has_input, " u", with_units(names.inputs, names.input_units), legend.inputs());
  add_others(has_output, " y", with_units(names.outputs, names.output_units), legend.outputs());
  std::string comments = spice_legend("pin", labels);
  if (legend.is_linearised) append(comments, "* ", departures_notice, "\n");
  save_subcircuit(path, names.system, comments, pins, elements);
}

}  // namespace detail

/// 1 A into a heater's pin is 1 W, and its voltage is its temperature. The heaters come first, then
/// a pin for each coolant, and then any other inputs and outputs as voltages. The heat leaves by
/// the coolants' pins: with its true delay if the system has their `HeatFlowFrom`, and else at
/// once. A linearised system needs those probes. A transient starts from the circuit's operating
/// point, or under "uic" at rest with the coolants.
template <StateSpaceSystem System, std::same_as<ThermalPins> Pins>
void save_spice(const std::filesystem::path& path, const System& system, const Pins& pins,
                const Names& given = {}) {
  const Names names = detail::completed(given, system);
  const auto gains_at = [&](double s) { return detail::gains_at(system, s); };
  const detail::Gains gains = gains_at(0);
  const Eigen::MatrixXd a = system.A();
  detail::save_thermal_pins(
      path, names, detail::Access::legend_of(system), pins,
      detail::spice_elements({a, system.B(), system.C(), system.D()}, !gains),
      {gains ? detail::Matrix{gains->real()} : detail::gains_near_zero(gains_at), system.D(),
       gains ? detail::Drift{} : detail::Drift{gains_at}, detail::sampling_time(a)});
}

}  // namespace calor
