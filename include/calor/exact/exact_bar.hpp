#pragma once

#include <calor/core/samples.hpp>
#include <calor/exact/bar_transfer.hpp>
#include <calor/kernels/functions/inverse_laplace.hpp>
#include <calor/kernels/functions/quadrature.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor {

/// A bar's transcendental transfer functions, with the inputs and outputs of its `state_space`.
class ExactBar {
 public:
  /// Every singularity lies on the negative real axis.
  static constexpr bool is_diffusive = true;

  template <BarModel Model, Probe... Probes>
  explicit ExactBar(const Model& model, const Probes&... probes) : bar_{model, probes...} {}

  [[nodiscard]] Eigen::Index inputs() const { return static_cast<Eigen::Index>(bar_.inputs()); }
  [[nodiscard]] Eigen::Index outputs() const { return static_cast<Eigen::Index>(bar_.outputs()); }

  [[nodiscard]] Eigen::MatrixXcd transfer(std::complex<double> s) const {
    Eigen::MatrixXcd gains(outputs(), inputs());
    for (std::size_t input = 0; input < bar_.inputs(); ++input) {
      std::ranges::copy(bar_.column(s, input), gains.data() + input * bar_.outputs());
    }
    return gains;
  }

 private:
  detail::BarTransfer bar_;
};

/// The body without its grid: what `state_space(model, probes...)` tends to as the cells shrink.
template <BarModel Model, Probe... Probes>
  requires(sizeof...(Probes) > 0)
[[nodiscard]] ExactBar exact_system(const Model& model, const Probes&... probes) {
  return ExactBar{model, probes...};
}

/// A bar's exact response in time to its own boundary values and sources.
template <BarModel Model>
class ExactBarSolution {
 public:
  ExactBarSolution(Model model, double initial)
      : model_{std::move(model)},
        initial_{detail::require_finite(initial, "the initial temperature")} {}

  /// At a time after 0, which is when the bar had its initial temperature.
  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe, double time) const {
    detail::require_positive(time, "the time of an exact solution (s)");
    const detail::BarTransfer bar{model_, probe};
    const double offset = std::same_as<Type, HeatFlowInto> ? 0 : initial_;
    double sum = offset - initial_ * inverse(bar, bar.inputs(), time, 1);
    detail::for_each_input(
        model_,
        [&](Face face, const auto& boundary, std::size_t, std::size_t input) {
          sum += convolve(bar, input, boundary.value, time, detail::value_name(face));
        },
        [&](const auto& term, std::size_t input) {
          sum += convolve(bar, input, term.value, time, "the source");
        });
    return sum;
  }

 private:
  /// The response to an impulse (0 integrations), a step (1) or a ramp (2).
  static double inverse(const detail::BarTransfer& bar, std::size_t input, double time,
                        int integrations) {
    double sum = 0;
    detail::talbot_contour(time, [&](std::complex<double> s, std::complex<double> weight) {
      for (int i = 0; i < integrations; ++i) weight /= s;
      sum += (weight * bar.column(s, input)[0]).real();
    });
    return sum;
  }

  /// Duhamel's integral over the input's age. Taking the present value out of it tames the impulse
  /// response at age 0, and over the last instant the input counts as linear.
  template <class Value>
  static double convolve(const detail::BarTransfer& bar, std::size_t input, const Value& signal,
                         double time, const char* name) {
    const auto at_age = [&](double age) {
      return detail::evaluate(signal, time - age, Point<1>{}, name);
    };
    const double now = at_age(0);
    const double step = inverse(bar, input, time, 1);
    if constexpr (Number<Value>) {
      return now * step;
    } else {
      const double instant = 0x1p-24 * time;
      std::vector<double> breaks;
      breaks.reserve(18 + 64);
      for (int power = 0; power < 18; ++power) breaks.push_back(std::ldexp(instant, power));
      for (int part = 1; part <= 64; ++part) breaks.push_back(time * part / 64);
      if constexpr (std::same_as<Value, Samples>) {
        for (const double corner : signal.times()) {
          if (corner > 0 && corner < time - instant) breaks.push_back(time - corner);
        }
        std::ranges::sort(breaks);
      }
      // The inversion's noise scales with the gain at this time scale, however small the response.
      double largest = 0;
      for (const double age : breaks) largest = std::max(largest, std::abs(at_age(age)));
      const double scale =
          largest * std::abs(bar.column(5 / time, input)[0]) + largest * std::abs(step);
      const double past = detail::integrate(
          [&](double age) { return inverse(bar, input, age, 0) * (at_age(age) - now); }, breaks,
          scale);
      const double recent =
          inverse(bar, input, instant, 1) - inverse(bar, input, instant, 2) / instant;
      return now * step + past + recent * (at_age(instant) - now);
    }
  }

  Model model_;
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
  ExactBarSteadyState(Model model, double time)
      : model_{std::move(model)}, time_{detail::require_finite(time, "the time (s)")} {
    const std::size_t last = model_.grid().cells() - 1;
    if (detail::tie_conductance(model_, {0}, Face::x_low) +
            detail::tie_conductance(model_, {last}, Face::x_high) ==
        0)
      detail::fail("this bar has no unique steady state: no face ties it to a temperature");
  }

  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe) const {
    const detail::BarTransfer bar{model_, probe};
    double sum = 0;
    const auto add = [&](std::size_t input, const auto& signal, const char* name) {
      sum += bar.column(0, input)[0].real() * detail::evaluate(signal, time_, Point<1>{}, name);
    };
    detail::for_each_input(
        model_,
        [&](Face face, const auto& boundary, std::size_t, std::size_t input) {
          add(input, boundary.value, detail::value_name(face));
        },
        [&](const auto& term, std::size_t input) { add(input, term.value, "the source"); });
    return detail::require_finite(sum, "the steady value");
  }

 private:
  Model model_;
  double time_;
};

template <BarModel Model>
[[nodiscard]] ExactBarSteadyState<Model> exact_steady_state(const Model& model, double time = 0) {
  return {model, time};
}

}  // namespace calor
