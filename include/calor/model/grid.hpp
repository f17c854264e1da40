#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/point.hpp>
#include <calor/model/axis.hpp>
#include <calor/model/detail/cell_geometry.hpp>
#include <calor/model/face.hpp>
#include <calor/model/graded_axis.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <limits>
#include <type_traits>
#include <utility>

namespace calor {

/// Straight axes at right angles. Volumes and areas are per m or per m^2 of the missing axes.
struct Cartesian {
  static constexpr std::size_t most_axes = 3;
  static constexpr auto curvature = detail::Curvature::none;
};

/// The axes are r, per m of length, or r and z. Faces x are radial and faces y axial.
struct Cylindrical {
  static constexpr std::size_t most_axes = 2;
  static constexpr auto curvature = detail::Curvature::cylinder;
};

/// The one axis is r.
struct Spherical {
  static constexpr std::size_t most_axes = 1;
  static constexpr auto curvature = detail::Curvature::sphere;
};

template <class Type>
concept Geometry = std::same_as<Type, Cartesian> || std::same_as<Type, Cylindrical> ||
                   std::same_as<Type, Spherical>;

/// A box of cells. A curved one is solid if its radius starts at 0, and hollow otherwise.
/// Its cells' positions and sizes are in model/detail/cell_geometry.hpp.
template <Geometry Shape, GridAxis Spacing, std::size_t Dim>
class Grid : public detail::CellGeometry<Spacing, Dim> {
  static_assert(Dim >= 1 && Dim <= Shape::most_axes,
                "calor: a Grid has one to three axes; a Cylindrical one has (r) or (r, z), and a "
                "Spherical one (r)");

 public:
  using AxisType = Spacing;
  static constexpr std::size_t dimension = Dim;
  static constexpr bool is_curved = !std::same_as<Shape, Cartesian>;

  template <GridAxis... Axes>
    requires(sizeof...(Axes) == Dim)
  constexpr explicit Grid(Axes... axes)
      : detail::CellGeometry<Spacing, Dim>{{AxisType{std::move(axes)}...}, Shape::curvature} {
    // The bytes of a field of complex numbers must be countable.
    std::size_t room = static_cast<std::size_t>(std::numeric_limits<std::ptrdiff_t>::max()) / 16;
    for (const std::size_t cells : this->shape()) room /= cells;
    if (room == 0) detail::fail("the cell count of a grid of ", this->shape(), " cells overflows");
    if (is_curved) detail::require_not_negative(this->axis(0).edge(0), "the inner radius (m)");
  }

  template <GridAxis... Axes>
  constexpr Grid(Shape /*geometry*/, Axes... axes) : Grid{std::move(axes)...} {}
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

}  // namespace detail

template <class Type>
concept AnyGrid = detail::is_grid<Type>;

}  // namespace calor
