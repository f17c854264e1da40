#pragma once

#include <calor/assembly/meshing/cut_cells.hpp>
#include <calor/assembly/meshing/space_surfaces.hpp>
#include <calor/assembly/meshing/wall_patches.hpp>
#include <calor/core/math.hpp>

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
        mesh_{network.box().mesh},
        list_{list},
        cuts_{cuts},
        surfaces_{surfaces},
        patches_{network, cuts},
        is_touching_(network.contacts.size()),
        squeezed_(list.parts.size()) {}

  void run() {
    const Canvas& canvas = cuts_.canvas;
    for (std::size_t axis = 0; axis < mesh_.dimension; ++axis) {
      CellBlock<3> sides{{1, 1, canvas.rim(2)}, network_.box().window.shape};
      --sides.first[axis];
      ++sides.shape[axis];
      const std::size_t row_axis = mesh_.dimension - 1;
      const std::size_t length = std::exchange(sides.shape[row_axis], 1);
      const std::size_t stride = canvas.stride(axis);
      for_each_in_block(sides, [&](const CellIndex<3>& place) {
        for (std::size_t spot = flat_index(canvas.shape, place), end = spot + length; spot < end;
             ++spot) {
          if (!canvas.are_alike(spot, spot + stride)) join(axis, {spot, spot + stride});
        }
      });
    }
    for (std::size_t number = 0; number < cuts_.cells.size(); ++number)
      add_interfaces(cuts_.cells[number], canvas.cell_at(canvas.cut_cells[number].spot));
    check();
    patches_.make_up_for_shifts();
    patches_.add_elements(surfaces_);
  }

 private:
  /// One of the two cells at a side.
  struct End {
    CellIndex<3> cell{};
    std::size_t flat = 0;
    CutCell* cut = nullptr;
    std::uint32_t owner = no_part;
  };
  using Ends = std::array<End, 2>;

  void join(std::size_t axis, const std::array<std::size_t, 2>& spots) {
    const Canvas& canvas = cuts_.canvas;
    const bool is_cut = canvas.is_cut(spots[0]) || canvas.is_cut(spots[1]);
    if (!is_cut) {
      const std::array parts{canvas.part_at(spots[0]), canvas.part_at(spots[1])};
      if (list_.is_solid(parts[0]) && list_.is_solid(parts[1])) return note_touch(parts);
      if (!list_.is_space(parts[0]) && !list_.is_space(parts[1])) return;
    }
    Ends ends;
    for (std::size_t i = 0; i < 2; ++i) {
      const CellIndex<3> cell = canvas.cell_at(spots[i]);
      if (cuts_.is_in_grid(cell))
        ends[i] = {cell, flat_index(network_.box().window.shape, cell), cuts_.cut_at(spots[i]),
                   cuts_.owner_at(spots[i])};
    }
    const std::size_t inside = cuts_.is_in_grid(canvas.cell_at(spots[0])) ? 0 : 1;
    const Face face = face_of(axis, 1 - inside);
    const double area = mesh_.area(ends[inside].cell, face);
    if (area == 0) return;  // on the axis of a turned body
    if (is_cut) {
      cuts_.surveyor.survey_side(canvas.layering_at(spots[0]), canvas.layering_at(spots[1]), axis);
      return join_cut(axis, ends, area);
    }
    Interface whole{{}, {canvas.part_at(spots[0]), canvas.part_at(spots[1])}};
    Point<3> middle = mesh_.centre(ends[inside].cell);
    middle[axis] = mesh_.axis(axis).edge(ends[inside].cell[axis] + side_of(face));
    whole.size = area;
    add_flat_surface(axis, ends, whole, middle);
  }

  void note_touch(const std::array<std::uint32_t, 2>& solids) {
    if (const SubstanceContact* contact = network_.contact_between(
            list_.parts[solids[0]].substance, list_.parts[solids[1]].substance))
      is_touching_[static_cast<std::size_t>(contact - network_.contacts.data())] = true;
  }

  [[nodiscard]] double contact_between(std::uint32_t first, std::uint32_t second) const {
    const SubstanceContact* contact =
        network_.contact_between(list_.parts[first].substance, list_.parts[second].substance);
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
  [[nodiscard]] double depth_to(const End& end, Face face) const {
    const double half = mesh_.half_width(end.cell, face);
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
          is_at_home
              ? depth_to(ends[i], face)
              : mesh_.half_width(ends[i].cell, face) +
                    magnitude(network_.centre(*host)[axis] - mesh_.centre(ends[i].cell)[axis]);
      list_.parts[space].size += patch.size;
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

  void join_cut(std::size_t axis, const Ends& ends, double whole_area) {
    Measure open;
    double between_solids = 0;
    for (const Interface& patch : cuts_.surveyor.interfaces) {
      if (patch.size < 1e-7 * whole_area) continue;
      add_flat_surface(axis, ends, patch, patch.middle());
      if (!list_.is_solid(patch.parts[0]) || !list_.is_solid(patch.parts[1])) continue;
      note_touch(patch.parts);
      if (!reaches_owner(ends[0], patch.parts[0]) || !reaches_owner(ends[1], patch.parts[1]))
        continue;
      open.add(patch.size, patch.middle());
      between_solids += patch.parts[0] != patch.parts[1] ? patch.size : 0;
    }
    if (ends[0].owner == no_part || ends[1].owner == no_part) return;
    CellPair pair{ends[0].flat,
                  ends[1].flat,
                  open.size,
                  {mesh_.half_width(ends[0].cell, face_of(axis, 1)),
                   mesh_.half_width(ends[1].cell, face_of(axis, 0))},
                  contact_between(ends[0].owner, ends[1].owner)};
    const double distance = mesh_.centre(ends[1].cell)[axis] - mesh_.centre(ends[0].cell)[axis];
    if (!cross_layer(ends, distance, pair) && ends[0].owner != ends[1].owner) {
      pair.depths = {depth_to(ends[0], face_of(axis, 1)), depth_to(ends[1], face_of(axis, 0))};
      if (between_solids < open.size / 2) cross_wall(ends, distance, pair);
    }
    for (const End& end : ends) {
      if (end.cut != nullptr && (end.cut->varying >> axis & 1U) != 0)
        end.cut->grip += network_.substance(end.flat).conductivity[axis] * pair.area / distance;
    }
    network_.box().cuts[axis].push_back(pair);
  }

  template <class Visit>
  void for_each_interface(const Ends& ends, const Visit& visit) const {
    for (const End& end : ends) {
      for (const Interface& divide : cuts_.interfaces_of(end.cut)) visit(divide);
    }
  }

  /// The link from one solid into another. Its half cells end on the wall between them.
  void cross_wall(const Ends& ends, double distance, CellPair& pair) const {
    std::array<double, 2> depths{};
    std::array<double, 2> k{};
    double largest = 0;
    double slant = 0;
    for_each_interface(ends, [&](const Interface& each) {
      if (!each.has(ends[0].owner) || !each.has(ends[1].owner) || each.size <= largest) return;
      const auto depth_of = [&](const End& end) {
        return cuts_.depth_in(end.owner, each, mesh_.centre(end.cell));
      };
      const std::array found{depth_of(ends[0]), depth_of(ends[1])};
      if (found[0].distance + found[1].distance < 1e-6 * distance)
        return;  // It is the far wall of a thin part.
      largest = each.size;
      depths = {found[0].distance, found[1].distance};
      slant = (depths[0] + depths[1]) / distance;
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

  /// The link through a layer that is too thin to own either cell. False if it crosses none.
  bool cross_layer(const Ends& ends, double distance, CellPair& pair) const {
    bool is_found = false;
    for_each_interface(ends, [&](const Interface& entry) {
      const std::uint32_t layer = entry.beyond(ends[0].owner);
      if (!entry.has(ends[0].owner) || layer == ends[1].owner) return;
      for_each_interface(ends, [&](const Interface& exit) {
        if (is_found || exit.wall == entry.wall || !exit.has(layer) || !exit.has(ends[1].owner))
          return;
        std::array<std::array<Depth, 2>, 2> in_layer{};  // by end, and by wall
        for (std::size_t i = 0; i < 2; ++i)
          in_layer[i] = {cuts_.depth_in(layer, entry, mesh_.centre(ends[i].cell)),
                         cuts_.depth_in(layer, exit, mesh_.centre(ends[i].cell))};
        const double before = in_layer[0][0].distance - in_layer[0][1].distance;
        const double after = in_layer[1][0].distance - in_layer[1][1].distance;
        const double thickness = (in_layer[0][0].distance + in_layer[0][1].distance +
                                  in_layer[1][0].distance + in_layer[1][1].distance) /
                                 2;
        if (before >= 0 || after < 0 || thickness <= 0 ||
            dot_of(in_layer[0][0].normal, in_layer[0][1].normal) > -0.5)
          return;
        is_found = true;
        if (!list_.is_solid(layer)) {
          pair.area = 0;
          return;
        }
        if (list_.parts[layer].material.variable.get() != nullptr) fail_too_thin(list_, layer);
        const double slant = (after - before) / (2 * distance);
        const double own = thickness / cuts_.conductivity_of(layer, in_layer[0][0].normal);
        double resistance = own;
        for (std::size_t i = 0; i < 2; ++i) {
          const double depth =
              -in_layer[i][i].distance - dot_of(shift_of(ends[i]), in_layer[i][i].normal);
          const double k = cuts_.conductivity_of(ends[i].owner, in_layer[i][i].normal);
          pair.depths[i] = std::max(depth / slant, 1e-6 * distance);
          resistance += k > 0 ? std::min(depth, 0.0) / k : 0;
        }
        pair.contact = (std::max(resistance, own / 4) + contact_between(ends[0].owner, layer) +
                        contact_between(layer, ends[1].owner)) /
                       slant;
      });
    });
    return is_found;
  }

  void add_interfaces(CutCell& cut, const CellIndex<3>& cell) {
    for (const Interface& divide : cuts_.interfaces_of(&cut)) {
      const std::uint32_t solid = divide.parts[list_.is_solid(divide.parts[0]) ? 0 : 1];
      const std::uint32_t other = divide.beyond(solid);
      const Figure& figure = cuts_.canvas.figures[divide.wall.figure];
      const Depth depth = cuts_.depth_in(solid, divide, divide.middle());
      if (divide.wall.number == Figure::round_wall &&
          2 * figure.radius < cuts_.reach_of(cell, depth.normal))
        fail_too_thin(list_, figure.part);
      if (list_.is_solid(other)) note_touch(divide.parts);
      if (!list_.is_space(other)) continue;
      list_.parts[other].size += divide.size;
      if (is_squeezed(cut, divide, other)) squeezed_[other] += divide.size;
      const std::optional<std::size_t> host =
          host_of({cell, flat_index(network_.box().window.shape, cell), &cut, cut.owner}, solid);
      if (host) patches_.add(*host, divide);
    }
  }

  /// Whether a space lies between two solid walls of one cell, which then share a temperature.
  [[nodiscard]] bool is_squeezed(const CutCell& cut, const Interface& divide,
                                 std::uint32_t space) const {
    const Point<3> inward = cuts_.depth_in(space, divide, divide.middle()).normal;
    const std::span<const Interface> all = cuts_.interfaces_of(&cut);
    return std::any_of(all.begin(), all.end(), [&](const Interface& other) {
      return other.has(space) && other.wall != divide.wall &&
             dot_of(inward, cuts_.depth_in(space, other, other.middle()).normal) < -0.5 &&
             dot_of(inward, moved(other.middle(), -1, divide.middle())) > 0;
    });
  }

  void check() const {
    for (std::uint32_t part = 0; part < list_.parts.size(); ++part) {
      if (!list_.is_space(part)) continue;
      if (list_.parts[part].size == 0)
        fail("the space \"", list_.name_of(part),
             "\" touches no solid, or is wholly overwritten by later parts");
      if (squeezed_[part] > list_.parts[part].size / 2) fail_too_thin(list_, part);
    }
    for (std::size_t i = 0; i < is_touching_.size(); ++i) {
      const auto [first, second] = network_.contacts[i].between;
      if (!is_touching_[i])
        fail("there is a contact between \"", list_.name_of(list_.solids[first]), "\" and \"",
             list_.name_of(list_.solids[second]), "\", but they do not touch");
    }
  }

  Network& network_;
  const Mesh& mesh_;
  PartList& list_;
  CutCells& cuts_;
  SpaceSurfaces& surfaces_;
  WallPatches patches_;
  std::vector<bool> is_touching_;  // by contact
  std::vector<double> squeezed_;   // by part, an area
};

}  // namespace calor::detail
