#pragma once

#include <calor/assembly/meshing/cut_cells.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

// Where a wall is held at a temperature that differs from place to place, its extreme is that of
// the user's function, and mostly lies on an edge or a corner. No element of the surface has its
// point there. So each piece of such a wall in a cut cell lists its own corners.
namespace calor::detail {

class HeldWallFinder {
 public:
  explicit HeldWallFinder(CutCells& cuts) : cuts_{cuts}, list_{*cuts.list} {}

  /// Once the pieces are housed.
  std::vector<HeldWall> run() {
    for (const CutCell& cut : cuts_.cells) {
      for (const Interface& divide : cuts_.interfaces_of(&cut)) add(cut, divide);
    }
    return std::move(walls_);
  }

 private:
  /// The input of a space that holds its walls at a function of place.
  [[nodiscard]] std::optional<std::size_t> held_input(std::uint32_t space) const {
    const IndexRange own = list_.parts[space].boundaries;
    for (std::size_t i = own.begin; i < own.end; ++i) {
      const SurfacePart& boundary = list_.boundaries[i];
      if (boundary.kind != BoundaryKind::held || !boundary.input ||
          !list_.space_inputs[*boundary.input].of_place)
        continue;
      const Tie tie = boundary.tie({1, 1});
      if (tie.conductance == 1 && tie.gain == 1) return boundary.input;
    }
    return {};
  }

  void add(const CutCell& cut, const Interface& divide) {
    const std::uint32_t solid = divide.parts[list_.is_solid(divide.parts[0]) ? 0 : 1];
    const std::uint32_t space = divide.beyond(solid);
    const auto input = list_.is_space(space) ? held_input(space) : std::nullopt;
    if (!input) return;
    const std::span<CellPiece> pieces = cuts_.pieces_of(cut);
    const auto piece = std::ranges::find(pieces, solid, &CellPiece::part);
    if (piece == pieces.end() || piece->host >= cuts_.network->cells()) return;
    const HeldWall wall{piece->host, list_.parts[solid].solid, space, *input};
    const Layering cell = cuts_.canvas.layering_at(cuts_.flat_of(cut));
    add_polygon(cell, divide, wall, meetings_of(cut, cell.region, divide),
                [&](const Point<3>& point) { return cuts_.offset_from(divide, point); });
    // One wall of a polyhedron may be several facets.
    for (const Overlay& overlay : cuts_.canvas.overlays_of(cell)) {
      const Hull* const hull = cuts_.canvas.figures[overlay.figure].hull.get();
      if (overlay.figure != divide.wall.figure || hull == nullptr) continue;
      for (const std::uint32_t facet : cuts_.canvas.pieces_of(overlay)) {
        add_polygon(cell, divide, wall, hull->corners_in(facet, cell.region),
                    [&](const Point<3>& point) { return hull->offset({0, facet}, point); });
      }
    }
  }

  /// The points of a cell at which a wall meets two more, or the cell's sides.
  [[nodiscard]] std::vector<Point<3>> meetings_of(const CutCell& cut, const Region& cell,
                                                  const Interface& divide) const {
    const std::span<const Interface> others = cuts_.interfaces_of(&cut);
    const auto offset_from = [&](std::size_t number, const Point<3>& point) {
      if (number < others.size()) return cuts_.offset_from(others[number], point);
      const std::size_t side = number - others.size();
      WallOffset offset{point[side / 2] -
                        (side % 2 == 0 ? cell[side / 2].low : cell[side / 2].high)};
      offset.normal[side / 2] = 1;
      return offset;
    };
    std::vector<Point<3>> points;
    for (std::size_t first = 0; first < others.size() + 6; ++first) {
      for (std::size_t second = 0; second < first; ++second) {
        const auto offsets = [&](const Point<3>& point) {
          return std::array{cuts_.offset_from(divide, point), offset_from(first, point),
                            offset_from(second, point)};
        };
        if (const auto point = meeting_in(cell, divide.middle(), offsets)) points.push_back(*point);
      }
    }
    return points;
  }

  /// Of three walls, by Newton's method and Cramer's rule.
  template <class Offsets>
  [[nodiscard]] std::optional<Point<3>> meeting_in(const Region& cell, Point<3> point,
                                                   const Offsets& offsets) const {
    constexpr int most_iterations = 12;
    constexpr double least_determinant = 1e-6;  // of the normals; below it two are parallel
    constexpr double slack = 1e-6;              // of the cell
    for (int i = 0; i < most_iterations; ++i) {
      const std::array<WallOffset, 3> walls = offsets(point);
      const double determinant =
          dot_of(walls[0].normal, cross_of(walls[1].normal, walls[2].normal));
      if (magnitude(determinant) < least_determinant) return {};
      const Point<3> before = point;
      for (std::size_t k = 0; k < 3; ++k)
        point = moved(point, -walls[k].distance / determinant,
                      cross_of(walls[(k + 1) % 3].normal, walls[(k + 2) % 3].normal));
      bool is_settled = true;
      bool is_inside = true;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const double room = slack * cell[axis].width() + cuts_.canvas.tolerances[axis];
        is_settled = is_settled && magnitude(point[axis] - before[axis]) <= room;
        is_inside =
            is_inside && magnitude(cell[axis].nearest_to(point[axis]) - point[axis]) <= room;
      }
      if (is_settled) return is_inside ? std::optional{point} : std::nullopt;
    }
    return {};
  }

  [[nodiscard]] std::uint32_t part_at(const Layering& cell, const Point<3>& point) const {
    std::uint32_t part = cell.base;
    for (const Overlay& overlay : cuts_.canvas.overlays_of(cell)) {
      const Figure& figure = cuts_.canvas.figures[overlay.figure];
      if (figure.contains(point, 0)) part = figure.part;
    }
    return part;
  }

  /// Keeps those corners up to which the wall does lie between its two parts.
  template <class OffsetAt>
  void add_polygon(const Layering& cell, const Interface& divide, HeldWall wall,
                   std::vector<Point<3>> corners, const OffsetAt& offset_at) {
    constexpr double inset =
        1e-4;  // of the way to the middle, since a function may jump at a corner
    constexpr double depth = 1e-2;  // of that inset, which fits in a wedge of one degree
    if (corners.empty()) return;
    const auto foot_of = [&](const Point<3>& point) {
      const auto [distance, normal] = offset_at(point);
      return moved(point, -distance, normal);
    };
    const auto middle_of_all = [&](const std::vector<Point<3>>& points) {
      Measure all;
      for (const Point<3>& point : points) all.add(1, point);
      return foot_of(all.middle());
    };
    const auto is_on_wall = [&](const Point<3>& point, double way) {
      const Point<3> normal = offset_at(point).normal;
      return std::ranges::is_permutation(divide.parts,
                                         std::array{part_at(cell, moved(point, -way, normal)),
                                                    part_at(cell, moved(point, way, normal))});
    };
    const bool is_plane = cuts_.network->dimension() == 2;
    for (Point<3>& corner : corners) corner[2] = is_plane ? cell.region[2].middle() : corner[2];
    const Point<3> middle = middle_of_all(corners);
    double reach = 0;
    for (const Point<3>& corner : corners)
      reach = std::max(reach, length_of(moved(corner, -1, middle)));
    for (const Point<3>& corner : corners) {
      for (const Point<3>& inner : {middle, divide.middle()}) {
        const Point<3> point = foot_of(moved(corner, inset, moved(inner, -1, corner)));
        if (!is_on_wall(point, depth * inset * reach)) continue;
        wall.points.push_back(point);
        break;
      }
    }
    if (wall.points.empty()) return;
    const Point<3> between = middle_of_all(wall.points);
    wall.points.push_back(is_on_wall(between, depth * inset * reach) ? between : wall.points[0]);
    walls_.push_back(std::move(wall));
  }

  CutCells& cuts_;
  const PartList& list_;
  std::vector<HeldWall> walls_;
};

}  // namespace calor::detail
