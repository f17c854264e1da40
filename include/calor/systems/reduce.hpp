#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/relative.hpp>
#include <calor/core/tolerance.hpp>
#include <calor/systems/dense_system.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/network_system.hpp>

#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

namespace calor {

class ReducedSystem : public DenseSystem {
 public:
  ReducedSystem(DenseSystem system, double bound, std::vector<double> values,
                std::optional<double> relative_bound = {})
      : DenseSystem{std::move(system)},
        bound_{bound},
        values_{std::move(values)},
        relative_bound_{relative_bound} {}

  /// No gain differs from the full system's by more than this, at any frequency.
  [[nodiscard]] double error_bound() const { return bound_; }

  /// The same in the terms of `Relative`, if that was the goal.
  [[nodiscard]] std::optional<double> relative_error_bound() const { return relative_bound_; }

  /// The full system's, largest first, down to rounding or to a large body's projection. The bound
  /// is twice those left out, and a little more. Under `Relative` they are of the scaled system.
  [[nodiscard]] std::vector<double> hankel_values() const { return values_; }

 private:
  double bound_;
  std::vector<double> values_;
  std::optional<double> relative_bound_;
};

namespace detail {

CALOR_LAZY
ReducedSystem reduced_system(Reduction&& result, Legend legend, const ProgressReport& progress) {
  legend.is_modal = result.is_modal;
  if (progress) progress(1);
  return {DenseSystem{std::move(result.system), std::move(legend)}, result.bound,
          result.hankel_values, result.relative_bound};
}

#ifdef CALOR_COMPILED
extern template ReducedSystem reduced_system<void>(Reduction&&, Legend, const ProgressReport&);
#endif

template <StateSpaceSystem System>
ReducedSystem reduced_from(Reduction&& result, const System& system,
                           const ProgressReport& progress) {
  return reduced_system(std::move(result), Access::legend_of(system), progress);
}

}  // namespace detail

/// A stable model of `order` states with the same static gain, by balanced residualisation. It is
/// checked against the system. It has fewer states if the others would add nothing above rounding.
template <StateSpaceSystem System, std::integral Order>
[[nodiscard]] ReducedSystem reduce(const System& system, Order order,
                                   const ProgressReport& progress = {}) {
  const std::size_t wanted = detail::require_count(order, 1, "the order");
  if (wanted > detail::to_size(system.states())) {
    detail::fail("the order ", wanted, " is above the system's ", system.states(), " states");
  }
  return detail::reduced_from(detail::reduction_of(detail::plain(system), {wanted, 0, progress}),
                              system, progress);
}

/// The smallest such model whose error bound meets the tolerance, which is in the gains' units.
template <StateSpaceSystem System>
[[nodiscard]] ReducedSystem reduce(const System& system, Tolerance tolerance,
                                   const ProgressReport& progress = {}) {
  return detail::reduced_from(
      detail::reduction_of(detail::plain(system), {{}, tolerance.value(), progress}), system,
      progress);
}

/// A small, stable model with the same static gain. That of a linear body is modal, so its A is
/// diagonal, and it is passive where an input and an output coincide.
template <StateSpaceSystem System>
[[nodiscard]] ReducedSystem reduce(const System& system, Relative tolerance,
                                   const ProgressReport& progress = {}) {
  if (system.inputs() == 0 || system.outputs() == 0)
    detail::fail("Relative needs a system with at least one input and one output");
  return detail::reduced_from(
      detail::relative_reduction_of(detail::plain(system), {{}, tolerance.value(), progress}),
      system, progress);
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/reduction/checked_reduction.hpp>
#include <calor/systems/reduction/relative_reduction.hpp>
#endif
