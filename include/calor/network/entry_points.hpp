#pragma once

#include <calor/model/thermal_model.hpp>
#include <calor/network/description.hpp>
#include <calor/network/probes/query.hpp>
#include <calor/network/probes/snapshot.hpp>
#include <calor/network/signals.hpp>

#include <cstddef>
#include <utility>

// The ways into this folder. They take no type of the user's, so `calor::compiled` holds their
// bodies. Each is a template, mostly called with <void>, so that a header-only program compiles
// only those that it calls.
namespace calor::detail {

class PropertyTables;

template <Needs>
CALOR_COLD Assembled assemble(const Outline& outline, ActionOn<Description&> describe);

/// On an MPI rank, that rank's share of the value.
template <class>
double measure_linear(const Network& network, const Snapshot& state, const Query& query);

/// The same for a `TemperatureAt` on one process, in less code. `Axes` is 1 for a bar, or else 3.
template <std::size_t Axes>
double linear_temperature(const Network& network, const Snapshot& state, const Point<3>& point);

/// The same on a uniform box, for a `TemperatureAt` or else a face's flow or the mean.
template <std::size_t Dim, bool IsAtPoint>
double measure_box(const CellGeometry<Axis, Dim>& cells, const Network& network,
                   const Snapshot& state, const Query& query);

/// The tables are not changed, so several threads may measure at once.
template <class>
double measure_nonlinear(const Network& network, const PropertyTables& tables,
                         const Snapshot& state, const Query& query);

/// Of a linear network. On MPI ranks it is collective, and all get the whole value.
template <class>
double measure_selection(const Network& network, Snapshot state, const Query& query);

template <class>
double measure_selection(const Network& network, const PropertyTables& tables,
                         const Snapshot& state, const Query& query);

template <ThermalModel Model>
CALOR_SEALED Assembled assembled(const Model& model) {
  if constexpr (StreamModel<Model>) {
    Buffer<Input> inputs(inputs_in(model));
    describe_inputs(model, inputs);
    return {nullptr, std::move(inputs)};
  } else if constexpr (MadeOfParts<Model>) {
    return assembled_parts(model);
  } else {
    return assemble<needs_of<Model>()>(outline_of(model),
                                       [&](Description& body) { describe(model, body); });
  }
}

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/network/assemble.hpp>
#include <calor/network/nonlinear/readings.hpp>
#include <calor/network/probes/box_view.hpp>
#include <calor/network/probes/linear_readings.hpp>
#endif
