#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/core/signal.hpp>

#include <algorithm>
#include <concepts>
#include <limits>
#include <optional>
#include <type_traits>
#include <utility>

namespace calor {

/// Marks a function or `Samples` as being of the temperature where it acts: that of the surface in
/// a boundary, and of the cell in a source. A bare function of one argument is always f(t). In a
/// source or a heater it may be f(temperature, t).
template <std::copy_constructible Function>
struct OfTemperature {
  static_assert(
      FunctionOfTime<Function> || std::is_invocable_r_v<double, const Function&, double, double>,
      "calor: OfTemperature takes f(temperature) or Samples, or in a source f(temperature, t)");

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
  Interval ramp = {};  // the values that it can take, if it is on the ramp that stands for a jump

  [[nodiscard]] bool is_on_ramp() const { return !ramp.is_empty(); }
};

struct Jump {
  double place = 0;  // the first temperature beyond it
  double size = 0;
};

/// Narrows a range down by bisection while one half holds most of a function's change over it.
template <class Function>
std::optional<Jump> jump_within(const Function& function, Interval range, double low, double high) {
  const double whole = magnitude(high - low);
  for (int cut = 0; cut < std::numeric_limits<double>::digits; ++cut) {
    const double place = (range.low + range.high) / 2;
    if (place == range.low || place == range.high) break;
    const double middle = function(place);
    const bool is_below = magnitude(middle - low) > magnitude(high - middle);
    (is_below ? range.high : range.low) = place;
    (is_below ? high : low) = middle;
    if (!is_finite(middle) || magnitude(high - low) < whole / 2) return {};
  }
  return Jump{range.high, high - low};
}

/// Of the temperature, to either side of a jump. So narrow a ramp hardly feels where the
/// temperatures have their 0, and a place on it still has seven digits.
inline constexpr double ramp_share = 1e-9;

/// The slope is a central difference, or 0 at the edge of where the function is defined. The value
/// may not be finite: that is an error only if a solution lies there.
///
/// Where the heat jumps down as the temperature rises, as at a thermostat, a body sticks on the
/// jump and takes whatever heat holds it there (Filippov's solution). So such a jump becomes a
/// narrow ramp. `warming` has the sign of the heat that a larger value brings.
template <class Function>
Tangent tangent_of(const OfTemperature<Function>& curve, double temperature,
                   [[maybe_unused]] const char* what, double warming = 1, double least_nudge = 0) {
  static_assert(FunctionOfTime<Function>,
                "calor: only in a source or a heater may OfTemperature take the time too");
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
  const double nudge = std::max(1e-7 * std::max(magnitude(temperature), 1.0), least_nudge);
  const double below = at(temperature - nudge);
  const double value = at(temperature);
  const double above = at(temperature + nudge);
  const double slope = (above - below) / (2 * nudge);
  if (!is_finite(slope)) return {value};
  // A smooth function changes about as much on either side.
  const bool is_lopsided = magnitude(above - 2 * value + below) > magnitude(above - below) / 2;
  if (!is_lopsided || magnitude(above - below) <= 1e-12 * magnitude(value)) return {value, slope};
  const std::optional<Jump> jump =
      jump_within(at, {temperature - nudge, temperature + nudge}, below, above);
  if (!jump) return {value, slope};
  const double beside = slope - jump->size / (2 * nudge);
  const double reach = std::max(ramp_share * std::max(magnitude(jump->place), 1.0), least_nudge);
  if (jump->size * warming >= 0 || magnitude(temperature - jump->place) > reach)
    return {value, beside};
  const double on_ramp = (temperature - jump->place + reach) / (2 * reach);
  const double before = value - (temperature >= jump->place ? jump->size : 0);
  const double after = before + jump->size;
  return {before + jump->size * on_ramp,
          beside + jump->size / (2 * reach),
          {std::min(before, after), std::max(before, after)}};
}

}  // namespace detail
}  // namespace calor
