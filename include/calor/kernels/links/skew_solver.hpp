#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/ladder/elimination.hpp>
#include <calor/kernels/links/conjugate_gradients.hpp>
#include <calor/kernels/links/link_solver.hpp>
#include <calor/kernels/links/link_sweep.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <vector>

// Networks in which a few links are not symmetric. Every flow still leaves one cell and enters
// another, so the matrix's columns add up to the ground.
namespace calor::detail {

/// A flow of `forward * x[first] - backward * x[second]` from a cell to the next along an axis.
struct SkewLink {
  std::size_t first = 0;
  std::size_t second = 0;
  std::size_t axis = 0;
  double forward = 0;
  double backward = 0;
};

/// Solves on an open line of cells directly. `skews`, in rising order, take the place of the box's
/// links. Uses `residual` up.
inline void solve_line(const LinkedBox<double>& box, const std::vector<SkewLink>& skews,
                       const double* ground, Buffer<double>& residual, Buffer<double>& x) {
  auto skew = skews.begin();
  double grounding = 0;
  double load = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    double forward = box.links[0][i];
    double backward = forward;
    if (skew != skews.end() && skew->first == i) {
      forward = skew->forward;
      backward = (skew++)->backward;
    }
    const Eliminated step = eliminated(grounding + ground[i], forward, backward);
    x[i] = (load + residual[i]) * step.inverse_pivot;
    residual[i] = backward * step.inverse_pivot;
    load = forward * x[i];
    grounding = step.grounding;
  }
  for (std::size_t i = x.size() - 1; i-- > 0;) x[i] += residual[i] * x[i + 1];
}

/// Solves on any box by generalised conjugate residuals. The box holds a symmetric stand-in for
/// each skew link, and a solve on it is the preconditioner.
class SkewSolver {
 public:
  /// The relative accuracy is that of the residual. The absolute one, in the energy norm, is met
  /// once a correction is that small.
  SolveOutcome solve(LinkSolver& symmetric, const LinkedBox<double>& box,
                     const std::vector<SkewLink>& skews, const double* ground,
                     Buffer<double>& residual, Buffer<double>& x, Accuracy wanted) {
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
          symmetric.solve(box, ground, product, move, {1e-3, wanted.absolute / unit});
      if (correction.is_indefinite) return correction;
      apply_links(box, ground, -1.0, move.data(), product.data());
      for (const SkewLink& link : skews) {
        const double stand_in = box.links[link.axis][link.first];
        const double flow = (link.forward - stand_in) * move[link.first] -
                            (link.backward - stand_in) * move[link.second];
        product[link.first] += flow;
        product[link.second] -= flow;
      }
      for (std::size_t j = 0; j < slot; ++j) {
        const double overlap = dot(product, directions_[j].product) / squares_[j];
        add(-overlap, directions_[j].move, move);
        add(-overlap, directions_[j].product, product);
      }
      const double square = squares_[slot] = dot(product, product);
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
