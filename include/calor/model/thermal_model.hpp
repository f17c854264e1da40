#pragma once

#include <calor/core/point.hpp>
#include <calor/core/samples.hpp>
#include <calor/model/conduction.hpp>
#include <calor/model/stream_plant.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>

namespace calor {

/// What can be stepped, settled and analysed.
template <class Type>
concept ThermalModel = ConductionModel<Type> || StreamModel<Type>;

namespace detail {

/// The field of a plant is an array of (stream, cell).
struct StreamLayout {
  static constexpr std::size_t dimension = 2;

  std::size_t streams;
  Axis axis;

  [[nodiscard]] CellIndex<2> shape() const { return {streams, axis.cells()}; }
  [[nodiscard]] std::size_t cells() const { return streams * axis.cells(); }
  [[nodiscard]] Point<1> centre(const CellIndex<2>& cell) const { return {axis.centre(cell[1])}; }
};

/// The shape of a model's field, and where its cells are.
template <ThermalModel Model>
constexpr decltype(auto) layout_of(const Model& model) {
  if constexpr (StreamModel<Model>) {
    return StreamLayout{Model::stream_count, model.axis()};
  } else {
    return model.grid();
  }
}

/// Calls `visit(signal)` for everything that drives a model.
template <ThermalModel Model, class Visit>
void for_each_signal(const Model& model, const Visit& visit) {
  const auto visit_value = [&]<class Type>(const Type& owner, std::size_t) {
    if constexpr (requires { owner.value; }) visit(owner.value);
  };
  if constexpr (StreamModel<Model>) {
    for_each_in(model.inlets(), [&](const auto& inlet, std::size_t) { visit(inlet); });
    for_each_in(model.flows(), [&](const auto& flow, std::size_t) { visit(flow.capacity_rate); });
    for_each_in(model.zones(), visit_value);
  } else {
    for_each_boundary(model,
                      [&](Face, const auto& boundary) { for_each_part(boundary, visit_value); });
    for_each_source_term(model, visit_value);
  }
}

template <ThermalModel Model>
bool has_constant_inputs(const Model& model) {
  bool is_constant = true;
  for_each_signal(model,
                  [&]<class Value>(const Value&) { is_constant = is_constant && Number<Value>; });
  return is_constant;
}

/// The first corner of any of the model's `Samples` after a time.
template <ThermalModel Model>
double next_corner(const Model& model, double time) {
  double next = infinity;
  for_each_signal(model, [&]<class Value>(const Value& signal) {
    if constexpr (std::same_as<Value, Samples>) {
      const auto corner =
          std::ranges::upper_bound(signal.times(), time + 256 * epsilon * std::abs(time));
      if (corner != signal.times().end()) next = std::min(next, *corner);
    }
  });
  return next;
}

template <ThermalModel Model>
inline constexpr std::size_t field_rank = StreamModel<Model> ? 2 : Model::dimension;

}  // namespace detail
}  // namespace calor
