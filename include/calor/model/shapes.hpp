#pragma once

#include <calor/core/point.hpp>

#include <concepts>
#include <cstddef>

namespace calor {

/// From its low corner to its high one, in m.
template <std::size_t Dim>
struct Box {
  constexpr Box(const Point<Dim>& low_corner, const Point<Dim>& high_corner)
      : low{low_corner}, high{high_corner} {}

  Point<Dim> low;
  Point<Dim> high;
};

/// In 2D it is a disc.
template <std::size_t Dim>
struct Ball {
  constexpr Ball(const Point<Dim>& middle, double size) : centre{middle}, radius{size} {}

  Point<Dim> centre;
  double radius;
};

/// Between the centres of its flat ends, in any direction.
struct Cylinder {
  constexpr Cylinder(const Point<3>& one_end, const Point<3>& other_end, double size)
      : from{one_end}, to{other_end}, radius{size} {}

  Point<3> from;
  Point<3> to;
  double radius;
};

template <class Type, std::size_t Dim>
concept PartShape = std::same_as<Type, Box<Dim>> || std::same_as<Type, Ball<Dim>> ||
                    (std::same_as<Type, Cylinder> && Dim == 3);

}  // namespace calor
