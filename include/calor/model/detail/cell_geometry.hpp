#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/model/axis.hpp>
#include <calor/model/face.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

namespace calor::detail {

/// What the first axis is: a straight line, or the radius of a cylinder or of a sphere.
enum class Curvature : unsigned char { none, cylinder, sphere };

/// The sizes of a box's cells. It is what a `Grid` and the network's `Mesh` share.
template <GridAxis Spacing, std::size_t Dim>
class CellGeometry {
 public:
  constexpr CellGeometry(std::array<Spacing, Dim> axes, Curvature curvature)
      : axes_{std::move(axes)}, curvature_{curvature}, is_hollow_{axes_[0].edge(0) != 0} {}

  [[nodiscard]] constexpr Curvature curvature() const { return curvature_; }

  [[nodiscard]] constexpr const Spacing& axis(std::size_t number) const {
    if (number >= Dim) fail("a ", Dim, "D grid has no axis number ", number);
    return axes_[number];
  }

  [[nodiscard]] constexpr CellIndex<Dim> shape() const {
    CellIndex<Dim> shape{};
    for (std::size_t axis = 0; axis < Dim; ++axis) shape[axis] = axes_[axis].cells();
    return shape;
  }

  [[nodiscard]] constexpr std::size_t cells() const { return count_of(shape()); }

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
      area *= axis == axis_of(face) ? side_extent(axis, cell[axis] + side_of(face))
                                    : extent(axis, cell[axis]);
    }
    return area;
  }

  /// One axis's factor in the area of a side across it, at one of its edges.
  [[nodiscard]] constexpr double side_extent(std::size_t axis, std::size_t edge) const {
    return is_radius(axis) ? mean_area(axes_[0].edge(edge), axes_[0].edge(edge)) : 1;
  }

  /// One axis's factor in the volume between two positions on it.
  [[nodiscard]] constexpr double extent(std::size_t axis, double low, double high) const {
    return (high - low) * (is_radius(axis) ? mean_area(low, high) : 1);
  }

  /// One axis's factor in the volume of a cell.
  [[nodiscard]] constexpr double extent(std::size_t axis, std::size_t cell) const {
    if (!is_radius(axis)) return axes_[axis].width(cell);
    return extent(0, axes_[0].edge(cell), axes_[0].edge(cell + 1));
  }

  /// The thickness of a flat slab, of the side's area, that resists like the half cell toward
  /// `face`. In a hollow body it is the shell's exact value, so steady flows are exact on any grid.
  [[nodiscard]] constexpr double half_width(const CellIndex<Dim>& cell, Face face) const {
    const std::size_t axis = axis_of(face);
    if (!is_radius(axis) || !is_hollow_) return axes_[axis].width(cell[axis]) / 2;
    const double side = axes_[0].edge(cell[0] + side_of(face));
    const double centre = axes_[0].centre(cell[0]);
    const double rise = (side - centre) / centre;
    return side * magnitude(curvature_ == Curvature::cylinder ? std::log1p(rise) : rise);
  }

 protected:
  [[nodiscard]] constexpr const std::array<Spacing, Dim>& all_axes() const { return axes_; }

  /// A piece of a solid cylinder does not become hollow by lying away from the axis.
  constexpr void become_piece_of(const CellGeometry& whole) { is_hollow_ = whole.is_hollow_; }

 private:
  [[nodiscard]] constexpr bool is_radius(std::size_t axis) const {
    return axis == 0 && curvature_ != Curvature::none;
  }

  [[nodiscard]] constexpr double mean_area(double inner, double outer) const {
    if (curvature_ == Curvature::cylinder) return pi * (inner + outer);
    return 4 * pi / 3 * (inner * inner + inner * outer + outer * outer);
  }

  std::array<Spacing, Dim> axes_;
  Curvature curvature_;
  bool is_hollow_;
};

template <GridAxis Spacing, std::size_t Dim>
constexpr double whole_volume(const CellGeometry<Spacing, Dim>& grid) {
  double volume = 1;
  for (std::size_t number = 0; number < Dim; ++number) {
    const Spacing& axis = grid.axis(number);
    volume *= grid.extent(number, axis.edge(0), axis.edge(axis.cells()));
  }
  return volume;
}

template <GridAxis Type>
constexpr void check_range(const Type& axis, std::size_t number, double from, double to,
                           const char* what) {
  const double low = axis.edge(0);
  const double high = axis.edge(axis.cells());
  if (is_finite(from + to) && from >= low - rounding_of(axis) && from < to &&
      to <= high + rounding_of(axis))
    return;
  fail(what, " from ", from, " to ", to, " m must rise and lie in the body, whose ",
       axis_name(number), " runs from ", low, " to ", high, " m");
}

/// The cell in a face's low corner.
template <std::size_t Dim>
constexpr CellIndex<Dim> first_cell_on(const CellIndex<Dim>& shape, Face face) {
  CellIndex<Dim> cell{};
  cell[axis_of(face)] = side_of(face) * (shape[axis_of(face)] - 1);
  return cell;
}

/// The cells that lie on a face.
template <std::size_t Dim>
constexpr CellBlock<Dim> cells_on(const CellIndex<Dim>& shape, Face face) {
  CellBlock<Dim> layer{first_cell_on(shape, face), shape};
  layer.shape[axis_of(face)] = 1;
  return layer;
}

/// The cell beyond the side that looks toward `face`, wrapping around at the ends.
template <std::size_t Dim>
constexpr CellIndex<Dim> neighbour_of(const CellIndex<Dim>& shape, const CellIndex<Dim>& cell,
                                      Face face) {
  const std::size_t last = shape[axis_of(face)] - 1;
  const std::size_t place = cell[axis_of(face)];
  const std::size_t side = side_of(face);
  const std::size_t next = place == side * last ? (1 - side) * last : place + 2 * side - 1;
  // Changing one entry of a copy would stall the processor when all are read again.
  CellIndex<Dim> neighbour{};
  CALOR_UNROLL
  for (std::size_t axis = 0; axis < Dim; ++axis)
    neighbour[axis] = axis == axis_of(face) ? next : cell[axis];
  return neighbour;
}

}  // namespace calor::detail
