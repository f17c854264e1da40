#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/tolerance.hpp>
#include <calor/systems/dense_system.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/network_system.hpp>

#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor {

class ReducedSystem : public DenseSystem {
 public:
  ReducedSystem(DenseSystem system, double bound, std::vector<double> values)
      : DenseSystem{std::move(system)}, bound_{bound}, values_{std::move(values)} {}

  /// No gain differs from the full system's by more than this, at any frequency.
  [[nodiscard]] double error_bound() const { return bound_; }

  /// The full system's, largest first, down to rounding. The bound is twice those left out, and a
  /// little more for rounding.
  [[nodiscard]] std::vector<double> hankel_values() const { return values_; }

 private:
  double bound_;
  std::vector<double> values_;
};

namespace detail {

template <StateSpaceSystem System>
ReducedSystem reduced_to(const System& system, const ReductionGoal& goal) {
  Reduction result = reduction_of(plain(system), goal);
  return {DenseSystem{std::move(result.system)}, result.bound, std::move(result.hankel_values)};
}

}  // namespace detail

/// A stable model of `order` states with the same static gain, by balanced residualisation. It is
/// checked against the system. It has fewer states if the others would add nothing above rounding.
template <StateSpaceSystem System, std::integral Order>
[[nodiscard]] ReducedSystem reduce(const System& system, Order order) {
  const Eigen::Index wanted = detail::to_index(detail::require_count(order, 1, "the order"));
  if (wanted > system.states()) {
    detail::fail("the order ", wanted, " is above the system's ", system.states(), " states");
  }
  return detail::reduced_to(system, {detail::to_size(wanted), 0});
}

/// The smallest such model whose error bound meets the tolerance, which is in the gains' units.
template <StateSpaceSystem System>
[[nodiscard]] ReducedSystem reduce(const System& system, Tolerance tolerance) {
  return detail::reduced_to(system, {{}, tolerance.value()});
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/reduction/checked_reduction.hpp>
#endif
