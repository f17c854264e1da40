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
  static bool rebuild(const LinkedBox<double>& /*box*/, const double* /*ground*/) { return false; }
  static void apply(const double* /*residual*/, double* /*correction*/) {}
};

/// Conjugate gradients, with the fastest preconditioner that suits the box. Where one fails, the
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
  SolveOutcome solve(const LinkedBox<double>& box, const double* ground, Buffer<double>& residual,
                     Buffer<double>& x, Accuracy wanted) override {
    // The factors' fill grows with the square of the box's smallest cross-section.
    const std::size_t section = box.cells() / std::max({box.shape[0], box.shape[1], box.shape[2]});
    const auto can_factor = [&](std::size_t times_as_dear) {
      if (std::same_as<Factors, NoFactors>) return false;
      return box.dimension < 3 ? box.cells() <= 4000000
                               : section <= 200 * times_as_dear && box.cells() <= 200000;
    };
    if (method_ == Method::unchosen) {
      const bool is_small = section <= 16 || (box.cells() <= small_body && can_factor(1));
      method_ = is_small ? Method::factors : Method::box_multigrid;
      if (is_small && std::same_as<Factors, NoFactors>) method_ = Method::graph_multigrid;
    }
    SolveOutcome outcome{0, 1, false};
    if (method_ == Method::box_multigrid) {
      outcome = by_box_multigrid(box, ground, residual, x, wanted);
      if (is_final(outcome, box, ground)) return outcome;
      box_multigrid_ = {};
      fall_back(can_factor(1) ? Method::factors : Method::graph_multigrid);
    }
    std::size_t spent = outcome.iterations;
    if (method_ == Method::graph_multigrid) {
      if (can_factor(16)) kept_ = residual;
      outcome = iterate(box, ground, residual, x, wanted);
      outcome.iterations = spent += outcome.iterations;
      if (is_final(outcome, box, ground) || !can_factor(16)) return outcome;
      residual = kept_;
      fall_back(Method::factors);
    }
    outcome = iterate(box, ground, residual, x, wanted);
    outcome.iterations += spent;
    return outcome;
  }

 private:
  /// No other method would do better on a matrix that is not positive. Without a negative ground it
  /// only seemed so, by rounding.
  static bool is_final(const SolveOutcome& outcome, const LinkedBox<double>& box,
                       const double* ground) {
    return outcome.converged ||
           (outcome.is_indefinite && extent_of(ground, box.cells()).range.low < 0);
  }

  void fall_back(Method next) {
    method_ = next;
    change_ = Change::all;
  }

  /// Leaves `residual` as it is.
  SolveOutcome by_box_multigrid(const LinkedBox<double>& box, const double* ground,
                                const Buffer<double>& residual, Buffer<double>& x,
                                Accuracy wanted) {
    const bool is_fresh = change_ == Change::all;
    if (is_fresh && !box_multigrid_.rebuild(box, ground)) return {0, 1, false};
    if (!is_fresh && change_ != Change::none)
      box_multigrid_.follow(have_links_drifted_ ? &box : nullptr, ground);
    has_drifted_ = !is_fresh && (has_drifted_ || change_ != Change::none);
    change_ = Change::none;
    have_links_drifted_ = false;
    const SolveOutcome outcome = box_multigrid_.solve(residual, x, wanted);
    if (!outcome.converged && has_drifted_) {
      change_ = Change::all;
      return by_box_multigrid(box, ground, residual, x, wanted);
    }
    // A new hierarchy costs about five iterations.
    const double digits = std::max(1.0, -std::log10(std::max(outcome.error, 1e-16)));
    const auto iterations = static_cast<double>(outcome.iterations);
    if (!has_drifted_) fresh_pace_ = std::max(is_fresh ? 0 : fresh_pace_, iterations / digits);
    if (has_drifted_ && iterations > digits * std::max(fresh_pace_, 1.5) + 3) change_ = Change::all;
    return outcome;
  }

  /// With the graph's multigrid or the factors, as `method_` says.
  SolveOutcome iterate(const LinkedBox<double>& box, const double* ground, Buffer<double>& residual,
                       Buffer<double>& x, Accuracy wanted) {
    const bool is_stale = change_ >= Change::step;
    const bool by_factors = method_ == Method::factors;
    if (is_stale &&
        !(by_factors ? factors_.rebuild(box, ground) : graph_multigrid_.rebuild(box, ground)))
      return {0, 1, false};
    const auto precondition = [&](const double* left, double* correction) {
      by_factors ? factors_.apply(left, correction) : graph_multigrid_.apply(left, correction);
    };
    const SolveOutcome outcome =
        iteration_.solve(box, ground, precondition, residual, x, wanted, 1000);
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
