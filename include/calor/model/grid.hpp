#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/point.hpp>
#include <calor/model/axis.hpp>
#include <calor/model/face.hpp>
#include <calor/model/graded_axis.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <limits>
#include <type_traits>
#include <utility>

namespace calor {

/// Straight axes at right angles. Volumes and areas are per m or per m^2 of the missing axes.
struct Cartesian {
  static constexpr std::size_t most_axes = 3;
};

/// The axes are r, per m of length, or r and z. Faces x are radial and faces y axial.
struct Cylindrical {
  static constexpr std::size_t most_axes = 2;
};

/// The one axis is r.
struct Spherical {
  static constexpr std::size_t most_axes = 1;
};

template <class Type>
concept Geometry = std::same_as<Type, Cartesian> || std::same_as<Type, Cylindrical> ||
                   std::same_as<Type, Spherical>;

/// A box of cells. A curved one is solid if its radius starts at 0, and hollow otherwise.
template <Geometry Shape, GridAxis Spacing, std::size_t Dim>
class Grid {
  static_assert(Dim >= 1 && Dim <= Shape::most_axes,
                "calor: a Grid has one to three axes; a Cylindrical one has (r) or (r, z), and a "
                "Spherical one (r)");

 public:
  using AxisType = Spacing;
  static constexpr std::size_t dimension = Dim;
  static constexpr bool is_curved = !std::same_as<Shape, Cartesian>;

  template <GridAxis... Axes>
    requires(sizeof...(Axes) == Dim)
  constexpr explicit Grid(Axes... axes) : axes_{AxisType{std::move(axes)}...} {
    // The bytes of a field of complex numbers must be countable.
    std::size_t room = static_cast<std::size_t>(std::numeric_limits<std::ptrdiff_t>::max()) / 16;
    for (const AxisType& axis : axes_) room /= axis.cells();
    if (room == 0) detail::fail("the cell count of a grid of ", shape(), " cells overflows");
    if (is_curved) detail::require_not_negative(axes_[0].edge(0), "the inner radius (m)");
  }

  template <GridAxis... Axes>
  constexpr Grid(Shape /*geometry*/, Axes... axes) : Grid{std::move(axes)...} {}

  [[nodiscard]] constexpr const AxisType& axis(std::size_t number) const {
    if (number >= Dim) detail::fail("a ", Dim, "D grid has no axis number ", number);
    return axes_[number];
  }

  [[nodiscard]] constexpr CellIndex<Dim> shape() const {
    CellIndex<Dim> shape{};
    for (std::size_t axis = 0; axis < Dim; ++axis) shape[axis] = axes_[axis].cells();
    return shape;
  }

  [[nodiscard]] constexpr std::size_t cells() const { return detail::count_of(shape()); }

  [[nodiscard]] constexpr Point<Dim> centre(const CellIndex<Dim>& cell) const {
    Point<Dim> point{};
    for (std::size_t axis = 0; axis < Dim; ++axis) point[axis] = axes_[axis].centre(cell[axis]);
    return point;
  }

  [[nodiscard]] constexpr double volume(const CellIndex<Dim>& cell) const {
    double volume = 1;
    for (std::size_t axis = 0; axis < Dim; ++axis) volume *= extent(axis, cell[axis]);
    return volume;
  }

  /// The area of the cell's side that looks toward `face`.
  [[nodiscard]] constexpr double area(const CellIndex<Dim>& cell, Face face) const {
    double area = 1;
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      if (axis != detail::axis_of(face)) {
        area *= extent(axis, cell[axis]);
      } else if (is_curved && axis == 0) {
        const double radius = axes_[0].edge(cell[0] + detail::side_of(face));
        area *= mean_area(radius, radius);
      }
    }
    return area;
  }

  /// One axis's factor in the volume between two positions on it.
  [[nodiscard]] constexpr double extent(std::size_t axis, double low, double high) const {
    return (high - low) * (is_curved && axis == 0 ? mean_area(low, high) : 1);
  }

  /// The thickness of a flat slab, of the side's area, that resists like the half cell toward
  /// `face`. In a hollow body it is the shell's exact value, so steady flows are exact on any grid.
  [[nodiscard]] constexpr double half_width(const CellIndex<Dim>& cell, Face face) const {
    const std::size_t axis = detail::axis_of(face);
    if (!is_curved || axis != 0 || axes_[0].edge(0) == 0) return axes_[axis].width(cell[axis]) / 2;
    const double side = axes_[0].edge(cell[0] + detail::side_of(face));
    const double centre = axes_[0].centre(cell[0]);
    const double rise = (side - centre) / centre;
    return side * detail::magnitude(std::same_as<Shape, Cylindrical> ? std::log1p(rise) : rise);
  }

 private:
  static constexpr double mean_area(double inner, double outer) {
    if (std::same_as<Shape, Cylindrical>) return detail::pi * (inner + outer);
    return 4 * detail::pi / 3 * (inner * inner + inner * outer + outer * outer);
  }

  [[nodiscard]] constexpr double extent(std::size_t axis, std::size_t cell) const {
    if (!is_curved || axis != 0) return axes_[axis].width(cell);
    return extent(0, axes_[0].edge(cell), axes_[0].edge(cell + 1));
  }

  std::array<AxisType, Dim> axes_;
};

namespace detail {

/// One graded axis makes them all graded.
template <class First, class... Rest>
struct CommonAxis {
  using Type = std::conditional_t<(... && std::same_as<First, Rest>), First, GradedAxis>;
};

}  // namespace detail

template <GridAxis... Axes>
Grid(Axes...) -> Grid<Cartesian, typename detail::CommonAxis<Axes...>::Type, sizeof...(Axes)>;

template <Geometry Shape, GridAxis... Axes>
Grid(Shape, Axes...) -> Grid<Shape, typename detail::CommonAxis<Axes...>::Type, sizeof...(Axes)>;

namespace detail {

template <class Type>
inline constexpr bool is_grid = false;

template <class Shape, class AxisType, std::size_t Dim>
inline constexpr bool is_grid<Grid<Shape, AxisType, Dim>> = true;

/// The part of a cell that lies between two positions on one axis.
template <class GridType>
constexpr double share_between(const GridType& grid, std::size_t number, std::size_t cell,
                               double from, double to) {
  const auto& axis = grid.axis(number);
  const double low = std::max(from, axis.edge(cell));
  const double high = std::min(to, axis.edge(cell + 1));
  if (high - low <= rounding_of(axis)) return 0;
  return grid.extent(number, low, high) / grid.extent(number, axis.edge(cell), axis.edge(cell + 1));
}

template <class GridType>
constexpr void check_range(const GridType& grid, std::size_t number, double from, double to,
                           const char* what) {
  const auto& axis = grid.axis(number);
  const double low = axis.edge(0);
  const double high = axis.edge(axis.cells());
  if (from >= low - rounding_of(axis) && from < to && to <= high + rounding_of(axis)) return;
  fail(what, " from ", from, " to ", to, " m must rise and lie in the body, whose ",
       axis_name(number), " runs from ", low, " to ", high, " m");
}

/// Calls `visit(cell, number)` for each cell on a face, in row-major order.
template <std::size_t Dim, class Visit>
constexpr void for_each_cell_on(CellIndex<Dim> shape, Face face, const Visit& visit) {
  const std::size_t layer = side_of(face) * (std::exchange(shape[axis_of(face)], 1) - 1);
  for_each_index(shape, [&](CellIndex<Dim> cell, std::size_t number) {
    cell[axis_of(face)] = layer;
    visit(cell, number);
  });
}

}  // namespace detail

template <class Type>
concept AnyGrid = detail::is_grid<Type>;

}  // namespace calor
