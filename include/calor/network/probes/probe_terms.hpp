#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/machine/window.hpp>
#include <calor/model/axis.hpp>
#include <calor/model/detail/cell_geometry.hpp>
#include <calor/model/face.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

// A reading is a weighted sum of cells and of boundary values. Its terms are handed to a
// sink, by `sink.cell(cell, weight)` and `sink.input(number, point, weight)`. One sink adds them
// up, and another lists them as a row of C and D.
//
// The body is read through a view, which has `rank`, `grid()`, `is_periodic(axis)`, and in
// W/(m^2 K) `half(cell, face)`, `link(cell, face)` and `tie(cell, face, point, weight, sink)`. The
// last also emits `weight` times the drive of the boundary, read beside `point`.
namespace calor::detail {

struct NoSink {
  template <class... Arguments>
  static constexpr void input(const Arguments&... /*arguments*/) {}
  static constexpr void constant(double /*value*/) {}
};

template <class View>
constexpr bool is_on_face(const View& view, const CellIndex<View::rank>& cell, Face face) {
  return cell[axis_of(face)] == side_of(face) * (view.grid().axis(axis_of(face)).cells() - 1);
}

template <class View>
constexpr bool touches_boundary(const View& view, const CellIndex<View::rank>& cell, Face face) {
  if (is_on_face(view, cell, face)) return !view.is_periodic(axis_of(face));
  if constexpr (requires { view.faces_void(cell, face); }) {
    return view.faces_void(cell, face);
  } else {
    return false;
  }
}

/// The temperatures at the centre of a point's cell, and on its nearest sides, edges and corner. A
/// node is named by a bit for each axis along which it lies on the cell's side. Only the first
/// `Axes` are looked at; along any other the body must be one cell, with the point at its centre.
template <class View, std::size_t Axes = View::rank>
class CellNodes {
  static constexpr std::size_t rank = View::rank;
  static constexpr bool has_joins = Axes == 3 && requires(const View& view) { view.joins_crossed; };
  using Cell = CellIndex<rank>;

 public:
  static constexpr unsigned count = 1U << Axes;

  /// `home` is a cell that the point lies in or on, if it matters which.
  constexpr CellNodes(const View& view, const Point<3>& point, const Cell* home = nullptr)
      : view_{&view} {
    for (std::size_t number = 0; number < Axes; ++number) {
      const auto& axis = view.grid().axis(number);
      // A point on an edge belongs to the higher cell, which decides the side of a contact.
      home_[number] =
          home != nullptr ? (*home)[number] : axis.cell_at(point[number] + rounding_of(axis));
      const double offset = point[number] - axis.centre(home_[number]);
      const std::size_t side = offset < 0 ? 0 : 1;
      const double reach = axis.edge(home_[number] + side) - axis.centre(home_[number]);
      faces_[number] = face_of(number, side);
      // Rounding must not leave a tiny weight on a neighbour: it would give a system a false zero.
      if (magnitude(offset) > rounding_of(axis))
        outward_[number] = magnitude(reach - offset) <= rounding_of(axis) ? 1 : offset / reach;
    }
  }

  [[nodiscard]] constexpr const Cell& home() const { return home_; }

  /// The cell that lies beyond the home cell's node.
  [[nodiscard]] constexpr Cell beyond(unsigned node) const {
    Cell cell = home_;
    for (std::size_t axis = 0; axis < Axes; ++axis) {
      if (has(node, axis) && !touches_boundary(*view_, home_, faces_[axis]))
        cell = next_to(cell, faces_[axis]);
    }
    return cell;
  }

  /// Of a node at the point, which is multilinear between them.
  [[nodiscard]] constexpr double weight(unsigned node) const {
    double product = 1;
    for (std::size_t axis = 0; axis < Axes; ++axis)
      product *= has(node, axis) ? outward_[axis] : 1 - outward_[axis];
    return product;
  }

  /// The terms of the temperature at the point.
  template <class Sink>
  constexpr void emit_all(Sink& sink, double factor = 1) const {
    for (unsigned node = 0; node < count; ++node) emit(home_, node, factor * weight(node), sink);
  }

  /// Steps back toward the centre one axis at a time: first across a held face, so that it keeps
  /// its value up to its edge, then across sides between cells, then across other faces. Equals are
  /// averaged.
  template <class Sink>
  constexpr void emit(const Cell& cell, unsigned node, double weight, Sink& sink) const {
    if (weight == 0) return;
    if (node == 0) return sink.cell(cell, weight);
    std::array<double, Axes> grips{};
    double hardest = 0;
    for (std::size_t axis = 0; axis < Axes; ++axis) {
      if constexpr (Axes > 1) {
        if (has(node, axis) && node != 1U << axis) grips[axis] = grip(cell, faces_[axis]);
      }
      hardest = std::max(hardest, grips[axis]);
    }
    double equals = 0;
    for (std::size_t axis = 0; axis < Axes; ++axis)
      equals += has(node, axis) && grips[axis] == hardest ? 1 : 0;
    for (std::size_t axis = 0; axis < Axes; ++axis) {
      if (has(node, axis) && grips[axis] == hardest)
        cross(cell, node & ~(1U << axis), faces_[axis], weight / equals, sink);
    }
  }

 private:
  static constexpr bool has(unsigned node, std::size_t axis) { return (node >> axis & 1U) != 0; }

  [[nodiscard]] constexpr Cell next_to(const Cell& cell, Face face) const {
    return neighbour_of(view_->grid().shape(), cell, face);
  }

  [[nodiscard]] constexpr bool is_covered([[maybe_unused]] const Cell& cell) const {
    if constexpr (has_joins) {
      return view_->is_covered(cell);
    } else {
      return false;
    }
  }

  /// 1 for a held face, down to 0 for an imposed flux.
  [[nodiscard]] constexpr double grip(const Cell& cell, Face face) const {
    if (!touches_boundary(*view_, cell, face)) return 1 - 1e-9;
    NoSink none;
    const double share =
        view_->tie(cell, face, view_->grid().centre(cell), 0, none) / view_->half(cell, face);
    return share > 1 - 1e-12 ? 1 : std::max(share, 0.0);
  }

  /// The half cells toward `face` of all the cells that share a node, each by its nearness to it.
  [[nodiscard]] constexpr double joint_conductance(const Cell& cell, unsigned node,
                                                   Face face) const {
    double sum = 0;
    for (unsigned moves = 0; moves < count; ++moves) {
      Cell other = cell;
      double nearness = (moves & ~node) == 0 ? 1 : 0;
      bool is_outside = false;
      for (std::size_t axis = 0; axis < Axes && nearness > 0; ++axis) {
        if (has(moves, axis)) other = next_to(other, faces_[axis]);
        if (has(node, axis)) nearness /= view_->grid().axis(axis).width(other[axis]);
        if (!has(moves, axis) || !touches_boundary(*view_, cell, faces_[axis])) continue;
        if (is_on_face(*view_, cell, faces_[axis])) nearness = 0;
        is_outside = is_outside || !is_covered(next_to(cell, faces_[axis]));
      }
      if (nearness == 0) continue;
      if (is_covered(other)) {
        sum += nearness * view_->half(cell, face);  // which stands in for the finer cells there
      } else if (!is_outside) {
        sum += nearness * view_->half(other, face);
      }
    }
    return sum;
  }

  /// The side is warmer than the centre by the flux that enters over the half cell's conductance.
  template <class Sink>
  constexpr void cross(const Cell& cell, unsigned rest, Face face, double weight,
                       Sink& sink) const {
    const double half = view_->half(cell, face);
    if (touches_boundary(*view_, cell, face)) {
      if constexpr (has_joins) emit_rise_to_join(*view_, cell, face, weight, sink);
      const double tie = view_->tie(cell, face, position(cell, rest), weight / half, sink);
      return emit_rest(cell, rest, weight * (1 - tie / half), sink);
    }
    const Cell other = next_to(cell, face);
    double pull = view_->link(cell, face) / half;
    if constexpr (Axes > 1) {
      if (rest != 0) {
        const double yonder = joint_conductance(other, rest, opposite(face));
        const double beyond = view_->half(other, opposite(face));
        const double through_contact = pull * (half + beyond) / beyond;  // 1 if there is none
        pull = yonder / (yonder + joint_conductance(cell, rest, face));
        if (through_contact < 1 - 1e-9) pull *= through_contact;
      }
    }
    emit_rest(cell, rest, weight * (1 - pull), sink);
    emit_rest(other, rest, weight * pull, sink);
  }

  /// On a bar only the centre is left, so there is no recursion to compile.
  template <class Sink>
  constexpr void emit_rest(const Cell& cell, [[maybe_unused]] unsigned rest, double weight,
                           Sink& sink) const {
    if constexpr (Axes > 1) {
      emit(cell, rest, weight, sink);
    } else if (weight != 0) {
      sink.cell(cell, weight);
    }
  }

  [[nodiscard]] constexpr Point<rank> position(const Cell& cell, unsigned node) const {
    Point<rank> place = view_->grid().centre(cell);
    for (std::size_t axis = 0; axis < Axes; ++axis) {
      if (has(node, axis))
        place[axis] = view_->grid().axis(axis).edge(cell[axis] + side_of(faces_[axis]));
    }
    return place;
  }

  const View* view_;
  Cell home_{};
  std::array<Face, Axes> faces_{};
  std::array<double, Axes> outward_{};  // 0 at the centre, 1 on the side
};

/// The heat flow into a cell through one of its sides. On a periodic face it crosses the seam.
template <class View, class Sink>
constexpr void emit_inflow(const View& view, const CellIndex<View::rank>& cell, Face face,
                           double weight, Sink& sink) {
  const double area = weight * view.grid().area(cell, face);
  double conductance = 0;
  if (touches_boundary(view, cell, face)) {
    conductance = view.tie(cell, face, view.grid().centre(cell), area, sink);
  } else {
    conductance = view.link(cell, face);
    sink.cell(neighbour_of(view.grid().shape(), cell, face), area * conductance);
  }
  sink.cell(cell, -area * conductance);
}

}  // namespace calor::detail
