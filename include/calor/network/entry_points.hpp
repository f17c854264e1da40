#pragma once

#include <calor/model/thermal_model.hpp>
#include <calor/network/description.hpp>
#include <calor/network/probes/query.hpp>
#include <calor/network/probes/snapshot.hpp>
#include <calor/network/signals.hpp>

#include <concepts>
#include <cstddef>
#include <functional>
#include <memory>
#include <utility>

// The ways into this folder. They take no type of the user's, so `calor::compiled` holds their
// bodies.
namespace calor::detail {

class PropertyTables;

CALOR_LAZY
Assembled assemble(Description body);

/// Any probe of a linear network. An MPI rank gives its share of the value, and takes no selection.
CALOR_LAZY
double measure_linear(const Network& network, const Snapshot& state, const Query& query);

/// The same with no tuned path. On MPI ranks it is collective, and all get the whole value.
CALOR_LAZY
double measure_selection(const Network& network, Snapshot state, const Query& query);

/// What `measure_nonlinear` needs at a field that a user gave. A linear network has none.
CALOR_LAZY
std::shared_ptr<const PropertyTables> tables_at(const Network& network, const double* cells);

/// The tables are not changed, so several threads may measure at once. On MPI ranks it is
/// collective, and the halo must be up to date.
CALOR_LAZY
double measure_nonlinear(const Network& network, const PropertyTables& tables, Snapshot state,
                         const Query& query);

// Tuned paths on one process, each for one kind of probe.

/// `Axes` is 1 for a bar, whose points have fewer nodes around them, or else 3.
template <std::size_t Axes>
double linear_temperature(const Network& network, const Snapshot& state, const Point<3>& point);

template <std::size_t Dim>
double box_temperature(const CellGeometry<Axis, Dim>& cells, const Network& network,
                       const Snapshot& state, const Point<3>& point);

template <std::size_t Dim>
double box_inflow(const CellGeometry<Axis, Dim>& cells, const Network& network,
                  const Snapshot& state, Face face);

CALOR_LAZY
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
    if (tables != nullptr) return measure_nonlinear(network, *tables, state, query);
  }
  if constexpr (UniformBox<Model> && is_at_point) {
    return box_temperature<dimension>(model.grid(), network, state, query.point);
  } else if constexpr (UniformBox<Model> && std::same_as<Type, HeatFlowInto>) {
    return box_inflow<dimension>(model.grid(), network, state, query.face);
  } else if constexpr (UniformBox<Model> && std::same_as<Type, MeanTemperature>) {
    return box_mean(network, state);
  } else if constexpr (is_at_point && !MadeOfParts<Model>) {
    constexpr std::size_t axes = dimension == 1 ? 1 : 3;
    return linear_temperature<axes>(network, state, query.point);
  } else {
    return measure_linear(network, state, query);
  }
}

template <ThermalModel Model>
Assembled assembled(const Model& model) {
  if constexpr (StreamModel<Model>) {
    return {nullptr, inputs_of(model)};
  } else if constexpr (MadeOfParts<Model>) {
    return assembled_parts(model);
  } else {
    return assemble(description_of(model, Window{with_axes<3>(model.grid().shape(), 1)}));
  }
}

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/network/assemble.hpp>
#include <calor/network/nonlinear/readings.hpp>
#include <calor/network/probes/box_view.hpp>
#include <calor/network/probes/linear_readings.hpp>
#endif
