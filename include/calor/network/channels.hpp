#pragma once

#include <calor/core/signal.hpp>
#include <calor/model/network.hpp>
#include <calor/model/sources.hpp>
#include <calor/network/probe_terms.hpp>

#include <cstddef>

// A linear body's inputs and outputs, as the entries of B, C and D. The inputs are each face that
// takes a value, low before high, and then the sources.
namespace calor::detail {

template <class Model>
inline constexpr std::size_t input_count = Model::boundaries.inputs + source_count<Model>;

template <class Value>
constexpr void require_one_input() {
  static_assert(SameEverywhere<Value>,
                "calor: a value f(t, Point) differs from place to place, so it cannot be one input "
                "of a system; use a number, f(t) or Samples, and Within for a local source");
}

/// Calls `on_face(face, part, its number, input)` and then `on_source(term, number)` for the
/// inputs.
template <class Model, class OnFace, class OnSource>
constexpr void for_each_input(const Model& model, const OnFace& on_face,
                              const OnSource& on_source) {
  std::size_t input = 0;
  for_each_boundary(model, [&]<class Type>(Face face, const Type& boundary) {
    for_each_part(boundary, [&]<class Part>(const Part& part, std::size_t number) {
      if constexpr (DrivenBoundary<Part>) {
        require_one_input<decltype(part.value)>();
        on_face(face, part, number, input++);
      }
    });
  });
  for_each_source_term(model, [&](const auto& term, std::size_t) {
    require_one_input<decltype(term.value)>();
    on_source(term, input++);
  });
}

template <class Model>
constexpr std::size_t input_of(const Model& model, Face face, std::size_t part) {
  std::size_t found = 0;
  for_each_input(
      model,
      [&](Face each, const auto&, std::size_t number, std::size_t input) {
        if (each == face && number == part) found = input;
      },
      [](const auto&, std::size_t) {});
  return found;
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
      [&](Face face, const auto&, std::size_t number, std::size_t input) {
        for_each_cell_on(grid.shape(), face, [&](const CellOf<Model>& cell, std::size_t) {
          tie_at(model, cell, face, {},
                 [&](std::size_t part, const Point<Model::dimension>&, double gain) {
                   if (part == number) add(cell, input, grid.area(cell, face) * gain);
                 });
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
  const Model* model;
  const OnState* on_state;
  const OnInput* on_input;

  constexpr void cell(const CellOf<Model>& index, double weight) const {
    if (weight != 0) (*on_state)(flat_index(model->grid().shape(), index), weight);
  }

  constexpr void input(Face face, std::size_t part, const Point<Model::dimension>& /*point*/,
                       double weight) const {
    (*on_input)(input_of(*model, face, part), weight);
  }
};

/// Calls `on_state(cell, weight)` for a probe's row of C, and `on_input(input, weight)` for its row
/// of D. An entry may come in several parts.
template <class Model, Probe Type, class OnState, class OnInput>
constexpr void for_each_output_entry(const Model& model, const Type& probe, const OnState& on_state,
                                     const OnInput& on_input) {
  const OutputSink<Model, OnState, OnInput> sink{&model, &on_state, &on_input};
  emit_terms(model, probe, sink);
}

}  // namespace calor::detail
