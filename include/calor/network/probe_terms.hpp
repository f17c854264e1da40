#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/model/probes.hpp>
#include <calor/model/surface.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

// A probe is a weighted sum of cell temperatures and boundary values. `emit_terms` hands the terms
// to a sink, by `sink.cell(cell, weight)` and `sink.input(face, part, point, weight)`.
namespace calor::detail {

/// The temperatures at a cell's centre and on the sides, edges and corners that lie toward
/// `faces`. A node is named by a bit for each axis along which it lies on the cell's side.
template <class Model, class Sink>
struct CellNodes {
  static constexpr std::size_t dimension = Model::dimension;

  const Model* model;
  Sink* sink;
  std::array<Face, dimension> faces;

  /// Steps back toward the centre one axis at a time: first across a held face, so that it keeps
  /// its value up to its edge, then across sides between cells, then across other faces. Equals are
  /// averaged.
  template <std::size_t Remaining = dimension>
  constexpr void emit(const CellOf<Model>& cell, unsigned node, double weight) const {
    if (weight == 0) return;
    if (node == 0) return sink->cell(cell, weight);
    if constexpr (Remaining > 0) {
      std::array<double, dimension> grips{};
      for (std::size_t axis = 0; axis < dimension; ++axis) {
        grips[axis] = (node >> axis & 1U) != 0 ? grip(cell, faces[axis]) : -2;
      }
      const double hardest = *std::ranges::max_element(grips);
      const double share = weight / static_cast<double>(std::ranges::count(grips, hardest));
      for (std::size_t axis = 0; axis < dimension; ++axis) {
        if (grips[axis] == hardest) cross<Remaining - 1>(cell, node & ~(1U << axis), axis, share);
      }
    }
  }

 private:
  /// 1 for a held face, down to 0 for an imposed flux.
  [[nodiscard]] constexpr double grip(const CellOf<Model>& cell, Face face) const {
    if (!touches_boundary(*model, cell, face)) return 1 - 1e-9;
    return tie_conductance(*model, cell, face) / half_cell(*model, cell, face).conductance;
  }

  /// The half cells toward `face` of all the cells that share a node, each by its nearness to it.
  [[nodiscard]] constexpr double joint_conductance(const CellOf<Model>& cell, unsigned node,
                                                   Face face) const {
    double sum = 0;
    for (unsigned moves = 0; moves < 1U << dimension; ++moves) {
      CellOf<Model> other = cell;
      double nearness = (moves & ~node) == 0 ? 1 : 0;
      for (std::size_t axis = 0; axis < dimension && nearness > 0; ++axis) {
        if ((moves >> axis & 1U) != 0) other = neighbour_of(*model, other, faces[axis]);
        if ((moves >> axis & 1U) != 0 && touches_boundary(*model, cell, faces[axis])) nearness = 0;
        if ((node >> axis & 1U) != 0) nearness /= model->grid().axis(axis).width(other[axis]);
      }
      if (nearness > 0) sum += nearness * half_cell(*model, other, face).conductance;
    }
    return sum;
  }

  /// The side is warmer than the centre by the flux that enters over the half cell's conductance.
  template <std::size_t Remaining>
  constexpr void cross(const CellOf<Model>& cell, unsigned rest, std::size_t axis,
                       double weight) const {
    const Face face = faces[axis];
    const double half = half_cell(*model, cell, face).conductance;
    if (touches_boundary(*model, cell, face)) {
      const double tie = tie_at(*model, cell, face, position(cell, rest),
                                [&](std::size_t part, const Point<dimension>& point, double gain) {
                                  sink->input(face, part, point, weight * gain / half);
                                });
      return emit<Remaining>(cell, rest, weight * (1 - tie / half));
    }
    const CellOf<Model> other = neighbour_of(*model, cell, face);
    double pull = link_conductance(*model, cell, face) / half;
    if (rest != 0) {
      const double far = joint_conductance(other, rest, opposite(face));
      pull = far / (far + joint_conductance(cell, rest, face));
    }
    emit<Remaining>(cell, rest, weight * (1 - pull));
    emit<Remaining>(other, rest, weight * pull);
  }

  [[nodiscard]] constexpr Point<dimension> position(const CellOf<Model>& cell,
                                                    unsigned node) const {
    Point<dimension> place = model->grid().centre(cell);
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      if ((node >> axis & 1U) != 0) {
        place[axis] = model->grid().axis(axis).edge(cell[axis] + side_of(faces[axis]));
      }
    }
    return place;
  }
};

template <GridAxis Type, std::size_t Dim>
constexpr void check_inside(const Type& axis, std::size_t number, const Point<Dim>& point) {
  const double low = axis.edge(0);
  const double high = axis.edge(axis.cells());
  const double position = point[number];
  if (!is_finite(position) || position < low - rounding_of(axis) ||
      position > high + rounding_of(axis)) {
    fail("the probe at ", point, " is outside the body, whose ", axis_name(number), " runs from ",
         low, " to ", high, " m");
  }
}

constexpr void check_face(Face face, std::size_t dimension) {
  if (axis_of(face) >= dimension) fail("a ", dimension, "D body has no face ", name_of(face));
}

/// Multilinear between the centre of the point's cell and its nearest sides, edges and corner.
template <class Model, std::size_t Dim, class Sink>
constexpr void emit_terms(const Model& model, const TemperatureAt<Dim>& probe, Sink& sink) {
  static_assert(Dim == Model::dimension,
                "calor: TemperatureAt needs one coordinate for each axis of the body");
  CellNodes<Model, Sink> nodes{&model, &sink, {}};
  CellIndex<Dim> cell{};
  std::array<double, Dim> outward{};  // 0 at the centre, 1 on the side
  for (std::size_t number = 0; number < Dim; ++number) {
    const auto& axis = model.grid().axis(number);
    const double position = probe.point[number];
    check_inside(axis, number, probe.point);
    // A point on an edge belongs to the higher cell, which decides the side of a contact.
    cell[number] = axis.cell_at(position + rounding_of(axis));
    const double offset = position - axis.centre(cell[number]);
    const std::size_t side = offset < 0 ? 0 : 1;
    const double reach = axis.edge(cell[number] + side) - axis.centre(cell[number]);
    nodes.faces[number] = face_of(number, side);
    // Rounding must not leave a tiny weight on a neighbour: it would give a system a false zero.
    if (magnitude(offset) > rounding_of(axis)) {
      outward[number] = magnitude(reach - offset) <= rounding_of(axis) ? 1 : offset / reach;
    }
  }
  for (unsigned node = 0; node < 1U << Dim; ++node) {
    double weight = 1;
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      weight *= (node >> axis & 1U) != 0 ? outward[axis] : 1 - outward[axis];
    }
    nodes.emit(cell, node, weight);
  }
}

template <class Model, StreamProbe Type, class Sink>
constexpr void emit_terms(const Model& /*model*/, const Type& /*probe*/, Sink& /*sink*/) {
  static_assert(
      !StreamProbe<Type>,
      "calor: the probes of a solid body are TemperatureAt, HeatFlowInto and MeanTemperature");
}

/// The heat flow into a cell through one of its sides.
template <class Model, class Sink>
constexpr void emit_inflow(const Model& model, const CellOf<Model>& cell, Face face, Sink& sink) {
  const double area = model.grid().area(cell, face);
  double conductance = 0;
  if (touches_boundary(model, cell, face)) {
    conductance = tie_at(model, cell, face, model.grid().centre(cell),
                         [&](std::size_t part, const Point<Model::dimension>& point, double gain) {
                           sink.input(face, part, point, area * gain);
                         });
  } else {
    conductance = link_conductance(model, cell, face);
    sink.cell(neighbour_of(model, cell, face), area * conductance);
  }
  sink.cell(cell, -area * conductance);
}

/// On a periodic face, the flow across the seam.
template <class Model, class Sink>
constexpr void emit_terms(const Model& model, HeatFlowInto probe, Sink& sink) {
  const Face face = probe.face;
  check_face(face, Model::dimension);
  for_each_cell_on(model.grid().shape(), face, [&](const CellOf<Model>& cell, std::size_t) {
    emit_inflow(model, cell, face, sink);
  });
}

template <class Model, class Sink>
constexpr void emit_terms(const Model& model, MeanTemperature /*probe*/, Sink& sink) {
  const auto& grid = model.grid();
  AccurateSum volume;
  for_each_index(grid.shape(),
                 [&](const auto& cell, std::size_t) { volume.add(grid.volume(cell)); });
  const double share = 1 / volume.value();
  for_each_index(grid.shape(), [&](const auto& cell, std::size_t) {
    sink.cell(cell, share * grid.volume(cell));
  });
}

}  // namespace calor::detail
