#pragma once

#include <calor/kernels/ladder/ladder_resolvent.hpp>
#include <calor/systems/gains/dense_gains.hpp>
#include <calor/systems/gains/network_factors.hpp>
#include <calor/systems/gains/wired_gains.hpp>
#include <calor/systems/large/coupled_projection.hpp>
#include <calor/systems/large/large_gains.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <algorithm>
#include <complex>
#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>

namespace calor::detail {

inline Gains ladder_gains(const Wired<Ladder>& system, std::complex<double> s) {
  const Ladder& ladder = system.network;
  if (s == 0.0 && ladder.link.front() == 0 && ladder.link.back() == 0) return {};
  const LadderResolvent resolvent{ladder, s};
  const auto resolve = [&](std::complex<double>* values) {
    resolvent.apply(values);
    return true;
  };
  Gains gains = gains_through<std::complex<double>>(system.wiring, resolve);
  if (!gains) return {};
  mend_cancelled_gains(*gains, system.wiring, s, resolve, [&](std::size_t node) {
    return ((node == 0 ? ladder.link.front() : 0) +
            (node + 1 == ladder.size() ? ladder.link.back() : 0)) /
           ladder.mass[node];
  });
  return gains;
}

/// The factors take the algebraic nodes as states that no input or output has.
template <class Scalar>
Gains factored_gains(const SparseNetwork& network, const Wiring& of_states, Scalar s) {
  std::optional<Wiring> widened;
  if (network.algebraic > 0)
    widened = {network.capacity.size(), of_states.b, of_states.c, of_states.d};
  const Wiring& wiring = widened ? *widened : of_states;
  const EliminationPlan plan{network};
  const NetworkFactors<Scalar> factors{plan, network, s};
  if (factors.is_singular()) return {};
  const auto resolve = [&](Scalar* values) {
    for (std::size_t cell = 0; cell < network.capacity.size(); ++cell)
      values[cell] *= network.capacity[cell];
    return factors.solve(values);
  };
  Gains gains = gains_through<Scalar>(wiring, resolve);
  const auto is_symmetric = [](const auto& link) { return link.forward == link.backward; };
  if (gains && std::all_of(network.links.begin(), network.links.end(), is_symmetric)) {
    mend_cancelled_gains(*gains, wiring, s, resolve, [&](std::size_t cell) {
      return network.ground[cell] / network.capacity[cell];
    });
  }
  return gains;
}

/// A large body is projected, and factored only if that fails.
inline Gains network_gains(const Wired<SparseNetwork>& system, std::complex<double> s) {
  const SparseNetwork& network = system.network;
  if (const auto& large = network.large) {
    if (s == 0.0 && !large->floating.empty()) return {};
    if (Gains gains = large_gains(*large, system.wiring, s)) return gains;
    require_factorable(network);
  }
  if (const auto& large = network.large_coupled) {
    if (s == 0.0 && large->network.has_loose_part) return {};
    if (CoupledProjection projection{system}; s.real() >= 0 && projection.resolve(s))
      return DenseGains{projection.matrices(), false}(s);
    require_factorable(network.states(), large->network.links.dimension());
  }
  return s.imag() == 0 ? factored_gains(network, system.wiring, s.real())
                       : factored_gains(network, system.wiring, s);
}

template <class Plain>
Gains gains_of(const Plain& system, std::complex<double> s) {
  if constexpr (std::same_as<Plain, Matrices>) {
    return DenseGains{system, false}(s);
  } else if constexpr (std::same_as<Plain, Wired<Ladder>>) {
    return ladder_gains(system, s);
  } else {
    return network_gains(system, s);
  }
}

template <class>
GainFunction prepared_gains(Matrices system) {
  return DenseGains{std::move(system), true};
}

template <class>
Matrix settled_states(const Matrices& increments, const Matrix& input, const Matrix* to_cells) {
  const Index size = increments.a.rows();
  const Matrix views = to_cells != nullptr ? *to_cells : Matrix{Matrix::Identity(size, size)};
  const Gains states = gains_of(
      Matrices{increments.a, product(increments.b, input), views, Matrix::Zero(size, 1)}, 0);
  if (!states) fail("the system never settles: it has a pole at z = 1");
  return states->real();
}

}  // namespace calor::detail
