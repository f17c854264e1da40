#pragma once

#include <calor/kernels/ladder/ladder_modes.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/network_system.hpp>

#include <Eigen/Eigenvalues>
#include <Eigen/SparseCholesky>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// dx/dt = -rates * x + b u, y = c x + D u, mode by mode, slowest first. A floating body's first
/// rate is exactly 0.
struct ModalForm {
  Eigen::VectorXd rates;
  Eigen::MatrixXd b;
  Eigen::MatrixXd c;
};

template <class Type>
concept ConductionSystem = std::same_as<Type, LadderSystem> || std::same_as<Type, NetworkSystem>;

/// B beside the transpose of C, in the coordinates sqrt(capacity) * T that make A symmetric.
template <class System>
Eigen::MatrixXd symmetric_ports(const System& system, const std::vector<double>& capacity) {
  const Eigen::VectorXd root =
      Eigen::Map<const Eigen::VectorXd>{capacity.data(), system.states()}.cwiseSqrt();
  Eigen::MatrixXd ports(system.states(), system.inputs() + system.outputs());
  ports << root.asDiagonal() * system.B(),
      root.cwiseInverse().asDiagonal() * system.C().transpose();
  return ports;
}

/// Exact, in O(states^2) time and O(states) memory.
template <std::same_as<LadderSystem> System>
ModalForm modal_form(const System& system) {
  using RowMajor =
      Deferred<Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>, System>;
  const Ladder& ladder = Access::structure(system);
  const RowMajor ports = symmetric_ports(system, ladder.mass);
  const ModalWeights modes =
      LadderDiagonaliser{ladder, {ports.data(), ports.data() + ports.size()}}.run();
  const Eigen::Map<const RowMajor> weights{modes.weights.data(), ports.rows(), ports.cols()};
  return {Eigen::Map<const Eigen::VectorXd>{modes.values.data(), ports.rows()},
          weights.leftCols(system.inputs()), weights.rightCols(system.outputs()).transpose()};
}

/// An orthonormal basis for all that the ports can excite or see: six moments at each of a series
/// of shifts a decade apart, from the fastest rate down to the slowest. The transfer function of
/// the projection matches the body's to about 1e-10.
template <class Sparse>
Eigen::MatrixXd krylov_basis(const Sparse& symmetric, const Eigen::MatrixXd& ports,
                             Eigen::MatrixXd basis) {
  using Dense = Deferred<Eigen::MatrixXd, Sparse>;
  const auto extend = [&](Dense block) {
    const Eigen::Index before = basis.cols();
    for (auto column : block.colwise()) {
      const double length = column.norm();
      for (int pass = 0; pass < 2; ++pass) column -= basis * (basis.transpose() * column);
      if (column.norm() <= 1e-12 * length) continue;
      basis.conservativeResize(Eigen::NoChange, basis.cols() + 1);
      basis.rightCols(1) = column.normalized();
    }
    return Dense{basis.rightCols(basis.cols() - before)};
  };
  const Dense known = basis;
  const Dense start = extend(ports);
  Eigen::SimplicialLDLT<Sparse> factors;
  factors.analyzePattern(symmetric);
  const double fastest = 2 * symmetric.diagonal().maxCoeff();
  double slowest = 0;
  for (double shift = fastest; start.cols() > 0 && shift > std::max(slowest / 10, 1e-15 * fastest);
       shift /= 10) {
    factors.setShift(shift).factorize(symmetric);
    if (factors.info() != Eigen::Success) fail("a body's matrix is too ill-conditioned to factor");
    Dense block = start;
    for (int moment = 0; moment < 6 && block.cols() > 0; ++moment)
      block = extend(factors.solve(block));
    // Inverse iteration estimates the slowest rate that is not the floating mode's.
    Deferred<Eigen::VectorXd, Sparse> probe = basis.rowwise().sum();
    for (int iteration = 0; iteration < 4; ++iteration) {
      probe = factors.solve(probe).eval();
      probe = (probe - known * (known.transpose() * probe)).normalized();
    }
    slowest = probe.dot(symmetric * probe);
  }
  return basis;
}

/// The symmetric matrix that is similar to -A.
template <class System>
auto symmetric_matrix(const System& system) {
  const SparseNetwork& network = Access::structure(system);
  std::vector<Entry> entries;
  for (const Entry& entry : network.entries()) {
    const double both =
        network.capacity[to_size(entry.row())] * network.capacity[to_size(entry.col())];
    entries.emplace_back(entry.row(), entry.col(), entry.value() / std::sqrt(both));
  }
  return sparse_of<typename System::Sparse>(entries, system.states(), system.states());
}

/// Exact for a small body. A large one is first projected onto the few hundred states that matter.
template <std::same_as<NetworkSystem> System>
ModalForm modal_form(const System& system) {
  using Dense = Deferred<Eigen::MatrixXd, System>;
  const SparseNetwork& network = Access::structure(system);
  const auto symmetric = symmetric_matrix(system);
  const Dense ports = symmetric_ports(system, network.capacity);
  Dense basis(system.states(), network.is_floating() ? 1 : 0);
  if (network.is_floating()) {
    basis = Eigen::Map<const Dense>{network.capacity.data(), system.states(), 1}
                .cwiseSqrt()
                .normalized();
  }
  basis = system.states() <= 200 ? Dense{Dense::Identity(system.states(), system.states())}
                                 : krylov_basis(symmetric, ports, basis);
  if (basis.cols() == 0) return {{}, Dense(0, system.inputs()), Dense(system.outputs(), 0)};
  const Eigen::SelfAdjointEigenSolver<Dense> modes{Dense{basis.transpose() * (symmetric * basis)}};
  const Dense weights = modes.eigenvectors().transpose() * (basis.transpose() * ports);
  ModalForm form{modes.eigenvalues(), weights.leftCols(system.inputs()),
                 weights.rightCols(system.outputs()).transpose()};
  if (network.is_floating()) form.rates[0] = 0;
  return form;
}

}  // namespace calor::detail
