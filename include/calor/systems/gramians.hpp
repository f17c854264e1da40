#pragma once

#include <calor/systems/concepts.hpp>

#include <Eigen/LU>
#include <Eigen/QR>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

// Gramians as factors Z, with the Gramian Z Z'. Forming the Gramian itself would square away the
// small Hankel values.
namespace calor::detail {

/// A factor of the same Gramian with no more columns than its numerical rank.
template <class Dense>
Dense compressed(const Dense& factor) {
  if (factor.size() == 0) return Dense(factor.rows(), 0);
  // Rows are scaled alike first, so that a state with small entries is not taken for rounding.
  const Eigen::VectorXd sizes = factor.rowwise().norm().cwiseMax(1e-150);
  Eigen::ColPivHouseholderQR<Dense> qr{
      Dense{(sizes.cwiseInverse().asDiagonal() * factor).transpose()}};
  qr.setThreshold(4 * epsilon);
  const Dense upper = qr.matrixR().topRows(qr.rank()).template triangularView<Eigen::Upper>();
  return sizes.asDiagonal() * (qr.colsPermutation() * upper.transpose());
}

/// Of dx/dt = -rates * x + b u, with rates rising and positive. This is the ADI iteration, with its
/// shifts spread over the rates until nothing of `b` is left.
template <class Dense>
Dense modal_gramian_factor(const Eigen::VectorXd& rates, const Dense& b) {
  Dense factor(b.rows(), 0);
  Eigen::ArrayXd left = Eigen::ArrayXd::Ones(rates.size());
  for (Eigen::Index worst = 0; left.size() > 0 && left.abs().maxCoeff(&worst) > 1e-14;) {
    const double shift = rates[worst];
    const Eigen::ArrayXd scale = std::sqrt(2 * shift) * left / (rates.array() + shift);
    factor.conservativeResize(Eigen::NoChange, factor.cols() + b.cols());
    factor.rightCols(b.cols()) = scale.matrix().asDiagonal() * b;
    left *= (rates.array() - shift) / (rates.array() + shift);
  }
  return compressed(factor);
}

/// The controllability and observability factors of any stable system, by Newton's iteration for
/// the sign of A. It uses no eigenvectors, so A may be far from normal.
template <class Dense>
std::pair<Dense, Dense> gramian_factors(Dense a, Dense reach, Dense sight) {
  const Dense identity = Dense::Identity(a.rows(), a.cols());
  const auto doubled = [](const Dense& factor, const Dense& turned, double scale) {
    Dense wider(factor.rows(), 2 * factor.cols());
    wider << std::sqrt(scale / 2) * factor, std::sqrt(0.5 / scale) * turned;
    return compressed(wider);
  };
  for (int iteration = 0; iteration < 100 && all_finite(a); ++iteration) {
    const double distance = (a + identity).norm();
    if (distance < 1e-14) return {reach / std::numbers::sqrt2, sight / std::numbers::sqrt2};
    const Dense inverse = a.partialPivLu().inverse();
    if (!all_finite(inverse)) break;
    const double scale = distance > 0.1 ? std::sqrt(inverse.norm() / a.norm()) : 1;
    reach = doubled(reach, inverse * reach, scale);
    sight = doubled(sight, inverse.transpose() * sight, scale);
    a = distance < 1e-8 ? Dense{-identity} : Dense{(scale * a + inverse / scale) / 2};
  }
  fail(
      "only a stable system can be reduced, but this one has a pole that is not in the left half "
      "plane");
}

}  // namespace calor::detail
