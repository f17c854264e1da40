#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/core/math.hpp>
#include <calor/core/search.hpp>
#include <calor/model/graded_axis.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

// Where the cells of an assembly lie.
namespace calor::detail {

[[noreturn]] inline void fail_too_thin(const PartList& list, std::uint32_t part,
                                       const char* place = "") {
  fail("\"", list.name_of(part), "\" is too thin for the grid", place,
       ". Mesh with Relative{...} and your probes, refine this part, or "
       "use a finer Grading; a thin layer "
       "between two solids can also be a Contact");
}

/// `what` has a `width` along an axis, on which the body has that `range`.
[[noreturn]] inline void fail_in_rounding(const PartList& list, std::uint32_t part,
                                          const char* what, double width, std::size_t axis,
                                          const Interval& range) {
  fail("\"", list.name_of(part), "\" is lost in rounding: ", what, " ", Rounded{width, 2},
       " m wide along ", axis_name(axis), ", and up to ", Rounded{range.size(), 2},
       " m from the origin, places are told apart only to ", Rounded{face_tolerance(range), 2},
       " m",
       range.size() > 2 * range.width() ? move_to_origin
                                        : ". Use wider cells, or a smaller assembly");
}

/// Whether a width is lost in a body's coordinates only because they are far from the origin.
inline bool is_lost_by_distance(double width, const Interval& range) {
  constexpr double least_width = 4;     // in tolerances for faces
  constexpr double least_offset = 1e3;  // in widths of the body
  return width < least_width * face_tolerance(range) && range.size() > least_offset * range.width();
}

inline RegionTree tree_of(std::span<const Figure> figures) {
  std::vector<Region> bounds;
  bounds.reserve(figures.size());
  for (const Figure& figure : figures) bounds.push_back(figure.bounds);
  return RegionTree{bounds};
}

/// The solids must lie within a mesh, and no part may be lost in its rounding.
inline void require_cover(const PartList& list, const Mesh& mesh) {
  for (const Figure& figure : list.figures) {
    for (std::size_t axis = 0; axis < mesh.dimension; ++axis) {
      const Interval range = mesh.axis(axis).range();
      const double tolerance = 1.5 * face_tolerance(range);
      const Interval bounds = figure.bounds[axis];
      if (is_lost_by_distance(bounds.width(), range))
        fail_in_rounding(list, figure.part, "it is", bounds.width(), axis, range);
      const double cell = range.width() / static_cast<double>(mesh.axis(axis).cells());
      if (list.is_solid(figure.part) && is_lost_by_distance(cell, range))
        fail_in_rounding(list, figure.part, "its cells are", cell, axis, range);
      if (bounds.width() <= 2 * tolerance) fail_too_thin(list, figure.part);
      const bool is_on_axis = axis == 0 && mesh.curvature() != Curvature::none && range.low == 0;
      if (list.is_solid(figure.part) && ((bounds.low + tolerance < range.low && !is_on_axis) ||
                                         bounds.high - tolerance > range.high)) {
        fail("the grid must cover the solids, but its ", axis_name(axis), " runs from ", range.low,
             " to ", range.high, " m, and that of \"", list.name_of(figure.part), "\" from ",
             bounds.low, " to ", bounds.high, " m");
      }
    }
  }
}

/// The box around the solids. A disc on the axis of a turned body is a ball, and counts from there.
inline Region solid_bounds(const PartList& list, Curvature curvature) {
  if (list.solids.empty()) fail("an assembly needs at least one solid, but has none");
  Region bounds{};
  for (const Figure& figure : list.figures) {
    if (!list.is_solid(figure.part)) continue;
    Region own = figure.bounds;
    if (curvature != Curvature::none) {
      const bool is_ball = figure.radius > 0 && figure.centre[0] == 0;
      if (!is_ball && own[0].low < -face_tolerance(own[0]))
        fail("in a turned body x is a radius, but \"", list.name_of(figure.part),
             "\" reaches x = ", own[0].low, " m");
      own[0].low = std::max(own[0].low, 0.0);
    }
    for (std::size_t axis = 0; axis < 3; ++axis) bounds[axis].include(own[axis]);
  }
  return bounds;
}

inline void require_width(const PartList& list, std::size_t axis, const Interval& bounds) {
  if (bounds.width() <= 2 * face_tolerance(bounds))
    fail_in_rounding(list, list.solids[0], "it is", bounds.width(), axis, bounds);
}

/// How many cells this machine's memory holds, at some bytes for each.
inline double most_cells(double bytes) {
  double most = 0x1p31 - 1;
#ifdef _SC_PHYS_PAGES
  if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0)
    most = std::min(
        most, static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE)) / bytes);
#endif
  return most;
}

/// The same for a refined body, with its steady solve and the estimate of its error.
inline double most_refined_cells() { return most_cells(600); }

/// `counts` are by axis.
inline void require_memory(const PartList& list, const std::array<double, 3>& counts) {
  const double most = most_cells(48);  // the lightest run of one box
  const double cells = counts[0] * counts[1] * counts[2];
  if (cells <= most) return;
  const auto axis =
      static_cast<std::size_t>(std::max_element(counts.begin(), counts.end()) - counts.begin());
  const Figure* longest = nullptr;
  for (const Figure& figure : list.figures) {
    if (list.is_solid(figure.part) &&
        (longest == nullptr || figure.bounds[axis].width() > longest->bounds[axis].width()))
      longest = &figure;
  }
  fail("a mesh of ", Rounded{cells, 3},
       " cells or more is too large for this machine's memory, which holds ", Rounded{most, 2},
       ". It has ", Rounded{counts[axis]}, " along ", axis_name(axis),
       ", where the longest solid is \"", list.name_of(longest->part),
       "\". Mesh with Relative{...} and your probes; or use a wider Grading, and let the faces of "
       "many parts line up");
}

/// Faces that are closer than this share a cell edge. Far from the origin it is above
/// `face_tolerance`, and must stay so: saved fields rely on the edges.
inline double joint_tolerance(const Interval& range) { return 1e-11 * range.size(); }

/// The flat faces across an axis, and the outermost points of round shapes unless a face is near.
inline std::vector<double> joints_along(const std::vector<const Figure*>& figures, std::size_t axis,
                                        const Interval& range, double finest) {
  const double tolerance = joint_tolerance(range);
  std::vector<double> flats;
  for (const Figure* figure : figures) {
    for (const FlatFace& face : figure->flat_faces()) {
      if (face.axis == axis && face.place() > range.low && face.place() < range.high - tolerance)
        flats.push_back(face.place());
    }
  }
  std::sort(flats.begin(), flats.end());
  std::vector<double> joints{range.low};
  for (const double place : flats) {
    if (place > joints.back() + tolerance) joints.push_back(place);
  }
  joints.push_back(range.high);
  for (const Figure* figure : figures) {
    const double girth = figure->girth_along(axis);
    if (girth == 0) continue;
    const double slack = std::max(tolerance, std::min(finest, girth / 2) / 2);
    for (const double place : {figure->bounds[axis].low, figure->bounds[axis].high}) {
      insert_between(joints, place, slack);
    }
  }
  return joints;
}

/// For each span between joints. A round shape gets at least four cells across, and eight if they
/// are no finer than `finest`.
inline std::vector<Grading> span_gradings(const std::vector<const Figure*>& figures,
                                          std::size_t axis, const std::vector<double>& joints,
                                          const Grading& grading) {
  std::vector<Grading> spans(joints.size() - 1, grading);
  for (const Figure* figure : figures) {
    const double girth = figure->girth_along(axis);
    if (girth == 0) continue;
    const double finest = std::min(grading.finest, girth / 2);
    const std::span<const double> ends = std::span<const double>{joints}.subspan(1);
    for (std::size_t span = count_up_to(ends, figure->bounds[axis].low + finest / 2);
         span < spans.size() && joints[span] < figure->bounds[axis].high - finest / 2; ++span) {
      spans[span].finest = std::min(spans[span].finest, finest);
      spans[span].widest = std::min(spans[span].widest, std::max(finest, girth / 4));
    }
  }
  return spans;
}

/// A little below the number of cells that `axis_through` gives a span.
inline double cells_in_span(double length, const Grading& grading) {
  const double rise = grading.growth - 1;
  if (rise == 0) return length / grading.finest;
  return std::max(length / grading.widest,
                  2 * std::log1p(length / 2 * rise / grading.finest) / std::log1p(rise));
}

template <class>
Mesh graded_mesh(const PartList& list, std::size_t dimension, Curvature curvature,
                 const std::array<Grading, 3>& gradings) {
  const Region bounds = solid_bounds(list, curvature);
  std::vector<const Figure*> figures;
  for (const Figure& figure : list.figures) {
    bool is_near = true;
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      const double tolerance = joint_tolerance(bounds[axis]);
      is_near = is_near && figure.bounds[axis].low <= bounds[axis].high + tolerance &&
                figure.bounds[axis].high >= bounds[axis].low - tolerance;
    }
    if (is_near) figures.push_back(&figure);
  }
  std::array<std::vector<double>, 3> joints;
  std::array<std::vector<Grading>, 3> spans;
  std::array<double, 3> counts{1, 1, 1};
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    check_grading(gradings[axis]);
    require_width(list, axis, bounds[axis]);
    if (is_lost_by_distance(gradings[axis].finest, bounds[axis]))
      fail_in_rounding(list, list.solids[0], "its cells are", gradings[axis].finest, axis,
                       bounds[axis]);
    joints[axis] = joints_along(figures, axis, bounds[axis], gradings[axis].finest);
    spans[axis] = span_gradings(figures, axis, joints[axis], gradings[axis]);
    counts[axis] = 0;
    for (std::size_t i = 0; i < spans[axis].size(); ++i)
      counts[axis] +=
          std::max(2.0, cells_in_span(joints[axis][i + 1] - joints[axis][i], spans[axis][i]));
  }
  require_memory(list, counts);
  Edges edges;
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    edges[axis] = {joints[axis][0]};
    for (std::size_t i = 0; i < spans[axis].size(); ++i) {
      const GradedAxis span = axis_through({joints[axis][i], joints[axis][i + 1]}, spans[axis][i]);
      for (std::size_t edge = 1; edge <= span.cells(); ++edge)
        edges[axis].push_back(span.edge(edge));
    }
  }
  return mesh_of(edges, dimension, curvature);
}

}  // namespace calor::detail
