#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/ladder/ladder_modes.hpp>
#include <calor/systems/large/coupled_projection.hpp>
#include <calor/systems/modes/diagonal_form.hpp>
#include <calor/systems/modes/network_modes.hpp>
#include <calor/systems/modes/projection.hpp>
#include <calor/systems/modes/symmetrised.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <algorithm>
#include <cstddef>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

enum class Wanted : unsigned char { gains, states };

/// B beside the transpose of C, in the coordinates weights * T.
inline Matrix weighted_ports(const Wiring& wiring, const Vector& weights) {
  const Matrix views = dense_c(wiring).transpose();
  return side_by_side(weights.asDiagonal() * dense_b(wiring),
                      weights.cwiseInverse().asDiagonal() * views);
}

inline ModalForm form_with(Modes modes, const Wiring& wiring, const Vector& weights,
                           Wanted wanted) {
  const Matrix shares = product(weighted_ports(wiring, weights).transpose(), modes.vectors);
  ModalForm form = diagonal_form(std::move(modes.rates), shares, wiring.d);
  if (wanted == Wanted::states) {
    form.from_cells = modes.vectors.transpose() * weights.asDiagonal();
    form.to_cells = weights.cwiseInverse().asDiagonal() * modes.vectors;
  }
  return form;
}

/// For the gains alone, O(states^2) time and O(states) memory.
inline ModalForm modal_form(const Wired<Ladder>& system, Wanted wanted) {
  const Vector weights = to_vector(system.network.mass).cwiseSqrt();
  Matrix shares;
  if (wanted == Wanted::states) {
    check_dense_size(system.wiring.states, system.wiring.states);
    shares = Matrix::Identity(weights.size(), weights.size());
  } else {
    shares = weighted_ports(system.wiring, weights).transpose();
  }
  const ModalWeights found =
      modal_weights(system.network, {shares.data(), shares.data() + shares.size()});
  std::ranges::copy(found.weights, shares.data());
  if (wanted == Wanted::gains)
    return diagonal_form(to_vector(found.values), shares, system.wiring.d);
  return form_with({to_vector(found.values), std::move(shares)}, system.wiring, weights, wanted);
}

/// A large body is projected, if only its gains are wanted.
inline ModalForm network_form(const SparseNetwork& network, const Wiring& wiring,
                              const Vector& weights, Wanted wanted) {
  if (wanted == Wanted::states || wiring.states <= 200)
    return form_with(all_modes_of(network), wiring, weights, wanted);
  Projection projection{network, weighted_ports(wiring, weights)};
  Vector misses = std::sqrt(std::numbers::sqrt2) * projection.misses();
  ModalForm form = form_with(std::move(projection).modes(), wiring, weights, wanted);
  form.set_misses(std::move(misses));
  return form;
}

inline ModalForm modal_form(const Matrices& system, Wanted /*wanted*/) {
  ModalForm form;
  form.matrices = system;
  return form;
}

/// Whether a dense A in the cells' temperatures would cost the slowest rate over five digits.
inline bool is_stiff(const SparseNetwork& network) {
  const EliminationPlan plan{network};
  const std::optional<RateRange> range = rate_range(network, RealFactors{plan, network, 0});
  return range && range->fastest > 1e5 * range->slowest;
}

/// A in the modes of the symmetric network. It is full, but graded: its entries are sums over the
/// links, of differences across them, so the slow modes' entries are small and accurate.
inline Matrix graded_a(const Symmetrised& symmetric, const ModalForm& form) {
  const Matrix fields = to_vector(symmetric.scales).asDiagonal() * form.to_cells;
  std::vector<std::size_t> drifting;
  for (std::size_t i = 0; i < symmetric.drifts.size(); ++i) {
    if (symmetric.drifts[i] != 0) drifting.push_back(i);
  }
  Matrix drops(to_index(drifting.size()), fields.cols());
  Matrix flows(drops.rows(), drops.cols());
  for (Index i = 0; i < drops.rows(); ++i) {
    const std::size_t number = drifting[to_size(i)];
    const SparseNetwork::Link& link = symmetric.network.links[number];
    drops.row(i) = fields.row(to_index(link.first)) - fields.row(to_index(link.second));
    flows.row(i) = symmetric.drifts[number] * fields.row(to_index(link.first));
  }
  drops.leftCols(form.integrators()).setZero();
  Matrix losses = product(drops.transpose(), flows);
  losses += product(fields.transpose(), to_vector(symmetric.negative_ground).asDiagonal() * fields);
  losses.diagonal() += form.rates;
  return -losses;
}

inline ModalForm modal_form(const Wired<SparseNetwork>& system, Wanted wanted) {
  const SparseNetwork& network = system.network;
  if (network.is_symmetric())
    return network_form(network, system.wiring, to_vector(network.capacity).cwiseSqrt(), wanted);
  if (wanted == Wanted::gains && is_projected(network)) return projected_form(system);
  const std::optional<Symmetrised> symmetric = symmetrised(network);
  if (!symmetric || (!symmetric->is_whole && !is_stiff(symmetric->network)))
    return modal_form(matrices_of(system), wanted);
  const Vector weights =
      to_vector(symmetric->network.capacity).cwiseSqrt().cwiseProduct(to_vector(symmetric->scales));
  if (symmetric->is_whole) return network_form(symmetric->network, system.wiring, weights, wanted);
  ModalForm form = network_form(symmetric->network, system.wiring, weights, Wanted::states);
  form.matrices.a = graded_a(*symmetric, form);
  form.is_diagonal = false;
  form.rates.resize(0);
  return form;
}

}  // namespace calor::detail
