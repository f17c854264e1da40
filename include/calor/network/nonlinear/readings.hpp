#pragma once

#include <calor/network/nonlinear/view.hpp>
#include <calor/network/probes/selection.hpp>
#include <calor/network/probes/spot_readings.hpp>
#include <calor/network/probes/totals.hpp>

#include <cstddef>
#include <memory>
#include <vector>

namespace calor::detail {

inline double value_of(const LocalReading& reading, const NonlinearView& view,
                       const Snapshot& state) {
  using Kind = LocalReading::Kind;
  const std::size_t flat = view.enter(reading.block)->flat_of(reading.cell);
  const double temperature = state.cells[flat];
  switch (reading.kind) {
    case Kind::cell:
      return temperature;
    case Kind::point:
      return view.temperature_at(reading.point, &reading.cell);
    case Kind::side_flow:
      return view.inflow(reading.cell, reading.side);
    case Kind::surface_temperature:
      return view.flow_through(*reading.surface, reading.number).side;
    case Kind::held_temperature:
      return state.inputs[reading.wall->input].at(state.time, reading.point);
    case Kind::surface_flow:
      return reading.surface->element(reading.number).area *
             view.flow_through(*reading.surface, reading.number).flux;
    case Kind::joint_temperature:
      return view.flow_across(reading.number, *reading.joint).sides[0];
    case Kind::joint_flow:
      return reading.joint->area * view.flow_across(reading.number, *reading.joint).flux;
    case Kind::link_flow: {
      const Transfer& link = *reading.link;
      const double other =
          link.is_from_input ? state.inputs[link.from].at(state.time) : state.cells[link.from];
      return link.strength * (other - temperature);
    }
    case Kind::heating:
      break;
  }
  const Source& source = *reading.source;
  if (source.law) return source.heat_at(temperature, state.time).value;
  return state.inputs[source.input].at(state.time, view.network->source_point(flat)) -
         (source.is_exchange ? temperature : 0);
}

template <class>
std::shared_ptr<const PropertyTables> tables_at(const Network& network, const double* cells) {
  if (network.form != Form::nonlinear) return {};
  return std::make_shared<const PropertyTables>(network, cells, /*has_enthalpy=*/false);
}

/// A rank's field, numbered as the cells of its `geometry()` are.
inline std::vector<double> field_in_geometry(const Network& network, AnyCells field) {
  std::vector<double> cells(network.geometry().cells());
  network.box().window.for_each_cell([&](const CellIndex<3>& cell, std::size_t flat) {
    cells[network.geometry().box().flat_of(cell)] = field[flat];
  });
  return cells;
}

template <class>
double measure_nonlinear(const Network& network, const PropertyTables& tables, Snapshot state,
                         const Query& query) {
  if (query.kind == Query::Kind::mean && network.share.ranks == nullptr)
    return mean_temperature(network, state);
  if (const std::optional<double> watts = spot_power(network, state, query)) return *watts;
  std::vector<double> renumbered;
  if (network.whole) {
    renumbered = field_in_geometry(network, state.cells);
    state.cells = renumbered.data();
  }
  const SpotGradients spots{network, state};
  return read_nonlinear(network, tables, state, [&](const auto& view) {
    return tally(network.geometry(), network.share, query, [&](const LocalReading& reading) {
      return value_of(reading, view, state) + spots.rise_of(reading);
    });
  });
}

}  // namespace calor::detail
