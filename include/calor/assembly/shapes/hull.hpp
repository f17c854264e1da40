#pragma once

#include <calor/assembly/shapes/ray.hpp>
#include <calor/core/compiler.hpp>
#include <calor/core/interval.hpp>
#include <calor/core/point.hpp>
#include <calor/kernels/search/region_tree.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

// What meshing asks of a shape, and the interface of those that are made of many pieces.
namespace calor::detail {

struct Figure;

/// One smooth part of a shape's surface.
struct WallName {
  unsigned number = 0;
  std::uint32_t piece = 0;  // of a hull
};

/// Where a line lies inside, and the walls through which it enters and leaves.
struct Chord {
  Interval along{-unbounded, unbounded};
  std::array<WallName, 2> walls{};

  CALOR_INLINE void clip(const Interval& to, unsigned entry, unsigned exit) {
    if (to.low > along.low) walls[0].number = entry;
    if (to.high < along.high) walls[1].number = exit;
    along = along.within(to);
  }
};

/// How far a point lies outside a wall, and the outward normal there.
struct WallOffset {
  double distance = 0;
  Point<3> normal{};
};

enum class Cover : unsigned char { none, part, whole };

/// A wall that lies across an axis, and so can lie on the edges of cells.
struct FlatFace {
  std::size_t axis = 0;
  Region extent;  // with no width along the axis

  [[nodiscard]] double place() const { return extent[axis].low; }
};

/// What the thickness of a shape is like between the places where it has a kink, from the simplest.
enum class Smoothness : unsigned char { constant, polynomial, round };

/// A shape that need not be convex: a polyhedron, whose pieces are triangles, or a tube.
class Hull {
 public:
  /// What one cell sees of it.
  struct Near {
    Region cell;  // less the tolerance for faces, so that a wall on its side is not in it
    std::span<const std::uint32_t> pieces;  // that reach into it
    int winding = 0;                        // as `winding_in` gives it
  };

  Hull() = default;
  Hull(const Hull&) = delete;
  Hull& operator=(const Hull&) = delete;
  virtual ~Hull() = default;

  /// In doubt it does.
  [[nodiscard]] virtual bool reaches(std::uint32_t piece, const Region& cell) const = 0;

  /// How often the surface wraps around one fixed point of a cell, if the pieces there cannot tell.
  [[nodiscard]] virtual int winding_in(const Region& cell) const = 0;

  /// Its `winding` is not needed. In doubt it is `part`.
  [[nodiscard]] virtual Cover cover_of(const Near& nearby) const = 0;

  /// A bit for each axis along which the cell's contents change.
  [[nodiscard]] virtual unsigned varying_axes(const Near& nearby) const = 0;

  /// One of them, if lines along it meet all of the walls in the cell steeply; or else none.
  [[nodiscard]] virtual unsigned steep_axis(const Near& nearby) const = 0;

  /// Sets the rising chords of the line along an axis through a point of the cell.
  virtual void find_chords(const Near& nearby, std::size_t axis, const Point<3>& point,
                           std::vector<Chord>& chords) const = 0;

  /// Adds the places along an axis at which the shape has a kink within a part of the cell.
  virtual Smoothness add_kinks(const Near& nearby, std::size_t axis, const Region& part,
                               std::vector<double>& places) const = 0;

  [[nodiscard]] virtual WallOffset offset(WallName wall, const Point<3>& point) const = 0;

  /// Adds where a whole line lies inside, but for the figure's flats. The spans may overlap.
  virtual void add_spans(const Ray& ray, std::vector<RaySpan>& spans) const = 0;
  /// The piece as a round figure, if it is one.
  [[nodiscard]] virtual const Figure* round_piece(std::uint32_t piece) const = 0;

  /// The corners of a flat piece within a cell. A round one has none.
  [[nodiscard]] virtual std::vector<Point<3>> corners_in(std::uint32_t /*piece*/,
                                                         const Region& /*cell*/) const {
    return {};
  }

  [[nodiscard]] std::vector<std::uint32_t> pieces_in(const Region& cell) const {
    std::vector<std::uint32_t> found = tree.meeting(cell);
    std::erase_if(found, [&](std::uint32_t piece) { return !reaches(piece, cell); });
    return found;
  }

  RegionTree tree;  // of the pieces
  Region bounds;
  std::vector<FlatFace> faces;
  Point<3> girths{};  // as `Figure::girth_along` gives them

 protected:
  /// Where the walls cross the edges of a part of a cell that run along an axis.
  void add_crossings(const Near& nearby, std::size_t axis, const Region& part,
                     std::vector<double>& places) const {
    const std::size_t first = (axis + 1) % 3;
    const std::size_t second = (axis + 2) % 3;
    std::vector<Chord> chords;
    for (unsigned corner = 0; corner < 4; ++corner) {
      if ((corner % 2 == 1 && part[first].width() == 0) ||
          (corner >= 2 && part[second].width() == 0))
        continue;
      Point<3> point{};
      point[first] = corner % 2 == 0 ? part[first].low : part[first].high;
      point[second] = corner < 2 ? part[second].low : part[second].high;
      find_chords(nearby, axis, point, chords);
      for (const Chord& chord : chords)
        places.insert(places.end(), {chord.along.low, chord.along.high});
    }
  }
};

}  // namespace calor::detail
