#pragma once

#include <calor/kernels/functions/aberth.hpp>
#include <calor/kernels/links/components.hpp>
#include <calor/systems/concepts.hpp>
#include <calor/systems/stream_system.hpp>

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Scales the states by powers of 2 until rows and columns are alike in size, which keeps the
/// eigenvalues of a badly scaled matrix, such as a companion matrix, accurate.
template <class Matrix>
void balance(Matrix& matrix) {
  for (bool changed = true; changed;) {
    changed = false;
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
      const double own = std::exchange(matrix(i, i), 0);
      const double row = matrix.row(i).cwiseAbs().sum();
      const double column = matrix.col(i).cwiseAbs().sum();
      if (row > 0 && column > 0 && (row > 8 * column || column > 8 * row)) {
        const double factor = std::ldexp(1.0, (std::ilogb(row) - std::ilogb(column)) / 2);
        matrix.row(i) /= factor;
        matrix.col(i) *= factor;
        changed = true;
      }
      matrix(i, i) = own;
    }
  }
}

template <class Matrix>
Roots plain_eigenvalues(Matrix matrix) {
  if (matrix.size() == 1) return {matrix(0, 0)};
  balance(matrix);
  const Eigen::EigenSolver<Matrix> solver{matrix, false};
  if (solver.info() != Eigen::Success)
    fail("the eigenvalues of ", matrix.rows(), " states did not converge");
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

/// Splits a matrix into the blocks of its triangular form, so that a chain of equal cells gives its
/// repeated pole exactly. `of_block(entries, size)` returns one block's eigenvalues.
template <class OfBlock>
Roots eigenvalues_by_block(const std::vector<Entry>& entries, std::size_t size,
                           const OfBlock& of_block) {
  std::vector<std::vector<std::size_t>> edges(size);
  for (const Entry& entry : entries) edges[to_size(entry.row())].push_back(to_size(entry.col()));
  const auto components = strong_components(edges);
  std::vector<std::pair<std::size_t, Eigen::Index>> homes(size);  // block, and place in it
  for (std::size_t block = 0; block < components.size(); ++block) {
    for (std::size_t i = 0; i < components[block].size(); ++i)
      homes[components[block][i]] = {block, to_index(i)};
  }
  std::vector<std::vector<Entry>> blocks(components.size());
  for (const Entry& entry : entries) {
    const auto [block, row] = homes[to_size(entry.row())];
    const auto [other, column] = homes[to_size(entry.col())];
    if (block == other) blocks[block].emplace_back(row, column, entry.value());
  }
  Roots all;
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    const Roots part = of_block(blocks[block], to_index(components[block].size()));
    all.insert(all.end(), part.begin(), part.end());
  }
  return all;
}

/// A large block is solved a second time with other rounding. If the answers differ visibly, the
/// matrix is so far from normal that rounding decides them, and that is an error.
template <class Matrix>
Roots dense_eigenvalues(const Matrix& matrix) {
  std::vector<Entry> entries;
  for (Eigen::Index i = 0; i < matrix.size(); ++i) {
    if (matrix(i) != 0) entries.emplace_back(i % matrix.rows(), i / matrix.rows(), matrix(i));
  }
  return eigenvalues_by_block(
      entries, to_size(matrix.rows()), [](const std::vector<Entry>& part, Eigen::Index size) {
        const Matrix block = dense_of(part, size, size);
        Roots roots = plain_eigenvalues(block);
        if (size <= 16) return roots;
        const double allowed =
            1e-5 * std::abs(std::ranges::max(roots, {}, [](auto root) { return std::abs(root); }));
        for (const std::complex<double>& again : plain_eigenvalues(Matrix{block.transpose()})) {
          if (std::ranges::none_of(roots,
                                   [&](auto root) { return std::abs(root - again) <= allowed; })) {
            fail("rounding decides the eigenvalues of this dense matrix of ", size,
                 " states, which is far from normal. "
                 "For a plant of streams, take the poles of its state_space(), or reduce() it "
                 "first");
          }
        }
        return roots;
      });
}

/// Opposed streams make one large block, whose dense eigenvalues are only first guesses. The band
/// determinant depends on each entry separately, so its roots keep their digits.
template <class Matrix>
Roots stream_eigenvalues(const StreamMatrix& stream) {
  std::vector<Entry> banded;
  banded.reserve(stream.entries.size());
  for (const Entry& entry : stream.entries) {
    banded.emplace_back(to_index(stream.order(to_size(entry.row()))),
                        to_index(stream.order(to_size(entry.col()))), entry.value());
  }
  return eigenvalues_by_block(
      banded, stream.order.streams * stream.order.cells,
      [&](const std::vector<Entry>& part, Eigen::Index size) {
        Roots roots = plain_eigenvalues(Matrix{dense_of(part, size, size)});
        if (to_size(size) <= stream.order.streams) return roots;
        // The nudge lets a conjugate pair of guesses become two real roots, and the reverse.
        for (std::size_t i = 0; i < roots.size(); ++i)
          roots[i] *= std::complex<double>{1, 1e-7 * std::sin(static_cast<double>(i + 1))};
        BandSolver<std::complex<double>> here{to_size(size), stream.reach};
        BandSolver<std::complex<double>> beside = here;
        polish_roots(roots, 1e-3 * stream.disc_rate,
                     [&](std::complex<double> s) -> std::complex<double> {
                       const double nudge = 1e-10 * stream.disc_rate;
                       if (!factor_shifted(here, part, std::identity{}, s) ||
                           !factor_shifted(beside, part, std::identity{}, s + nudge))
                         return infinity;
                       return (beside.determinant_over(here) - 1.0) / nudge;
                     });
        return roots;
      });
}

}  // namespace calor::detail
