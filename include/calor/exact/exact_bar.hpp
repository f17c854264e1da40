#pragma once

#include <calor/core/checks.hpp>
#include <calor/exact/bar_description.hpp>

#include <Eigen/Core>

#include <complex>
#include <iterator>
#include <memory>
#include <vector>

namespace calor {
namespace detail {

class BarTransfer;

// The bodies are in bar_responses.hpp.
CALOR_LAZY
std::shared_ptr<const BarTransfer> bar_transfer(const BarDescription& bar,
                                                const std::vector<BarProbe>& probes);
CALOR_LAZY
Eigen::MatrixXcd bar_gains(const BarTransfer& bar, std::complex<double> s, Eigen::Index outputs,
                           Eigen::Index inputs);
CALOR_LAZY
double bar_response(const BarDescription& bar, const BarProbe& probe, double initial, double time);
CALOR_LAZY
double bar_steady_value(const BarDescription& bar, const BarProbe& probe, double time);

}  // namespace detail

/// A bar's transcendental transfer functions, with the inputs and outputs of its `state_space`.
class ExactBar {
 public:
  /// Every singularity lies on the negative real axis.
  static constexpr bool is_diffusive = true;

  template <BarModel Model, ProbeOrRange... Probes>
  explicit ExactBar(const Model& model, const Probes&... probes) {
    const detail::BarDescription bar = detail::describe_bar(model);
    inputs_ = std::ssize(bar.inputs);
    std::vector<detail::BarProbe> described;
    detail::for_each_probe(
        [&](const auto& probe) {
          described.push_back(detail::describe_probe(model.grid().axis(0), probe));
        },
        probes...);
    outputs_ = std::ssize(described);
    bar_ = detail::bar_transfer(bar, described);
  }

  [[nodiscard]] Eigen::Index inputs() const { return inputs_; }
  [[nodiscard]] Eigen::Index outputs() const { return outputs_; }

  [[nodiscard]] Eigen::MatrixXcd transfer(std::complex<double> s) const {
    return detail::bar_gains(*bar_, s, outputs_, inputs_);
  }

 private:
  Eigen::Index inputs_ = 0;
  Eigen::Index outputs_ = 0;
  std::shared_ptr<const detail::BarTransfer> bar_;
};

/// The body without its grid: what `state_space(model, probes...)` tends to as the cells shrink.
template <BarModel Model, ProbeOrRange... Probes>
  requires(sizeof...(Probes) > 0)
[[nodiscard]] ExactBar exact_system(const Model& model, const Probes&... probes) {
  return ExactBar{model, probes...};
}

/// A bar's exact response in time to its own boundary values and sources.
template <BarModel Model>
class ExactBarSolution {
 public:
  ExactBarSolution(const Model& model, double initial)
      : grid_{model.grid()},
        bar_{detail::describe_bar(model)},
        initial_{detail::require_finite(initial, "the initial temperature")} {}

  /// At a time after 0, which is when the bar had its initial temperature.
  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe, double time) const {
    return detail::bar_response(bar_, detail::describe_probe(grid_.axis(0), probe), initial_, time);
  }

 private:
  typename Model::GridType grid_;
  detail::BarDescription bar_;
  double initial_;
};

/// The solution from a uniform temperature at t = 0.
template <BarModel Model>
[[nodiscard]] ExactBarSolution<Model> exact_solution(const Model& model, double initial) {
  return {model, initial};
}

/// A bar's steady profile with no grid, with the inputs held at their values at one time.
template <BarModel Model>
class ExactBarSteadyState {
 public:
  ExactBarSteadyState(const Model& model, double time)
      : grid_{model.grid()},
        bar_{detail::describe_bar(model)},
        time_{detail::require_finite(time, "the time (s)")} {
    if (bar_.ends[0].grip + bar_.ends[1].grip == 0)
      detail::fail("this bar has no unique steady state: no face ties it to a temperature");
  }

  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe) const {
    return detail::bar_steady_value(bar_, detail::describe_probe(grid_.axis(0), probe), time_);
  }

 private:
  typename Model::GridType grid_;
  detail::BarDescription bar_;
  double time_;
};

template <BarModel Model>
[[nodiscard]] ExactBarSteadyState<Model> exact_steady_state(const Model& model, double time = 0) {
  return {model, time};
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/exact/bar_responses.hpp>
#endif
