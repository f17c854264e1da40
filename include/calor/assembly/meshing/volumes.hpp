#pragma once

#include <calor/assembly/meshing/cut_cells.hpp>
#include <calor/assembly/meshing/piece_store.hpp>
#include <calor/network/assemble.hpp>
#include <calor/network/links.hpp>
#include <calor/network/neighbours.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

// What each cell of an assembly is made of, and how much of it.
namespace calor::detail {

inline constexpr Substance void_substance{.capacity = 1, .is_void = true, .solid = no_part};

/// It follows the solids' own.
inline std::uint32_t add_void_substance(Network& network, const PartList& list) {
  if (network.substances.size() == list.solids.size()) network.substances.push_back(void_substance);
  return static_cast<std::uint32_t>(list.solids.size());
}

inline void add_voids(Network& network, IndexRange run) {
  if (network.voids.empty() || network.voids.back().end != run.begin) network.voids.push_back(run);
  network.voids.back().end = run.end;
}

inline void fill_block(Network& network, const Block& block, PartList& list, const CutCells& cuts) {
  const std::size_t row_axis = network.dimension() - 1;
  const std::size_t length = block.length();
  const CellSizes sizes = cell_sizes(block);
  for (std::size_t row = 0; row < block.rows(); ++row) {
    const std::size_t start = block.first + row * length;
    const CellIndex<3> cell = index_at(block.window.shape, row * length);
    const double section =
        sizes[0][cell[0]].extent * (row_axis == 2 ? sizes[1][cell[1]].extent : 1);
    Region centres = region_at(block.mesh.centre(cell));
    for (std::size_t first = 0, end = 1; first < length; first = end++) {
      while (end < length && cuts.canvas.are_alike(start + first, start + end)) ++end;
      const std::uint32_t owner = cuts.owner_at(start + first);
      std::fill_n(&network.substance_numbers[start + first], end - first,
                  owner == no_part ? add_void_substance(network, list) : list.parts[owner].solid);
      if (owner == no_part) {
        add_voids(network, {start + first, start + end});
        continue;
      }
      Part& part = list.parts[owner];
      centres[row_axis] = {sizes[row_axis][first].centre, sizes[row_axis][end - 1].centre};
      include(part.extent, centres);
      for (std::size_t i = first; i < end && !cuts.canvas.is_cut(start + first); ++i)
        part.size += network.share.owns(start + i) ? section * sizes[row_axis][i].extent : 0;
    }
  }
}

/// A material by position is read at a cell's centre, or in a cut cell at a point in its solid.
inline void vary_substances(Network& network, const PartList& list, CutCells& cuts,
                            const Part& part) {
  add_void_substance(network, list);
  SubstancesByPosition substances;
  network.for_each_block_in(part.extent, [&](const Block& block) {
    for_each_in_block(block.mesh.cells_in(part.extent), [&](const CellIndex<3>& cell) {
      const std::size_t flat = block.flat_of(cell);
      if (network.solid_number(flat) != part.solid) return;
      Point<3> point = block.mesh.centre(cell);
      if (const CutCell* const cut = cuts.cut_at(flat)) {
        for (const CellPiece& piece : cuts.pieces_of(*cut))
          point = piece.part == cut->owner ? piece.inner : point;
      }
      const std::uint32_t number = substances.number_of(network, part.material_at(point));
      network.substance_numbers[flat] = number;
      network.substances[number].solid = part.solid;
      network.substances[part.solid] = network.substances[number];
    });
  });
}

/// A substance for each solid, and one for the voids. Finds each solid's cells.
inline void fill_cells(Network& network, PartList& list, CutCells& cuts) {
  for (const std::uint32_t solid : list.solids)
    add_substance(network, list.parts[solid].material.constant,
                  list.parts[solid].material.variable);
  network.substance_numbers.resize(network.cells());
  for (const Block& block : network.blocks) fill_block(network, block, list, cuts);
  for (const Part& part : list.parts) {
    if (part.material_at) vary_substances(network, list, cuts, part);
  }
}

/// The cell of a solid whose centre is nearest to a point, among those up to `reach` from one
/// that have none of the `unwanted` marks. Those of its own block come first.
inline std::optional<std::size_t> nearest_cell_of(const Network& network, std::uint32_t solid,
                                                  const PlacedCell& around, const Point<3>& point,
                                                  std::size_t reach, unsigned char unwanted = 0) {
  std::optional<std::size_t> nearest;
  double least = unbounded;
  // Distances are in cells, and the first of equals wins, so that every section of a long shape
  // chooses alike.
  const auto look_in = [&](const Block& block, const CellBlock<3>& cells) {
    for_each_in_block(cells, [&](const CellIndex<3>& cell) {
      const std::size_t flat = block.flat_of(cell);
      if (network.solid_number(flat) != solid || network.has_mark(flat, unwanted)) return;
      double distance = 0;
      for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
        const double centre = around.mesh().axis(axis).centre(around.index[axis]);
        const double steps =
            &block == around.block
                ? static_cast<double>(cell[axis]) - static_cast<double>(around.index[axis])
                : (block.mesh.axis(axis).centre(cell[axis]) - centre) / around.width(axis);
        distance += square(steps - (point[axis] - centre) / around.width(axis));
      }
      if (distance > least - 1e-6) return;
      least = distance;
      nearest = flat;
    });
  };
  look_in(*around.block, around.around(reach));
  if (nearest || !network.is_refined()) return nearest;
  Region nearby = around.region();
  for (std::size_t axis = 0; axis < network.dimension(); ++axis)
    nearby[axis] = nearby[axis].widened((static_cast<double>(reach) - 0.5) * around.width(axis));
  network.for_each_block_in(nearby, [&](const Block& block) {
    if (&block != around.block) look_in(block, block.mesh.cells_in(nearby));
  });
  return nearest;
}

/// Once the pieces are housed and the cells joined.
inline std::vector<CutCorner> corners_of(CutCells& cuts) {
  std::vector<CutCorner> corners;
  for (const CutCell& cut : cuts.cells) {
    if (!cuts.is_corner(cut)) continue;
    for (const CellPiece& piece : cuts.pieces_of(cut)) {
      if (piece.host < cuts.network->cells()) corners.push_back({cuts.flat_of(cut), piece.host});
    }
  }
  return corners;
}

inline unsigned char marks_of(const CutCell& cut) {
  return static_cast<unsigned char>(CutMark::altered | CutMark::cut | cut.varying |
                                    (cut.is_thin ? CutMark::thin : 0U));
}

/// Gives each piece to a cell of its solid, and refuses a solid that has too few.
inline void house_pieces(Network& network, PartList& list, CutCells& cuts, PieceStore& store) {
  std::vector<double> guests(list.parts.size());  // the volumes that lie in the cells of others
  std::vector<double> homeless(list.parts.size());
  if (!cuts.pieces.empty()) {
    network.volume_shares.assign(network.cells(), 1);
    network.cut_marks.resize(network.cells());
  }
  for (std::size_t pass = 0; pass < 2; ++pass) {
    for (const CutCell& cut : cuts.cells) {
      const std::size_t flat = cuts.flat_of(cut);
      const PlacedCell cell = network.cell(flat);
      for (CellPiece& piece : cuts.pieces_of(cut)) {
        Part& part = list.parts[piece.part];
        const bool is_at_home = piece.part == cut.owner;
        if (is_at_home != (pass == 0)) continue;
        network.cut_marks[flat] |= marks_of(cut);
        const double counted = network.share.owns(flat) ? piece.size : 0;
        part.size += counted;
        guests[piece.part] += is_at_home != cut.is_tip ? 0 : counted;
        std::optional<std::size_t> host = is_at_home ? flat : std::optional<std::size_t>{};
        for (std::size_t reach = 1; !host && reach <= 4; reach *= 2)
          host = nearest_cell_of(network, part.solid, cell, piece.middle(), reach);
        homeless[piece.part] += host ? 0 : counted;
        if (!host) continue;
        piece.host = *host;
        network.cut_marks[piece.host] |= static_cast<unsigned char>(CutMark::altered | cut.varying);
        double& share = network.volume_shares[piece.host];
        share = (is_at_home ? 0 : share) +
                piece.size / (is_at_home ? cell : network.cell(*host)).volume();
        store.add(piece.host, piece.inner, piece.size, is_at_home);
        if (is_at_home && cut.is_shifted()) network.cut_marks[flat] |= CutMark::shifted;
        if (is_at_home &&
            cuts.surveyor.part_at(cuts.canvas.layering_at(flat), cell.centre()) != cut.owner)
          network.cut_marks[flat] |= CutMark::centre_is_outside;
      }
    }
  }
  add_up_sizes(network.share, list, Part::Kind::solid);
  network.share.add_up(guests);
  network.share.add_up(homeless);
  for (const std::uint32_t solid : list.solids) {
    const double volume = list.parts[solid].size;
    if (volume == 0)
      fail("the solid \"", list.name_of(solid),
           "\" is wholly overwritten by later parts; add it after them");
    if (guests[solid] > 0.6 * volume || homeless[solid] > 1e-3 * volume) fail_too_thin(list, solid);
  }
}

/// Along a wall, a cell conducts as the volume that it holds. So a rod's section is true.
inline void link_along_walls(Network& network) {
  if (network.cut_marks.empty()) return;
  const auto is_along = [&](const CellPair& pair, std::size_t axis) {
    const auto is_altered = [&](std::size_t flat) {
      return (network.cut_marks[flat] & (CutMark::altered | 1U << axis)) == CutMark::altered;
    };
    return is_altered(pair.flat) && is_altered(pair.next) && !network.is_void(pair.flat) &&
           network.solid_number(pair.flat) == network.solid_number(pair.next);
  };
  const auto by_volume = [&](CellPair pair, double whole_area) {
    pair.area =
        whole_area * std::min(network.volume_shares[pair.flat], network.volume_shares[pair.next]);
    pair.contact = 0;
    return pair;
  };
  for (Block& block : network.blocks) {
    const CellSizes sizes = cell_sizes(block);
    for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
      std::vector<CellPair> merged;
      merged.reserve(block.cuts[axis].size());
      auto cut = block.cuts[axis].begin();
      for_each_pair(block, sizes, axis, {0, block.rows()}, [&](const CellPair& pair) {
        const CellPair* const own =
            cut != block.cuts[axis].end() && cut->flat == pair.flat ? &*cut++ : nullptr;
        if (is_along(pair, axis) && (own == nullptr || own->area > 0)) {
          merged.push_back(by_volume(pair, pair.area));
        } else if (own != nullptr) {
          merged.push_back(*own);
        }
      });
      block.cuts[axis] = std::move(merged);
    }
  }
  // Where the cells of two blocks do not match, the side's own open area is the better one.
  for (auto& [pair, axis] : network.couplings) {
    if (!is_along(pair, axis) || pair.area == 0) continue;
    const PlacedCell low = network.cell(pair.flat);
    const PlacedCell high = network.cell(pair.next);
    const auto is_matched = [&](std::size_t other) {
      return low.centre()[other] == high.centre()[other] && low.width(other) == high.width(other);
    };
    if (is_matched((axis + 1) % 3) && is_matched((axis + 2) % 3))
      pair = by_volume(pair, low.area(face_of(axis, 1)));
  }
}

}  // namespace calor::detail
