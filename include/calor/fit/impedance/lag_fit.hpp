#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/fit/impedance/curve.hpp>
#include <calor/kernels/dense/vector_loops.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

// Least squares for a sum of lags, by Golub and Pereyra's variable projection: only the time
// constants are searched, and the resistances follow from them.
namespace calor::detail {

/// Modified Gram-Schmidt, in the columns' own order, which `column_span` does not keep. It leaves Q
/// and returns R. A column that adds only rounding becomes 0.
inline Matrix orthonormalise(Matrix& columns) {
  const std::size_t rows = to_size(columns.rows());
  Matrix shares = Matrix::Zero(columns.cols(), columns.cols());
  for (Index j = 0; j < columns.cols(); ++j) {
    double* const column = &columns(0, j);
    const double before = length_of(column, rows);
    // Each pass takes one column out, and finds the overlap with the next. The last is its own.
    double overlap = dot_product(columns.data(), column, rows);
    for (Index i = 0; i < j; ++i) {
      shares(i, j) = overlap;
      overlap = add_and_dot(column, -overlap, &columns(0, i), &columns(0, i + 1), rows);
    }
    const double length = std::sqrt(overlap);
    shares(j, j) = length > 1e-14 * before ? length : 0;
    columns.col(j) *= shares(j, j) > 0 ? 1 / length : 0;
  }
  return shares;
}

/// The best weights of the first `count` columns for the last, from their R. A column of 0 gets 0.
inline Vector weights_from(const Matrix& shares, Index count) {
  Vector weights = shares.col(shares.cols() - 1).head(count);
  for (Index j = count; j-- > 0;) {
    weights[j] = shares(j, j) > 0 ? weights[j] / shares(j, j) : 0;
    weights.head(j) -= weights[j] * shares.col(j).head(j);
  }
  return weights;
}

/// The best positive resistances for some time constants. A term that would be negative is dropped.
class LagFit {
 public:
  LagFit(const ImpedanceCurve& curve, std::vector<double> given) : logs{std::move(given)} {
    std::ranges::sort(logs);
    for (;;) {
      basis_.resize(to_index(curve.times.size()), 2 * terms() + 1);
      for (Index j = 0; j < terms(); ++j) {
        const double time_constant = std::exp(logs[to_size(j)]);
        const Vector rise = curve.rise(time_constant);
        basis_.col(j) = rise;
        basis_.col(terms() + j) = curve.slope(time_constant, rise);
      }
      basis_.col(2 * terms()) = to_vector(curve.values);
      shares_ = orthonormalise(basis_);
      resistances = weights_from(shares_, terms());
      Index least = 0;
      if (logs.empty() || resistances.minCoeff(&least) > 0) break;
      logs.erase(logs.begin() + least);
    }
    cost = unexplained().squaredNorm();
  }

  [[nodiscard]] Index terms() const { return to_index(logs.size()); }

  [[nodiscard]] Foster network() const {
    Foster found{to_list(resistances), logs};
    for (double& each : found.time_constants) each = std::exp(each);
    return found;
  }

  /// The logarithms after a step of Levenberg's method, with Kaufman's Jacobian.
  [[nodiscard]] std::vector<double> moved(double damping, Interval bounds) const {
    const Index count = terms();
    Matrix problem = Matrix::Zero(2 * count, count + 1);
    problem.col(count).head(count) = unexplained().head(count);
    for (Index j = 0; j < count; ++j) {
      problem.col(j).head(count) = resistances[j] * shares_.col(count + j).segment(count, count);
      const double pull = problem.col(j).dot(problem.col(count));
      if (logs[to_size(j)] == (pull > 0 ? bounds.high : bounds.low)) problem.col(j).setZero();
      problem(count + j, j) = std::sqrt(damping);
    }
    const Vector moves = weights_from(orthonormalise(problem), count);
    std::vector<double> next = logs;
    for (std::size_t j = 0; j < next.size(); ++j)
      next[j] = std::clamp(next[j] + moves[to_index(j)], bounds.low, bounds.high);
    return next;
  }

  /// For each column, about how far a positive share of it would lower the cost, once the other
  /// terms have moved.
  [[nodiscard]] Vector promises(const Matrix& columns) const {
    const Matrix own = basis_.leftCols(2 * terms());
    const Matrix fresh = columns - product(own, product(own.transpose(), columns));
    Vector gains(columns.cols());
    for (Index j = 0; j < gains.size(); ++j) {
      const double along = fresh.col(j).dot(basis_.col(2 * terms())) * unexplained()[terms()];
      const double length = std::max(fresh.col(j).norm(), 1e-11 * columns.col(j).norm());
      gains[j] = square(std::max(along, 0.0) / length);
    }
    return gains;
  }

  std::vector<double> logs;  // of the time constants, rising
  Vector resistances;
  double cost = 0;  // the sum of squares on the curve's points

 private:
  /// The residuals, along the slopes and then across them.
  [[nodiscard]] Vector unexplained() const { return shares_.col(2 * terms()).tail(terms() + 1); }

  Matrix basis_;  // Q and R of the terms, their slopes, and the values
  Matrix shares_;
};

/// A descent ends when a nearly undamped step gains less than `least_gain` and `least_share` of the
/// cost.
struct Effort {
  double least_gain = 0;
  double least_share = 0;
  int most_steps = 300;
};

inline LagFit refined(const ImpedanceCurve& curve, LagFit fit, Interval bounds, Effort effort) {
  const auto [least_gain, least_share, most_steps] = effort;
  double caution = 0.05;  // the damping over the cost; no step is longer than 0.5 over its root
  for (int step = 0; step < most_steps && caution < 1e4; ++step) {
    if (fit.logs.empty() || fit.cost <= least_gain) break;
    LagFit next{curve, fit.moved(caution * fit.cost, bounds)};
    // A straight step leaves a curved valley. Short ones from there lead back to its floor.
    for (int back = 0; back < 3 && next.cost > fit.cost + least_gain && !next.logs.empty(); ++back)
      next = {curve, next.moved(caution * next.cost, bounds)};
    const double gain = fit.cost - next.cost;
    if (gain > 0) fit = std::move(next);
    const bool is_idle = std::abs(gain) < least_gain + least_share * fit.cost;
    if (is_idle && (gain <= 0 || caution < 0.02)) break;
    caution *= gain > 0 ? 0.2 : 8;
  }
  return fit;
}

}  // namespace calor::detail
