// The gains, responses, sampling and reduction of systems.

#include <calor/systems/frequency_response.hpp>
#include <calor/systems/gains/bode_curves.hpp>
#include <calor/systems/gains/gains.hpp>
#include <calor/systems/plain/network_entries.hpp>
#include <calor/systems/reduce.hpp>
#include <calor/systems/reduction/checked_reduction.hpp>
#include <calor/systems/reduction/relative_reduction.hpp>
#include <calor/systems/responses/sampling.hpp>
#include <calor/systems/responses/trajectory.hpp>
#include <calor/systems/responses/unit_response.hpp>

namespace calor::detail {

template std::vector<Entry> entries_of_a<void>(const SparseNetwork&);

template Gains gains_of(const Matrices&, std::complex<double>);
template Gains gains_of(const Wired<Ladder>&, std::complex<double>);
template Gains gains_of(const Wired<SparseNetwork>&, std::complex<double>);

template Matrix response_of(const Matrices&, std::span<const double>, const Matrix&);
template Matrix response_of(const Wired<Ladder>&, std::span<const double>, const Matrix&);
template Matrix response_of(const Wired<SparseNetwork>&, std::span<const double>, const Matrix&);

template Sampling sampling_of(const Matrices&, const SamplingRule&, double);
template Sampling sampling_of(const Wired<Ladder>&, const SamplingRule&, double);
template Sampling sampling_of(const Wired<SparseNetwork>&, const SamplingRule&, double);

template Reduction reduction_of(const Matrices&, const ReductionGoal&);
template Reduction reduction_of(const Wired<Ladder>&, const ReductionGoal&);
template Reduction reduction_of(const Wired<SparseNetwork>&, const ReductionGoal&);

template Reduction relative_reduction_of(const Matrices&, const ReductionGoal&);
template Reduction relative_reduction_of(const Wired<Ladder>&, const ReductionGoal&);
template Reduction relative_reduction_of(const Wired<SparseNetwork>&, const ReductionGoal&);

template Matrix unit_response_of(const Matrices&, double, bool);
template Matrix unit_response_of(const Wired<SparseNetwork>&, double, bool);
template Matrix diffusive_response(const GainFunction&, double, bool);
template Matrix marched_response(const std::vector<Entry>&, const Wiring&, double, double, bool);
template Matrix sampled_response(const Matrices&, const Matrix&, const Matrix&);
template Matrix settled_states(const Matrices&, const Matrix&, const Matrix*);
template GainFunction prepared_gains(Matrices);
template BodeCurves bode_curves(const PhaseTracker::Gain&, std::span<const double>);
template ReducedSystem reduced_system<void>(Reduction&&, Legend, const ProgressReport&);
template Matrix require_static_gains<void>(Gains&&);
template std::optional<double> norm_of_inverse(const Matrix&);

}  // namespace calor::detail
