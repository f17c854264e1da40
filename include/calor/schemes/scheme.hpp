#pragma once

#include <calor/core/math.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <string_view>

namespace calor {

/// One stage of a scheme for dT/dt = f(t, T). It computes
///
///     Y = sum of values[j] * V[j]  +  dt * sum of rates[j] * f(V[j])  +  dt * implicit * f(Y).
///
/// V lists the past fields, newest first, and then the results of the earlier stages. The last
/// stage is the new field. The time of each f follows from the coefficients.
struct Stage {
  static constexpr std::size_t max_terms = 8;

  std::array<double, max_terms> values{};
  std::array<double, max_terms> rates{};
  double implicit = 0;
};

/// A time scheme is coefficients only. `history` is how many past fields a step reads. A scheme
/// with more than one may name a one-step `Starter` type, which makes the first ones.
template <class Scheme>
concept TimeScheme = requires {
  { Scheme::name } -> std::convertible_to<std::string_view>;
  { Scheme::order } -> std::convertible_to<int>;
  { Scheme::history } -> std::convertible_to<std::size_t>;
  { Scheme::stages[Scheme::stages.size() - 1] } -> std::convertible_to<Stage>;
};

template <class Scheme>
concept OneStepScheme = TimeScheme<Scheme> && Scheme::history == 1;

namespace detail {

template <TimeScheme Scheme>
inline constexpr auto history_of = static_cast<std::size_t>(Scheme::history);

/// A slot is an entry of V: a past field, or a stage's result.
template <TimeScheme Scheme>
inline constexpr std::size_t slots_of = history_of<Scheme> + Scheme::stages.size();

template <TimeScheme Scheme>
constexpr const Stage& stage_for(std::size_t slot) {
  return Scheme::stages[slot - history_of<Scheme>];
}

/// The time of each slot, in steps after the newest past field.
template <TimeScheme Scheme>
constexpr std::array<double, slots_of<Scheme>> slot_times() {
  std::array<double, slots_of<Scheme>> times{};
  for (std::size_t slot = 1; slot < times.size(); ++slot) {
    if (slot < history_of<Scheme>) {
      times[slot] = -static_cast<double>(slot);
      continue;
    }
    const Stage& stage = stage_for<Scheme>(slot);
    times[slot] = stage.implicit;
    for (std::size_t j = 0; j < slot; ++j)
      times[slot] += stage.values[j] * times[j] + stage.rates[j];
  }
  return times;
}

template <TimeScheme Scheme, class Test>
constexpr bool every_stage(Test test) {
  for (std::size_t slot = history_of<Scheme>; slot < slots_of<Scheme>; ++slot) {
    if (!test(stage_for<Scheme>(slot), slot)) return false;
  }
  return true;
}

template <TimeScheme Scheme>
inline constexpr bool is_explicit =
    every_stage<Scheme>([](const Stage& stage, std::size_t) { return stage.implicit == 0; });

template <TimeScheme Scheme>
inline constexpr bool is_forward_euler = slots_of<Scheme> == 2 && is_explicit<Scheme>;

/// Stops the build, with the reason, if the coefficients are not those of a consistent scheme.
template <TimeScheme Scheme>
constexpr void check_scheme() {
  static_assert(
      Scheme::history >= 1 && !Scheme::stages.empty() && slots_of<Scheme> <= Stage::max_terms + 1,
      "calor: a scheme needs a history and a stage, and at most 9 of the two together");
  static_assert(every_stage<Scheme>([](const Stage& stage, std::size_t slot) {
                  for (std::size_t j = slot; j < Stage::max_terms; ++j) {
                    if (stage.values[j] != 0 || stage.rates[j] != 0) return false;
                  }
                  return stage.implicit >= 0;
                }),
                "calor: a stage may read only past fields and earlier stages, and its implicit "
                "weight may not be negative");
  static_assert(every_stage<Scheme>([](const Stage& stage, std::size_t) {
                  double sum = 0;
                  for (const double value : stage.values) sum += value;
                  return magnitude(sum - 1) < 1e-12;
                }),
                "calor: the values of each stage must add up to 1");
  static_assert(magnitude(slot_times<Scheme>().back() - 1) < 1e-12,
                "calor: the last stage must land one step ahead; check its rates");
}

}  // namespace detail
}  // namespace calor
