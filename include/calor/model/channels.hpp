#pragma once

#include <calor/core/signal.hpp>
#include <calor/model/network.hpp>
#include <calor/model/probe_terms.hpp>
#include <calor/model/sources.hpp>

#include <array>
#include <cstddef>
#include <tuple>

// A linear body's inputs and outputs, as the entries of B, C and D. The inputs are each face that
// takes a value, low before high, and then the sources.
namespace calor::detail {

template <class Type>
inline constexpr std::size_t driven_ends = 0;

template <class Low, class High>
inline constexpr std::size_t driven_ends<Ends<Low, High>> =
    std::size_t{DrivenBoundary<Low>} + std::size_t{DrivenBoundary<High>};

template <class Model>
inline constexpr std::size_t input_count = []<class... Types>(std::tuple<Types...>*) {
  return (source_count<Model> + ... + driven_ends<Types>);
}(static_cast<typename Model::AllEnds*>(nullptr));

template <class Value>
constexpr void require_one_input() {
  static_assert(SameEverywhere<Value>,
                "calor: a value f(t, Point) differs from place to place, so it cannot be one input "
                "of a system; use a number, f(t) or Samples, and Within for a local source");
}

/// Calls `on_face(face, boundary, number)` and then `on_source(term, number)` for the inputs.
template <class Model, class OnFace, class OnSource>
constexpr void for_each_input(const Model& model, const OnFace& on_face,
                              const OnSource& on_source) {
  std::size_t input = 0;
  for_each_boundary(model, [&]<class Type>(Face face, const Type& boundary) {
    if constexpr (DrivenBoundary<Type>) {
      require_one_input<decltype(boundary.value)>();
      on_face(face, boundary, input++);
    }
  });
  for_each_source_term(model, [&](const auto& term, std::size_t) {
    require_one_input<decltype(term.value)>();
    on_source(term, input++);
  });
}

/// Calls `entry(cell, input, K/s for a unit of the input)` for the entries of B.
template <class Model, class Entry>
constexpr void for_each_input_entry(const Model& model, const Entry& entry) {
  const auto& grid = model.grid();
  const auto add = [&](const CellOf<Model>& cell, std::size_t input, double power) {
    if (power != 0)
      entry(flat_index(grid.shape(), cell), input, power / heat_capacity(model, cell));
  };
  for_each_input(
      model,
      [&](Face face, const auto&, std::size_t input) {
        for_each_cell_on(grid.shape(), face, [&](const CellOf<Model>& cell, std::size_t) {
          add(cell, input, grid.area(cell, face) * tie_at(model, cell, face).gain);
        });
      },
      [&](const auto& term, std::size_t input) {
        for_each_index(grid.shape(), [&](const CellOf<Model>& cell, std::size_t) {
          add(cell, input, grid.volume(cell) * heated_share(grid, term, cell));
        });
      });
}

template <class Model, class OnState, class OnInput>
struct OutputSink {
  CellOf<Model> shape;
  std::array<std::size_t, 2 * Model::dimension> input_of_face;
  const OnState* on_state;
  const OnInput* on_input;

  static constexpr std::size_t no_input = ~std::size_t{0};

  constexpr void cell(const CellOf<Model>& index, double weight) const {
    if (weight != 0) (*on_state)(flat_index(shape, index), weight);
  }

  constexpr void input(Face face, const Point<Model::dimension>& /*point*/, double weight) const {
    const std::size_t number = input_of_face[number_of(face)];
    if (number != no_input) (*on_input)(number, weight);
  }
};

/// Calls `on_state(cell, weight)` for a probe's row of C, and `on_input(input, weight)` for its row
/// of D. An entry may come in several parts.
template <class Model, Probe Type, class OnState, class OnInput>
constexpr void for_each_output_entry(const Model& model, const Type& probe, const OnState& on_state,
                                     const OnInput& on_input) {
  OutputSink<Model, OnState, OnInput> sink{model.grid().shape(), {}, &on_state, &on_input};
  sink.input_of_face.fill(sink.no_input);
  for_each_input(
      model,
      [&](Face face, const auto&, std::size_t input) {
        sink.input_of_face[number_of(face)] = input;
      },
      [](const auto&, std::size_t) {});
  emit_terms(model, probe, sink);
}

}  // namespace calor::detail
