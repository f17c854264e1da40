#pragma once

#include <calor/network/node_flows.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace calor::detail {

/// Brings the nodes that store no heat into balance with the rest of a field, by Newton's method.
/// An implicit stage finds them with the cells. This is for a field whose power is wanted or that a
/// user looks at, after an explicit stage or a jump in an input.
class AlgebraicNodes {
 public:
  /// A network at one field.
  struct State {
    const double* power;  // W
    const double* ground;
    std::span<const OneWayLink> one_way;
    double throughput;  // W
  };

  /// `evaluate()` gives the `State` at `field`, and was last called at the result.
  template <class Evaluate>
  void settle(const Network& network, double* field, const Evaluate& evaluate) {
    const IndexRange nodes{network.states(), network.cells()};
    if (nodes.begin == nodes.end) return static_cast<void>(evaluate());
    double before = unbounded;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const State state = evaluate();
      double imbalance = 0;
      double allowed = heat_share * state.throughput + least_heat;
      for (std::size_t i = nodes.begin; i < nodes.end; ++i) {
        const double origin = i >= network.first_radiant() ? magnitude(network.floor) : 0;
        imbalance += magnitude(state.power[i]);
        allowed +=
            roundings * epsilon * magnitude(state.ground[i]) * (magnitude(field[i]) + origin);
      }
      const bool is_slow = imbalance > fast_fall * before;
      if (imbalance <= (imbalance > before / 2 ? noisy_allowance : 1) * allowed) return;
      if (!is_finite(imbalance)) break;
      before = imbalance;
      if (is_slow || !factors_.suit(state.ground, fast_fall))
        factors_.rebuild(nodes, state.ground, state.one_way, miss_of_factors);
      rises_.resize(nodes.end);
      std::copy(state.power + nodes.begin, state.power + nodes.end, &rises_[nodes.begin]);
      factors_.solve(rises_.data());
      for (std::size_t i = nodes.begin; i < nodes.end; ++i)
        field[i] = i < network.first_radiant() ? field[i] + rises_[i]
                                               : moved_radiant(field[i], rises_[i], network.floor);
    }
    refuse(network, evaluate().power);
  }

 private:
  static constexpr int most_iterations = 100;
  static constexpr double heat_share = 1e-12;
  static constexpr double least_heat = 1e-280;  // W
  static constexpr double roundings = 8;
  /// The factors are kept while the imbalance falls by this much, and the ground drifts by less.
  static constexpr double fast_fall = 0.05;
  static constexpr double miss_of_factors = 1e-3;
  static constexpr double noisy_allowance = 1e3;  // once the imbalance no longer falls

  [[noreturn]] static void refuse(const Network& network, const double* power) {
    const double* const worst =
        std::max_element(power + network.states(), power + network.cells(),
                         [](double a, double b) { return magnitude(a) < magnitude(b); });
    for (const NodeGroup& group : network.nodes->groups) {
      if (worst >= power + group.nodes.begin && worst < power + group.nodes.end)
        fail("\"", group.name,
             "\" stores no heat, and no temperature brings it into balance: ", *worst,
             " W are left. Give it a heat capacity");
    }
    fail("the radiation between the surfaces finds no balance: ", *worst, " W are left");
  }

  NodeFactors factors_;
  std::vector<double> rises_;
};

}  // namespace calor::detail
