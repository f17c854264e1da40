#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/ladder/ladder_modes.hpp>
#include <calor/systems/modes/diagonal_form.hpp>
#include <calor/systems/modes/network_modes.hpp>
#include <calor/systems/modes/projection.hpp>
#include <calor/systems/modes/symmetrised.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <cstddef>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

enum class Wanted : unsigned char { gains, states };

/// B beside the transpose of C, in the coordinates weights * T.
inline Matrix weighted_ports(const Wiring& wiring, const std::vector<double>& weights) {
  Matrix ports = scaled_rows(dense_b(wiring), weights);
  ports.append_columns(scaled_rows(transposed(dense_c(wiring)), reciprocals(weights)));
  return ports;
}

inline ModalForm form_with(Modes modes, const Wiring& wiring, const std::vector<double>& weights,
                           Wanted wanted) {
  ModalForm form =
      diagonal_form(std::move(modes.rates),
                    transposed(weighted_ports(wiring, weights)) * modes.vectors, wiring.d);
  if (wanted == Wanted::states) {
    form.from_cells = transposed(scaled_rows(modes.vectors, weights));
    form.to_cells = scaled_rows(std::move(modes.vectors), reciprocals(weights));
  }
  return form;
}

/// For the gains alone, O(states^2) time and O(states) memory.
inline ModalForm modal_form(const Wired<Ladder>& system, Wanted wanted) {
  const std::size_t size = system.wiring.states;
  const std::vector<double> weights = square_roots(system.network.mass);
  if (wanted == Wanted::states) check_dense_size(size, size);
  Matrix shares = wanted == Wanted::states ? identity_matrix(size)
                                           : transposed(weighted_ports(system.wiring, weights));
  ModalWeights found = modal_weights(system.network, std::move(shares.values));
  shares.values = std::move(found.weights);
  if (wanted == Wanted::gains)
    return diagonal_form(std::move(found.values), shares, system.wiring.d);
  return form_with({std::move(found.values), std::move(shares)}, system.wiring, weights, wanted);
}

/// A large body is projected, if only its gains are wanted.
inline ModalForm network_form(const SparseNetwork& network, const Wiring& wiring,
                              const std::vector<double>& weights, Wanted wanted) {
  if (wanted == Wanted::states || wiring.states <= 200)
    return form_with(all_modes_of(network), wiring, weights, wanted);
  Projection projection{network, weighted_ports(wiring, weights)};
  std::vector<double> misses = projection.misses();
  for (double& miss : misses) miss *= std::sqrt(std::numbers::sqrt2);
  ModalForm form = form_with(std::move(projection).modes(), wiring, weights, wanted);
  form.set_misses(std::move(misses));
  return form;
}

inline ModalForm modal_form(const Wired<SparseNetwork>& system, Wanted wanted) {
  return network_form(system.network, system.wiring, square_roots(system.network.capacity), wanted);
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
  const std::size_t size = form.rates.size();
  const Matrix fields = scaled_rows(form.to_cells, symmetric.scales);
  std::vector<std::size_t> drifting;
  for (std::size_t i = 0; i < symmetric.drifts.size(); ++i) {
    if (symmetric.drifts[i] != 0) drifting.push_back(i);
  }
  Matrix drops{drifting.size(), size};
  Matrix flows = drops;
  for (std::size_t mode = 0; mode < size; ++mode) {
    for (std::size_t i = 0; i < drifting.size(); ++i) {
      const SparseNetwork::Link& link = symmetric.network.links[drifting[i]];
      if (form.rates[mode] > 0)
        drops(i, mode) = fields(link.first, mode) - fields(link.second, mode);
      flows(i, mode) = symmetric.drifts[drifting[i]] * fields(link.first, mode);
    }
  }
  Matrix losses = transposed(drops) * flows +
                  transposed(fields) * scaled_rows(fields, symmetric.negative_ground);
  for (std::size_t mode = 0; mode < size; ++mode) losses(mode, mode) += form.rates[mode];
  return -1 * losses;
}

inline ModalForm modal_form(const Wired<LinearisedNetwork>& system, Wanted wanted) {
  const std::optional<Symmetrised> symmetric = symmetrised(system.network);
  if (!symmetric || (!symmetric->is_whole && !is_stiff(symmetric->network)))
    return modal_form(matrices_of(system), wanted);
  std::vector<double> weights = square_roots(symmetric->network.capacity);
  for (std::size_t cell = 0; cell < weights.size(); ++cell)
    weights[cell] *= symmetric->scales[cell];
  if (symmetric->is_whole) return network_form(symmetric->network, system.wiring, weights, wanted);
  ModalForm form = network_form(symmetric->network, system.wiring, weights, Wanted::states);
  form.matrices.a = graded_a(*symmetric, form);
  form.is_diagonal = false;
  form.rates.clear();
  return form;
}

}  // namespace calor::detail
