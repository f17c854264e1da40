#pragma once

#include <calor/assembly/meshing/contact_areas.hpp>
#include <calor/assembly/meshing/cut_cells.hpp>
#include <calor/assembly/meshing/space_surfaces.hpp>
#include <calor/assembly/meshing/wall_patches.hpp>
#include <calor/core/math.hpp>
#include <calor/network/neighbours.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// Finds where parts meet, and lists the surfaces and the cut links. Each is exact for
/// a flow that crosses a flat wall at right angles, however the wall lies in the cells.
class Joiner {
 public:
  Joiner(Network& network, PartList& list, CutCells& cuts, SpaceSurfaces& surfaces)
      : network_{network},
        list_{list},
        cuts_{cuts},
        surfaces_{surfaces},
        patches_{network, cuts},
        touches_(network.contacts.size()),
        squeezed_(list.parts.size()) {}

  void run() {
    cuts_.canvas.for_each_side([&](std::size_t axis, const std::array<std::size_t, 2>& flats,
                                   const Region& side) { join(axis, flats, side); });
    list_coupling_ends(network_);
    for (CutCell& cut : cuts_.cells) add_interfaces(cut, cuts_.flat_of(cut));
    check();
    contact_areas_.make_true(network_);
    patches_.make_up_for_shifts();
    patches_.add_elements(surfaces_);
  }

 private:
  /// Of a whole side. It lies below that of the smallest corner of solid that a cell keeps.
  static constexpr double least_side = 1e-10;

  /// One of the two cells at a side.
  struct End {
    PlacedCell cell{};  // with no block in the rim
    std::size_t flat = 0;
    CutCell* cut = nullptr;
    std::uint32_t owner = no_part;
  };
  using Ends = std::array<End, 2>;

  /// Where a link meets a wall, and the cosine between the two's directions.
  struct Crossing {
    Point<3> point{};
    Point<3> normal{};
    double slant = 1;
  };

  void join(std::size_t axis, const std::array<std::size_t, 2>& flats, const Region& side) {
    const Canvas& canvas = cuts_.canvas;
    const bool is_cut = canvas.is_cut(flats[0]) || canvas.is_cut(flats[1]);
    const std::array parts{canvas.part_at(flats[0]), canvas.part_at(flats[1])};
    const bool are_solids = !is_cut && list_.is_solid(parts[0]) && list_.is_solid(parts[1]);
    if (are_solids) {
      note_touch(parts);
      if (&network_.block_at(flats[0]) == &network_.block_at(flats[1])) return;
    } else if (!is_cut && !(list_.is_space(parts[0]) && list_.is_solid(parts[1])) &&
               !(list_.is_solid(parts[0]) && list_.is_space(parts[1]))) {
      return;
    }
    Ends ends;
    for (std::size_t i = 0; i < 2; ++i) {
      if (!canvas.is_in_rim(flats[i]))
        ends[i] = {network_.cell(flats[i]), flats[i], cuts_.cut_at(flats[i]),
                   cuts_.owner_at(flats[i])};
    }
    const std::size_t inside = canvas.is_in_rim(flats[0]) ? 1 : 0;
    const double area = area_of(ends[inside].cell, face_of(axis, 1 - inside), side);
    if (area == 0) return;  // on the axis of a turned body
    if (is_cut) {
      cuts_.surveyor.survey_side(canvas.layering_at(flats[0]), canvas.layering_at(flats[1]), axis,
                                 side);
      join_cut(axis, ends, area, least_surface_on(side, axis) * area);
    } else if (are_solids) {
      if (ends[1 - inside].cell.block != nullptr) add_pair(axis, ends, pair_of(axis, ends, area));
    } else {
      add_flat_surface(axis, ends, {{area}, parts}, middle_of(side));
    }
  }

  /// Of all of a cell's side, or of a part of it.
  static double area_of(const PlacedCell& cell, Face face, const Region& side) {
    double area = cell.area(face);
    const Region whole = cell.region();
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (axis != axis_of(face) && side[axis].width() < whole[axis].width())
        area *= cell.mesh().extent(axis, side[axis].low, side[axis].high) /
                cell.mesh().extent(axis, whole[axis].low, whole[axis].high);
    }
    return area;
  }

  [[nodiscard]] CellPair pair_of(std::size_t axis, const Ends& ends, double area) const {
    return {ends[0].flat,
            ends[1].flat,
            area,
            {ends[0].cell.half_width(face_of(axis, 1)), ends[1].cell.half_width(face_of(axis, 0))},
            contact_between(ends[0].owner, ends[1].owner)};
  }

  void add_pair(std::size_t axis, const Ends& ends, const CellPair& pair) {
    if (ends[0].cell.block == ends[1].cell.block) {
      network_.block_at(pair.flat).cuts[axis].push_back(pair);
    } else {
      network_.couplings.push_back({pair, axis});
    }
  }

  /// Of the pair that `add_pair` adds next.
  [[nodiscard]] ContactAreas::PairName next_pair(std::size_t axis, const Ends& ends) const {
    if (ends[0].cell.block != ends[1].cell.block)
      return {{}, network_.couplings.size(), ends[0].flat};
    return {axis, ends[0].cell.block->cuts[axis].size(), ends[0].flat};
  }

  [[nodiscard]] const SubstanceContact* contact_of(
      const std::array<std::uint32_t, 2>& solids) const {
    return network_.contact_between(list_.parts[solids[0]].solid, list_.parts[solids[1]].solid);
  }

  /// Of some of a cut side's area.
  [[nodiscard]] ContactAreas::Spot spot_of(const Ends& ends,
                                           const std::array<std::uint32_t, 2>& solids, double area,
                                           const Crossing& crossing) const {
    ContactAreas::Spot spot{contact_of(solids), area * crossing.slant, crossing.point};
    for (const End& end : ends) {
      if (end.cell.block == nullptr || spot.contact == nullptr) continue;
      const Point<3> reach = ContactAreas::reach_in(
          end.cell, end.cut != nullptr ? end.cut->varying : 0, crossing.normal);
      for (std::size_t axis = 0; axis < 3; ++axis)
        spot.reach[axis] = std::max(spot.reach[axis], reach[axis]);
    }
    return spot;
  }

  void note_touch(const std::array<std::uint32_t, 2>& solids) {
    if (const SubstanceContact* contact = contact_of(solids))
      ++touches_[static_cast<std::size_t>(contact - network_.contacts.data())];
  }

  [[nodiscard]] double contact_between(std::uint32_t first, std::uint32_t second) const {
    const SubstanceContact* contact = contact_of({first, second});
    return contact != nullptr ? contact->resistance : 0;
  }

  /// The cell that holds the heat of a solid in this one.
  [[nodiscard]] std::optional<std::size_t> host_of(const End& end, std::uint32_t solid) const {
    if (end.owner == solid) return end.flat;
    for (const CellPiece& piece :
         end.cut != nullptr ? cuts_.pieces_of(*end.cut) : std::span<CellPiece>{}) {
      if (piece.part == solid && piece.host < network_.cells()) return piece.host;
    }
    return {};
  }

  static Point<3> shift_of(const End& end) {
    return end.cut != nullptr ? end.cut->shift : Point<3>{};
  }

  /// From a cell's node to one of its sides.
  [[nodiscard]] static double depth_to(const End& end, Face face) {
    const double half = end.cell.half_width(face);
    if (end.cut == nullptr || !end.cut->is_shifted()) return half;
    const double toward = (side_of(face) == 0 ? -1 : 1) * end.cut->shift[axis_of(face)];
    return std::max(half - toward, std::min(end.cut->node_depth, half));
  }

  void add_flat_surface(std::size_t axis, const Ends& ends, const Interface& patch,
                        const Point<3>& middle) {
    for (std::size_t i = 0; i < 2; ++i) {
      const std::uint32_t space = patch.parts[1 - i];
      if (!list_.is_solid(patch.parts[i]) || !list_.is_space(space)) continue;
      const std::optional<std::size_t> host = host_of(ends[i], patch.parts[i]);
      if (!host) continue;
      const Face face = face_of(axis, 1 - i);
      const bool is_at_home = *host == ends[i].flat;
      const double depth =
          is_at_home ? depth_to(ends[i], face)
                     : ends[i].cell.half_width(face) +
                           magnitude(network_.centre(*host)[axis] - ends[i].cell.centre()[axis]);
      if (network_.share.owns(ends[i].flat)) list_.parts[space].size += patch.size;
      surfaces_.add(space, face, false, {{*host, patch.size, depth}, middle});
      if (is_at_home && ends[i].cut != nullptr && (ends[i].cut->varying >> axis & 1U) != 0 &&
          !list_.is_insulated(space))
        ends[i].cut->grip += network_.substance(*host).conductivity[axis] * patch.size / depth / 2;
    }
  }

  /// Whether heat in a solid gets to the cell's owner within the cell.
  [[nodiscard]] bool reaches_owner(const End& end, std::uint32_t solid) const {
    if (end.owner == solid) return true;
    const std::span<const Interface> all = cuts_.interfaces_of(end.cut);
    return std::any_of(all.begin(), all.end(), [&](const Interface& each) {
      return each.has(solid) && each.has(end.owner);
    });
  }

  /// As a share of a side. It is surveyed a hair's breadth to either hand, so a slanted wall leaves
  /// a strip on it that is no surface. Each would be a plane of its own to radiation.
  [[nodiscard]] double least_surface_on(const Region& side, std::size_t axis) const {
    constexpr double widest_strip = 100;  // in tolerances for faces
    constexpr double most_share = 1e-4;   // since a join's side may be that narrow itself
    double share = 0;
    for (std::size_t other = 0; other < network_.dimension(); ++other) {
      if (other != axis)
        share = std::max(share, widest_strip * cuts_.canvas.tolerances[axis] / side[other].width());
    }
    return std::min(share, most_share);
  }

  void join_cut(std::size_t axis, const Ends& ends, double whole_area, double least_surface) {
    Measure open;
    double between_solids = 0;
    Point<3> along{};
    along[axis] = 1;
    for (const Interface& patch : cuts_.surveyor.interfaces) {
      if (patch.size < least_side * whole_area) continue;
      if (patch.size > least_surface) add_flat_surface(axis, ends, patch, patch.middle());
      for (const End& end : ends) {
        if (end.cut != nullptr && (end.cut->varying >> axis & 1U) != 0 &&
            patch.size > least_surface && patch.parts[0] != patch.parts[1])
          end.cut->has_flat_wall = true;
      }
      if (!list_.is_solid(patch.parts[0]) || !list_.is_solid(patch.parts[1])) continue;
      note_touch(patch.parts);
      contact_areas_.add_piece(spot_of(ends, patch.parts, patch.size, {patch.middle(), along}));
      if (!reaches_owner(ends[0], patch.parts[0]) || !reaches_owner(ends[1], patch.parts[1]))
        continue;
      open.add(patch.size, patch.middle());
      between_solids += patch.parts[0] != patch.parts[1] ? patch.size : 0;
    }
    if (ends[0].owner == no_part || ends[1].owner == no_part) return;
    CellPair pair = pair_of(axis, ends, open.size);
    Point<3> aside = moved(ends[1].cell.centre(), -1, ends[0].cell.centre());
    const double distance = std::exchange(aside[axis], 0);
    Crossing crossing{open.size > 0 ? open.middle() : Point<3>{}, along};
    if (!cross_layer(ends, distance, aside, crossing.point, pair) &&
        ends[0].owner != ends[1].owner) {
      pair.depths = {depth_to(ends[0], face_of(axis, 1)), depth_to(ends[1], face_of(axis, 0))};
      if (between_solids < open.size / 2) cross_wall(ends, distance, aside, crossing, pair);
      contact_areas_.add_link(spot_of(ends, {ends[0].owner, ends[1].owner}, pair.area, crossing),
                              next_pair(axis, ends));
    }
    for (const End& end : ends) {
      if (end.cut != nullptr && (end.cut->varying >> axis & 1U) != 0)
        end.cut->grip += network_.substance(end.flat).conductivity[axis] * pair.area / distance;
    }
    add_pair(axis, ends, pair);
  }

  template <class Visit>
  void for_each_interface(const Ends& ends, const Visit& visit) const {
    for (const End& end : ends) {
      for (const Interface& divide : cuts_.interfaces_of(end.cut)) visit(divide);
    }
  }

  /// The link from one solid into another. Its half cells end on the wall between them. The second
  /// centre lies `distance` along the link's axis from the first, and at a join also `aside`.
  /// The crossing is moved from the side to that wall.
  void cross_wall(const Ends& ends, double distance, const Point<3>& aside, Crossing& crossing,
                  CellPair& pair) const {
    const Point<3> middle = crossing.point;
    std::array<double, 2> depths{};
    std::array<double, 2> k{};
    double largest = 0;
    double slant = 0;
    for_each_interface(ends, [&](const Interface& each) {
      if (!each.has(ends[0].owner) || !each.has(ends[1].owner) || each.size <= largest) return;
      const auto depth_of = [&](const End& end) {
        return cuts_.depth_in(end.owner, each, end.cell.centre());
      };
      const std::array found{depth_of(ends[0]), depth_of(ends[1])};
      const double rise = found[0].distance + found[1].distance - dot_of(aside, found[1].normal);
      if (std::min(rise, found[0].distance + found[1].distance) < 1e-6 * distance)
        return;  // It is the far wall of a thin part.
      largest = each.size;
      depths = {found[0].distance, found[1].distance};
      slant = rise / distance;
      crossing = {cuts_.foot_on(each, middle), found[0].normal, slant};
      const std::array of_nodes{depths[0] + dot_of(shift_of(ends[0]), found[0].normal),
                                depths[1] + dot_of(shift_of(ends[1]), found[1].normal)};
      // Nodes that have come nearer than this would shorten the explicit limit.
      if (of_nodes[0] + of_nodes[1] > nearest_hold * slant * distance) depths = of_nodes;
      k = {cuts_.conductivity_of(ends[0].owner, found[0].normal),
           cuts_.conductivity_of(ends[1].owner, found[1].normal)};
    });
    if (largest == 0) return;
    // If either may be the far better conductor, neither centre may lie right on the other.
    const double least = (k[0] > 0 && k[1] > 0 ? 1e-6 : 0.05) * distance;
    for (std::size_t i = 0; i < 2; ++i) {
      const double overhang =
          std::min(depths[1 - i], 0.0) * (k[1 - i] > k[i] ? k[i] / k[1 - i] : 1);
      pair.depths[i] = std::max((depths[i] + overhang) / slant, least);
    }
    pair.contact /= slant;
  }

  /// The two walls of a tip, if they are continued, have what surrounds it between them too.
  [[nodiscard]] bool lies_between(std::uint32_t part, const Interface& one,
                                  const Interface& other) const {
    const auto is_before = [&](const Interface& wall, const Interface& seen) {
      return cuts_.depth_in(part, wall, cuts_.foot_on(seen, seen.middle())).distance > 0;
    };
    return is_before(one, other) || is_before(other, one);
  }

  /// No link can stand for a thin layer whose conductivity varies. That may be left out only at the
  /// tip of a wedge, since the solids on its two sides touch there and their heat goes round.
  void require_wedge(const Ends& ends, const Interface& entry, const Interface& exit) const {
    constexpr double reach = 5;  // cells, which takes in a tip of about 10 degrees
    const std::uint32_t layer = entry.beyond(ends[0].owner);
    Region nearby = ends[0].cell.region();
    const double widest = std::max(
        {nearby[0].width(), nearby[1].width(), network_.dimension() == 3 ? nearby[2].width() : 0});
    nearby = widened(nearby, reach * widest);
    bool is_closed = false;
    if (ends[0].owner == ends[1].owner) {
      const Point<3> foot = cuts_.foot_on(entry, entry.middle());
      const Depth across = cuts_.depth_in(layer, exit, foot);
      const double sine = length_of(cross_of(across.normal, cuts_.offset_from(entry, foot).normal));
      is_closed = entry.wall.figure == exit.wall.figure && across.distance < sine * reach * widest;
    }
    network_.for_each_block_in(nearby, [&](const Block& block) {
      for_each_in_block(block.mesh.cells_in(nearby), [&](const CellIndex<3>& cell) {
        for (const Interface& wall : cuts_.interfaces_of(cuts_.cut_at(block.flat_of(cell))))
          is_closed =
              is_closed || (wall.has(ends[0].owner) && wall.beyond(ends[0].owner) == ends[1].owner);
      });
    });
    if (!is_closed)
      fail_too_thin(
          list_, layer,
          Message{" near ", point_text(entry.middle(), network_.dimension()).c_str(), " m"}
              .c_str());
  }

  /// The link through a layer that is too thin to own either cell. False if it crosses none.
  bool cross_layer(const Ends& ends, double distance, const Point<3>& aside, const Point<3>& middle,
                   CellPair& pair) {
    bool is_found = false;
    for_each_interface(ends, [&](const Interface& entry) {
      const std::uint32_t layer = entry.beyond(ends[0].owner);
      if (!entry.has(ends[0].owner) || layer == ends[1].owner) return;
      for_each_interface(ends, [&](const Interface& exit) {
        if (is_found || exit.shares_wall_with(entry) || !exit.has(layer) ||
            !exit.has(ends[1].owner))
          return;
        std::array<std::array<Depth, 2>, 2> in_layer{};  // by end, and by wall
        for (std::size_t i = 0; i < 2; ++i)
          in_layer[i] = {cuts_.depth_in(layer, entry, ends[i].cell.centre()),
                         cuts_.depth_in(layer, exit, ends[i].cell.centre())};
        const double before = in_layer[0][0].distance - in_layer[0][1].distance;
        const double after = in_layer[1][0].distance - in_layer[1][1].distance;
        const double thickness = (in_layer[0][0].distance + in_layer[0][1].distance +
                                  in_layer[1][0].distance + in_layer[1][1].distance) /
                                 2;
        const double slant =
            ((after - before) / 2 - dot_of(aside, in_layer[0][0].normal)) / distance;
        if (before >= 0 || after < 0 || thickness <= 0 || slant <= 0 ||
            dot_of(in_layer[0][0].normal, in_layer[0][1].normal) > -0.5 ||
            !lies_between(layer, entry, exit))
          return;
        is_found = true;
        if (!list_.is_solid(layer) || !list_.parts[layer].has_one_material()) {
          if (list_.is_solid(layer)) require_wedge(ends, entry, exit);
          pair.area = 0;
          return;
        }
        const double own = thickness / cuts_.conductivity_of(layer, in_layer[0][0].normal);
        double resistance = own;
        for (std::size_t i = 0; i < 2; ++i) {
          const double depth =
              -in_layer[i][i].distance - dot_of(shift_of(ends[i]), in_layer[i][i].normal);
          const double k = cuts_.conductivity_of(ends[i].owner, in_layer[i][i].normal);
          pair.depths[i] = std::max(depth / slant, 1e-6 * distance);
          resistance += k > 0 ? std::min(depth, 0.0) / k : 0;
          contact_areas_.add_link(spot_of(
              ends, {ends[i].owner, layer}, pair.area,
              {cuts_.foot_on(i == 0 ? entry : exit, middle), in_layer[i][i].normal, slant}));
        }
        pair.contact = (std::max(resistance, own / 4) + contact_between(ends[0].owner, layer) +
                        contact_between(layer, ends[1].owner)) /
                       slant;
      });
    });
    return is_found;
  }

  void add_interfaces(CutCell& cut, std::size_t flat) {
    const PlacedCell cell = network_.cell(flat);
    for (const Interface& divide : cuts_.interfaces_of(&cut)) {
      const std::uint32_t solid = divide.parts[list_.is_solid(divide.parts[0]) ? 0 : 1];
      const std::uint32_t other = divide.beyond(solid);
      if (divide.wall.name.number == Figure::round_wall &&
          2 * cuts_.figure_under(divide)->radius <
              CutCells::reach_of(cell, cuts_.offset_from(divide, divide.middle()).normal))
        fail_too_thin(list_, cuts_.canvas.figures[divide.wall.figure].part);
      if (list_.is_solid(other)) {
        note_touch(divide.parts);
        const auto [distance, normal] = cuts_.offset_from(divide, divide.middle());
        const double outward = divide.parts[0] < divide.parts[1] ? 1 : -1;
        contact_areas_.add_piece({contact_of(divide.parts), divide.size,
                                  moved(divide.middle(), -distance, normal),
                                  ContactAreas::reach_in(cell, cut.varying, normal),
                                  moved({}, cuts_.is_corner(cut) ? 0 : outward, normal)});
      }
      if (!list_.is_space(other)) continue;
      if (network_.share.owns(flat)) {
        list_.parts[other].size += divide.size;
        if (is_squeezed(cut, divide, other)) squeezed_[other] += divide.size;
      }
      const std::optional<std::size_t> host = host_of({cell, flat, &cut, cut.owner}, solid);
      if (host) patches_.add(*host, divide);
    }
  }

  /// Whether a space lies between two solid walls of one cell, which then share a temperature.
  [[nodiscard]] bool is_squeezed(const CutCell& cut, const Interface& divide,
                                 std::uint32_t space) const {
    const Point<3> inward = cuts_.depth_in(space, divide, divide.middle()).normal;
    const std::span<const Interface> all = cuts_.interfaces_of(&cut);
    return std::any_of(all.begin(), all.end(), [&](const Interface& other) {
      return other.has(space) && !other.shares_wall_with(divide) &&
             dot_of(inward, cuts_.depth_in(space, other, other.middle()).normal) < -0.5 &&
             dot_of(inward, moved(other.middle(), -1, divide.middle())) > 0;
    });
  }

  void check() {
    add_up_sizes(network_.share, list_, Part::Kind::space);
    network_.share.add_up(squeezed_);
    network_.share.add_up(touches_);
    for (std::uint32_t part = 0; part < list_.parts.size(); ++part) {
      if (!list_.is_space(part)) continue;
      if (list_.parts[part].size == 0 && !list_.is_linked(part))
        fail("the space \"", list_.name_of(part),
             "\" touches no solid, or is wholly overwritten by later parts");
      if (squeezed_[part] > list_.parts[part].size / 2) fail_too_thin(list_, part);
    }
    for (std::size_t i = 0; i < touches_.size(); ++i) {
      const auto [first, second] = network_.contacts[i].between;
      if (touches_[i] == 0)
        fail("there is a contact between \"", list_.name_of(list_.solids[first]), "\" and \"",
             list_.name_of(list_.solids[second]), "\", but they do not touch");
    }
  }

  Network& network_;
  PartList& list_;
  CutCells& cuts_;
  SpaceSurfaces& surfaces_;
  WallPatches patches_;
  ContactAreas contact_areas_;
  std::vector<double> touches_;   // by contact
  std::vector<double> squeezed_;  // by part, an area
};

}  // namespace calor::detail
