#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/decompositions.hpp>
#include <calor/kernels/dense/orthogonal_factors.hpp>

#include <span>
#include <vector>

namespace calor::detail {

/// Least squares for matrix * x = side, by singular values.
class LinearFit {
 public:
  /// Directions below `cut` times the strongest are left out.
  LinearFit(const Matrix& matrix, std::span<const double> side, double cut) {
    const ColumnSpan span = column_span(matrix, cut);
    directions = span.shares.transpose();
    const Vector wanted = to_vector(side);
    Matrix along(1, span.basis.cols());
    for (Index k = 0; k < along.cols(); ++k) along(0, k) = span.basis.col(k).dot(wanted);
    strengths = orthogonalise_columns(directions, along);
    shares = along.transpose();
  }

  /// With damping * |x|^2 added to the sum of squares.
  [[nodiscard]] std::vector<double> solution(double damping) const {
    const Vector weights = shares.array() / (strengths.array() + damping / strengths.array());
    return to_list(directions * weights);
  }

  /// The best x that is about that long at most.
  [[nodiscard]] std::vector<double> solution_within(double radius) const {
    const auto length_at = [&](double damping) { return to_vector(solution(damping)).norm(); };
    if (length_at(0) <= radius) return solution(0);
    double high = std::log(strengths[0] * shares.norm() / radius);
    double low = high - 200;
    for (int halving = 0; halving < 20; ++halving) {
      const double middle = (low + high) / 2;
      if (length_at(std::exp(middle)) > radius) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return solution(std::exp(high));
  }

  /// By how much the best x lowers the sum of squares.
  [[nodiscard]] double promise() const { return shares.squaredNorm(); }

  Vector strengths;   // falling
  Matrix directions;  // orthonormal, in x
  Vector shares;      // of the side, along each
};

}  // namespace calor::detail
