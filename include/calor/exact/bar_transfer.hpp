#pragma once

#include <calor/core/append.hpp>
#include <calor/core/math.hpp>
#include <calor/exact/bar_description.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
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
  BarTransfer(const BarDescription& bar, const std::vector<BarProbe>& probes)
      : inputs_{bar.inputs.size()}, places_{bar.start}, ends_{bar.ends} {
    std::vector<double> cuts;
    for (const BarProbe& probe : probes) {
      if (probe.kind == BarProbe::Kind::temperature) cuts.push_back(probe.position);
    }
    for (const BarInput& input : bar.inputs) {
      if (input.heats) append(cuts, *input.heats);
    }
    std::sort(cuts.begin(), cuts.end());

    add_slab(ends_[0].extension, bar.layers.front(), bar.start);
    add_contact(ends_[0].resistance);
    face_nodes_[0] = slabs_.size();
    for (const BarLayer& layer : bar.layers) {
      for (const double cut : cuts) {
        if (cut > places_.back() + bar.rounding && cut < layer.end - bar.rounding)
          add_up_to(cut, layer, bar.inputs);
      }
      add_up_to(layer.end, layer, bar.inputs);
      if (&layer != &bar.layers.back()) add_contact(layer.contact_after);
    }
    face_nodes_[1] = slabs_.size();
    add_contact(ends_[1].resistance);
    add_slab(ends_[1].extension, bar.layers.back(), places_.back());
    for (const BarProbe& probe : probes) outputs_.push_back(output_for(probe, bar.rounding));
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
    const BarEnd& rule = ends_[from];
    const double own_drive = input < inputs_ ? rule.gains[input] : 0;
    std::vector<Side> sides;
    sides.reserve(slabs_.size() + 1);
    sides.push_back({rule.slack, rule.grip, input == inputs_ ? rule.grip : own_drive});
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
    if (from == 1) std::reverse(sides.begin(), sides.end());
    return sides;
  }

  /// A temperature is at the last node at its place, which is the high side of a contact.
  [[nodiscard]] Output output_for(const BarProbe& probe, double rounding) const {
    if (probe.kind == BarProbe::Kind::mean) return {0, whole_body};
    if (probe.kind == BarProbe::Kind::flow_into)
      return {probe.side == 0 ? 1.0 : -1.0, face_nodes_[probe.side]};
    std::size_t node = face_nodes_[1];
    while (node > face_nodes_[0] && places_[node] > probe.position + rounding) --node;
    return {0, node};
  }

  void add_slab(double thickness, const BarLayer& layer, double end) {
    if (thickness == 0) return;
    slabs_.push_back({.thickness = thickness,
                      .resistance = thickness / layer.conductivity,
                      .heat_capacity = thickness * layer.heat_capacity,
                      .heated = {}});
    places_.push_back(end);
  }

  void add_contact(double resistance) {
    if (resistance == 0) return;
    slabs_.push_back({.resistance = resistance, .heated = {}});
    places_.push_back(places_.back());
  }

  void add_up_to(double end, const BarLayer& layer, const std::vector<BarInput>& inputs) {
    const double middle = (places_.back() + end) / 2;
    add_slab(end - places_.back(), layer, end);
    for (const BarInput& input : inputs) {
      const bool covers = input.heats && (*input.heats)[0] <= middle && middle <= (*input.heats)[1];
      slabs_.back().heated.push_back(covers ? 1 : 0);
    }
  }

  std::size_t inputs_;
  std::vector<Slab> slabs_;
  std::vector<double> places_;  // of the nodes between the slabs; an extension adds no distance
  std::array<std::size_t, 2> face_nodes_{};
  std::array<BarEnd, 2> ends_;
  std::vector<Output> outputs_;
};

}  // namespace calor::detail
