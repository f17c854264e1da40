#pragma once

#include <calor/assembly/entry_points.hpp>
#include <calor/assembly/meshing/meshed.hpp>
#include <calor/assembly/refinement/small_parts.hpp>
#include <calor/assembly/window_of.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

// The mesh of one MPI rank: its own cells, and a margin from which they come out as in the whole.
namespace calor::detail {

inline Window with_margin(const Window& window) {
  const CellBlock<3> own = window.block();
  Window wide{window.whole};
  wide.ranks = window.ranks;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::size_t end =
        std::min(own.first[axis] + own.shape[axis] + meshing_margin, window.whole[axis]);
    wide.own.first[axis] = std::min(own.first[axis], meshing_margin);
    wide.own.shape[axis] = own.shape[axis];
    wide.first[axis] = own.first[axis] - wide.own.first[axis];
    wide.shape[axis] = end - wide.first[axis];
  }
  return wide;
}

template <class>
Assembled meshed_around(const PartList& list, const Mesh& mesh, const Window& window) {
  solid_bounds(list, mesh.curvature());
  Window wide = with_margin(window);
  require_memory(list, {static_cast<double>(wide.shape[0]), static_cast<double>(wide.shape[1]),
                        static_cast<double>(wide.shape[2])});
  // The mesher sees a small box of its own, which then becomes a window of the whole.
  const auto shared = std::make_shared<Network>(bare_network({mesh.piece(wide.held())}));
  Network& network = *shared;
  network.is_shared_out = true;
  network.share = wide;
  network.whole = std::make_shared<const Network>(bare_network({mesh}));
  PartList parts = list;
  add_cells(network, parts);
  network.whole = nullptr;
  wide.ranks = nullptr;
  network.box().mesh = mesh;
  network.box().window = wide;
  Assembled body{shared, add_drives(network, std::move(parts))};
  network.share = wide;
  network.loose_solid = LooseParts{*window_of<void>(body, window).network}.first_in(list);
  return body;
}

template <class>
std::vector<Mesh> planned_blocks(const PartList& list, const Mesh& mesh, bool is_from_grading) {
  constexpr double bytes_to_plan = 64;  // for each cell
  solid_bounds(list, mesh.curvature());
  Partition cells = partition_of(mesh);
  if (!list.refinements.empty()) refine_by_hand(cells, list, most_cells(bytes_to_plan));
  if (is_from_grading &&
      (!demands_of_small_parts(list, cells).empty() ||
       (has_curved_walls(list) &&
        ThinSurvey{list, cells, {.cells = 1, .share = tangent_share}}.thin_part())))
    resolve_features(cells, list,
                     std::min(room_for_features(cells.cells()), most_cells(bytes_to_plan)));
  return cells.meshes_over(mesh);
}

/// Where its finer blocks end within the coarsest, voids lie beyond them.
inline Network bare_network(const std::shared_ptr<const BlockShare>& share) {
  std::vector<Mesh> pieces;
  for (const Block& block : share->blocks) {
    if (block.window.cells() > 0) pieces.push_back(block.mesh.piece(block.window.held()));
  }
  Network network = bare_network(pieces);
  network.hold(share);
  return network;
}

template <class>
bool cuts_cells(const PartList& list, const std::shared_ptr<const BlockShare>& share) {
  const Network network = bare_network(share);
  const Canvas canvas{list, network};
  return !canvas.cut_cells.empty() && !canvas.is_in_rim(canvas.cut_cells[0].flat);
}

template <class>
Assembled meshed_share(const PartList& list, const std::shared_ptr<const BlockShare>& share,
                       const Ranks& ranks, bool is_adaptive) {
  const auto shared = std::make_shared<Network>(bare_network(share));
  Network& network = *shared;
  network.is_adaptive = is_adaptive;
  network.share.ranks = &ranks;
  PartList parts = list;
  add_cells(network, parts);
  Assembled body{shared, add_drives(network, std::move(parts))};
  network.loose_solid = LooseParts{network}.first_in(*network.assembly);
  network.share.ranks = nullptr;
  return body;
}

}  // namespace calor::detail
