#pragma once

#include <calor/io/chart.hpp>
#include <calor/io/drawing/section.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>

// Which plane of a body is shown.
namespace calor::detail {
namespace drawing {

inline constexpr double rough_steps = 32;  // enough to compare two planes

inline bool is_solid_row(const Inventory& found, std::uint32_t row) {
  return row != no_part && found.is_solid(row);
}

/// The hottest cell, or in a body alone a cell in the middle of its smallest solid.
inline std::size_t cell_of_interest(const Inventory& found) {
  if (found.look.has_field() && !is_level(found.range)) return found.peaks[found.hottest].flat;
  std::optional<std::uint32_t> least;
  for (std::uint32_t row = 0; row < found.rows().size(); ++row) {
    const std::optional<double> volume = found.rows()[row].volume;
    if (found.is_solid(row) && volume && (!least || volume < found.rows()[*least].volume))
      least = row;
  }
  const Point<3> middle =
      middle_of(found.network.assembly ? found.network.assembly->parts[*least].extent
                                       : found.mesh().bounds());
  std::size_t best = 0;
  double shortest = unbounded;
  found.for_each_solid_cell([&](const PlacedCell& cell, std::size_t flat) {
    if (found.row_of(flat) != least) return;
    if (const double distance = length_of(moved(cell.centre(), -1, middle)); distance < shortest) {
      shortest = distance;
      best = flat;
    }
  });
  return best;
}

/// Of the three planes through that cell, the one that shows most: many parts and a wide range of
/// temperatures, in a picture that is no mere strip.
inline Plane telling_plane(const Inventory& found) {
  constexpr double longest_aspect = 5;
  if (found.network.dimension() < 3) return {};
  const Point<3> point = found.network.source_point(cell_of_interest(found));
  const Region view = view_of_all(found.mesh());
  Plane best;
  double most = -1;
  for (std::size_t normal = 3; normal-- > 0;) {
    const Plane plane{normal, point[normal]};
    const Section section{found, plane, view, rough_steps};
    std::set<std::uint32_t> rows;
    section.for_each_rectangle([&](std::uint32_t row, const Interval&, const Interval&) {
      if (row != no_part) rows.insert(row);
    });
    Interval seen;
    for (const Block& block : found.network.cell_blocks()) {
      Region sheet = everywhere;
      sheet[normal] = {plane.place, plane.place};
      for_each_in_block(block.mesh.cells_in(sheet), [&](const CellIndex<3>& cell) {
        if (found.look.has_field() && !found.network.is_void(block.flat_of(cell)))
          seen.include(found.look.state.cells[block.flat_of(cell)]);
      });
    }
    const auto [shorter, longer] = std::minmax({section.across.width(), section.up.width()});
    const double worth =
        std::min(1.0, longest_aspect * shorter / longer) *
        (static_cast<double>(rows.size()) / static_cast<double>(found.rows().size()) +
         (is_level(found.range) ? 0 : seen.width() / found.range.width()));
    if (worth <= most) continue;
    most = worth;
    best = plane;
  }
  return best;
}

/// A plane that lies on a face is moved a little, to the side that has more solid.
inline Plane plane_of(const Inventory& found, const Slice& slice) {
  const Mesh& mesh = found.mesh();
  const std::array places{slice.x, slice.y, slice.z};
  const auto is_given = [](const std::optional<double>& place) { return place.has_value(); };
  const auto count = std::ranges::count_if(places, is_given);
  if (count == 0) return telling_plane(found);
  if (mesh.dimension < 3)
    fail("a body of ", mesh.dimension, mesh.dimension == 1 ? " axis" : " axes",
         " is drawn whole, so its Slice takes no x, y or z");
  if (count > 1) fail("a Slice takes one of x, y and z, but was given ", count);
  const auto normal =
      static_cast<std::size_t>(std::ranges::find_if(places, is_given) - places.begin());
  const double place = *places[normal];
  const Interval range = mesh.axis(normal).range();
  const double nudge = 100 * face_tolerance(range);
  if (!is_finite(place) || !range.widened(nudge / 2).holds({place, place}))
    fail("the Slice at ", axis_name(normal), " = ", place, " m is outside the body, whose ",
         axis_name(normal), " runs from ", range.low, " to ", range.high, " m");
  Plane best;
  double most = 0;
  for (const double side : {nudge, -nudge}) {
    const Plane plane{normal, range.widened(-nudge / 4).nearest_to(place + side)};
    double area = 0;
    Section{found, plane, mesh.bounds(), 8 * rough_steps}.for_each_rectangle(
        [&](std::uint32_t row, const Interval& across, const Interval& up) {
          area += is_solid_row(found, row) ? across.width() * up.width() : 0;
        });
    if (area <= most * 1.0001) continue;
    most = area;
    best = plane;
  }
  if (most == 0) fail("the Slice at ", axis_name(normal), " = ", place, " m cuts no solid");
  return best;
}

}  // namespace drawing
}  // namespace calor::detail
