#pragma once

#include <calor/core/point.hpp>
#include <calor/core/tuples.hpp>
#include <calor/model/boundary.hpp>
#include <calor/model/face.hpp>
#include <calor/model/grid.hpp>
#include <calor/model/medium.hpp>
#include <calor/model/window.hpp>

#include <cstddef>
#include <utility>

// A conduction model read as a network of capacities and conductances. The stepper, the probes and
// the pole calculator all read a body through these functions, and through those of surface.hpp.
namespace calor::detail {

template <class Model>
using CellOf = CellIndex<Model::dimension>;

/// A change to the value of one part of one face's boundary.
struct Nudge {
  Face face = Face::x_low;
  std::size_t part = 0;
  double amount = 0;
};

/// A model at one field and time. It reads as a linear model whose coefficients hold just there.
template <class Model, class Real>
struct Frozen {
  using GridType = typename Model::GridType;
  using MediumType = typename Model::MediumType;
  using Sources = typename Model::Sources;
  static constexpr std::size_t dimension = Model::dimension;
  static constexpr auto periodic = Model::periodic;
  static constexpr BoundaryTraits boundaries = Model::boundaries;

  const Model* model;
  const Real* cells;
  double time = 0;
  Nudge nudge = {};
  const Real* property_cells = cells;  // the field at which the properties are read

  [[nodiscard]] const GridType& grid() const { return model->grid(); }
  [[nodiscard]] const MediumType& material() const { return model->material(); }
  [[nodiscard]] const Sources& sources() const { return model->sources(); }
  [[nodiscard]] decltype(auto) window() const { return window_of(*model); }

  template <std::size_t AxisNumber>
  [[nodiscard]] const auto& ends() const {
    return model->template ends<AxisNumber>();
  }

  [[nodiscard]] double operator[](const CellIndex<dimension>& cell) const {
    return static_cast<double>(cells[flat_index(grid().shape(), cell)]);
  }
};

template <class Model, class Real>
Frozen<Model, Real> frozen(const Model& model, const Real* cells, double time) {
  return {&model, cells, time};
}

/// The temperature that a cell's properties depend on, if they do.
template <class Model>
constexpr double property_temperature([[maybe_unused]] const Model& model,
                                      [[maybe_unused]] const CellOf<Model>& cell) {
  if constexpr (is_variable<typename Model::MediumType>) {
    return static_cast<double>(model.property_cells[flat_index(model.grid().shape(), cell)]);
  } else {
    return 0;
  }
}

/// J/K.
template <class Model>
constexpr double heat_capacity(const Model& model, const CellOf<Model>& cell) {
  return model.grid().volume(cell) *
         with_material(model.material(), model.grid(), cell,
                       [&](const auto& material, std::size_t) {
                         return capacity_of(material, property_temperature(model, cell));
                       });
}

/// W/(m K).
template <class Model>
constexpr double conductivity(const Model& model, const CellOf<Model>& cell, std::size_t axis) {
  return with_material(model.material(), model.grid(), cell,
                       [&](const auto& material, std::size_t) {
                         return conductivity_of(material, axis, property_temperature(model, cell));
                       });
}

/// The half of a cell that lies toward `face`.
template <class Model>
constexpr EndCell half_cell(const Model& model, const CellOf<Model>& cell, Face face) {
  const std::size_t axis = axis_of(face);
  return {.conductance = conductivity(model, cell, axis) / model.grid().half_width(cell, face),
          .width = model.grid().axis(axis).width(cell[axis])};
}

constexpr Face opposite(Face face) { return face_of(axis_of(face), 1 - side_of(face)); }

/// The cell beyond the side that looks toward `face`, wrapping around at the ends.
template <class Model>
constexpr CellOf<Model> neighbour_of(const Model& model, CellOf<Model> cell, Face face) {
  const std::size_t last = model.grid().axis(axis_of(face)).cells() - 1;
  std::size_t& place = cell[axis_of(face)];
  const std::size_t side = side_of(face);
  place = place == side * last ? (1 - side) * last : place + 2 * side - 1;
  return cell;
}

/// Between the centres of a cell and its neighbour toward `face`, in W/(m^2 K): the two half cells
/// and any contact in series, so that flux is continuous across a joint.
template <class Model>
constexpr double link_conductance(const Model& model, const CellOf<Model>& cell, Face face) {
  const CellOf<Model> other = neighbour_of(model, cell, face);
  const double near = half_cell(model, cell, face).conductance;
  const double far = half_cell(model, other, opposite(face)).conductance;
  const double series = near * (far / (near + far));
  const double contact = contact_after(model.material(), side_of(face) == 1 ? cell : other);
  return contact == 0 ? series : series / (1 + series * contact);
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

}  // namespace calor::detail
