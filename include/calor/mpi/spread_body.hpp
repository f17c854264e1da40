#pragma once

#include <calor/assembly/entry_points.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/model/conduction.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/mpi/block_split.hpp>
#include <calor/mpi/subdomain.hpp>
#include <calor/network/block_fields.hpp>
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
    return Model::dimension > 1 && !Model::GridType::is_curved;
  } else {
    return false;
  }
}

inline std::vector<Mesh> meshes_of(const Network& network) {
  std::vector<Mesh> meshes;
  for (const Block& block : network.body_blocks()) meshes.push_back(block.mesh);
  return meshes;
}

/// Collective. Only a linear box whose cells are all at hand can have a deep halo.
template <class Model>
auto subdomain_for(MPI_Comm ranks, const Model& model, bool is_deep) {
  using Share = Subdomain<Model::dimension>;
  is_deep = is_deep && Model::is_linear;
  if constexpr (MadeOfParts<Model>) {
    const Network& network = *network_of(model.grid());
    const Team team{ranks};
    team.together([&] {
      if (network.nodes || network.has_spots()) fail_on_ranks();
    });
    team.require_same(needs_its_blocks(network) ? 1 : 0, "the kind of mesh");
    if (needs_its_blocks(network)) {
      std::shared_ptr<const BlockShare> share = network.block_share;
      team.together([&] {
        if (!share) share = BlockSplit{meshes_of(network)}.share_of(team.rank(), team.size(), {});
      });
      return std::make_unique<Share>(ranks, share);
    }
    is_deep = is_deep && network.form != Form::nonlinear && !network.is_shared_out;
  }
  return std::make_unique<Share>(ranks, model.grid().shape(), Model::periodic, is_deep);
}

/// The network of this rank's window.
template <class Model>
Assembled assembled_on(const Model& model, const Subdomain<Model::dimension>& window) {
  if constexpr (MadeOfParts<Model>) {
    Assembled body = cells_at_hand(model);
    if (window.block_share()) {
      const auto network = std::make_shared<Network>(*body.network);
      network->hold(window.block_share());
      network->share.ranks = &window;
      if (network->form != Form::nonlinear) network->form = Form::linked;
      return {network, std::move(body.inputs)};
    }
    const CellBlock<3> meshed_for = body.network->share.block();
    const CellBlock<3> own = window.window().block();
    if (body.network->is_shared_out &&
        (meshed_for.first != own.first || meshed_for.shape != own.shape))
      fail_other_rank();
    return window_of(std::move(body), window.window());
  } else {
    return assemble(description_of(model, window.window()));
  }
}

/// The grid in which a rank finds its probes.
template <class Model>
auto grid_on_rank(const Model& model, [[maybe_unused]] const SharedNetwork& network) {
  if constexpr (MadeOfParts<Model>) {
    if (network->block_share) return typename Model::GridType{network};
  }
  return model.grid();
}

/// Collective. Only a nonlinear network has `tables`.
template <class Model, class Real, Probe Type>
double measure_across_ranks(const Team& team, const Model& model, const SharedNetwork& shared,
                            [[maybe_unused]] const PropertyTables* tables,
                            const std::vector<Input>& inputs, const Real* cells, double time,
                            const Type& probe) {
  const Network& network = *shared;
  const auto measure = [&] {
    const Query query = query_of(grid_on_rank(model, shared), probe);
    const Snapshot state{cells, inputs.data(), time};
    if constexpr (MaybeNonlinear<Model>) {
      if (tables != nullptr) return measure_nonlinear(network, *tables, state, query);
    }
    if constexpr (SelectionProbe<Type> || MadeOfParts<Model>) {
      if (query.is_selection()) return measure_selection(network, state, query);
    }
    return network.share.sum(measure_linear(network, state, query));
  };
  double value = 0;
  team.together([&] { value = measure(); });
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

/// Conduction on a Cartesian grid in 2D or 3D, or a `Body`.
template <class Type>
concept SpreadableModel = calor::detail::can_spread<Type>();

}  // namespace calor::mpi
