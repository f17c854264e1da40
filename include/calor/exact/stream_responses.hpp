#pragma once

#include <calor/core/checks.hpp>
#include <calor/exact/characteristics.hpp>
#include <calor/exact/exact_streams.hpp>
#include <calor/exact/stirred_zones.hpp>
#include <calor/exact/stream_steps.hpp>
#include <calor/exact/stream_transfer.hpp>

#include <Eigen/Core>

#include <complex>
#include <cstddef>
#include <iterator>
#include <vector>

// The bodies of the entry points of exact_streams.hpp.
namespace calor::detail {

template <class Scalar>
Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic> matrix_by_rows(
    const std::vector<Scalar>& entries, Eigen::Index rows) {
  Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic> matrix(
      rows, rows == 0 ? 0 : std::ssize(entries) / rows);
  Eigen::Index place = 0;
  for (const Scalar& entry : entries) {
    matrix(place / matrix.cols(), place % matrix.cols()) = entry;
    ++place;
  }
  return matrix;
}

template <class>
Eigen::MatrixXcd stream_gains(const PlantDescription& plant, const std::vector<Reading>& readings,
                              std::complex<double> s) {
  return matrix_by_rows(StreamTransfer{plant, readings}.gains(s), std::ssize(readings));
}

template <class>
Eigen::MatrixXd stream_steps(const PlantDescription& plant, const std::vector<Reading>& readings,
                             double time) {
  return matrix_by_rows(plant.count == 1 ? single_stream_steps(plant, readings, time)
                                         : two_stream_steps(plant, readings, time),
                        std::ssize(readings));
}

template <class>
double stream_response(const PlantDescription& plant, const Reading& reading,
                       const InputSignal& initial, double time) {
  require_not_negative(time, "the time of an exact solution (s)");
  if (plant.count == 1) return trace_back(plant, reading, time, &initial);
  require_flow(plant);
  const std::vector<double> steps = two_stream_steps(plant, {reading}, time);
  double sum = reading.is_duty ? 0 : initial(0);
  for (std::size_t input = 0; input < steps.size(); ++input)
    sum += steps[input] * (plant.inputs[input](0) - initial(0));
  return sum;
}

template <class>
double stream_steady_value(const PlantDescription& plant, const Reading& reading, double time) {
  if (plant.count == 1) return trace_back(plant, reading, time, nullptr);
  require_flow(plant);
  const auto gains = StreamTransfer{plant, {reading}}.gains(0);
  // A duty's gains add up to 0, so the level of the temperatures drops out.
  const double level = reading.is_duty ? plant.inputs[reading.stream](time) : 0;
  double sum = 0;
  for (std::size_t input = 0; input < gains.size(); ++input)
    sum += gains[input].real() * (plant.inputs[input](time) - level);
  return require_finite(sum, "the steady value");
}

template <class>
double lumped_response(const PlantDescription& plant, const Reading& reading, double initial,
                       double time) {
  require_not_negative(time, "the time of an exact solution (s)");
  return read_stirred_zones(plant, reading, initial, time);
}

}  // namespace calor::detail
