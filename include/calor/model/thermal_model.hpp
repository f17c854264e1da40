#pragma once

#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/core/samples.hpp>
#include <calor/model/conduction.hpp>
#include <calor/model/stream_plant.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>

namespace calor {

/// What can be stepped, settled and analysed.
template <class Type>
concept ThermalModel = ConductionModel<Type> || StreamModel<Type>;

namespace detail {

/// The field of a plant is an array of (stream, cell).
struct StreamLayout {
  static constexpr std::size_t dimension = 2;

  std::size_t streams;
  Axis axis;

  [[nodiscard]] CellIndex<2> shape() const { return {streams, axis.cells()}; }
  [[nodiscard]] std::size_t cells() const { return streams * axis.cells(); }
  [[nodiscard]] Point<1> centre(const CellIndex<2>& cell) const { return {axis.centre(cell[1])}; }
};

/// The shape of a model's field, and where its cells are.
template <ThermalModel Model>
constexpr decltype(auto) layout_of(const Model& model) {
  if constexpr (StreamModel<Model>) {
    return StreamLayout{Model::stream_count, model.axis()};
  } else {
    return model.grid();
  }
}

template <ThermalModel Model>
inline constexpr std::size_t field_rank = StreamModel<Model> ? 2 : Model::dimension;

}  // namespace detail
}  // namespace calor
