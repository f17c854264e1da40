#pragma once

#include <calor/io/names.hpp>
#include <calor/io/safe_file.hpp>
#include <calor/io/scripts.hpp>
#include <calor/systems/networks.hpp>

#include <concepts>
#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

// SPICE subcircuits. A volt stands for a kelvin, and an ampere for a watt.
namespace calor {
namespace detail {

inline void save_subcircuit(const std::filesystem::path& path, const std::string& name,
                            const std::string& comments, const std::string& pins,
                            const std::string& elements) {
  check_identifier(name);
  save_text(path, "* A thermal model written by calor.\n" + comments + ".subckt " + name + pins +
                      "\n" + elements + ".ends " + name + "\n");
}

/// The node after `count` of `total` resistances.
inline std::string chain_node(std::size_t count, std::size_t total) {
  if (count == 0) return "junction";
  return count == total ? "ambient" : "n" + std::to_string(count);
}

}  // namespace detail

/// The pins are the inputs and then the outputs, all as voltages to ground. Inputs draw no current,
/// and outputs may be loaded. Each state is a capacitor that controlled sources charge.
template <StateSpaceSystem System>
void save_spice(const std::filesystem::path& path, const System& system, const Names& given = {}) {
  using detail::append;
  const Names names = detail::completed(given, system);
  std::string comments;
  detail::append_legend(comments, "*", names, 1);
  std::string pins;
  std::string elements;
  for (Eigen::Index i = 1; i <= system.inputs(); ++i) append(pins, " u", i);
  for (Eigen::Index i = 1; i <= system.outputs(); ++i) {
    append(pins, " y", i);
    append(elements, "Rs", i, " s", i, " 0 1\nEy", i, " y", i, " 0 s", i, " 0 1\n");
  }
  for (Eigen::Index i = 1; i <= system.states(); ++i) append(elements, "Cx", i, " x", i, " 0 1\n");
  detail::for_each_matrix(system, [&](std::string_view name, const Eigen::MatrixXd& matrix) {
    const char* into = name == "A" || name == "B" ? " 0 x" : " 0 s";
    const char* from = name == "A" || name == "C" ? " x" : " u";
    detail::for_each_entry(matrix, [&](Eigen::Index row, Eigen::Index column, double value) {
      append(elements, "G", name, row + 1, "_", column + 1, into, row + 1, from, column + 1, " 0 ",
             value, "\n");
    });
  });
  detail::save_subcircuit(path, names.system, comments, pins, elements);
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
