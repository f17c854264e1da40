#pragma once

#include <calor/assembly/meshing/canvas.hpp>
#include <calor/core/math.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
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
  WallName name = {};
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

  Point<3> facing{};  // on a hull, the sum of the outward normals by area

  /// A hull's wall goes on from piece to piece for as long as it turns by less than 30 degrees.
  [[nodiscard]] bool is_on(const Wall& other, const Point<3>& its_facing) const {
    if (wall.figure != other.figure) return false;
    if (facing == Point<3>{} || its_facing == Point<3>{})
      return wall.name.number == other.name.number && facing == its_facing;
    return dot_of(facing, its_facing) > 0.866 * length_of(facing) * length_of(its_facing);
  }
  [[nodiscard]] bool shares_wall_with(const Interface& other) const {
    return is_on(other.wall, other.facing);
  }

  [[nodiscard]] bool has(std::uint32_t part) const { return parts[0] == part || parts[1] == part; }
  [[nodiscard]] std::uint32_t beyond(std::uint32_t part) const {
    return parts[parts[0] == part ? 1 : 0];
  }
};

class Surveyor {
 public:
  Surveyor(const Canvas& canvas, const Mesh& mesh)
      : canvas_{&canvas}, is_turned_{mesh.curvature() != Curvature::none} {}

  std::uint32_t part_at(const Layering& cell, const Point<3>& point) {
    if (cell.overlays.begin == cell.overlays.end) return cell.base;
    trace(look_at(cell, scenes_[0]), 0, point, cell.region[0], lines_[0]);
    return std::find_if(lines_[0].begin(), lines_[0].end() - 1,
                        [&](const Stretch& each) { return each.end > point[0]; })
        ->part;
  }

  /// Sets `pieces` and `interfaces`. Returns a bit for each axis along which the contents change.
  unsigned survey_cell(const Layering& cell) {
    pieces.clear();
    interfaces.clear();
    const Region& region = cell.region;
    const Scene& scene = look_at(cell, scenes_[0]);
    const unsigned varying = varying_axes(scene);
    const unsigned rays = ray_axes(scene, varying);
    for (std::size_t ray = 0; ray < 3; ++ray) {
      if (!has_bit(rays, ray)) continue;
      const std::size_t inner = (ray + 1) % 3;
      const std::size_t outer = (ray + 2) % 3;
      Region slice = region;
      find_nodes({&scene, 1}, outer, varying, slice, nodes_[0]);
      for (const Node& plane : nodes_[0]) {
        slice[outer] = {plane.place, plane.place};
        find_nodes({&scene, 1}, inner, varying, slice, nodes_[1]);
        for (const Node& line : nodes_[1]) {
          Point<3> point{};
          point[outer] = plane.place;
          point[inner] = line.place;
          trace(scene, ray, point, region[ray], lines_[0]);
          if (rays % (1U << ray) == 0)
            add_pieces(ray, point, region[ray].low, plane.weight * line.weight);
          add_crossings(ray, point, plane.weight * line.weight, rays == 1U << ray);
        }
      }
    }
    return varying;
  }

  /// Sets `interfaces` for a side between two cells, also where one part lies on both sides.
  void survey_side(const Layering& low, const Layering& high, std::size_t axis,
                   const Region& side) {
    interfaces.clear();
    const unsigned varying =
        varying_axes(look_at(low, scenes_[0])) | varying_axes(look_at(high, scenes_[1]));
    const std::size_t ray = (axis + (has_bit(varying, (axis + 1) % 3) ? 1 : 2)) % 3;
    const std::size_t across = 3 - axis - ray;
    find_nodes(scenes_, across, varying, side, nodes_[0]);
    for (const Node& line : nodes_[0]) {
      Point<3> point{};
      point[axis] = side[axis].high;
      point[across] = line.place;
      trace(scenes_[0], ray, point, side[ray], lines_[0]);
      trace(scenes_[1], ray, point, side[ray], lines_[1]);
      double start = side[ray].low;
      for (auto below = lines_[0].begin(), above = lines_[1].begin(); start < side[ray].high;) {
        const double end = std::min(below->end, above->end);
        point[ray] = (start + end) / 2;
        interface_of({below->part, above->part}, {}, {})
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

  /// A figure as one cell sees it.
  struct Sight {
    std::uint32_t number = 0;
    const Figure* figure = nullptr;
    Region flats;
    Hull::Near nearby;
  };

  struct Scene {
    std::uint32_t base = no_part;
    Region inside;
    std::vector<Sight> sights;
  };

  static bool has_bit(unsigned axes, std::size_t axis) { return (axes >> axis & 1U) != 0; }

  [[nodiscard]] double turn_at(const Point<3>& point) const {
    return is_turned_ ? 2 * pi * point[0] : 1;
  }

  const Scene& look_at(const Layering& cell, Scene& scene) const {
    scene.base = cell.base;
    scene.inside = canvas_->inside_of(cell.region);
    scene.sights.clear();
    for (const Overlay& overlay : canvas_->overlays_of(cell)) {
      const Figure& figure = canvas_->figures[overlay.figure];
      scene.sights.push_back(
          {overlay.figure,
           &figure,
           figure.flats_in(scene.inside),
           {overlap_of(scene.inside, figure.flats), canvas_->pieces_of(overlay), overlay.winding}});
    }
    return scene;
  }

  static unsigned varying_axes(const Scene& scene) {
    unsigned axes = 0;
    for (const Sight& sight : scene.sights) {
      axes |= sight.figure->varying_axes(scene.inside);
      if (sight.figure->hull) axes |= sight.figure->hull->varying_axes(sight.nearby);
    }
    return axes;
  }

  /// One gentle wall is seen well from one direction. Anything else needs all.
  static unsigned ray_axes(const Scene& scene, unsigned varying) {
    if (scene.sights.size() > 1) return varying;
    const Figure& figure = *scene.sights[0].figure;
    unsigned steep = figure.steep_axis(scene.inside);
    if (figure.hull && figure.varying_axes(scene.inside) == 0)
      steep = figure.hull->steep_axis(scene.sights[0].nearby);
    return steep != 0 ? steep : varying;
  }

  /// A flat wall that is this near to a cell's side lies on it. A round one never does, and where
  /// it grazes a side, a thin margin holds much of it.
  [[nodiscard]] double margin_of(WallName wall, std::size_t axis) const {
    return wall.number == Figure::round_wall ? 0 : canvas_->tolerances[axis];
  }

  void trace(const Scene& scene, std::size_t axis, const Point<3>& point, const Interval& range,
             std::vector<Stretch>& line) {
    if (scene.sights.size() == 1 && !scene.sights[0].figure->hull)
      return trace_convex(scene, axis, point, range, line);
    line.assign(1, {range.high, scene.base});
    for (const Sight& sight : scene.sights) {
      const Chord whole = sight.figure->chord(axis, point, sight.flats);
      if (!sight.figure->hull) {
        paint(sight, whole, axis, range, line);
        continue;
      }
      sight.figure->hull->find_chords(sight.nearby, axis, point, chords_);
      for (Chord& chord : chords_) {
        chord.clip(whole.along, whole.walls[0].number, whole.walls[1].number);
        paint(sight, chord, axis, range, line);
      }
    }
  }

  /// Most cut cells hold one ball or cylinder, whose line has at most three stretches.
  void trace_convex(const Scene& scene, std::size_t axis, const Point<3>& point,
                    const Interval& range, std::vector<Stretch>& line) const {
    const Sight& sight = scene.sights[0];
    const Chord chord = sight.figure->chord(axis, point, sight.flats);
    const Interval covered = chord.along.within(range);
    const std::array margins{margin_of(chord.walls[0], axis), margin_of(chord.walls[1], axis)};
    const bool is_met =
        covered.width() > std::min(margins[0], margins[1]) && sight.figure->part != scene.base;
    const bool enters = is_met && covered.low - range.low > margins[0];
    const bool leaves = is_met && range.high - covered.high > margins[1];
    line.resize(1U + (enters ? 1U : 0U) + (leaves ? 1U : 0U));
    line.back() = {range.high, is_met && !leaves ? sight.figure->part : scene.base};
    if (enters) line.front() = {covered.low, scene.base, {sight.number, {chord.walls[0].number}}};
    if (leaves)
      line.end()[-2] = {covered.high, sight.figure->part, {sight.number, {chord.walls[1].number}}};
  }

  void paint(const Sight& sight, const Chord& chord, std::size_t axis, const Interval& range,
             std::vector<Stretch>& line) {
    const double tolerance = canvas_->tolerances[axis];
    const Interval covered = chord.along.within(range);
    if (covered.width() <=
        std::min(margin_of(chord.walls[0], axis), margin_of(chord.walls[1], axis)))
      return;
    // A stretch that is only rounding goes to the one before, and of walls that coincide the
    // later stands.
    const auto add = [&](const Stretch& next) {
      double margin = tolerance;
      if (painted_.empty()) {
        margin = margin_of(next.wall.name, axis);
      } else if (next.end == range.high) {
        margin = margin_of(painted_.back().wall.name, axis);
      }
      const bool is_empty =
          next.end - (painted_.empty() ? range.low : painted_.back().end) <= margin;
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
    add({covered.low, old->part, {sight.number, chord.walls[0]}});
    add({covered.high, sight.figure->part, {sight.number, chord.walls[1]}});
    for (; old != line.end(); ++old) {
      if (old->end > covered.high) add(*old);
    }
    if (painted_.empty()) return;
    painted_.back().end = range.high;
    line.swap(painted_);
  }

  /// Sets `kinks_` to the rising places along an axis between which the scenes are smooth.
  Smoothness find_kinks(std::span<const Scene> scenes, std::size_t axis, const Region& region) {
    Smoothness smoothness = Smoothness::constant;
    for (const Scene& scene : scenes) {
      for (const Sight& sight : scene.sights) {
        sight.figure->add_kinks(axis, region, sight.flats, kinks_);
        if (sight.figure->is_round_along(axis)) smoothness = Smoothness::round;
        if (!sight.figure->hull) continue;
        smoothness =
            std::max(smoothness, sight.figure->hull->add_kinks(sight.nearby, axis, region, kinks_));
        const Interval inside = canvas_->inside_of(region)[axis];
        std::erase_if(kinks_,
                      [&](double place) { return place <= inside.low || place >= inside.high; });
      }
    }
    std::sort(kinks_.begin(), kinks_.end());
    return smoothness;
  }

  /// Places from 0 to 1, and their weights.
  static std::span<const Node> rule_for(Smoothness smoothness, unsigned varying) {
    // Gauss's points, after the substitution 3s^2 - 2s^3, which smooths a square root at an end.
    constexpr auto smoothed = [](double s, double weight) {
      return Node{s * s * (3 - 2 * s), weight * 6 * s * (1 - s)};
    };
    static constexpr std::array one{Node{0.5, 1}};
    static constexpr std::array two{Node{0.21132486540518712, 0.5}, Node{0.78867513459481288, 0.5}};
    static constexpr std::array four{smoothed(0.06943184420297371, 0.17392742256872693),
                                     smoothed(0.33000947820757187, 0.32607257743127307),
                                     smoothed(0.66999052179242813, 0.32607257743127307),
                                     smoothed(0.93056815579702629, 0.17392742256872693)};
    static constexpr std::array five{smoothed(0.04691007703066800, 0.11846344252809454),
                                     smoothed(0.23076534494715845, 0.23931433524968324),
                                     smoothed(0.5, 0.28444444444444444),
                                     smoothed(0.76923465505284155, 0.23931433524968324),
                                     smoothed(0.95308992296933200, 0.11846344252809454)};
    if (smoothness == Smoothness::constant) return one;
    if (smoothness == Smoothness::polynomial) return two;
    // Where they are needed along two axes they are fewer.
    return varying == 7 ? std::span<const Node>{four} : five;
  }

  void find_nodes(std::span<const Scene> scenes, std::size_t axis, unsigned varying,
                  const Region& region, std::vector<Node>& nodes) {
    kinks_.clear();
    const Smoothness smoothness =
        has_bit(varying, axis) ? find_kinks(scenes, axis, region) : Smoothness::constant;
    kinks_.push_back(region[axis].high);
    nodes.clear();
    double start = region[axis].low;
    for (const double end : kinks_) {
      const double length = end - start;
      if (length <= 1e-9 * region[axis].width()) continue;
      for (const auto& [place, weight] : rule_for(smoothness, varying))
        nodes.push_back({start + length * place, length * weight});
      start = end;
    }
  }

  Interface& interface_of(const std::array<std::uint32_t, 2>& parts, const Wall& wall,
                          const Point<3>& facing) {
    for (Interface& each : interfaces) {
      if (each.parts[0] == parts[0] && each.parts[1] == parts[1] && each.is_on(wall, facing))
        return each;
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
      const Figure& figure = canvas_->figures[before->wall.figure];
      const WallName name = before->wall.name;
      // A flat across an axis has the same normal on any figure.
      const bool is_of_hull = figure.hull && name.number >= Figure::round_wall;
      const Point<3> normal =
          (is_of_hull ? figure.hull->offset(name, point) : figure.offset(name.number, point))
              .normal;
      const double slant = normal[ray];
      const std::array parts{before[slant > 0 ? 0 : 1].part, before[slant > 0 ? 1 : 0].part};
      const double stretch = is_only_ray ? 1 / std::max(magnitude(slant), 1e-3) : magnitude(slant);
      if (stretch == 0) continue;
      const double area = weight * stretch * turn_at(point);
      Interface& divide = interface_of(parts, before->wall, figure.hull ? normal : Point<3>{});
      divide.add(area, point);
      if (figure.hull) divide.facing = moved(divide.facing, area, normal);
    }
  }

  const Canvas* canvas_;
  bool is_turned_;
  std::array<std::vector<Stretch>, 2> lines_;
  std::vector<Stretch> painted_;
  std::array<Scene, 2> scenes_;
  std::vector<Chord> chords_;
  std::vector<double> kinks_;
  std::array<std::vector<Node>, 2> nodes_;
};

}  // namespace calor::detail
