#pragma once

#include <calor/engines/stages/engine.hpp>
#include <calor/kernels/dense/combination.hpp>
#include <calor/network/drives.hpp>
#include <calor/network/network.hpp>

#include <cstddef>
#include <utility>

namespace calor::detail {

/// A temperature that occurs in the body. Measuring from it makes rounding scale with the
/// differences in the field, and not with the 300 K that they may sit on.
template <class Real>
Real origin_of(const Network& network, const StageJob<Real>& job) {
  return job.terms[0].field[network.cells() / 2];
}

/// A steady state needs a face that is tied to a temperature.
inline void require_tied(const Network& network, const Moment& at) {
  require_no_loose_solid(network);
  if (network.nodes) return;
  double tie = 0;
  for (const Source& source : network.sources)
    tie += source.is_exchange && !source.runs.empty() ? source.runs[0].volume : 0;
  for (const Surface& surface : network.surfaces) {
    for (const SurfaceElement& element : surface.elements) tie += element.conductance;
  }
  if (network.share.largest(tie) <= 0) fail_untied(total_inflow(network, at).fixed);
}

/// The heat that entered a linear network in a stage, in J.
template <class Real>
Supply supplied_to(const Network& network, const StageJob<Real>& job) {
  Supply supplied;
  const auto add = [&](double seconds, const Real* cells, const Moment& at) {
    if (seconds != 0) supplied.add(seconds, power_into(network, cells, at));
  };
  for (const StageTerm<Real>& term : job.terms) add(term.rate, term.field, term.at);
  add(job.weight, job.out, job.at);
  return supplied;
}

/// What the engines of a linear network share: f(V) = inputs - C^-1 K V.
///
/// The members of the engines of a uniform box are defined outside their classes, so that
/// `calor::compiled` can hold them and a stepper can still call them directly.
template <class Real>
class LinearEngine : public Engine<Real> {
 public:
  [[nodiscard]] Supply supplied_in(const StageJob<Real>& job) const override;
  [[nodiscard]] double stored(const Real* cells) const override;

 protected:
  explicit LinearEngine(SharedNetwork network) : network_{std::move(network)} {}

  [[nodiscard]] const Network& network() const { return *network_; }

  /// out = the sum of value * V.
  void write_values(const StageJob<Real>& job) const {
    Combination<Real> sum;
    sum.constant = origin_of(*network_, job);
    for (const StageTerm<Real>& term : job.terms)
      sum.add(static_cast<Real>(term.value), term.field, sum.constant);
    sum.write(job.out, network_->cells());
  }

 private:
  SharedNetwork network_;
};

template <class Real>
Supply LinearEngine<Real>::supplied_in(const StageJob<Real>& job) const {
  return supplied_to(*network_, job);
}

template <class Real>
double LinearEngine<Real>::stored(const Real* cells) const {
  return stored_energy(*network_, cells);
}

/// Implicit stages as an `Engine`.
template <class Real, class Stages>
class ImplicitEngine final : public LinearEngine<Real> {
 public:
  template <class... Parts>
  explicit ImplicitEngine(const SharedNetwork& body, Parts... parts)
      : LinearEngine<Real>{body}, stages_{body, std::move(parts)...} {}

  [[nodiscard]] Engine<Real>* clone() const override { return new ImplicitEngine{*this}; }
  bool run(const StageJob<Real>& job, StepNotes& notes) override { return stages_.run(job, notes); }
  void restart(const Real* field) override { stages_.restart(field != nullptr); }
  void settle_nodes([[maybe_unused]] Real* cells, [[maybe_unused]] const Moment& at) override {
    if constexpr (requires { stages_.settle_nodes(cells, at); }) stages_.settle_nodes(cells, at);
  }

 private:
  Stages stages_;
};

#ifdef CALOR_COMPILED
extern template double stored_energy(const Network&, const double*);
extern template double stored_energy(const Network&, const float*);
extern template Supply supplied_to(const Network&, const StageJob<double>&);
extern template Supply supplied_to(const Network&, const StageJob<float>&);
extern template class LinearEngine<double>;
extern template class LinearEngine<float>;
#endif

}  // namespace calor::detail
