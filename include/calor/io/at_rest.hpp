#pragma once

#include <calor/io/names.hpp>
#include <calor/systems/concepts.hpp>

#include <cstddef>
#include <vector>

// An exported model starts at rest in its surroundings, since a state of 0 would be 0 K.
namespace calor::detail {

/// Whether each input is the temperature of some surroundings. A departure from one is not.
inline std::vector<bool> temperature_inputs(const Names& names, const Legend& legend) {
  std::vector<bool> found(names.inputs.size());
  for (std::size_t i = 0; i < found.size() && !legend.is_linearised; ++i) {
    found[i] = names.input_units[i] == "K" || names.input_units[i] == "degC" ||
               (legend.channels && legend.inputs()[i].kind == Channel::Kind::temperature);
  }
  return found;
}

[[noreturn]] inline void fail_to_find_rest() {
  fail("the system's state at rest cannot be found: its matrix A is too badly scaled");
}

/// The first s at which rounding tells `gains_at(s)` and `gains_at(2 s)` from a pole at 0.
template <class GainsAt>
double first_rate_off_pole(const GainsAt& gains_at) {
  constexpr double slowest = 1e-20;  // 1/s: far below the rate of any body
  constexpr double fastest = 1e20;
  for (double s = slowest; s < fastest; s *= 10) {
    if (gains_at(s) && gains_at(2 * s)) return s;
  }
  fail_to_find_rest();
}

/// The limit of `gains_at(s)` as s falls to a pole at 0, such as an insulated part has, by
/// Richardson's extrapolation. The gains from a temperature have that limit, and the columns of
/// other inputs mean nothing.
template <class GainsAt>
Matrix gains_near_zero(const GainsAt& gains_at) {
  const double s = first_rate_off_pole(gains_at);
  const Gains nearer = gains_at(s);
  const Gains farther = gains_at(2 * s);
  if (!nearer || !farther) fail_to_find_rest();
  return 2 * nearer->real() - farther->real();
}

}  // namespace calor::detail
