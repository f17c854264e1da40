#pragma once

#include <calor/assembly/meshing/coarse_view.hpp>
#include <calor/assembly/meshing/heaters.hpp>
#include <calor/assembly/meshing/held_walls.hpp>
#include <calor/assembly/meshing/joiner.hpp>
#include <calor/assembly/meshing/joins.hpp>
#include <calor/assembly/meshing/loose_parts.hpp>
#include <calor/assembly/meshing/slivers.hpp>
#include <calor/assembly/meshing/thin_places.hpp>
#include <calor/assembly/meshing/volumes.hpp>
#include <calor/assembly/nodes/node_builder.hpp>
#include <calor/kernels/links/islands.hpp>
#include <calor/network/assemble.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

// Turns an assembly into a network: paint the parts on the grid, survey the cut cells, give every
// cell a solid and a volume, join the cells, and add what drives them.
namespace calor::detail {

inline void add_contacts(Network& network, const PartList& list) {
  std::vector<std::pair<std::size_t, std::size_t>> order;  // by pair of solids, and then as added
  for (const PartContact& contact : list.contacts) {
    const auto [low, high] =
        std::minmax(list.parts[contact.between[0]].solid, list.parts[contact.between[1]].solid);
    order.emplace_back(low * list.solids.size() + high, order.size());
  }
  std::sort(order.begin(), order.end());
  for (std::size_t i = 0; i < order.size(); ++i) {
    const auto [pair, number] = order[i];
    if (i + 1 < order.size() && order[i + 1].first == pair) continue;
    network.contacts.push_back({{static_cast<std::uint32_t>(pair / list.solids.size()),
                                 static_cast<std::uint32_t>(pair % list.solids.size())},
                                list.contacts[number].resistance,
                                list.contacts[number].law});
    network.has_contact_laws = network.has_contact_laws || list.contacts[number].law;
  }
}

/// The name of one that makes the body nonlinear.
inline const char* find_nonlinear_part(const PartList& list) {
  for (const Part& part : list.parts) {
    bool has_law = part.material.variable.get() != nullptr || part.has_contact_law ||
                   (part.fluid && part.fluid->flow.input);
    for (std::size_t i = part.boundaries.begin; i < part.boundaries.end; ++i)
      has_law = has_law || !list.boundaries[i].is_linear();
    if (has_law) return part.name->c_str();
  }
  for (const Heater& heater : list.heaters) {
    if (heater.term.source.law)
      return heater.part == no_part ? "a source" : list.name_of(heater.part);
  }
  return nullptr;
}

/// All that follows from the list's boundaries and heaters. Returns the inputs.
inline std::vector<Input> add_drives(Network& network, PartList list) {
  network.parts = list.boundaries;
  add_heaters(network, list);
  for (std::size_t part = 0, flow = 0; part < list.parts.size(); ++part) {
    if (list.parts[part].is_channel())
      network.nodes->flows[flow++].input = list.parts[part].fluid->flow.input;
  }
  set_blends(network);
  std::vector<Input> inputs = list.space_inputs;
  for (const Input& input : list.heater_inputs) inputs.push_back(input);
  finish(network, inputs, list.films);
  if (!network.is_shared_out) {
    LooseParts loose{network};
    loose.require_tied_nodes(list);
    network.loose_solid = loose.first_in(list);
  }
  network.nonlinear_part = find_nonlinear_part(list);
  network.assembly = std::make_shared<const PartList>(std::move(list));
  return inputs;
}

/// With no substances and no links yet. The first box is the coarsest, and the others refine it.
inline Network bare_network(const std::vector<Mesh>& boxes) {
  if (boxes.size() == 1) return {boxes[0], Window{boxes[0].shape()}};
  std::vector<Block> blocks;
  std::vector<Region> bounds;
  for (const Mesh& mesh : boxes) {
    blocks.push_back({mesh, Window{mesh.shape()}});
    bounds.push_back(mesh.bounds());
  }
  Network network{std::move(blocks)};
  network.block_tree = RegionTree{bounds};
  return network;
}

/// Gives a bare network its cells, links and surfaces, and the parts their sizes.
inline void add_cells(Network& network, PartList& list) {
  for (Part& part : list.parts) {
    part.size = 0;
    part.extent = {};
  }
  add_contacts(network, list);
  {
    CutCells cuts{list, network};
    fill_cells(network, list, cuts);
    PieceStore store{network};
    house_pieces(network, list, cuts, store);
    SpaceSurfaces surfaces{list};
    Joiner{network, list, cuts, surfaces}.run();
    if (network.is_adaptive) network.corners = corners_of(cuts);
    network.held_walls = HeldWallFinder{cuts}.run();
    Slivers slivers{network, cuts, store};
    slivers.shorten_narrow_links();
    slivers.feed();
    slivers.eliminate_starved(surfaces);
    surfaces.finish(network, list);
    ThinPlaces{network, cuts, store}.even_out();
    network.pieces = store.listed();
    link_along_walls(network);
  }
  if (network.is_refined()) {
    correct_joins(network);
    network.coarse_view = coarse_view_of(network);
  }
  if (network.substances.size() == 1 && network.cut_marks.empty())
    network.substance_numbers = std::vector<std::uint32_t>{};
}

/// Its caller has made sure that the cells fit in memory.
inline Assembled meshed_on(PartList list, const std::vector<Mesh>& boxes,
                           bool is_adaptive = false) {
  const auto shared = std::make_shared<Network>(bare_network(boxes));
  Network& network = *shared;
  network.is_adaptive = is_adaptive;
  add_cells(network, list);
  NodeBuilder{network, list}.run();
  std::vector<Input> inputs = add_drives(network, std::move(list));
  return {shared, std::move(inputs)};
}

template <class>
Assembled redriven(const Network& network, PartList list) {
  if (network.is_shared_out)
    fail(
        "a body from mpi::mesh cannot take another film or source; change the Assembly, and mesh "
        "it again");
  const auto shared = std::make_shared<Network>(network);
  Network& copy = *shared;
  tie_surfaces(copy, list.boundaries);
  std::vector<Input> inputs = add_drives(copy, std::move(list));
  return {shared, std::move(inputs)};
}

}  // namespace calor::detail
