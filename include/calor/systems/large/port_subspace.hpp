#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/orthogonal_factors.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>
#include <calor/systems/reduction/gramians.hpp>

#include <complex>
#include <utility>

namespace calor::detail {

/// Solves (stiffness + s I) x = drive.
inline ComplexVector shifted_solution(const Matrix& stiffness, const Vector& drive,
                                      std::complex<double> s) {
  ComplexMatrix matrix = stiffness;
  for (Index j = 0; j < drive.size(); ++j) matrix(j, j) += s;
  ComplexVector x = drive;
  const PivotedLu factors{std::move(matrix)};
  if (!factors.is_singular()) factors.solve(x.data());
  return x;
}

/// Whether orthonormal combinations of some modes have a port's state at every frequency, with a
/// miss of at most `goal`.
inline bool holds_state(const Matrix& basis, const Vector& rates, const Vector& drive,
                        double goal) {
  const Matrix stiffness = product(basis.transpose(), rates.asDiagonal() * basis);
  const Vector shares = product(basis.transpose(), drive);
  const ComplexMatrix modes = basis;
  for (int doublings = -1; std::ldexp(rates[0], doublings) < 2 * rates.maxCoeff(); ++doublings) {
    const std::complex<double> s{0, std::ldexp(rates[0], doublings)};
    const ComplexVector state = modes * shifted_solution(stiffness, shares, s);
    double sum = 0;
    for (Index j = 0; j < rates.size(); ++j)
      sum += std::norm(drive[j] - (rates[j] + s) * state[j]) / (rates[j] + s.imag());
    if (sum > square(goal)) return false;
  }
  return true;
}

/// The steady state, and as few of the balanced states as hold the rest. The rates rise.
inline Matrix port_subspace(const Vector& rates, const Vector& drive, double goal) {
  Matrix balanced = modal_gramian_factor(rates, drive.transpose());
  orthogonalise_columns(balanced);
  const Matrix wanted = side_by_side(drive.cwiseQuotient(rates), balanced);
  Matrix basis(rates.size(), 0);
  for (Index j = 0; j < wanted.cols() && basis.cols() + 1 < rates.size(); ++j) {
    extend_basis(basis, wanted.col(j), 0);
    if (holds_state(basis, rates, drive, goal)) return basis;
  }
  return Matrix::Identity(rates.size(), rates.size());
}

}  // namespace calor::detail
