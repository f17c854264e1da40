#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/stages/engine.hpp>
#include <calor/mpi/subdomain.hpp>
#include <calor/schemes/scheme.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

namespace calor::detail {

/// Explicit stages on one rank's window, by the engine of a single process.
///
/// The engine steps the halo as if the body ended there, and that error moves inward by one cell
/// each stage. So a field's halo is exchanged only once all its layers are spoilt.
template <std::size_t Dim, class Real>
class HaloEngine final : public Engine<Real> {
 public:
  HaloEngine(const Subdomain<Dim>& window, AnyEngine<Real> local, bool has_constant_inputs)
      : window_{&window}, local_{std::move(local)}, has_constant_inputs_{has_constant_inputs} {
    const double shallowest = -window.team().largest(-static_cast<double>(local_->depth()));
    depth_ = std::min(static_cast<std::size_t>(shallowest), window.halo());
  }

  [[nodiscard]] Engine<Real>* clone() const override { return new HaloEngine{*this}; }

  bool run(const StageJob<Real>& job, StepNotes& notes) override {
    std::size_t layers = window_->halo();
    double rate = 0;
    for (const StageTerm<Real>& term : job.terms) {
      const std::size_t used = term.rate != 0 ? 1 : 0;
      if (used > 0 || term.value != 0)
        layers = std::min(layers, require_layers(term.field, used) - used);
      rate = std::max(rate, std::abs(term.rate));
    }
    // A function may fail at any step, so the ranks vote. A constant can only overflow, so they do
    // not vote on it again unless the step grows.
    if (has_constant_inputs_ && rate <= longest_step_) {
      local_->run(job, notes);
    } else {
      window_->team().together([&] { local_->run(job, notes); });
      longest_step_ = std::max(longest_step_, rate);
    }
    good_layers(job.out) = layers;
    return true;
  }

  [[nodiscard]] Supply supplied_in(const StageJob<Real>& job) const override {
    return local_->supplied_in(job);
  }
  [[nodiscard]] double stored(const Real* cells) const override { return local_->stored(cells); }
  [[nodiscard]] std::size_t depth() const override { return depth_; }

  void load(std::size_t level, double step, const Moment& at, Real* out) override {
    local_->load(level, step, at, out);
  }

  void sweep(std::size_t count, const Real* in, Real* out) override {
    const std::size_t layers = require_layers(in, count);
    local_->sweep(count, in, out);
    good_layers(out) = layers - count;
  }

 private:
  /// Returns how many layers of the field's halo are good, which is at least `wanted`. A halo of
  /// one layer is never trusted, since with it other engines write to the fields too.
  std::size_t require_layers(const Real* field, std::size_t wanted) {
    std::size_t& layers = good_layers(field);
    if (window_->halo() == 1) layers = 0;
    if (layers < wanted) {
      window_->exchange(const_cast<Real*>(field));  // Its own cells stay as they are.
      layers = window_->halo();
    }
    return layers;
  }

  /// A run swaps its fields and never reallocates them, so an address names one.
  std::size_t& good_layers(const Real* field) {
    if (window_->halo() == 1) return halos_[0].good_layers;
    Halo& halo = *std::ranges::find_if(
        halos_, [&](const Halo& each) { return each.field == field || each.field == nullptr; });
    halo.field = field;
    return halo.good_layers;
  }

  struct Halo {
    const Real* field = nullptr;
    std::size_t good_layers = 0;
  };

  const Subdomain<Dim>* window_;
  AnyEngine<Real> local_;
  std::array<Halo, 2 * (Stage::max_terms + 1)> halos_{};
  bool has_constant_inputs_;
  std::size_t depth_ = 0;
  double longest_step_ = 0;
};

}  // namespace calor::detail
