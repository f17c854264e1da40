#pragma once

#include <calor/assembly/radiation/exchange_areas.hpp>
#include <calor/assembly/radiation/smears.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

// Radiation between surfaces as nodes of a network, by the radiosity method.
namespace calor::detail {

/// Gives a part of an element its port.
inline void set_port(Surface& surface, std::size_t element, std::size_t part, std::size_t port) {
  surface.ports.resize(surface.count * surface.parts.size(), no_number);
  surface.ports[element * surface.parts.size() + part] = static_cast<std::uint32_t>(port);
}

/// What a patch exchanges with what it sees of no surface: its space's temperature, or its fluid.
inline void open_patch(const Network& network, const PartList& list, std::uint32_t space,
                       const Patches::Element& element, std::uint32_t radiosity, double area,
                       Nodes& nodes) {
  constexpr auto kind = Transfer::Kind::radiation;
  if (!list.parts[space].fluid) {
    nodes.ties.push_back({.to = radiosity + 1,
                          .from = static_cast<std::uint32_t>(*list.temperature_of(space)),
                          .strength = area,
                          .space = space,
                          .kind = kind,
                          .is_from_input = true});
    return;
  }
  const Surface& surface = network.surfaces[element.surface];
  const std::uint32_t fluid =
      nodes.ports[surface.ports[element.number * surface.parts.size()]].charged;
  nodes.transfers.push_back(
      {.to = radiosity + 1, .from = fluid, .strength = area, .space = space, .kind = kind});
  nodes.transfers.push_back(
      {.to = fluid, .from = radiosity, .strength = area, .space = space, .kind = kind});
}

/// Refuses an opening that has no temperature.
inline bool is_open(const PartList& list, std::uint32_t space, const ExchangeAreas& areas) {
  constexpr double stray_share = 1e-4;  // of the rays, that may slip through where walls meet
  const std::optional<std::size_t> input = list.temperature_of(space);
  if (list.parts[space].fluid || (input && !list.space_inputs[*input].of_place)) return true;
  if (areas.open_share() > stray_share)
    fail("the cavity \"", list.name_of(space), "\" leaks: ", Rounded{100 * areas.open_share(), 2},
         " % of its radiation meets no surface that touches it, and the space has no one "
         "temperature. "
         "Close it with solids, or give it surroundings by Convection{h, temperature}, where h may "
         "be 0");
  return false;
}

/// The fluids must have their ports.
inline void add_cavity(Network& network, PartList& list, const RegionTree& tree,
                       std::uint32_t space, Nodes& nodes) {
  constexpr auto kind = Transfer::Kind::radiation;
  if (list.parts[space].size == 0)
    fail("the space \"", list.name_of(space), "\" radiates, but touches no solid");
  Scene scene{list, tree, network.coarsest().mesh};
  const Patches patches{network, list, space, scene};
  const NarrowGaps gaps{patches, network.dimension(), space, scene};
  ExchangeAreas areas{network, list, tree, space, patches, gaps};
  areas.close(is_open(list, space, areas));
  add_smears(network, list, space, patches, gaps, areas, nodes);
  const std::size_t first = nodes.patches.size();
  for (std::size_t patch = 0; patch < patches.size(); ++patch) {
    const std::uint32_t radiosity = nodes.radiosity_of(first + patch);
    const std::span<const Patches::Element> elements = patches.elements_of(patch);
    nodes.patches.push_back({space, patches.solid_of(patch), patches.area_of(patch)});
    // What leaves a patch is what falls on it, less what its elements keep.
    nodes.transfers.push_back(
        {.to = radiosity, .from = radiosity + 1, .strength = patches.area_of(patch), .kind = kind});
    for (const Patches::Element& element : elements) {
      Surface& surface = network.surfaces[element.surface];
      set_port(surface, element.number, surface.parts.size() - 1, nodes.ports.size());
      surface.has_films = true;
    }
    nodes.ports.push_back({.read = radiosity + 1, .charged = radiosity});
    for (std::size_t other = 0; other < patches.size(); ++other) {
      if (const double area = areas.at(patch, other); area > 0)
        nodes.transfers.push_back({.to = radiosity + 1,
                                   .from = nodes.radiosity_of(first + other),
                                   .strength = area,
                                   .kind = kind});
    }
    if (const double area = areas.at(patch, patches.size()); area > 0) {
      open_patch(network, list, space, elements[elements.size() / 2], radiosity, area, nodes);
      if (!list.parts[space].fluid)
        list.space_inputs[*list.temperature_of(space)].floor = list.absolute_zero;
    }
  }
}

inline RegionTree tree_of_figures(const PartList& list) {
  std::vector<Region> bounds;
  bounds.reserve(list.figures.size());
  for (const Figure& figure : list.figures) bounds.push_back(figure.bounds);
  return RegionTree{bounds};
}

inline void add_cavities(Network& network, PartList& list, Nodes& nodes) {
  std::optional<RegionTree> tree;  // which most bodies do not need
  for (std::uint32_t part = 0; part < list.parts.size(); ++part) {
    if (!list.radiates(part)) continue;
    if (!tree) tree = tree_of_figures(list);
    add_cavity(network, list, *tree, part, nodes);
  }
  for (const std::uint32_t solid : list.solids) {
    const auto is_on_it = [solid](const RadiantPatch& patch) { return patch.solid == solid; };
    if (list.parts[solid].emissivity &&
        std::none_of(nodes.patches.begin(), nodes.patches.end(), is_on_it))
      fail("\"", list.name_of(solid),
           "\" has an emissivity, but touches no space that has add_radiation");
  }
  for (Substance& substance : network.substances) {
    if (substance.solid != no_part)
      substance.emissivity = list.parts[list.solids[substance.solid]].emissivity;
  }
  network.floor = list.absolute_zero;
}

template <class>
double view_factor(const Network& network, std::uint32_t from, std::uint32_t to) {
  const PartList& list = *network.assembly;
  if (!list.is_solid(to) && !list.radiates(to))
    fail("a view factor is to a solid or to a space that has add_radiation, but \"",
         list.name_of(to), "\" is neither");
  AccurateSum whole;
  for (std::size_t i = 0; network.nodes && i < network.nodes->patches.size(); ++i)
    whole.add(network.nodes->patches[i].solid == from ? network.nodes->patches[i].area : 0);
  if (whole.value() == 0)
    fail("\"", list.name_of(from),
         "\" has no view factor, since it touches no space that has add_radiation");
  const Nodes& nodes = *network.nodes;
  const auto solid_at = [&](std::size_t flat) {
    return nodes.patches[(flat - nodes.first_radiant) / 2].solid;
  };
  AccurateSum shared;
  for (const std::vector<Transfer>* transfers : {&nodes.transfers, &nodes.ties}) {
    for (const Transfer& each : *transfers) {
      const bool is_irradiation =
          each.to >= nodes.first_radiant && (each.to - nodes.first_radiant) % 2 == 1;
      if (!is_irradiation || solid_at(each.to) != from) continue;
      const bool is_of_patch = !each.is_from_input && each.from >= nodes.first_radiant;
      if ((is_of_patch ? solid_at(each.from) : each.space) == to) shared.add(each.strength);
    }
  }
  return shared.value() / whole.value();
}

}  // namespace calor::detail
