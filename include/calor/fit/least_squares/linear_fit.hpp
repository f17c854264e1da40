#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/orthogonal_factors.hpp>

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// Least squares for matrix * x = side, by singular values.
class LinearFit {
 public:
  /// Directions below `cut` times the strongest are left out.
  LinearFit(const Matrix& matrix, std::span<const double> side, double cut) {
    ColumnSpan span = column_span(matrix, cut);
    directions = transposed(span.shares);
    Matrix along{1, span.basis.columns};
    for (std::size_t k = 0; k < along.columns; ++k)
      along(0, k) = dot_product(span.basis.column(k), side.data(), side.size());
    strengths = orthogonalise_columns(directions, along);
    shares = std::move(along.values);
  }

  /// With damping * |x|^2 added to the sum of squares.
  [[nodiscard]] std::vector<double> solution(double damping) const {
    std::vector<double> x(directions.rows);
    for (std::size_t k = 0; k < shares.size(); ++k) {
      add_scaled(x.data(), shares[k] / (strengths[k] + damping / strengths[k]),
                 directions.column(k), x.size());
    }
    return x;
  }

  /// The best x that is about that long at most.
  [[nodiscard]] std::vector<double> solution_within(double radius) const {
    const auto length_at = [&](double damping) {
      return length_of(solution(damping).data(), directions.rows);
    };
    if (length_at(0) <= radius) return solution(0);
    double high = std::log(strengths[0] * length_of(shares.data(), shares.size()) / radius);
    double low = high - 200;
    for (int halving = 0; halving < 20; ++halving) {
      const double middle = (low + high) / 2;
      (length_at(std::exp(middle)) > radius ? low : high) = middle;
    }
    return solution(std::exp(high));
  }

  /// By how much the best x lowers the sum of squares.
  [[nodiscard]] double promise() const {
    return dot_product(shares.data(), shares.data(), shares.size());
  }

  std::vector<double> strengths;  // falling
  Matrix directions;              // orthonormal, in x
  std::vector<double> shares;     // of the side, along each
};

}  // namespace calor::detail
