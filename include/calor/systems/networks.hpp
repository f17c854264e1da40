#pragma once

#include <calor/core/checks.hpp>
#include <calor/systems/dense_system.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/modal_form.hpp>

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>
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

template <class System>
ModalForm real_modes(const System& system) {
  if constexpr (ConductionSystem<System>) {
    return modal_form(system);
  } else {
    using Dense = Deferred<Eigen::MatrixXd, System>;
    if (system.states() == 0) return {{}, system.B(), system.C()};
    const Eigen::EigenSolver<Dense> modes{Dense{system.A()}};
    const Eigen::PartialPivLU<Dense> vectors{modes.pseudoEigenvectors()};
    if (modes.info() != Eigen::Success || !modes.eigenvalues().imag().isZero(0) ||
        !(vectors.rcond() > 1e-9)) {
      fail(
          "a Foster network needs real, distinct poles, and this system has complex or repeated "
          "ones");
    }
    return {-modes.eigenvalues().real(), vectors.solve(Dense{system.B()}),
            system.C() * modes.pseudoEigenvectors()};
  }
}

/// (time constant, resistance) pairs, fastest first. Terms with the same time constant are added
/// up, and those that are only rounding are dropped.
inline Foster foster_of(std::vector<std::pair<double, double>> terms) {
  std::ranges::sort(terms);
  double total = 0;
  for (const auto& term : terms) total += std::abs(term.second);
  Foster network;
  for (const auto& [time_constant, resistance] : terms) {
    if (std::abs(resistance) <= 1e-14 * total) continue;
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

template <std::same_as<Foster> SparseNetwork>
[[nodiscard]] DenseSystem state_space(const SparseNetwork& network) {
  detail::check_network(network);
  const Eigen::Index size =
      std::ranges::count_if(network.time_constants, [](double tau) { return tau > 0; });
  detail::check_dense_size(size, size);
  Eigen::MatrixXd a = Eigen::MatrixXd::Zero(size, size);
  Eigen::MatrixXd b(size, 1);
  Eigen::MatrixXd d = Eigen::MatrixXd::Zero(1, 1);
  Eigen::Index state = 0;
  for (std::size_t i = 0; i < network.resistances.size(); ++i) {
    if (const double tau = network.time_constants[i]; tau > 0) {
      a(state, state) = -1 / tau;
      b(state++, 0) = network.resistances[i] / tau;
    } else {
      d(0, 0) += network.resistances[i];
    }
  }
  return {a, b, Eigen::MatrixXd::Ones(1, size), d};
}

/// The states are the nodes' rises above ambient.
template <std::same_as<Cauer> SparseNetwork>
[[nodiscard]] LadderSystem state_space(const SparseNetwork& network) {
  detail::check_network(network);
  const std::size_t first = network.capacities[0] == 0 ? 1 : 0;
  if (first == network.capacities.size())
    detail::fail("a Cauer network needs a capacity that is not 0");
  detail::Ladder ladder{{}, {0.0}};
  for (std::size_t i = first; i < network.capacities.size(); ++i) {
    ladder.mass.push_back(network.capacities[i]);
    ladder.link.push_back(1 / network.resistances[i]);
  }
  return {ladder,
          {detail::to_index(ladder.size()),
           {{0, 0, 1 / ladder.mass[0]}},
           {{0, 0, 1.0}},
           Eigen::MatrixXd::Constant(1, 1, first == 1 ? network.resistances[0] : 0)}};
}

/// One channel as a Foster network, fastest term first. Its poles must be real and negative.
template <StateSpaceSystem System>
[[nodiscard]] Foster to_foster(const System& system, Eigen::Index output = 0,
                               Eigen::Index input = 0) {
  detail::check_channel(system, output, input);
  const detail::ModalForm form = detail::real_modes(system);
  std::vector<std::pair<double, double>> terms{{0.0, system.D()(output, input)}};
  for (Eigen::Index mode = 0; mode < form.rates.size(); ++mode) {
    const double rate = form.rates[mode];
    if (rate <= 0)
      detail::fail("a Foster network needs a system that settles, but it has a pole at ", 0 - rate);
    terms.emplace_back(1 / rate, form.c(output, mode) * form.b(mode, input) / rate);
  }
  return detail::foster_of(std::move(terms));
}

template <std::same_as<Cauer> SparseNetwork>
[[nodiscard]] Foster to_foster(const SparseNetwork& network) {
  return to_foster(state_space(network));
}

/// By Golub-Kahan bidiagonalisation, whose entries are the ladder's own sqrt(conductance /
/// capacity). No polynomial is formed, so long networks keep their digits.
template <std::same_as<Foster> SparseNetwork>
[[nodiscard]] Cauer to_cauer(const SparseNetwork& given) {
  using Dense = detail::Deferred<Eigen::MatrixXd, SparseNetwork>;
  detail::check_network(given);
  std::vector<std::pair<double, double>> terms;
  terms.reserve(given.resistances.size());
  for (std::size_t i = 0; i < given.resistances.size(); ++i)
    terms.emplace_back(given.time_constants[i], given.resistances[i]);
  const Foster network = detail::foster_of(std::move(terms));
  for (const double resistance : network.resistances) {
    if (resistance <= 0) {
      detail::fail(
          "a Cauer network exists only for the impedance at the heated point itself, whose "
          "Foster resistances are positive; one is ",
          resistance);
    }
  }
  Cauer ladder;
  const Eigen::Index first = network.time_constants[0] == 0 ? 1 : 0;
  if (first == 1) ladder = {{network.resistances[0]}, {0.0}};
  const Eigen::Index size = detail::to_index(network.resistances.size()) - first;
  detail::check_dense_size(size, size);
  const Eigen::VectorXd roots =
      Eigen::Map<const Dense>{network.time_constants.data() + first, size, 1}
          .cwiseSqrt()
          .cwiseInverse();
  Eigen::VectorXd next =
      Eigen::Map<const Dense>{network.resistances.data() + first, size, 1}.cwiseSqrt().cwiseProduct(
          roots);
  const auto append = [&](Dense& basis, Eigen::Index count) {
    for (int pass = 0; pass < 3; ++pass)
      next -= basis.leftCols(count) * (basis.leftCols(count).transpose() * next);
    const double squared_length = next.squaredNorm();
    basis.col(count) = next.normalized();
    next = roots.cwiseProduct(basis.col(count));
    return squared_length;
  };
  Dense nodes(size, size);
  Dense links(size, size);
  double conductance = 1;
  for (Eigen::Index node = 0; node < size; ++node) {
    ladder.capacities.push_back(conductance / append(nodes, node));
    conductance = ladder.capacities.back() * append(links, node);
    ladder.resistances.push_back(1 / conductance);
  }
  detail::check_network(ladder);
  return ladder;
}

template <StateSpaceSystem System>
[[nodiscard]] Cauer to_cauer(const System& system, Eigen::Index output = 0,
                             Eigen::Index input = 0) {
  return to_cauer(detail::Deferred<Foster, System>{to_foster(system, output, input)});
}

}  // namespace calor
