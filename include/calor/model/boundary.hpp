#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/point.hpp>
#include <calor/core/signal.hpp>

#include <concepts>
#include <cstddef>
#include <utility>

namespace calor {

/// What a boundary policy is told of the cell that it touches.
struct EndCell {
  double conductance;  // from the cell's centre to the face, W/(m^2 K)
  double width;        // across the face, m
};

/// How a ladder's end is tied to its input. The flux into the body, in W/m^2, is
///
///     gain * value - conductance * (temperature of the end cell).
struct Tie {
  double conductance = 0;  // from 0 to EndCell::conductance
  double gain = 0;
  double offset = 0;  // how far outside the face a value f(t, point) is read, m
};

/// A linear boundary policy: `tie(EndCell)` and, if it takes an input, a member `value`.
template <class Type>
concept BoundaryRule = requires(const Type& boundary, EndCell cell) {
  { boundary.tie(cell) } -> std::same_as<Tie>;
};

/// Exchanges heat with black surroundings at `value`. All temperatures must then be in kelvin.
template <std::copy_constructible Value>
struct Radiation {
  template <std::convertible_to<Value> Given>
  constexpr Radiation(double surface_emissivity, Given surroundings)
      : emissivity{surface_emissivity}, value{static_cast<Value>(std::move(surroundings))} {
    if (!detail::is_finite(emissivity) || emissivity < 0 || emissivity > 1) {
      detail::fail("an emissivity must be from 0 to 1, but is ", emissivity);
    }
  }

  double emissivity;
  Value value;
};

template <std::copy_constructible Value>
Radiation(double, Value) -> Radiation<detail::Stored<Value>>;

namespace detail {

template <class Type>
inline constexpr bool is_radiation = false;

template <class Value>
inline constexpr bool is_radiation<Radiation<Value>> = true;

/// Two boundaries, `first` and `second`, that act as one.
template <class Type>
concept BoundaryPair = requires { typename Type::PairOfBoundaries; };

}  // namespace detail

template <class Type>
concept Boundary = BoundaryRule<Type> || detail::is_radiation<Type> || detail::BoundaryPair<Type>;

template <class Type>
concept DrivenBoundary = Boundary<Type> && requires(const Type& boundary) { boundary.value; };

/// What `first + second` gives: both act on the same surface, and their fluxes add.
template <Boundary First, Boundary Second>
struct BoundarySum {
  using PairOfBoundaries = void;

  First first;
  Second second;
};

template <Boundary First, Boundary Second>
[[nodiscard]] constexpr BoundarySum<First, Second> operator+(First first, Second second) {
  return {std::move(first), std::move(second)};
}

/// One boundary in a rectangle of a face, and another on the rest of it. The corners are in the
/// face's own axes, in order. A cell that is partly inside gets its share of each.
template <std::size_t FaceDim, Boundary Inside, Boundary Elsewhere>
struct Patch {
  using PairOfBoundaries = void;

  constexpr Patch(const Point<FaceDim>& low_corner, const Point<FaceDim>& high_corner,
                  Inside inside, Elsewhere elsewhere)
      : low{low_corner},
        high{high_corner},
        first{std::move(inside)},
        second{std::move(elsewhere)} {}

  Point<FaceDim> low;
  Point<FaceDim> high;
  Inside first;
  Elsewhere second;
};

/// The boundaries at the two ends of an axis.
template <Boundary Low, Boundary High>
struct Ends {
  constexpr Ends(Low low_end, High high_end) : low{std::move(low_end)}, high{std::move(high_end)} {}

  Low low;
  High high;
};

/// An axis whose two ends are joined.
struct Periodic {};

namespace detail {

/// A deduction guide names its types through a check like this, so that a mistake's first error is
/// in the user's words.
template <class Given>
struct CheckedEnd {
  static_assert(!std::same_as<Given, Periodic>,
                "calor: Periodic{} joins both ends, so it stands in place of Ends{low, high}");
  static_assert(Boundary<Given> || std::same_as<Given, Periodic>,
                "calor: Ends takes two boundaries, such as Temperature{20} and Insulated{}");
  using Type = Given;
};

template <class Type>
inline constexpr bool is_ends = false;

template <class Low, class High>
inline constexpr bool is_ends<Ends<Low, High>> = true;

template <class Type>
inline constexpr bool is_patch = false;

template <std::size_t FaceDim, class Inside, class Elsewhere>
inline constexpr bool is_patch<Patch<FaceDim, Inside, Elsewhere>> = true;

/// What is known of a boundary, or of an axis's ends, from its type. A part is one that is no pair.
struct BoundaryTraits {
  std::size_t parts = 0;
  std::size_t inputs = 0;
  bool radiates = false;
  bool has_patch = false;

  constexpr BoundaryTraits operator+(const BoundaryTraits& other) const {
    return {parts + other.parts, inputs + other.inputs, radiates || other.radiates,
            has_patch || other.has_patch};
  }
};

template <class Type>
constexpr BoundaryTraits traits_of() {
  if constexpr (is_ends<Type>) {
    return traits_of<decltype(Type::low)>() + traits_of<decltype(Type::high)>();
  } else if constexpr (BoundaryPair<Type>) {
    return traits_of<decltype(Type::first)>() + traits_of<decltype(Type::second)>() +
           BoundaryTraits{.has_patch = is_patch<Type>};
  } else {
    return {.parts = 1, .inputs = DrivenBoundary<Type> ? 1 : 0, .radiates = is_radiation<Type>};
  }
}

/// Calls `visit(part, number)` for a boundary's parts, in the order in which they are written.
template <Boundary Type, class Visit>
constexpr void for_each_part(const Type& boundary, const Visit& visit,
                             std::size_t first_number = 0) {
  if constexpr (BoundaryPair<Type>) {
    for_each_part(boundary.first, visit, first_number);
    for_each_part(boundary.second, visit, first_number + traits_of<decltype(Type::first)>().parts);
  } else {
    visit(boundary, first_number);
  }
}

}  // namespace detail

template <class Low, class High>
Ends(Low, High)
    -> Ends<typename detail::CheckedEnd<Low>::Type, typename detail::CheckedEnd<High>::Type>;

/// `Ends{low, high}` or `Periodic{}`.
template <class Type>
concept AxisEnds = detail::is_ends<Type> || std::same_as<Type, Periodic>;

}  // namespace calor
