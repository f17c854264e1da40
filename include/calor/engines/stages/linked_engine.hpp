#pragma once

#include <calor/core/checks.hpp>
#include <calor/engines/stages/linear_engine.hpp>
#include <calor/kernels/links/link_chain.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/links.hpp>
#include <calor/network/local_inputs.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Explicit stages and chains of forward steps on any linear network, from the strength of each
/// link.
template <class Real>
class LinkedEngine final : public LinearEngine<Real> {
 public:
  /// `chains_steps` prepares for several forward steps in one pass.
  LinkedEngine(const SharedNetwork& body, const std::vector<Input>& inputs, bool chains_steps)
      : LinearEngine<Real>{body},
        chain_{chain_for(*body, chains_steps)},
        inputs_{*body, inputs.data(), true, [](const Source&) { return true; },
                [&](std::size_t cell) { return static_cast<double>(chain_.scale_of(cell)); }},
        // Values that differ from place to place are kept for every step of a pass.
        depth_{std::clamp<std::size_t>(body->cells() / (1 + 4 * inputs_.values_a_step()), 1,
                                       chain_.depth())} {
    inputs_.reserve(depth_);
  }

  [[nodiscard]] Engine<Real>* clone() const override { return new LinkedEngine{*this}; }

  bool run(const StageJob<Real>& job, StepNotes& /*notes*/) override {
    // A lone term has the value 1, so its sweep starts from the field itself.
    const bool is_lone = job.terms.size() == 1 && job.terms[0].rate != 0;
    if (!is_lone) this->write_values(job);
    for (const StageTerm<Real>& term : job.terms) {
      if (term.rate == 0) continue;
      load(0, term.rate, term.at, job.out);
      chain_.run({1, term.field, job.out, step_, &inputs_.terms, inputs_.values(), 0, !is_lone});
    }
    return true;
  }

  [[nodiscard]] std::size_t depth() const override { return depth_; }

  void load(std::size_t level, double step, const Moment& at, Real* /*out*/) override {
    inputs_.load(this->network(), level, step_ = step, at);
  }

  void sweep(std::size_t count, const Real* in, Real* out) override {
    chain_.run({count, in, out, step_, &inputs_.terms, inputs_.values(), inputs_.values_a_step()});
  }

 private:
  static LinkChain<Real> chain_for(const Network& body, bool chains_steps) {
    LinkedBox<Real> box = links_of<Real>(body);
    const Buffer<double> capacities = capacities_of(body);
    Buffer<Real> inverses(capacities.size());
    for (std::size_t i = 0; i < inverses.size(); ++i)
      inverses[i] = narrow<Real>(1 / capacities[i], "a heat capacity");
    const std::array<bool, 3>& periodic = body.mesh.periodic;
    const Tiling tiling =
        chain_tiling(box, !chains_steps || periodic[0] || (box.dimension == 3 && periodic[1]));
    return {std::move(box), std::move(inverses), tiling};
  }

  LinkChain<Real> chain_;
  LocalInputs<Real> inputs_;
  std::size_t depth_;
  double step_ = 0;
};

}  // namespace calor::detail
