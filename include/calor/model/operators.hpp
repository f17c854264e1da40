#pragma once

#include <calor/kernels/ladder_operator.hpp>
#include <calor/kernels/link_sweep.hpp>
#include <calor/kernels/uniform_operator.hpp>
#include <calor/model/axis.hpp>
#include <calor/model/network.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>

// A body's C^-1 K, in 1/s, in the forms that the kernels take.
namespace calor::detail {

template <class Model>
concept UniformBox = std::same_as<typename Model::GridType::AxisType, Axis> &&
                     std::same_as<typename Model::MediumType, Material>;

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
      return std::min(2.0, tie_at(model, cell, face_of(axis, side)).conductance / link);
    };
    axes[axis] = {.modes = {.size = model.grid().axis(axis).cells(),
                            .low_leak = leak(0),
                            .high_leak = leak(1),
                            .periodic = Model::periodic[axis]},
                  .scale = link * model.grid().area(cell, low) / heat_capacity(model, cell)};
  }
  return axes;
}

template <class Model>
std::array<LadderOperator, Model::dimension> axis_operators(const Model& model) {
  static_assert(std::ranges::count(Model::periodic, true) == 0,
                "calor: Periodic needs a uniform grid of one material");
  std::array<LadderOperator, Model::dimension> axes{};
  for (std::size_t axis = 0; axis < axes.size(); ++axis) axes[axis] = {ladder_along(model, axis)};
  return axes;
}

/// The links between cells, in W/K, without the ties to the boundaries.
template <class Real, class Model>
LinkedBox<Real, Model::dimension> linked_box(const Model& model) {
  LinkedBox<Real, Model::dimension> box{model.grid().shape(), {}};
  for (std::size_t axis = 0; axis < Model::dimension; ++axis) {
    box.links[axis].resize(box.cells());
    if (box.shape[axis] == 1) continue;
    const Face high = face_of(axis, 1);
    for_each_index(box.shape, [&](const CellOf<Model>& cell, std::size_t flat) {
      if (touches_boundary(model, cell, high)) return;
      box.links[axis][flat] = narrow<Real>(conductance_toward(model, cell, high), "a conductance");
    });
  }
  return box;
}

}  // namespace calor::detail
