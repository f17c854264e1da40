#pragma once

#include <calor/io/summary/inventory.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

// Which part lies where in a plane, from the parts' true shapes and not from their cells.
namespace calor::detail {
namespace drawing {

/// A plane across an axis. That of a body with fewer axes is the middle of the third.
struct Plane {
  std::size_t normal = 2;
  double place = 0.5;

  [[nodiscard]] std::size_t across() const { return normal == 0 ? 1 : 0; }
  [[nodiscard]] std::size_t up() const { return normal == 2 ? 1 : 2; }
  [[nodiscard]] Point<3> point(double x, double y) const {
    Point<3> point{place, place, place};
    point[across()] = x;
    point[up()] = y;
    return point;
  }
};

/// The body's bounds, with a margin that shows the spaces around it.
inline Region view_of_all(const Mesh& mesh) {
  Region view = mesh.bounds();
  double size = 0;
  for (std::size_t axis = 0; axis < mesh.dimension; ++axis)
    size = std::max(size, view[axis].width());
  for (std::size_t axis = 0; axis < mesh.dimension; ++axis)
    view[axis] = view[axis].widened(std::min(0.03 * size, 0.15 * view[axis].width()));
  if (mesh.curvature() != Curvature::none) view[0].low = std::max(view[0].low, 0.0);
  return view;
}

/// A stretch of one part along a line. It starts where the one before ends.
struct Stretch {
  double end = 0;
  std::uint32_t row = no_part;

  bool operator==(const Stretch&) const = default;
};

/// A band of a plane in which all lines across are alike. It starts where the one below ends.
struct Strip {
  double top = 0;
  std::vector<Stretch> stretches;
};

class Section {
 public:
  /// A curved or slanted wall is cut into `steps` strips for the whole height of the `view`.
  Section(const Inventory& found, const Plane& plane, const Region& view, double steps)
      : across{view[plane.across()]}, up{view[plane.up()]}, plane_{plane} {
    found.network.assembly ? cut_figures(*found.network.assembly, steps) : cut_cells(found);
  }

  /// Calls `visit(row, across, up)` for rectangles that fill the view.
  template <class Visit>
  void for_each_rectangle(const Visit& visit) const {
    double bottom = up.low;
    for (const Strip& strip : strips) {
      double start = across.low;
      for (const auto& [end, row] : strip.stretches)
        visit(row, Interval{std::exchange(start, end), end}, Interval{bottom, strip.top});
      bottom = strip.top;
    }
  }

  /// Calls `visit(across, up)` for the lines between different parts.
  template <class Visit>
  void for_each_border(const Visit& visit) const {
    for_each_rectangle([&](std::uint32_t, const Interval& x, const Interval& y) {
      if (x.high < across.high) visit(Interval{x.high, x.high}, y);
    });
    for (std::size_t i = 1; i < strips.size(); ++i) {
      auto below = strips[i - 1].stretches.begin();
      auto above = strips[i].stretches.begin();
      for (double start = across.low; start < across.high;) {
        const double end = std::min(below->end, above->end);
        if (below->row != above->row)
          visit(Interval{start, end}, Interval{strips[i - 1].top, strips[i - 1].top});
        below += below->end == end ? 1 : 0;
        above += above->end == end ? 1 : 0;
        start = end;
      }
    }
  }

  Interval across;
  Interval up;
  std::vector<Strip> strips;

 private:
  /// Over whatever is there.
  void paint(std::vector<Stretch>& line, Interval span, std::uint32_t row) const {
    span = span.within(across);
    if (span.width() == 0) return;
    const auto first = std::ranges::upper_bound(line, span.low, {}, &Stretch::end);
    const auto last = std::ranges::upper_bound(line, span.high, {}, &Stretch::end);
    const Stretch before{span.low, first->row};
    const bool is_split = span.low > (first == line.begin() ? across.low : first[-1].end);
    const auto painted = line.insert(line.erase(first, last), {span.high, row});
    if (is_split) line.insert(painted, before);
  }

  /// It drops the slivers that rounding leaves between two faces that are meant to meet.
  void add_strip(double top, const std::vector<Stretch>& line) {
    std::vector<Stretch> kept;
    for (const Stretch& next : line) {
      const bool is_same = !kept.empty() && (kept.back().row == next.row ||
                                             next.end - kept.back().end < face_tolerance(across));
      if (!is_same) kept.push_back(next);
      kept.back().end = next.end;
    }
    if (strips.empty() || strips.back().stretches != kept) strips.push_back({top, std::move(kept)});
    strips.back().top = top;
  }

  void cut_figures(const PartList& list, double steps) {
    Region sheet = region_at(plane_.point(across.low, up.low));
    include(sheet, region_at(plane_.point(across.high, up.high)));
    std::vector<const Figure*> figures;
    std::vector<double> levels{up.low, up.high};
    for (const Figure& figure : list.figures) {
      if (!meet(figure.bounds, sheet)) continue;
      figures.push_back(&figure);
      const Interval own = figure.bounds[plane_.up()].within(up);
      levels.insert(levels.end(), {own.low, own.high});
      if (!figure.hull && figure.radius == 0) continue;
      // The steps of all figures lie on one ladder, with finer rungs for small ones.
      double step = up.width() / steps;
      for (int halvings = 0; halvings < 20 && own.width() < steps / 32 * step; ++halvings)
        step /= 2;
      for (double i = std::ceil((own.low - up.low) / step); up.low + i * step < own.high; ++i)
        levels.push_back(up.low + i * step);
      for (const FlatFace& face : figure.flat_faces()) {
        if (face.axis == plane_.up() && meet(face.extent, sheet)) levels.push_back(face.place());
      }
    }
    std::ranges::sort(levels);
    std::vector<RaySpan> spans;
    Ray ray;
    ray.direction[plane_.across()] = 1;
    for (std::size_t i = 1; i < levels.size(); ++i) {
      if (levels[i] - levels[i - 1] <= face_tolerance(up)) continue;
      const double level = (levels[i - 1] + levels[i]) / 2;
      ray.origin = plane_.point(0, level);
      std::vector<Stretch> line{{across.high}};
      for (const Figure* figure : figures) {
        if (figure->bounds[plane_.up()].nearest_to(level) != level) continue;
        spans.clear();
        figure->add_spans(ray, spans);
        for (const RaySpan& span : spans) paint(line, span.along, figure->part);
      }
      add_strip(levels[i], line);
    }
    strips.back().top = up.high;
  }

  void cut_cells(const Inventory& found) {
    const Block& block = found.network.coarsest();
    const AnyAxis& columns = block.mesh.axis(plane_.across());
    const AnyAxis& rows = block.mesh.axis(plane_.up());
    CellIndex<3> cell = block.mesh.cell_at(plane_.point(across.low, up.low));
    if (rows.edge(0) > up.low) add_strip(rows.edge(0), {{across.high}});
    for (std::size_t j = 0; j < rows.cells(); ++j) {
      if (rows.range_of(j).within(up).width() == 0) continue;
      std::vector<Stretch> line{{across.high}};
      if (!found.has_materials) paint(line, columns.range(), 0);
      cell[plane_.up()] = j;
      for (std::size_t i = 0; found.has_materials && i < columns.cells(); ++i) {
        cell[plane_.across()] = i;
        paint(line, columns.range_of(i), found.row_of(block.flat_of(cell)));
      }
      add_strip(std::min(rows.edge(j + 1), up.high), line);
    }
    if (rows.range().high < up.high) add_strip(up.high, {{across.high}});
  }

  Plane plane_;
};

}  // namespace drawing
}  // namespace calor::detail
