#pragma once

#include <calor/assembly/meshing/heaters.hpp>
#include <calor/assembly/nodes/contrasts.hpp>
#include <calor/assembly/nodes/route.hpp>
#include <calor/assembly/nodes/wetted_walls.hpp>
#include <calor/assembly/radiation/cavities.hpp>
#include <calor/network/node_flows.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// Gives a network whose cells and surfaces are complete its block of nodes.
class NodeBuilder {
 public:
  NodeBuilder(Network& network, PartList& list) : network_{network}, list_{list} {}

  void run() {
    number_nodes();
    if (!nodes_.groups.empty()) {
      limit_films(network_, list_);
      Contrasts{network_, list_}.require_resolved();
    }
    for (const NodeGroup& group : nodes_.groups)
      list_.parts[group.part].is_channel() ? add_channel(group) : add_stirred(group);
    for (const PartLink& link : list_.links) add_link(link);
    add_cavities(network_, list_, nodes_);
    if (!nodes_.groups.empty() || !nodes_.patches.empty()) append_block();
  }

 private:
  static std::uint32_t narrowed(std::size_t number) { return static_cast<std::uint32_t>(number); }
  [[nodiscard]] const Fluid& fluid_of(const NodeGroup& group) const {
    return *list_.parts[group.part].fluid;
  }
  [[nodiscard]] std::uint32_t last_node_of(std::uint32_t part) const {
    return narrowed(nodes_.group_of(part)->nodes.end - 1);
  }

  /// The middle of a part's first shape.
  [[nodiscard]] std::vector<Point<3>> place_of(std::uint32_t part) const {
    for (const Figure& figure : list_.figures) {
      if (figure.part == part) return {middle_of(figure.bounds)};
    }
    return {};
  }

  void number_nodes() {
    for (std::uint32_t part = 0; part < list_.parts.size(); ++part) {
      const std::optional<Fluid>& fluid = list_.parts[part].fluid;
      if (!fluid) continue;
      NodeGroup& group = nodes_.groups.emplace_back(NodeGroup{list_.name_of(part), part, {0, 1}});
      if (fluid->is_channel()) {
        const Route route{fluid->route};
        route.require_within(list_, part, network_.dimension());
        const std::size_t segments =
            std::max(route.segments_in(network_, part), fluid->flow.least_segments);
        group.nodes.end = segments;
        for (std::size_t i = 1; i <= segments; ++i)
          group.places.push_back(
              route.at(route.length() * static_cast<double>(i) / static_cast<double>(segments)));
        continue;
      }
      group.places = place_of(part);
      for (const PartLink& link : list_.links) {
        if (group.places.empty() && link.node == part && list_.is_solid(link.other))
          group.places = place_of(link.other);
      }
    }
    std::size_t next = network_.cells();
    for (const bool is_algebraic : {false, true}) {
      nodes_.first_algebraic = next;
      for (NodeGroup& group : nodes_.groups) {
        if ((fluid_of(group).capacity == 0) != is_algebraic) continue;
        group.nodes = {next, next + group.nodes.end};
        next = group.nodes.end;
      }
    }
    first_inlet_ = next;
    nodes_.first_radiant =
        next + static_cast<std::size_t>(std::count_if(list_.parts.begin(), list_.parts.end(),
                                                      std::mem_fn(&Part::is_channel)));
  }

  void add_stirred(const NodeGroup& group) {
    for (Surface& surface : network_.surfaces) {
      for (std::size_t number = 0; surface.space == group.part && number < surface.count; ++number)
        set_port(surface, number, 0, nodes_.ports.size());
    }
    nodes_.ports.push_back({narrowed(group.nodes.begin), narrowed(group.nodes.begin)});
  }

  void add_channel(const NodeGroup& group) {
    const Fluid& fluid = fluid_of(group);
    const Route route{fluid.route};
    const std::size_t segments = group.nodes.end - group.nodes.begin;
    const std::uint32_t flow = narrowed(nodes_.flows.size());
    nodes_.flows.push_back({fluid.flow.rate, {}, list_.parts[group.part].boundaries.begin});
    const auto add_flow = [&](std::uint32_t to, std::uint32_t from) {
      nodes_.transfers.push_back(
          {.to = to, .from = from, .strength = 1, .flow = flow, .kind = Transfer::Kind::fluid});
    };
    const std::uint32_t inlet = narrowed(first_inlet_ + flow);
    if (fluid.inlet) {
      nodes_.ties.push_back(
          {inlet, narrowed(*fluid.inlet), 1, flow, group.part, Transfer::Kind::fluid, true});
    } else {
      add_flow(inlet, last_node_of(upstream_of(group)));
    }
    if (fluid.downstream != no_part)
      add_flow(last_node_of(fluid.downstream), last_node_of(group.part));
    const std::size_t first_port = nodes_.ports.size();
    for (auto node = narrowed(group.nodes.begin); node < group.nodes.end; ++node) {
      const std::uint32_t upstream = node > group.nodes.begin ? node - 1 : inlet;
      add_flow(node, upstream);
      nodes_.ports.push_back({node, node, flow, upstream});
    }
    wet_walls(network_, group.part, route, first_port, nodes_.ports);
    // Where the route wets nothing, a trace of conduction gives fluid at rest a temperature.
    constexpr double trace = 1e-9;  // W/(m^2 K), of the mean segment's wall
    const auto count = static_cast<double>(segments);
    for (std::size_t i = first_port + 1; i < first_port + segments; ++i) {
      const bool is_dry = nodes_.ports[i].area == 0 || nodes_.ports[i - 1].area == 0;
      const double conductance = fluid.axial_conduction * count / route.length() +
                                 (is_dry ? trace * list_.parts[group.part].size / count : 0);
      if (conductance > 0)
        join(nodes_.ports[i].read, nodes_.ports[i].upstream, conductance, Transfer::Kind::fluid);
    }
  }

  [[nodiscard]] std::uint32_t upstream_of(const NodeGroup& group) const {
    const Fluid& fluid = fluid_of(group);
    const auto found =
        std::find_if(nodes_.groups.begin(), nodes_.groups.end(), [&](const NodeGroup& other) {
          return fluid.upstream == other.name &&
                 fluid_of(other).is_channel() != fluid.is_upstream_a_node;
        });
    if (found == nodes_.groups.end())
      fail("the inlet of \"", group.name, "\" is ",
           fluid.is_upstream_a_node ? "TemperatureOf" : "OutletOf", " \"", fluid.upstream.c_str(),
           "\", but there is no such ", fluid.is_upstream_a_node ? "node" : "channel");
    return found->part;
  }

  void join(std::uint32_t first, std::uint32_t second, double conductance,
            Transfer::Kind kind = Transfer::Kind::link) {
    nodes_.transfers.push_back(
        {.to = first, .from = second, .strength = conductance, .kind = kind});
    nodes_.transfers.push_back(
        {.to = second, .from = first, .strength = conductance, .kind = kind});
  }

  void add_link(const PartLink& link) {
    const std::uint32_t node = last_node_of(link.node);
    if (list_.parts[link.other].fluid)
      return join(node, last_node_of(link.other), link.conductance);
    if (list_.is_space(link.other)) {
      nodes_.ties.push_back({node, narrowed(*list_.temperature_of(link.other)), link.conductance,
                             no_number, link.other, Transfer::Kind::link, true});
      return;
    }
    std::vector<HeatedRun> runs;
    const double volume = list_heated_cells(network_, list_, {.part = link.other}, runs);
    for (const HeatedRun& run : runs) {
      for (std::size_t cell = run.first; cell < run.first + run.count; ++cell)
        join(node, narrowed(cell), link.conductance * (run.volume / volume));
    }
  }

  void add_substance_up_to(std::size_t end, double capacity) {
    network_.substance_numbers.resize(end, narrowed(network_.substances.size()));
    network_.substances.push_back(
        {.conductivity = {1, 1, 1}, .capacity = capacity, .solid = no_part});
  }

  void append_block() {
    const std::size_t first = network_.cells();
    const std::size_t end = nodes_.radiosity_of(nodes_.patches.size());
    network_.substance_numbers.resize(first);
    for (const NodeGroup& group : nodes_.groups) {
      const auto count = static_cast<double>(group.nodes.end - group.nodes.begin);
      if (fluid_of(group).capacity > 0)
        add_substance_up_to(group.nodes.end, fluid_of(group).capacity / count);
    }
    add_substance_up_to(end, token_capacity);
    if (!network_.volume_shares.empty()) network_.volume_shares.resize(end, 1);
    if (!network_.cut_marks.empty()) network_.cut_marks.resize(end);
    network_.blocks.push_back(Block::of_nodes(end - first));
    network_.blocks.back().first = first;
    network_.share = Window{{end, 1, 1}};
    network_.nodes = std::move(nodes_);
  }

  Network& network_;
  PartList& list_;
  Nodes nodes_;
  std::size_t first_inlet_ = 0;
};

/// For the films and the constant flows that a network has.
inline void set_blends(Network& network) {
  if (!network.nodes) return;
  for (Port& port : network.nodes->ports) {
    if (port.flow == no_number) continue;
    const ChannelFlow& flow = network.nodes->flows[port.flow];
    port.blend = blend_for(port, network.parts[flow.film].coefficient, flow.rate);
  }
}

}  // namespace calor::detail
