#pragma once

#include <calor/schemes/scheme.hpp>
#include <calor/systems/plain/structures.hpp>

#include <complex>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

// All the heavy work on systems. `Plain` is `Matrices` or a `Wired` network.
// Each comment ends with the header that holds the body. A public header includes that, unless
// CALOR_COMPILED says that a library has it.
namespace calor::detail {

/// A matrix of (output, input). There is none at a pole, or where rounding would decide it.
using Gains = std::optional<ComplexMatrix>;
using GainFunction = std::function<Gains(std::complex<double>)>;

/// C (s - A)^-1 B + D. gains/gains.hpp
template <class Plain>
Gains gains_of(const Plain& system, std::complex<double> s);

/// The same for many values of s, in O(states^2) each. gains/gains.hpp
CALOR_LAZY
GainFunction prepared_gains(Matrices system);

/// Where x += a x + b u comes to rest, times `to_cells` if that is given. gains/gains.hpp
CALOR_LAZY
Matrix settled_states(const Matrices& increments, const Matrix& input, const Matrix* to_cells);

/// One channel's magnitude in dB and its unwrapped phase in degrees.
struct BodeCurves {
  std::vector<double> magnitude;
  std::vector<double> phase;
};

/// gains/bode_curves.hpp
CALOR_LAZY
BodeCurves bode_curves(const std::function<std::optional<std::complex<double>>(double)>& gain,
                       std::span<const double> omegas);

[[noreturn]] inline void fail_at_pole(double omega) {
  fail("the system has a pole at ", omega,
       " rad/s, or one so near that rounding decides its gain there",
       omega == 0 ? "; nothing ties the model to a temperature, or its dense A has lost the tie"
                  : "");
}

/// Slowest first. roots/poles.hpp
template <class Plain>
std::vector<std::complex<double>> poles_of(const Plain& system);

/// Of streams whose cells are numbered along a band of half-width `reach`. roots/poles.hpp
CALOR_LAZY
std::vector<std::complex<double>> banded_poles(const std::vector<Entry>& a, std::size_t states,
                                               std::size_t streams, std::size_t reach,
                                               double disc_rate);

/// How the matrices whose zeros are wanted came about, which tells how far they can be trusted.
enum class Origin : unsigned char {
  continuous,
  sampled,          // each entry is accurate relative to its own size
  sampled_coarsely  // each is accurate relative to the largest
};

/// Slowest first. roots/zeros.hpp
template <class Plain>
std::vector<std::complex<double>> zeros_of(const Plain& system, Index output, Index input,
                                           Origin origin);

/// The terms resistance / (1 + s * time_constant) of one channel, in any order.
struct LagTerm {
  double time_constant = 0;
  double resistance = 0;
};

/// roots/partial_fractions.hpp
template <class Plain>
std::vector<LagTerm> lag_terms_of(const Plain& system, Index output, Index input);

/// The ladder whose impedance at its first node is the sum of distinct, positive terms.
/// roots/partial_fractions.hpp
CALOR_LAZY
Ladder ladder_with(const std::vector<LagTerm>& terms);

/// The outputs after a unit step, or else an impulse, for a time > 0. responses/unit_response.hpp
template <class Plain>
Matrix unit_response_of(const Plain& system, double time, bool is_step);

/// The same from gains whose singularities lie on the negative real axis.
CALOR_LAZY
Matrix diffusive_response(const GainFunction& gains, double time, bool is_step);

/// The same by products with a sparse A, whose Gershgorin discs have at most that rate.
CALOR_LAZY
Matrix marched_response(const std::vector<Entry>& a, const Wiring& wiring, double disc_rate,
                        double time, bool is_step);

/// From rest. Both matrices have a column for each time. responses/trajectory.hpp
template <class Plain>
Matrix response_of(const Plain& system, std::span<const double> times, const Matrix& inputs);

/// Runs x += a x + b u from x = -lead u. responses/trajectory.hpp
CALOR_LAZY
Matrix sampled_response(const Matrices& increments, const Matrix& lead, const Matrix& inputs);

/// A hold if it has no stages, and else a one-step scheme.
struct SamplingRule {
  bool reads_next_input = false;
  std::vector<Stage> stages;
  std::vector<double> times;  // of the start and of each stage, in steps
};

/// A sampled body again, in coordinates that keep its slow modes: x = to_cells * z.
struct SampledModes {
  Matrices increments;
  Matrix lead;
  Matrix to_cells;
};

struct Sampling {
  Matrices increments;  // A - I, B, C and D
  Matrix lead;          // the state is x - lead u
  Origin origin = Origin::sampled;
  std::optional<SampledModes> modes;
};

/// responses/sampling.hpp
template <class Plain>
Sampling sampling_of(const Plain& system, const SamplingRule& rule, double step);

/// Is told which share of the work is done.
using ProgressFunction = std::function<void(double)>;

/// An order, or else a tolerance.
struct ReductionGoal {
  std::optional<std::size_t> order;
  double tolerance = 0;
  ProgressFunction progress = {};
};

struct Reduction {
  Matrices system;
  double bound = 0;
  std::vector<double> hankel_values;
  std::optional<double> relative_bound = {};
  bool is_modal = false;
};

/// reduction/checked_reduction.hpp
template <class Plain>
Reduction reduction_of(const Plain& system, const ReductionGoal& goal);

/// The tolerance is relative to each channel's size. reduction/relative_reduction.hpp
template <class Plain>
Reduction relative_reduction_of(const Plain& system, const ReductionGoal& goal);

/// The largest sum over a row of |matrix^-1|, unless it is singular. responses/sampling.hpp
CALOR_LAZY
std::optional<double> norm_of_inverse(const Matrix& matrix);

}  // namespace calor::detail
