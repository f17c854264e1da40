#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/interval.hpp>
#include <calor/core/point.hpp>
#include <calor/core/signal.hpp>
#include <calor/model/face.hpp>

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

namespace detail {

/// What a nonlinear boundary sends into the body at one temperature of the surface.
struct SurfaceFlux {
  double flux = 0;  // W/m^2
  double film = 0;  // minus its slope by that temperature, W/(m^2 K)
  double gain = 0;  // its slope by the boundary's value
};

/// A film whose member `coefficient` is a signal.
template <class Type>
concept VaryingFilm = requires { typename Type::FilmSignal; };

/// A nonlinear boundary. If it has a `value`, that is a temperature toward which it draws.
template <class Type>
concept BoundaryLaw = VaryingFilm<Type> || requires(const Type& boundary, double temperature) {
  { boundary.flux_at(temperature, temperature) } -> std::same_as<SurfaceFlux>;
};

}  // namespace detail

/// The scale of all of a radiating body's temperatures.
struct Kelvin {
  static constexpr double absolute_zero = 0;
};

struct Celsius {
  static constexpr double absolute_zero = -273.15;
};

template <class Type>
concept TemperatureScale = std::same_as<Type, Kelvin> || std::same_as<Type, Celsius>;

/// Exchanges heat with black surroundings at `value`. All temperatures must then be in kelvin, or
/// with `Celsius{}` in that.
template <std::copy_constructible Value, TemperatureScale Scale = Kelvin>
struct Radiation {
  template <std::convertible_to<Value> Given>
  constexpr Radiation(double surface_emissivity, Given surroundings, Scale /*scale*/ = {})
      : emissivity{surface_emissivity}, value{static_cast<Value>(std::move(surroundings))} {
    if (!detail::is_finite(emissivity) || emissivity < 0 || emissivity > 1) {
      detail::fail("an emissivity must be from 0 to 1, but is ", emissivity);
    }
  }

  /// It goes on falling below 0 K, where only a solver's trial can be.
  [[nodiscard]] constexpr detail::SurfaceFlux flux_at(double surface, double surroundings) const {
    surface -= Scale::absolute_zero;
    surroundings -= Scale::absolute_zero;
    const double strength = emissivity * 5.670374419e-8;  // W/(m^2 K^4)
    const double size = detail::magnitude(surface);
    const double squares = detail::square(surroundings) + detail::square(surface);
    return {
        .flux = strength * (surface >= 0 ? (surroundings - size) * (surroundings + size) * squares
                                         : detail::square(surroundings * surroundings) +
                                               detail::square(size * size)),
        .film = 4 * strength * size * size * size,
        .gain = 4 * strength * surroundings * surroundings * surroundings};
  }

  static constexpr bool needs_kelvin = std::same_as<Scale, Kelvin>;
  static constexpr bool needs_celsius = !needs_kelvin;

  double emissivity;
  Value value;
};

template <std::copy_constructible Value>
Radiation(double, Value) -> Radiation<detail::Stored<Value>>;
template <std::copy_constructible Value, TemperatureScale Scale>
Radiation(double, Value, Scale) -> Radiation<detail::Stored<Value>, Scale>;

namespace detail {

/// Two boundaries, `first` and `second`, that act as one.
template <class Type>
concept BoundaryPair = requires { typename Type::PairOfBoundaries; };

}  // namespace detail

template <class Type>
concept Boundary = BoundaryRule<Type> || detail::BoundaryLaw<Type> || detail::BoundaryPair<Type>;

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
/// face's own axes, in order. Patches that nest or add are clipped against each other exactly.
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
  bool is_nonlinear = false;
  bool needs_kelvin = false;
  bool has_patch = false;
  bool varies_by_place = false;
  bool needs_celsius = false;
  std::size_t films = 0;  // that are signals

  /// The lowest temperature that has a meaning.
  [[nodiscard]] constexpr double floor() const {
    if (needs_celsius) return Celsius::absolute_zero;
    return needs_kelvin ? Kelvin::absolute_zero : -unbounded;
  }

  constexpr BoundaryTraits operator+(const BoundaryTraits& other) const {
    return {parts + other.parts,
            inputs + other.inputs,
            is_nonlinear || other.is_nonlinear,
            needs_kelvin || other.needs_kelvin,
            has_patch || other.has_patch,
            varies_by_place || other.varies_by_place,
            needs_celsius || other.needs_celsius,
            films + other.films};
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
    BoundaryTraits traits{.parts = 1, .is_nonlinear = BoundaryLaw<Type>};
    traits.needs_kelvin = requires { requires Type::needs_kelvin; };
    traits.needs_celsius = requires { requires Type::needs_celsius; };
    traits.films = VaryingFilm<Type> ? 1 : 0;
    if constexpr (DrivenBoundary<Type>) {
      traits.inputs = 1;
      traits.varies_by_place = !SameEverywhere<decltype(Type::value)>;
    }
    return traits;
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

/// Calls `visit(face, boundary)` for each face of a body that is not periodic, low before high.
template <std::size_t Axis = 0, class Model, class Visit>
constexpr void for_each_boundary([[maybe_unused]] const Model& model,
                                 [[maybe_unused]] const Visit& visit) {
  if constexpr (Axis < Model::dimension) {
    if constexpr (!Model::periodic[Axis]) {
      visit(face_of(Axis, 0), model.template ends<Axis>().low);
      visit(face_of(Axis, 1), model.template ends<Axis>().high);
    }
    for_each_boundary<Axis + 1>(model, visit);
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
