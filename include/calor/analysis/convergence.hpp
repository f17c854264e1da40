#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <optional>
#include <vector>

namespace calor {

/// `run(n)` solves a problem n times as finely as its coarsest form, and returns one number.
template <class Run>
concept RefinableRun = requires(Run& run, int refinement) {
  { run(refinement) } -> std::convertible_to<double>;
};

struct Refinement {
  /// The run is made at refinements 1, 2, 4, ...; at least 3 of them, or 2 with `exact`.
  int levels = 4;
  /// The true answer. Without it the order comes from the differences between runs.
  std::optional<double> exact = std::nullopt;
};

struct Convergence {
  std::vector<double> values;  // coarsest first
  std::vector<double> orders;  // one for each halving; trust `order` once these agree
  double order = 0;            // the last of them
  double limit = 0;            // the exact value if given, or else Richardson's extrapolation
  double error = 0;            // the finest value minus the limit
};

/// Measures the order of convergence. It is an error if the finest runs give no order: when their
/// errors are lost in rounding, change sign or do not shrink.
template <RefinableRun Run>
[[nodiscard]] Convergence convergence(Run run, const Refinement& refinement = {}) {
  const std::size_t levels = detail::require_count(refinement.levels, refinement.exact ? 2 : 3,
                                                   "the number of levels of refinement");
  if (levels > 30) detail::fail("the most levels of refinement is 30, but ", levels, " were asked");
  Convergence result;
  std::vector<double> errors;
  for (std::size_t level = 0; level < levels; ++level) {
    const double value =
        detail::require_finite(static_cast<double>(run(1 << level)), "the result of a refined run");
    if (refinement.exact) {
      errors.push_back(value - detail::require_finite(*refinement.exact, "the exact value"));
    } else if (level > 0) {
      errors.push_back(result.values.back() - value);
    }
    result.values.push_back(value);
  }
  for (std::size_t i = 1; i < errors.size(); ++i) {
    result.orders.push_back(std::log2(std::abs(errors[i - 1] / errors[i])));
  }
  const double finest = result.values.back();
  const double coarser = errors[errors.size() - 2];
  if (std::abs(errors.back()) <= 64 * detail::epsilon * std::abs(finest)) {
    detail::fail("no order can be measured: the last error, ", errors.back(),
                 ", is rounding; start coarser, or the method is exact on this problem");
  }
  if (coarser / errors.back() <= 1) {
    detail::fail("no order can be measured: the error went from ", coarser, " to ", errors.back(),
                 "; start finer, or the runs do not converge");
  }
  result.order = result.orders.back();
  result.error = refinement.exact ? errors.back() : errors.back() / (coarser / errors.back() - 1);
  result.limit = refinement.exact.value_or(finest - result.error);
  return result;
}

}  // namespace calor
