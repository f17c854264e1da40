#pragma once

#include <calor/analysis/stability.hpp>
#include <calor/model/conduction.hpp>
#include <calor/network/read_field.hpp>
#include <calor/network/signals.hpp>
#include <calor/systems/bodies/entry_points.hpp>
#include <calor/systems/dense_system.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/network_system.hpp>

namespace calor {

/// The body as a system: a `LadderSystem` for a bar, and a `NetworkSystem` otherwise. The inputs
/// are each face that takes a value, low before high, and then the sources. The outputs are the
/// probes. The boundaries' own values play no part.
template <ConductionModel Model, ProbeOrRange... Probes>
[[nodiscard]] auto state_space(const Model& model, const Probes&... probes) {
  static_assert(sizeof...(Probes) > 0, "calor: state_space needs at least one probe as an output");
  detail::require_shared_inputs(model);
  detail::require_linear(model, "state_space");
  detail::require_listable(detail::field_size(model.grid()), "states");
  const auto queries = detail::queries_of(model.grid(), probes...);
  if constexpr (BarModel<Model>) {
    return detail::ladder_system(detail::assembled(model), queries);
  } else {
    return detail::network_system(detail::assembled(model), queries);
  }
}

}  // namespace calor
