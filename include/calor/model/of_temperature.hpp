#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>
#include <calor/core/signal.hpp>

#include <algorithm>
#include <concepts>
#include <utility>

namespace calor {

/// Marks a function or `Samples` as being of the temperature where it acts: that of the surface in
/// a boundary, and of the cell in a source. A bare function of one argument is always f(t).
template <std::copy_constructible Function>
struct OfTemperature {
  static_assert(FunctionOfTime<Function>, "calor: OfTemperature takes f(temperature) or Samples");

  constexpr explicit OfTemperature(Function curve) : function{std::move(curve)} {}

  Function function;
};

namespace detail {

template <class Type>
inline constexpr bool is_of_temperature = false;

template <class Function>
inline constexpr bool is_of_temperature<OfTemperature<Function>> = true;

struct Tangent {
  double value = 0;
  double slope = 0;
};

/// The slope is a central difference, or 0 at the edge of where the function is defined. The value
/// may not be finite: that is an error only if a solution lies there.
template <class Function>
Tangent tangent_of(const OfTemperature<Function>& curve, double temperature, const char* what) {
  const auto at = [&](double x) {
#ifdef CALOR_HAS_EXCEPTIONS
    try {
      return static_cast<double>(curve.function(x));
    } catch (...) {
      rethrow_from(Message{what, " at a temperature of ", x});
    }
#else
    return static_cast<double>(curve.function(x));
#endif
  };
  if (!is_finite(temperature)) return {temperature};
  const double nudge = 1e-7 * std::max(magnitude(temperature), 1.0);
  const double value = at(temperature);
  const double slope = (at(temperature + nudge) - at(temperature - nudge)) / (2 * nudge);
  return {value, is_finite(slope) ? slope : 0};
}

}  // namespace detail
}  // namespace calor
