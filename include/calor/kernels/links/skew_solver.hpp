#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/ladder/elimination.hpp>
#include <calor/kernels/links/conjugate_gradients.hpp>
#include <calor/kernels/links/link_matrix.hpp>
#include <calor/kernels/links/link_solver.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <vector>

// Solves with a matrix in which a few links are not symmetric.
namespace calor::detail {

/// Solves on an open line of cells directly. Its skew links must be in rising order. Uses
/// `residual` up.
inline void solve_line(const LinkMatrix& matrix, Buffer<double>& residual, Buffer<double>& x) {
  const auto& [links, ground, skews] = matrix;
  const LinkedBox<double>& box = links.box();
  auto skew = skews.begin();
  double grounding = 0;
  double load = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    double forward = box.links[0][i];
    double backward = forward;
    if (skew != skews.end() && skew->first == i) {
      forward = skew->forward;
      backward = skew->backward;
      ++skew;
    }
    const Eliminated step = eliminated(grounding + ground[i], forward, backward);
    x[i] = (load + residual[i]) * step.inverse_pivot;
    residual[i] = backward * step.inverse_pivot;
    load = forward * x[i];
    grounding = step.grounding;
  }
  for (std::size_t i = x.size() - 1; i-- > 0;) x[i] += residual[i] * x[i + 1];
}

/// Generalised conjugate residuals (Eisenstat, Elman and Schultz, 1983). A solve with the skew
/// links' stand-ins is the preconditioner.
class SkewSolver {
 public:
  /// The relative accuracy is that of the residual. The absolute one, in the energy norm, is met
  /// once a correction is that small.
  SolveOutcome solve(LinkSolver& symmetric, const LinkMatrix& matrix, Buffer<double>& residual,
                     Buffer<double>& x, Accuracy wanted) {
    std::fill(x.begin(), x.end(), 0.0);
    const double unit = normalise(residual);
    if (unit == 0) return {};
    const double first = std::sqrt(dot(residual, residual));
    double error = first;
    std::size_t iteration = 0;
    bool is_solved = false;
    for (; !is_solved && iteration < most_iterations; ++iteration) {
      const std::size_t slot = iteration % kept;
      if (slot == directions_.size()) directions_.push_back({x, x});
      auto& [move, product] = directions_[slot];
      product = residual;
      const SolveOutcome correction =
          symmetric.solve(matrix.symmetric(), product, move, {1e-3, wanted.absolute / unit});
      if (correction.is_indefinite) return correction;
      matrix.apply(move.data(), product.data());
      for (std::size_t j = 0; j < slot; ++j) {
        const double overlap = dot(product, directions_[j].product) / squares_[j];
        add(-overlap, directions_[j].move, move);
        add(-overlap, directions_[j].product, product);
      }
      const double square = dot(product, product);
      squares_[slot] = square;
      if (!is_finite(square) || square == 0) break;
      const double length = dot(product, residual) / square;
      add(length * unit, move, x);
      add(-length, product, residual);
      error = std::sqrt(dot(residual, residual));
      is_solved = error <= wanted.relative * first ||
                  (correction.converged && unit * correction.size <= wanted.absolute);
    }
    return {iteration, error / first, is_solved};
  }

 private:
  static constexpr std::size_t kept = 60;  // directions; each is two fields, made when first needed
  static constexpr std::size_t most_iterations = 4 * kept;

  struct Pair {
    Buffer<double> move;
    Buffer<double> product;
  };

  static double dot(const Buffer<double>& a, const Buffer<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  }

  static void add(double weight, const Buffer<double>& from, Buffer<double>& to) {
    for (std::size_t i = 0; i < to.size(); ++i) to[i] += weight * from[i];
  }

  std::vector<Pair> directions_;
  std::array<double, kept> squares_{};  // of the products
};

}  // namespace calor::detail
