#pragma once

#include <calor/model/initial_value.hpp>
#include <calor/network/read_field.hpp>
#include <calor/network/signals.hpp>
#include <calor/systems/bodies/entry_points.hpp>
#include <calor/systems/channel_values.hpp>
#include <calor/systems/linearised_system.hpp>

#include <vector>

namespace calor {

/// A body linearised about a field, such as `steady_state(model).field()`, and its inputs at a
/// time. Its exports give the inputs and the outputs from which its signals depart.
template <ConductionModel Model, class Field, ProbeOrRange... Probes>
[[nodiscard]] LinearisedSystem state_space(const Model& model, const About<Field>& state,
                                           const Probes&... probes) {
  static_assert(sizeof...(Probes) > 0, "calor: state_space needs at least one probe as an output");
  detail::require_shared_inputs(model);
  const auto queries = detail::queries_of(model.grid(), probes...);
  const detail::Assembled body = detail::assembled(model);
  auto cells = detail::read_state(model.grid(), state);
  LinearisedSystem system = detail::linearised_system(body, cells, state.time, queries);

  const auto tables = detail::tables_at(*body.network, cells.data());
  std::vector<double> outputs;
  detail::for_each_probe(
      [&](const auto& probe) {
        outputs.push_back(detail::measure_body(
            model, *body.network, tables.get(),
            {std::as_const(cells).data(), body.inputs.data(), state.time}, probe));
      },
      probes...);
  detail::note_operating_point(detail::Access::legend(system), body, state.time, outputs);
  return system;
}

}  // namespace calor
