#pragma once

#include <calor/assembly/meshing/surveyor.hpp>
#include <calor/core/math.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

// A cut cell holds one temperature: that of one solid, its *owner*, at the cell's centre, continued
// there if the centre lies in another solid. Its links are then those of the whole grid but for
// their areas, which keeps the second order. Each piece of a solid stores its heat in the nearest
// cell that the solid owns, so volumes are true.
//
// A centre in a space, or just under its surface, would leave a strong film behind a resistance
// that is negative or all but 0. Such a cell is *shifted*: its *node*, the point whose temperature
// it holds, lies deeper along the normal. wall_patches.hpp makes up for that. Nothing here depends
// on how strong a film is, so the cells are the same for every h, and for a nonlinear boundary.
namespace calor::detail {

/// How near a surface may come to a cell's node, as a share of the way to its corner. Nearer ones
/// need more volume from their neighbours to keep the explicit limit, and deeper ones lie further
/// from the heat that they store. At this one the two errors about cancel in a disc and a ball.
inline constexpr double nearest_hold = 0.28;

struct CutCell {
  std::uint32_t owner = no_part;
  unsigned varying = 0;  // a bit for each axis along which its contents change
  IndexRange pieces = {};
  IndexRange interfaces = {};
  Point<3> shift{};            // from its centre to its node
  double node_depth = 0;       // if it is shifted, the least under any surface that has moved it
  bool is_thin = false;        // a part behind one of its walls is thinner than it is
  bool is_tip = false;         // its owner has it only to stay in one piece
  bool has_flat_wall = false;  // on one of its sides
  double grip = 0;  // W/K, of its links along the varying axes and half of its held surfaces

  [[nodiscard]] bool is_shifted() const { return node_depth > 0; }
};

/// How deep a point lies in a part behind a wall, and the normal into that part.
struct Depth {
  double distance = 0;
  Point<3> normal{};
};

class CutCells {
 public:
  /// Of a network that has only its blocks and its contacts so far.
  CutCells(const PartList& parts, const Network& blocks)
      : list{&parts},
        network{&blocks},
        canvas{parts, blocks},
        surveyor{canvas, blocks.coarsest().mesh} {
    for (const Part& part : parts.parts) note_conductivity(part);
    cells.reserve(canvas.cut_cells.size());
    for (const Layering& layering : canvas.cut_cells) {
      if (canvas.is_in_rim(layering.flat)) break;
      CutCell& cell = cells.emplace_back();
      const PlacedCell place = blocks.cell(layering.flat);
      cell.varying = surveyor.survey_cell(layering);
      keep_survey(layering, place, cell);
      choose_owner(layering, place, cell);
      claim_tip(place, cell);
      place_node(place, cell);
      for (const Interface& divide : interfaces_of(&cell))
        cell.is_thin = cell.is_thin || is_thin(place, divide, 0) || is_thin(place, divide, 1);
    }
    require_digits();
  }
  CutCells(const CutCells&) = delete;
  CutCells& operator=(const CutCells&) = delete;

  /// Of a cut cell.
  [[nodiscard]] std::size_t flat_of(const CutCell& cell) const {
    return canvas.cut_cells[static_cast<std::size_t>(&cell - cells.data())].flat;
  }

  /// None for a cell that is not cut.
  [[nodiscard]] CutCell* cut_at(std::size_t flat) {
    return canvas.is_cut(flat) ? &cells[canvas.cut_number(flat)] : nullptr;
  }

  /// A bit for each axis along which the shape changes in a cell or near it. Along the others, it
  /// is one of many equal sections.
  [[nodiscard]] unsigned changing_axes(std::size_t flat) {
    constexpr std::size_t reach = 2;  // cells; a sliver's neighbours, and theirs
    const PlacedCell cell = network->cell(flat);
    unsigned axes = 0;
    for_each_in_block(cell.around(reach), [&](const CellIndex<3>& other) {
      if (const CutCell* const cut = cut_at(cell.block->flat_of(other))) axes |= cut->varying;
    });
    return axes;
  }

  [[nodiscard]] std::uint32_t owner_at(std::size_t flat) const {
    if (canvas.is_cut(flat)) return cells[canvas.cut_number(flat)].owner;
    return list->is_solid(canvas.part_at(flat)) ? canvas.part_at(flat) : no_part;
  }

  [[nodiscard]] std::span<CellPiece> pieces_of(const CutCell& cell) {
    return {pieces.data() + cell.pieces.begin, cell.pieces.end - cell.pieces.begin};
  }
  [[nodiscard]] std::span<const Interface> interfaces_of(const CutCell* cell) const {
    if (cell == nullptr) return {};
    return {interfaces.data() + cell->interfaces.begin,
            cell->interfaces.end - cell->interfaces.begin};
  }

  /// Whether walls meet in it or on its side, once the cells are joined.
  [[nodiscard]] bool is_corner(const CutCell& cell) const {
    const std::span<const Interface> walls = interfaces_of(&cell);
    return cell.has_flat_wall || std::ranges::any_of(walls, [&](const Interface& wall) {
             return !wall.shares_wall_with(walls[0]) || wall.parts != walls[0].parts;
           });
  }

  /// The box, the ball or the cylinder whose wall it is. The facets of a polyhedron have none.
  [[nodiscard]] const Figure* figure_under(const Interface& divide) const {
    const Figure& figure = canvas.figures[divide.wall.figure];
    return figure.hull ? figure.hull->round_piece(divide.wall.name.piece) : &figure;
  }

  [[nodiscard]] WallOffset offset_from(const Interface& divide, const Point<3>& point) const {
    if (const Figure* const figure = figure_under(divide))
      return figure->offset(divide.wall.name.number, point);
    const Point<3> normal = unit_along(divide.facing);
    return {dot_of(moved(point, -1, divide.middle()), normal), normal};
  }

  /// Behind a curved wall it is the thickness of a flat slab that resists as the shell does.
  [[nodiscard]] Depth depth_in(std::uint32_t part, const Interface& divide,
                               const Point<3>& point) const {
    auto [distance, normal] = offset_from(divide, point);
    const double foot = point[0] - distance * normal[0];
    const double turn = network->coarsest().mesh.curvature() != Curvature::none && foot > 0
                            ? distance * normal[0] / foot
                            : 0;
    if (divide.wall.name.number == Figure::round_wall) {
      const Figure& figure = *figure_under(divide);
      const double rise = std::max(distance / figure.radius, -0.7);
      distance =
          figure.radius *
          (dot_of(figure.direction, figure.direction) > 0 ? std::log1p(rise) : rise / (1 + rise));
    }
    distance /= 1 + std::max(turn, -0.7) / 2;
    return divide.parts[0] == part ? Depth{-distance, moved({}, -1, normal)}
                                   : Depth{distance, normal};
  }

  /// From a cell's centre to its farthest corner, along a normal.
  [[nodiscard]] static double reach_of(const PlacedCell& cell, const Point<3>& normal) {
    double sum = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) sum += magnitude(normal[axis]) * cell.width(axis);
    return sum / 2;
  }

  /// A solid's along a direction, or 0 if it is a function that may be defined anywhere.
  [[nodiscard]] double conductivity_of(std::uint32_t solid, const Point<3>& normal) const {
    const Point<3>& k = conductivities_[solid];
    return k[0] * square(normal[0]) + k[1] * square(normal[1]) + k[2] * square(normal[2]);
  }

  /// The point of a wall that is nearest to another.
  [[nodiscard]] Point<3> foot_on(const Interface& divide, const Point<3>& point) const {
    const auto [distance, normal] = offset_from(divide, point);
    return moved(point, -distance, normal);
  }

  /// How deep a cell's node must lie under a surface: in a thin wall, no deeper than its middle.
  double least_depth(const PlacedCell& cell, std::uint32_t solid, const Interface& divide) {
    constexpr int halvings = 24;       // find the thickness to 1e-7 of a cell
    constexpr double thinnest = 1e-3;  // of the usual depth, at the tip of a wedge
    const Point<3> foot = foot_on(divide, divide.middle());
    const Point<3> normal = depth_in(solid, divide, foot).normal;
    const double usual = nearest_hold * reach_of(cell, normal);
    if (part_at(moved(foot, 2 * usual, normal), cell) == solid) return usual;
    Interval thickness{0, 2 * usual};
    for (int i = 0; i < halvings; ++i) {
      const double middle = (thickness.low + thickness.high) / 2;
      (part_at(moved(foot, middle, normal), cell) == solid ? thickness.low : thickness.high) =
          middle;
    }
    return std::max(thickness.low / 2, thinnest * usual);
  }

  /// Whether the part on one side of a wall ends within some of a cell's widths of it. A gap counts
  /// only if a solid lies beyond.
  bool is_thin(const PlacedCell& cell, const Interface& divide, std::size_t side,
               double widths = 1) {
    const std::uint32_t beyond = part_behind(cell, divide, side, widths);
    return beyond != divide.parts[side] &&
           (list->is_solid(beyond) || list->is_solid(divide.parts[side]));
  }

  const PartList* list;
  const Network* network;
  Canvas canvas;
  Surveyor surveyor;
  std::vector<CutCell> cells;     // as the canvas's, but for its rim
  std::vector<CellPiece> pieces;  // of solids
  std::vector<Interface> interfaces;

 private:
  /// The point lies at most a few cells from `nearby`.
  std::uint32_t part_at(const Point<3>& point, PlacedCell nearby) {
    bool is_in_block = true;
    for (std::size_t axis = 0; axis < network->dimension(); ++axis) {
      const AnyAxis& line = nearby.mesh().axis(axis);
      std::size_t& cell = nearby.index[axis];
      while (cell > 0 && point[axis] < line.edge(cell)) --cell;
      while (cell + 1 < line.cells() && point[axis] >= line.edge(cell + 1)) ++cell;
      if (line.range().nearest_to(point[axis]) == point[axis]) continue;
      if (network->coarsest().mesh.axis(axis).range().nearest_to(point[axis]) != point[axis])
        return no_part;
      is_in_block = false;
    }
    if (!is_in_block || canvas.is_covered(nearby.flat())) nearby = network->cell_at(point);
    return surveyor.part_at(canvas.layering_at(nearby.flat()), point);
  }

  /// The part that lies some of a cell's widths from a wall, on one side of it.
  std::uint32_t part_behind(const PlacedCell& cell, const Interface& divide, std::size_t side,
                            double widths) {
    const auto [distance, normal] = offset_from(divide, divide.middle());
    const double way = (side == 0 ? -2 : 2) * widths * reach_of(cell, normal);
    return part_at(moved(divide.middle(), way - distance, normal), cell);
  }

  /// A wall's area is off by about twice the tolerance for faces, as a share of its cells.
  void require_digits() const {
    constexpr double most_share = 4e-3;
    const auto share_in = [&](const CutCell& cell, std::size_t axis) {
      return (cell.varying >> axis & 1U) * canvas.tolerances[axis] /
             canvas.layering_at(flat_of(cell)).region[axis].width();
    };
    std::vector<Measure> walls(list->parts.size());  // with their mean shares in place of a centre
    for (const CutCell& cell : cells) {
      for (const Interface& divide : interfaces_of(&cell)) {
        if (divide.wall.name.number < Figure::round_wall) continue;
        walls[canvas.figures[divide.wall.figure].part].add(
            divide.size, {share_in(cell, 0), share_in(cell, 1), share_in(cell, 2)});
      }
    }
    for (std::uint32_t part = 0; part < walls.size(); ++part) {
      if (walls[part].size == 0) continue;
      const Point<3> shares = walls[part].middle();
      const std::size_t axis = main_axis_of(shares);
      if (shares[axis] > most_share)
        fail_in_rounding(*list, part, "the cells on its wall are",
                         canvas.tolerances[axis] / shares[axis], axis,
                         network->coarsest().mesh.axis(axis).range());
    }
  }

  void note_conductivity(const Part& part) {
    Point<3>& strength = conductivities_.emplace_back(part.material.constant.conductivity);
    if (network->dimension() == 2) strength[2] = 0;
    if (part.material_at) strength.fill(0);
    if (const ErasedMaterial* variable = part.material.variable.get(); variable != nullptr)
      strength.fill(typical_value(variable->conductivity));
  }

  void keep_survey(const Layering& layering, const PlacedCell& place, CutCell& cell) {
    cell.pieces.begin = pieces.size();
    for (CellPiece piece : surveyor.pieces) {
      if (!list->is_solid(piece.part) || piece.size <= 1e-12 * place.volume()) continue;
      if (surveyor.part_at(layering, piece.middle()) == piece.part) piece.inner = piece.middle();
      pieces.push_back(piece);
    }
    cell.pieces.end = pieces.size();
    cell.interfaces.begin = interfaces.size();
    for (const Interface& divide : surveyor.interfaces) {
      const auto is_kept = [&](std::uint32_t part) {
        const std::span<CellPiece> own = pieces_of(cell);
        return std::any_of(own.begin(), own.end(),
                           [&](const CellPiece& piece) { return piece.part == part; });
      };
      const auto is_lost = [&](std::uint32_t part) {
        return list->is_solid(part) && !is_kept(part);
      };
      const auto [inner, outer] = divide.parts;
      if (divide.size > 0 && (is_kept(inner) || is_kept(outer)) && !is_lost(inner) &&
          !is_lost(outer))
        interfaces.push_back(divide);
    }
    cell.interfaces.end = interfaces.size();
  }

  /// A staircase conducts less along a wall than the shape does. Giving the better conductor the
  /// cells up to this far beyond the wall makes up for that, and leaves the flow across it exact.
  [[nodiscard]] static double bias_of(const PlacedCell& cell, unsigned varying,
                                      const Point<3>& normal) {
    double sum = 0;
    double axes = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      sum += (1 - square(normal[axis])) * magnitude(normal[axis]) * cell.width(axis) / 2;
      axes += varying >> axis & 1U;
    }
    return 1.2 * std::max(sum / std::max(axes - 1, 1.0), 0.2 * reach_of(cell, normal));
  }

  void choose_owner(const Layering& layering, const PlacedCell& place, CutCell& cell) {
    const std::span<CellPiece> own = pieces_of(cell);
    if (own.empty()) return;
    const Point<3> centre = place.centre();
    const std::uint32_t central = own.size() > 1 ? surveyor.part_at(layering, centre) : no_part;
    const auto claim = [&](const CellPiece& piece) {
      return piece.part == central ? unbounded : piece.size;
    };
    const std::uint32_t first =
        std::max_element(own.begin(), own.end(), [&](const CellPiece& a, const CellPiece& b) {
          return claim(a) < claim(b);
        })->part;
    cell.owner = first;
    for (const Interface& divide : interfaces_of(&cell)) {
      const std::uint32_t other = divide.beyond(first);
      if (!divide.has(first) || !list->is_solid(other)) continue;
      const auto [distance, normal] = depth_in(first, divide, centre);
      const double k = conductivity_of(cell.owner, normal);
      if (k > 0 && conductivity_of(other, normal) > 1.001 * k &&
          distance < bias_of(place, cell.varying, normal))
        cell.owner = other;
    }
  }

  /// Whether a solid's heat goes much further along it than a cell, before it crosses to a part.
  [[nodiscard]] bool is_sealed(std::uint32_t solid, std::uint32_t other, double width) const {
    constexpr double least_widths = 3;  // of the solid, that resist as the contact does
    if (!list->is_solid(other)) return other == no_part || list->is_insulated(other);
    const SubstanceContact* const contact =
        network->contact_between(list->parts[solid].solid, list->parts[other].solid);
    const Point<3>& k = conductivities_[solid];
    return contact != nullptr && contact->resistance * k[main_axis_of(k)] > least_widths * width;
  }

  /// A slanted tip that is thinner than a cell holds the centres of scattered cells, which are
  /// linked only through its neighbour. Behind a strong contact they would be cut off, and the area
  /// between them lost. So such a tip owns every cell that it passes through.
  void claim_tip(const PlacedCell& place, CutCell& cell) {
    constexpr double thickest = 1.6;  // cells; a better conductor takes up to 0.3 on either side
    if (network->contacts.empty()) return;
    for (const Interface& divide : interfaces_of(&cell)) {
      const std::uint32_t tip = divide.beyond(cell.owner);
      if (!divide.has(cell.owner) || !list->is_solid(tip)) continue;
      const std::size_t side = divide.parts[0] == tip ? 0 : 1;
      const double width = 2 * reach_of(place, offset_from(divide, divide.middle()).normal);
      if (!is_sealed(tip, cell.owner, width)) continue;
      const std::uint32_t beyond = part_behind(place, divide, side, thickest);
      if (beyond == tip || !is_sealed(tip, beyond, width) ||
          is_thin(place, divide, 1 - side, thickest))
        continue;
      cell.owner = tip;
      cell.is_tip = true;
      return;
    }
  }

  /// No heat crosses an insulated surface, so the temperature is the same on both sides of it.
  void place_node(const PlacedCell& place, CutCell& cell) {
    for (std::size_t i = cell.interfaces.begin; i < cell.interfaces.end; ++i) {
      Interface& divide = interfaces[i];
      const std::uint32_t other = divide.beyond(cell.owner);
      if (!divide.has(cell.owner) || !list->is_space(other) || list->is_insulated(other)) continue;
      const Point<3> node = moved(place.centre(), 1, cell.shift);
      const auto [depth, normal] = depth_in(cell.owner, divide, node);
      if (depth >= nearest_hold * reach_of(place, normal)) continue;
      const double least = least_depth(place, cell.owner, divide);
      // `depth` is that of a flat slab, and a node moves by a true distance.
      const double way = least - dot_of(moved(node, -1, foot_on(divide, node)), normal);
      if (way <= 0) continue;
      divide.shift = depth_in(cell.owner, divide, moved(node, way, normal)).distance - depth;
      cell.shift = moved(cell.shift, way, normal);
      cell.node_depth = cell.is_shifted() ? std::min(cell.node_depth, least) : least;
    }
  }

  std::vector<Point<3>> conductivities_;  // by part
};

}  // namespace calor::detail
