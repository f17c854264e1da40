#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/point.hpp>
#include <calor/core/search.hpp>
#include <calor/model/boundary.hpp>
#include <calor/model/detail/cell_geometry.hpp>
#include <calor/network/surface_part.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace calor::detail {

/// The piece of a surface that lies on one cell.
struct SurfaceElement {
  std::size_t cell = 0;    // its flat index
  double area = 0;         // m^2
  double depth = 0;        // of the half cell, m
  double conductance = 0;  // from the cell's centre through all the parts, W/(m^2 K), if linear
};

/// All of a face on which the same parts act.
struct Surface {
  Face face{};
  std::vector<std::size_t> parts = {};  // numbers in the network
  double contact = 0;                   // between the solid and the parts, m^2 K/W
  std::size_t count = 0;                // of elements
  /// By rising cell. If they differ only in their cells and cover the face, only the first is kept.
  std::vector<SurfaceElement> elements = {};
  std::vector<Tie> ties = {};  // for each kept element, each part's gain and offset
  std::size_t run = 1;         // such elements lie in runs of this many cells,
  std::size_t stride = 1;      // which start this far apart
  bool has_films = false;      // that are signals, or emissivities

  // Those of an assembly lie anywhere.
  bool is_cut = false;    // it lies inside cells, and looks only more or less toward `face`
  std::size_t space = 0;  // its number among the parts
  std::vector<Point<3>> points = {};  // by element, where its values are read

  std::vector<Region> rectangles = {};    // of the face, if it has patches
  std::vector<std::uint32_t> ports = {};  // by element and part, if some part reads a node

  /// The values that an element reads: one for each part, and then perhaps each part's h.
  [[nodiscard]] std::size_t slots() const { return (has_films ? 2 : 1) * parts.size(); }

  [[nodiscard]] bool is_repeated() const { return elements.size() < count; }

  [[nodiscard]] SurfaceElement element(std::size_t number) const {
    if (!is_repeated()) return elements[number];
    SurfaceElement copy = elements[0];
    copy.cell += number / run * stride + number % run;
    return copy;
  }

  /// One for each part.
  [[nodiscard]] const Tie* ties_of(std::size_t number) const {
    return &ties[is_repeated() ? 0 : number * parts.size()];
  }

  /// The number of the first element on a cell of the face, if there is one.
  [[nodiscard]] std::optional<std::size_t> number_on(std::size_t cell) const {
    if (is_repeated()) return cell / stride * run + cell % run;
    if (cell < elements.front().cell || cell > elements.back().cell) return {};
    const std::size_t number =
        count_before(elements, [=](const SurfaceElement& each) { return each.cell < cell; });
    if (elements[number].cell != cell) return {};
    return number;
  }
};

/// Where a boundary's value is read for the surface beside `point`.
template <class Cells, std::size_t Dim>
constexpr Point<Dim> input_point(const Cells& grid, Point<Dim> point, Face face, double offset) {
  const auto& axis = grid.axis(axis_of(face));
  point[axis_of(face)] =
      side_of(face) == 0 ? axis.edge(0) - offset : axis.edge(axis.cells()) + offset;
  return point;
}

}  // namespace calor::detail
