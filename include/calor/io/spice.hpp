#pragma once

#include <calor/core/math.hpp>
#include <calor/io/departures.hpp>
#include <calor/io/names.hpp>
#include <calor/io/safe_file.hpp>
#include <calor/io/scripts.hpp>
#include <calor/systems/networks.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// SPICE subcircuits. A volt stands for a kelvin, and an ampere for a watt.
namespace calor {
namespace detail {

/// PSpice reads 132 columns, and SPICE 2 reads 80.
inline constexpr std::size_t spice_columns = 80;

/// A statement, broken at its blanks into lines that go on with "+".
inline std::string spice_statement(std::string_view words) {
  std::string text;
  while (words.size() + 2 > spice_columns) {
    std::size_t blank = words.rfind(' ', spice_columns - 2);
    if (blank == std::string_view::npos) blank = words.find(' ');
    if (blank == std::string_view::npos) break;
    append(text, words.substr(0, blank), "\n+ ");
    words.remove_prefix(blank + 1);
  }
  append(text, words, "\n");
  return text;
}

/// Comments that name the pins. A long name is cut between characters, and each part is quoted,
/// since a line that ends in backslashes would swallow the next.
inline std::string spice_legend(const char* kind, const std::vector<std::string>& labels) {
  std::string text;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    std::string line;
    append(line, "* ", kind, " ", i + 1, ": \"");
    check_label(labels[i]);
    for (const char byte : labels[i]) {
      if (!is_continuation(byte) && line.size() + 5 > spice_columns) {
        append(text, line, "\"\n");
        line.clear();
        append(line, "*   \"");
      }
      append(line, byte == '"' || byte == '\\' ? "\\" : "", std::string_view{&byte, 1});
    }
    append(text, line, "\"\n");
  }
  return text;
}

inline void save_subcircuit(const std::filesystem::path& path, const std::string& name,
                            const std::string& comments, const std::string& pins,
                            const std::string& elements) {
  check_identifier(name);
  if (const std::string word = lower_case(name); word == "gnd" || word == "temper")
    fail("the name \"", name.c_str(), "\" is reserved in SPICE; give the system another");
  save_text(path, "* A thermal model written by calor.\n" + comments +
                      spice_statement(".subckt " + name + pins) + elements +
                      spice_statement(".ends " + name));
}

/// A state's capacitor, and the resistor that is its node's DC path to ground. The resistor takes a
/// power of two out of the state's `rate`, which leaves the sum exact.
inline void append_state(std::string& elements, Eigen::Index number, double& rate) {
  const double conductance =
      rate == 0 ? 1 : std::ldexp(1.0, std::clamp(std::ilogb(rate), -1000, 0));
  append(elements, "Cx", number, " x", number, " 0 1\nRx", number, " x", number, " 0 ",
         1 / conductance, "\n");
  rate += conductance;
}

/// A system that integrates has no operating point under given inputs, so its transients start at
/// 0.
inline std::string start_at_zero(Eigen::Index states) {
  std::string text;
  for (Eigen::Index i = 1; i <= states; ++i) append(text, ".ic v(x", i, ")=0\n");
  return text;
}

/// From A, B, C and D. The inputs are the nodes u1, u2, ... and the outputs y1, y2, ... If the
/// system integrates, each state leaks by a few times the rounding of its rate, since a simulator
/// would else divide by rounding errors.
inline std::string spice_elements(std::array<Eigen::MatrixXd, 4> matrices, bool integrates) {
  std::string elements;
  for (Eigen::Index i = 1; i <= matrices[3].cols(); ++i)
    append(elements, "Ru", i, " u", i, " 0 1e12\n");
  for (Eigen::Index i = 1; i <= matrices[3].rows(); ++i)
    append(elements, "Rs", i, " s", i, " 0 1\nEy", i, " y", i, " 0 s", i, " 0 1\n");
  for (Eigen::Index i = 0; i < matrices[0].rows(); ++i) {
    double& rate = matrices[0](i, i);
    if (integrates) rate -= 4 * epsilon * (rate == 0 ? 1 : magnitude(rate));
    append_state(elements, i + 1, rate);
  }
  for (std::size_t number = 0; number < matrices.size(); ++number) {
    const std::string name{'G', "ABCD"[number]};
    const char* into = number < 2 ? " 0 x" : " 0 s";
    const char* from = number % 2 == 0 ? " x" : " u";
    for_each_entry(matrices[number], [&](Eigen::Index row, Eigen::Index column, double value) {
      append(elements, name, row + 1, "_", column + 1, into, row + 1, from, column + 1, " 0 ",
             value, "\n");
    });
  }
  return elements;
}

inline void save_spice_system(const std::filesystem::path& path, const Names& names,
                              const Legend& legend, const std::string& elements) {
  std::string pins;
  for (std::size_t i = 1; i <= names.inputs.size(); ++i) append(pins, " u", i);
  for (std::size_t i = 1; i <= names.outputs.size(); ++i) append(pins, " y", i);
  save_subcircuit(path, names.system,
                  spice_legend("input", with_units(names.inputs, names.input_units)) +
                      spice_legend("output", with_units(names.outputs, names.output_units)) +
                      departures_comment(legend, "*", 1),
                  pins, elements);
}

/// The node after `count` of `total` resistances.
inline std::string chain_node(std::size_t count, std::size_t total) {
  if (count == 0) return "junction";
  return count == total ? "ambient" : "n" + std::to_string(count);
}

}  // namespace detail

/// The pins are the inputs and then the outputs, all as voltages to ground. An input has 1e12 ohms
/// to ground, and outputs may be loaded. Each state is a capacitor that controlled sources charge.
template <StateSpaceSystem System>
void save_spice(const std::filesystem::path& path, const System& system, const Names& given = {}) {
  const Names names = detail::completed(given, system);
  const bool integrates = !detail::all_finite(Eigen::MatrixXcd{system.transfer(0.0)});
  detail::save_spice_system(
      path, names, detail::Access::legend_of(system),
      detail::spice_elements({system.A(), system.B(), system.C(), system.D()}, integrates) +
          (integrates ? detail::start_at_zero(system.states()) : ""));
}

/// Resistors and capacitors between the pins `junction` and `ambient`.
template <class Network>
  requires std::same_as<Network, Foster> || std::same_as<Network, Cauer>
void save_spice(const std::filesystem::path& path, const Network& network,
                const Names& names = {}) {
  using detail::append;
  detail::check_network(network);
  const std::size_t total = network.resistances.size();
  std::string elements;
  for (std::size_t i = 0; i < total; ++i) {
    const std::string from = " " + detail::chain_node(i, total) + " ";
    const std::string to = detail::chain_node(i + 1, total) + " ";
    if (network.resistances[i] == 0)
      detail::fail("resistance ", i, " is 0, which SPICE cannot hold; leave it out");
    append(elements, "R", i + 1, from, to, network.resistances[i], "\n");
    if constexpr (std::same_as<Network, Foster>) {
      append(elements, "C", i + 1, from, to, network.time_constants[i] / network.resistances[i],
             "\n");
    } else {
      append(elements, "C", i + 1, from, "ambient ", network.capacities[i], "\n");
    }
  }
  detail::save_subcircuit(path, names.system, "", " junction ambient", elements);
}

}  // namespace calor
