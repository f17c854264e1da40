#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/tolerance.hpp>
#include <calor/systems/dense_system.hpp>
#include <calor/systems/gramians.hpp>
#include <calor/systems/modal_form.hpp>

#include <Eigen/SVD>

#include <algorithm>
#include <concepts>
#include <tuple>
#include <utility>
#include <vector>

namespace calor {

class ReducedSystem : public DenseSystem {
 public:
  ReducedSystem(DenseSystem system, double bound, std::vector<double> values)
      : DenseSystem{std::move(system)}, bound_{bound}, values_{std::move(values)} {}

  /// No gain differs from the full system's by more than this, at any frequency.
  [[nodiscard]] double error_bound() const { return bound_; }

  /// The full system's, largest first, down to rounding. The bound is twice those left out.
  [[nodiscard]] std::vector<double> hankel_values() const { return values_; }

 private:
  double bound_;
  std::vector<double> values_;
};

namespace detail {

/// Balanced residualisation. It truncates G(1 / s), which has the same Gramians and whose
/// feedthrough is the static gain, and turns the result back. A floating body's integrator is set
/// aside and kept as it is.
template <class Dense>
class Balancer {
 public:
  template <class System>
  explicit Balancer(const System& system) : static_gain_{system.D()} {
    Dense reach;
    Dense sight;
    Dense slow_reach;  // A^-1 times reach
    Dense slow_b;
    Dense c;
    if constexpr (ConductionSystem<System>) {
      const ModalForm form = modal_form(system);
      const Eigen::Index still = form.rates.size() > 0 && form.rates[0] == 0 ? 1 : 0;
      const Eigen::VectorXd rates = form.rates.tail(form.rates.size() - still);
      const Dense b = form.b.bottomRows(rates.size());
      c = form.c.rightCols(rates.size());
      integrator_b_ = form.b.topRows(still);
      integrator_c_ = form.c.leftCols(still);
      reach = modal_gramian_factor(rates, b);
      sight = modal_gramian_factor(rates, Dense{c.transpose()});
      slow_reach = (-rates.cwiseInverse()).asDiagonal() * reach;
      slow_b = (-rates.cwiseInverse()).asDiagonal() * b;
    } else {
      const Dense a = system.A();
      c = system.C();
      integrator_b_.resize(0, system.inputs());
      integrator_c_.resize(system.outputs(), 0);
      std::tie(reach, sight) = gramian_factors<Dense>(a, system.B(), c.transpose());
      const Eigen::PartialPivLU<Dense> factors{a};
      slow_reach = factors.solve(reach);
      slow_b = factors.solve(Dense{system.B()});
    }
    static_gain_ -= c * slow_b;
    const Dense hankel = sight.transpose() * reach;
    Dense left(hankel.rows(), 0);
    Dense right(hankel.cols(), 0);
    if (hankel.size() > 0) {
      const Eigen::JacobiSVD<Dense> svd{hankel, Eigen::ComputeThinU | Eigen::ComputeThinV};
      const Eigen::VectorXd& all = svd.singularValues();
      const Eigen::Index rank = (all.array() > 1e-13 * all[0]).count();
      values_.assign(all.begin(), all.begin() + rank);
      rounding_ = 1e-11 * all[0];
      const Eigen::VectorXd scale = all.head(rank).cwiseSqrt().cwiseInverse();
      left = svd.matrixU().leftCols(rank) * scale.asDiagonal();
      right = svd.matrixV().leftCols(rank) * scale.asDiagonal();
    }
    const Dense to_balanced = (sight * left).transpose();
    a_ = to_balanced * slow_reach * right;
    b_ = to_balanced * slow_b;
    c_ = c * slow_reach * right;
  }

  [[nodiscard]] Eigen::Index least_order() const { return integrator_b_.rows(); }
  [[nodiscard]] Eigen::Index most_order() const { return least_order() + a_.rows(); }

  [[nodiscard]] double bound(Eigen::Index order) const {
    double sum = rounding_;
    for (std::size_t i = values_.size(); i-- > to_size(order - least_order());)
      sum += 2 * values_[i];
    return sum;
  }

  [[nodiscard]] ReducedSystem reduced(Eigen::Index order) const {
    const Eigen::Index kept = order - least_order();
    if (!can_cut_at(order)) {
      fail("order ", order, " would split two equal Hankel values of ", values_[to_size(kept)],
           ", so the result might not be stable; take one state more or fewer");
    }
    const Dense inverse =
        kept == 0 ? Dense{} : Dense{a_.topLeftCorner(kept, kept).partialPivLu().inverse()};
    Dense a = Dense::Zero(order, order);
    Dense b(order, b_.cols());
    Dense c(c_.rows(), order);
    a.bottomRightCorner(kept, kept) = inverse;
    b << integrator_b_, inverse * b_.topRows(kept);
    c << integrator_c_, c_.leftCols(kept) * inverse;
    const Dense d = static_gain_ + c.rightCols(kept) * b_.topRows(kept);
    return {DenseSystem{a, b, c, d}, bound(order), values_};
  }

  /// Whether `reduced` can take this order.
  [[nodiscard]] bool can_cut_at(Eigen::Index order) const {
    const std::size_t kept = to_size(order - least_order());
    return kept == 0 || kept == values_.size() || values_[kept] < (1 - 1e-10) * values_[kept - 1];
  }

 private:
  Dense static_gain_;
  Dense integrator_b_;
  Dense integrator_c_;
  Dense a_;  // of the balanced G(1 / s)
  Dense b_;
  Dense c_;
  std::vector<double> values_;
  double rounding_ = 0;
};

}  // namespace detail

/// A balanced, stable model of `order` states with the same static gain. It has fewer states if
/// the others would add nothing above rounding.
template <StateSpaceSystem System, std::integral Order>
[[nodiscard]] ReducedSystem reduce(const System& system, Order order) {
  const Eigen::Index wanted = detail::to_index(detail::require_count(order, 1, "the order"));
  if (wanted > system.states()) {
    detail::fail("the order ", wanted, " is above the system's ", system.states(), " states");
  }
  const detail::Balancer<detail::Deferred<Eigen::MatrixXd, System>> balancer{system};
  return balancer.reduced(std::min(wanted, balancer.most_order()));
}

/// The smallest such model whose error bound meets the tolerance, which is in the gains' units.
template <StateSpaceSystem System>
[[nodiscard]] ReducedSystem reduce(const System& system, Tolerance tolerance) {
  const detail::Balancer<detail::Deferred<Eigen::MatrixXd, System>> balancer{system};
  for (Eigen::Index order = balancer.least_order(); order <= balancer.most_order(); ++order) {
    if (balancer.bound(order) <= tolerance.value() && balancer.can_cut_at(order))
      return balancer.reduced(order);
  }
  detail::fail("a tolerance of ", tolerance.value(),
               " is below the rounding of this system's gains, ",
               balancer.bound(balancer.most_order()));
}

}  // namespace calor
