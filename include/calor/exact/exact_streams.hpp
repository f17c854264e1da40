#pragma once

#include <calor/core/math.hpp>
#include <calor/exact/plant_description.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <iterator>
#include <vector>

namespace calor {
namespace detail {

// The bodies are in stream_responses.hpp.
CALOR_LAZY
Eigen::MatrixXcd stream_gains(const PlantDescription& plant, const std::vector<Reading>& readings,
                              std::complex<double> s);
CALOR_LAZY
Eigen::MatrixXd stream_steps(const PlantDescription& plant, const std::vector<Reading>& readings,
                             double time);
CALOR_LAZY
double stream_response(const PlantDescription& plant, const Reading& reading,
                       const InputSignal& initial, double time);
CALOR_LAZY
double stream_steady_value(const PlantDescription& plant, const Reading& reading, double time);
CALOR_LAZY
double lumped_response(const PlantDescription& plant, const Reading& reading, double initial,
                       double time);

inline void require_flow(const PlantDescription& plant) {
  for (std::size_t stream = 0; stream < plant.count; ++stream) {
    if (plant.streams[stream].capacity_rate == 0)
      fail("exact transfer functions need stream ", stream, " to flow");
  }
}

/// Opens `ExactStreams` to `step_response`.
struct StreamSteps {
  /// Exact for one stream. For two it is within 1e-5 of a unit step, or an error.
  template <class System>
  static Eigen::MatrixXd at(const System& system, double time) {
    return stream_steps(system.plant_, system.readings_, time);
  }
};

}  // namespace detail

/// The transfer functions of one or two flowing streams, with the inputs and outputs of their
/// `state_space`, for s in the right half plane.
class ExactStreams {
 public:
  template <StreamModel Plant, ProbeOrRange... Probes>
  explicit ExactStreams(const Plant& plant, const Probes&... probes)
      : inputs_{detail::plant_inputs(plant)},

        plant_{detail::describe_plant(plant)} {
    detail::for_each_probe(
        [&](const auto& probe) { readings_.push_back(detail::reading_of(plant, probe)); },
        probes...);
    detail::require_flow(plant_);
  }

  [[nodiscard]] Eigen::Index inputs() const { return inputs_; }
  [[nodiscard]] Eigen::Index outputs() const { return std::ssize(readings_); }

  [[nodiscard]] Eigen::MatrixXcd transfer(std::complex<double> s) const {
    return detail::stream_gains(plant_, readings_, s);
  }

 private:
  friend detail::StreamSteps;

  Eigen::Index inputs_;
  std::vector<detail::Reading> readings_;
  detail::PlantDescription plant_;
};

/// The plant without its grid, at its streams' own capacity rates.
template <StreamModel Plant, ProbeOrRange... Probes>
  requires(sizeof...(Probes) > 0)
[[nodiscard]] ExactStreams exact_system(const Plant& plant, const Probes&... probes) {
  return ExactStreams{plant, probes...};
}

/// The share of the greatest possible duty that passes between two streams, with no grid.
template <StreamModel Plant>
[[nodiscard]] double effectiveness(const Plant& exchanger) {
  static_assert(Plant::inlet_count == 2, "calor: effectiveness is for a plant of two streams");
  const auto rates = exchanger.capacity_rates();
  return exact_system(exchanger, Duty{1}).transfer(0)(0, 0).real() /
         std::min(std::abs(rates[0]), std::abs(rates[1]));
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/exact/stream_responses.hpp>
#endif
