#pragma once

#include <calor/core/time_step.hpp>
#include <calor/model/initial_value.hpp>
#include <calor/solve/batch_integrator.hpp>
#include <calor/solve/field_view.hpp>
#include <calor/solve/measure.hpp>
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
      : integrator_{std::move(bars), detail::Clock{start.seconds(), step.seconds()}} {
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
    detail::run_observed(*this, integrator_, end, observers...);
  }

  template <class... Others>
  void advance_to(double /*end*/, Others&&... /*others*/) {
    detail::refuse_observers<Others...>();
  }

  [[nodiscard]] double time() const { return integrator_.clock().now(); }
  [[nodiscard]] std::size_t steps() const { return integrator_.steps(); }

  /// The number of bars.
  [[nodiscard]] std::size_t size() const { return integrator_.bars().size(); }

  [[nodiscard]] const Model& model(std::size_t bar) const {
    if (bar >= size())
      detail::fail("there is no bar ", bar, ": the batch has ", size(), ", numbered from 0");
    return integrator_.bars()[bar];
  }

  /// A copy of one bar's cells.
  [[nodiscard]] auto field(std::size_t bar) const {
    return detail::copy_of(cells_of(bar), model(bar).grid().shape());
  }

  template <Probe Type>
  [[nodiscard]] double measure(std::size_t bar, const Type& probe) const {
    return detail::measure(model(bar), cells_of(bar).data(), time(), probe);
  }

 private:
  [[nodiscard]] detail::Buffer<double> cells_of(std::size_t bar) const {
    detail::Buffer<double> cells(model(bar).grid().cells());
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      cells[cell] = integrator_.temperature(bar, cell);
    return cells;
  }

  detail::BatchIntegrator<Scheme, Model> integrator_;
};

}  // namespace calor
