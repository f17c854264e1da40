#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/inverse/input_deviations.hpp>
#include <calor/fit/inverse/input_jumps.hpp>
#include <calor/fit/inverse/likeliest_prior.hpp>
#include <calor/fit/inverse/stray_readings.hpp>
#include <calor/kernels/machine/subnormals.hpp>
#include <calor/systems/estimation/distinct_inputs.hpp>
#include <calor/systems/gains/gains.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace calor::detail {

[[noreturn]] inline void fail_unexplained(const Stray& stray, const Readings& readings) {
  const double unit = readings.units[stray.place % readings.sensors()];
  fail("no input explains the readings within a noise of ", Rounded{unit * readings.noise}, ": ",
       readings.label(stray.place), ", at ", readings.times[stray.place / readings.sensors()],
       " s, is off by ", Rounded{unit * stray.excess, 3},
       ". Give more noise, or make a stray reading NaN",
       readings.starts_settled
           ? ""
           : ". If the body does not start from 0 at the "
             "first time, subtract its starting temperature or use StartState::settled");
}

/// Only the jumps that last are allowed for, since a pair of others can mimic a stray. Where those
/// are all of them, the fit's own innovations serve.
inline void check_for_strays(SensedSystem sensed, const Readings& readings,
                             const JumpingPriors& found, const InputSmoother::Result& fit) {
  std::vector<Series> lasting;
  lasting.reserve(fit.jumps.size());
  for (const Series& jumps : fit.jumps) lasting.push_back(lasting_jumps(jumps));
  sensed.jumps = jumps_of(lasting, readings.times);
  std::vector<double> innovations = fit.innovations;
  if (!jumps_of(found.sizes, readings.times).empty()) {
    InputSmoother smoother{sensed, readings};
    const ScoredPriors best =
        all_walked(smoother, scored(smoother, found.walk.priors), 1, most_decades);
    innovations = smoother.smoothed(scaled(best.priors, 0.5)).innovations;
  }
  if (const auto stray = first_stray(sensed, readings, found.walk.priors, std::move(innovations)))
    fail_unexplained(*stray, readings);
}

/// One corner raises the likeliest spread of a whole record, so half of that does better elsewhere.
/// A jump may need more, if the readings near it are to be met.
inline FoundInputs checked_inputs(const SensedSystem& sensed, const Readings& readings,
                                  bool wants_deviations) {
  InputSmoother smoother{sensed, readings};
  const ScoredPriors walk = likeliest_priors(smoother, sensed, readings);
  const JumpingPriors found = JumpSearch{smoother, sensed, readings}.from(walk);
  for (double factor = 0.5;; factor *= 3) {
    auto fit = smoother.smoothed(scaled(found.walk.priors, factor));
    if (factor < 1) check_for_strays(sensed, readings, found, fit);
    const std::vector<double>& residuals = fit.residuals;
    const auto worst = std::ranges::max_element(residuals, {}, magnitude);
    const double scatter = length_of(residuals.data(), residuals.size()) /
                           std::sqrt(static_cast<double>(residuals.size()));
    if (is_finite(scatter) && scatter <= 3 * readings.noise &&
        std::abs(*worst) <= 10 * readings.noise) {
      FoundInputs inputs{std::move(fit.inputs)};
      if (wants_deviations)
        inputs.deviations = DeviationSearch{smoother, sensed, readings, inputs.values}.of(found);
      return inputs;
    }
    if (factor >= 10) fail_unexplained({to_size(worst - residuals.begin()), *worst}, readings);
  }
}

/// Each input's largest gain to a sensor that has readings, over the times that they can show. It
/// is an error if those sensors cannot tell the inputs apart.
inline Vector felt_gains(const Matrices& system, const InputQuestion& question) {
  const Readings& readings = question.readings;
  const double span = readings.times.back() - readings.times.front();
  Vector is_read(system.c.rows());
  for (Index i = 0; i < is_read.size(); ++i)
    is_read[i] = count_finite(readings.of_sensor(to_size(i))) > 0 ? 1 : 0;
  Vector largest = Vector::Zero(system.b.cols());
  std::vector<std::size_t> confounded;
  bool are_distinct = false;
  for (const double cycles : {1.0, 30.0}) {
    const Gains gains = gains_of(system, {cycles / span, cycles / span});
    if (!gains) continue;
    const Matrix sizes = is_read.asDiagonal() * gains->cwiseAbs();
    largest = largest.cwiseMax(sizes.colwise().maxCoeff().transpose());
    const Gains real_gains = gains_of(system, cycles / span);
    if (!real_gains || are_distinct) continue;
    confounded = confounded_columns(is_read.asDiagonal() * real_gains->real());
    are_distinct = confounded.empty();
  }
  for (Index j = 0; j < largest.size(); ++j) {
    if (largest[j] >= 1e-100) continue;
    fail(readings.sensors() == 1 ? "the sensor does not feel " : "no sensor feels ",
         question.labels[to_size(j)], " within the ", span, " s of the readings");
  }
  if (!confounded.empty()) fail_confounded(confounded, question.labels, "");
  return largest;
}

/// The static gains to the sensors that have readings, as shares of each input's `felt` gain. One
/// that is next to none is 0.
inline Matrix lasting_shares(const Readings& readings, const Matrix& static_gains,
                             const Vector& felt) {
  Matrix shares = static_gains * felt.cwiseInverse().asDiagonal();
  for (Index i = 0; i < shares.rows(); ++i) {
    if (count_finite(readings.of_sensor(to_size(i))) == 0) shares.row(i).setZero();
  }
  return (shares.cwiseAbs().array() > 1e-6).select(shares, 0);
}

/// The levels, times their felt gains, that best hold those readings. A column of 0 gets none.
inline Vector levels_behind(const Matrix& shares, const std::vector<double>& readings) {
  return to_vector(LinearFit{shares, readings, 1e-14}.solution(0));
}

/// A settled body answers departures from any level alike. This takes the readings' own out of
/// them, and returns the inputs that hold it.
inline Vector take_out_levels(Readings& readings, const Matrix& static_gains, const Vector& felt) {
  std::vector<double> medians(readings.sensors());
  for (std::size_t sensor = 0; sensor < medians.size(); ++sensor)
    medians[sensor] = median_of(readings.of_sensor(sensor));
  const Vector levels =
      levels_behind(lasting_shares(readings, static_gains, felt), medians).cwiseQuotient(felt);
  const Vector held = static_gains * levels;
  for (std::size_t i = 0; i < readings.values.size(); ++i)
    readings.values[i] -= held[to_index(i % medians.size())];
  return levels;
}

/// Only the static gains show the levels of a settled start. This is how many times more doubtful
/// each is than its felt gain suggests, and 1 if that is little. One that they hide is an error.
inline Vector level_doubts(const Matrix& shares, const std::vector<std::string>& labels) {
  constexpr double allowed_for = 3;  // by the smoother's own doubt of the first values
  if (const std::vector<std::size_t> hidden = confounded_columns(shares); !hidden.empty())
    fail_confounded(hidden, labels, " in a steady state, so a settled start hides the level");
  Vector doubts = Vector::Ones(shares.cols());
  for (Index i = 0; i < shares.rows(); ++i) {
    const Vector levels = levels_behind(shares, to_list(Vector::Unit(shares.rows(), i)));
    doubts = doubts.cwiseMax(levels.cwiseAbs() / allowed_for);
  }
  return doubts;
}

template <class>
FoundInputs likeliest_inputs(Matrices system, const InputQuestion& question) {
  Readings readings = question.readings;
  const Vector per_unit = to_vector(readings.units).cwiseInverse();
  system.c = per_unit.asDiagonal() * system.c;
  system.d = per_unit.asDiagonal() * system.d;
  const Vector felt = felt_gains(system, question);
  Vector levels = Vector::Zero(felt.size());
  Vector doubts = Vector::Ones(felt.size());
  Matrix start = Matrix::Zero(system.b.rows(), system.b.cols());
  if (readings.starts_settled) {
    const Gains states = gains_of(
        Matrices{system.a, system.b, Matrix::Identity(start.rows(), start.rows()), start}, 0);
    if (!states) fail("the system cannot start settled: nothing ties it to a temperature");
    start = states->real();
    const Matrix static_gains = system.d + product(system.c, start);
    if (question.wants_deviations)
      doubts = level_doubts(lasting_shares(readings, static_gains, felt), question.labels);
    levels = take_out_levels(readings, static_gains, felt);
  }

  [[maybe_unused]] const FlushSubnormals flush;
  const double largest = std::max(readings.noise, largest_size(readings.values));
  const SensedSystem sensed{system,
                            start,
                            to_list(largest * felt.cwiseInverse().cwiseProduct(doubts)),
                            {},
                            std::make_shared<InputSteps>(system, readings.times)};
  FoundInputs found = checked_inputs(sensed, readings, question.wants_deviations);
  for (Index j = 0; j < felt.size(); ++j) {
    Series& values = found.values[to_size(j)];
    found.drive += felt[j] / felt.maxCoeff() *
                   largest_size(values, readings.starts_settled ? median_of(values) : 0);
    for (double& value : values) value += levels[j];
  }
  return found;
}

}  // namespace calor::detail
