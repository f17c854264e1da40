#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/least_squares/linear_fit.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// What the data see of the unknowns that are not held, for columns of slopes of length 1.
struct Spread {
  std::vector<double> scales;     // that made them so; 0 for one that is held or has no effect
  Matrix covariance;              // (J' J)^-1
  std::vector<double> blindness;  // how much of each unknown lies where the data see nothing
  std::vector<double> explained;  // the part of the residuals that a move could still remove
  std::size_t rank = 0;

  [[nodiscard]] bool is_seen(std::size_t j) const { return blindness[j] < 1e-4; }
};

/// A direction counts as seen if it stands out from the doubt in the slopes, and from their
/// resolution.
inline Spread spread_of(const Matrix& slopes, const Matrix& doubts,
                        const std::vector<double>& scales, const std::vector<double>& residuals,
                        double resolution) {
  const std::size_t count = slopes.columns;
  Spread spread{scales,
                {count, count},
                std::vector<double>(count, 1.0),
                std::vector<double>(residuals.size())};
  const Matrix scaled = scaled_columns(slopes, scales);
  const LinearFit fit{scaled, residuals, resolution / 100};
  const Matrix unsure = scaled_columns(doubts, scales) * fit.directions;
  for (std::size_t k = 0; k < fit.strengths.size(); ++k) {
    if (fit.strengths[k] <= std::max(length_of(unsure.column(k), unsure.rows), resolution))
      continue;
    const Matrix direction = fit.directions.block(0, k, count, 1);
    add_scaled(spread.covariance, 1 / square(fit.strengths[k]), direction * transposed(direction));
    for (std::size_t j = 0; j < count; ++j) spread.blindness[j] -= square(direction(j, 0));
    const Matrix move = fit.shares[k] / fit.strengths[k] * direction;
    add_product(spread.explained.data(), scaled, move.column(0));
    ++spread.rank;
  }
  return spread;
}

}  // namespace calor::detail
