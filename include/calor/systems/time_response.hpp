#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>
#include <calor/exact/exact_streams.hpp>
#include <calor/systems/frequency_response.hpp>
#include <calor/systems/holds.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/network_system.hpp>
#include <calor/systems/sampled_system.hpp>
#include <calor/systems/stream_system.hpp>

#include <complex>
#include <concepts>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace calor {

/// A system with a response in time.
template <class Type>
concept TimeDomainSystem = DiffusiveSystem<Type> || StateSpaceSystem<Type>;

namespace detail {

template <TimeDomainSystem System>
Matrix response_after_start(const System& system, double time, bool is_step) {
  // A network knows best whether it is diffusive, and a large one has its modes.
  if constexpr (DiffusiveSystem<System> && !std::same_as<System, NetworkSystem>) {
    return diffusive_response([&](std::complex<double> s) { return gains_at(system, s); }, time,
                              is_step);
  } else {
    if constexpr (std::same_as<System, StreamSystem>) {
      const auto& stream = Access::structure(system);
      if (stream.disc_rate * time < square(static_cast<double>(system.states())) / 8)
        return marched_response(stream.entries, Access::wiring(system), stream.disc_rate, time,
                                is_step);
    }
    return unit_response_of(plain(system), time, is_step);
  }
}

/// The response to a step, or else to an impulse without the impulse in it.
template <TimeDomainSystem System>
Eigen::MatrixXd unit_response(const System& system, double time, bool is_step) {
  if (require_not_negative(time, "the time of a response (s)") == 0) {
    if constexpr (StateSpaceSystem<System>) {
      if (is_step) return system.D();
      const Eigen::MatrixXd b = system.B();
      const Eigen::MatrixXd c = system.C();
      return product(c, b);
    } else {
      if (is_step && requires { requires System::starts_from_zero; })
        return Eigen::MatrixXd::Zero(system.outputs(), system.inputs());
      fail("the response of a system without states may jump at t = 0; ask for a time after it");
    }
  }
  const Matrix result = response_after_start(system, time, is_step);
  if (!all_finite(result)) fail("the response at t = ", time, " s overflows");
  return result;
}

inline void check_times(std::span<const double> times, Eigen::Index rows) {
  if (rows != to_index(times.size()) || times.empty()) {
    fail("the samples need a row for each time, and at least one, but have ", rows, " rows for ",
         times.size(), " times");
  }
  for (std::size_t k = 1; k < times.size(); ++k) {
    require_not_negative(times[k] - times[k - 1], "the time between two samples (s)");
    if (k > 1 && times[k] == times[k - 2])
      fail("a jump is a time given twice, but sample ", k, " is the third at ", times[k]);
  }
}

/// Makes a jump of each time but the first. `inputs` and the result have a column for each time.
template <class Plain>
Matrix held_response(const Plain& system, std::span<const double> times, const Matrix& inputs) {
  std::vector<double> twice(2 * times.size() - 1);
  Matrix steps(inputs.rows(), to_index(twice.size()));
  for (Index k = 0; k < steps.cols(); ++k) {
    twice[to_size(k)] = times[to_size((k + 1) / 2)];
    steps.col(k) = inputs.col(k / 2);
  }
  const Matrix all = response_of(system, twice, steps);
  Matrix outputs(all.rows(), inputs.cols());
  for (Index k = 0; k < outputs.cols(); ++k) outputs.col(k) = all.col(2 * k);
  return outputs;
}

/// `from_rest(drive)` takes and gives a column for each sample. A settled start is the static
/// response to the first inputs, plus the response to the departures from them.
template <class System, class FromRest>
Eigen::MatrixXd response_to(const System& system, const Eigen::MatrixXd& inputs, bool is_settled,
                            const FromRest& from_rest) {
  if (inputs.cols() != system.inputs()) {
    fail("the samples have ", inputs.cols(), " columns, but the system has ", system.inputs(),
         " inputs");
  }
  if (!all_finite(inputs)) fail("an input sample is not finite");
  if (inputs.rows() == 0) return Eigen::MatrixXd::Zero(0, system.outputs());
  Matrix drive = inputs.transpose();
  Vector levels = Vector::Zero(system.outputs());
  if (is_settled) {
    const Vector first = drive.col(0);
    levels = product(static_gains(system), first);
    drive.colwise() -= first;
  }
  Matrix outputs = from_rest(drive);
  outputs.colwise() += levels;
  if (!all_finite(outputs)) fail("the response overflows: the system is unstable");
  return outputs.transpose();
}

}  // namespace detail

/// The outputs `time` s after a unit step of each input, as a matrix of (output, input). For a body
/// it costs 14 frequencies, and its error is about 1e-13 of the gain at 1 / time rad/s. A large
/// body is projected once for all times, to about 1e-8.
template <TimeDomainSystem System>
[[nodiscard]] Eigen::MatrixXd step_response(const System& system, double time) {
  return detail::unit_response(system, time, true);
}

template <std::same_as<ExactStreams> System>
[[nodiscard]] Eigen::MatrixXd step_response(const System& system, double time) {
  return detail::StreamSteps::at(system,
                                 detail::require_not_negative(time, "the time of a response (s)"));
}

/// The same for a unit impulse. The impulse that D passes straight through is left out.
template <TimeDomainSystem System>
[[nodiscard]] Eigen::MatrixXd impulse_response(const System& system, double time) {
  return detail::unit_response(system, time, false);
}

/// How a response to samples starts.
enum class StartState : unsigned char {
  zero,    // every state is 0
  settled  // the first inputs have always been applied
};

/// The exact response to inputs at rising times. `inputs` and the result have a row for each time.
/// With `ZeroOrderHold{}` a row holds until the next time, as in a power trace, and the outputs are
/// those just after it has been applied.
template <StateSpaceSystem System, SampleHold Hold>
[[nodiscard]] Eigen::MatrixXd response(const System& system, const std::vector<double>& times,
                                       const Eigen::MatrixXd& inputs, Hold /*hold*/,
                                       StartState start = StartState::zero) {
  detail::check_times(times, inputs.rows());
  return detail::response_to(system, inputs, start == StartState::settled,
                             [&](const detail::Matrix& drive) {
                               if constexpr (std::same_as<Hold, ZeroOrderHold>) {
                                 return detail::held_response(detail::plain(system), times, drive);
                               } else {
                                 return detail::response_of(detail::plain(system), times, drive);
                               }
                             });
}

/// The same for inputs that are linear between the times. A time that is given twice is a jump: its
/// rows are before and after it.
template <StateSpaceSystem System>
[[nodiscard]] Eigen::MatrixXd response(const System& system, const std::vector<double>& times,
                                       const Eigen::MatrixXd& inputs,
                                       StartState start = StartState::zero) {
  return response(system, times, inputs, FirstOrderHold{}, start);
}

/// Runs a sampled system on a row of inputs for each sample.
template <std::derived_from<SampledSystem> System>
[[nodiscard]] Eigen::MatrixXd response(const System& system, const Eigen::MatrixXd& inputs,
                                       StartState start = StartState::zero) {
  const auto& structure = detail::Access::structure(system);
  if (start == StartState::settled && !detail::gains_at(system, 0))
    detail::fail("the system never settles: it has a pole at z = 1");
  return detail::response_to(
      system, inputs, start == StartState::settled, [&](const detail::Matrix& drive) {
        return detail::sampled_response(detail::Access::accurate_increments(system),
                                        structure.modes ? structure.modes->lead : structure.lead,
                                        drive);
      });
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/responses/trajectory.hpp>
#include <calor/systems/responses/unit_response.hpp>
#endif
