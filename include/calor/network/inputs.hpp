#pragma once

#include <calor/core/samples.hpp>
#include <calor/core/signal.hpp>
#include <calor/kernels/machine/window.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/network/signals.hpp>

#include <concepts>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

namespace calor::detail {

/// A signal that drives a model, without its type. At most one of its three forms is set, and with
/// none it is `constant`. It is *shared* unless it differs from place to place.
struct Input {
  const char* name = "";
  double floor = -unbounded;  // absolute zero, if it radiates
  bool is_film = false;
  bool is_set = false;  // to `constant` during a run, though it has `of_place`
  double constant = 0;
  std::shared_ptr<const Samples> samples = {};
  /// Both functions check their values, and give `name` in an error.
  std::function<double(double time, const char* name)> of_time = {};
  /// The loop over the points is inside the call.
  std::function<void(double time, const char* name, const Point<3>* points, std::size_t count,
                     double* values)>
      of_place = {};
  /// The input that multiplies it: a temperature's h, or an inlet's capacity rate.
  std::optional<std::size_t> factor = {};
  bool is_moving = false;  // it is the watts of a spot
  /// Of a source f(temperature, t), which is watched for pulses at the temperature of one cell.
  std::function<double(double temperature, double time)> watched = {};
  std::size_t watched_cell = 0;

  [[nodiscard]] bool is_radiant() const { return floor > -unbounded && !is_film; }
  [[nodiscard]] bool is_constant() const { return !samples && !of_time && !of_place; }

  /// Makes a shared input constant, at its value at `time`.
  void hold_at(double time) {
    constant = at(time);
    samples = {};
    of_time = {};
    of_place = {};
  }

  /// From now on. One that differs from place to place stays of that kind, as the engines expect.
  void set(double value) {
    constant = checked(require_finite(value, name));
    samples = {};
    of_time = {};
    is_set = true;
  }

  [[nodiscard]] double checked(double value) const {
    if (value < floor) refuse(value);
    return value;
  }

  [[noreturn]] CALOR_COLD void refuse(double value) const {
    if (is_film) fail(name, " must not be negative, but is ", value);
    fail_below_absolute_zero(value, name, floor);
  }

  /// Of one that has `of_place`.
  void read_at(double time, const Point<3>* points, std::size_t count, double* values) const {
    if (!is_set) of_place(time, name, points, count, values);
    for (std::size_t i = 0; i < count; ++i) values[i] = is_set ? constant : checked(values[i]);
  }

  [[nodiscard]] double at(double time, const Point<3>& point = {}) const {
    double value = samples ? (*samples)(time) : constant;
    if (of_time) value = of_time(time, name);
    if (of_place) read_at(time, &point, 1, &value);
    return checked(value);
  }
};

template <std::size_t Dim, Signal<Dim> Value>
void describe_input(Input& input, const Value& signal, const char* name, double floor) {
  input.name = name;
  input.floor = floor;
  if constexpr (Number<Value>) {
    input.constant = static_cast<double>(signal);
  } else if constexpr (std::same_as<Value, Samples>) {
    input.samples = std::make_shared<const Samples>(signal);
  } else if constexpr (FunctionOfTime<Value>) {
    input.of_time = [signal](double time, const char* what) {
      return evaluate(signal, time, Point<1>{}, what);
    };
  } else {
    input.of_place = [signal](double time, const char* what, const Point<3>* points,
                              std::size_t count, double* values) {
      for (std::size_t i = 0; i < count; ++i)
        values[i] = evaluate(signal, time, with_axes<Dim>(points[i]), what);
    };
  }
}

/// In the order of `for_each_signal`.
template <ThermalModel Model>
std::vector<Input> inputs_of(const Model& model) {
  std::vector<Input> inputs;
  inputs.reserve(2 * Model::dimension);  // as most bodies have
  for_each_signal(model, [&](const auto& signal, const char* name, double floor) {
    describe_input<Model::dimension>(inputs.emplace_back(), signal, name, floor);
  });
  if constexpr (StreamModel<Model>) {
    for_each_in(model.flows(), [&](const auto& flow, std::size_t later) {
      inputs[flow.stream].factor =
          Model::inlet_count + std::tuple_size_v<typename Model::Zones> + later;
    });
  }
  return inputs;
}

inline bool are_constant(const std::vector<Input>& inputs) {
  for (const Input& input : inputs) {
    if (!input.is_constant()) return false;
  }
  return true;
}

/// The inputs at one time.
struct Moment {
  Moment(double when = 0, const Input* all = nullptr, const double* shared = nullptr)
      : time{when}, inputs{all}, values{shared} {}

  double time;
  const Input* inputs;
  /// Of the shared inputs, by number. Within a step they may differ from the signals' own values at
  /// `time`, so that the step takes in the true heat of `Samples`.
  const double* values;
  /// If not null, these are added to the inputs, to learn how much each matters. `values` has them.
  const double* offsets = nullptr;
  /// The part of a step for which it stands. A spot leaves there the heat of all that way.
  Interval stretch{time, time};

  [[nodiscard]] double offset(std::size_t input) const {
    return offsets != nullptr ? offsets[input] : 0;
  }

  /// Of an input that differs from place to place.
  void read(std::size_t input, const Point<3>* points, std::size_t count, double* out) const {
    inputs[input].read_at(time, points, count, out);
    for (std::size_t i = 0; offsets != nullptr && i < count; ++i) out[i] += offsets[input];
  }
};

/// Reads the shared inputs at a time, and holds their values.
class HeldInputs {
 public:
  HeldInputs(const std::vector<Input>& inputs, double time)
      : time_{time}, inputs_{inputs.data()}, values_(inputs.size()) {
    for (std::size_t i = 0; i < inputs.size(); ++i)
      values_[i] = inputs[i].of_place ? 0 : inputs[i].at(time);
  }

  [[nodiscard]] Moment moment() const { return {time_, inputs_, values_.data()}; }

 private:
  double time_;
  const Input* inputs_;
  std::vector<double> values_;
};

}  // namespace calor::detail
