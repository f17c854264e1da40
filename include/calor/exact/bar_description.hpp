#pragma once

#include <calor/core/math.hpp>
#include <calor/exact/input_signal.hpp>
#include <calor/model/conduction.hpp>
#include <calor/model/probes.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/network/probes/query.hpp>
#include <calor/network/signals.hpp>
#include <calor/network/ties.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

// A bar and its probes as plain data. Nothing else in this folder reads a bar's model.
namespace calor::detail {

/// It starts where the one before it ends.
struct BarLayer {
  double end;            // m
  double conductivity;   // W/(m K)
  double heat_capacity;  // J/(m^3 K)
  double contact_after;  // m^2 K/W; the last layer's is the high end's `resistance` instead
};

/// slack * (flux into the body) + grip * (temperature) = the sum of gain * input. This holds
/// outside `resistance`, and outside `extension`, which is more of the end layer's material.
struct BarEnd {
  double slack = 1;
  double grip = 0;
  std::vector<double> gains = {};  // by input
  double extension = 0;            // m
  double resistance = 0;           // m^2 K/W; a probe at the face reads the solid's side of it
};

struct BarInput {
  InputSignal signal;
  std::optional<std::array<double, 2>> heats = {};  // a source's start and end, in m
};

struct BarDescription {
  double start = 0;     // m
  double rounding = 0;  // m: places nearer than this are one
  std::vector<BarLayer> layers = {};
  std::array<BarEnd, 2> ends = {};
  std::vector<BarInput> inputs = {};  // in the order of `state_space`
};

struct BarProbe {
  enum class Kind : unsigned char { temperature, flow_into, mean };

  Kind kind = Kind::mean;
  double position = 0;   // of a temperature, in m
  std::size_t side = 0;  // of a flow
};

/// Recovers the condition at the surface from the tie, by taking the half cell out of it. A tie
/// that reads its value beyond the face extends the material that far.
template <Boundary Type>
BarEnd describe_end(const Type& boundary, Face face, EndCell cell, double conductivity,
                    std::size_t first_input, std::size_t inputs) {
  std::array<Tie, traits_of<Type>().parts> ties{};
  for_each_part(boundary, [&](const auto& part, std::size_t i) { ties[i] = part.tie(cell); });
  BarEnd end{.grip = join_ties(ties, cell.conductance, 0, face),
             .gains = std::vector<double>(inputs)};
  int parts = 0;
  for_each_part(boundary, [&]<class Part>(const Part&, std::size_t i) {
    if (!DrivenBoundary<Part>) return;
    end.gains[first_input++] = ties[i].gain;
    if (ties[i].gain == 0) return;
    end.extension = std::max(end.extension, std::abs(ties[i].offset));
    ++parts;
  });
  if (parts > 1) end.extension = 0;  // In a sum, a held node is only a resistance.
  const double slack = 1 - end.grip * (1 / cell.conductance + end.extension / conductivity);
  end.slack = slack < 1e-9 && (end.extension > 0 || slack < 8 * epsilon) ? 0 : slack;
  return end;
}

template <BarModel Model>
BarDescription describe_bar(const Model& model) {
  constexpr bool is_layered = std::same_as<typename Model::MediumType, Layers>;
  static_assert(
      !Model::GridType::is_curved && (is_layered || ConstantMaterial<typename Model::MediumType>),
      "calor: the exact bar is flat, and of one material or a layered_bar()");
  require_shared_inputs(model);
  require_linear(model, "an exact solution");
  const auto& axis = model.grid().axis(0);
  BarDescription bar{.start = axis.edge(0), .rounding = rounding_of(axis)};
  const auto add_layer = [&](std::size_t end_cell, const auto& material, double contact) {
    bar.layers.push_back(
        {axis.edge(end_cell), conductivity_of(material, 0, 0), capacity_of(material, 0), contact});
  };
  std::array<double, 2> coats{};
  if constexpr (is_layered) {
    const Layers& layers = model.material();
    for (std::size_t i = 0; i < layers.layers().size(); ++i)
      add_layer(layers.first_cell(i + 1), layers.layers()[i].material, layers.contact_after(i));
    coats = {layers.contact_before(0), std::exchange(bar.layers.back().contact_after, 0)};
  } else {
    add_layer(axis.cells(), model.material(), 0);
  }
  std::size_t input = 0;
  for_each_boundary(model, [&]<class Type>(Face face, const Type& boundary) {
    const std::size_t side = side_of(face);
    const double conductivity = (side == 0 ? bar.layers.front() : bar.layers.back()).conductivity;
    const double width = axis.width(side * (axis.cells() - 1));
    bar.ends[side] = describe_end(boundary, face, {conductivity / (width / 2), width}, conductivity,
                                  input, inputs_in(model));
    bar.ends[side].resistance = coats[side];
    input += traits_of<Type>().inputs;
  });
  for_each_signal(model, [&](const auto& signal, const char* name, double) {
    bar.inputs.push_back({InputSignal{signal, name}});
  });
  for_each_source_term(model,
                       [&]<class Term>([[maybe_unused]] const Term& term, std::size_t number) {
                         std::array heated{bar.start, bar.layers.back().end};
                         if constexpr (!is_everywhere<Term>) heated = {term.low[0], term.high[0]};
                         bar.inputs[input + number].heats = heated;
                       });
  return bar;
}

template <class AxisType, Probe Type>
BarProbe describe_probe([[maybe_unused]] const AxisType& axis, [[maybe_unused]] const Type& probe) {
  if constexpr (requires { probe.point; }) {
    static_assert(std::same_as<Type, TemperatureAt<1>>,
                  "calor: TemperatureAt on a bar takes one coordinate");
    check_inside(axis, 0, probe.point);
    return {.kind = BarProbe::Kind::temperature, .position = probe.point[0]};
  } else if constexpr (std::same_as<Type, HeatFlowInto>) {
    check_face(probe.face, 1);
    return {.kind = BarProbe::Kind::flow_into, .side = side_of(probe.face)};
  } else {
    static_assert(std::same_as<Type, MeanTemperature>,
                  "calor: a bar's probes are TemperatureAt, HeatFlowInto and MeanTemperature");
    return {.kind = BarProbe::Kind::mean};
  }
}

}  // namespace calor::detail
