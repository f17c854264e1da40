#pragma once

#include <calor/core/math.hpp>
#include <calor/exact/input_signal.hpp>
#include <calor/model/conduction.hpp>
#include <calor/model/probes.hpp>
#include <calor/network/channels.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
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

  Kind kind;
  double position = 0;   // of a temperature, in m
  std::size_t side = 0;  // of a flow
};

/// Recovers the condition at the surface from the tie, by taking the half cell out of it. A tie
/// that reads its value beyond the face extends the material that far.
template <BarModel Model>
BarEnd describe_end(const Model& model, Face face) {
  const CellIndex<1> cell{side_of(face) * (model.grid().cells() - 1)};
  const double edge = model.grid().axis(0).edge(side_of(face) * model.grid().cells());
  BarEnd end{.gains = std::vector<double>(input_count<Model>)};
  int parts = 0;
  end.grip =
      tie_at(model, cell, face, {}, [&](std::size_t part, const Point<1>& point, double gain) {
        end.gains[input_of(model, face, part)] = gain;
        end.extension = std::max(end.extension, std::abs(point[0] - edge));
        ++parts;
      });
  if (parts > 1) end.extension = 0;  // In a sum, a held node is only a resistance.
  const double slack = 1 - end.grip * (1 / half_cell(model, cell, face).conductance +
                                       end.extension / conductivity(model, cell, 0));
  end.slack = slack < 1e-9 && (end.extension > 0 || slack < 8 * epsilon) ? 0 : slack;
  return end;
}

template <BarModel Model>
BarDescription describe_bar(const Model& model) {
  constexpr bool is_layered = std::same_as<typename Model::MediumType, Layers>;
  static_assert(
      !Model::GridType::is_curved && (is_layered || ConstantMaterial<typename Model::MediumType>),
      "calor: the exact bar is flat, and of one material or a layered_bar()");
  const auto& axis = model.grid().axis(0);
  BarDescription bar{.start = axis.edge(0), .rounding = rounding_of(axis)};
  for (std::size_t first = 0; first < axis.cells();) {
    const CellIndex<1> cell{first};
    if constexpr (is_layered) {
      first = model.material().first_cell(model.material().layer_of(first) + 1);
    } else {
      first = axis.cells();
    }
    bar.layers.push_back({axis.edge(first), conductivity(model, cell, 0),
                          heat_capacity(model, cell) / model.grid().volume(cell),
                          contact_after(model.material(), CellIndex<1>{first - 1})});
  }
  bar.ends = {describe_end(model, Face::x_low), describe_end(model, Face::x_high)};
  for_each_input(
      model,
      [&](Face face, const auto& boundary, std::size_t, std::size_t) {
        bar.inputs.push_back({InputSignal{boundary.value, value_name(face)}});
      },
      [&]<class Term>(const Term& term, std::size_t) {
        std::array heated{bar.start, bar.layers.back().end};
        if constexpr (!is_everywhere<Term>) heated = {term.low[0], term.high[0]};
        bar.inputs.push_back({InputSignal{term.value, "the source"}, heated});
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
