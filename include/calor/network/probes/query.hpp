#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/machine/window.hpp>
#include <calor/model/axis.hpp>
#include <calor/model/part_probes.hpp>
#include <calor/model/probes.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <optional>
#include <vector>

namespace calor::detail {

/// A probe of a body, without its type.
struct Query {
  enum class Kind : unsigned char {
    temperature,
    heat_flow,
    mean,
    // The rest are selections, which a rank can read only with its halo.
    listed,
    selected_mean,
    selected_flow,
    highest,
    lowest
  };
  enum class Subject : unsigned char { all, solid, space, heater, node, outlet };

  struct Term {
    std::size_t flat = 0;
    double weight = 0;
    std::optional<Point<3>> point = {};  // in the cell, if it is not the cell's own temperature
  };

  Kind kind = Kind::mean;
  Point<3> point{};
  Face face{};

  // Of a point in an assembly: the solid cell that it lies in or on, or else its terms.
  std::optional<CellIndex<3>> home = {};
  std::array<Term, 4> terms{};

  // Of a selection.
  Region region = everywhere;
  bool has_face = false;
  Subject subject = Subject::all;
  std::size_t part = 0;  // for a solid, its number among the solids
  const char* name = nullptr;
  Region solid_extent = everywhere;  // holds the centres of a solid's cells

  [[nodiscard]] constexpr bool is_selection() const { return kind >= Kind::listed; }
  [[nodiscard]] constexpr bool is_extreme() const { return kind >= Kind::highest; }
  [[nodiscard]] constexpr const CellIndex<3>* home_cell() const { return home ? &*home : nullptr; }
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

template <class Type>
concept SelectionProbe = std::derived_from<Type, Selection>;

template <class Cells, SelectionProbe Type>
constexpr Query selection_in(const Cells& grid, const Type& probe) {
  using Kind = Query::Kind;
  Query query{.kind = Kind::selected_mean, .region = probe.region};
  if constexpr (std::derived_from<Type, HighestTemperatureOf>) query.kind = Kind::highest;
  if constexpr (std::derived_from<Type, LowestTemperatureOf>) query.kind = Kind::lowest;
  if constexpr (std::derived_from<Type, TemperatureOf>) query.subject = Query::Subject::node;
  if constexpr (std::derived_from<Type, OutletOf>) query.subject = Query::Subject::outlet;
  if constexpr (std::derived_from<Type, HeatFlowFrom>) {
    check_face(probe.face, Cells::dimension);
    query.kind = Kind::selected_flow;
    query.face = probe.face;
    query.has_face = probe.has_face;
  }
  if (probe.has_name && !requires { grid.is_void(grid.shape()); })
    fail("this body has no part \"", probe.name.c_str(),
         "\": only an Assembly names its parts. Give the probe a Box");
  if (probe.dimension != 0 && probe.dimension != Cells::dimension)
    fail("the Box of a probe has ", probe.dimension, " axes, but the body has ", Cells::dimension);
  for (std::size_t axis = 0; axis < probe.dimension; ++axis) {
    if (const auto [low, high] = probe.region[axis];
        !is_finite(low) || !is_finite(high) || low > high)
      fail("the Box of a probe must be finite and must not fall, but its ", axis_name(axis),
           " runs from ", low, " to ", high, " m");
  }
  return query;
}

/// Checks that the probe fits the grid.
template <class Cells, Probe Type>
constexpr Query query_of([[maybe_unused]] const Cells& grid, [[maybe_unused]] const Type& probe) {
  static_assert(!StreamProbe<Type>,
                "calor: the probes of a solid body are TemperatureAt, HeatFlowInto, "
                "MeanTemperature and those of parts and boxes");
  Query query;
  if constexpr (SelectionProbe<Type>) {
    query = selection_in(grid, probe);
  } else if constexpr (std::same_as<Type, HeatFlowInto>) {
    check_face(probe.face, Cells::dimension);
    query = {.kind = Query::Kind::heat_flow, .face = probe.face};
  } else if constexpr (std::same_as<Type, MeanTemperature>) {
    query.kind = Query::Kind::mean;
  } else if constexpr (!StreamProbe<Type>) {
    static_assert(std::same_as<Type, TemperatureAt<Cells::dimension>>,
                  "calor: TemperatureAt needs one coordinate for each axis of the body");
    for (std::size_t axis = 0; axis < Cells::dimension; ++axis)
      check_inside(grid.axis(axis), axis, probe.point);
    query = {.kind = Query::Kind::temperature, .point = with_axes<3>(probe.point, 0.5)};
  }
  if constexpr (requires { grid.is_void(grid.shape()); }) query = query_in(grid, probe, query);
  return query;
}

template <class Cells, Probe Type>
constexpr Query output_query_of(const Cells& grid, const Type& probe) {
  static_assert(!std::derived_from<Type, HighestTemperatureOf> &&
                    !std::derived_from<Type, LowestTemperatureOf>,
                "calor: an extreme is not linear, so it is no output of a system; use "
                "MeanTemperatureOf or TemperatureAt");
  return query_of(grid, probe);
}

/// Extremes too.
template <class Cells, ProbeOrRange... Probes>
std::vector<Query> any_queries_of(const Cells& grid, const Probes&... probes) {
  std::vector<Query> queries;
  for_each_probe([&](const auto& probe) { queries.push_back(query_of(grid, probe)); }, probes...);
  return queries;
}

/// The outputs of a system.
template <class Cells, ProbeOrRange... Probes>
std::vector<Query> queries_of(const Cells& grid, const Probes&... probes) {
  std::vector<Query> queries;
  queries.reserve(count_outputs(probes...));
  for_each_probe([&](const auto& probe) { queries.push_back(output_query_of(grid, probe)); },
                 probes...);
  return queries;
}

}  // namespace calor::detail
