#pragma once

#include <calor/core/checks.hpp>
#include <calor/exact/bar_transfer.hpp>
#include <calor/exact/convolution.hpp>
#include <calor/exact/exact_bar.hpp>

#include <complex>
#include <cstddef>
#include <memory>
#include <vector>

// The bodies of the entry points of exact_bar.hpp.
namespace calor::detail {

template <class>
std::shared_ptr<const BarTransfer> bar_transfer(const BarDescription& bar,
                                                const std::vector<BarProbe>& probes) {
  return std::make_shared<const BarTransfer>(bar, probes);
}

template <class>
Eigen::MatrixXcd bar_gains(const BarTransfer& bar, std::complex<double> s, Eigen::Index outputs,
                           Eigen::Index inputs) {
  Eigen::MatrixXcd gains(outputs, inputs);
  for (Eigen::Index input = 0; input < inputs; ++input) {
    Eigen::Index output = 0;
    for (const Phasor gain : bar.column(s, static_cast<std::size_t>(input)))
      gains(output++, input) = gain;
  }
  return gains;
}

template <class>
double bar_response(const BarDescription& bar, const BarProbe& probe, double initial, double time) {
  require_positive(time, "the time of an exact solution (s)");
  const BarTransfer transfer{bar, {probe}};
  const auto gain_from = [&](std::size_t input) {
    return DiffusiveGain{[&transfer, input](Phasor s) { return transfer.column(s, input)[0]; }};
  };
  double sum = probe.kind == BarProbe::Kind::flow_into ? 0 : initial;
  sum -= convolve(gain_from(bar.inputs.size()), InputSignal{initial, ""}, time);
  for (std::size_t input = 0; input < bar.inputs.size(); ++input)
    sum += convolve(gain_from(input), bar.inputs[input].signal, time);
  return require_finite(sum, "the exact solution");
}

template <class>
double bar_steady_value(const BarDescription& bar, const BarProbe& probe, double time) {
  const BarTransfer transfer{bar, {probe}};
  double sum = 0;
  for (std::size_t input = 0; input < bar.inputs.size(); ++input)
    sum += transfer.column(0, input)[0].real() * bar.inputs[input].signal(time);
  return require_finite(sum, "the steady value");
}

}  // namespace calor::detail
