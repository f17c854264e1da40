#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/orthogonal_factors.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>
#include <calor/systems/reduction/gramians.hpp>

#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Solves (stiffness + s I) x = drive.
inline std::vector<std::complex<double>> shifted_solution(const Matrix& stiffness,
                                                          const std::vector<double>& drive,
                                                          std::complex<double> s) {
  ComplexMatrix matrix{stiffness};
  for (std::size_t j = 0; j < drive.size(); ++j) matrix(j, j) += s;
  std::vector<std::complex<double>> x(drive.begin(), drive.end());
  const PivotedLu factors{std::move(matrix)};
  if (!factors.is_singular()) factors.solve(x.data());
  return x;
}

/// Whether orthonormal combinations of some modes have a port's state at every frequency, with a
/// miss of at most `goal`.
inline bool holds_state(const Matrix& basis, const std::vector<double>& rates, const Matrix& drive,
                        double goal) {
  const Matrix stiffness = transposed(basis) * scaled_rows(basis, rates);
  const std::vector<double> shares = (drive * basis).values;
  const ComplexMatrix modes{basis};
  for (int doublings = -1; std::ldexp(rates.front(), doublings) < 2 * rates.back(); ++doublings) {
    const std::complex<double> s{0, std::ldexp(rates.front(), doublings)};
    std::vector<std::complex<double>> state(rates.size());
    add_product(state.data(), modes, shifted_solution(stiffness, shares, s).data());
    double sum = 0;
    for (std::size_t j = 0; j < rates.size(); ++j)
      sum += std::norm(drive(0, j) - (rates[j] + s) * state[j]) / (rates[j] + s.imag());
    if (sum > square(goal)) return false;
  }
  return true;
}

/// The steady state, and as few of the balanced states as hold the rest. The rates rise, and
/// `drive` is a row.
inline Matrix port_subspace(const std::vector<double>& rates, const Matrix& drive, double goal) {
  Matrix balanced = modal_gramian_factor(rates, drive);
  orthogonalise_columns(balanced);
  Matrix wanted = transposed(scaled_columns(drive, reciprocals(rates)));
  wanted.append_columns(balanced);
  Matrix basis{rates.size(), 0};
  for (std::size_t j = 0; j < wanted.columns && basis.columns + 1 < rates.size(); ++j) {
    Matrix next = wanted.block(0, j, rates.size(), 1);
    for (int pass = 0; pass < 2; ++pass) {
      remove_span(basis, next.column(0));
      next = 1 / std::max(norm_of(next), 1e-150) * next;
    }
    basis.append_columns(next);
    if (holds_state(basis, rates, drive, goal)) return basis;
  }
  return identity_matrix(rates.size());
}

}  // namespace calor::detail
