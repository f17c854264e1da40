#pragma once

#include <calor/assembly/entry_points.hpp>
#include <calor/assembly/meshing/meshed.hpp>
#include <calor/assembly/window_of.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

// The mesh of one MPI rank: its own cells, and a margin from which they come out as in the whole.
namespace calor::detail {

/// Cells. A piece finds its host up to 4 away, and that takes capacity from up to 8 farther.
inline constexpr std::size_t meshing_margin = 16;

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

/// Ranks that mesh different assemblies would wait for each other for ever.
inline void require_same_parts(const PartList& list, const Window& window) {
  for (const std::size_t count :
       {list.parts.size(), list.heaters.size(), list.contacts.size(), list.boundaries.size()}) {
    const auto own = static_cast<double>(count);
    if (window.joined({own, own}).width() > 0)
      fail("mpi::mesh needs the same parts, heaters and contacts on every rank");
  }
}

inline void require_plain_cells(const PartList& list) {
  for (std::uint32_t part = 0; part < list.parts.size(); ++part) {
    if (list.parts[part].fluid || list.radiates(part) || list.is(Part::Kind::spot, part))
      fail_on_ranks();
  }
  if (!list.links.empty()) fail_on_ranks();
  if (!list.refinements.empty())
    fail(
        "mpi::mesh makes one block of cells, but this assembly has a refine; put the fine cells in "
        "a GradedAxis");
}

template <class>
Assembled meshed_around(const PartList& list, const Mesh& mesh, const Window& window) {
  require_same_parts(list, window);
  require_plain_cells(list);
  solid_bounds(list, mesh.curvature());
  Window wide = with_margin(window);
  require_memory(list, {static_cast<double>(wide.shape[0]), static_cast<double>(wide.shape[1]),
                        static_cast<double>(wide.shape[2])});
  // The mesher sees a small box of its own, which then becomes a window of the whole.
  const auto shared =
      std::make_shared<Network>(bare_network({mesh.piece({wide.first, wide.shape})}));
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

}  // namespace calor::detail
