#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/point.hpp>
#include <calor/core/signal.hpp>
#include <calor/core/tuples.hpp>
#include <calor/model/grid.hpp>
#include <calor/model/layers.hpp>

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
    check_range(model.grid().axis(number), number, source.low[number], source.high[number],
                "a source");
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

/// Calls `visit(term, number)` for each of a model's sources.
template <class Model, class Visit>
constexpr void for_each_source_term(const Model& model, const Visit& visit) {
  for_each_in(model.sources(), visit);
}

template <class Model>
inline constexpr std::size_t source_count = std::tuple_size_v<typename Model::Sources>;

}  // namespace detail
}  // namespace calor
