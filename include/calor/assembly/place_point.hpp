#pragma once

#include <calor/assembly/meshing/volumes.hpp>
#include <calor/network/probes/query.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace calor::detail {

/// The solid at a point, or on whose surface it lies.
inline std::uint32_t solid_at(const Network& network, const Point<3>& point, double slack) {
  const PartList& list = *network.assembly;
  for (std::size_t i = list.figures.size(); i-- > 0;) {
    const Figure& figure = list.figures[i];
    if (list.is_solid(figure.part) && figure.contains(point, slack)) return figure.part;
    if (figure.contains(point, -slack))
      fail("the probe at ", point_text(point, network.dimension()).c_str(), " lies in the space \"",
           list.name_of(figure.part), "\", and in no solid");
  }
  return no_part;
}

/// Near a cut, the temperature is that of the solid's nearest cell and of its slopes there.
/// Those are taken between cells that hold the temperatures of their own centres.
inline void list_slopes(const Network& network, const CellIndex<3>& home, Query& query) {
  const CellIndex<3>& shape = network.box().window.shape;
  const std::size_t flat = flat_index(shape, home);
  query.kind = Query::Kind::listed;
  query.terms.fill({home, 0});
  query.terms[3].weight = 1;
  for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
    const AnyAxis& line = network.box().mesh.axis(axis);
    const double offset = query.point[axis] - line.centre(home[axis]);
    for (const bool is_up : {offset < 0, offset >= 0}) {  // the nearer neighbour comes last
      CellIndex<3> other = home;
      other[axis] = is_up ? home[axis] + 1 : home[axis] - 1;
      if (other[axis] >= shape[axis]) continue;
      const std::size_t next = flat_index(shape, other);
      const CellPair pair = as_cut(network, axis, {std::min(flat, next), std::max(flat, next), 1});
      if (network.substance_number(next) == network.substance_number(flat) && pair.area > 0 &&
          pair.contact == 0 && !network.has_mark(next, CutMark::shifted))
        query.terms[axis] = {other, offset / (line.centre(other[axis]) - line.centre(home[axis]))};
    }
    query.terms[3].weight -= query.terms[axis].weight;
  }
}

template <class>
void place_point(const Network& network, Query& query) {
  const Mesh& mesh = network.box().mesh;
  // On the side between two cells it is the higher one, unless that is a void.
  std::optional<CellIndex<3>> home;
  CellIndex<3> cell{};
  double slack = unbounded;
  for (unsigned lower = 1U << mesh.dimension; lower-- > 0;) {
    for (std::size_t axis = 0; axis < mesh.dimension; ++axis) {
      const AnyAxis& line = mesh.axis(axis);
      const double tolerance = face_tolerance({line.edge(0), line.edge(line.cells())});
      cell[axis] =
          line.cell_at(query.point[axis] + ((lower >> axis & 1U) != 0 ? -tolerance : tolerance));
      slack = std::min(slack, std::max(tolerance, 1e-6 * line.width(cell[axis])));
    }
    if (!network.is_void(flat_index(network.box().window.shape, cell))) home = cell;
  }
  if (home && !network.is_near_cut(*home)) {
    query.home = home;
    return;
  }
  const std::uint32_t solid = solid_at(network, query.point, slack);
  home.reset();
  const auto look = [&](std::size_t reach, unsigned char unwanted) {
    if (solid != no_part && !home)
      home = nearest_cell_of(network, network.assembly->parts[solid].substance, cell, query.point,
                             reach, unwanted);
  };
  look(1, CutMark::shifted);
  for (std::size_t reach = 1; reach <= 4; reach *= 2) look(reach, 0);
  if (!home)
    fail("the probe at ", point_text(query.point, mesh.dimension).c_str(), " lies in no solid");
  list_slopes(network, *home, query);
}

}  // namespace calor::detail
