#pragma once

#include <calor/core/point.hpp>
#include <calor/model/layers.hpp>
#include <calor/model/material.hpp>

#include <concepts>
#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>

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

}  // namespace calor
