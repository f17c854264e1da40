#pragma once

#include <calor/core/append.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/dense/decompositions.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>
#include <calor/kernels/dense/similarity.hpp>
#include <calor/kernels/functions/complex_arithmetic.hpp>
#include <calor/kernels/links/components.hpp>
#include <calor/systems/plain/structures.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

using RootList = std::vector<std::complex<double>>;

inline bool is_slower(std::complex<double> a, std::complex<double> b) {
  return std::pair{std::abs(a), -a.imag()} < std::pair{std::abs(b), -b.imag()};
}

inline RootList slowest_first(RootList roots) {
  std::sort(roots.begin(), roots.end(), is_slower);
  return roots;
}

inline double distance_to(const RootList& roots, std::complex<double> point) {
  double least = std::abs(roots.front() - point);
  for (const std::complex<double>& root : roots) least = std::min(least, std::abs(root - point));
  return least;
}

/// Slowest first. A vector, if they were wanted, means something only for a real root.
struct Eigenpairs {
  RootList roots;
  Matrix vectors;
};

/// Each root is accurate relative to the largest. With `is_inverse`, they are those of the inverse.
inline Eigenpairs plain_eigenpairs(Matrix matrix, bool wants_vectors, bool is_inverse = false) {
  if (matrix.size() == 0) return {};
  const Vector scales = balance(matrix);
  const Eigensystem found = eigensystem_of(matrix, wants_vectors);
  RootList roots(found.values.data(), found.values.data() + found.values.size());
  for (std::complex<double>& root : roots) {
    if (is_inverse) root = root == 0.0 ? 1e300 : reciprocal(root);
  }
  std::vector<std::size_t> order(roots.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::sort(order.begin(), order.end(),
            [&](std::size_t i, std::size_t j) { return is_slower(roots[i], roots[j]); });
  Eigenpairs pairs{{}, Matrix(matrix.rows(), 0)};
  for (const std::size_t i : order) {
    pairs.roots.push_back(roots[i]);
    if (wants_vectors) append_columns(pairs.vectors, found.vectors.col(to_index(i)));
  }
  pairs.vectors = scales.asDiagonal() * pairs.vectors;
  return pairs;
}

/// Where the roots span many decades, the slow ones come from the inverse, whose largest they are.
/// The change is made where the two lose least, and not within a cluster.
inline Eigenpairs wide_eigenpairs(const Matrix& matrix, bool wants_vectors) {
  Eigenpairs fast = plain_eigenpairs(matrix, wants_vectors);
  if (fast.roots.empty() || std::abs(fast.roots.front()) >= 1e-5 * std::abs(fast.roots.back()))
    return fast;
  Matrix balanced = matrix;
  const Vector scales = balance(balanced);
  const std::optional<Matrix> inverse = inverse_of(balanced);
  if (!inverse) return fast;
  const Eigenpairs slow = plain_eigenpairs(*inverse, wants_vectors, true);
  std::size_t count = 0;
  double least = std::abs(fast.roots.back()) / std::max(std::abs(slow.roots.front()), 1e-290);
  for (std::size_t k = 1; k < fast.roots.size(); ++k) {
    const double below = std::abs(slow.roots[k - 1]);
    const double above = std::abs(fast.roots[k]);
    if (above <= (1 + 1e-4) * below) continue;
    const double loss =
        std::max(below / std::abs(slow.roots.front()), std::abs(fast.roots.back()) / above);
    if (loss < least) count = k;
    least = std::min(least, loss);
  }
  std::copy_n(slow.roots.begin(), count, fast.roots.begin());
  if (wants_vectors) {
    const Matrix vectors = scales.asDiagonal() * slow.vectors;
    fast.vectors.leftCols(to_index(count)) = vectors.leftCols(to_index(count));
  }
  return fast;
}

/// Splits a matrix into the blocks of its triangular form, so that a chain of equal cells gives its
/// repeated pole exactly. `of_block(entries, size)` returns one block's eigenvalues.
template <class OfBlock>
RootList eigenvalues_by_block(const std::vector<Entry>& entries, std::size_t size,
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
  RootList all;
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    const RootList part = of_block(blocks[block], components[block].size());
    append(all, part);
  }
  return slowest_first(std::move(all));
}

/// Whether each slow root is found again in `again`, relative to its own size. A repeated root
/// splits by a root of the rounding, so one with a close neighbour may move further.
inline bool slow_roots_agree(const RootList& roots, const RootList& again, std::size_t first) {
  for (std::size_t i = first; i < roots.size(); ++i) {
    const double size = std::abs(roots[i]);
    if (size > 1e-5 * std::abs(roots.back())) break;
    const auto is_close = [&](std::complex<double> root) {
      return std::abs(root - roots[i]) < 1e-3 * size;
    };
    const bool is_repeated = std::count_if(roots.begin(), roots.end(), is_close) > 1;
    if (distance_to(again, roots[i]) > (is_repeated ? 1e-4 : 2e-6) * size) return false;
  }
  return true;
}

/// A large or stiff block is solved a second time with other rounding. If the answers differ
/// visibly, rounding decides them, and that is an error.
inline RootList checked_eigenvalues(const Matrix& block) {
  if (block.rows() == 1) return {block(0, 0)};
  const auto roots_of = [](const Matrix& matrix) { return wide_eigenpairs(matrix, false).roots; };
  RootList roots = roots_of(block);
  const double largest = std::abs(roots.back());
  if (block.rows() <= 16 && std::abs(roots.front()) >= 1e-5 * largest) return roots;
  const Matrix other = nudged(block).transpose();
  RootList again = roots_of(other);
  if (!slow_roots_agree(roots, again, 0)) {
    // A singular matrix, such as a floating body's, has a root of 0 and no use for its inverse.
    roots = plain_eigenpairs(block, false).roots;
    again = plain_eigenpairs(other, false).roots;
    std::size_t zeros = 0;
    while (zeros < roots.size() && std::abs(roots[zeros]) <= 64 * epsilon * largest)
      roots[zeros++] = 0;
    const bool is_clear = zeros == roots.size() || std::abs(roots[zeros]) > 1e-10 * largest;
    if (!is_clear || !slow_roots_agree(roots, again, zeros)) {
      fail("rounding decides the slow roots of this dense matrix, whose fastest is ", largest,
           ". Use the state_space() of the body itself, or reduce() that");
    }
  }
  for (const std::complex<double>& root : again) {
    if (block.rows() > 16 && distance_to(roots, root) > 1e-5 * largest) {
      fail("rounding decides the eigenvalues of this dense matrix of ", block.rows(),
           " states, which is far from normal. "
           "For a plant of streams, take the poles of its state_space(), or reduce() it first");
    }
  }
  return roots;
}

/// Slowest first. Without `is_checked` the caller must judge them.
inline RootList dense_eigenvalues(const Matrix& matrix, bool is_checked = true) {
  if (!all_finite(matrix)) fail("the roots of this system overflow");
  std::vector<Entry> entries;
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Index i = 0; i < matrix.rows(); ++i) {
      if (matrix(i, j) != 0) entries.emplace_back(i, j, matrix(i, j));
    }
  }
  return eigenvalues_by_block(
      entries, to_size(matrix.rows()), [&](const std::vector<Entry>& part, std::size_t size) {
        const Matrix block = dense_of(part, size, size);
        return is_checked ? checked_eigenvalues(block) : wide_eigenpairs(block, false).roots;
      });
}

}  // namespace calor::detail
