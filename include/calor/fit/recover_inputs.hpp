#pragma once

#include <calor/fit/recover_input.hpp>
#include <calor/systems/channels.hpp>
#include <calor/systems/estimation/distinct_inputs.hpp>

#include <complex>
#include <concepts>
#include <cstddef>
#include <iterator>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace calor {

/// An input that is known: a constant, or a value for each time.
class KnownInput {
 public:
  KnownInput(Eigen::Index input, double value) : input_{input}, values_{value} {}

  template <NumberRange Values = std::vector<double>>
  KnownInput(Eigen::Index input, const Values& values)
      : input_{input}, values_(std::begin(values), std::end(values)) {}

  [[nodiscard]] Eigen::Index input() const { return input_; }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }

 private:
  Eigen::Index input_;
  std::vector<double> values_;
};

/// Both have a row for each time and a column for each of the system's inputs, as `response` takes
/// them. A known input has its given values, and deviations of 0.
struct RecoveredInputs {
  Eigen::MatrixXd values;
  Eigen::MatrixXd deviations;
};

namespace detail {

/// Writes the known inputs into their columns, and returns the numbers of the others.
inline std::vector<Index> place_known_inputs(const std::vector<KnownInput>& known,
                                             const Legend& legend, Eigen::MatrixXd& values) {
  std::vector<Index> unknown(to_size(values.cols()));
  std::iota(unknown.begin(), unknown.end(), 0);
  for (const KnownInput& each : known) {
    check_number(each.input(), values.cols(), "input");
    const std::string label = input_label(legend, each.input());
    if (std::erase(unknown, each.input()) == 0) fail(label, " is given as known twice");
    const std::size_t count = each.values().size();
    if (count != 1 && count != to_size(values.rows()))
      fail("there are ", values.rows(), " times, but ", count, " values of ", label);
    for (Index k = 0; k < values.rows(); ++k) {
      const double value = each.values()[to_size(k) % count];
      if (!is_finite(value))
        fail("value ", k, " of ", label, " is ", value, "; a known input can have no gaps");
      values(k, each.input()) = value;
    }
  }
  if (unknown.empty()) fail("recover_inputs needs an input that is not known");
  return unknown;
}

}  // namespace detail

/// As `recover_input`, for all the inputs that are not `known`, and with a standard deviation for
/// every value. `readings` has a row for each time and a column for each output, with NaN in a gap.
/// There is one noise, or one for each output. Inputs that the sensors cannot tell apart are an
/// error, and after a settled start they must do so in a steady state. Time and memory are linear
/// in the readings.
template <TimeDomainSystem System>
[[nodiscard]] RecoveredInputs recover_inputs(const System& system, const std::vector<double>& times,
                                             const Eigen::MatrixXd& readings,
                                             const NoiseList& noise,
                                             const std::vector<KnownInput>& known = {},
                                             StartState start = StartState::zero) {
  using namespace detail;
  if (readings.rows() != to_index(times.size()) || readings.cols() != system.outputs() ||
      readings.cols() == 0) {
    fail("the readings need a row for each of the ", times.size(), " times and a column for each ",
         "of the ", system.outputs(), " outputs, but have ", readings.rows(), " and ",
         readings.cols(), "; channels_of chooses outputs");
  }
  const Legend legend = Access::legend_of(system);
  const Eigen::MatrixXd blank = Eigen::MatrixXd::Zero(readings.rows(), system.inputs());
  RecoveredInputs result{blank, blank};
  const std::vector<Index> unknown = place_known_inputs(known, legend, result.values);
  const std::vector<double> noises = noise.values(to_size(readings.cols()), "outputs");
  const auto readings_of = [&](const Matrix& by_time) {
    return checked_readings(times, {by_time.data(), by_time.data() + by_time.size()}, noises,
                            start);
  };
  InputQuestion question{readings_of(readings.transpose()), {}, true};
  for (const Index input : unknown) question.labels.push_back(input_label(legend, input));

  if (!result.values.isZero(0)) {
    Eigen::MatrixXd explained;
    if constexpr (StateSpaceSystem<System>) {
      explained = response(system, times, result.values, start);
    } else {
      const auto gains = [&](std::complex<double> s) { return gains_at(system, s); };
      explained = response(DenseSystem{lags_for(gains, question.readings)}, times, result.values);
    }
    question.readings = readings_of((readings - explained).transpose());
  }
  std::vector<Index> outputs(noises.size());
  std::iota(outputs.begin(), outputs.end(), 0);
  const FoundInputs found = known.empty()
                                ? inputs_behind(system, question)
                                : inputs_behind(channels_of(system, outputs, unknown), question);
  for (std::size_t j = 0; j < unknown.size(); ++j) {
    result.values.col(unknown[j]) = to_vector(found.values[j]);
    result.deviations.col(unknown[j]) = to_vector(found.deviations[j]);
  }
  return result;
}

/// With no known inputs.
template <TimeDomainSystem System>
[[nodiscard]] RecoveredInputs recover_inputs(const System& system, const std::vector<double>& times,
                                             const Eigen::MatrixXd& readings,
                                             const NoiseList& noise,
                                             std::same_as<StartState> auto start) {
  return recover_inputs(system, times, readings, noise, {}, start);
}

}  // namespace calor
