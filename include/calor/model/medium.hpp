#pragma once

#include <calor/core/point.hpp>
#include <calor/model/layers.hpp>
#include <calor/model/material.hpp>

#include <concepts>
#include <cstddef>

// What each kind of medium has in a cell.
namespace calor {

/// What a body is made of.
template <class Type>
concept Medium = std::same_as<Type, Material> || std::same_as<Type, Layers>;

namespace detail {

template <class GridType>
constexpr void check_medium(const Material& material, const GridType& /*grid*/) {
  check_material(material);
}

template <class GridType>
void check_medium(const Layers& layers, const GridType& grid) {
  static_assert(GridType::dimension == 1, "calor: Layers make a 1D body; use layered_bar()");
  const std::size_t cells = layers.first_cell(layers.layers().size());
  if (cells != grid.cells())
    fail("the layers have ", cells, " cells, but the grid has ", grid.cells());
}

template <std::size_t Dim>
constexpr const Material& material_in(const Material& material, const CellIndex<Dim>& /*cell*/) {
  return material;
}

inline const Material& material_in(const Layers& layers, const CellIndex<1>& cell) {
  return layers.layers()[layers.layer_of(cell[0])].material;
}

/// Between a cell and the next one along an axis, in m^2 K/W.
template <Medium Type, std::size_t Dim>
constexpr double contact_after(const Type& medium, const CellIndex<Dim>& cell) {
  if constexpr (std::same_as<Type, Layers>) {
    const std::size_t layer = medium.layer_of(cell[0]);
    if (cell[0] + 1 == medium.first_cell(layer + 1)) return medium.contact_after(layer);
  }
  return 0;
}

}  // namespace detail
}  // namespace calor
