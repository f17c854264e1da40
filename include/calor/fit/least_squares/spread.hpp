#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/least_squares/linear_fit.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// What the data see of the unknowns that are not held, for columns of slopes of length 1.
struct Spread {
  std::vector<double> scales;  // that made them so; 0 for one that is held or has no effect
  Matrix covariance;           // (J' J)^-1
  Vector blindness;            // how much of each unknown lies where the data see nothing
  Vector explained;            // the part of the residuals that a move could still remove
  std::size_t rank = 0;

  [[nodiscard]] bool is_seen(std::size_t j) const { return blindness[to_index(j)] < 1e-4; }
};

/// A direction counts as seen if it stands out from the doubt in the slopes, and from their
/// resolution.
inline Spread spread_of(const Matrix& slopes, const Matrix& doubts,
                        const std::vector<double>& scales, const std::vector<double>& residuals,
                        double resolution) {
  const Index count = slopes.cols();
  Spread spread{scales, Matrix::Zero(count, count), Vector::Ones(count),
                Vector::Zero(slopes.rows())};
  const Vector factors = to_vector(scales);
  const Matrix scaled = slopes * factors.asDiagonal();
  const LinearFit fit{scaled, residuals, resolution / 100};
  const Matrix unsure = product(doubts * factors.asDiagonal(), fit.directions);
  for (Index k = 0; k < fit.strengths.size(); ++k) {
    if (fit.strengths[k] <= std::max(unsure.col(k).norm(), resolution)) continue;
    const Vector direction = fit.directions.col(k);
    spread.covariance += 1 / square(fit.strengths[k]) * product(direction, direction.transpose());
    spread.blindness -= direction.cwiseAbs2();
    const Vector move = fit.shares[k] / fit.strengths[k] * direction;
    spread.explained.noalias() += scaled * move;
    ++spread.rank;
  }
  return spread;
}

}  // namespace calor::detail
