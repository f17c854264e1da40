#pragma once

#include <calor/core/search.hpp>
#include <calor/engines/runs/method.hpp>
#include <calor/network/inputs.hpp>
#include <calor/network/signals.hpp>
#include <calor/schemes/standard.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <span>
#include <tuple>
#include <type_traits>
#include <vector>

namespace calor::detail {

/// Writes the values of all the `Samples` for each slot of a step, by slot and then by input. Each
/// search starts at its input's cursor, and moves it on.
CALOR_LAZY
void read_samples(const std::vector<Input>& inputs, const StepPlan& plan, std::size_t* cursors,
                  double* values);

template <class Type>
concept UsersFunction = FunctionOfTime<Type> && !std::same_as<Type, Samples>;

/// Reaches each f(t) through its `Input`: by one indirect call.
struct IndirectCalls {
  static constexpr bool may_have_samples = true;

  /// Calls `read(number, f)` for each input that is a function of time alone.
  template <class Read>
  static void for_each_function(const std::vector<Input>& inputs, const Read& read) {
    for (std::size_t number = 0; number < inputs.size(); ++number) {
      if (inputs[number].of_time)
        read(number, [&](double time) { return inputs[number].at(time); });
    }
  }
};

/// Reaches each f(t) in the model itself, where it can be inlined.
template <ThermalModel Model, bool HasSamples>
struct DirectCalls {
  static constexpr bool may_have_samples = HasSamples;

  const Model* model;

  template <class Read>
  void for_each_function([[maybe_unused]] const std::vector<Input>& inputs,
                         const Read& read) const {
    std::size_t number = 0;
    for_each_signal(*model, [&]<class Value>(const Value& signal, const char* name, double) {
      if constexpr (UsersFunction<Value>) {
        if (!inputs[number].is_set)
          read(number, [&](double time) { return evaluate(signal, time, Point<1>{}, name); });
      }
      ++number;
    });
  }
};

/// Whether a boundary or a source has `Samples` as a value, or else an f(t).
template <bool OfSamples, class Type>
constexpr bool holds() {
  if constexpr (is_ends<Type>) {
    return holds<OfSamples, decltype(Type::low)>() || holds<OfSamples, decltype(Type::high)>();
  } else if constexpr (BoundaryPair<Type>) {
    return holds<OfSamples, decltype(Type::first)>() || holds<OfSamples, decltype(Type::second)>();
  } else {
    return OfSamples ? requires { requires std::same_as<decltype(Type::value), Samples>; }
                     : requires { requires UsersFunction<decltype(Type::value)>; };
  }
}

/// Bodies with no f(t) have nothing to call, and share their code.
template <class Cells, class Matter, class... Terms, class... AllEnds>
auto direct_calls(
    [[maybe_unused]] const Conduction<Cells, Matter, std::tuple<Terms...>, AllEnds...>& model) {
  if constexpr ((... || holds<false, Terms>()) || (... || holds<false, AllEnds>())) {
    constexpr bool has_samples = (... || holds<true, Terms>()) || (... || holds<true, AllEnds>());
    return DirectCalls<std::remove_cvref_t<decltype(model)>, has_samples>{&model};
  } else {
    return IndirectCalls{};
  }
}

/// The shared inputs at each slot of a step. They are all read before the step starts.
class StepInputs {
 public:
  explicit StepInputs(const std::vector<Input>& inputs, std::size_t slots = most_slots)
      : count_{inputs.size()},
        values_(slots * count_),
        cursors_(count_),
        is_constant_{are_constant(inputs)},
        has_spots_{std::any_of(inputs.begin(), inputs.end(),
                               [](const Input& input) { return input.is_moving; })} {
    read_constants(inputs);
  }

  void read_constants(const std::vector<Input>& inputs) {
    for (std::size_t i = 0; i < values_.size(); ++i) values_[i] = inputs[i % count_].constant;
  }

  [[nodiscard]] bool is_constant() const { return is_constant_; }

  template <class Calls = IndirectCalls>
  void read(const std::vector<Input>& inputs, const StepPlan& plan, const Calls& calls = {}) {
    if (is_constant_) return;
    if constexpr (Calls::may_have_samples)
      read_samples(inputs, plan, cursors_.data(), values_.data());
    calls.for_each_function(inputs, [&](std::size_t number, const auto& function) {
      const double offset = plan.offsets != nullptr ? plan.offsets[number] : 0;
      for (std::size_t slot = 0; slot < plan.method->slots; ++slot) {
        if (plan.method->reads_inputs[slot])
          values_[slot * count_ + number] = function(plan.time(slot)) + offset;
      }
    });
  }

  [[nodiscard]] Moment at(const std::vector<Input>& inputs, const StepPlan& plan,
                          std::size_t slot) const {
    Moment moment{plan.time(slot), inputs.data(), values_.data() + slot * count_};
    moment.offsets = plan.offsets;
    if (has_spots_) moment.stretch = plan.stretch(slot);
    return moment;
  }

 private:
  std::size_t count_;
  std::vector<double> values_;  // by slot, and then by input
  std::vector<std::size_t> cursors_;
  bool is_constant_;
  bool has_spots_;
};

/// For inputs that are taken as a line. The trapezoidal rule reads them at just its two ends.
inline StepPlan line_between(double from, double to) {
  return {&method_of<CrankNicolson>, from, to, to - from};
}

/// The first corner after a time, or `unbounded`.
inline double next_corner(const Samples& samples, double time) {
  const std::span<const double> times = samples.times();
  const std::size_t corner = count_up_to(times, time + corner_slack(time));
  return corner < times.size() ? times[corner] : unbounded;
}

/// The same of all the inputs.
inline double next_corner(const std::vector<Input>& inputs, double time) {
  double next = unbounded;
  for (const Input& input : inputs) {
    if (input.samples) next = std::min(next, next_corner(*input.samples, time));
  }
  return next;
}

/// Whether a corner lies between two times in an h, in a product or in radiating surroundings. A
/// scheme that looks back over several steps would have to make up for it with a negative h or
/// fourth power. A moving spot has corners in every cell that it passes.
inline bool has_nonlinear_corner(const std::vector<Input>& inputs, double from, double to) {
  const auto has_corner = [&](const Input& input) {
    return input.samples && next_corner(*input.samples, from) < to - corner_slack(to);
  };
  return std::any_of(inputs.begin(), inputs.end(), [&](const Input& input) {
    if (input.is_moving) return true;
    if (input.factor) return has_corner(input) || has_corner(inputs[*input.factor]);
    return input.is_radiant() && has_corner(input);
  });
}

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/engines/runs/step_samples.hpp>
#endif
