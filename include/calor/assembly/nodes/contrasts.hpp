#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/kernels/links/islands.hpp>
#include <calor/network/pairs.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

// Links, films and flows that are so strong that the rest of a heat balance is lost in their
// rounding.
namespace calor::detail {

/// From an element to the centre of its cell, in W/(m^2 K). A variable conductivity counts as 1.
inline double half_cell_of(const Network& network, const Surface& surface,
                           const SurfaceElement& element) {
  return network.substance(element.cell).conductivity[axis_of(surface.face)] / element.depth;
}

/// A fluid's film holds its walls long before it is that strong, so it is cut to where it does.
inline void limit_films(const Network& network, PartList& list) {
  constexpr double holding_ratio = 1e10;  // to the half cells behind it
  std::vector<double> limits(list.parts.size());
  for (const Surface& surface : network.surfaces) {
    if (!list.parts[surface.space].fluid) continue;
    for (const SurfaceElement& element : surface.elements)
      limits[surface.space] =
          std::max(limits[surface.space], holding_ratio * half_cell_of(network, surface, element));
  }
  for (std::size_t part = 0; part < limits.size(); ++part) {
    if (limits[part] == 0) continue;
    double& h = list.boundaries[list.parts[part].boundaries.begin].coefficient;
    h = std::min(h, limits[part]);
  }
}

/// Joins the parts along their strongest bonds first, as Kruskal's method does, and weighs each
/// bond against all that joins its cluster to the rest. Only orders of magnitude count.
class Contrasts {
 public:
  Contrasts(const Network& network, const PartList& list)
      : list_{list}, capacities_(list.parts.size()) {
    add_solids(network);
    add_walls(network);
    for (const PartLink& link : list.links)
      bonds_.push_back(
          {link.node, inner(link.other), link.conductance, Bond::Kind::link, link.other});
    for (std::uint32_t part = 0; part < list.parts.size(); ++part) {
      if (list.parts[part].fluid) add_fluid(part);
    }
    std::erase_if(bonds_, [](const Bond& bond) { return !(bond.strength > 0); });
    std::sort(bonds_.begin(), bonds_.end(),
              [](const Bond& one, const Bond& other) { return one.strength > other.strength; });
  }

  void require_resolved() const {
    Islands clusters{list_.parts.size()};
    double weakest = bonds_.empty() ? unbounded : bonds_.back().strength;
    for (const double capacity : capacities_)
      weakest = capacity > 0 ? std::min(weakest, capacity) : weakest;
    for (const Bond& bond : bonds_) {
      if (bond.strength <= most_ratio * weakest) return;
      // A flow only sets what lies downstream, at any strength, unless it comes round again.
      const bool closes_loop =
          bond.other != no_part && clusters.island_of(bond.part) == clusters.island_of(bond.other);
      if (bond.other != no_part) clusters.join(bond.part, bond.other);
      if (bond.kind == Bond::Kind::plain || (bond.kind == Bond::Kind::flow && !closes_loop))
        continue;
      if (const double rest = rest_beside(bond, clusters);
          rest > 0 && bond.strength > most_ratio * rest)
        refuse(bond, rest);
    }
  }

 private:
  /// Rounding then costs about a thousandth of a temperature's rise.
  static constexpr double most_ratio = 3e12;
  static constexpr double typical_film = 10;  // W/(m^2 K), for a law or a signal
  static constexpr double typical_flow = 1;   // W/K, for a function

  struct Bond {
    enum class Kind : unsigned char { plain, link, film, flow };

    std::uint32_t part = 0;
    std::uint32_t other = no_part;  // none for a given temperature
    double strength = 0;            // W/K
    Kind kind = Kind::plain;
    std::uint32_t named = no_part;  // a link's other end
  };

  [[nodiscard]] std::uint32_t inner(std::uint32_t part) const {
    return list_.is_solid(part) || list_.parts[part].fluid ? part : no_part;
  }

  void add_solids(const Network& network) {
    const auto solid_at = [&](std::size_t flat) {
      return list_.solids[network.solid_number(flat)];
    };
    for (const Substance& substance : network.substances) {
      if (substance.solid == no_part) continue;
      const std::uint32_t solid = list_.solids[substance.solid];
      capacities_[solid] =
          list_.parts[solid].size * (substance.variable ? 1e6 : substance.capacity);
    }
    for (const Heater& heater : list_.heaters) {
      if (heater.term.source.is_exchange && list_.is_solid(heater.part))
        bonds_.push_back(
            {heater.part, no_part, heater.term.strength * list_.parts[heater.part].size});
    }
    if (list_.solids.size() == 1) return;
    std::map<std::pair<std::uint32_t, std::uint32_t>, double> sums;
    for_each_pair(network, [&](const CellPair& pair, const LinkName&) {
      if (network.is_void(pair.flat) || network.is_void(pair.next) ||
          solid_at(pair.flat) == solid_at(pair.next))
        return;
      sums[{solid_at(pair.flat), solid_at(pair.next)}] +=
          pair.area /
          (pair.depths[0] / network.substance(pair.flat).conductivity[0] +
           pair.depths[1] / network.substance(pair.next).conductivity[0] + network.contact(pair));
    });
    for (const auto& [ends, strength] : sums) bonds_.push_back({ends.first, ends.second, strength});
  }

  void add_walls(const Network& network) {
    std::map<std::pair<std::uint32_t, std::uint32_t>, double> sums;
    for (const Surface& surface : network.surfaces) {
      double h = 0;
      for (const std::size_t number : surface.parts) {
        const SurfacePart& part = list_.boundaries[number];
        if (!part.is_linear()) h += typical_film;
        if (part.is_linear() && part.has_ports) h += part.coefficient;
      }
      for (const SurfaceElement& element : surface.elements) {
        const double half = half_cell_of(network, surface, element);
        sums[{static_cast<std::uint32_t>(surface.space),
              list_.solids[network.solid_number(element.cell)]}] +=
            element.area * std::max(element.conductance, h * half / (h + half));
      }
    }
    for (const auto& [ends, strength] : sums) {
      const auto [space, solid] = ends;
      bonds_.push_back(list_.parts[space].fluid ? Bond{space, solid, strength, Bond::Kind::film}
                                                : Bond{solid, no_part, strength});
    }
  }

  void add_fluid(std::uint32_t part) {
    const Fluid& fluid = *list_.parts[part].fluid;
    capacities_[part] = fluid.capacity;
    if (!fluid.is_channel()) return;
    double rate = fluid.flow.rate;
    if (fluid.flow.input) {
      const auto& samples = list_.films[*fluid.flow.input].samples;
      rate = samples ? *std::max_element(samples->values().begin(), samples->values().end())
                     : typical_flow;
    }
    std::uint32_t upstream = no_part;
    for (std::uint32_t other = 0; !fluid.inlet && other < list_.parts.size(); ++other)
      upstream = fluid.upstream == list_.name_of(other) ? other : upstream;
    bonds_.push_back({part, upstream, rate, Bond::Kind::flow});
    if (fluid.downstream != no_part)
      bonds_.push_back({part, fluid.downstream, rate, Bond::Kind::flow});
  }

  /// In W/K. Links to given temperatures that are as strong as the bond are no help, since their
  /// heat is as uncertain. A cluster that is joined to nothing has only its capacity, over a
  /// second.
  [[nodiscard]] double rest_beside(const Bond& bond, Islands& clusters) const {
    const auto is_inside = [&](std::uint32_t part) {
      return part != no_part && clusters.island_of(part) == clusters.island_of(bond.part);
    };
    double rest = 0;
    for (const Bond& each : bonds_) {
      if (is_inside(each.part) != is_inside(each.other) &&
          (each.kind != Bond::Kind::link || each.other != no_part || each.strength < bond.strength))
        rest += each.strength;
    }
    double capacity = 0;
    for (std::uint32_t part = 0; part < capacities_.size(); ++part)
      capacity += is_inside(part) ? capacities_[part] : 0;
    return rest > 0 ? rest : capacity;
  }

  [[noreturn]] void refuse(const Bond& bond, double rest) const {
    const char* const name = list_.name_of(bond.part);
    const Message what =
        bond.kind == Bond::Kind::link
            ? Message{"the link of \"", name, "\" and \"", list_.name_of(bond.named), "\""}
            : Message{bond.kind == Bond::Kind::film ? "the film of \"" : "the flow of \"", name,
                      "\""};
    fail(what.c_str(), " has ", Rounded{bond.strength, 2},
         " W/K, and all else that holds its parts has about ", Rounded{rest, 2},
         " W/K, which is lost in its rounding. Make it at most ", Rounded{1e9 * rest, 1},
         " W/K, or strengthen the rest. A tie that is meant to be none may be 0");
  }

  const PartList& list_;
  std::vector<double> capacities_;  // J/K, by part
  std::vector<Bond> bonds_;         // the strongest first
};

}  // namespace calor::detail
