#pragma once

#include <calor/assembly/meshing/volumes.hpp>
#include <calor/network/probes/query.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

// Where a probe lies in an assembly.
namespace calor::detail {

/// The solid at a point, or on whose surface it lies.
inline std::uint32_t solid_at(const Network& network, const Point<3>& point, double slack) {
  const PartList& list = *network.assembly;
  const std::uint32_t part = list.part_at(point, slack);
  if (list.is_space(part))
    fail("the probe at ", point_text(point, network.dimension()).c_str(), " lies in the space \"",
         list.name_of(part), "\", and in no solid");
  return part;
}

/// Near a cut, the temperature is that of the solid's nearest cell and of its slopes there.
/// Those are taken between cells that hold the temperatures of their own centres.
inline void list_slopes(const Network& network, const PlacedCell& home, Query& query) {
  const std::size_t flat = home.flat();
  query.kind = Query::Kind::listed;
  query.terms.fill({flat, 0});
  query.terms[3].weight = 1;
  for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
    const double offset = query.point[axis] - home.centre()[axis];
    for (const bool is_up : {offset < 0, offset >= 0}) {  // the nearer neighbour comes last
      const Face face = face_of(axis, is_up ? 1 : 0);
      const std::optional<PlacedCell> other = cell_beyond(home, face);
      if (!other) continue;
      const std::size_t next = other->flat();
      const CellPair pair = pair_with(network, flat, {next, face});
      if (network.solid_number(next) == network.solid_number(flat) && pair.area > 0 &&
          pair.contact == 0 && !network.has_mark(next, CutMark::shifted))
        query.terms[axis] = {next, offset / (other->centre()[axis] - home.centre()[axis])};
    }
    if (is_joined(network, flat, face_of(axis, 0)) && is_joined(network, flat, face_of(axis, 1))) {
      Point<3> aside = home.centre();
      aside[axis] = query.point[axis];
      query.terms[axis] = {flat, 1, aside};
    }
    query.terms[3].weight -= query.terms[axis].weight;
  }
}

/// Whether a point is too far from a rank's own cells for any of them to count in its reading.
inline bool is_left_to_others(const Network& network, const Point<3>& point) {
  constexpr std::size_t reach = 6;  // cells: to the nearest of its solid, and that one's neighbour
  const CellIndex<3> cell = network.body_mesh().cell_at(point);
  if (network.block_share) return !network.body_blocks().front().window.block().contains(cell);
  const CellBlock<3> own = network.share.block();
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (cell[axis] + reach < own.first[axis] ||
        cell[axis] >= own.first[axis] + own.shape[axis] + reach)
      return true;
  }
  return false;
}

/// Finds the cells around a point.
inline void place_point(const Network& network, Query& query) {
  if (network.is_shared_out && is_left_to_others(network, query.point)) {
    query.kind = Query::Kind::listed;
    return;
  }
  const Mesh& mesh = network.body_mesh();
  // On the side between two cells it is the higher one, unless that is a void.
  std::optional<PlacedCell> home;
  PlacedCell cell;
  double slack = unbounded;
  for (unsigned lower = 1U << mesh.dimension; lower-- > 0;) {
    Point<3> point = query.point;
    for (std::size_t axis = 0; axis < mesh.dimension; ++axis)
      point[axis] += ((lower >> axis & 1U) != 0 ? -1 : 1) * face_tolerance(mesh.axis(axis).range());
    cell = network.cell_at(point);
    for (std::size_t axis = 0; axis < mesh.dimension; ++axis)
      slack = std::min(slack,
                       std::max(face_tolerance(mesh.axis(axis).range()), 1e-6 * cell.width(axis)));
    if (!network.is_void(cell.flat())) home = cell;
  }
  if (home && !network.is_near_cut(*home)) {
    query.home = home->index;
    if (network.is_refined() || network.is_shared_out) {
      query.kind = Query::Kind::listed;
      query.terms[0] = {home->flat(), 1, query.point};
    }
    return;
  }
  const std::uint32_t solid = solid_at(network, query.point, slack);
  std::optional<std::size_t> nearest;
  const auto look = [&](std::size_t reach, unsigned char unwanted) {
    if (solid != no_part && !nearest)
      nearest = nearest_cell_of(network, network.assembly->parts[solid].solid, cell, query.point,
                                reach, unwanted);
  };
  look(1, CutMark::shifted);
  for (std::size_t reach = 1; reach <= 4; reach *= 2) look(reach, 0);
  if (!nearest)
    fail("the probe at ", point_text(query.point, mesh.dimension).c_str(), " lies in no solid");
  list_slopes(network, network.cell(*nearest), query);
}

inline void select_part(const PartList& list, std::uint32_t number, Query& query) {
  using Subject = Query::Subject;
  const Part& part = list.parts[number];
  query.name = list.name_of(number);
  query.part = number;
  if (list.is_solid(number)) {
    query.subject = Subject::solid;
    query.part = part.solid;
    query.solid_extent = part.extent;
  } else if (part.kind == Part::Kind::node && query.kind != Query::Kind::selected_flow) {
    fail("the node \"", query.name, "\" has no surface and no volume; its probe is TemperatureOf");
  } else if (list.is_space(number) || part.kind == Part::Kind::node) {
    query.subject = Subject::space;
  } else if (query.kind == Query::Kind::selected_flow) {
    query.subject = Subject::heater;
  } else {
    query.region = overlap_of(query.region, part.box);
  }
}

/// For `TemperatureOf` and `OutletOf`.
inline void select_node(const Network& network, std::uint32_t number, Query& query) {
  const Part& part = network.assembly->parts[number];
  query.name = part.name->c_str();
  if (query.subject == Query::Subject::node && !part.is_node())
    fail("TemperatureOf needs a node, but \"", query.name, "\" is ", part.noun(), "; use ",
         part.is_channel() ? "OutletOf" : "MeanTemperatureOf");
  if (query.subject == Query::Subject::outlet && !part.is_channel())
    fail("OutletOf needs a channel, but \"", query.name, "\" is ", part.noun());
  query.kind = Query::Kind::listed;
  query.terms[0] = {network.nodes->group_of(number)->nodes.end - 1, 1};
}

template <class>
Query placed_query(const Network& network, Query query, const std::string* name) {
  using Kind = Query::Kind;
  if (query.kind == Kind::temperature) place_point(network, query);
  if (query.kind == Kind::mean) query.kind = Kind::selected_mean;
  if (query.kind == Kind::heat_flow) {
    const std::size_t axis = axis_of(query.face);
    const AnyAxis& line = network.body_mesh().axis(axis);
    const double plane = line.edge(side_of(query.face) * line.cells());
    query.kind = Kind::selected_flow;
    query.has_face = true;
    query.region[axis] = {plane, plane};
  }
  if (name == nullptr) return query;
  const std::uint32_t part = network.assembly->find(*name);
  query.subject == Query::Subject::all ? select_part(*network.assembly, part, query)
                                       : select_node(network, part, query);
  return query;
}

}  // namespace calor::detail
