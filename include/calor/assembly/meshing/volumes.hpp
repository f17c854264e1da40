#pragma once

#include <calor/assembly/meshing/cut_cells.hpp>
#include <calor/assembly/meshing/piece_store.hpp>
#include <calor/network/assemble.hpp>
#include <calor/network/links.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

// What each cell of an assembly is made of, and how much of it.
namespace calor::detail {

inline constexpr Substance void_substance{.capacity = 1, .is_void = true};

/// A substance for each solid, and one for the voids. Finds each solid's cells.
inline void fill_cells(Network& network, PartList& list, const CutCells& cuts) {
  for (const std::uint32_t solid : list.solids)
    add_substance(network, list.parts[solid].material.constant,
                  list.parts[solid].material.variable);
  const auto of_voids = static_cast<std::uint32_t>(list.solids.size());
  const std::size_t row_axis = network.dimension() - 1;
  const CellIndex<3> shape = network.box().window.shape;
  const CellSizes sizes = cell_sizes(network.box());
  std::vector<CellIndex<3>> ends(list.solids.size());
  network.substance_numbers.resize(network.cells());
  for (std::size_t start = 0; start < network.cells(); start += shape[row_axis]) {
    CellIndex<3> cell = index_at(shape, start);
    const std::size_t spot = cuts.canvas.spot_of(cell);
    const double section =
        sizes[0][cell[0]].extent * (row_axis == 2 ? sizes[1][cell[1]].extent : 1);
    for (std::size_t first = 0, end = 1; first < shape[row_axis]; first = end++) {
      while (end < shape[row_axis] && cuts.canvas.are_alike(spot + first, spot + end)) ++end;
      const std::uint32_t owner = cuts.owner_at(spot + first);
      std::fill_n(&network.substance_numbers[start + first], end - first,
                  owner == no_part ? of_voids : list.parts[owner].substance);
      if (owner == no_part) {
        if (network.voids.empty() || network.voids.back().end != start + first)
          network.voids.push_back({start + first, 0});
        network.voids.back().end = start + end;
        continue;
      }
      Part& part = list.parts[owner];
      CellIndex<3>& last = ends[part.substance];
      cell[row_axis] = first;
      if (last[0] == 0) part.cells.first = cell;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        part.cells.first[axis] = std::min(part.cells.first[axis], cell[axis]);
        last[axis] = std::max(last[axis], axis == row_axis ? end : cell[axis] + 1);
        part.cells.shape[axis] = last[axis] - part.cells.first[axis];
      }
      for (std::size_t i = first; i < end && !cuts.canvas.is_cut(spot + first); ++i)
        part.size += section * sizes[row_axis][i].extent;
    }
  }
  if (!network.voids.empty()) network.substances.push_back(void_substance);
}

/// The cell of a substance whose centre is nearest to a point, among those up to `reach` from one
/// that have none of the `unwanted` marks.
inline std::optional<CellIndex<3>> nearest_cell_of(const Network& network, std::uint32_t substance,
                                                   const CellIndex<3>& around,
                                                   const Point<3>& point, std::size_t reach,
                                                   unsigned char unwanted = 0) {
  const CellBlock<3> nearby = block_around(network.box().window.shape, around, reach);
  std::optional<CellIndex<3>> nearest;
  double least = unbounded;
  for_each_in_block(nearby, [&](const CellIndex<3>& cell) {
    const std::size_t flat = flat_index(network.box().window.shape, cell);
    if (network.substance_number(flat) != substance || network.has_mark(flat, unwanted)) return;
    // In cells, and the first of equals, so that every section of a long shape chooses alike.
    double distance = 0;
    for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
      const AnyAxis& line = network.box().mesh.axis(axis);
      distance += square(static_cast<double>(cell[axis]) - static_cast<double>(around[axis]) -
                         (point[axis] - line.centre(around[axis])) / line.width(around[axis]));
    }
    if (distance > least - 1e-6) return;
    least = distance;
    nearest = cell;
  });
  return nearest;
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
    for (std::size_t number = 0; number < cuts.cells.size(); ++number) {
      const CutCell& cut = cuts.cells[number];
      const CellIndex<3> cell = cuts.canvas.cell_at(cuts.canvas.cut_cells[number].spot);
      const auto mark = static_cast<unsigned char>(CutMark::altered | cut.varying);
      for (CellPiece& piece : cuts.pieces_of(cut)) {
        Part& part = list.parts[piece.part];
        const bool is_at_home = piece.part == cut.owner;
        if (is_at_home != (pass == 0)) continue;
        network.cut_marks[flat_index(network.box().window.shape, cell)] |= mark;
        part.size += piece.size;
        guests[piece.part] += is_at_home ? 0 : piece.size;
        std::optional<CellIndex<3>> host = is_at_home ? cell : std::optional<CellIndex<3>>{};
        for (std::size_t reach = 1; !host && reach <= 4; reach *= 2)
          host = nearest_cell_of(network, part.substance, cell, piece.middle(), reach);
        homeless[piece.part] += host ? 0 : piece.size;
        if (!host) continue;
        piece.host = flat_index(network.box().window.shape, *host);
        network.cut_marks[piece.host] |= mark;
        double& share = network.volume_shares[piece.host];
        share = (is_at_home ? 0 : share) + piece.size / network.box().mesh.volume(*host);
        store.add(piece.host, piece.inner, piece.size, is_at_home);
        if (is_at_home && cut.is_shifted()) network.cut_marks[piece.host] |= CutMark::shifted;
        if (is_at_home && cuts.surveyor.part_at(cuts.canvas.cut_cells[number],
                                                network.box().mesh.centre(cell)) != cut.owner)
          network.cut_marks[piece.host] |= CutMark::centre_is_outside;
      }
    }
  }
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
  Block& box = network.box();
  const CellSizes sizes = cell_sizes(box);
  for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
    const auto is_along = [&](std::size_t flat) {
      return (network.cut_marks[flat] & (CutMark::altered | 1U << axis)) == CutMark::altered;
    };
    std::vector<CellPair> merged;
    auto cut = box.cuts[axis].begin();
    for_each_pair(box, sizes, axis, {0, box.rows()}, [&](CellPair pair) {
      const CellPair* const own =
          cut != box.cuts[axis].end() && cut->flat == pair.flat ? &*cut++ : nullptr;
      if (is_along(pair.flat) && is_along(pair.next) && !network.is_void(pair.flat) &&
          network.substance_number(pair.flat) == network.substance_number(pair.next) &&
          (own == nullptr || own->area > 0)) {
        pair.area *= std::min(network.volume_shares[pair.flat], network.volume_shares[pair.next]);
        pair.contact = 0;
        merged.push_back(pair);
      } else if (own != nullptr) {
        merged.push_back(*own);
      }
    });
    box.cuts[axis] = std::move(merged);
  }
}

}  // namespace calor::detail
