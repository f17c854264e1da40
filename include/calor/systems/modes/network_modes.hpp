#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/bidiagonal_qr.hpp>
#include <calor/kernels/dense/orthogonal_factors.hpp>
#include <calor/kernels/dense/similarity.hpp>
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
    while (parents[cell] != cell) cell = parents[cell] = parents[parents[cell]];
    return cell;
  };
  const auto join = [&](std::size_t first, std::size_t second) {
    const std::size_t one = part_of(first);
    const std::size_t other = part_of(second);
    parents[std::min(one, other)] = std::max(one, other);
  };
  for (const auto& link : network.links) {
    if (link.conductance > 0) join(link.first, link.second);
  }
  for (std::size_t cell = 0; cell < size; ++cell) {
    if (network.ground[cell] > 0) join(cell, size);
  }
  Matrix modes{size, 0};
  std::vector<double> mode(size);
  for (std::size_t part = 0; part < size; ++part) {
    if (parents[part] != part) continue;
    for (std::size_t cell = 0; cell < size; ++cell)
      mode[cell] = part_of(cell) == part ? std::sqrt(network.capacity[cell]) : 0;
    const double length = length_of(mode.data(), size);
    for (double& entry : mode) entry /= length;
    modes.append_column(mode.data());
  }
  return modes;
}

/// G of S = G G', with a column for each rate that is not 0. It removes the fastest cell first and
/// subtracts nothing, so each entry is accurate and the columns are far from parallel. Such a
/// factor fixes every rate relative to its own size (Demmel and Koev, 2004).
inline Matrix graded_factor(const SparseNetwork& network) {
  const std::size_t size = network.capacity.size();
  check_dense_size(size, size);
  Matrix links{size, size};
  for (const auto& link : network.links) {
    links(link.first, link.second) += link.conductance;
    links(link.second, link.first) += link.conductance;
  }
  const std::vector<double> ones(size, 1.0);
  std::vector<double> ground = network.ground;
  std::vector<double> totals(size);
  for (std::size_t i = 0; i < size; ++i)
    totals[i] = ground[i] + dot_product(links.column(i), ones.data(), size);
  std::vector<std::size_t> cells(size);
  std::iota(cells.begin(), cells.end(), std::size_t{0});
  const auto capacity = [&](std::size_t i) { return network.capacity[cells[i]]; };
  Matrix factor{size, 0};
  for (std::size_t last = size; last-- > 0;) {
    std::size_t fastest = last;
    for (std::size_t i = 0; i < last; ++i) {
      if (totals[i] / capacity(i) > totals[fastest] / capacity(fastest)) fastest = i;
    }
    links.swap_columns(fastest, last);
    links.swap_rows(fastest, last);
    std::swap(ground[fastest], ground[last]);
    std::swap(totals[fastest], totals[last]);
    std::swap(cells[fastest], cells[last]);
    const double pivot = totals[last];
    if (pivot == 0) break;
    std::vector<double> column(size);
    column[cells[last]] = std::sqrt(pivot / capacity(last));
    for (std::size_t i = 0; i < last; ++i) {
      const double share = links(i, last) / pivot;
      if (share == 0) continue;
      column[cells[i]] = -share * std::sqrt(pivot / capacity(i));
      ground[i] += share * ground[last];
      add_scaled(links.column(i), share, links.column(last), last);
      links(i, i) = 0;
      totals[i] = ground[i] + dot_product(links.column(i), ones.data(), last);
    }
    factor.append_column(column.data());
  }
  return factor;
}

/// The modes of G G', after the given ones of rate 0.
inline Modes modes_of_factor(Matrix factor, Matrix floating) {
  const std::vector<double> values = orthogonalise_columns(factor);
  Modes modes{std::vector<double>(floating.columns), std::move(floating)};
  for (std::size_t j = values.size(); j-- > 0;) {
    modes.rates.push_back(square(values[j]));
    modes.vectors.append_column(factor.column(j));
  }
  return modes;
}

/// In about 30 cells^3 flops.
inline Modes all_modes_of(const SparseNetwork& network) {
  return modes_of_factor(graded_factor(network), floating_modes(network));
}

/// The rates alone, rising. Above a few hundred cells it is several times quicker to bidiagonalise
/// the factor, which at worst misses a rate by epsilon * sqrt(fastest / rate) of its size.
inline std::vector<double> all_rates_of(const SparseNetwork& network) {
  Matrix factor = graded_factor(network);
  const std::size_t rank = factor.columns;
  std::vector<double> rates;
  if (rank <= 300 || length_of(factor.column(rank - 1), factor.rows) <
                         1e-7 * length_of(factor.column(0), factor.rows)) {
    const std::vector<double> values = orthogonalise_columns(factor);
    for (std::size_t j = rank; j-- > 0;) rates.push_back(square(values[j]));
  } else {
    std::vector<double> diagonal(rank);
    std::vector<double> upper(rank);
    std::vector<double> row(rank);
    for (std::size_t k = 0; k < rank; ++k) {
      const Reflection down{factor.column(k), k, factor.rows};
      diagonal[k] = down.image();
      if (k + 1 == rank) break;
      down.apply_to_columns(factor, k + 1);
      for (std::size_t j = k + 1; j < rank; ++j) row[j] = factor(k, j);
      const Reflection across{row.data(), k + 1, rank};
      upper[k] = across.image();
      across.apply_to_rows(factor, k + 1);
    }
    rates = BidiagonalQr{std::move(diagonal), std::move(upper), {}}.run().values;
  }
  rates.insert(rates.begin(), factor.rows - rank, 0.0);
  return rates;
}

}  // namespace calor::detail
