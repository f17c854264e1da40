#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/point.hpp>
#include <calor/model/axis.hpp>
#include <calor/model/face.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <limits>
#include <utility>

namespace calor {

/// Straight axes at right angles. Volumes and areas are per m or per m^2 of the missing axes.
struct Cartesian {};

template <class Type>
concept Geometry = std::same_as<Type, Cartesian>;

/// A box of cells on one to three axes.
template <Geometry Shape, GridAxis Spacing, std::size_t Dim>
class Grid {
  static_assert(Dim >= 1 && Dim <= 3, "calor: a Grid has one, two or three axes");

 public:
  using AxisType = Spacing;
  static constexpr std::size_t dimension = Dim;

  template <std::convertible_to<AxisType>... Axes>
    requires(sizeof...(Axes) == Dim)
  constexpr explicit Grid(Axes... axes) : axes_{AxisType{std::move(axes)}...} {
    // The bytes of a field of complex numbers must be countable.
    std::size_t room = static_cast<std::size_t>(std::numeric_limits<std::ptrdiff_t>::max()) / 16;
    for (const AxisType& axis : axes_) room /= axis.cells();
    if (room == 0) detail::fail("the cell count of a grid of ", shape(), " cells overflows");
  }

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
    return area(cell, Face::x_low) * axes_[0].width(cell[0]);
  }

  /// The area of the cell's side that looks toward `face`.
  [[nodiscard]] constexpr double area(const CellIndex<Dim>& cell, Face face) const {
    double area = 1;
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      if (axis != detail::axis_of(face)) area *= axes_[axis].width(cell[axis]);
    }
    return area;
  }

 private:
  std::array<AxisType, Dim> axes_;
};

template <GridAxis First, GridAxis... Rest>
Grid(First, Rest...) -> Grid<Cartesian, First, 1 + sizeof...(Rest)>;

namespace detail {

template <class Type>
inline constexpr bool is_grid = false;

template <class Shape, class AxisType, std::size_t Dim>
inline constexpr bool is_grid<Grid<Shape, AxisType, Dim>> = true;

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
