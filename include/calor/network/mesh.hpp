#pragma once

#include <calor/core/interval.hpp>
#include <calor/kernels/machine/window.hpp>
#include <calor/model/detail/cell_geometry.hpp>
#include <calor/model/grid.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <vector>

namespace calor::detail {

/// An axis of either kind.
class AnyAxis {
 public:
  AnyAxis() = default;
  explicit AnyAxis(const Axis& even) : even_{even} {}
  explicit AnyAxis(const GradedAxis& graded)
      : graded_{std::make_shared<const GradedAxis>(graded)} {}

  [[nodiscard]] bool is_even() const { return !graded_; }
  [[nodiscard]] double length() const { return edge(cells()) - edge(0); }
  [[nodiscard]] std::size_t cells() const { return graded_ ? graded_->cells() : even_.cells(); }
  [[nodiscard]] double edge(std::size_t i) const {
    return graded_ ? graded_->edge(i) : even_.edge(i);
  }
  [[nodiscard]] double centre(std::size_t i) const {
    return graded_ ? graded_->centre(i) : even_.centre(i);
  }
  [[nodiscard]] double width(std::size_t i) const {
    return graded_ ? graded_->width(i) : even_.width(i);
  }
  /// On an edge it is the higher cell, however a division rounds.
  [[nodiscard]] std::size_t cell_at(double position) const {
    if (graded_) return graded_->cell_at(position);
    const std::size_t cell = even_.cell_at(position);
    if (cell > 0 && position < even_.edge(cell)) return cell - 1;
    return cell + 1 < even_.cells() && position >= even_.edge(cell + 1) ? cell + 1 : cell;
  }

  [[nodiscard]] Interval range() const { return {edge(0), edge(cells())}; }
  [[nodiscard]] Interval range_of(std::size_t i) const { return {edge(i), edge(i + 1)}; }

  [[nodiscard]] std::vector<double> edges() const {
    std::vector<double> all(cells() + 1);
    for (std::size_t i = 0; i < all.size(); ++i) all[i] = edge(i);
    return all;
  }

 private:
  Axis even_{1.0, 1};
  std::shared_ptr<const GradedAxis> graded_;
};

/// Any grid, as one type. Each axis that it lacks is one cell of 1 m.
struct Mesh : CellGeometry<AnyAxis, 3> {
  template <AnyGrid Cells>
  Mesh(const Cells& grid, const std::array<bool, Cells::dimension>& wraps)
      : CellGeometry{axes_of(grid), grid.curvature()},
        dimension{Cells::dimension},
        periodic{with_axes<3>(wraps)} {}

  Mesh(const std::array<AnyAxis, 3>& axes, std::size_t count, Curvature bend)
      : CellGeometry{axes, bend}, dimension{count}, periodic{} {}

  /// No number comes from a user, so none is checked.
  [[nodiscard]] const AnyAxis& axis(std::size_t number) const { return all_axes()[number]; }

  /// Whether the cells along an axis are all alike.
  [[nodiscard]] bool is_even(std::size_t number) const {
    return axis(number).is_even() && (number > 0 || curvature() == Curvature::none);
  }

  [[nodiscard]] Region bounds() const {
    return {axis(0).range(), axis(1).range(), axis(2).range()};
  }

  [[nodiscard]] Region region_of(const CellIndex<3>& cell) const {
    return {axis(0).range_of(cell[0]), axis(1).range_of(cell[1]), axis(2).range_of(cell[2])};
  }

  [[nodiscard]] Region span_of(const CellBlock<3>& cells) const {
    Region region;
    for (std::size_t number = 0; number < 3; ++number)
      region[number] = {axis(number).edge(cells.first[number]),
                        axis(number).edge(cells.first[number] + cells.shape[number])};
    return region;
  }

  /// The one that holds a point, or the nearest.
  [[nodiscard]] CellIndex<3> cell_at(const Point<3>& point) const {
    return {axis(0).cell_at(point[0]), axis(1).cell_at(point[1]), axis(2).cell_at(point[2])};
  }

  /// The cells from that of a region's low corner to that of its high one. There are none if it
  /// lies outside.
  [[nodiscard]] CellBlock<3> cells_in(const Region& region) const {
    CellBlock<3> cells;
    for (std::size_t number = 0; number < 3; ++number) {
      const Interval inside = region[number].within(axis(number).range());
      if (inside.is_empty()) return {};
      cells.first[number] = axis(number).cell_at(inside.low);
      cells.shape[number] = axis(number).cell_at(inside.high) + 1 - cells.first[number];
    }
    return cells;
  }

  /// Some of its cells, as a mesh of their own.
  [[nodiscard]] Mesh piece(const CellBlock<3>& cells) const {
    std::array axes = all_axes();
    for (std::size_t number = 0; number < dimension; ++number) {
      std::vector<double> edges(cells.shape[number] + 1);
      for (std::size_t i = 0; i < edges.size(); ++i)
        edges[i] = axis(number).edge(cells.first[number] + i);
      axes[number] = AnyAxis{GradedAxis{edges}};
    }
    Mesh part{axes, dimension, curvature()};
    part.become_piece_of(*this);
    return part;
  }

  std::size_t dimension;
  std::array<bool, 3> periodic;

 private:
  template <class Cells>
  static std::array<AnyAxis, 3> axes_of(const Cells& grid) {
    std::array<AnyAxis, 3> axes;
    for (std::size_t number = 0; number < Cells::dimension; ++number)
      axes[number] = AnyAxis{grid.axis(number)};
    return axes;
  }
};

/// The cell edges of a box, by axis. An axis that it lacks has 0 and 1.
using Edges = std::array<std::vector<double>, 3>;

inline Edges edges_of(const Mesh& mesh) {
  return {mesh.axis(0).edges(), mesh.axis(1).edges(), mesh.axis(2).edges()};
}

inline Mesh mesh_of(const Edges& edges, std::size_t dimension, Curvature curvature) {
  std::array<AnyAxis, 3> axes;
  for (std::size_t axis = 0; axis < dimension; ++axis)
    axes[axis] = AnyAxis{GradedAxis{edges[axis]}};
  return {axes, dimension, curvature};
}

/// In m: a point that is this near to a shape's surface, anywhere in a mesh, lies on it.
inline double surface_slack(const Mesh& mesh) {
  double slack = 0;
  for (std::size_t axis = 0; axis < mesh.dimension; ++axis)
    slack = std::max(slack, 100 * face_tolerance(mesh.axis(axis).range()));
  return slack;
}

struct Network;
using SharedNetwork = std::shared_ptr<const Network>;

/// A point as a message shows it.
inline Message point_text(const Point<3>& point, std::size_t dimension) {
  if (dimension == 1) return Message{with_axes<1>(point)};
  return dimension == 2 ? Message{with_axes<2>(point)} : Message{point};
}

}  // namespace calor::detail
