#pragma once

#include <calor/systems/ports.hpp>

#include <Eigen/SparseLU>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor {
namespace detail {

/// C dT/dt = -K T for a symmetric K. K is kept as its links and its ties to ground, and not as its
/// entries: a diagonal entry would round a weak tie away beside a strong link.
struct SparseNetwork {
  struct Link {
    std::size_t first = 0;
    std::size_t second = 0;  // another cell; a pair may repeat
    double conductance = 0;  // W/K, not negative
  };

  std::vector<double> capacity;  // J/K, positive
  std::vector<double> ground;    // W/K from each cell to its boundaries, not negative
  std::vector<Link> links;       // each listed once

  [[nodiscard]] bool is_floating() const {
    return std::ranges::all_of(ground, [](double tie) { return tie == 0; });
  }

  /// Of K. They may repeat.
  [[nodiscard]] std::vector<Entry> entries() const {
    std::vector<Entry> all;
    for (std::size_t cell = 0; cell < ground.size(); ++cell)
      all.emplace_back(to_index(cell), to_index(cell), ground[cell]);
    for (const auto& [first, second, conductance] : links) {
      for (const auto& [from, to] : {std::pair{first, second}, {second, first}}) {
        all.emplace_back(to_index(from), to_index(from), conductance);
        all.emplace_back(to_index(to), to_index(from), -conductance);
      }
    }
    return all;
  }
};

template <class Network>
std::vector<Entry> entries_of_a(const Network& network) {
  std::vector<Entry> entries = network.entries();
  for (Entry& entry : entries)
    entry = {entry.row(), entry.col(), -entry.value() / network.capacity[to_size(entry.row())]};
  return entries;
}

template <class Scalar>
class NetworkResolvent {
 public:
  template <class Network>
  NetworkResolvent(const Network& network, Scalar s) : capacity_{&network.capacity} {
    const Eigen::Index size = to_index(network.capacity.size());
    Sparse matrix = sparse_of<Sparse>(network.entries(), size, size);
    for (Eigen::Index i = 0; i < size; ++i)
      matrix.coeffRef(i, i) += s * network.capacity[to_size(i)];
    matrix.makeCompressed();
    factors_.compute(matrix);
    is_pole_ = factors_.info() != Eigen::Success || (network.is_floating() && s == 0.0);
  }

  void apply(Scalar* values) const {
    using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
    Eigen::Map<Vector> state{values, to_index(capacity_->size())};
    for (Eigen::Index i = 0; i < state.size(); ++i) state[i] *= (*capacity_)[to_size(i)];
    state =
        is_pole_ ? Vector{Vector::Constant(state.size(), infinity)} : Vector{factors_.solve(state)};
  }

 private:
  using Sparse = Eigen::SparseMatrix<Scalar>;
  const std::vector<double>* capacity_;
  Eigen::SparseLU<Sparse> factors_;
  bool is_pole_ = false;
};

}  // namespace detail

/// A 2D, 3D or periodic body as a system. Its states are the cells' temperatures in row-major
/// order, and its matrices are sparse. A frequency costs a sparse factorisation.
class NetworkSystem : public detail::StructuredSystem<NetworkSystem> {
 public:
  static constexpr bool is_diffusive = true;

  NetworkSystem(detail::SparseNetwork network, detail::Ports ports)
      : StructuredSystem{std::move(ports)}, structure_{std::move(network)} {}

 private:
  friend StructuredSystem;
  friend detail::Access;

  template <class Scalar>
  [[nodiscard]] detail::NetworkResolvent<Scalar> resolvent(Scalar s) const {
    return {structure_, s};
  }

  [[nodiscard]] std::vector<detail::Entry> entries_of_a() const {
    return detail::entries_of_a(structure_);
  }

  detail::SparseNetwork structure_;
};

}  // namespace calor
