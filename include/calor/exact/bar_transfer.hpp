#pragma once

#include <calor/core/math.hpp>
#include <calor/model/conduction.hpp>
#include <calor/network/channels.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

// The heat equation on a layered bar in the Laplace domain, with no grid. Each uniform slab is an
// exact two-port, so the bar is again a ladder, with complex links.
namespace calor::detail {

using Phasor = std::complex<double>;

/// A slab between two nodes; or, with no thickness, a contact.
struct Slab {
  double thickness = 0;
  double resistance = 0;       // m^2 K/W
  double heat_capacity = 0;    // J/(m^2 K)
  std::vector<double> heated;  // by input: 1 for a source that covers it
};

/// slack * (flux into the body) + grip * (surface temperature) = the sum of gain * input.
struct SurfaceRule {
  double slack = 1;
  double grip = 0;
  std::vector<double> gains = {};  // by input
};

/// With z = thickness * sqrt(s / diffusivity). Only exp(-z) appears, so nothing overflows.
struct SlabFunctions {
  Phasor across;  // z / sinh z
  Phasor half;    // tanh(z / 2) / z
  Phasor bulge;   // (1 - 2 tanh(z / 2) / z) / z^2

  explicit SlabFunctions(Phasor squared) {
    if (std::abs(squared) < 1) {
      // Series in z^2 of sinh z / z, of (cosh z - 1) / z^2, and of their cancelling difference.
      Phasor sinh_sum = 0;
      Phasor cosh_sum = 0;
      Phasor gap_sum = 0;
      Phasor term = 1;  // z^(2n) / (2n + 1)!
      for (int n = 0; n < 11; ++n) {
        const double even = 2.0 * n + 2;
        sinh_sum += term;
        cosh_sum += term / even;
        gap_sum += term / ((even + 1) * (even + 2));
        term *= squared / (even * (even + 1));
      }
      across = 1.0 / sinh_sum;
      half = cosh_sum * across;
      bulge = gap_sum * across;
      return;
    }
    const Phasor z = std::sqrt(squared);
    const Phasor decay = z.real() > 750 ? 0 : std::exp(-z);
    across = 2.0 * z * decay / (1.0 - decay * decay);
    half = (1.0 - decay) / ((1.0 + decay) * z);
    bulge = (1.0 - 2.0 * half) / squared;
  }
};

/// A bar's exact transfer functions. Beyond the inputs there is one more column: the response to a
/// unit step of both surroundings, which gives the decay from a uniform initial temperature.
class BarTransfer {
 public:
  template <BarModel Model, Probe... Probes>
  explicit BarTransfer(const Model& model, const Probes&... probes) : inputs_{input_count<Model>} {
    static_assert(
        !Model::GridType::is_curved && (std::same_as<typename Model::MediumType, Layers> ||
                                        ConstantMaterial<typename Model::MediumType>),
        "calor: the exact bar is flat, and of one material or a layered_bar()");
    const auto& axis = model.grid().axis(0);
    std::vector<double> cuts;
    (add_cut(cuts, axis, probes), ...);
    for_each_source_term(model, [&]<class Term>(const Term& term, std::size_t) {
      if constexpr (!is_everywhere<Term>) cuts.insert(cuts.end(), {term.low[0], term.high[0]});
    });
    std::ranges::sort(cuts);

    places_.push_back(axis.edge(0));
    add_end(model, Face::x_low);
    face_nodes_[0] = slabs_.size();
    for (std::size_t cell = 0; cell < axis.cells(); cell = end_of_layer(model, cell)) {
      add_layer(model, cell, cuts);
    }
    face_nodes_[1] = slabs_.size();
    add_end(model, Face::x_high);
    (outputs_.push_back(output_for(probes, rounding_of(axis))), ...);
  }

  [[nodiscard]] std::size_t inputs() const { return inputs_; }
  [[nodiscard]] std::size_t outputs() const { return outputs_.size(); }

  /// One column, with an entry for each output, in O(layers).
  [[nodiscard]] std::vector<Phasor> column(Phasor s, std::size_t input) const {
    std::vector<SlabFunctions> functions;
    functions.reserve(slabs_.size());
    for (const Slab& slab : slabs_)
      functions.emplace_back(s * (slab.resistance * slab.heat_capacity));
    const std::vector<Side> low = sweep(0, s, input, functions);
    const std::vector<Side> high = sweep(1, s, input, functions);
    const auto over = [&](std::size_t node) {
      return low[node].grip * high[node].slack + high[node].grip * low[node].slack;
    };
    const auto temperature = [&](std::size_t node) {
      return (low[node].drive * high[node].slack + high[node].drive * low[node].slack) / over(node);
    };
    std::vector<Phasor> values;
    for (const auto& [flow_sign, node] : outputs_) {
      if (flow_sign != 0) {
        const Phasor rightward =
            low[node].drive * high[node].grip - high[node].drive * low[node].grip;
        values.push_back(flow_sign * rightward / over(node));
      } else if (node != whole_body) {
        values.push_back(temperature(node));
      } else {
        Phasor sum = 0;
        for (std::size_t i = face_nodes_[0]; i < face_nodes_[1]; ++i) {
          const Slab& slab = slabs_[i];
          sum += slab.thickness * (functions[i].half * (temperature(i) + temperature(i + 1)) +
                                   functions[i].bulge * (power(slab, input) * slab.resistance));
        }
        values.push_back(sum / (places_[face_nodes_[1]] - places_[face_nodes_[0]]));
      }
    }
    return values;
  }

 private:
  static constexpr std::size_t whole_body = ~std::size_t{0};

  struct Output {
    double flow_sign;  // 0 for a temperature
    std::size_t node;
  };

  /// All that lies to one side of a node: slack * (flux from it) + grip * T = drive.
  struct Side {
    Phasor slack;
    Phasor grip;
    Phasor drive;
  };

  [[nodiscard]] double power(const Slab& slab, std::size_t input) const {
    return input < inputs_ && !slab.heated.empty() ? slab.heated[input] * slab.thickness : 0;
  }

  [[nodiscard]] std::vector<Side> sweep(std::size_t from, Phasor s, std::size_t input,
                                        const std::vector<SlabFunctions>& functions) const {
    const SurfaceRule& rule = rules_[from];
    const double own_drive = input < inputs_ ? rule.gains[input] : 0;
    std::vector<Side> sides{{rule.slack, rule.grip, input == inputs_ ? rule.grip : own_drive}};
    for (std::size_t step = 0; step < slabs_.size(); ++step) {
      const std::size_t i = from == 0 ? step : slabs_.size() - 1 - step;
      const Phasor shunt = s * slabs_[i].heat_capacity * functions[i].half;
      const Phasor injected = power(slabs_[i], input) * functions[i].half;
      const Phasor series = functions[i].across / slabs_[i].resistance;
      const Side& side = sides.back();
      const Phasor grip = side.grip + side.slack * shunt;
      const Phasor passed = series / (side.slack * series + grip);
      sides.push_back(
          {1, grip * passed + shunt, (side.drive + side.slack * injected) * passed + injected});
    }
    if (from == 1) std::ranges::reverse(sides);
    return sides;
  }

  template <class AxisType, Probe Type>
  static void add_cut(std::vector<double>& cuts, const AxisType& axis, const Type& probe) {
    if constexpr (requires { probe.point; }) {
      static_assert(std::same_as<Type, TemperatureAt<1>>,
                    "calor: TemperatureAt on a bar takes one coordinate");
      check_inside(axis, 0, probe.point);
      cuts.push_back(probe.point[0]);
    }
  }

  /// The last node at the point, which is the high side of a contact.
  [[nodiscard]] Output output_for(const TemperatureAt<1>& probe, double rounding) const {
    std::size_t node = face_nodes_[1];
    while (node > face_nodes_[0] && places_[node] > probe.point[0] + rounding) --node;
    return {0, node};
  }

  [[nodiscard]] Output output_for(HeatFlowInto probe, double /*rounding*/) const {
    check_face(probe.face, 1);
    return {probe.face == Face::x_low ? 1.0 : -1.0, face_nodes_[side_of(probe.face)]};
  }

  static Output output_for(MeanTemperature /*probe*/, double /*rounding*/) {
    return {0, whole_body};
  }

  template <class Model>
  static std::size_t end_of_layer(const Model& model, [[maybe_unused]] std::size_t cell) {
    if constexpr (std::same_as<typename Model::MediumType, Layers>) {
      return model.material().first_cell(model.material().layer_of(cell) + 1);
    } else {
      return model.grid().cells();
    }
  }

  template <class Model>
  static Material material_at(const Model& model, const CellIndex<1>& cell) {
    return {conductivity(model, cell, 0), heat_capacity(model, cell) / model.grid().volume(cell),
            1};
  }

  void add_slab(double thickness, const Material& material, double end) {
    slabs_.push_back({.thickness = thickness,
                      .resistance = thickness / material.conductivity,
                      .heat_capacity = thickness * material.volumetric_heat_capacity(),
                      .heated = {}});
    places_.push_back(end);
  }

  template <class Model>
  void add_layer(const Model& model, std::size_t first, const std::vector<double>& cuts) {
    const auto& axis = model.grid().axis(0);
    const std::size_t last = end_of_layer(model, first) - 1;
    const auto add_up_to = [&](double end) {
      const double middle = (places_.back() + end) / 2;
      add_slab(end - places_.back(), material_at(model, {first}), end);
      std::vector<double>& heated = slabs_.back().heated;
      heated.resize(inputs_);
      for_each_input(
          model, [](Face, const auto&, std::size_t, std::size_t) {},
          [&]<class Term>(const Term& term, std::size_t input) {
            heated[input] = 1;
            if constexpr (!is_everywhere<Term>) {
              if (middle < term.low[0] || middle > term.high[0]) heated[input] = 0;
            }
          });
    };
    const double end = axis.edge(last + 1);
    for (const double cut : cuts) {
      if (cut > places_.back() + rounding_of(axis) && cut < end - rounding_of(axis)) add_up_to(cut);
    }
    add_up_to(end);
    if (const double contact = contact_after(model.material(), CellIndex<1>{last}); contact > 0) {
      slabs_.push_back({.resistance = contact, .heated = {}});
      places_.push_back(end);
    }
  }

  /// Recovers the condition at the surface from the tie, by taking the half cell out of it. A tie
  /// that reads its value beyond the face extends the material that far.
  template <class Model>
  void add_end(const Model& model, Face face) {
    const CellIndex<1> cell{side_of(face) * (model.grid().cells() - 1)};
    const double edge = model.grid().axis(0).edge(side_of(face) * model.grid().cells());
    SurfaceRule& rule = rules_[side_of(face)];
    rule.gains.resize(inputs_);
    double offset = 0;
    int parts = 0;
    rule.grip =
        tie_at(model, cell, face, {}, [&](std::size_t part, const Point<1>& point, double gain) {
          rule.gains[input_of(model, face, part)] = gain;
          offset = std::max(offset, std::abs(point[0] - edge));
          ++parts;
        });
    if (parts > 1) offset = 0;  // In a sum, a held node is only a resistance.
    const Material material = material_at(model, cell);
    const double slack = 1 - rule.grip * (1 / half_cell(model, cell, face).conductance +
                                          offset / material.conductivity);
    rule.slack = slack < 1e-9 && (offset > 0 || slack < 8 * epsilon) ? 0 : slack;
    if (offset > 0) add_slab(offset, material, places_.back());
  }

  std::size_t inputs_;
  std::vector<Slab> slabs_;
  std::vector<double> places_;  // of the nodes between the slabs; an extension adds no distance
  std::array<std::size_t, 2> face_nodes_{};
  std::array<SurfaceRule, 2> rules_{};
  std::vector<Output> outputs_;
};

}  // namespace calor::detail
