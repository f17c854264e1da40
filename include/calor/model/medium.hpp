#pragma once

#include <calor/core/point.hpp>
#include <calor/core/tuples.hpp>
#include <calor/model/layers.hpp>
#include <calor/model/material.hpp>

#include <concepts>
#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>

// What each kind of medium has in a cell.
namespace calor {

/// Several materials of any kinds. `choose(Point<Dim>)` gives the number, from 0, of the one that
/// is at a cell's centre.
template <std::copy_constructible Choose, AnyMaterial... Materials>
struct Composite {
  constexpr explicit Composite(Choose chooser, Materials... each)
      : choose{std::move(chooser)}, materials{std::move(each)...} {}

  Choose choose;
  std::tuple<Materials...> materials;
};

namespace detail {

template <class Type>
inline constexpr bool is_composite = false;

template <class Choose, class... Materials>
inline constexpr bool is_composite<Composite<Choose, Materials...>> = true;

template <class Choose, class... Materials>
inline constexpr bool is_variable<Composite<Choose, Materials...>> =
    (... || is_variable<Materials>);

}  // namespace detail

/// `f(Point<Dim>)` that gives a `Material` or an `AnisotropicMaterial`.
template <class Type, std::size_t Dim>
concept MaterialByPosition = requires(const Type& function, Point<Dim> point) {
  requires ConstantMaterial<std::remove_cvref_t<decltype(function(point))>>;
};

/// What a body of `Dim` dimensions is made of.
template <class Type, std::size_t Dim>
concept Medium = AnyMaterial<Type> || detail::is_composite<Type> ||
                 (std::same_as<Type, Layers> && Dim == 1) || MaterialByPosition<Type, Dim>;

namespace detail {

/// Returns `visit(material, number)` for the material in a cell. Only a `Composite` numbers them.
template <class Type, class GridType, class Visit>
constexpr double with_material(const Type& medium, const GridType& grid,
                               const CellIndex<GridType::dimension>& cell, const Visit& visit) {
  if constexpr (is_composite<Type>) {
    const auto chosen = static_cast<long long>(medium.choose(grid.centre(cell)));
    constexpr long long count = std::tuple_size_v<decltype(medium.materials)>;
    if (chosen < 0 || chosen >= count)
      fail("a Composite of ", count, " materials chose number ", chosen, " at ", grid.centre(cell));
    double result = 0;
    for_each_in(medium.materials, [&](const auto& material, std::size_t number) {
      if (number == static_cast<std::size_t>(chosen)) result = visit(material, number);
    });
    return result;
  } else if constexpr (AnyMaterial<Type>) {
    return visit(medium, 0);
  } else if constexpr (std::same_as<Type, Layers>) {
    return visit(medium.layers()[medium.layer_of(cell[0])].material, 0);
  } else {
    return visit(medium(grid.centre(cell)), 0);
  }
}

/// Between a cell and the next one along an axis, in m^2 K/W.
template <class Type, std::size_t Dim>
constexpr double contact_after(const Type& medium, const CellIndex<Dim>& cell) {
  if constexpr (std::same_as<Type, Layers>) {
    const std::size_t layer = medium.layer_of(cell[0]);
    if (cell[0] + 1 == medium.first_cell(layer + 1)) return medium.contact_after(layer);
  }
  return 0;
}

}  // namespace detail
}  // namespace calor
