#pragma once

#include <concepts>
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

/// A boundary policy: `tie(EndCell)` and, if it takes an input, a member `value`.
template <class Type>
concept Boundary = requires(const Type& boundary, EndCell cell) {
  { boundary.tie(cell) } -> std::same_as<Tie>;
};

template <class Type>
concept DrivenBoundary = Boundary<Type> && requires(const Type& boundary) { boundary.value; };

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

template <class Type>
inline constexpr bool is_ends = false;

template <class Low, class High>
inline constexpr bool is_ends<Ends<Low, High>> = true;

}  // namespace detail

/// `Ends{low, high}` or `Periodic{}`.
template <class Type>
concept AxisEnds = detail::is_ends<Type> || std::same_as<Type, Periodic>;

}  // namespace calor
