#pragma once

#include <calor/network/probes/probe_terms.hpp>
#include <calor/network/probes/query.hpp>

#include <cstddef>

// The one place where a probe becomes weights. `list_readings` turns any query into readings near
// single cells, and every kind of result works from those: a measurement evaluates them, and a
// system turns them into a row of C and D. The tuned paths in box_view.hpp and totals.hpp each
// serve one kind of probe, and are tested against this.
namespace calor::detail {

struct Block;
struct CellPair;
struct HeldWall;
struct Source;
struct Surface;
struct Transfer;

/// One reading near one cell. A probe is a weighted sum of them, or their extreme.
struct LocalReading {
  enum class Kind : unsigned char {
    cell,
    point,
    side_flow,  // into the cell, in W
    // The rest need a network.
    surface_temperature,
    held_temperature,  // at a point of a `HeldWall`
    surface_flow,
    joint_temperature,
    joint_flow,
    link_flow,  // into the cell or the node
    heating     // in W for each unit of a run's volume
  };

  Kind kind = Kind::cell;
  CellIndex<3> cell{};
  double weight = 0;  // for an extreme, 0 marks a reading that counts only if there is no other
  Point<3> point{};
  Face side{};
  const Surface* surface = nullptr;
  std::size_t number = 0;           // of the surface's element, or the joint's axis
  const CellPair* joint = nullptr;  // from the cell
  const Source* source = nullptr;
  const Block* block = nullptr;  // of the cell, if a selection has listed it
  const Transfer* link = nullptr;
  const HeldWall* wall = nullptr;
};

/// Calls `visit(reading)` for the readings whose cells lie in `own`. Of a selection it returns the
/// volume or the area that was met there, by `list_selected`, which comes with each view.
template <class View, class Visit>
constexpr double list_readings(const View& view, const Query& query, const CellBlock<3>& own,
                               const Visit& visit) {
  using Kind = LocalReading::Kind;
  const auto& grid = view.grid();
  switch (query.kind) {
    case Query::Kind::temperature: {
      const CellIndex<3> home =
          query.home ? *query.home : with_axes<3>(CellNodes{view, query.point}.home());
      if (own.contains(home)) visit(LocalReading{Kind::point, home, 1, query.point});
      break;
    }
    case Query::Kind::heat_flow: {
      const std::size_t axis = axis_of(query.face);
      CellBlock<3> on_face = own;
      on_face.first[axis] = first_cell_on(grid.shape(), query.face)[axis];
      on_face.shape[axis] = 1;
      if (!own.contains(on_face.first)) break;
      for_each_in_block(on_face, [&](const CellIndex<3>& cell) {
        visit(LocalReading{Kind::side_flow, cell, 1, {}, query.face});
      });
      break;
    }
    case Query::Kind::mean: {
      const double share = 1 / whole_volume(grid);
      for_each_in_block(own, [&](const CellIndex<3>& cell) {
        visit(LocalReading{Kind::cell, cell, share * grid.volume(with_axes<View::rank>(cell))});
      });
      break;
    }
    case Query::Kind::listed:
    case Query::Kind::selected_mean:
    case Query::Kind::selected_flow:
    case Query::Kind::highest:
    case Query::Kind::lowest:
      return list_selected(view, query, own, visit);
  }
  return 1;
}

/// The factor on the sum of a query's readings, from what they met in the whole body.
constexpr double factor_of(const Query& query, double met) {
  if (met == 0 && query.name != nullptr)
    fail("no part of \"", query.name, "\" lies in the probe's box");
  if (met == 0 && query.kind != Query::Kind::selected_flow)
    fail("there is no solid in the probe's box");
  if (met == 0)
    fail("the box of a HeatFlowFrom must hold some boundary", query.has_face ? " on that face" : "",
         ", but it holds none");
  return query.kind == Query::Kind::selected_mean ? 1 / met : 1;
}

/// Hands `weight` times a reading of a linear body to a sink of probe_terms.hpp.
template <class View, class Sink>
constexpr void emit_reading(const View& view, const LocalReading& reading, double weight,
                            Sink& sink) {
  using Kind = LocalReading::Kind;
  const auto cell = with_axes<View::rank>(reading.cell);
  if constexpr (requires { view.network; }) sink.block = view.enter(reading.block);
  switch (reading.kind) {
    case Kind::cell:
      return sink.cell(cell, weight);
    case Kind::point:
      return CellNodes{view, reading.point, &cell}.emit_all(sink, weight);
    case Kind::side_flow:
      return emit_inflow(view, cell, reading.side, weight, sink);
    case Kind::surface_temperature:
    case Kind::held_temperature:
    case Kind::surface_flow:
    case Kind::joint_temperature:
    case Kind::joint_flow:
    case Kind::link_flow:
    case Kind::heating:
      if constexpr (requires { view.network; }) {
        return emit_network_reading(view, reading, weight, sink);
      } else {
        fail("this probe needs an assembled body");
      }
  }
}

/// All the terms of a probe of a linear body. For a selection, `block` must be the whole grid.
template <class View, class Sink>
constexpr void emit_terms(const View& view, const Query& query, const CellBlock<View::rank>& block,
                          Sink& sink) {
  if (query.is_extreme()) fail("an extreme is not linear, so it is no weighted sum");
  const CellBlock<3> own{with_axes<3>(block.first), with_axes<3>(block.shape, 1)};
  const double factor =
      query.is_selection()
          ? factor_of(query, list_readings(view, query, own, [](const LocalReading&) {}))
          : 1;
  list_readings(view, query, own, [&](const LocalReading& reading) {
    emit_reading(view, reading, factor * reading.weight, sink);
  });
}

}  // namespace calor::detail
