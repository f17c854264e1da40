#pragma once

#include <calor/systems/concepts.hpp>

#include <Eigen/SparseCore>

#include <algorithm>
#include <climits>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// One entry of a sparse matrix, in the form that Eigen reads.
using Entry = Eigen::Triplet<double, Eigen::Index>;

/// Sorts by column and then by row, adds up repeated entries and drops zeros.
inline void tidy(std::vector<Entry>& entries) {
  const auto place = [](const Entry& entry) { return std::pair{entry.col(), entry.row()}; };
  std::ranges::sort(entries, {}, place);
  std::vector<Entry> merged;
  for (const Entry& entry : entries) {
    const bool repeats = !merged.empty() && place(merged.back()) == place(entry);
    const double earlier = repeats ? merged.back().value() : 0;
    if (repeats) merged.pop_back();
    if (earlier + entry.value() != 0)
      merged.emplace_back(entry.row(), entry.col(), earlier + entry.value());
  }
  entries = std::move(merged);
}

inline Eigen::MatrixXd dense_of(const std::vector<Entry>& entries, Eigen::Index rows,
                                Eigen::Index columns) {
  check_dense_size(rows, columns);
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(rows, columns);
  for (const Entry& entry : entries) matrix(entry.row(), entry.col()) += entry.value();
  return matrix;
}

template <class Sparse>
Sparse sparse_of(const std::vector<Entry>& entries, Eigen::Index rows, Eigen::Index columns) {
  if (entries.size() > INT_MAX) fail(entries.size(), " entries are too many for a sparse matrix");
  Sparse matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// How inputs enter the states and outputs read them: B, C and D. Entries may repeat, in any order.
struct Ports {
  Eigen::Index states = 0;
  std::vector<Entry> b;  // (state, input): in K/s, so a power over the cell's capacity
  std::vector<Entry> c;  // (output, state)
  Eigen::MatrixXd d;
};

/// Opens a system's structure to the library's own algorithms.
struct Access {
  template <class System>
  static const auto& structure(const System& system) {
    return system.structure_;
  }
};

/// What systems with a structure share. `Derived` gives `entries_of_a()` and `resolvent(s)`.
template <class Derived>
class StructuredSystem {
 public:
  [[nodiscard]] Eigen::Index states() const { return ports_.states; }
  [[nodiscard]] Eigen::Index inputs() const { return ports_.d.cols(); }
  [[nodiscard]] Eigen::Index outputs() const { return ports_.d.rows(); }

  /// Dense matrices, made on request.
  [[nodiscard]] Eigen::MatrixXd A() const {
    return dense_of(self().entries_of_a(), states(), states());
  }
  [[nodiscard]] Eigen::MatrixXd B() const { return dense_of(ports_.b, states(), inputs()); }
  [[nodiscard]] Eigen::MatrixXd C() const { return dense_of(ports_.c, outputs(), states()); }
  [[nodiscard]] Eigen::MatrixXd D() const { return ports_.d; }

  using Sparse = Eigen::SparseMatrix<double>;
  [[nodiscard]] Sparse sparse_A() const {
    return sparse_of<Sparse>(self().entries_of_a(), states(), states());
  }
  [[nodiscard]] Sparse sparse_B() const { return sparse_of<Sparse>(ports_.b, states(), inputs()); }
  [[nodiscard]] Sparse sparse_C() const { return sparse_of<Sparse>(ports_.c, outputs(), states()); }

  /// C (s - A)^-1 B + D: one factorisation, and one solve for each input.
  [[nodiscard]] Eigen::MatrixXcd transfer(std::complex<double> s) const {
    const auto resolvent = self().resolvent(s);
    Eigen::MatrixXcd gains = ports_.d;
    std::vector<std::complex<double>> state(to_size(states()));
    auto next = ports_.b.begin();
    for (Eigen::Index input = 0; input < inputs(); ++input) {
      std::ranges::fill(state, 0);
      for (; next != ports_.b.end() && next->col() == input; ++next) {
        state[to_size(next->row())] = next->value();
      }
      resolvent.apply(state.data());
      for (const Entry& entry : ports_.c) {
        gains(entry.row(), input) += entry.value() * state[to_size(entry.col())];
      }
    }
    return gains;
  }

 private:
  friend Derived;

  explicit StructuredSystem(Ports ports) : ports_{std::move(ports)} {
    tidy(ports_.b);
    tidy(ports_.c);
  }

  [[nodiscard]] const Derived& self() const { return static_cast<const Derived&>(*this); }

  Ports ports_;
};

}  // namespace calor::detail
