#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/kernels/links/islands.hpp>
#include <calor/network/node_flows.hpp>
#include <calor/network/pairs.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

// Which parts of a network are tied to a temperature, and which float.
namespace calor::detail {

class LooseParts {
 public:
  explicit LooseParts(const Network& network)
      : network_{network}, islands_{network.cells()}, is_tied_(network.cells()) {
    for_each_pair(network, [&](const CellPair& pair, const LinkName&) {
      if (pair.area > 0 && !network.is_void(pair.flat) && !network.is_void(pair.next))
        islands_.join(pair.flat, pair.next);
    });
    if (network.nodes) join_nodes();
    tie_surfaces();
    for (const Source& source : network.sources) {
      for (std::size_t i = 0; (source.law || source.is_exchange) && i < source.runs.size(); ++i) {
        const HeatedRun& run = source.runs[i];
        for (std::size_t cell = run.first; run.volume > 0 && cell < run.first + run.count; ++cell)
          tie(cell);
      }
    }
    if (network.share.ranks != nullptr) spread_over_ranks();
    if (!network.nodes) return;
    for (const Transfer& each : network.nodes->ties) {
      if (may_carry(each)) tie(each.to);
    }
    follow_flows(is_tied_);
  }

  /// The name of a solid of which some piece is tied to no temperature, or else of such a node.
  const char* first_in(const PartList& list) {
    double solid = -1;
    for (std::size_t flat = 0; solid < 0 && flat < network_.first_node(); ++flat) {
      if (!network_.is_void(flat) && network_.share.owns(flat) &&
          !is_tied_[islands_.island_of(flat)])
        solid = network_.solid_number(flat);
    }
    solid = network_.share.largest(solid);
    if (solid >= 0) return list.name_of(list.solids[static_cast<std::size_t>(solid)]);
    return network_.nodes ? first_node_without(is_tied_) : nullptr;
  }

  /// Refuses a node that has no part in the body, and one whose temperature nothing at all decides.
  void require_tied_nodes(const PartList& list) {
    if (!network_.nodes) return;
    std::vector<bool> is_set = is_tied_;
    for (std::size_t flat = 0; flat < network_.states(); ++flat)
      is_set[islands_.island_of(flat)] = true;
    follow_flows(is_set);
    const char* name = first_node_without(is_set);
    for (const NodeGroup& group : network_.nodes->groups) {
      const auto touches = [&](const Transfer& each) {
        return each.to == group.nodes.begin || each.from == group.nodes.begin;
      };
      const std::vector<Transfer>& transfers = network_.nodes->transfers;
      if (list.is(Part::Kind::node, group.part) && !list.is_linked(group.part) &&
          std::none_of(transfers.begin(), transfers.end(), touches))
        name = group.name;
    }
    if (name != nullptr)
      fail("nothing ties \"", name,
           "\": link it to a solid, a space or a node that is tied, or let a channel flow through "
           "it");
  }

 private:
  void tie(std::size_t flat) { is_tied_[islands_.island_of(flat)] = true; }

  /// An island is also tied if another rank finds that of one of its cells.
  void spread_over_ranks() {
    std::vector<double> marks(network_.cells());
    for (bool has_spread = true; network_.share.any(std::exchange(has_spread, false));) {
      for (std::size_t flat = 0; flat < marks.size(); ++flat)
        marks[flat] = is_tied_[islands_.island_of(flat)] ? 1 : 0;
      network_.share.refresh(marks.data());
      for (std::size_t flat = 0; flat < marks.size(); ++flat) {
        if (marks[flat] == 0 || is_tied_[islands_.island_of(flat)]) continue;
        tie(flat);
        has_spread = true;
      }
    }
  }

  [[nodiscard]] bool may_carry(const Transfer& transfer) const {
    return conductance_of(network_, transfer) > 0 ||
           (transfer.flow != no_number && network_.nodes->flows[transfer.flow].input);
  }

  void join_nodes() {
    for (const Transfer& transfer : network_.nodes->transfers) {
      if (transfer.flow == no_number && transfer.strength > 0)
        islands_.join(transfer.to, transfer.from);
    }
    for (const Surface& surface : network_.surfaces) {
      for (std::size_t i = 0; i < surface.ports.size(); ++i) {
        const SurfacePart& part = network_.parts[surface.parts[i % surface.parts.size()]];
        const std::size_t cell = surface.elements[i / surface.parts.size()].cell;
        const double strength = part.is_mutual()
                                    ? network_.substance(cell).emissivity.value_or(part.coefficient)
                                    : part.coefficient;
        if (part.has_ports && (strength > 0 || part.film_input))
          islands_.join(cell, network_.nodes->ports[surface.ports[i]].charged);
      }
    }
  }

  void tie_surfaces() {
    for (const Surface& surface : network_.surfaces) {
      if (network_.parts[surface.parts[0]].has_ports) continue;
      const bool has_law =
          std::any_of(surface.parts.begin(), surface.parts.end(), [&](std::size_t part) {
            return !network_.parts[part].is_linear() && !network_.parts[part].has_ports;
          });
      for (const SurfaceElement& element : surface.elements) {
        if (has_law || element.conductance > 0) tie(element.cell);
      }
    }
  }

  /// A flow ties only what lies downstream.
  void follow_flows(std::vector<bool>& is_marked) {
    for (bool has_spread = true; std::exchange(has_spread, false);) {
      for (const Transfer& transfer : network_.nodes->transfers) {
        if (transfer.flow == no_number || !may_carry(transfer) ||
            !is_marked[islands_.island_of(transfer.from)] ||
            is_marked[islands_.island_of(transfer.to)])
          continue;
        is_marked[islands_.island_of(transfer.to)] = true;
        has_spread = true;
      }
    }
  }

  /// Of a channel one segment is enough.
  const char* first_node_without(const std::vector<bool>& is_marked) {
    for (const NodeGroup& group : network_.nodes->groups) {
      bool has_mark = false;
      for (std::size_t flat = group.nodes.begin; flat < group.nodes.end; ++flat)
        has_mark = has_mark || is_marked[islands_.island_of(flat)];
      if (!has_mark) return group.name;
    }
    return nullptr;
  }

  const Network& network_;
  Islands islands_;
  std::vector<bool> is_tied_;  // by island
};

}  // namespace calor::detail
