#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/point.hpp>
#include <calor/core/signal.hpp>
#include <calor/core/tuples.hpp>
#include <calor/model/grid.hpp>
#include <calor/model/layers.hpp>
#include <calor/model/window.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <tuple>
#include <utility>

namespace calor {

/// A source of `value` W/m^3 in the box from `low` to `high`. A cell that lies partly in the box
/// gets its share, so the power does not depend on the grid.
template <std::size_t Dim, std::copy_constructible Value>
struct Within {
  template <std::convertible_to<Value> Given>
  constexpr Within(const Point<Dim>& low_corner, const Point<Dim>& high_corner, Given source)
      : low{low_corner}, high{high_corner}, value{static_cast<Value>(std::move(source))} {}

  Point<Dim> low;
  Point<Dim> high;
  Value value;
};

template <std::size_t Dim, std::copy_constructible Value>
Within(const Point<Dim>&, const Point<Dim>&, Value) -> Within<Dim, detail::Stored<Value>>;

/// A source of `value` W/m^3 in one layer of a layered bar.
template <std::copy_constructible Value>
struct InLayer {
  template <std::integral Count, std::convertible_to<Value> Given>
  constexpr InLayer(Count number, Given source)
      : layer{detail::require_count(number, 0, "the number of a layer")},
        value{static_cast<Value>(std::move(source))} {}

  std::size_t layer;
  Value value;
};

template <std::integral Count, std::copy_constructible Value>
InLayer(Count, Value) -> InLayer<detail::Stored<Value>>;

namespace detail {

/// A source in the whole body.
template <class Value>
struct Everywhere {
  Value value;
};

template <class Type>
inline constexpr bool is_everywhere = false;

template <class Value>
inline constexpr bool is_everywhere<Everywhere<Value>> = true;

template <class Model, class Value>
constexpr auto source_term(const Model& /*model*/, Value value) {
  static_assert(Signal<Value, Model::dimension>,
                "calor: a source must be a number, f(t), f(t, Point<Dim>) or Samples");
  check_signal(value, "the source");
  return Everywhere<Stored<Value>>{static_cast<Stored<Value>>(std::move(value))};
}

template <class Model, class Value>
constexpr Everywhere<Value> source_term(const Model& /*model*/, Everywhere<Value> source) {
  return source;
}

template <class Model, std::size_t Dim, class Value>
constexpr auto source_term(const Model& model, Within<Dim, Value> source) {
  static_assert(Dim == Model::dimension, "calor: Within needs one coordinate for each axis");
  for (std::size_t number = 0; number < Dim; ++number) {
    check_range(model.grid(), number, source.low[number], source.high[number], "a source");
  }
  return Within{source.low, source.high, source_term(model, std::move(source.value)).value};
}

template <class Model, class Value>
auto source_term(const Model& model, InLayer<Value> source) {
  static_assert(std::same_as<typename Model::MediumType, Layers>,
                "calor: InLayer needs a layered_bar(); in other bodies use Within");
  const Layers& layers = model.material();
  if (source.layer >= layers.layers().size()) {
    fail("there is no layer ", source.layer, ": the bar has ", layers.layers().size(),
         ", numbered from 0, and contacts are not counted");
  }
  const auto edge = [&](std::size_t layer) {
    return Point<1>{model.grid().axis(0).edge(layers.first_cell(layer))};
  };
  return source_term(model,
                     Within{edge(source.layer), edge(source.layer + 1), std::move(source.value)});
}

/// The part of a cell's volume that a source heats.
template <class GridType, class Term>
constexpr double heated_share(const GridType& grid, const Term& term,
                              const CellIndex<GridType::dimension>& cell) {
  double share = 1;
  if constexpr (!is_everywhere<Term>) {
    for (std::size_t number = 0; number < cell.size() && share > 0; ++number) {
      share *= share_between(grid, number, cell[number], term.low[number], term.high[number]);
    }
  }
  return share;
}

/// Calls `visit(term, number)` for each of a model's sources.
template <class Model, class Visit>
constexpr void for_each_source_term(const Model& model, const Visit& visit) {
  for_each_in(model.sources(), visit);
}

template <class Model>
inline constexpr std::size_t source_count = std::tuple_size_v<typename Model::Sources>;

template <class Sources>
inline constexpr bool are_uniform = false;

template <class... Terms>
inline constexpr bool are_uniform<std::tuple<Terms...>> =
    (... && (is_everywhere<Terms> && SameEverywhere<decltype(Terms::value)>));

/// Also true of a body with no source.
template <class Model>
inline constexpr bool has_uniform_source = are_uniform<typename Model::Sources>;

/// The value of each source that does not depend on position, and 0 for the others.
template <class Model>
std::array<double, source_count<Model>> shared_source_values(const Model& model, double time) {
  std::array<double, source_count<Model>> values{};
  for_each_source_term(model, [&](const auto& term, std::size_t number) {
    if constexpr (SameEverywhere<decltype(term.value)>) {
      values[number] = evaluate(term.value, time, Point<Model::dimension>{}, "the source");
    }
  });
  return values;
}

/// In W/m^3, for a body with `has_uniform_source`.
template <class Model>
double uniform_source(const Model& model, double time) {
  double sum = 0;
  for (const double value : shared_source_values(model, time)) sum += value;
  return sum;
}

/// Calls `visit(cell, flat_index, W/m^3)` once for each cell, if the body has a source.
template <class Model, class Visit>
void for_each_source(const Model& model, double time, const Visit& visit) {
  if constexpr (source_count<Model> > 0) {
    const auto& grid = model.grid();
    const auto shared = shared_source_values(model, time);
    for_each_cell(model, [&](const CellIndex<Model::dimension>& cell, std::size_t flat) {
      double sum = 0;
      for_each_source_term(model, [&](const auto& term, std::size_t number) {
        const double share = heated_share(grid, term, cell);
        if constexpr (SameEverywhere<decltype(term.value)>) {
          sum += share * shared[number];
        } else if (share > 0) {
          sum += share * evaluate(term.value, time, grid.centre(cell), "the source");
        }
      });
      visit(cell, flat, sum);
    });
  }
}

/// Calls `visit(flat_index, watts)` for the cells that each source heats, and for no others.
template <class Model, class Visit>
void for_each_source_power(const Model& model, double time, const Visit& visit) {
  const auto& grid = model.grid();
  [[maybe_unused]] const auto shared = shared_source_values(model, time);
  for_each_source_term(model, [&]<class Term>(const Term& term, std::size_t number) {
    const auto& window = window_of(model);
    CellBlock<Model::dimension> heated{{}, grid.shape()};
    if constexpr (!is_everywhere<Term>) {
      for (std::size_t axis = 0; axis < Model::dimension; ++axis) {
        heated.first[axis] = grid.axis(axis).cell_at(term.low[axis]);
        heated.shape[axis] = grid.axis(axis).cell_at(term.high[axis]) + 1 - heated.first[axis];
      }
    }
    for_each_in_block(window.places_of(heated), [&](const CellIndex<Model::dimension>& place) {
      const auto cell = window.cell_at(place);
      const double volume = grid.volume(cell) * heated_share(grid, term, cell);
      if (volume == 0) return;
      const bool is_shared = SameEverywhere<decltype(term.value)>;
      visit(flat_index(window.shape(), place),
            volume * (is_shared ? shared[number]
                                : evaluate(term.value, time, grid.centre(cell), "the source")));
    });
  });
}

}  // namespace detail
}  // namespace calor
