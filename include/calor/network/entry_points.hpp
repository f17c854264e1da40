#pragma once

#include <calor/model/thermal_model.hpp>
#include <calor/network/description.hpp>
#include <calor/network/probes/query.hpp>
#include <calor/network/probes/snapshot.hpp>
#include <calor/network/signals.hpp>

#include <concepts>
#include <cstddef>
#include <utility>

// The ways into this folder. They take no type of the user's, so `calor::compiled` holds their
// bodies. Each is a template, mostly called with <void>, so that a header-only program compiles
// only those that it calls.
namespace calor::detail {

class PropertyTables;

template <Needs>
CALOR_COLD Assembled assemble(const Outline& outline, ActionOn<Description&> describe);

/// Any probe of a linear network. An MPI rank gives its share of the value, and takes no selection.
template <class>
double measure_linear(const Network& network, const Snapshot& state, const Query& query);

/// The same with no tuned path. On MPI ranks it is collective, and all get the whole value.
template <class>
double measure_selection(const Network& network, Snapshot state, const Query& query);

/// The tables are not changed, so several threads may measure at once.
template <class>
double measure_nonlinear(const Network& network, const PropertyTables& tables,
                         const Snapshot& state, const Query& query);

// Tuned paths on one process, each for one kind of probe.

/// `Axes` is 1 for a bar, or else 3.
template <std::size_t Axes>
double linear_temperature(const Network& network, const Snapshot& state, const Point<3>& point);

template <std::size_t Dim>
double box_temperature(const CellGeometry<Axis, Dim>& cells, const Network& network,
                       const Snapshot& state, const Point<3>& point);

template <std::size_t Dim>
double box_inflow(const CellGeometry<Axis, Dim>& cells, const Network& network,
                  const Snapshot& state, Face face);

template <class>
double box_mean(const Network& network, const Snapshot& state);

/// Any probe of any body on one process. Only a nonlinear network has `tables`.
template <ConductionModel Model, Probe Type>
double measure_body(const Model& model, const Network& network,
                    [[maybe_unused]] const PropertyTables* tables, const Snapshot& state,
                    const Type& probe) {
  constexpr std::size_t dimension = Model::dimension;
  constexpr bool is_at_point = std::same_as<Type, TemperatureAt<dimension>>;
  [[maybe_unused]] const Query query = query_of(model.grid(), probe);
  if constexpr (MaybeNonlinear<Model>) {
    if (tables != nullptr) return measure_nonlinear<void>(network, *tables, state, query);
  }
  if constexpr (UniformBox<Model> && is_at_point) {
    return box_temperature<dimension>(model.grid(), network, state, query.point);
  } else if constexpr (UniformBox<Model> && std::same_as<Type, HeatFlowInto>) {
    return box_inflow<dimension>(model.grid(), network, state, query.face);
  } else if constexpr (UniformBox<Model> && std::same_as<Type, MeanTemperature>) {
    return box_mean<void>(network, state);
  } else if constexpr (is_at_point && !MadeOfParts<Model>) {
    return linear_temperature < dimension == 1 ? 1 : 3 > (network, state, query.point);
  } else {
    return measure_linear<void>(network, state, query);
  }
}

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
