#pragma once

#include <calor/mpi/spread_body.hpp>
#include <calor/solve/engines.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace calor::detail {

/// Explicit stages on one rank's window, by the engine of a single process.
///
/// The engine steps the halo as if the body ended there, and that error moves inward by one cell
/// each stage. So a field's halo is exchanged only once all its layers are spoilt.
template <class Model, class Real>
class HaloStages {
  using Body = SpreadBody<Model>;

 public:
  HaloStages(const Body& body, bool chains_steps)
      : window_{&body.window()},
        local_{body, chains_steps},
        has_constant_inputs_{has_constant_inputs(body)} {
    if constexpr (UniformBox<Body>) {
      const double shallowest = -window_->largest(-static_cast<double>(local_.depth()));
      depth_ = std::min(static_cast<std::size_t>(shallowest), window_->halo());
    }
  }

  [[nodiscard]] std::size_t depth() const { return depth_; }

  void set_update(double step, double keep) {
    step_ = step;
    local_.set_update(step, keep);
  }

  /// If an input fails on any rank, `loaded` is the count of steps before it on all of them.
  void load_steps(const Body& body, const Clock& clock, std::size_t wanted, std::size_t& loaded,
                  Real* out) {
    read_inputs(step_, loaded, [&] { local_.load_steps(body, clock, wanted, loaded, out); });
  }

  void sweep(std::size_t count, const Real* in, Real* out) {
    const std::size_t layers = require_layers(in, count);
    local_.sweep(count, in, out);
    good_layers(out) = layers - count;
  }

  template <std::size_t Terms>
  void stage(const Body& body, const std::array<StageTerm<Real>, Terms>& terms, Real* out) {
    std::size_t layers = window_->halo();
    double rate = 0;
    for (const StageTerm<Real>& term : terms) {
      const std::size_t used = term.rate != 0 ? 1 : 0;
      if (used > 0 || term.value != 0)
        layers = std::min(layers, require_layers(term.field, used) - used);
      rate = std::max(rate, std::abs(term.rate));
    }
    std::size_t progress = 0;
    read_inputs(rate, progress, [&] { local_.stage(body, terms, out); });
    good_layers(out) = layers;
  }

 private:
  /// A function may fail at any step, so the ranks vote. A constant can only overflow, so they do
  /// not vote on it again unless the step grows.
  template <class Action>
  void read_inputs(double step, std::size_t& progress, const Action& action) {
    if (has_constant_inputs_ && step <= longest_step_) return action();
    window_->team().together(action, progress);
    longest_step_ = std::max(longest_step_, step);
  }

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

  /// The integrator swaps its fields and never reallocates them, so an address names one.
  std::size_t& good_layers(const Real* field) {
    Halo& halo = *std::ranges::find_if(
        halos_, [&](const Halo& each) { return each.field == field || each.field == nullptr; });
    halo.field = field;
    return halo.good_layers;
  }

  struct Halo {
    const Real* field = nullptr;
    std::size_t good_layers = 0;
  };

  const Subdomain<Model::dimension>* window_;
  LinearStages<Body, Real> local_;
  std::array<Halo, 2 * (Stage::max_terms + 1)> halos_{};
  bool has_constant_inputs_;
  std::size_t depth_ = 1;
  double step_ = 0;
  double longest_step_ = 0;
};

}  // namespace calor::detail
