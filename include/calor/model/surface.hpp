#pragma once

#include <calor/core/signal.hpp>
#include <calor/model/network.hpp>
#include <calor/model/standard_boundaries.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>

// How any boundary, with its sums, patches and radiation, ties one end cell.
namespace calor::detail {

inline constexpr double stefan_boltzmann = 5.670374419e-8;  // W/(m^2 K^4)

/// A `Tie` with a gain and an offset for each part.
template <std::size_t Parts>
struct Ties {
  double conductance = 0;
  std::array<double, Parts> gains{};
  std::array<double, Parts> offsets{};
};

template <std::size_t First, std::size_t Second>
constexpr Ties<First + Second> mix(double first_weight, const Ties<First>& first,
                                   double second_weight, const Ties<Second>& second) {
  Ties<First + Second> ties{first_weight * first.conductance + second_weight * second.conductance};
  for (std::size_t i = 0; i < First + Second; ++i) {
    ties.gains[i] =
        i < First ? first_weight * first.gains[i] : second_weight * second.gains[i - First];
    ties.offsets[i] = i < First ? first.offsets[i] : second.offsets[i - First];
  }
  return ties;
}

/// One cell of a face.
template <class GridType>
struct Site {
  const GridType* grid = nullptr;
  CellIndex<GridType::dimension> cell{};
  Face face{};
  EndCell half{};
  double surface = 0;  // K; radiation is linearised here
};

/// `values` are the parts' inputs; only radiation reads them.
template <class GridType, Boundary Type>
constexpr Ties<traits_of<Type>().parts> ties_of(const Site<GridType>& site, const Type& boundary,
                                                const double* values) {
  if constexpr (BoundaryRule<Type>) {
    const Tie tie = boundary.tie(site.half);
    return {tie.conductance, {DrivenBoundary<Type> ? tie.gain : 0}, {tie.offset}};
  } else if constexpr (is_radiation<Type>) {
    // The tangent is a convection to the temperature at which it crosses zero.
    const double cube = site.surface * site.surface * site.surface;
    const double crossing = 0.75 * site.surface + square(square(*values)) / (4 * cube);
    const Tie tie = Convection{4 * boundary.emissivity * stefan_boltzmann * cube, 0}.tie(site.half);
    return {tie.conductance, {tie.gain * crossing / *values}};
  } else {
    const auto first = ties_of(site, boundary.first, values);
    const auto second = ties_of(site, boundary.second, values + first.gains.size());
    if constexpr (is_patch<Type>) {
      static_assert(std::tuple_size_v<decltype(boundary.low)> + 1 == GridType::dimension,
                    "calor: the corners of a Patch have one coordinate less than the body");
      double share = 1;
      for (std::size_t i = 0; i < boundary.low.size(); ++i) {
        const std::size_t axis = i < axis_of(site.face) ? i : i + 1;
        check_range(*site.grid, axis, boundary.low[i], boundary.high[i], "a patch");
        share *=
            share_between(*site.grid, axis, site.cell[axis], boundary.low[i], boundary.high[i]);
      }
      return mix(share, first, 1 - share, second);
    } else {
      // The two share one half cell, which each tie has counted as its own.
      const double first_grip = first.conductance / site.half.conductance;
      const double second_grip = second.conductance / site.half.conductance;
      const double joint = 1 - first_grip * second_grip;
      if (joint < 8 * epsilon)
        fail("face ", name_of(site.face),
             " is the sum of two boundaries that both hold its temperature");
      return mix((1 - second_grip) / joint, first, (1 - first_grip) / joint, second);
    }
  }
}

/// Where a boundary's value is read for the surface beside `point`.
template <class Model>
constexpr Point<Model::dimension> input_point(const Model& model, Point<Model::dimension> point,
                                              Face face, double offset) {
  const auto& axis = model.grid().axis(axis_of(face));
  point[axis_of(face)] =
      side_of(face) == 0 ? axis.edge(0) - offset : axis.edge(axis.cells()) + offset;
  return point;
}

constexpr const char* value_name(Face face) {
  constexpr std::array names{"the value on face x_low", "the value on face x_high",
                             "the value on face y_low", "the value on face y_high",
                             "the value on face z_low", "the value on face z_high"};
  return names[number_of(face)];
}

constexpr double require_above_absolute_zero(double temperature, const char* what) {
  if (temperature <= 0)
    fail("with radiation, temperatures are in kelvin and above 0, but ", what, " is ", temperature,
         ". If the units are right, more heat is drawn than the body has, or a long step has "
         "overshot");
  return temperature;
}

template <class Model, Boundary Part>
double part_value([[maybe_unused]] const Model& model, const Part& part, std::size_t number,
                  Face face, double time, const Point<Model::dimension>& point) {
  double value = 0;
  if constexpr (DrivenBoundary<Part>) value = evaluate(part.value, time, point, value_name(face));
  if constexpr (requires { model.nudge; }) {
    if (model.nudge.face == face && model.nudge.part == number) value += model.nudge.amount;
  }
  return is_radiation<Part> ? require_above_absolute_zero(value, value_name(face)) : value;
}

/// With radiation the model must be `Frozen`, and Newton's method finds the surface temperature.
/// From above it falls to the root without overshoot.
template <class Model, Boundary Type>
constexpr auto ties_at(const Model& model, const CellOf<Model>& cell, Face face,
                       const Type& boundary) {
  Site<typename Model::GridType> site{&model.grid(), cell, face, half_cell(model, cell, face)};
  std::array<double, traits_of<Type>().parts> values{};
  if constexpr (traits_of<Type>().radiates) {
    const double inside = require_above_absolute_zero(model[cell], "a cell");
    site.surface = inside;
    for_each_part(boundary, [&]<class Part>(const Part& part, std::size_t number) {
      double offset = 0;
      if constexpr (BoundaryRule<Part>) offset = part.tie(site.half).offset;
      values[number] = part_value(model, part, number, face, model.time,
                                  input_point(model, model.grid().centre(cell), face, offset));
      if (is_radiation<Part>) site.surface = std::max(site.surface, values[number]);
    });
    for (int iteration = 0; iteration < 200; ++iteration) {
      const auto ties = ties_of(site, boundary, values.data());
      double flux = -ties.conductance * inside;
      for (std::size_t i = 0; i < values.size(); ++i) flux += ties.gains[i] * values[i];
      const double surface =
          require_above_absolute_zero(inside + flux / site.half.conductance, "a surface");
      // The tangent's error is the square of this distance.
      if (magnitude(surface - site.surface) <= 1e-8 * surface) return ties;
      site.surface = surface;
    }
    fail("the temperature of the radiating face ", name_of(face), " did not converge; it is near ",
         site.surface, " K");
  } else {
    return ties_of(site, boundary, values.data());
  }
}

/// Calls `input(part, point, gain)` for the inputs of a face beside a cell, read beside `point`,
/// and returns the conductance in W/(m^2 K).
template <class Model, class Input>
constexpr double tie_at(const Model& model, const CellOf<Model>& cell, Face face,
                        const Point<Model::dimension>& point, const Input& input) {
  double conductance = 0;
  for_each_boundary(model, [&](Face each, const auto& boundary) {
    if (each != face) return;
    const auto ties = ties_at(model, cell, face, boundary);
    conductance = ties.conductance;
    for (std::size_t part = 0; part < ties.gains.size(); ++part) {
      if (ties.gains[part] != 0)
        input(part, input_point(model, point, face, ties.offsets[part]), ties.gains[part]);
    }
  });
  return conductance;
}

template <class Model>
constexpr double tie_conductance(const Model& model, const CellOf<Model>& cell, Face face) {
  return tie_at(model, cell, face, {}, [](std::size_t, const Point<Model::dimension>&, double) {});
}

/// From a cell to its neighbour or to the boundary, in W/K.
template <class Model>
constexpr double conductance_toward(const Model& model, const CellOf<Model>& cell, Face face) {
  return model.grid().area(cell, face) * (touches_boundary(model, cell, face)
                                              ? tie_conductance(model, cell, face)
                                              : link_conductance(model, cell, face));
}

/// The flux through a face beside one cell, in W/m^2, as a function of that cell's temperature.
struct Exchange {
  double drive;
  double conductance;

  template <std::floating_point Real>
  [[nodiscard]] constexpr double flux(Real inside) const {
    return drive - conductance * static_cast<double>(inside);
  }
};

/// Calls `visit(cell, number, flat, exchange)` for each cell on a face. A value that is the same
/// everywhere is evaluated once.
template <class Model, Boundary Type, class Visit>
void for_each_exchange_on(const Model& model, Face face, const Type& boundary, double time,
                          const Visit& visit) {
  std::array<double, traits_of<Type>().parts> values{};
  for_each_face_cell(
      model, face, [&](const CellOf<Model>& cell, std::size_t number, std::size_t flat) {
        const auto ties = ties_at(model, cell, face, boundary);
        Exchange exchange{0, ties.conductance};
        for_each_part(boundary, [&]<class Part>(const Part& part, std::size_t i) {
          if constexpr (DrivenBoundary<Part>) {
            if (SameEverywhere<decltype(part.value)> ? number == 0 : ties.gains[i] != 0) {
              values[i] =
                  part_value(model, part, i, face, time,
                             input_point(model, model.grid().centre(cell), face, ties.offsets[i]));
            }
            exchange.drive += ties.gains[i] * values[i];
          }
        });
        visit(cell, number, flat, exchange);
      });
}

/// Calls `visit(face, flat index, exchange)` for each cell of each face, in W and W/K.
template <class Model, class Visit>
void for_each_exchange(const Model& model, double time, const Visit& visit) {
  for_each_boundary(model, [&]<class Type>(Face face, const Type& boundary) {
    if constexpr (!std::same_as<Type, Insulated>) {
      for_each_exchange_on(
          model, face, boundary, time,
          [&](const CellOf<Model>& cell, std::size_t, std::size_t flat, const Exchange& exchange) {
            const double area = model.grid().area(cell, face);
            visit(face, flat, Exchange{area * exchange.drive, area * exchange.conductance});
          });
    }
  });
}

}  // namespace calor::detail
