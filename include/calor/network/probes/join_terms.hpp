#pragma once

#include <calor/network/neighbours.hpp>
#include <calor/network/probes/probe_terms.hpp>

#include <cstddef>
#include <vector>

// The temperature on a cell's side where another block is joined to it. The centres of a coupling
// lie apart along the join too, so its own flux does not give that.
namespace calor::detail {

/// A cell beyond a join, as one that touches it sees it.
struct CellBeyond {
  Neighbour neighbour;
  PlacedCell cell;
  Point<3> point{};  // level with its centre, and opposite the middle of their overlap
  double share = 1;  // of the near cell's side
};

inline std::vector<CellBeyond> cells_beyond(const Network& network, const PlacedCell& home,
                                            Face face) {
  const Region own = home.region();
  std::vector<CellBeyond> cells;
  for_each_joined(network, home.flat(), [&](const Neighbour& other) {
    if (other.face != face) return;
    CellBeyond& beyond = cells.emplace_back(CellBeyond{other, network.cell(other.flat)});
    beyond.point = beyond.cell.centre();
    for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
      if (axis == other.axis()) continue;
      const Interval overlap = own[axis].within(beyond.cell.region()[axis]);
      beyond.point[axis] = overlap.middle();
      beyond.share *= overlap.width() / own[axis].width();
    }
  });
  return cells;
}

/// Between the two centres, in m^2 K/W.
template <class View>
double resistance_to(const View& view, const PlacedCell& home, const CellBeyond& beyond) {
  const Neighbour& other = beyond.neighbour;
  view.enter(beyond.cell.block);
  const double yonder = 1 / view.half(beyond.cell.index, opposite(other.face)) +
                        view.contact_in(other.axis(), pair_with(*view.network, home.flat(), other));
  view.enter(home.block);
  return yonder + 1 / view.half(home.index, other.face);
}

/// By how much a side is warmer than its cell's centre, if it lies on a join. The temperature goes
/// on as it does in the other half of the cell. Between two joins it follows the cells beyond.
template <class View, class Sink>
void emit_rise_to_join(const View& view, const CellIndex<3>& index, Face face, double weight,
                       Sink& sink) {
  // Those cells may lie between joins too, but each one's weight is a part of the last one's.
  constexpr int most_joins_crossed = 4;
  if (view.network->couplings.empty()) return;
  const PlacedCell home{view.block, index};
  const std::vector<CellBeyond> cells = cells_beyond(*view.network, home, face);
  if (cells.empty()) return;
  double joined = 0;
  for (const CellBeyond& beyond : cells) joined += beyond.share;
  weight *= joined;
  if (!is_joined(*view.network, home.flat(), opposite(face))) {
    Point<3> mirrored = home.centre();
    mirrored[axis_of(face)] =
        home.mesh().axis(axis_of(face)).edge(index[axis_of(face)] + 1 - side_of(face));
    sink.cell(index, weight);
    return CellNodes{view, mirrored, &index}.emit_all(sink, -weight);
  }
  if (view.joins_crossed == most_joins_crossed) return;
  double resistance = 0;
  for (const CellBeyond& beyond : cells)
    resistance += beyond.share * resistance_to(view, home, beyond);
  weight /= resistance * view.half(index, face);
  sink.cell(index, -weight * joined);
  ++view.joins_crossed;
  for (const CellBeyond& beyond : cells) {
    sink.block = view.enter(beyond.cell.block);
    CellNodes{view, beyond.point, &beyond.cell.index}.emit_all(sink, weight * beyond.share);
  }
  --view.joins_crossed;
  sink.block = view.enter(home.block);
}

}  // namespace calor::detail
