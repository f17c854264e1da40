#pragma once

#include <calor/kernels/ladder/ladder_operator.hpp>
#include <calor/kernels/ladder/uniform_operator.hpp>
#include <calor/kernels/links/link_sweep.hpp>
#include <calor/kernels/links/rate_bounds.hpp>
#include <calor/model/axis.hpp>
#include <calor/model/surface.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>

// A body's C^-1 K, in 1/s, in the forms that the kernels take.
namespace calor::detail {

/// Linear, and the same all along each face.
template <class Model>
concept EvenlyBounded = Model::is_linear && !Model::boundaries.has_patch;

template <class Model>
concept UniformBox =
    EvenlyBounded<Model> && std::same_as<typename Model::GridType::AxisType, Axis> &&
    !Model::GridType::is_curved && ConstantMaterial<typename Model::MediumType>;

/// C^-1 K is a sum of one operator for each axis, each with known modes.
template <class Model>
concept Separable =
    UniformBox<Model> || (EvenlyBounded<Model> && std::ranges::count(Model::periodic, true) == 0 &&
                          (Model::dimension == 1 || ConstantMaterial<typename Model::MediumType>));

/// The line of cells along an axis from the low corner, in J/K and W/K.
template <class Model>
Ladder ladder_along(const Model& model, std::size_t axis) {
  const std::size_t cells = model.grid().axis(axis).cells();
  Ladder ladder{.mass = {}, .link = {}, .periodic = Model::periodic[axis]};
  CellOf<Model> cell{};
  ladder.link.push_back(conductance_toward(model, cell, face_of(axis, 0)));
  for (; cell[axis] < cells; ++cell[axis]) {
    ladder.mass.push_back(heat_capacity(model, cell));
    ladder.link.push_back(conductance_toward(model, cell, face_of(axis, 1)));
  }
  return ladder;
}

/// One operator for each axis; C^-1 K is their sum.
template <UniformBox Model>
constexpr std::array<UniformOperator, Model::dimension> axis_operators(const Model& model) {
  std::array<UniformOperator, Model::dimension> axes{};
  const CellOf<Model> cell{};
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const Face low = face_of(axis, 0);
    const double link = link_conductance(model, cell, low);
    const auto leak = [&](std::size_t side) {
      return std::min(2.0, tie_conductance(model, cell, face_of(axis, side)) / link);
    };
    axes[axis] = {.modes = {.size = model.grid().axis(axis).cells(),
                            .low_leak = leak(0),
                            .high_leak = leak(1),
                            .periodic = Model::periodic[axis]},
                  .scale = link * model.grid().area(cell, low) / heat_capacity(model, cell)};
  }
  return axes;
}

template <Separable Model>
  requires(!UniformBox<Model>)
std::array<LadderOperator, Model::dimension> axis_operators(const Model& model) {
  std::array<LadderOperator, Model::dimension> axes{};
  for (std::size_t axis = 0; axis < axes.size(); ++axis) axes[axis] = {ladder_along(model, axis)};
  return axes;
}

/// The links between cells, in W/K, without the ties to the boundaries. Like the two functions
/// below, it allocates only the first time.
template <class Model, class Real>
void assemble_links(const Model& model, LinkedBox<Real, Model::dimension>& box) {
  const auto& window = window_of(model);
  box.shape = window.shape();
  for (std::size_t axis = 0; axis < Model::dimension; ++axis) {
    box.links[axis].resize(box.cells());
    if (box.shape[axis] == 1) continue;
    const Face high = face_of(axis, 1);
    const bool wraps = Model::periodic[axis] && window.reaches(high);
    for_each_index(box.shape, [&](const CellOf<Model>& place, std::size_t flat) {
      if (place[axis] + 1 == box.shape[axis] && !wraps) return;
      const CellOf<Model> cell = window.cell_at(place);
      box.links[axis][flat] = narrow<Real>(
          model.grid().area(cell, high) * link_conductance(model, cell, high), "a conductance");
    });
  }
}

template <class Model>
void assemble_capacities(const Model& model, Buffer<double>& capacities) {
  capacities.resize(window_of(model).cells());
  for_each_cell(model, [&](const CellOf<Model>& cell, std::size_t flat) {
    capacities[flat] = heat_capacity(model, cell);
  });
}

template <class Model>
void assemble(const Model& model, BoxNetwork<Model::dimension>& network) {
  assemble_links(model, network.box);
  assemble_capacities(model, network.capacity);
  network.ground.assign(network.capacity.size(), 0);
  const auto shape = model.grid().shape();
  for (std::size_t side = 0; side < 2 * Model::dimension; ++side) {
    const auto face = static_cast<Face>(side);
    if (Model::periodic[side / 2]) {
      network.has_odd_ring =
          network.has_odd_ring || (shape[side / 2] > 1 && shape[side / 2] % 2 == 1);
      continue;
    }
    for_each_face_cell(model, face, [&](const CellOf<Model>& cell, std::size_t, std::size_t flat) {
      network.ground[flat] += conductance_toward(model, cell, face);
    });
  }
}

}  // namespace calor::detail
