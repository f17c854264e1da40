#pragma once

#include <calor/engines/stages/linear_engine.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/stencil/stencil_sweep.hpp>
#include <calor/network/local_inputs.hpp>

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace calor::detail {

/// Explicit stages and chains of forward steps on a uniform box: turns a network into a stencil.
template <std::size_t Dim, class Real>
class StencilEngine final : public LinearEngine<Real> {
 public:
  /// `chains_steps` prepares for several forward steps in one pass.
  StencilEngine(SharedNetwork body, const std::vector<Input>& inputs, bool chains_steps);

  [[nodiscard]] Engine<Real>* clone() const override;
  bool run(const StageJob<Real>& job, StepNotes& notes) override;
  [[nodiscard]] std::size_t depth() const override { return sweep_.depth(); }
  void sweep(std::size_t count, const Real* in, Real* out) override;
  void restart(const Real* /*field*/) override { lasting_levels_ = 0; }

  void load(std::size_t level, double step, const Moment& at, Real* out) override {
    if (level >= lasting_levels_ || step != step_) load_anew(level, step, at, out);
  }

 private:
  using LinearEngine<Real>::network;

  [[nodiscard]] static bool varies_by_place(const Network& body, const Surface& surface,
                                            const Input* inputs);
  [[nodiscard]] static bool are_shared(const Network& body, const Input* inputs);
  [[nodiscard]] static Tiling tiling_for(const Network& body, const Input* inputs,
                                         bool chains_steps);
  void set_update(double step, double keep);
  void load_anew(std::size_t level, double step, const Moment& at, Real* out);
  void load_inputs(std::size_t level, const Moment& at, Real* out);
  std::span<const Forcing<Real, Dim>> loaded_steps(std::size_t count);

  StencilSweep<Real, Dim> sweep_;
  std::vector<Forcing<Real, Dim>> steps_;
  Stencil<Real, Dim> stencil_;
  std::array<double, Dim> rates_{};
  std::array<double, Dim> per_flux_{};  // a flux q puts the ghost cell q times this above its cell
  std::array<Buffer<Real>, 2 * Dim> face_values_;  // of the faces whose values vary by place
  LocalInputs<Real> local_;  // the sources that have one value, in part of the box
  bool has_shared_sources_;
  bool is_constant_;
  std::size_t lasting_levels_ = 0;  // that constant inputs have loaded for good
  double step_ = 0;
  double keep_ = 1;
};

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/engines/stages/stencil_stages.hpp>
#endif
