#pragma once

#include <calor/systems/concepts.hpp>
#include <calor/systems/gains/wired_gains.hpp>

#include <Eigen/SparseCore>

#include <algorithm>
#include <climits>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// By column, and then by row.
inline bool is_entry_before(const Entry& first, const Entry& second) {
  return first.col() != second.col() ? first.col() < second.col() : first.row() < second.row();
}

/// Sorts, adds up repeated entries and drops zeros.
inline void tidy(std::vector<Entry>& entries) {
  if (!std::is_sorted(entries.begin(), entries.end(), is_entry_before))
    std::sort(entries.begin(), entries.end(), is_entry_before);
  std::size_t kept = 0;
  for (const Entry entry : entries) {
    const bool repeats = kept > 0 && !is_entry_before(entries[kept - 1], entry);
    if (repeats) --kept;
    const double sum = entry.value() + (repeats ? entries[kept].value() : 0);
    if (sum != 0) entries[kept++] = {entry.row(), entry.col(), sum};
  }
  entries.resize(kept);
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
  Matrix d;
  Legend legend = {};
};

/// What systems with a structure share. `Derived` has a `structure_`. If that is not one of the
/// plain networks, it also gives `entries_of_a()`, `resolvent(s)` and `mend_gains`.
template <class Derived>
class StructuredSystem {
 public:
  [[nodiscard]] Eigen::Index states() const { return to_index(wiring_.states); }
  [[nodiscard]] Eigen::Index inputs() const { return wiring_.d.cols(); }
  [[nodiscard]] Eigen::Index outputs() const { return wiring_.d.rows(); }

  /// Dense matrices, made on request.
  [[nodiscard]] Eigen::MatrixXd A() const { return dense(a_entries(), states(), states()); }
  [[nodiscard]] Eigen::MatrixXd B() const { return dense(wiring_.b, states(), inputs()); }
  [[nodiscard]] Eigen::MatrixXd C() const { return dense(wiring_.c, outputs(), states()); }
  [[nodiscard]] Eigen::MatrixXd D() const { return wiring_.d; }

  using Sparse = Eigen::SparseMatrix<double>;
  [[nodiscard]] Sparse sparse_A() const {
    return sparse_of<Sparse>(a_entries(), states(), states());
  }
  [[nodiscard]] Sparse sparse_B() const { return sparse_of<Sparse>(wiring_.b, states(), inputs()); }
  [[nodiscard]] Sparse sparse_C() const {
    return sparse_of<Sparse>(wiring_.c, outputs(), states());
  }

  /// C (s - A)^-1 B + D: one factorisation, and one solve for each input.
  [[nodiscard]] Eigen::MatrixXcd transfer(std::complex<double> s) const {
    if constexpr (WiredSystem<Derived>) {
      return gains_or_infinity(gains_at(self(), s), wiring_.d);
    } else {
      const auto resolvent = self().resolvent(s);
      const auto resolve = [&](std::complex<double>* values) {
        resolvent.apply(values);
        return true;
      };
      Gains gains = gains_through<std::complex<double>>(wiring_, resolve);
      if (gains) self().mend_gains(*gains, s, resolvent);
      return gains_or_infinity(gains, wiring_.d);
    }
  }

 private:
  friend Derived;
  friend Access;

  explicit StructuredSystem(Ports ports)
      : wiring_{to_size(ports.states), std::move(ports.b), std::move(ports.c), std::move(ports.d)},
        legend_{std::move(ports.legend)} {
    tidy(wiring_.b);
    tidy(wiring_.c);
  }

  [[nodiscard]] const Derived& self() const { return static_cast<const Derived&>(*this); }

  [[nodiscard]] std::vector<Entry> a_entries() const {
    if constexpr (WiredSystem<Derived>) {
      return detail::entries_of_a(self().structure_);
    } else {
      return self().entries_of_a();
    }
  }

  static Eigen::MatrixXd dense(const std::vector<Entry>& entries, Eigen::Index rows,
                               Eigen::Index columns) {
    check_dense_size(to_size(rows), to_size(columns));
    Eigen::MatrixXd matrix(rows, columns);
    matrix.setZero();
    for (const Entry& entry : entries) matrix(entry.row(), entry.col()) += entry.value();
    return matrix;
  }

  Wiring wiring_;
  Legend legend_;
};

}  // namespace calor::detail
