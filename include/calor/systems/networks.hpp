#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>
#include <calor/systems/dense_system.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/network_system.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

// The two forms in which data sheets give a thermal impedance: from power in W to the rise in K.
namespace calor {

/// Z(s) = sum of resistances[i] / (1 + s * time_constants[i]). A time constant may be 0. A negative
/// resistance occurs in the impedance from one place to another.
struct Foster {
  std::vector<double> resistances;     // K/W
  std::vector<double> time_constants;  // s
};

/// From the heated node on: a capacity to ambient, and then a resistance to the next node. The last
/// resistance ends at ambient. Only the first capacity may be 0.
struct Cauer {
  std::vector<double> resistances;  // K/W
  std::vector<double> capacities;   // J/K
};

namespace detail {

inline void check_lengths(const char* network, std::size_t resistances, std::size_t others) {
  if (resistances == 0 || resistances != others) {
    fail("a ", network, " network needs two lists of one length, and not empty, but has ",
         resistances, " resistances and ", others, " other values");
  }
}

inline void check_network(const Foster& network) {
  check_lengths("Foster", network.resistances.size(), network.time_constants.size());
  for (const double value : network.resistances) require_finite(value, "a Foster resistance (K/W)");
  for (const double value : network.time_constants)
    require_not_negative(value, "a Foster time constant (s)");
}

inline void check_network(const Cauer& network) {
  check_lengths("Cauer", network.resistances.size(), network.capacities.size());
  for (const double value : network.resistances)
    require_positive(value, "a Cauer resistance (K/W)");
  require_not_negative(network.capacities[0], "the first Cauer capacity (J/K)");
  for (std::size_t i = 1; i < network.capacities.size(); ++i) {
    require_positive(network.capacities[i], "a Cauer capacity (J/K)");
  }
}

/// Fastest first. Terms with the same time constant are added up, and those that are only rounding,
/// both at rest and at their own frequency, are dropped.
inline Foster foster_of(std::vector<LagTerm> terms) {
  std::sort(terms.begin(), terms.end(),
            [](const LagTerm& a, const LagTerm& b) { return a.time_constant < b.time_constant; });
  // The sum of the terms' sizes at the frequency 1 / time_constant.
  const auto size_at = [&](double time_constant) {
    double sum = 0;
    for (const LagTerm& term : terms) {
      const bool is_slower = time_constant > 0 && term.time_constant > time_constant;
      sum += std::abs(term.resistance) * (is_slower ? time_constant / term.time_constant : 1);
    }
    return sum;
  };
  const double total = size_at(0);
  Foster network;
  for (const auto& [time_constant, resistance] : terms) {
    if (std::abs(resistance) <= 1e-14 * total &&
        std::abs(resistance) <= 1e-14 * size_at(time_constant))
      continue;
    if (network.resistances.empty() ||
        time_constant > network.time_constants.back() * (1 + 1e-12)) {
      network.resistances.push_back(0);
      network.time_constants.push_back(time_constant);
    }
    network.resistances.back() += resistance;
  }
  if (network.resistances.empty()) fail("this impedance is zero, so it has no network");
  return network;
}

}  // namespace detail

template <std::same_as<Foster> Network>
[[nodiscard]] DenseSystem state_space(const Network& network) {
  detail::check_network(network);
  const auto size = detail::to_size(
      std::ranges::count_if(network.time_constants, [](double tau) { return tau > 0; }));
  detail::check_dense_size(size, size);
  detail::Matrices system = detail::blank_channel(detail::to_index(size));
  Eigen::Index state = 0;
  for (std::size_t i = 0; i < network.resistances.size(); ++i) {
    if (const double tau = network.time_constants[i]; tau > 0) {
      system.a(state, state) = -1 / tau;
      system.b(state, 0) = network.resistances[i] / tau;
      system.c(0, state++) = 1;
    } else {
      system.d(0, 0) += network.resistances[i];
    }
  }
  return DenseSystem{std::move(system)};
}

/// The states are the nodes' rises above ambient.
template <std::same_as<Cauer> Network>
[[nodiscard]] LadderSystem state_space(const Network& network) {
  detail::check_network(network);
  const std::size_t first = network.capacities[0] == 0 ? 1 : 0;
  if (first == network.capacities.size())
    detail::fail("a Cauer network needs a capacity that is not 0");
  detail::Ladder ladder{{}, {0.0}};
  for (std::size_t i = first; i < network.capacities.size(); ++i) {
    ladder.mass.push_back(network.capacities[i]);
    ladder.link.push_back(1 / network.resistances[i]);
  }
  const detail::Matrix direct =
      detail::Matrix::Constant(1, 1, first == 1 ? network.resistances[0] : 0);
  return {ladder,
          {detail::to_index(ladder.size()), {{0, 0, 1 / ladder.mass[0]}}, {{0, 0, 1.0}}, direct}};
}

/// One channel as a Foster network, fastest term first. Its poles must be real and negative.
template <StateSpaceSystem System>
[[nodiscard]] Foster to_foster(const System& system, Eigen::Index output = 0,
                               Eigen::Index input = 0) {
  detail::check_channel(system, output, input);
  return detail::foster_of(detail::lag_terms_of(detail::plain(system), output, input));
}

template <std::same_as<Cauer> Network>
[[nodiscard]] Foster to_foster(const Network& network) {
  return to_foster(state_space(network));
}

/// No polynomial is formed, so long networks keep their digits.
template <std::same_as<Foster> Network>
[[nodiscard]] Cauer to_cauer(const Network& given) {
  detail::check_network(given);
  std::vector<detail::LagTerm> terms;
  terms.reserve(given.resistances.size());
  for (std::size_t i = 0; i < given.resistances.size(); ++i)
    terms.push_back({given.time_constants[i], given.resistances[i]});
  const Foster network = detail::foster_of(terms);
  for (const double resistance : network.resistances) {
    if (resistance <= 0) {
      detail::fail(
          "a Cauer network exists only for the impedance at the heated point itself, whose "
          "Foster resistances are positive; one is ",
          resistance);
    }
  }
  Cauer ladder;
  terms.clear();
  for (std::size_t i = 0; i < network.resistances.size(); ++i) {
    if (network.time_constants[i] == 0) {
      ladder = {{network.resistances[i]}, {0.0}};
    } else {
      terms.push_back({network.time_constants[i], network.resistances[i]});
    }
  }
  const detail::Ladder chain = detail::ladder_with(terms);
  for (std::size_t node = 0; node < chain.size(); ++node) {
    ladder.capacities.push_back(chain.mass[node]);
    ladder.resistances.push_back(1 / chain.link[node + 1]);
  }
  detail::check_network(ladder);
  return ladder;
}

template <StateSpaceSystem System>
[[nodiscard]] Cauer to_cauer(const System& system, Eigen::Index output = 0,
                             Eigen::Index input = 0) {
  return to_cauer(Foster{to_foster(system, output, input)});
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/roots/partial_fractions.hpp>
#endif
