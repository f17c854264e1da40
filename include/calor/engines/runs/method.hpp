#pragma once

#include <calor/core/interval.hpp>
#include <calor/schemes/scheme.hpp>

#include <array>
#include <cstddef>
#include <string_view>

namespace calor::detail {

inline constexpr std::size_t most_slots = Stage::max_terms + 1;

/// A scheme's coefficients as a value, so that the code which walks them is compiled once. A slot
/// is a past field, newest first, or else a stage.
struct Method {
  std::string_view name;
  int order = 0;
  std::size_t history = 0;
  std::size_t slots = 0;
  std::array<Stage, most_slots> stages{};  // by slot
  std::array<double, most_slots> times{};  // in steps after the newest past field
  std::array<bool, most_slots> reads_inputs{};
  /// If f depended on time alone, a step would be the sum of `pasts` times the past fields, plus
  /// the step times the sum of `weights` times f at each slot.
  std::array<double, most_slots> pasts{};
  std::array<double, most_slots> weights{};

  [[nodiscard]] constexpr bool is_forward_euler() const {
    return slots == 2 && stages[1].implicit == 0;
  }

  [[nodiscard]] constexpr bool has_stage(bool is_implicit) const {
    for (std::size_t slot = history; slot < slots; ++slot) {
      if ((stages[slot].implicit != 0) == is_implicit) return true;
    }
    return false;
  }
};

template <TimeScheme Scheme>
constexpr Method make_method() {
  check_scheme<Scheme>();
  Method method{Scheme::name, Scheme::order, history_of<Scheme>, slots_of<Scheme>};
  std::array<std::array<double, most_slots>, most_slots> pasts{};
  std::array<std::array<double, most_slots>, most_slots> weights{};
  for (std::size_t slot = 0; slot < method.slots; ++slot) {
    method.times[slot] = slot_times<Scheme>()[slot];
    if (slot < method.history) {
      pasts[slot][slot] = 1;
      continue;
    }
    method.stages[slot] = stage_for<Scheme>(slot);
    const Stage& stage = method.stages[slot];
    weights[slot][slot] = stage.implicit;
    method.reads_inputs[slot] = stage.implicit != 0;
    for (std::size_t j = 0; j < slot; ++j) {
      weights[slot][j] += stage.rates[j];
      method.reads_inputs[j] = method.reads_inputs[j] || stage.rates[j] != 0;
      for (std::size_t i = 0; i <= j; ++i) {
        pasts[slot][i] += stage.values[j] * pasts[j][i];
        weights[slot][i] += stage.values[j] * weights[j][i];
      }
    }
  }
  method.pasts = pasts[method.slots - 1];
  method.weights = weights[method.slots - 1];
  return method;
}

template <TimeScheme Scheme>
inline constexpr Method method_of = make_method<Scheme>();

/// How far from a time a corner of `Samples` may be and still count as on it.
inline double corner_slack(double time) { return 256 * epsilon * magnitude(time); }

/// One step of a method.
struct StepPlan {
  const Method* method = nullptr;
  double start = 0;
  double end = 0;
  double length = 0;                // end - start, without their rounding
  bool is_part = false;             // of a longer step, which owes the true heat of `Samples`
  const double* offsets = nullptr;  // as those of a `Moment`

  [[nodiscard]] double time(std::size_t slot) const {
    const double offset = method->times[slot];
    return magnitude(offset - 1) < 1e-12 ? end : start + offset * length;
  }

  /// The slots of a one-step method share the step out in turn, each by its weight. If some weight
  /// is negative, each has all of it.
  [[nodiscard]] Interval stretch(std::size_t slot) const {
    double before = 0;
    for (std::size_t i = 0; i < method->slots; ++i) {
      if (method->weights[i] < 0) return {start, end};
      before += i < slot ? method->weights[i] : 0;
    }
    const auto after = [&](double share) {
      return share > 1 - 1e-12 ? end : start + share * length;
    };
    return {after(before), after(before + method->weights[slot])};
  }
};

}  // namespace calor::detail
