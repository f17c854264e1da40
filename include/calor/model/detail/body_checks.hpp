#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/signal.hpp>
#include <calor/model/boundary.hpp>
#include <calor/model/detail/cell_geometry.hpp>
#include <calor/model/material.hpp>
#include <calor/model/standard_boundaries.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <tuple>

// What can be refused as soon as a body is described. What needs a look at every cell waits until
// the body is assembled, which calls some of these again.
namespace calor::detail {

constexpr const char* value_name(Face face) {
  constexpr std::array names{"the value on face x_low", "the value on face x_high",
                             "the value on face y_low", "the value on face y_high",
                             "the value on face z_low", "the value on face z_high"};
  return names[number_of(face)];
}

[[noreturn]] inline void fail_below_absolute_zero(double temperature, const char* what,
                                                  double floor) {
  fail("with radiation, temperatures are in ",
       floor == 0 ? "kelvin and above 0" : "Celsius and above -273.15", ", but ", what, " is ",
       temperature, ". If the units are right, more heat is drawn than the body has",
       floor == 0 ? "; for Celsius, give Celsius{} to Radiation" : "");
}

/// Of a boundary that is no pair.
template <std::size_t Dim, Boundary Type>
constexpr void check_values([[maybe_unused]] const Type& boundary,
                            [[maybe_unused]] const char* name) {
  if constexpr (VaryingFilm<Type>) {
    static_assert(Signal<typename Type::FilmSignal, Dim>,
                  "calor: h must be a number, f(t), f(t, Point<Dim>), Samples or OfTemperature{f}");
    if constexpr (requires { boundary.coefficient.values(); }) {
      for (const double h : boundary.coefficient.values())
        require_not_negative(h, "the convection coefficient (W/(m^2 K))");
    }
  }
  if constexpr (DrivenBoundary<Type>) {
    static_assert(!is_of_temperature<decltype(boundary.value)>,
                  "calor: OfTemperature goes in Flux, in the h of Convection, or in a source");
    static_assert(
        Signal<decltype(boundary.value), Dim> || is_of_temperature<decltype(boundary.value)>,
        "calor: a boundary value must be a number, f(t), f(t, Point<Dim>) or Samples");
    check_signal(boundary.value, name);
    if constexpr (Number<decltype(boundary.value)>) {
      constexpr double floor = traits_of<Type>().floor();
      if (boundary.value < floor) fail_below_absolute_zero(boundary.value, name, floor);
    }
  }
}

constexpr Tie checked_tie(const Tie& tie, EndCell cell, Face face) {
  if (!is_finite(tie.conductance + tie.gain + tie.offset) || tie.conductance < 0 ||
      tie.conductance > cell.conductance * (1 + 4 * epsilon)) {
    fail("the tie of the boundary on face ", name_of(face), " has conductance ", tie.conductance,
         ", gain ", tie.gain, " and offset ", tie.offset,
         "; all must be finite, and the conductance from 0 to ", cell.conductance);
  }
  return tie;
}

/// The same for a cell that only stands in for the true one, whose conductivity is not known yet.
/// A conductance above the stand-in's may suit the true cell, so it counts as a film here.
constexpr Tie checked_stand_in(const Tie& tie, EndCell cell, Face face) {
  const bool is_above =
      is_finite(tie.conductance) && tie.conductance > cell.conductance * (1 + 4 * epsilon);
  return checked_tie(is_above ? Tie{cell.conductance / 2, tie.gain, tie.offset} : tie, cell, face);
}

[[noreturn]] inline void fail_held_twice(Face face) {
  fail("face ", name_of(face), " is the sum of two boundaries that both hold its temperature");
}

/// Properties and widths that are each finite can still overflow together.
template <class Cells, std::size_t Dim>
constexpr void check_rate(const Cells& grid, const CellIndex<Dim>& cell, std::size_t axis,
                          double conductivity, double capacity) {
  const Face high = face_of(axis, 1);
  const double half = conductivity / grid.half_width(cell, high) * grid.area(cell, high);
  require_positive(4 * half / (grid.volume(cell) * capacity), "diffusivity / cell width^2 (1/s)");
}

/// Returns whether the boundary holds the temperature of the whole face.
template <bool IsStandIn, class Cells, Boundary Type>
constexpr bool check_boundary(const Cells& grid, Face face, EndCell cell, const Type& boundary) {
  if constexpr (BoundaryPair<Type>) {
    const bool first = check_boundary<IsStandIn>(grid, face, cell, boundary.first);
    const bool second = check_boundary<IsStandIn>(grid, face, cell, boundary.second);
    if constexpr (is_patch<Type>) {
      static_assert(std::tuple_size_v<decltype(boundary.low)> + 1 == Cells::dimension,
                    "calor: the corners of a Patch have one coordinate less than the body");
      for (std::size_t i = 0; i < boundary.low.size(); ++i) {
        const std::size_t axis = i < axis_of(face) ? i : i + 1;
        check_range(grid.axis(axis), axis, boundary.low[i], boundary.high[i], "a patch");
      }
      return first && second;
    } else {
      if (first && second) fail_held_twice(face);
      return first || second;
    }
  } else {
    check_values<Cells::dimension>(boundary, value_name(face));
    if constexpr (Cells::is_curved && !std::same_as<Type, Insulated>) {
      if (grid.area(first_cell_on(grid.shape(), face), face) == 0)
        fail("a solid cylinder or sphere has no face at r = 0, so x_low must be Insulated{}");
    }
    if constexpr (BoundaryRule<Type>) {
      const auto check = IsStandIn ? checked_stand_in : checked_tie;
      return check(boundary.tie(cell), cell, face).conductance >= cell.conductance;
    } else {
      return false;
    }
  }
}

template <class Model>
constexpr void check_body(const Model& model) {
  static_assert(!(Model::boundaries.needs_kelvin && Model::boundaries.needs_celsius),
                "calor: give Celsius{} to every Radiation of a body, or to none");
  constexpr bool is_constant = ConstantMaterial<typename Model::MediumType>;
  const auto& grid = model.grid();
  if constexpr (is_constant) {
    for (std::size_t axis = 0; axis < Model::dimension; ++axis) {
      const double conductivity = conductivity_of(model.material(), axis, 0);
      check_rate(grid, CellIndex<Model::dimension>{}, axis, conductivity,
                 capacity_of(model.material(), 0));
    }
  }
  for_each_boundary(model, [&](Face face, const auto& boundary) {
    EndCell half{1, 1};
    if constexpr (is_constant) {
      const auto cell = first_cell_on(grid.shape(), face);
      half = {conductivity_of(model.material(), axis_of(face), 0) / grid.half_width(cell, face),
              grid.axis(axis_of(face)).width(cell[axis_of(face)])};
    }
    check_boundary<!is_constant>(grid, face, half, boundary);
  });
}

}  // namespace calor::detail
