#pragma once

#include <calor/kernels/machine/buffer.hpp>
#include <calor/model/conduction.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/mpi/subdomain.hpp>
#include <calor/solve/energy_balance.hpp>
#include <calor/solve/field_view.hpp>

#include CALOR_XTENSOR_VIEWS

#include <cstddef>
#include <utility>

namespace calor::detail {

template <class Model>
constexpr bool can_spread() {
  if constexpr (ConductionModel<Model>) {
    return Model::dimension > 1 && !Model::GridType::is_curved && Model::is_linear;
  } else {
    return false;
  }
}

/// A body of which this rank keeps one window. The stepper's engines take it like any other.
template <class Model>
class SpreadBody : public Model {
 public:
  SpreadBody(const Model& model, const Subdomain<Model::dimension>& window)
      : Model{model}, window_{&window} {}

  [[nodiscard]] const Subdomain<Model::dimension>& window() const { return *window_; }

 private:
  const Subdomain<Model::dimension>* window_;
};

template <class Model>
inline constexpr bool is_conduction<SpreadBody<Model>> = true;

/// Into this rank's cells. Constant inputs have passed in the stage that this power belongs to.
template <class Model, class Real>
Supply power_into(const SpreadBody<Model>& body, const Real* cells, double time) {
  if (has_constant_inputs(body)) return power_on(body, cells, time);
  Supply power;
  body.window().team().together([&] { power = power_on(body, cells, time); });
  return power;
}

/// The rank's own cells as a field of the window, with halos yet to be filled.
template <class Real, std::size_t Dim>
Buffer<Real> with_halos(const Buffer<Real>& own, const Subdomain<Dim>& window) {
  Buffer<Real> cells(window.cells(), own.front());
  std::size_t next = 0;
  window.for_each_own(cells.size(), [&](std::size_t flat) { cells[flat] = own[next++]; });
  return cells;
}

template <class Real, std::size_t Dim>
auto own_view_of(const Buffer<Real>& cells, const Subdomain<Dim>& window) {
  const CellBlock<Dim>& own = window.own_places();
  return [&]<std::size_t... Axis>(std::index_sequence<Axis...>) {
    return xt::view(view_of(cells, window.shape()),
                    xt::range(own.first[Axis], own.first[Axis] + own.shape[Axis])...);
  }(std::make_index_sequence<Dim>{});
}

}  // namespace calor::detail

namespace calor::mpi {

/// Linear conduction on a Cartesian grid in 2D or 3D.
template <class Type>
concept SpreadableModel = calor::detail::can_spread<Type>();

}  // namespace calor::mpi
