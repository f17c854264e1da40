#pragma once

#include <calor/model/initial_value.hpp>
#include <calor/network/initial_reader.hpp>
#include <calor/network/signals.hpp>
#include <calor/systems/bodies/entry_points.hpp>
#include <calor/systems/linearised_system.hpp>

namespace calor {

/// A body linearised about a field, such as `steady_state(model).field()`, and its inputs at a
/// time.
template <ConductionModel Model, class Field, ProbeOrRange... Probes>
[[nodiscard]] LinearisedSystem state_space(const Model& model, const About<Field>& state,
                                           const Probes&... probes) {
  static_assert(sizeof...(Probes) > 0, "calor: state_space needs at least one probe as an output");
  detail::require_shared_inputs(model);
  const auto queries = detail::queries_of(model.grid(), probes...);
  return detail::linearised_system<void>(detail::assembled(model),
                                         detail::read_initial<double>(model.grid(), state.field),
                                         state.time, queries);
}

}  // namespace calor
