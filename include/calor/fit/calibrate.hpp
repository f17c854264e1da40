#pragma once

#include <calor/core/samples.hpp>
#include <calor/fit/calibration.hpp>

#include <concepts>
#include <functional>
#include <iterator>
#include <type_traits>
#include <vector>

namespace calor {

/// Takes the unknowns' values, and returns a prediction for each measurement: a `std::vector`, an
/// Eigen vector or any other range of numbers.
template <class Type>
concept Predictor = std::invocable<Type&, const std::vector<double>&> &&
                    NumberRange<std::invoke_result_t<Type&, const std::vector<double>&>>;

namespace detail {

using Prediction = std::function<std::vector<double>(const std::vector<double>&)>;

/// least_squares/report.hpp
CALOR_LAZY
Calibration calibration_of(const std::vector<Unknown>& unknowns, const Prediction& predict,
                           const std::vector<double>& measured, const CalibrationOptions& options);

}  // namespace detail

/// Fits the unknowns by least squares, within their bounds. A measurement that is NaN is a gap. If
/// `predict` throws, or gives a number that is not finite, the move to those values is shortened.
/// A fit that does not converge is an error.
template <Predictor Function, NumberRange Measured = std::vector<double>>
[[nodiscard]] Calibration calibrate(const std::vector<Unknown>& unknowns, Function&& predict,
                                    const Measured& measured,
                                    const CalibrationOptions& options = {}) {
  return detail::calibration_of(
      unknowns,
      [&](const std::vector<double>& values) {
        const auto predicted = predict(values);
        return std::vector<double>(std::begin(predicted), std::end(predicted));
      },
      std::vector<double>(std::begin(measured), std::end(measured)), options);
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/fit/least_squares/report.hpp>
#endif
