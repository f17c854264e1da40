#pragma once

#include <calor/assembly/entry_points.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/model/conduction.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/mpi/subdomain.hpp>
#include <calor/network/entry_points.hpp>
#include <calor/network/signals.hpp>
#include <calor/solve/field_view.hpp>

#include CALOR_XTENSOR_VIEWS

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace calor::detail {

template <class Model>
constexpr bool can_spread() {
  if constexpr (ConductionModel<Model>) {
    return Model::dimension > 1 && !Model::GridType::is_curved && Model::is_linear;
  } else {
    return false;
  }
}

/// Collective.
template <class Model>
auto subdomain_for(MPI_Comm ranks, const Model& model, bool is_deep) {
  bool holds_all = false;
  if constexpr (MadeOfParts<Model>) holds_all = needs_its_blocks(*network_of(model.grid()));
  return std::make_unique<Subdomain<Model::dimension>>(ranks, model.grid().shape(), Model::periodic,
                                                       is_deep, holds_all);
}

/// The network of this rank's window.
template <class Model>
Assembled assembled_on(const Model& model, const Subdomain<Model::dimension>& window) {
  if constexpr (MadeOfParts<Model>) {
    Assembled body = assembled(model);
    if (body.network->nodes || body.network->has_spots())
      fail(
          "calor::mpi takes no body with nodes, channels, radiation between surfaces or a moving "
          "heater; run it in one process, with threads");
    require_linear(model, "calor::mpi");
    if (!window.holds_all()) body.network = window_of(body.network, window.window());
    return body;
  } else {
    return assemble(description_of(model, window.window()));
  }
}

/// Collective.
template <class Model, class Real, Probe Type>
double measure_across_ranks(const Team& team, const Model& model, const Network& network,
                            const std::vector<Input>& inputs, const Real* cells, double time,
                            const Type& probe) {
  double value = 0;
  team.together([&] {
    const Query query = query_of(model.grid(), probe);
    const Snapshot state{cells, inputs.data(), time};
    if constexpr (SelectionProbe<Type> || MadeOfParts<Model>) {
      if (query.is_selection()) value = measure_selection(network, state, query);
    }
    if (!query.is_selection()) value = network.share.sum(measure_linear(network, state, query));
  });
  return require_finite_reading(value, time);
}

/// The rank's own cells as a field of the window, with halos yet to be filled.
template <class Real, std::size_t Dim>
Buffer<Real> with_halos(const Buffer<Real>& own, const Subdomain<Dim>& window) {
  Buffer<Real> cells(window.cells(), own.front());
  std::size_t next = 0;
  window.window().for_each_own([&](std::size_t flat) { cells[flat] = own[next++]; });
  return cells;
}

template <class Real, std::size_t Dim>
auto own_view_of(const Buffer<Real>& cells, const Subdomain<Dim>& window) {
  const CellBlock<Dim>& own = window.own_places();
  return [&]<std::size_t... Axis>(std::index_sequence<Axis...>) {
    return xt::view(view_of(cells, window),
                    xt::range(own.first[Axis], own.first[Axis] + own.shape[Axis])...);
  }(std::make_index_sequence<Dim>{});
}

}  // namespace calor::detail

namespace calor::mpi {

/// Linear conduction on a Cartesian grid in 2D or 3D, or a `Body` that is linear.
template <class Type>
concept SpreadableModel = calor::detail::can_spread<Type>();

}  // namespace calor::mpi
