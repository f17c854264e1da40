#pragma once

#include <calor/core/error.hpp>
#include <calor/kernels/dense/matrix.hpp>
#include <calor/kernels/ladder/ladder.hpp>
#include <calor/systems/plain/sparse_network.hpp>

#include <Eigen/SparseCore>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

// Systems as plain data. The algorithms in the subfolders of systems/ read only these, so they do
// not depend on the user's types.
namespace calor::detail {

/// One entry of a sparse matrix, in the form that Eigen reads.
using Entry = Eigen::Triplet<double, Eigen::Index>;

/// dx/dt = a x + b u, y = c x + d u.
struct Matrices {
  Matrix a;
  Matrix b;
  Matrix c;
  Matrix d;
};

/// Of zeros, with one input and one output.
inline Matrices blank_channel(Index states) {
  return {Matrix::Zero(states, states), Matrix::Zero(states, 1), Matrix::Zero(1, states),
          Matrix::Zero(1, 1)};
}

inline Matrices checked_matrices(Matrices system) {
  const auto& [a, b, c, d] = system;
  if (a.cols() != a.rows() || b.rows() != a.rows() || c.cols() != a.rows() ||
      d.rows() != c.rows() || d.cols() != b.cols()) {
    fail("the matrices do not fit: A is ", a.rows(), " by ", a.cols(), ", B ", b.rows(), " by ",
         b.cols(), ", C ", c.rows(), " by ", c.cols(), " and D ", d.rows(), " by ", d.cols(),
         "; they must be n by n, n by inputs, outputs by n and outputs by inputs");
  }
  const auto check = [](const Matrix& matrix, const char* name) {
    if (!all_finite(matrix)) fail("the matrix ", name, " has an entry that is not finite");
  };
  check(a, "A");
  check(b, "B");
  check(c, "C");
  check(d, "D");
  return system;
}

/// With one input and one output. An empty `a` stays so.
inline Matrices channel_of(Matrices system, Index output, Index input) {
  return {std::move(system.a), system.b.col(input), system.c.row(output),
          Matrix::Constant(1, 1, system.d(output, input))};
}

struct ModalForm;

/// The modes of a large body at its ports, once a call has needed them.
struct FormMemo {
  mutable std::mutex mutex;
  mutable bool was_tried = false;
  mutable std::shared_ptr<const ModalForm> form;
};

/// B, C and D, with the entries sorted by column and not repeated.
struct Wiring {
  std::size_t states = 0;
  std::vector<Entry> b;
  std::vector<Entry> c;
  Matrix d;
  std::shared_ptr<const FormMemo> memo = std::make_shared<const FormMemo>();
};

/// A view of a `Ladder` or a `SparseNetwork` with its inputs and outputs.
template <class Network>
struct Wired {
  const Network& network;
  const Wiring& wiring;
};

inline void check_dense_size(std::size_t rows, std::size_t columns) {
  constexpr double most = 0x1p28;
  if (static_cast<double>(rows) * static_cast<double>(columns) > most) {
    fail("a dense matrix of ", rows, " by ", columns,
         " is too large: the most is 2 GiB. Use sparse_A(), or reduce() the system first");
  }
}

inline Matrix dense_of(const std::vector<Entry>& entries, std::size_t rows, std::size_t columns) {
  check_dense_size(rows, columns);
  Matrix matrix = Matrix::Zero(to_index(rows), to_index(columns));
  for (const Entry& entry : entries) matrix(entry.row(), entry.col()) += entry.value();
  return matrix;
}

inline Matrix dense_b(const Wiring& wiring) {
  return dense_of(wiring.b, wiring.states, to_size(wiring.d.cols()));
}
inline Matrix dense_c(const Wiring& wiring) {
  return dense_of(wiring.c, to_size(wiring.d.rows()), wiring.states);
}

inline std::vector<Entry> entries_of_a(const Ladder& ladder) {
  std::vector<Entry> entries;
  for (std::size_t node = 0; node < ladder.size(); ++node) {
    const Eigen::Index row = to_index(node);
    const double before = ladder.link[node] / ladder.mass[node];
    const double after = ladder.link[node + 1] / ladder.mass[node];
    entries.emplace_back(row, row, -(before + after));
    if (node > 0) entries.emplace_back(row, row - 1, before);
    if (node + 1 < ladder.size()) entries.emplace_back(row, row + 1, after);
  }
  return entries;
}

/// They may repeat.
CALOR_LAZY
std::vector<Entry> entries_of_a(const SparseNetwork& network);

/// In the cells' own temperatures. Rounding the diagonal of `a` may cost a stiff body its slow
/// modes.
template <class Network>
Matrices matrices_of(const Wired<Network>& system) {
  const Wiring& wiring = system.wiring;
  return {dense_of(entries_of_a(system.network), wiring.states, wiring.states), dense_b(wiring),
          dense_c(wiring), wiring.d};
}

inline Matrices matrices_of(const Matrices& system) { return system; }

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/systems/plain/network_entries.hpp>
#endif
