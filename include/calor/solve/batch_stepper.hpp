#pragma once

#include <calor/core/time_step.hpp>
#include <calor/engines/runs/batch_integrator.hpp>
#include <calor/network/entry_points.hpp>
#include <calor/network/read_field.hpp>
#include <calor/network/signals.hpp>
#include <calor/solve/field_view.hpp>
#include <calor/solve/observers.hpp>
#include <calor/solve/options.hpp>

#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor {

/// Steps many linear bars together, with SIMD across them: the cells of a pack, the walls of a
/// building, a sweep of a parameter. They share their type and their cell count, and nothing else.
template <OneStepScheme Scheme, BarModel Model>
class BatchStepper {
 public:
  /// `initial` is the initial value of every bar, or a function of a bar's number that gives its
  /// own.
  template <class Initial>
    requires InitialValue<Initial, Model> || std::invocable<const Initial&, std::size_t>
  BatchStepper(Scheme /*scheme*/, std::vector<Model> bars, TimeStep step, const Initial& initial,
               StartTime start = StartTime{0})
      : integrator_{assembled(bars), detail::Clock{start.seconds(), step.seconds()}},
        bars_{std::move(bars)} {
    for (std::size_t bar = 0; bar < size(); ++bar) {
      detail::Buffer<double> cells;
      if constexpr (InitialValue<Initial, Model>) {
        cells = detail::read_initial<double>(model(bar).grid(), initial);
      } else {
        cells = detail::read_initial<double>(model(bar).grid(), initial(bar));
      }
      for (std::size_t cell = 0; cell < cells.size(); ++cell)
        integrator_.set_temperature(bar, cell, cells[cell]);
    }
  }

  void step() { integrator_.advance(1); }

  template <std::integral Count>
  void advance(Count count) {
    integrator_.advance(detail::require_count(count, 0, "the number of steps"));
  }

  template <Observer<BatchStepper>... Observers>
  void advance_to(double end, Observers&&... observers) {
    const auto run_until = [&](Pause pause) { integrator_.run_until({pause.time, pause.steps}); };
    detail::run_observed(*this, integrator_.clock(), run_until, end, observers...);
  }

  template <class... Others>
  void advance_to(double /*end*/, Others&&... /*others*/) {
    detail::refuse_observers<Others...>();
  }

  [[nodiscard]] double time() const { return integrator_.clock().now(); }
  [[nodiscard]] std::size_t steps() const { return integrator_.clock().steps_taken(); }

  /// The number of bars.
  [[nodiscard]] std::size_t size() const { return (*bars_).size(); }

  [[nodiscard]] const Model& model(std::size_t bar) const {
    if (bar >= size())
      detail::fail("there is no bar ", bar, ": the batch has ", size(), ", numbered from 0");
    return (*bars_)[bar];
  }

  /// A copy of one bar's cells.
  [[nodiscard]] auto field(std::size_t bar) const {
    return detail::copy_of(cells_of(bar), model(bar).grid());
  }

  template <Probe Type>
  [[nodiscard]] double measure(std::size_t bar, const Type& probe) const {
    const detail::Buffer<double> cells = cells_of(bar);
    const auto& [network, inputs] = integrator_.bar(bar);
    return detail::require_finite_reading(
        detail::measure_body(model(bar), *network, nullptr, {cells.data(), inputs.data(), time()},
                             probe),
        time());
  }

  template <ProbeRange Probes>
  [[nodiscard]] std::vector<double> measure(std::size_t bar, const Probes& probes) const {
    std::vector<double> values;
    detail::for_each_probe([&](const auto& probe) { values.push_back(measure(bar, probe)); },
                           probes);
    return values;
  }

 private:
  static std::vector<detail::Assembled> assembled(const std::vector<Model>& bars) {
    std::vector<detail::Assembled> all;
    all.reserve(bars.size());
    for (const Model& bar : bars) {
      detail::require_shared_inputs(bar);
      detail::require_linear(bar, "a BatchStepper");
      all.push_back(detail::assembled(bar));
    }
    return all;
  }

  [[nodiscard]] detail::Buffer<double> cells_of(std::size_t bar) const {
    detail::Buffer<double> cells(model(bar).grid().cells());
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      cells[cell] = integrator_.temperature(bar, cell);
    return cells;
  }

  static_assert(
      !detail::source_traits<typename Model::Sources>.has_list,
      "calor: all the bars of a batch have the same number of sources, so those cannot be a range");
  detail::BatchIntegrator<Scheme, detail::source_count<Model>, detail::UniformBox<Model>>
      integrator_;
  detail::Assignable<std::vector<Model>> bars_;
};

}  // namespace calor
