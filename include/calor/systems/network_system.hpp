#pragma once

#include <calor/systems/ports.hpp>

#include <Eigen/SparseLU>

#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor {
namespace detail {

/// C dT/dt = -K T. In a `NetworkSystem`, K is symmetric.
struct SparseNetwork {
  std::vector<double> capacity;     // J/K
  std::vector<Entry> conductances;  // K, in W/K; entries may repeat
  bool is_floating = false;         // nothing ties it to a temperature, so K is singular

  [[nodiscard]] std::vector<Entry> entries_of_a() const {
    std::vector<Entry> entries;
    entries.reserve(conductances.size());
    for (const Entry& entry : conductances) {
      entries.emplace_back(entry.row(), entry.col(),
                           -entry.value() / capacity[to_size(entry.row())]);
    }
    return entries;
  }
};

template <class Scalar>
class NetworkResolvent {
 public:
  NetworkResolvent(const SparseNetwork& network, Scalar s) : network_{&network} {
    const Eigen::Index size = to_index(network.capacity.size());
    Sparse matrix = sparse_of<Sparse>(network.conductances, size, size);
    for (Eigen::Index i = 0; i < size; ++i)
      matrix.coeffRef(i, i) += s * network.capacity[to_size(i)];
    matrix.makeCompressed();
    factors_.compute(matrix);
    is_pole_ = factors_.info() != Eigen::Success || (network.is_floating && s == 0.0);
  }

  void apply(Scalar* values) const {
    using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
    Eigen::Map<Vector> state{values, to_index(network_->capacity.size())};
    for (Eigen::Index i = 0; i < state.size(); ++i) state[i] *= network_->capacity[to_size(i)];
    state =
        is_pole_ ? Vector{Vector::Constant(state.size(), infinity)} : Vector{factors_.solve(state)};
  }

 private:
  using Sparse = Eigen::SparseMatrix<Scalar>;
  const SparseNetwork* network_;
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
    return structure_.entries_of_a();
  }

  detail::SparseNetwork structure_;
};

}  // namespace calor
