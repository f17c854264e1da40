#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/point.hpp>
#include <calor/core/signal.hpp>
#include <calor/core/tuples.hpp>
#include <calor/model/grid.hpp>
#include <calor/model/layers.hpp>
#include <calor/model/of_temperature.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <iterator>
#include <tuple>
#include <utility>
#include <vector>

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

/// A source of `coefficient` W/(m^3 K) times how far a cell is below `value`: perfusion, or the
/// sides of a fin. It keeps a body linear, and `value` is an input.
template <std::copy_constructible Value>
struct Exchange {
  template <std::convertible_to<Value> Given>
  constexpr Exchange(double strength, Given temperature)
      : coefficient{detail::require_not_negative(strength, "the exchange coefficient (W/(m^3 K))")},
        value{static_cast<Value>(std::move(temperature))} {}

  double coefficient;
  Value value;
};

template <std::copy_constructible Value>
Exchange(double, Value) -> Exchange<detail::Stored<Value>>;

namespace detail {

template <class Type>
inline constexpr bool is_exchange = false;

template <class Value>
inline constexpr bool is_exchange<Exchange<Value>> = true;

template <std::size_t Dim, class Value>
constexpr void check_source([[maybe_unused]] const Value& value,
                            [[maybe_unused]] const char* name = "the source") {
  if constexpr (is_exchange<Value>) {
    check_source<Dim>(value.value, name);
  } else if constexpr (!is_of_temperature<Value>) {
    static_assert(Signal<Value, Dim>,
                  "calor: a source must be a number, f(t), f(t, Point<Dim>), Samples, Exchange or "
                  "OfTemperature{f}");
    check_signal(value, name);
  }
}

/// Sources of one type, whose number comes at run time.
template <class Term>
struct SourceList {
  std::vector<Term> terms;
};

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
  check_source<Model::dimension>(value);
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

template <class Model, AnyRange Sources>
auto source_term(const Model& model, Sources sources) {
  SourceList<decltype(source_term(model, *std::begin(sources)))> list;
  for (const auto& source : sources) list.terms.push_back(source_term(model, source));
  return list;
}

template <class Model, class Term>
SourceList<Term> source_term(const Model& /*model*/, SourceList<Term> list) {
  return list;
}

/// What is known of a model's sources from their types.
struct SourceTraits {
  bool has_list = false;
  bool has_exchange = false;
  bool is_nonlinear = false;

  constexpr SourceTraits operator+(const SourceTraits& other) const {
    return {has_list || other.has_list, has_exchange || other.has_exchange,
            is_nonlinear || other.is_nonlinear};
  }
};

template <class Term>
inline constexpr SourceTraits source_traits{
    .has_exchange = is_exchange<decltype(Term::value)>,
    .is_nonlinear = is_of_temperature<decltype(Term::value)>};

template <class Term>
inline constexpr SourceTraits source_traits<SourceList<Term>> =
    source_traits<Term> + SourceTraits{.has_list = true};

template <class... Terms>
inline constexpr SourceTraits source_traits<std::tuple<Terms...>> =
    (SourceTraits{} + ... + source_traits<Terms>);

/// Calls `visit(term, number)` for each of a model's sources.
template <class Model, class Visit>
constexpr void for_each_source_term(const Model& model, const Visit& visit) {
  [[maybe_unused]] std::size_t number = 0;
  for_each_in(model.sources(), [&]<class Term>(const Term& term, std::size_t) {
    if constexpr (source_traits<Term>.has_list) {
      for (const auto& each : term.terms) visit(each, number++);
    } else {
      visit(term, number++);
    }
  });
}

/// A list counts as one.
template <class Model>
inline constexpr std::size_t source_count = std::tuple_size_v<typename Model::Sources>;

}  // namespace detail
}  // namespace calor
