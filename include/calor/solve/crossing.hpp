#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>
#include <calor/model/probes.hpp>

#include <algorithm>
#include <concepts>
#include <utility>

namespace calor {

/// Holds while a probe reads `level` or less.
template <Probe Type>
struct Below {
  Below(Type what, double limit)
      : probe{std::move(what)}, level{detail::require_finite(limit, "the level of a crossing")} {}

  /// Not negative where it holds.
  [[nodiscard]] double excess_at(double reading) const { return level - reading; }

  Type probe;
  double level;
};

/// Holds while a probe reads `level` or more.
template <Probe Type>
struct Above {
  Above(Type what, double limit)
      : probe{std::move(what)}, level{detail::require_finite(limit, "the level of a crossing")} {}

  [[nodiscard]] double excess_at(double reading) const { return reading - level; }

  Type probe;
  double level;
};

template <class Type>
concept Crossing = requires(const Type& crossing, double reading) {
  requires Probe<decltype(Type::probe)>;
  { crossing.excess_at(reading) } -> std::same_as<double>;
};

namespace detail {

struct Trial {
  double time = 0;
  double excess = 0;
};

/// Narrows a crossing down to 1e-10 of the step, by false position with Illinois' halving and now
/// and then a bisection. `excess_at(time)` runs to a time, and is last called where it holds.
template <class ExcessAt>
void land_on_crossing(Trial before, Trial after, const ExcessAt& excess_at) {
  const double enough =
      std::max(1e-10 * (after.time - before.time),
               256 * epsilon * std::max(std::abs(before.time), std::abs(after.time)));
  bool has_held = true;
  for (int round = 0; after.time - before.time > 2 * enough && after.excess > 0; ++round) {
    const double share = round % 8 == 7 ? 0.5 : before.excess / (before.excess - after.excess);
    const double time = std::clamp(before.time + share * (after.time - before.time),
                                   before.time + enough, after.time - enough);
    const Trial trial{time, excess_at(time)};
    const bool holds = trial.excess >= 0;
    if (round > 0 && holds == has_held) (holds ? before : after).excess /= 2;
    (holds ? after : before) = trial;
    has_held = holds;
  }
  if (!has_held) excess_at(after.time);
}

}  // namespace detail
}  // namespace calor
