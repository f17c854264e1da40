#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/decompositions.hpp>
#include <calor/kernels/dense/orthogonal_factors.hpp>
#include <calor/kernels/dense/symmetric_factors.hpp>
#include <calor/systems/plain/structures.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

// All the modes of a network, in the coordinates sqrt(capacity) * T. There -A is the symmetric
// S = C^-1/2 K C^-1/2. An eigensolver on S would miss each rate by epsilon times the fastest.
namespace calor::detail {

/// The modes of rate 0: one for each part of the body that nothing ties to a temperature.
inline Matrix floating_modes(const SparseNetwork& network) {
  const std::size_t size = network.capacity.size();
  std::vector<std::size_t> parents(size + 1);  // The last stands for ground.
  std::iota(parents.begin(), parents.end(), std::size_t{0});
  const auto part_of = [&](std::size_t cell) {
    while (parents[cell] != cell) {
      parents[cell] = parents[parents[cell]];
      cell = parents[cell];
    }
    return cell;
  };
  const auto join = [&](std::size_t first, std::size_t second) {
    const std::size_t one = part_of(first);
    const std::size_t other = part_of(second);
    parents[std::min(one, other)] = std::max(one, other);
  };
  for (const auto& link : network.links) {
    if (link.forward > 0) join(link.first, link.second);
  }
  for (std::size_t cell = 0; cell < size; ++cell) {
    if (network.ground[cell] > 0) join(cell, size);
  }
  Matrix modes(to_index(size), 0);
  Vector mode(modes.rows());
  for (std::size_t part = 0; part < size; ++part) {
    if (parents[part] != part) continue;
    for (std::size_t cell = 0; cell < size; ++cell)
      mode[to_index(cell)] = part_of(cell) == part ? std::sqrt(network.capacity[cell]) : 0;
    append_columns(modes, mode / mode.norm());
  }
  return modes;
}

/// G of S = G G', with a column for each rate that is not 0. It removes the fastest cell first and
/// subtracts nothing, so each entry is accurate and the columns are far from parallel. Such a
/// factor fixes every rate relative to its own size (Demmel and Koev, 2004).
inline Matrix graded_factor(const SparseNetwork& network) {
  check_dense_size(network.capacity.size(), network.capacity.size());
  Vector capacity = to_vector(network.capacity);
  Vector ground = to_vector(network.ground);
  const Index size = capacity.size();
  Matrix links = Matrix::Zero(size, size);
  for (const auto& link : network.links) {
    links(to_index(link.first), to_index(link.second)) += link.forward;
    links(to_index(link.second), to_index(link.first)) += link.forward;
  }
  Vector totals(size);
  for (Index i = 0; i < size; ++i) totals[i] = ground[i] + links.col(i).sum();
  BasicMatrix<Index, 1> cells(size);
  std::iota(cells.data(), cells.data() + size, Index{0});
  Matrix factor(size, 0);
  for (Index last = size - 1; last >= 0; --last) {
    Index fastest = last;
    for (Index i = 0; i < last; ++i) {
      if (totals[i] / capacity[i] > totals[fastest] / capacity[fastest]) fastest = i;
    }
    links.col(fastest).swap(links.col(last));
    links.row(fastest).swap(links.row(last));
    for (Vector* each : {&capacity, &ground, &totals}) std::swap((*each)[fastest], (*each)[last]);
    std::swap(cells[fastest], cells[last]);
    const double pivot = totals[last];
    if (pivot == 0) break;
    Vector column = Vector::Zero(size);
    column[cells[last]] = std::sqrt(pivot / capacity[last]);
    for (Index i = 0; i < last; ++i) {
      const double share = links(i, last) / pivot;
      if (share == 0) continue;
      column[cells[i]] = -share * std::sqrt(pivot / capacity[i]);
      ground[i] += share * ground[last];
      links.col(i).head(last) += share * links.col(last).head(last);
      links(i, i) = 0;
      totals[i] = ground[i] + links.col(i).head(last).sum();
    }
    append_columns(factor, column);
  }
  return factor;
}

/// The modes of G G', after the given ones of rate 0.
inline Modes modes_of_factor(Matrix factor, const Matrix& floating) {
  const Vector rates = orthogonalise_columns(factor).reverse().cwiseAbs2();
  return {after_zeros(floating.cols(), rates), side_by_side(floating, factor.rowwise().reverse())};
}

/// In about 30 cells^3 flops.
inline Modes all_modes_of(const SparseNetwork& network) {
  return modes_of_factor(graded_factor(network), floating_modes(network));
}

/// The rates alone, rising. Above a few hundred cells it is several times quicker to bidiagonalise
/// the factor, which at worst misses a rate by epsilon * sqrt(fastest / rate) of its size.
inline Vector all_rates_of(const SparseNetwork& network) {
  Matrix factor = graded_factor(network);
  const Index rank = factor.cols();
  const Index floating = factor.rows() - rank;
  if (rank <= 300 || factor.col(rank - 1).norm() < 1e-7 * factor.col(0).norm())
    return after_zeros(floating, orthogonalise_columns(factor).reverse().cwiseAbs2());
  return after_zeros(floating, squared_singular_values(std::move(factor)));
}

}  // namespace calor::detail
