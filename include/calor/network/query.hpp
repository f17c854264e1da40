#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/machine/window.hpp>
#include <calor/model/axis.hpp>
#include <calor/model/probes.hpp>

#include <concepts>
#include <cstddef>

namespace calor::detail {

/// A probe of a body, without its type.
struct Query {
  enum class Kind : unsigned char { temperature, heat_flow, mean };

  Kind kind = Kind::mean;
  Point<3> point{};
  Face face{};
};

template <GridAxis Type, std::size_t Dim>
constexpr void check_inside(const Type& axis, std::size_t number, const Point<Dim>& point) {
  const double low = axis.edge(0);
  const double high = axis.edge(axis.cells());
  const double position = point[number];
  if (!is_finite(position) || position < low - rounding_of(axis) ||
      position > high + rounding_of(axis)) {
    fail("the probe at ", point, " is outside the body, whose ", axis_name(number), " runs from ",
         low, " to ", high, " m");
  }
}

constexpr void check_face(Face face, std::size_t dimension) {
  if (axis_of(face) >= dimension) fail("a ", dimension, "D body has no face ", name_of(face));
}

/// Checks that the probe fits the grid.
template <class Cells, Probe Type>
constexpr Query query_of([[maybe_unused]] const Cells& grid, [[maybe_unused]] const Type& probe) {
  static_assert(
      !StreamProbe<Type>,
      "calor: the probes of a solid body are TemperatureAt, HeatFlowInto and MeanTemperature");
  if constexpr (std::same_as<Type, HeatFlowInto>) {
    check_face(probe.face, Cells::dimension);
    return {.kind = Query::Kind::heat_flow, .face = probe.face};
  } else if constexpr (requires { probe.point; }) {
    static_assert(std::same_as<Type, TemperatureAt<Cells::dimension>>,
                  "calor: TemperatureAt needs one coordinate for each axis of the body");
    for (std::size_t axis = 0; axis < Cells::dimension; ++axis)
      check_inside(grid.axis(axis), axis, probe.point);
    return {.kind = Query::Kind::temperature, .point = with_axes<3>(probe.point, 0.5)};
  } else {
    return {};
  }
}

}  // namespace calor::detail
