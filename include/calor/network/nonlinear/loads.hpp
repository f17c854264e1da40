#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/network/drives.hpp>
#include <calor/network/local_inputs.hpp>
#include <calor/network/nonlinear/ported_surfaces.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// What the user's signals give a nonlinear network at one moment. They are all read here, once,
/// and the moment need not outlive that.
class Loads {
 public:
  explicit Loads(const Network& network) {
    for (const Surface& surface : network.surfaces) {
      first_values_.push_back(values_.size());
      values_.resize(values_.size() + surface.count * surface.slots());
    }
  }

  void read(const Network& network, const Moment& at) {
    time = at.time;
    double* values = values_.data();
    for (const Surface& surface : network.surfaces) {
      for (std::size_t part = 0; part < surface.slots(); ++part, values += surface.count)
        read_part(network, surface, part, at, 0, surface.count, values);
    }
    if (network.nodes) read_node_inputs(network, at);
    read_sources(network, at);
  }

  /// Gives the parts that touch a node its temperature in a field, in place of an input.
  void follow_nodes(const Network& network, const double* field) {
    for (std::size_t i = 0; i < network.surfaces.size(); ++i) {
      const Surface& surface = network.surfaces[i];
      for (std::size_t number = 0; !surface.ports.empty() && number < surface.count; ++number)
        read_ports(
            network, surface, number, field, [&](std::size_t input) { return node_inputs[input]; },
            &values_[first_values_[i] + number], surface.count);
    }
  }

  /// Of one surface, by slot and then by element.
  [[nodiscard]] const double* values_on(std::size_t surface) const {
    return values_.data() + first_values_[surface];
  }

  /// Of the sources that stand still.
  void add_heat(const LocalTerms::Row<double>& row) const {
    if (sources_->terms.touches(row.number, 1)) sources_->terms.add(row, 1, sources_->values());
  }

  /// Calls `visit(flat, watts)` for what each source gives each cell.
  template <class Visit>
  void for_each_heated_cell(const Visit& visit) const {
    sources_->terms.for_each_gain(sources_->values(),
                                  [&](std::size_t first, std::size_t count, double watts) {
                                    for (std::size_t i = 0; i < count; ++i) visit(first + i, watts);
                                  });
    for (const auto& [flat, watts] : spot_heat) visit(flat, watts);
  }

  /// Sums over heats that are pushed in, whatever the temperature.
  struct Heating {
    AccurateSum total;  // W
    double size = 0;    // W, of their sizes
    Interval pushes;    // open on each side to which one pushes

    void add(double watts) {
      total.add(watts);
      size += std::abs(watts);
      if (watts != 0) (watts > 0 ? pushes.high : pushes.low) = std::copysign(unbounded, watts);
    }
  };

  double time = 0;
  Heating heating;
  std::vector<std::pair<std::size_t, double>> spot_heat;  // W, by flat index
  std::vector<double>
      pulses;  // by source: what is added to its law, to learn how much that matters
  std::vector<double> node_inputs;  // by number, those that nodes read

 private:
  void read_sources(const Network& network, const Moment& at) {
    if (!sources_) {
      sources_.emplace(
          network, at.inputs, false, [](const Source&) { return true; },
          [](std::size_t) { return 1.0; });
      sources_->reserve(1);
    }
    sources_->load(network, 0, 1, at);
    spot_heat.clear();
    pulses.clear();
    for (const Source& source : network.sources) {
      pulses.push_back(source.is_timed ? at.offset(source.input) : 0);
      if (source.spot)
        for_each_heated(network, source, at, [&](std::size_t flat, double watts) {
          spot_heat.emplace_back(flat, watts);
        });
    }
    heating = {};
    sources_->terms.for_each_gain(sources_->values(), [&](std::size_t first, std::size_t count,
                                                          double each) {
      heating.add(static_cast<double>(network.share.own_count_in({first, first + count})) * each);
    });
    for (const auto& [flat, watts] : spot_heat) heating.add(watts);
  }

  void read_node_inputs(const Network& network, const Moment& at) {
    const auto keep = [&](std::optional<std::size_t> input) {
      if (!input) return;
      node_inputs.resize(std::max(node_inputs.size(), *input + 1));
      node_inputs[*input] = at.values[*input];
    };
    for (const Transfer& tie : network.nodes->ties) keep(tie.from);
    for (const ChannelFlow& flow : network.nodes->flows) {
      keep(flow.input);
      keep(network.parts[flow.film].film_input);
    }
  }

  Buffer<double> values_;                  // by surface, slot and element
  std::vector<std::size_t> first_values_;  // by surface
  std::optional<LocalInputs<double>> sources_;
};

}  // namespace calor::detail
