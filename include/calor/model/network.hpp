#pragma once

#include <calor/core/point.hpp>
#include <calor/core/signal.hpp>
#include <calor/model/boundary.hpp>
#include <calor/model/face.hpp>
#include <calor/model/grid.hpp>
#include <calor/model/medium.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <utility>

// A conduction model read as a network of capacities and conductances. The stepper, the probes and
// the pole calculator all read a body through these functions.
namespace calor::detail {

template <class Model>
using CellOf = CellIndex<Model::dimension>;

/// J/K.
template <class Model>
constexpr double heat_capacity(const Model& model, const CellOf<Model>& cell) {
  return material_in(model.material(), cell).volumetric_heat_capacity() * model.grid().volume(cell);
}

/// The half of a cell that lies toward `face`.
template <class Model>
constexpr EndCell half_cell(const Model& model, const CellOf<Model>& cell, Face face) {
  const double width = model.grid().axis(axis_of(face)).width(cell[axis_of(face)]);
  return {.conductance = 2 * material_in(model.material(), cell).conductivity / width,
          .width = width};
}

/// The cell beyond the side that looks toward `face`, wrapping around at the ends.
template <class Model>
constexpr CellOf<Model> neighbour_of(const Model& model, CellOf<Model> cell, Face face) {
  const std::size_t cells = model.grid().axis(axis_of(face)).cells();
  std::size_t& place = cell[axis_of(face)];
  place = (place + cells + 2 * side_of(face) - 1) % cells;
  return cell;
}

/// Between the centres of a cell and its neighbour toward `face`, in W/(m^2 K).
template <class Model>
constexpr double link_conductance(const Model& model, const CellOf<Model>& cell, Face face) {
  const Face back = face_of(axis_of(face), 1 - side_of(face));
  const CellOf<Model> other = neighbour_of(model, cell, face);
  const double near = half_cell(model, cell, face).conductance;
  const double far = half_cell(model, other, back).conductance;
  const double series = near * (far / (near + far));
  return series / (1 + series * contact_after(model.material(), side_of(face) == 1 ? cell : other));
}

template <class Model>
constexpr bool touches_boundary(const Model& model, const CellOf<Model>& cell, Face face) {
  const std::size_t axis = axis_of(face);
  return !Model::periodic[axis] &&
         cell[axis] == side_of(face) * (model.grid().axis(axis).cells() - 1);
}

/// Calls `visit(face, boundary)` for each face that is not periodic, low before high.
template <class Model, class Visit>
constexpr void for_each_boundary(const Model& model, const Visit& visit) {
  const auto visit_axis = [&]<class Type>(std::size_t axis, const Type& ends) {
    if constexpr (is_ends<Type>) {
      visit(face_of(axis, 0), ends.low);
      visit(face_of(axis, 1), ends.high);
    }
  };
  [&]<std::size_t... Axis>(std::index_sequence<Axis...>) {
    (visit_axis(Axis, model.template ends<Axis>()), ...);
  }(std::make_index_sequence<Model::dimension>{});
}

template <class Model>
constexpr Tie tie_at(const Model& model, const CellOf<Model>& cell, Face face) {
  Tie tie{};
  for_each_boundary(model, [&](Face each, const auto& boundary) {
    if (each == face) tie = boundary.tie(half_cell(model, cell, face));
  });
  return tie;
}

/// From a cell to its neighbour or to the boundary, in W/K.
template <class Model>
constexpr double conductance_toward(const Model& model, const CellOf<Model>& cell, Face face) {
  return model.grid().area(cell, face) * (touches_boundary(model, cell, face)
                                              ? tie_at(model, cell, face).conductance
                                              : link_conductance(model, cell, face));
}

/// Into the body, in W/m^2, when the end cell is at `inside`.
template <std::floating_point Real>
constexpr double flux_through(const Tie& tie, double value, Real inside) {
  return tie.gain * value - tie.conductance * static_cast<double>(inside);
}

/// Where a boundary's value is read for the surface beside `point`.
template <class Model>
constexpr Point<Model::dimension> input_point(const Model& model, Point<Model::dimension> point,
                                              Face face, const Tie& tie) {
  const auto& axis = model.grid().axis(axis_of(face));
  point[axis_of(face)] =
      side_of(face) == 0 ? axis.edge(0) - tie.offset : axis.edge(axis.cells()) + tie.offset;
  return point;
}

constexpr const char* value_name(Face face) {
  constexpr std::array names{"the value on face x_low", "the value on face x_high",
                             "the value on face y_low", "the value on face y_high",
                             "the value on face z_low", "the value on face z_high"};
  return names[number_of(face)];
}

template <Boundary Type, std::size_t Dim>
double boundary_value(const Type& boundary, Face face, double time, const Point<Dim>& point) {
  if constexpr (DrivenBoundary<Type>) {
    return evaluate(boundary.value, time, point, value_name(face));
  } else {
    return 0;
  }
}

/// Calls `visit(cell, number, tie, value)` for each cell on a face. A value that is the same
/// everywhere is evaluated once.
template <class Model, Boundary Type, class Visit>
void for_each_input_on(const Model& model, Face face, const Type& boundary, double time,
                       const Visit& visit) {
  double value = 0;
  for_each_cell_on(model.grid().shape(), face, [&](const CellOf<Model>& cell, std::size_t number) {
    const Tie tie = boundary.tie(half_cell(model, cell, face));
    if constexpr (DrivenBoundary<Type>) {
      if (number == 0 || !SameEverywhere<decltype(boundary.value)>) {
        const auto point = input_point(model, model.grid().centre(cell), face, tie);
        value = boundary_value(boundary, face, time, point);
      }
    }
    visit(cell, number, tie, value);
  });
}

}  // namespace calor::detail
