#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/time_step.hpp>
#include <calor/model.hpp>
#include <calor/network/direct_box.hpp>
#include <calor/network/signals.hpp>
#include <calor/systems/fixed_system.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>

namespace calor {
namespace detail {

template <class Model>
inline constexpr std::size_t fixed_input_count = Model::boundaries.inputs + source_count<Model>;

/// A sink for network/probes/probe_terms.hpp that hands a bar's terms to two functions.
template <class OnCell, class OnInput>
struct BarSink {
  OnCell on_cell;
  OnInput on_input;

  constexpr void cell(const CellIndex<1>& index, double weight) const { on_cell(index[0], weight); }
  constexpr void input(std::size_t number, const Point<1>& /*point*/, double weight) const {
    on_input(number, weight);
  }
};

template <class OnCell, class OnInput>
BarSink(OnCell, OnInput) -> BarSink<OnCell, OnInput>;

/// B, as an array of its columns.
template <std::size_t Cells, UniformBox Model>
constexpr auto input_rates(const Model& model) {
  const DirectBox box{model};
  std::array<std::array<double, Cells>, fixed_input_count<Model>> rates{};
  for (const Face face : {Face::x_low, Face::x_high}) {
    const std::size_t end = side_of(face) * (Cells - 1);
    BarSink sink{0, [&](std::size_t input, double rate) { rates[input][end] += rate; }};
    box.tie({end}, face, {}, 1 / box.heat_capacity(), sink);
  }
  const Axis& axis = model.grid().axis(0);
  for_each_source_term(
      model, [&]<class Term>([[maybe_unused]] const Term& term, std::size_t number) {
        for (std::size_t cell = 0; cell < Cells; ++cell) {
          double heated = axis.width(cell);
          if constexpr (!is_everywhere<Term>)
            heated = std::min(term.high[0], axis.edge(cell + 1)) -
                     std::max(term.low[0], axis.edge(cell));
          if (heated > rounding_of(axis))
            rates[Model::boundaries.inputs + number][cell] = heated / box.heat_capacity();
        }
      });
  return rates;
}

}  // namespace detail

/// A uniform bar of `Cells` cells, sampled exactly with a zero-order hold. The states are the
/// cells' temperatures. It is built in O(Cells^3) with no heap and no Eigen, at compile time if the
/// model is `constexpr`.
template <std::floating_point Real, std::size_t Cells, BarModel Model, Probe... Probes>
[[nodiscard]] constexpr auto fixed_bar(const Model& model, TimeStep period,
                                       const Probes&... probes) {
  static_assert(detail::UniformBox<Model>,
                "calor: fixed_bar needs a uniform bar; for layers use to_fixed() or save_cpp()");
  if (model.grid().cells() != Cells) {
    detail::fail("fixed_bar was given ", Cells, " as its size, but the bar has ",
                 model.grid().cells(), " cells");
  }
  constexpr std::size_t inputs = detail::fixed_input_count<Model>;
  static_assert(!detail::source_traits<typename Model::Sources>.has_list,
                "calor: the sizes of a fixed_bar are known at compile time, so its sources cannot "
                "be a range");
  using Column = std::array<double, Cells>;
  detail::require_shared_inputs(model);
  const std::array<Column, inputs> rates = detail::input_rates<Cells>(model);

  const detail::UniformOperator axis = detail::axis_operators(model)[0];
  std::array<Column, Cells + inputs> columns{};  // A - I beside B
  bool is_incremental = false;
  for (std::size_t mode = 0; mode < Cells; ++mode) {
    Column shape{};
    axis.modes.eigenvector(mode, shape.data());
    const double rate = axis.eigenvalue(mode);
    const double change = detail::exp_minus_one(
        detail::require_finite(-rate * period.seconds(), "rate times sample time"));
    is_incremental = is_incremental || change == 0 || detail::is_long_memory<Real>(-1 / change);
    const double held = rate == 0 ? period.seconds() : -change / rate;
    for (std::size_t column = 0; column < columns.size(); ++column) {
      double weight = column < Cells ? change * shape[column] : 0;
      for (std::size_t i = 0; column >= Cells && i < Cells; ++i)
        weight += held * shape[i] * rates[column - Cells][i];
      for (std::size_t i = 0; i < Cells; ++i) columns[column][i] += weight * shape[i];
    }
  }
  if (!is_incremental) {
    for (std::size_t i = 0; i < Cells; ++i) columns[i][i] += 1;
  }

  const auto stored = [](double value) { return detail::narrow<Real>(value, "a coefficient"); };
  FixedSystem<Real, Cells, inputs, sizeof...(Probes)> system{
      .sample_time = stored(period.seconds()), .is_incremental = is_incremental};
  for (std::size_t column = 0; column < columns.size(); ++column) {
    auto& target = column < Cells ? system.a[column] : system.b[column - Cells];
    for (std::size_t i = 0; i < Cells; ++i) target[i] = stored(columns[column][i]);
  }
  std::size_t output = 0;
  [[maybe_unused]] const auto add_output = [&](const auto& probe) {
    detail::BarSink terms{
        [&](std::size_t cell, double weight) { system.c[cell][output] += stored(weight); },
        [&](std::size_t input, double weight) { system.d[input][output] += stored(weight); }};
    detail::emit_terms(detail::DirectBox{model}, detail::output_query_of(model.grid(), probe),
                       {{}, {Cells}}, terms);
    ++output;
  };
  (add_output(probes), ...);
  return system;
}

}  // namespace calor
