#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/decompositions.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>

#include <optional>
#include <utility>

// The discrete Riccati equation of a steady Kalman filter.
namespace calor::detail {

/// x[k + 1] - x[k] = change x[k] + shocks w[k] and y[k] = views x[k] + v[k], where w and v are
/// white noise of variance 1.
struct NoisySystem {
  Matrix change;
  Matrix shocks;
  Matrix views;
};

struct SteadyGain {
  Matrix gain;    // from the surprise in the readings to the correction of the state
  Matrix errors;  // a root of the covariance of the corrected state
};

/// 2^45 samples. What has not decayed by then has a pole at 1, but for rounding.
inline constexpr int most_doublings = 45;

/// A root of root * root' with no more columns than its rank. Each row keeps its own digits.
inline Matrix narrowed_root(const Matrix& root) {
  const Vector sizes = root.rowwise().norm().cwiseMax(1e-150);
  const Matrix scaled = sizes.cwiseInverse().asDiagonal() * root;
  return sizes.asDiagonal() * column_span(scaled.transpose(), 1e-14).shares.transpose();
}

/// A root of the covariance at which x += change x + shocks w settles, if it does, by Smith's
/// doubling. It doubles A - I and not A, which keeps the digits of slow poles.
inline std::optional<Matrix> settled_root(Matrix change, Matrix shocks,
                                          int doublings = most_doublings) {
  for (int doubling = 0; doubling < doublings && all_finite(change); ++doubling) {
    if (largest_entry(change + Matrix::Identity(change.rows(), change.cols())) < 1e-12)
      return shocks;
    shocks = narrowed_root(side_by_side(shocks, shocks + product(change, shocks)));
    change = 2 * change + product(change, change);
  }
  return {};
}

/// Of the predicted state, under any gain that lets it settle.
inline std::optional<Matrix> error_root(const NoisySystem& system, const Matrix& gain) {
  const Matrix ahead = gain + product(system.change, gain);
  return settled_root(system.change - product(ahead, system.views),
                      side_by_side(system.shocks, ahead));
}

/// P H' (H P H' + I)^-1 for P = root root', by QR, so that precise sensors cost no digits.
inline Matrix kalman_gain(const Matrix& root, const Matrix& views) {
  const Index sensors = views.rows();
  const Matrix stacked =
      side_by_side(product(views, root), Matrix::Identity(sensors, sensors)).transpose();
  const Matrix basis = column_span(stacked, 0).basis;
  return product(root, product(basis.topRows(root.cols()), basis.bottomRows(sensors).transpose()));
}

/// By the structure-preserving doubling algorithm of Chu, Fan, Lin and Wang. It needs no first
/// guess, but loses digits to slow poles and precise sensors.
inline std::optional<Matrix> rough_gain(const NoisySystem& system) {
  const auto& [change, shocks, views] = system;
  const Matrix identity = Matrix::Identity(change.rows(), change.cols());
  Matrix a = (identity + change).transpose();
  Matrix information = product(views.transpose(), views);
  Matrix covariance = product(shocks, shocks.transpose());
  for (int doubling = 0; doubling < most_doublings && largest_entry(a) > 1e-12; ++doubling) {
    const std::optional<Matrix> inverse = inverse_of(identity + product(information, covariance));
    if (!inverse) return {};
    const Matrix damped = product(*inverse, a);
    information += product(product(a, product(*inverse, information)), a.transpose());
    covariance += product(a.transpose(), product(covariance, damped));
    a = product(a, damped);
  }
  const Matrix seen = product(covariance, views.transpose());
  const std::optional<Matrix> inverse =
      inverse_of(product(views, seen) + Matrix::Identity(views.rows(), views.rows()));
  if (!inverse) return {};
  return product(seen, *inverse);
}

/// Newton's method in Hewer's form: each gain is the best for the errors of the one before. So the
/// errors that it returns are those of its gain. There is none if no filter settles.
inline std::optional<SteadyGain> steady_gain(const NoisySystem& system) {
  // Any gain that settles will do as a start, so that of noisier sensors may stand in.
  std::optional<Matrix> root;
  for (double share = 1; !root && share > 1e-13; share /= 1000) {
    if (const auto gain = rough_gain({system.change, system.shocks, share * system.views}))
      root = error_root(system, share * *gain);
  }
  const auto sizes_of = [&](const Matrix& of) -> Vector {
    const Matrix watched = side_by_side(system.shocks, system.views.transpose()).transpose();
    return product(watched, of).rowwise().norm();
  };
  for (int round = 0; root && round < 200; ++round) {
    const Vector before = sizes_of(*root);
    const Matrix gain = kalman_gain(*root, system.views);
    root = error_root(system, gain);
    if (root && (before.array() <= (1 + 1e-9) * sizes_of(*root).array()).all())
      return {{gain, side_by_side(*root - product(gain, product(system.views, *root)), gain)}};
  }
  return {};
}

}  // namespace calor::detail
