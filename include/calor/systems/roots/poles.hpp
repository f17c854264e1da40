#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/band_solver.hpp>
#include <calor/kernels/functions/aberth.hpp>
#include <calor/systems/modes/modal_form.hpp>
#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/roots/eigenvalues.hpp>
#include <calor/systems/roots/ladder_zeros.hpp>

#include <complex>
#include <concepts>
#include <cstddef>
#include <vector>

namespace calor::detail {

inline RootList network_poles(const SparseNetwork& network) {
  RootList poles;
  for (const double rate : all_rates_of(network)) poles.emplace_back(0 - rate);
  return poles;
}

template <class Plain>
RootList poles_of(const Plain& system) {
  if constexpr (std::same_as<Plain, Wired<Ladder>>) {
    return ladder_poles(system.network);
  } else {
    if constexpr (std::same_as<Plain, Wired<SparseNetwork>>) {
      if (system.network.is_symmetric()) return network_poles(system.network);
      if (system.network.has_nodes()) return dense_eigenvalues(matrices_of(system).a);
      if (const auto symmetric = symmetrised(system.network); symmetric && symmetric->is_whole)
        return network_poles(symmetric->network);
    }
    return dense_eigenvalues(modal_form(system, Wanted::states).matrices.a);
  }
}

/// Opposed streams make one large block, whose dense eigenvalues are only first guesses. The band
/// determinant depends on each entry separately, so its roots keep their digits.
template <class>
RootList banded_poles(const std::vector<Entry>& a, std::size_t states, std::size_t streams,
                      std::size_t reach, double disc_rate) {
  using Factors = BandSolver<std::complex<double>>;
  return eigenvalues_by_block(a, states, [&](const std::vector<Entry>& part, std::size_t size) {
    RootList roots = plain_eigenpairs(dense_of(part, size, size), false).roots;
    if (size <= streams) return roots;
    // The nudge lets a conjugate pair of guesses become two real roots, and the reverse.
    for (std::size_t i = 0; i < roots.size(); ++i)
      roots[i] *= std::complex<double>{1, 1e-7 * std::sin(static_cast<double>(i + 1))};
    const auto factor = [&](Factors& matrix, std::complex<double> s) {
      matrix.clear();
      for (std::size_t i = 0; i < size; ++i) matrix.at(i, i) = s;
      for (const Entry& entry : part)
        matrix.at(to_size(entry.row()), to_size(entry.col())) -= entry.value();
      return matrix.factor();
    };
    Factors here{size, reach};
    Factors beside = here;
    polish_roots(roots, 1e-3 * disc_rate, [&](std::complex<double> s) -> std::complex<double> {
      const double nudge = 1e-10 * disc_rate;
      if (!factor(here, s) || !factor(beside, s + nudge)) return 1e200;  // It is on a root.
      return (beside.determinant_over(here) - 1.0) / nudge;
    });
    return roots;
  });
}

}  // namespace calor::detail
