#pragma once

#include <calor/assembly/body.hpp>

#include <array>
#include <cstddef>
#include <vector>

namespace calor {

/// Estimates how far the cells put each probe's steady value from that of the true body, in the
/// probe's unit and with no sign. The inputs are those at time 0. It solves the body on finer
/// cells, so it costs some ten steady solves, and up to a second for a small body.
template <ConductionModel Model, ProbeRange Probes>
[[nodiscard]] std::vector<double> grid_error(const Model& model, const Probes& probes) {
  if constexpr (detail::MadeOfParts<Model>) {
    return detail::errors_of_parts(
        detail::assembled(model), [&](const detail::SharedNetwork& network) {
          return detail::any_queries_of(typename Model::GridType{network}, probes);
        });
  } else {
    const detail::Window whole{detail::with_axes<3>(model.grid().shape(), 1)};
    return detail::errors_of_box(detail::description_of(model, whole),
                                 detail::any_queries_of(model.grid(), probes));
  }
}

template <ConductionModel Model, Probe Type>
[[nodiscard]] double grid_error(const Model& model, const Type& probe) {
  return grid_error(model, std::array{probe})[0];
}

}  // namespace calor
