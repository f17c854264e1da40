#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/links/conjugate_gradients.hpp>
#include <calor/kernels/links/link_solver.hpp>
#include <calor/kernels/multigrid/box_multigrid.hpp>
#include <calor/kernels/multigrid/graph_multigrid.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>

namespace calor::detail {

/// In place of `SparseFactors`, for the analysis, which must compile without Eigen.
struct NoFactors {
  static bool rebuild(const LinkMatrix& /*matrix*/) { return false; }
  static void apply(const double* /*residual*/, double* /*correction*/) {}
};

/// Conjugate gradients, with the fastest preconditioner that suits the links. Where one fails, the
/// next takes over for good.
template <class Factors = NoFactors>
class PreconditionedSolver final : public LinkSolver {
 public:
  enum class Method : unsigned char { unchosen, box_multigrid, graph_multigrid, factors };

  [[nodiscard]] Method method() const { return method_; }

  [[nodiscard]] LinkSolver* clone() const override { return new PreconditionedSolver{*this}; }

  void note(Change change) override {
    change_ = std::max(change_, change);
    have_links_drifted_ = have_links_drifted_ || change == Change::links;
  }

  /// A preconditioner from a matrix that has since drifted is kept until it slows the iteration.
  SolveOutcome solve(const LinkMatrix& matrix, Buffer<double>& residual, Buffer<double>& x,
                     Accuracy wanted) override {
    const auto can_factor = [&](std::size_t widest_section) {
      if (std::same_as<Factors, NoFactors>) return false;
      if (matrix.links.dimension() < 3) return matrix.size() <= most_factored_in_2d;
      return matrix.links.cross_section() <= widest_section && matrix.size() <= most_factored_in_3d;
    };
    if (method_ == Method::unchosen) {
      const bool is_small = matrix.links.cross_section() <= slender_section ||
                            (matrix.size() <= small_body && can_factor(cheap_section));
      method_ =
          matrix.links.is_one_box() && !is_small ? Method::box_multigrid : Method::graph_multigrid;
      if (is_small && !std::same_as<Factors, NoFactors>) method_ = Method::factors;
    }
    SolveOutcome outcome{0, 1, false};
    if (method_ == Method::box_multigrid) {
      outcome = by_box_multigrid(matrix, residual, x, wanted);
      if (is_final(outcome, matrix)) return outcome;
      box_multigrid_ = {};
      fall_back(can_factor(cheap_section) ? Method::factors : Method::graph_multigrid);
    }
    std::size_t spent = outcome.iterations;
    if (method_ == Method::graph_multigrid) {
      if (can_factor(bearable_section)) kept_ = residual;
      outcome = iterate(matrix, residual, x, wanted);
      outcome.iterations += spent;
      spent = outcome.iterations;
      if (is_final(outcome, matrix) || !can_factor(bearable_section)) return outcome;
      residual = kept_;
      fall_back(Method::factors);
    }
    outcome = iterate(matrix, residual, x, wanted);
    outcome.iterations += spent;
    return outcome;
  }

 private:
  // Cells in a cross-section, up to which factors are faster than multigrid at any length, are
  // faster on a small body, and are still better than no answer.
  static constexpr std::size_t slender_section = 16;
  static constexpr std::size_t cheap_section = 200;
  static constexpr std::size_t bearable_section = 3200;
  // Cells, beyond which the factors take gigabytes.
  static constexpr std::size_t most_factored_in_2d = 4000000;
  static constexpr std::size_t most_factored_in_3d = 200000;

  /// No other method would do better on a matrix that is not positive. Without a negative ground it
  /// only seemed so, by rounding.
  static bool is_final(const SolveOutcome& outcome, const LinkMatrix& matrix) {
    return outcome.converged ||
           (outcome.is_indefinite && extent_of(matrix.ground, matrix.size()).range.low < 0);
  }

  void fall_back(Method next) {
    method_ = next;
    change_ = Change::all;
  }

  /// Leaves `residual` as it is.
  SolveOutcome by_box_multigrid(const LinkMatrix& matrix, const Buffer<double>& residual,
                                Buffer<double>& x, Accuracy wanted) {
    const LinkedBox<double>& box = matrix.links.box();
    const bool is_fresh = change_ == Change::all;
    if (is_fresh && !box_multigrid_.rebuild(box, matrix.ground)) return {0, 1, false};
    if (!is_fresh && change_ != Change::none)
      box_multigrid_.follow(have_links_drifted_ ? &box : nullptr, matrix.ground);
    has_drifted_ = !is_fresh && (has_drifted_ || change_ != Change::none);
    change_ = Change::none;
    have_links_drifted_ = false;
    const SolveOutcome outcome = box_multigrid_.solve(residual, x, wanted);
    if (!outcome.converged && has_drifted_) {
      change_ = Change::all;
      return by_box_multigrid(matrix, residual, x, wanted);
    }
    // A new hierarchy costs about five iterations.
    const double digits = std::max(1.0, -std::log10(std::max(outcome.error, 1e-16)));
    const auto iterations = static_cast<double>(outcome.iterations);
    if (!has_drifted_) fresh_pace_ = std::max(is_fresh ? 0 : fresh_pace_, iterations / digits);
    if (has_drifted_ && iterations > digits * std::max(fresh_pace_, 1.5) + 3) change_ = Change::all;
    return outcome;
  }

  /// With the graph's multigrid or the factors, as `method_` says.
  SolveOutcome iterate(const LinkMatrix& matrix, Buffer<double>& residual, Buffer<double>& x,
                       Accuracy wanted) {
    const bool is_stale = change_ >= Change::step;
    const bool by_factors = method_ == Method::factors;
    if (is_stale && !(by_factors ? factors_.rebuild(matrix) : graph_multigrid_.rebuild(matrix)))
      return {0, 1, false};
    const auto precondition = [&](const double* left, double* correction) {
      by_factors ? factors_.apply(left, correction) : graph_multigrid_.apply(left, correction);
    };
    const SolveOutcome outcome = iteration_.solve(matrix, precondition, residual, x, wanted, 1000);
    if (is_stale) fresh_iterations_ = outcome.iterations;
    const std::size_t too_many = by_factors ? 4 : 10;
    const bool is_slow = !outcome.converged || outcome.iterations > fresh_iterations_ + too_many;
    change_ = is_slow ? Change::all : Change::none;
    return outcome;
  }

  Method method_ = Method::unchosen;
  Change change_ = Change::all;
  bool have_links_drifted_ = false;
  bool has_drifted_ = false;  // since the box's hierarchy was made
  double fresh_pace_ = 0;     // its iterations for each digit, until then
  std::size_t fresh_iterations_ = 0;
  BoxMultigrid box_multigrid_;
  GraphMultigrid graph_multigrid_;
  Factors factors_;
  ConjugateGradients iteration_;
  Buffer<double> kept_;
};

}  // namespace calor::detail
