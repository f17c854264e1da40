#pragma once

#include <calor/core/checks.hpp>
#include <calor/exact/exact_streams.hpp>
#include <calor/kernels/functions/inverse_laplace.hpp>
#include <calor/systems/frequency_response.hpp>
#include <calor/systems/holds.hpp>
#include <calor/systems/modal_form.hpp>
#include <calor/systems/sampled_system.hpp>
#include <calor/systems/stream_system.hpp>

#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <vector>

namespace calor {

/// A system with a response in time.
template <class Type>
concept TimeDomainSystem = DiffusiveSystem<Type> || StateSpaceSystem<Type>;

namespace detail {

/// Advances dx/dt = A x + drive by Taylor's series in short steps. It costs about 12 d t products
/// with the sparse A, for the disc rate d, and so beats a dense exponential on all but tiny plants.
template <class Dense, class Sparse>
Dense march(const Sparse& a, double disc_rate, Dense state, const Dense& drive, double time) {
  const auto steps = static_cast<long>(disc_rate * time / 2) + 1;
  const double step = time / static_cast<double>(steps);
  for (long taken = 0; taken < steps; ++taken) {
    Dense term = step * (a * state + drive);
    for (int n = 2; n < 34 && term.norm() > 0.1 * epsilon * state.norm(); ++n) {
      state += term;
      term = step / n * (a * term);
    }
  }
  return state;
}

/// The response to an impulse (0 integrations) or to a step (1), without the impulse in it.
template <TimeDomainSystem System>
Eigen::MatrixXd unit_response(const System& system, double time, int integrations) {
  using Dense = Deferred<Eigen::MatrixXd, System>;
  require_not_negative(time, "the time of a response (s)");
  Dense result = Dense::Zero(system.outputs(), system.inputs());
  if constexpr (StateSpaceSystem<System>) {
    if (integrations == 1) result = system.D();
    if (time == 0) return integrations == 1 ? result : Dense{system.C() * system.B()};
  } else if (time == 0) {
    if (integrations == 1 && requires { requires System::starts_from_zero; }) return result;
    fail("the response of a system without states may jump at t = 0; ask for a time after it");
  }
  if constexpr (DiffusiveSystem<System>) {
    // Any constant drops out of an impulse response; this one leaves the least rounding.
    Dense constant = Dense::Zero(system.outputs(), system.inputs());
    if (integrations == 0) constant = system.transfer(1 / time).real();
    result.setZero();
    talbot_contour(time, [&](std::complex<double> s, std::complex<double> weight) {
      result +=
          ((integrations == 1 ? weight / s : weight) * (system.transfer(s) - constant)).real();
    });
  } else {
    const Dense b = system.B();
    if constexpr (std::same_as<System, StreamSystem>) {
      const double rate = Access::structure(system).disc_rate;
      if (rate * time < square(static_cast<double>(system.states())) / 8) {
        return result + system.C() * march<Dense>(system.sparse_A(), rate, (1 - integrations) * b,
                                                  integrations * b, time);
      }
    }
    const OneStep<Dense> step = one_step(ZeroOrderHold{}, Dense{system.A()}, b, time);
    result += system.C() * (integrations == 1 ? step.held : Dense{b + step.change * b});
  }
  if (!all_finite(result)) fail("the response at t = ", time, " s overflows");
  return result;
}

template <class System>
void check_input_samples(const System& system, const Eigen::MatrixXd& inputs) {
  if (inputs.cols() != system.inputs()) {
    fail("the samples have ", inputs.cols(), " columns, but the system has ", system.inputs(),
         " inputs");
  }
  if (!all_finite(inputs)) fail("an input sample is not finite");
}

/// Advances a dense system or a modal form exactly, over intervals in which the inputs are linear.
template <class Dense>
struct Propagator {
  Dense a;  // square, or one column that holds a diagonal
  Dense b;
  Dense c;
  bool is_modal = false;
  OneStep<Dense> step{};
  double interval = 0;

  template <class Vector>
  void advance(Vector& state, double length, const Vector& from, const Vector& to) {
    // Evenly spaced times differ by rounding, which must not cost an exponential each.
    if (std::abs(length - interval) > 1e-11 * length) prepare(length);
    const Vector own =
        is_modal ? Vector{step.change.cwiseProduct(state)} : Vector{step.change * state};
    state += own + step.held * from + step.lead * (to - from);
  }

  void prepare(double length) {
    interval = length;
    if (!is_modal) {
      step = one_step(FirstOrderHold{}, a, b, length);
      return;
    }
    using Scalar = Deferred<Eigen::Matrix<double, 1, 1>, Dense>;
    step = {a, b, b};
    for (Eigen::Index mode = 0; mode < a.rows(); ++mode) {
      const OneStep<Scalar> scalar =
          one_step(FirstOrderHold{}, Scalar{a(mode, 0)}, Scalar{1.0}, length);
      step.change(mode, 0) = scalar.change(0, 0);
      step.held.row(mode) *= scalar.held(0, 0);
      step.lead.row(mode) *= scalar.lead(0, 0);
    }
  }
};

}  // namespace detail

/// The outputs `time` s after a unit step of each input, as a matrix of (output, input). For a body
/// it costs 14 frequencies, and its error is about 1e-13 of the gain at 1 / time rad/s.
template <TimeDomainSystem System>
[[nodiscard]] Eigen::MatrixXd step_response(const System& system, double time) {
  return detail::unit_response(system, time, 1);
}

template <std::same_as<ExactStreams> System>
[[nodiscard]] Eigen::MatrixXd step_response(const System& system, double time) {
  return detail::StreamSteps::at(system,
                                 detail::require_not_negative(time, "the time of a response (s)"));
}

/// The same for a unit impulse. The impulse that D passes straight through is left out.
template <TimeDomainSystem System>
[[nodiscard]] Eigen::MatrixXd impulse_response(const System& system, double time) {
  return detail::unit_response(system, time, 0);
}

/// How a response to samples starts.
enum class StartState : unsigned char {
  zero,    // every state is 0
  settled  // the first inputs have always been applied
};

/// The exact response to inputs that are linear between rising times. `inputs` and the result have
/// a row for each time.
template <StateSpaceSystem System>
[[nodiscard]] Eigen::MatrixXd response(const System& system, const std::vector<double>& times,
                                       const Eigen::MatrixXd& inputs,
                                       StartState start = StartState::zero) {
  using Dense = detail::Deferred<Eigen::MatrixXd, System>;
  using Vector = detail::Deferred<Eigen::VectorXd, System>;
  detail::check_input_samples(system, inputs);
  if (inputs.rows() != detail::to_index(times.size()) || times.empty()) {
    detail::fail("the samples need a row for each time, and at least one, but have ", inputs.rows(),
                 " rows for ", times.size(), " times");
  }
  detail::Propagator<Dense> propagator;
  if constexpr (detail::ConductionSystem<System>) {
    const detail::ModalForm form = detail::modal_form(system);
    propagator = {-form.rates, form.b, form.c, true};
  } else {
    propagator = {system.A(), system.B(), system.C()};
  }
  // A settled start is the static response plus the response to the departures from it.
  Dense drive = inputs;
  Dense outputs = Dense::Zero(inputs.rows(), system.outputs());
  if (start == StartState::settled) {
    drive.rowwise() -= inputs.row(0);
    outputs.rowwise() += inputs.row(0) * dc_gain(system).transpose();
  }
  outputs += drive * system.D().transpose();
  Vector state = Vector::Zero(propagator.a.rows());
  for (std::size_t k = 1; k < times.size(); ++k) {
    const Eigen::Index row = detail::to_index(k);
    const double length =
        detail::require_positive(times[k] - times[k - 1], "the time between two samples (s)");
    propagator.advance(state, length, Vector{drive.row(row - 1)}, Vector{drive.row(row)});
    outputs.row(row) += propagator.c * state;
  }
  if (!detail::all_finite(outputs)) detail::fail("the response overflows: the system is unstable");
  return outputs;
}

/// Runs a sampled system on a row of inputs for each sample.
template <std::same_as<SampledSystem> System>
[[nodiscard]] Eigen::MatrixXd response(const System& system, const Eigen::MatrixXd& inputs,
                                       StartState start = StartState::zero) {
  using Dense = detail::Deferred<Eigen::MatrixXd, System>;
  using Vector = detail::Deferred<Eigen::VectorXd, System>;
  detail::check_input_samples(system, inputs);
  Dense outputs = inputs * system.D().transpose();
  if (inputs.rows() == 0) return outputs;
  const Dense change = system.increments().A();
  const Dense b = system.B();
  const Dense c = system.C();
  Vector state = start == StartState::settled
                     ? system.settled_state(inputs.row(0))
                     : system.state_for(Vector::Zero(system.states()), inputs.row(0));
  for (Eigen::Index k = 0; k < inputs.rows(); ++k) {
    outputs.row(k) += c * state;
    state += change * state + b * inputs.row(k).transpose();
  }
  if (!detail::all_finite(outputs)) detail::fail("the response overflows: the system is unstable");
  return outputs;
}

}  // namespace calor
