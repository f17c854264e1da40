#pragma once

#include <calor/core/checks.hpp>
#include <calor/systems/bodies/legend_of.hpp>
#include <calor/systems/channel_values.hpp>
#include <calor/systems/estimation/distinct_inputs.hpp>
#include <calor/systems/estimation/realisation.hpp>
#include <calor/systems/estimation/riccati.hpp>
#include <calor/systems/estimator.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace calor::detail {

/// The parts that a system's channels play in its filter, as matrices that pick them.
struct FilterRoles {
  FilterRoles(const SampledSystem& system, const std::vector<Sensor>& sensors,
              const std::vector<UnknownInput>& unknowns)
      : read{Matrix::Zero(to_index(sensors.size()), system.outputs())},
        noises(read.rows()),
        drifting{Matrix::Zero(system.inputs(), to_index(unknowns.size()))},
        known(system.inputs(), 0) {
    if (sensors.empty()) fail("estimator_of needs at least one sensor");
    if (unknowns.empty()) {
      fail("estimator_of needs at least one unknown input, since it would otherwise trust the ",
           "model and ignore the sensors; name the input that you know least well");
    }
    for (Index i = 0; i < read.rows(); ++i) {
      const auto& [output, noise] = sensors[to_size(i)];
      check_number(output, system.outputs(), "output");
      noises[i] = noise.value();
      read(i, output) = 1 / noise.value();
    }
    for (Index j = 0; j < drifting.cols(); ++j) {
      const auto& [input, drift] = unknowns[to_size(j)];
      check_number(input, system.inputs(), "input");
      labels.push_back(input_label(Access::legend(system), input));
      if (!drifting.row(input).isZero(0)) fail(labels.back(), " is named as unknown twice");
      drifting(input, j) = require_positive(drift, ("the drift of " + labels.back()).c_str());
    }
    for (Index input = 0; input < system.inputs(); ++input) {
      if (drifting.row(input).isZero(0)) append_columns(known, Vector::Unit(known.rows(), input));
    }
  }

  Matrix read;  // from the outputs to the readings, in units of their noise
  Vector noises;
  Matrix drifting;  // from the unknown inputs, in units of their drift, to all inputs
  Matrix known;     // from the known inputs to all
  std::vector<std::string> labels;  // of the unknown inputs
};

[[noreturn]] inline void fail_unsettled_filter() {
  fail("no filter settles: the system has a state that does not decay, such as the temperature of ",
       "an insulated part, and either no sensor feels it or no unknown input moves it");
}

/// The share of its way that the fastest state goes in a sample, roughly, or 1 if none moves.
inline double pace_of(const Matrix& change) {
  return change.isZero(0) ? 1 : std::min(1.0, largest_entry(change));
}

/// Whether every state decays, however short a sample is.
inline bool ever_settles(const Matrices& system) {
  return settled_root(system.a, system.b, most_doublings - std::ilogb(pace_of(system.a)))
      .has_value();
}

/// For each input, the most that a unit step of it has moved an output after 2^doublings samples.
inline Vector reach_of(Matrices system, int doublings) {
  auto& [a, b, c, d] = system;
  for (int doubling = 0; doubling < doublings; ++doubling) {
    b = 2 * b + product(a, b);
    a = 2 * a + product(a, a);
  }
  return (d + product(c, b)).cwiseAbs().colwise().maxCoeff().transpose();
}

/// Names the cause. `sensed` leads from the drifts to the readings, in units of their noise.
[[noreturn]] inline void fail_without_gain(const Matrices& sensed,
                                           const std::vector<std::string>& labels) {
  constexpr double extreme = 1e9;  // filters are found up to about a thousand times this ratio
  Index input = 0;
  if (reach_of(sensed, 10).maxCoeff(&input) > extreme) {
    fail("the sensors' noise is too fine for the drift of ", labels[to_size(input)],
         ", which soon moves a reading by over 10^9 times that; give more noise or less drift");
  }
  const char* const start = "no filter was found that settles within 10^12 samples: ";
  if (pace_of(sensed.a) < 1 / extreme ||
      (ever_settles(sensed) && !settled_root(sensed.a, sensed.b)))
    fail(start, "the sample time is too short for so slow a system; sample less often");
  if (reach_of(sensed, 40).minCoeff(&input) < 1 / extreme)
    fail(start, "a drift is too small for the sensors' noise, that of ", labels[to_size(input)]);
  fail(start, "the drifts and noises lie too many decades apart, or the sensors can hardly tell ",
       "the unknown inputs apart");
}

/// A filter exists only if the static gains from the unknown inputs to the sensors are independent.
/// A system that never settles has none. Feeding its readings back makes it settle, and keeps the
/// same inputs apart.
inline void require_distinct_inputs(Matrices sensed, const std::vector<std::string>& labels) {
  auto& [a, b, c, d] = sensed;
  if (!ever_settles(sensed)) {
    // Any drifts and noises will do here, so take those that feed back at the system's own pace.
    if (b.isZero(0) || c.isZero(0)) fail_unsettled_filter();
    const double per_input = pace_of(a) / largest_entry(b);
    const double per_output = 1 / largest_entry(c);
    b *= per_input;
    c *= per_output;
    d *= per_input * per_output;
    const std::optional<SteadyGain> found = steady_gain({a, b, c});
    if (!found) fail_unsettled_filter();
    const Matrix ahead = found->gain + product(a, found->gain);
    a -= product(ahead, c);
    b -= product(ahead, d);
  }
  const Matrix states = -PivotedLu<double>{a}.solved(b);
  Matrix gains = d + product(c, states);
  // A gain whose terms cancel, as that of a heat flow which dies away, is 0.
  const Matrix terms = d.cwiseAbs() + product(c.cwiseAbs(), states.cwiseAbs());
  gains = (gains.cwiseAbs().array() > 1e-11 * terms.array()).select(gains, 0);
  if (const std::vector<std::size_t> columns = confounded_columns(gains); !columns.empty())
    fail_confounded(columns, labels, " in a steady state");
}

/// A channel with no name keeps the one that the system's own exports give it.
inline Legend filter_legend(const SampledSystem& system, const std::vector<Sensor>& sensors,
                            const std::vector<UnknownInput>& unknowns) {
  const Legend& legend = Access::legend(system);
  ChannelLists all =
      channels_or_blanks(legend, to_size(system.inputs()), to_size(system.outputs()));
  for (const auto& [channels, letter] : {std::pair{&all.inputs, "u"}, {&all.outputs, "y"}}) {
    for (std::size_t i = 0; i < channels->size(); ++i) {
      if ((*channels)[i].name.empty()) (*channels)[i].name = letter + std::to_string(i + 1);
    }
  }
  ChannelLists lists{{}, all.outputs};
  for (std::size_t i = 0; i < all.inputs.size(); ++i) {
    if (std::ranges::count(unknowns, to_index(i), &UnknownInput::input) == 0)
      lists.inputs.push_back(all.inputs[i]);
  }
  for (const Sensor& sensor : sensors) lists.inputs.push_back(all.outputs[to_size(sensor.output)]);
  for (const UnknownInput& each : unknowns)
    lists.outputs.push_back(all.inputs[to_size(each.input)]);
  number_repeats(lists.inputs);
  number_repeats(lists.outputs);
  return {std::make_shared<const ChannelLists>(std::move(lists)), false, legend.is_linearised,
          false};
}

/// The system with its unknown inputs as further states and outputs. Its inputs are the known ones.
inline Matrices augmented(const Matrices& system, const FilterRoles& roles) {
  const Index states = system.a.rows();
  const Index outputs = system.c.rows();
  const Index more = roles.drifting.cols();
  Matrices all{Matrix::Zero(states + more, states + more),
               Matrix::Zero(states + more, roles.known.cols()),
               Matrix::Zero(outputs + more, states + more),
               Matrix::Zero(outputs + more, roles.known.cols())};
  all.a.topRows(states) = side_by_side(system.a, product(system.b, roles.drifting));
  all.b.topRows(states) = product(system.b, roles.known);
  all.c.topRows(outputs) = side_by_side(system.c, product(system.d, roles.drifting));
  all.c.bottomRightCorner(more, more).diagonal() = roles.drifting.colwise().sum();
  all.d.topRows(outputs) = product(system.d, roles.known);
  return all;
}

template <class>
Estimator steady_estimator(const SampledSystem& system, const std::vector<Sensor>& sensors,
                           const std::vector<UnknownInput>& unknowns) {
  constexpr Index most_states = 1000;  // 300 take about a second
  const FilterRoles roles{system, sensors, unknowns};
  if (system.states() > most_states) {
    fail("estimator_of takes at most ", most_states, " states, but the system has ",
         system.states(), "; reduce() it before it is sampled");
  }
  const Matrices& plant = Access::accurate_increments(system);
  const Matrices sensed{plant.a, product(plant.b, roles.drifting), product(roles.read, plant.c),
                        product(roles.read, product(plant.d, roles.drifting))};
  require_distinct_inputs(sensed, roles.labels);

  const auto [a, b, c, d] = augmented(plant, roles);
  const Index more = roles.drifting.cols();
  const Matrix views = product(roles.read, c.topRows(system.outputs()));
  const std::optional<SteadyGain> found =
      steady_gain({a, Matrix::Identity(a.rows(), a.rows()).rightCols(more), views});
  if (!found) fail_without_gain(sensed, roles.labels);

  Matrix read = Matrix::Zero(views.rows(), c.rows());
  read.leftCols(system.outputs()) = roles.read;
  CorrectedModel model{
      {a, b, c, d}, read, found->gain + product(a, found->gain), product(c, found->gain)};
  model.gather_corrections(found->errors.rowwise().norm());
  Matrices filter = model.filter();
  const double rounding_gain = rounding_gain_of(filter, views.rows(), more);
  const Vector per_noise = roles.noises.cwiseInverse();
  filter.b.rightCols(views.rows()) *= per_noise.asDiagonal();
  filter.d.rightCols(views.rows()) *= per_noise.asDiagonal();

  const Vector deviations = product(c, found->errors).rowwise().norm();
  const Matrix no_lead = Matrix::Zero(a.rows(), filter.b.cols());
  return {{Sampling{std::move(filter), no_lead, Origin::sampled_coarsely, {}},
           TimeStep{system.sample_time()}, filter_legend(system, sensors, unknowns)},
          to_list(deviations),
          rounding_gain};
}

}  // namespace calor::detail
