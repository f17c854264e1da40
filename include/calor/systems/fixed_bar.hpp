#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/time_step.hpp>
#include <calor/model.hpp>
#include <calor/network/channels.hpp>
#include <calor/systems/fixed_system.hpp>

#include <array>
#include <concepts>
#include <cstddef>

namespace calor {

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
  constexpr std::size_t inputs = detail::input_count<Model>;
  using Column = std::array<double, Cells>;
  std::array<Column, inputs> rates{};
  detail::for_each_input_entry(model, [&](std::size_t cell, std::size_t input, double value) {
    rates[input][cell] += value;
  });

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
    detail::for_each_output_entry(
        model, probe,
        [&](std::size_t cell, double weight) { system.c[cell][output] += stored(weight); },
        [&](std::size_t input, double weight) { system.d[input][output] += stored(weight); });
    ++output;
  };
  (add_output(probes), ...);
  return system;
}

}  // namespace calor
