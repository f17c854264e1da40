#pragma once

#include <calor/assembly/entry_points.hpp>
#include <calor/engines/entry_points.hpp>

#include <vector>

namespace calor::detail {

inline std::vector<double> steady_readings(const Assembled& body, const QueriesOn& queries_on) {
  const Network& network = *body.network;
  const std::vector<Query> queries = queries_on(body.network);
  Buffer<double> cells(network.cells());
  const Settled settled = network.form == Form::nonlinear
                              ? settle_nonlinear(body, preconditioned_solver(), 0, cells)
                              : settle_linked(body, 0, cells);
  const Snapshot state{cells.data(), body.inputs.data(), 0};
  std::vector<double> values;
  values.reserve(queries.size());
  for (const Query& query : queries)
    values.push_back(settled.tables ? measure_nonlinear(network, *settled.tables, state, query)
                                    : measure_linear(network, state, query));
  return values;
}

}  // namespace calor::detail
