#pragma once

#include <calor/core/error.hpp>
#include <calor/network/links.hpp>
#include <calor/network/neighbours.hpp>
#include <calor/network/node_flows.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <utility>
#include <vector>

namespace calor::detail {

[[noreturn]] inline void fail_in_smeared_gap(const char* gap) {
  fail("on these cells far too much heat would radiate along the narrow gap \"", gap,
       "\", since its patches are wider than it is. Give its walls at most ", most_patches_in_gaps,
       " cells, which face each other or are no wider than the gap; or make the gap a contact "
       "that follows the temperature");
}

/// Follows the heat that wide patches misplace along a narrow gap in a run, whose fields no steady
/// state foretells. It measures in the energy norm: each flow counts times the difference of
/// temperature that it crosses. It costs a pass over the patches and the cells of their solids.
class SmearWatch {
 public:
  /// Takes in a field that lasts some time. Refuses a run once the misplaced heat is a good share
  /// of what the gap and its solids have evened out, and of what they still can.
  void add(const Network& network, const double* field, double seconds) {
    constexpr double share_of_flows = 0.1;
    constexpr double share_of_store = 0.03;
    if (!network.nodes || network.nodes->smeared_spaces.empty()) return;
    if (patches_.empty()) survey(network);
    const auto emission = [&](std::size_t flat) {
      return emission_at(field[flat], network.floor).value;
    };
    const double time = std::abs(seconds);
    for (const Transfer& smear : network.nodes->smears) {
      if (!is_watched(network, smear.space)) continue;
      misplaced_[smear.space] += time * smear.strength *
                                 (emission(smear.from) - emission(smear.to)) *
                                 (field[smear.from] - field[smear.to]) / 2;
    }
    const double level = mean_of(patches_, field);
    double radiated = 0;
    for (const auto& [flat, area] : patches_) {
      radiated += area * (emission(flat) - emission(flat + 1)) * (field[flat] - level);
      evened_out_ += time * square(noise) * area * emission(flat) * (field[flat] - network.floor);
    }
    evened_out_ += time * std::abs(radiated);
    for (const auto& [one, other, conductance] : links_)
      evened_out_ += time * conductance * square(field[one] - field[other]);
    const double mean = mean_of(cells_, field);
    double store = 0;
    for (const auto& [flat, capacity] : cells_) store += capacity * square(field[flat] - mean) / 2;
    double misplaced = 0;
    for (const auto& [space, own] : misplaced_) misplaced += own;
    if (misplaced_.empty() || misplaced <= share_of_flows * evened_out_ + share_of_store * store)
      return;
    const auto worst =
        std::max_element(misplaced_.begin(), misplaced_.end(),
                         [](const auto& a, const auto& b) { return a.second < b.second; });
    fail_in_smeared_gap(network.nodes->smeared_spaces.at(worst->first));
  }

 private:
  static constexpr double noise = 1e-5;  // of a patch's absolute temperature

  using Weights = std::vector<std::pair<std::size_t, double>>;

  struct Link {
    std::size_t one = 0;
    std::size_t other = 0;
    double conductance = 0;  // W/K
  };

  static bool is_watched(const Network& network, std::uint32_t space) {
    return network.nodes->smeared_spaces.contains(space);
  }

  static double mean_of(const Weights& weights, const double* field) {
    double sum = 0;
    double whole = 0;
    for (const auto& [flat, weight] : weights) {
      sum += weight * field[flat];
      whole += weight;
    }
    return whole > 0 ? sum / whole : 0;
  }

  /// A variable material counts with its typical conductivity and no capacity, which refuses
  /// sooner.
  void survey(const Network& network) {
    const Nodes& nodes = *network.nodes;
    for (std::size_t patch = 0; patch < nodes.patches.size(); ++patch) {
      if (is_watched(network, nodes.patches[patch].space))
        patches_.emplace_back(nodes.radiosity_of(patch), nodes.patches[patch].area);
    }
    std::set<std::uint32_t> walls;
    for (const Surface& surface : network.surfaces) {
      if (!is_watched(network, static_cast<std::uint32_t>(surface.space))) continue;
      for (const SurfaceElement& element : surface.elements)
        walls.insert(network.solid_number(element.cell));
    }
    for (std::size_t flat = 0; flat < network.first_node(); ++flat) {
      if (!walls.contains(network.solid_number(flat))) continue;
      const Substance& substance = network.substance(flat);
      const double scale =
          substance.variable
              ? typical_value(network.variable_materials[*substance.variable].get()->conductivity)
              : 1;
      if (!substance.variable) cells_.emplace_back(flat, network.heat_capacity(network.cell(flat)));
      for_each_neighbour(network, flat, [&](const Neighbour& next) {
        if (next.flat < flat || network.solid_number(next.flat) != network.solid_number(flat))
          return;
        const CellPair pair = pair_with(network, flat, next);
        links_.push_back(
            {flat, next.flat, scale * pair.area * strength_of(network, next.axis(), pair)});
      });
    }
  }

  Weights patches_;  // their radiosities, and areas in m^2
  Weights cells_;    // J/K
  std::vector<Link> links_;
  std::map<std::uint32_t, double> misplaced_;  // J K, by space
  double evened_out_ = 0;
};

}  // namespace calor::detail
