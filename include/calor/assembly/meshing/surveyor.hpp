#pragma once

#include <calor/assembly/meshing/canvas.hpp>
#include <calor/core/math.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

// Measures what lies in a cut cell, or on the side between two. Along a line the parts' extents are
// exact. Across the lines it is Gauss's rule, between the places where a wall enters or leaves.
namespace calor::detail {

/// A volume or an area, and its centre.
struct Measure {
  double size = 0;
  Point<3> moment{};

  void add(double more, const Point<3>& at) {
    size += more;
    moment = moved(moment, more, at);
  }
  [[nodiscard]] Point<3> middle() const { return moved({}, 1 / size, moment); }
};

struct Wall {
  std::uint32_t figure = 0;
  unsigned number = 0;

  bool operator==(const Wall&) const = default;
};

struct CellPiece : Measure {
  std::uint32_t part = no_part;
  std::size_t host = ~std::size_t{0};  // the cell that holds its heat, as a flat index
  /// A point in it. The centroid of a crescent is none.
  Point<3> inner{};
  double thickest = 0;  // the most that one line has added to it
};

/// Where two parts meet: on a wall, inside a cell, or else on a cell's side.
struct Interface : Measure {
  std::array<std::uint32_t, 2> parts{};  // inside and outside the wall, or low and high
  Wall wall = {};
  double shift = 0;  // how far the point whose temperature the cell holds has moved off this wall

  [[nodiscard]] bool has(std::uint32_t part) const { return parts[0] == part || parts[1] == part; }
  [[nodiscard]] std::uint32_t beyond(std::uint32_t part) const {
    return parts[parts[0] == part ? 1 : 0];
  }
};

class Surveyor {
 public:
  Surveyor(const Canvas& canvas, const Mesh& mesh)
      : canvas_{&canvas}, is_turned_{mesh.curvature() != Curvature::none} {}

  /// A bit for each axis along which the cell's contents change.
  [[nodiscard]] unsigned varying_axes(const Layering& cell) const {
    const Region region = region_of(cell);
    unsigned axes = 0;
    for_each_figure(cell, [&](const Figure& figure) {
      for (unsigned axis = 0; axis < 3; ++axis)
        axes |= figure.is_round_along(axis) || figure.has_flat_in(axis, region) ? 1U << axis : 0U;
    });
    return axes;
  }

  std::uint32_t part_at(const Layering& cell, const Point<3>& point) {
    trace(cell, 0, point, region_of(cell)[0], lines_[0]);
    return std::find_if(lines_[0].begin(), lines_[0].end() - 1,
                        [&](const Stretch& each) { return each.end > point[0]; })
        ->part;
  }

  /// Sets `pieces` and `interfaces`.
  void survey_cell(const Layering& cell) {
    pieces.clear();
    interfaces.clear();
    const Region region = region_of(cell);
    const unsigned varying = varying_axes(cell);
    const unsigned rays = ray_axes(cell, region, varying);
    for (std::size_t ray = 0; ray < 3; ++ray) {
      if (!has_bit(rays, ray)) continue;
      const std::size_t inner = (ray + 1) % 3;
      const std::size_t outer = (ray + 2) % 3;
      Region slice = region;
      find_nodes({&cell, nullptr}, outer, varying, slice, nodes_[0]);
      for (const Node& plane : nodes_[0]) {
        slice[outer] = {plane.place, plane.place};
        find_nodes({&cell, nullptr}, inner, varying, slice, nodes_[1]);
        for (const Node& line : nodes_[1]) {
          Point<3> point{};
          point[outer] = plane.place;
          point[inner] = line.place;
          trace(cell, ray, point, region[ray], lines_[0]);
          if (rays % (1U << ray) == 0)
            add_pieces(ray, point, region[ray].low, plane.weight * line.weight);
          add_crossings(ray, point, plane.weight * line.weight, rays == 1U << ray);
        }
      }
    }
  }

  /// Sets `interfaces` for the side between two cells, also where one part lies on both sides.
  void survey_side(const Layering& low, const Layering& high, std::size_t axis) {
    interfaces.clear();
    Region side = region_of(low);
    side[axis].low = side[axis].high;
    const unsigned varying = varying_axes(low) | varying_axes(high);
    const std::size_t ray = (axis + (has_bit(varying, (axis + 1) % 3) ? 1 : 2)) % 3;
    const std::size_t across = 3 - axis - ray;
    find_nodes({&low, &high}, across, varying, side, nodes_[0]);
    for (const Node& line : nodes_[0]) {
      Point<3> point{};
      point[axis] = side[axis].high;
      point[across] = line.place;
      trace(low, ray, point, side[ray], lines_[0]);
      trace(high, ray, point, side[ray], lines_[1]);
      double start = side[ray].low;
      for (auto below = lines_[0].begin(), above = lines_[1].begin(); start < side[ray].high;) {
        const double end = std::min(below->end, above->end);
        point[ray] = (start + end) / 2;
        interface_of({below->part, above->part}, {})
            .add(line.weight * (end - start) * turn_at(point), point);
        below += below->end == end ? 1 : 0;
        above += above->end == end ? 1 : 0;
        start = end;
      }
    }
  }

  std::vector<CellPiece> pieces;
  std::vector<Interface> interfaces;

 private:
  /// Of a line. The wall is that at its end.
  struct Stretch {
    double end = 0;
    std::uint32_t part = no_part;
    Wall wall = {};
  };

  struct Node {
    double place = 0;
    double weight = 0;
  };

  static bool has_bit(unsigned axes, std::size_t axis) { return (axes >> axis & 1U) != 0; }

  [[nodiscard]] Region region_of(const Layering& cell) const {
    return canvas_->region_at(index_at(canvas_->shape, cell.spot));
  }
  [[nodiscard]] double turn_at(const Point<3>& point) const {
    return is_turned_ ? 2 * pi * point[0] : 1;
  }

  template <class Visit>
  void for_each_figure(const Layering& cell, const Visit& visit) const {
    for (std::size_t i = cell.figures.begin; i < cell.figures.end; ++i)
      visit(canvas_->figures[canvas_->overlays[i]]);
  }

  /// One gently curved wall is seen well from one direction. Anything else needs all.
  [[nodiscard]] unsigned ray_axes(const Layering& cell, const Region& region,
                                  unsigned varying) const {
    const Figure& figure = canvas_->figures[canvas_->overlays[cell.figures.begin]];
    if (cell.figures.end - cell.figures.begin > 1 || figure.half_length < unbounded) return varying;
    Point<3> middle{};
    double diagonal = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (figure.has_flat_in(axis, region)) return varying;
      middle[axis] = (region[axis].low + region[axis].high) / 2;
      diagonal += has_bit(varying, axis) ? square(region[axis].width()) : 0;
    }
    if (square(figure.radius) < diagonal) return varying;
    const Point<3> away = figure.radial(middle);
    return 1U << (std::max_element(away.begin(), away.end(),
                                   [](double a, double b) { return magnitude(a) < magnitude(b); }) -
                  away.begin());
  }

  void trace(const Layering& cell, std::size_t axis, const Point<3>& point, const Interval& range,
             std::vector<Stretch>& line) {
    const double tolerance = canvas_->tolerances[axis];
    line.clear();
    line.push_back({range.high, cell.base});
    for (std::size_t i = cell.figures.begin; i < cell.figures.end; ++i) {
      const std::uint32_t number = canvas_->overlays[i];
      const auto [along, walls] = canvas_->figures[number].chord(axis, point);
      const Interval covered{std::max(along.low, range.low), std::min(along.high, range.high)};
      if (covered.width() <= tolerance) continue;
      // A stretch that is only rounding goes to the one before, and of walls that coincide the
      // later stands.
      const auto add = [&](const Stretch& next) {
        const bool is_empty =
            next.end - (painted_.empty() ? range.low : painted_.back().end) <= tolerance;
        if (!painted_.empty() && next.part == painted_.back().part) {
          painted_.back() = next;
        } else if (!is_empty) {
          painted_.push_back(next);
        } else if (!painted_.empty() && next.wall.figure > painted_.back().wall.figure) {
          painted_.back().wall = next.wall;
        }
      };
      painted_.clear();
      auto old = line.begin();
      for (; old->end < covered.low; ++old) add(*old);
      add({covered.low, old->part, {number, walls[0]}});
      add({covered.high, canvas_->figures[number].part, {number, walls[1]}});
      for (; old != line.end(); ++old) {
        if (old->end > covered.high) add(*old);
      }
      if (painted_.empty()) continue;
      painted_.back().end = range.high;
      line.swap(painted_);
    }
  }

  /// Where a figure's walls meet the edges of a region, or turn back within it.
  void add_breaks(const Figure& figure, std::size_t axis, const Region& region) {
    const auto add = [&](const Interval& along) {
      for (const double place : {along.low, along.high}) {
        if (place > region[axis].low && place < region[axis].high) breaks_.push_back(place);
      }
    };
    add(figure.flats[axis]);
    if (!figure.is_round_along(axis)) return;
    std::array<std::array<double, 3>, 2> places{};
    std::array<std::size_t, 2> counts{};
    for (std::size_t i = 0; i < 2; ++i) {
      const std::size_t other = (axis + 1 + i) % 3;
      const Interval range{figure.flats[other].nearest_to(region[other].low),
                           figure.flats[other].nearest_to(region[other].high)};
      const double centre = figure.centre[other];
      places[i] = {range.low, range.high, centre};
      counts[i] = 1;
      if (range.width() > 0 && figure.is_round_along(other))
        counts[i] = centre > range.low && centre < range.high ? 3 : 2;
    }
    for (std::size_t i = 0; i < counts[0] * counts[1]; ++i) {
      Point<3> point{};
      point[(axis + 1) % 3] = places[0][i % counts[0]];
      point[(axis + 2) % 3] = places[1][i / counts[0]];
      add(figure.chord(axis, point).along);
    }
  }

  void find_nodes(const std::array<const Layering*, 2>& cells, std::size_t axis, unsigned varying,
                  const Region& region, std::vector<Node>& nodes) {
    // Gauss's points, after the substitution 3s^2 - 2s^3, which smooths a square root at an end.
    // Where they are needed along two axes they are fewer.
    static constexpr std::array<Node, 9> rules{{{0.06943184420297371, 0.17392742256872693},
                                                {0.33000947820757187, 0.32607257743127307},
                                                {0.66999052179242813, 0.32607257743127307},
                                                {0.93056815579702629, 0.17392742256872693},
                                                {0.04691007703066800, 0.11846344252809454},
                                                {0.23076534494715845, 0.23931433524968324},
                                                {0.5, 0.28444444444444444},
                                                {0.76923465505284155, 0.23931433524968324},
                                                {0.95308992296933200, 0.11846344252809454}}};
    const IndexRange rule = varying == 7 ? IndexRange{0, 4} : IndexRange{4, 9};
    breaks_.clear();
    bool is_round = false;
    for (const Layering* cell : cells) {
      if (cell == nullptr || !has_bit(varying, axis)) continue;
      for_each_figure(*cell, [&](const Figure& figure) {
        add_breaks(figure, axis, region);
        is_round = is_round || figure.is_round_along(axis);
      });
    }
    breaks_.push_back(region[axis].high);
    std::sort(breaks_.begin(), breaks_.end());
    nodes.clear();
    double start = region[axis].low;
    for (const double end : breaks_) {
      const double length = end - start;
      if (length <= 1e-9 * region[axis].width()) continue;
      if (!is_round) nodes.push_back({start + length / 2, length});
      for (std::size_t i = rule.begin; is_round && i < rule.end; ++i) {
        const double s = rules[i].place;
        nodes.push_back(
            {start + length * s * s * (3 - 2 * s), length * rules[i].weight * 6 * s * (1 - s)});
      }
      start = end;
    }
  }

  Interface& interface_of(const std::array<std::uint32_t, 2>& parts, const Wall& wall) {
    for (Interface& each : interfaces) {
      if (each.parts == parts && each.wall == wall) return each;
    }
    return interfaces.emplace_back(Interface{{}, parts, wall});
  }

  void add_pieces(std::size_t ray, Point<3> point, double start, double weight) {
    for (const Stretch& stretch : lines_[0]) {
      auto piece = std::find_if(pieces.begin(), pieces.end(),
                                [&](const CellPiece& each) { return each.part == stretch.part; });
      if (piece == pieces.end()) piece = pieces.insert(piece, CellPiece{{}, stretch.part});
      point[ray] = (start + stretch.end) / 2;
      const double volume = weight * (stretch.end - start) * turn_at(point);
      piece->add(volume, point);
      if (volume > piece->thickest) piece->inner = point;
      piece->thickest = std::max(piece->thickest, volume);
      start = stretch.end;
    }
  }

  /// Seen from all axes, a wall counts for each by the square of its normal's share.
  void add_crossings(std::size_t ray, Point<3> point, double weight, bool is_only_ray) {
    for (auto before = lines_[0].begin(); lines_[0].end() - before > 1; ++before) {
      point[ray] = before->end;
      const double slant =
          canvas_->figures[before->wall.figure].offset(before->wall.number, point).normal[ray];
      const std::array parts{before[slant > 0 ? 0 : 1].part, before[slant > 0 ? 1 : 0].part};
      const double stretch = is_only_ray ? 1 / std::max(magnitude(slant), 1e-3) : magnitude(slant);
      if (stretch > 0)
        interface_of(parts, before->wall).add(weight * stretch * turn_at(point), point);
    }
  }

  const Canvas* canvas_;
  bool is_turned_;
  std::array<std::vector<Stretch>, 2> lines_;
  std::vector<Stretch> painted_;
  std::vector<double> breaks_;
  std::array<std::vector<Node>, 2> nodes_;
};

}  // namespace calor::detail
