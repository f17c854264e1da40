#pragma once

#include <calor/core/point.hpp>
#include <calor/kernels/machine/undivided.hpp>
#include <calor/model/face.hpp>
#include <calor/model/grid.hpp>

#include <cstddef>

// A window is the box of a body's cells that this process keeps in its arrays: all of them, unless
// the body is spread over MPI ranks. Physics is asked about a `cell` of the whole grid, and arrays
// are indexed by its `place` in the window, or by that place's `flat` index.
namespace calor::detail {

template <std::size_t Dim>
struct WholeGrid : Undivided {
  constexpr explicit WholeGrid(const CellIndex<Dim>& cells) : shape_{cells} {}

  [[nodiscard]] constexpr CellIndex<Dim> shape() const { return shape_; }
  [[nodiscard]] constexpr std::size_t cells() const { return count_of(shape_); }
  static constexpr CellIndex<Dim> cell_at(const CellIndex<Dim>& place) { return place; }

  /// False where the body goes on beyond the window.
  static constexpr bool reaches(Face /*face*/) { return true; }

  /// The smallest box of places that has all that the window holds of `cells`.
  static constexpr CellBlock<Dim> places_of(const CellBlock<Dim>& cells) { return cells; }

 private:
  CellIndex<Dim> shape_;
};

template <class Model>
constexpr decltype(auto) window_of([[maybe_unused]] const Model& model) {
  if constexpr (requires { model.window(); }) {
    return model.window();
  } else if constexpr (requires { model.grid(); }) {
    return WholeGrid<Model::dimension>{model.grid().shape()};
  } else {
    return Undivided{};
  }
}

/// Calls `visit(cell, flat)` for each cell in the window.
template <class Model, class Visit>
constexpr void for_each_cell(const Model& model, const Visit& visit) {
  const auto& window = window_of(model);
  for_each_index(window.shape(), [&](const CellIndex<Model::dimension>& place, std::size_t flat) {
    visit(window.cell_at(place), flat);
  });
}

/// Calls `visit(cell, number, flat)` for each cell in the window that lies on a face of the body.
/// They are numbered from 0 in row-major order.
template <class Model, class Visit>
constexpr void for_each_face_cell(const Model& model, Face face, const Visit& visit) {
  const auto& window = window_of(model);
  if (!window.reaches(face)) return;
  const auto shape = window.shape();
  for_each_cell_on(shape, face, [&](const CellIndex<Model::dimension>& place, std::size_t number) {
    visit(window.cell_at(place), number, flat_index(shape, place));
  });
}

}  // namespace calor::detail
