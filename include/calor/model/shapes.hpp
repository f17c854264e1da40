#pragma once

#include <calor/core/point.hpp>

#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <utility>
#include <vector>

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

/// A polygon, by its corners in either sense. It need not be convex, but must not cross itself.
struct Outline {
  explicit Outline(std::vector<Point<2>> points) : corners{std::move(points)} {}
  Outline(std::initializer_list<Point<2>> points) : corners{points} {}

  std::vector<Point<2>> corners;
};

/// An outline in x and y, drawn out between two places along z.
struct Prism {
  Prism(Outline outline, double low, double high)
      : section{std::move(outline)}, from{low}, to{high} {}

  Outline section;
  double from;
  double to;
};

/// A round pipe or wire along straight runs between points. Its bends are round and its ends flat.
struct Tube {
  Tube(std::vector<Point<3>> points, double size) : route{std::move(points)}, radius{size} {}

  std::vector<Point<3>> route;
  double radius;
};

class Polyhedron;  // in <calor/assembly.hpp>

template <class Type, std::size_t Dim>
concept PartShape = std::same_as<Type, Box<Dim>> || std::same_as<Type, Ball<Dim>> ||
                    (Dim == 2 && std::same_as<Type, Outline>) ||
                    (Dim == 3 && (std::same_as<Type, Cylinder> || std::same_as<Type, Prism> ||
                                  std::same_as<Type, Tube> || std::same_as<Type, Polyhedron>));

}  // namespace calor
